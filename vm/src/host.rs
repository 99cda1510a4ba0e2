//! The calls by which a host makes a machine, loads code into it and runs that.

use crate::fault::Fault;
use crate::machine::{Config, Journal, Machine};
use crate::memory::Statistics;
use crate::spaces::explore::SearchTree;
use crate::value::Value;
use crate::warnings::Warnings;
use crate::{primitives, ration};
use dml_compiler::bytecode::{FunctionId, GlobalId, Unit};
use dml_team::checkpoint::inputs::Inputs;
use std::sync::Arc;

impl Machine {
    pub fn new(mut config: Config) -> Machine {
        config.memory_limit = ration::memory_limit(config.memory_limit);
        config.primitives.splice(..0, primitives::TABLES.iter().copied());
        let inputs = config.settings.get("checkpoint").map(|_| Inputs::new(&config.arguments, config.seed));
        let warnings = Warnings::new(&config.settings, config.output.clone());
        Machine::assemble(config, Journal { warnings: Arc::new(warnings), inputs: inputs.map(Arc::new) })
    }

    pub fn primitive_arity(&self, name: &str) -> Option<usize> {
        self.primitives.get(name).filter(|_| !name.is_empty()).map(|primitive| primitive.arity)
    }

    /// Units are loaded in the order compiled.
    pub fn load(&mut self, unit: Arc<Unit>) {
        self.worker.load(unit);
    }

    /// Runs a loaded unit's `main`; see [`Machine::call`].
    pub fn run(&mut self, main: FunctionId) -> Result<(), Fault> {
        let main = self.static_closure(main);
        self.running(|vm| vm.call_main(main, Value::UNIT)).map(drop)
    }

    /// Calls a function in a new main thread, and runs until that is done and nothing else can run. The values
    /// that the host held until then expire, except for those of [`Machine::global`].
    ///
    /// The machine stays usable after a fault. After a deadlock the thread goes on waiting, and a
    /// later call may wake it.
    ///
    /// # Panics
    /// If a primitive calls it, or a value is not [current](Machine::is_current).
    pub fn call(&mut self, function: Value, argument: Value) -> Result<Value, Fault> {
        let (function, argument) = (self.handles.admit(function), self.handles.admit(argument));
        let result = self.running(|vm| vm.call_main(function, argument))?;
        Ok(self.handles.lend(result))
    }

    /// Whether the value is this machine's and has not expired. Any method panics on one that is not.
    pub fn is_current(&self, value: Value) -> bool {
        self.handles.resolve(value).is_some()
    }

    /// The result is good for as long as the machine lives.
    pub fn global(&self, global: GlobalId) -> Value {
        self.handles.lend_global(self.program.globals[global as usize])
    }

    /// Whether the declaration that gives the global its value has run.
    pub fn is_defined(&self, global: GlobalId) -> bool {
        self.worker.is_defined(global)
    }

    /// Makes a global whose declaration is still waiting a variable, for later code to wait on.
    pub fn expect_global(&mut self, global: GlobalId) {
        let slot = self.program.globals[global as usize];
        if slot.get() == Value::IRRELEVANT {
            let variable = self.worker.new_variable();
            self.heap.set_static(slot, variable);
            self.program.expected_globals.insert(global);
        }
    }

    /// The result so far of a search whose `Stopped` ended the latest call.
    pub fn stopped_with(&self) -> Option<&str> {
        self.stopped_with.as_deref()
    }

    pub fn statistics(&self) -> Statistics {
        self.statistics
    }

    /// Records the searches that run from now on.
    pub fn record_search(&mut self) {
        self.worker.record_search();
    }

    pub fn take_search_tree(&mut self) -> Option<SearchTree> {
        self.worker.take_search_tree()
    }
}
