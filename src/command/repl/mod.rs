//! The REPL.

mod input;

use super::terminal;
use crate::{Error, Fault, Runtime};
use dml_compiler::Binding;
use dml_vm::{Config, Machine};
use input::Input;
use std::cell::RefCell;
use std::rc::Rc;

/// Longer values are cut short; `inspect` prints one in full.
const LONGEST_VALUE: usize = 2000;

#[derive(Default)]
struct Repl {
    inputs: usize,
    /// The names of blocked inputs, to be shown once they have values.
    awaited: Vec<Binding>,
}

pub fn run(config: Config) -> Result<(), Error> {
    terminal::stop_on_ctrl_c(&config.interrupt);
    let runtime = Rc::new(RefCell::new(Runtime::with_config(config)));
    let mut input = Input::open(&runtime);
    let mut repl = Repl::default();
    let mut status = 0;
    while let Some(source) = input.next()? {
        match repl.answer(&mut runtime.borrow_mut(), &source) {
            Err(error) if matches!(error.fault(), Some(Fault::Exit(_) | Fault::Output(_))) => {
                return Err(error);
            }
            Err(error) => {
                terminal::report(&error);
                status = error.exit_status();
            }
            Ok(()) => {}
        }
    }
    let mut runtime = runtime.borrow_mut();
    runtime.machine().reset_limits();
    runtime.run_exit_actions()?;
    // A script that feeds the REPL can tell from the status that something went wrong.
    if status == 0 || input.is_interactive() {
        Ok(())
    } else {
        Err(runtime.failure(Fault::Exit(status.into())))
    }
}

impl Repl {
    fn answer(&mut self, runtime: &mut Runtime, source: &[u8]) -> Result<(), Error> {
        self.inputs += 1;
        runtime.machine().reset_limits();
        let compiled = runtime.compile(&format!("input {}", self.inputs), source)?;
        terminal::warn(&compiled.warnings);
        let outcome = runtime.run(compiled.units);
        let machine = runtime.machine();
        let arrived: Vec<_> = self.awaited.extract_if(.., |binding| is_ready(machine, binding)).collect();
        match outcome {
            Ok(()) => show(machine, compiled.bindings.iter().chain(&arrived)),
            Err(error) if matches!(error.fault(), Some(Fault::Deadlock(_))) => {
                let (ready, blocked): (Vec<_>, _) =
                    compiled.bindings.into_iter().partition(|binding| is_ready(machine, binding));
                self.awaited.extend(blocked);
                show(machine, ready.iter().chain(&arrived))?;
                terminal::note("This input waits for a variable, and goes on in the background.\n");
                Ok(())
            }
            Err(error) => show(machine, &arrived).and(Err(error)),
        }
    }
}

fn is_ready(machine: &Machine, binding: &Binding) -> bool {
    match binding {
        Binding::Value { global, .. } => machine.is_defined(*global),
        Binding::Other { .. } => true,
    }
}

fn show<'a>(machine: &Machine, bindings: impl IntoIterator<Item = &'a Binding>) -> Result<(), Error> {
    let line = |binding: &Binding| match binding {
        Binding::Value { name, global } => {
            format!("val {name} = {}\n", machine.show_within(machine.global(*global), LONGEST_VALUE))
        }
        Binding::Other { keyword, name } => format!("{keyword} {name}\n"),
    };
    terminal::print(bindings.into_iter().map(line).collect::<String>().as_bytes())
}
