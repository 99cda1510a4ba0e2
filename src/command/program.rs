//! Running, checking and listing programs.

use super::terminal;
use crate::{Error, Runtime};
use dml_compiler::{Binding, Compiled};
use dml_vm::{Config, Value};
use std::path::PathBuf;
use std::time::Instant;

/// Runs a job in a new runtime, with what every run has around it: signals, exit actions and `--stats`.
pub fn supervise(config: Config, job: impl FnOnce(&mut Runtime) -> Result<(), Error>) -> Result<(), Error> {
    let started = Instant::now();
    terminal::stop_on_signals(&config.interrupt);
    super::watchdog::start(&config);
    let mut runtime = Runtime::with_config(config);
    let mut outcome = job(&mut runtime);
    if outcome.is_ok() {
        outcome = runtime.run_exit_actions();
    }
    if runtime.machine().config.settings.contains_key("stats") {
        print_statistics(&mut runtime, started);
    }
    // The process is about to end, which frees the heap faster.
    std::mem::forget(runtime);
    outcome
}

fn print_statistics(runtime: &mut Runtime, started: Instant) {
    let counts = runtime.machine().statistics();
    terminal::note(&format!(
        "time {:.3} s, threads {}, clones {}, commits {}, failures {}, collections {} minor and {} major\n",
        started.elapsed().as_secs_f64(),
        counts.threads,
        counts.clones,
        counts.commits,
        counts.failures,
        counts.minor_collections,
        counts.major_collections,
    ));
}

pub fn run(files: &[PathBuf], config: Config) -> Result<(), Error> {
    supervise(config, |runtime| {
        let compiled = runtime.compile_files(files)?;
        terminal::warn(&compiled.warnings);
        runtime.run(compiled.units)
    })
}

/// `dml -e`: prints the value of the last expression, unless that is `()`.
pub fn evaluate(files: &[PathBuf], source: &str, config: Config) -> Result<(), Error> {
    supervise(config, |runtime| {
        for file in files {
            runtime.declare_file(file)?;
            terminal::warn(runtime.warnings());
        }
        let compiled = runtime.compile("-e", source.as_bytes())?;
        terminal::warn(&compiled.warnings);
        runtime.run(compiled.units)?;
        let machine = runtime.machine();
        match compiled.bindings.last() {
            Some(Binding::Value { name, global }) if name == "it" => {
                match machine.deref(machine.global(*global)) {
                    Value::UNIT => Ok(()),
                    value => terminal::print(format!("{}\n", machine.show(value)).as_bytes()),
                }
            }
            _ => Ok(()),
        }
    })
}

/// Runs a subcommand that is written in DML, as a function on its arguments.
pub fn call_main(function: &str, arguments: Vec<String>, config: Config) -> Result<(), Error> {
    let call = format!("{function} (CommandLine.arguments ())");
    supervise(Config { arguments, ..config }, |runtime| runtime.evaluate(&call).map(drop))
}

fn compile(files: &[PathBuf], config: Config) -> Result<Compiled, Error> {
    super::watchdog::start(&config);
    let compiled = Runtime::with_config(config).compile_files(files)?;
    terminal::warn(&compiled.warnings);
    Ok(compiled)
}

pub fn check(files: &[PathBuf], config: Config) -> Result<(), Error> {
    compile(files, config).map(drop)
}

pub fn disassemble(files: &[PathBuf], config: Config) -> Result<(), Error> {
    let compiled = compile(files, config)?;
    let listing =
        compiled.units.split_last().map(|(program, library)| dml_compiler::disassemble(program, library));
    terminal::print(listing.unwrap_or_default().as_bytes())
}
