//! A compiler session and the machine that runs what it compiles.

use crate::convert::{self, Constructors};
use crate::sources::{Sources, read_file};
use crate::{Builder, Error, Failure, host_function, report};
use dml_compiler::bytecode::{GlobalId, Unit, con};
use dml_compiler::{Binding, Compiled, Diagnostics, Dialect, Host, Session};
use dml_stdlib::Library;
use dml_vm::{Config, Fault, Interrupt, Machine, Outcome, Value};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::collections::HashMap;
use std::fmt::Display;
use std::path::Path;
use std::sync::Arc;

/// One program, which grows as source is loaded. It stays usable after an error.
///
/// A runtime belongs to the thread that made it; make one in each thread that needs one.
pub struct Runtime {
    session: Session,
    library: Library,
    machine: Machine,
    constructors: Constructors,
    /// The functions called since the last load, so that a call need not compile its name again.
    functions: HashMap<String, GlobalId>,
    warnings: Diagnostics,
}

impl Default for Runtime {
    fn default() -> Runtime {
        Runtime::builder().build()
    }
}

impl Runtime {
    pub fn builder() -> Builder {
        Builder::default()
    }

    /// Compiles and runs declarations, whose names later loads and calls see.
    ///
    /// `name` appears in messages. If it ends in `.sml`, the source is plain Standard ML.
    pub fn load(&mut self, name: &str, source: impl AsRef<[u8]>) -> Result<(), Error> {
        self.machine.reset_limits();
        self.declare(name, source.as_ref()).map(drop)
    }

    /// Loads a file. That needs no file access, but the file's own `use` declarations do.
    pub fn load_file(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        self.machine.reset_limits();
        self.declare_file(path.as_ref()).map(drop)
    }

    /// Calls a function of the program or the library, such as `"solve"` or `"Allocate.solve"`, and
    /// waits until no thread can run. Several arguments go in a tuple.
    pub fn call<T: DeserializeOwned>(
        &mut self,
        function: &str,
        argument: &impl Serialize,
    ) -> Result<T, Error> {
        self.machine.reset_limits();
        let function = self.evaluate_once(function)?;
        let argument = convert::to_value(&mut self.machine, &self.constructors, argument)?;
        let result = self.apply(function, argument)?;
        self.read(result)
    }

    /// The value of an expression.
    pub fn eval<T: DeserializeOwned>(&mut self, expression: &str) -> Result<T, Error> {
        self.machine.reset_limits();
        let value = self.evaluate(expression)?;
        self.read(value)
    }

    /// Offers a Rust function to source that is loaded afterwards, under an SML identifier.
    ///
    /// A call waits until its argument is complete, and raises `Type` if that is not an `A`. An
    /// `Err` is raised as `Fail` with its text. The function cannot be called on another worker.
    pub fn register<A: DeserializeOwned, T: Serialize, E: Display>(
        &mut self,
        name: &str,
        mut function: impl FnMut(A) -> Result<T, E> + 'static,
    ) {
        let constructors = self.constructors.clone();
        self.register_on_values(name, move |vm, argument| {
            let argument = convert::from_value(vm, argument).map_err(|mismatch| mismatch.into_stop(vm))?;
            match function(argument) {
                Ok(result) => {
                    convert::to_value(vm, &constructors, &result).map_err(|mismatch| mismatch.into_stop(vm))
                }
                Err(error) => Err(vm.exception(con::FAIL, &error.to_string())),
            }
        });
    }

    /// A handle by which another thread can stop the load or call in progress, as a time limit does.
    pub fn interrupt(&self) -> Interrupt {
        self.machine.config.interrupt.clone()
    }

    /// The compiler's warnings about the source that it last compiled.
    pub fn warnings(&self) -> &Diagnostics {
        &self.warnings
    }

    /// The warnings that the running program has earned since the last call, each as a full report.
    pub fn take_run_warnings(&mut self) -> Vec<String> {
        self.machine.warnings().take()
    }
}

/// The steps below the calls above, in the terms of `dml_compiler` and `dml_vm`. The command is
/// built on them. They leave the time limit running. A [`Value`] from `evaluate` is good for as long as the
/// runtime lives, and any other until the next run; using it after that is an error.
impl Runtime {
    /// The library's primitives are added to those that `config` has.
    pub fn with_config(mut config: Config) -> Runtime {
        config.primitives.extend(dml_stdlib::primitives());
        config.primitives.push(dml_formats::PRIMITIVES);
        config.primitives.push(dml_packed::PRIMITIVES);
        config.primitives.push(host_function::PRIMITIVES);
        let (machine, mut session) = (Machine::new(config), Session::new());
        session.is_strict = machine.warnings().is_strict();
        Runtime {
            session,
            library: Library::new(),
            machine,
            constructors: Constructors::default(),
            functions: HashMap::new(),
            warnings: Diagnostics::default(),
        }
    }

    /// The library, the primitives and the files, as the compiler sees them.
    pub fn sources(&self) -> impl Host {
        Sources { library: &self.library, machine: &self.machine }
    }

    pub fn machine(&mut self) -> &mut Machine {
        &mut self.machine
    }

    /// Compiles the files as a whole program, whose names are not kept.
    pub fn compile_files(&mut self, paths: &[impl AsRef<Path>]) -> Result<Compiled, Error> {
        let files: Result<Vec<_>, _> = paths.iter().map(|path| read_file(path.as_ref())).collect();
        let mut sources = Sources { library: &self.library, machine: &self.machine };
        self.session.compile_program(&mut sources, &files.map_err(Error::Usage)?).map_err(Error::Compile)
    }

    /// Compiles one more input. Its units must go to [`Runtime::run`] before another is compiled.
    pub fn compile(&mut self, name: &str, source: &[u8]) -> Result<Compiled, Error> {
        let mut sources = Sources { library: &self.library, machine: &self.machine };
        self.session.compile(&mut sources, name, source, Dialect::of_file(name)).map_err(Error::Compile)
    }

    /// Runs what was just compiled. If it fails, its names are taken back; after a deadlock they stay,
    /// since a later input may bind what it waits for.
    pub fn run(&mut self, units: Vec<Unit>) -> Result<(), Error> {
        let mains: Vec<_> = units.iter().map(|unit| unit.main).collect();
        let (globals, constructors) =
            units.last().map_or((0, 0), |last| (last.global_count, last.constructors.len()));
        for unit in units {
            self.constructors.add(&unit);
            self.machine.load(Arc::new(unit));
        }
        // The library's units are never compiled again, so each must run whatever became of the one before.
        let mut outcome = Ok(());
        for (index, &main) in mains.iter().enumerate() {
            if outcome.is_ok() || index + 1 < mains.len() {
                outcome = outcome.and(self.machine.run(main));
            }
        }
        match outcome {
            Ok(()) => {}
            Err(Fault::Deadlock(_)) => (0..globals).for_each(|global| self.machine.expect_global(global)),
            Err(_) => {
                self.session.forget_latest_input();
                self.constructors.forget_latest(constructors);
            }
        }
        outcome.map_err(|fault| self.failure(fault))
    }

    pub fn run_files(&mut self, paths: &[impl AsRef<Path>]) -> Result<(), Error> {
        let compiled = self.compile_files(paths)?;
        self.warnings = compiled.warnings;
        self.run(compiled.units)
    }

    /// Compiles and runs one more input, and tells what it bound.
    pub fn declare(&mut self, name: &str, source: &[u8]) -> Result<Vec<Binding>, Error> {
        self.functions.clear();
        let compiled = self.compile(name, source)?;
        self.warnings = compiled.warnings;
        self.run(compiled.units).map(|()| compiled.bindings)
    }

    pub fn declare_file(&mut self, path: &Path) -> Result<Vec<Binding>, Error> {
        let file = read_file(path).map_err(Error::Usage)?;
        self.declare(&file.name, &file.bytes)
    }

    pub fn evaluate(&mut self, expression: &str) -> Result<Value, Error> {
        self.define(expression).map(|global| self.machine.global(global))
    }

    /// As `evaluate`, but it gives the same value for the same text until the next load.
    pub fn evaluate_once(&mut self, expression: &str) -> Result<Value, Error> {
        let global = match self.functions.get(expression) {
            Some(&global) => global,
            None => self.define(expression)?,
        };
        self.functions.insert(expression.to_owned(), global);
        Ok(self.machine.global(global))
    }

    /// As `register`, for a function that reads and makes the machine's values itself, as a primitive does.
    pub fn register_on_values(
        &mut self,
        name: &str,
        function: impl FnMut(&mut Machine, Value) -> Outcome + 'static,
    ) {
        host_function::register(&mut self.machine, name, function);
    }

    /// A handle on the program's constructors, which also sees those that are loaded later.
    pub fn constructors(&self) -> Constructors {
        self.constructors.clone()
    }

    pub fn apply(&mut self, function: Value, argument: Value) -> Result<Value, Error> {
        self.check(function).and(self.check(argument))?;
        self.machine.call(function, argument).map_err(|fault| self.failure(fault))
    }

    pub fn read<T: DeserializeOwned>(&mut self, value: Value) -> Result<T, Error> {
        self.check(value)?;
        Ok(convert::from_value(&mut self.machine, value)?)
    }

    fn check(&self, value: Value) -> Result<(), Error> {
        let complaint =
            || Error::Usage(String::from("the value is another runtime's, or is from before the latest run"));
        self.machine.is_current(value).then_some(()).ok_or_else(complaint)
    }

    /// The visible names that start with `prefix`.
    pub fn completions(&self, prefix: &str) -> Vec<String> {
        self.session.completions(&mut Sources { library: &self.library, machine: &self.machine }, prefix)
    }

    /// Runs what the program gave to `OS.Process.atExit`.
    pub fn run_exit_actions(&mut self) -> Result<(), Error> {
        let file = self.library.provider("ExitActions").map(|(file, _)| file);
        if self.machine.sources().iter().any(|source| source.is_library && Some(&*source.name) == file) {
            self.evaluate("ExitActions.run ()")?;
        }
        Ok(())
    }

    pub fn failure(&self, fault: Fault) -> Error {
        let messages = vec![report::describe(&fault, &self.machine)];
        let report = Diagnostics { messages, sources: self.machine.sources().to_vec() };
        Error::Run(Box::new(Failure { fault, report }))
    }

    /// Evaluates an expression into a global that has no name.
    fn define(&mut self, expression: &str) -> Result<GlobalId, Error> {
        let compiled = self.compile("expression", expression.as_bytes())?;
        self.session.forget_latest_input();
        self.run(compiled.units)?;
        match compiled.bindings.as_slice() {
            [Binding::Value { global, .. }] => Ok(*global),
            _ => Err(Error::Usage(format!("`{expression}` is not an expression"))),
        }
    }
}

impl Drop for Runtime {
    fn drop(&mut self) {
        if self.machine.config.file_access {
            // A program that wants to hear of a failure closes its files itself.
            let _ = dml_stdlib::flush_files();
        }
    }
}
