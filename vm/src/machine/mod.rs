//! The whole machine: it stacks the layers, runs them, and is what primitives and the host are given.

mod cluster;
mod config;
mod handles;
mod outside;
mod primitive;
mod run;
mod saving;
mod team;
mod values;

pub use cluster::Cluster;
pub use config::Config;
pub use primitive::{Primitive, Run};
pub(crate) use saving::Running;

use crate::ask::Reader;
use crate::code::Stub;
use crate::collect::Collector;
use crate::dispatch::Signature;
use crate::fault::Fault;
use crate::interpret::Interpreter;
use crate::layer::rests_on;
use crate::memory::Memory;
use crate::processor::Processor;
use crate::space::Spaces;
use crate::spaces::SpaceTree;
use crate::store::Store;
use crate::tell::Teller;
use crate::threads::Threads;
use crate::value::Value;
use crate::warnings::Warnings;
use crate::workers::Worker;
use dml_compiler::bytecode::con;
use dml_team::checkpoint::inputs::Inputs;
use handles::Handles;
use outside::Outside;
use std::any::Any;
use std::sync::Arc;

/// What the workers of one program note in common.
#[derive(Clone)]
pub(crate) struct Journal {
    pub warnings: Arc<Warnings>,
    /// Only with a checkpoint.
    pub inputs: Option<Arc<Inputs>>,
}

/// One worker: a heap, and the threads and spaces that live in it.
pub struct Machine {
    pub(crate) worker: Worker,
    /// The primitives, by the index in their signatures.
    runs: Vec<Run>,
    collector: Collector,
    outside: Outside,
    pub(crate) handles: Handles,
    pub(crate) saving: saving::Saving,
    pub(crate) journal: Journal,
    pub config: Config,
    /// For the host's own primitives.
    pub host: Option<Box<dyn Any>>,
}
rests_on!(Machine, worker: Worker);

const MISSING: Primitive = Primitive::effect("", 0, |vm, _| {
    Err(vm.exception(con::FAIL, "this machine lacks a primitive that the program uses"))
});

impl Machine {
    /// It has just the primitives that `config` lists.
    pub(crate) fn assemble(config: Config, journal: Journal) -> Machine {
        let primitives = || config.primitives.iter().copied().flatten().chain([&MISSING]);
        let signature =
            |(index, &Primitive { name, arity, effect, .. })| (name, Signature { index, arity, effect });
        let outside = Outside::new();

        let memory = Memory::new(config.limits(), config.stress_collector);
        let store = Store::new(Reader::new(Processor::new(memory)));
        let teller = Teller::new(Threads::new(SpaceTree::new(store)), journal.warnings.clone());
        let interpreter = Interpreter::new(teller, (0..).zip(primitives()).map(signature).collect());
        let worker = Worker::new(interpreter, team::recruiting(&config, &journal, outside.sender.clone()));
        Machine {
            worker,
            runs: primitives().map(|primitive| primitive.run).collect(),
            collector: Collector::new(config.stress_collector),
            outside,
            handles: Handles::new(),
            saving: Default::default(),
            journal,
            config,
            host: None,
        }
    }

    /// Everything that may collect goes through this, which ends the life of the host's handles.
    pub(crate) fn running<T>(&mut self, action: impl FnOnce(&mut Machine) -> T) -> T {
        self.handles.begin_run();
        let result = action(self);
        self.handles.end_run();
        result
    }

    /// Calls a function in a new main thread, and runs until that is done and nothing else can run.
    pub(crate) fn call_main(&mut self, function: Value, argument: Value) -> Result<Value, Fault> {
        self.start_main(Stub::Main, &[function, argument]);
        let ending = self.run_until_quiet();
        let result = self.finish_run(ending);
        self.enter(Spaces::TOP);
        let flushed = self.config.output.flush().map_err(Fault::Output);
        result.and_then(|result| flushed.map(|()| result))
    }

    /// Forgets an interrupt, and starts the time limit again.
    pub fn reset_limits(&mut self) {
        self.config.interrupt.clear();
        self.limits = self.config.limits();
        self.warnings.forget_errors();
    }
}
