//! The machine, and the calls by which a host drives it.

use crate::code::{Address, Program, Stub};
use crate::collect::Collector;
use crate::dispatch::Core;
use crate::fault::Fault;
use crate::heap::{Heap, Static};
use crate::limits::{Interrupt, Limits};
use crate::output::Output;
use crate::primitive::Primitive;
use crate::ration;
use crate::spaces::Spaces;
use crate::store::Trail;
use crate::tell::{Lowering, Telling};
use crate::threads::Scheduler;
use crate::value::Value;
use crate::warnings::Warnings;
use crate::workers::Workers;
use dml_compiler::bytecode::{FunctionId, GlobalId, Source};
use dml_team::checkpoint::inputs::{self, Input, Inputs};
use std::any::Any;
use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

#[derive(Clone)]
pub struct Config {
    /// Offered to library code along with the machine's own.
    pub primitives: Vec<&'static [Primitive]>,
    pub arguments: Vec<String>,
    /// Settings that library code reads by name with the primitive `setting`, such as `stats`.
    pub settings: BTreeMap<String, String>,
    pub output: Output,
    pub file_access: bool,
    pub workers: usize,
    pub seed: u64,
    /// Counts from the making of the machine, or from [`Machine::reset_limits`].
    pub time_limit: Option<Duration>,
    /// In bytes.
    pub memory_limit: usize,
    pub interrupt: Interrupt,
    /// Collect at every chance, to find missed roots.
    pub stress_collector: bool,
}

impl Default for Config {
    fn default() -> Config {
        Config {
            primitives: Vec::new(),
            arguments: Vec::new(),
            settings: BTreeMap::new(),
            output: Output::stdout(),
            file_access: false,
            workers: std::thread::available_parallelism().map_or(1, usize::from),
            seed: 0,
            time_limit: None,
            memory_limit: ration::default_memory_limit(),
            interrupt: Interrupt::default(),
            stress_collector: false,
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Statistics {
    pub threads: u64,
    pub clones: u64,
    pub commits: u64,
    pub failures: u64,
    pub minor_collections: u64,
    pub major_collections: u64,
}

/// A value that is kept, and follows the collector, for as long as its machine lives.
#[derive(Clone, Copy)]
pub struct Pinned(Static);

/// What the workers of one program note in common.
pub(crate) struct Journal {
    warnings: Warnings,
    /// Only with a checkpoint.
    inputs: Option<Inputs>,
}

/// One worker: a heap, and the threads and spaces that live in it.
pub struct Machine {
    pub(crate) core: Core,
    pub(crate) heap: Heap,
    pub(crate) program: Program,
    pub(crate) spaces: Spaces,
    pub(crate) scheduler: Scheduler,
    pub(crate) trail: Trail,
    /// The running thread's state under `tell`.
    pub(crate) telling: Option<Telling>,
    pub(crate) lowering: Lowering,
    pub(crate) collector: Collector,
    pub(crate) limits: Limits,
    pub(crate) workers: Workers,
    /// The instructions that the latest exception has passed, innermost first.
    pub(crate) trace: Vec<Address>,
    pub(crate) stopped_with: Option<String>,
    pub(crate) screened: crate::primitives::Screened,
    pub(crate) search_tree: Option<Box<crate::explore::SearchTree>>,
    pub(crate) statistics: Statistics,
    pub(crate) serials: std::ops::Range<u64>,
    pub(crate) journal: Arc<Journal>,
    pub config: Config,
    /// For the host's own primitives.
    pub host: Option<Box<dyn Any>>,
}

impl Machine {
    pub fn new(mut config: Config) -> Machine {
        config.memory_limit = ration::memory_limit(config.memory_limit);
        let mut program = Program::default();
        let tables = crate::primitives::TABLES.iter().chain(&config.primitives);
        program.primitives.extend(tables.copied().flatten().map(|primitive| (primitive.name, *primitive)));
        let mut machine = Machine {
            core: Core::new(),
            heap: Heap::new(config.memory_limit, config.stress_collector),
            program,
            spaces: Spaces::new(),
            scheduler: Scheduler::default(),
            trail: Trail::default(),
            telling: None,
            lowering: Lowering::default(),
            collector: Collector::default(),
            limits: Limits::start(&config),
            workers: Workers::default(),
            trace: Vec::new(),
            stopped_with: None,
            screened: Default::default(),
            search_tree: None,
            statistics: Statistics::default(),
            serials: 0..0,
            journal: Arc::new(Journal {
                warnings: Warnings::new(&config.settings, config.output.clone()),
                inputs: config
                    .settings
                    .get("checkpoint")
                    .map(|_| Inputs::new(&config.arguments, config.seed)),
            }),
            config,
            host: None,
        };
        machine.load_builtins();
        machine.prepare_stack();
        machine
    }

    pub fn primitive_arity(&self, name: &str) -> Option<usize> {
        self.program.primitives.get(name).map(|primitive| primitive.arity)
    }

    /// The sources of the loaded units, which the spans in a [`Fault`] refer to.
    pub fn sources(&self) -> &[Source] {
        &self.program.sources
    }

    /// The result so far of a search whose `Stopped` ended the latest call.
    pub fn stopped_with(&self) -> Option<&str> {
        self.stopped_with.as_deref()
    }

    pub fn warnings(&self) -> &Warnings {
        &self.journal.warnings
    }

    /// What the program has read, if a checkpoint needs to know.
    pub fn inputs(&self) -> Option<&Inputs> {
        self.journal.inputs.as_ref()
    }

    /// A primitive that asks the world about something says so here.
    pub fn note_input(&self, source: inputs::Source, name: impl AsRef<std::ffi::OsStr>) {
        if let Some(inputs) = self.inputs() {
            inputs.note(&Input::new(source, name));
        }
    }

    pub fn statistics(&self) -> Statistics {
        self.statistics
    }

    pub fn global(&self, global: GlobalId) -> Value {
        self.program.globals[global as usize].get()
    }

    /// Whether the declaration that gives the global its value has run.
    pub fn is_defined(&self, global: GlobalId) -> bool {
        self.global(global) != Value::IRRELEVANT && !self.program.expected_globals.contains(&global)
    }

    /// Makes a global whose declaration is still waiting a variable, for later code to wait on.
    pub fn expect_global(&mut self, global: GlobalId) {
        if self.global(global) == Value::IRRELEVANT {
            let variable = self.new_variable();
            self.heap.set_static(self.program.globals[global as usize], variable);
            self.program.expected_globals.insert(global);
        }
    }

    pub fn pin(&mut self, value: Value) -> Pinned {
        Pinned(self.heap.new_static(value))
    }

    pub fn pinned(&self, pinned: Pinned) -> Value {
        pinned.0.get()
    }

    pub fn repin(&mut self, pinned: Pinned, value: Value) {
        self.heap.set_static(pinned.0, value);
    }

    /// Runs a loaded unit's `main`; see [`Machine::call`].
    pub fn run(&mut self, main: FunctionId) -> Result<(), Fault> {
        let main = self.static_closure(main);
        self.call(main, Value::UNIT).map(drop)
    }

    /// Calls a function in a new main thread, and runs until that is done and nothing else can run.
    ///
    /// The machine stays usable after a fault. After a deadlock the thread goes on waiting, and a
    /// later call may wake it.
    pub fn call(&mut self, function: Value, argument: Value) -> Result<Value, Fault> {
        self.stopped_with = None;
        self.start_main(Stub::Main, &[function, argument]);
        let ending = self.schedule();
        self.enter(Spaces::TOP);
        let flushed = self.config.output.flush().map_err(Fault::Output);
        ending.and_then(|result| flushed.map(|()| result))
    }

    /// A number that no other call gives, in any worker of this process.
    pub(crate) fn serial(&mut self) -> u64 {
        use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
        static NEXT: AtomicU64 = AtomicU64::new(1);
        const BATCH: u64 = 1 << 16;
        loop {
            if let Some(serial) = self.serials.next() {
                return serial;
            }
            let first = NEXT.fetch_add(BATCH, Relaxed);
            self.serials = first..first + BATCH;
        }
    }

    /// Points the fast path at the slow one wherever the current mode must see references.
    #[inline]
    pub(crate) fn update_traps(&mut self) {
        let reads = self.telling.is_some_and(|telling| telling.is_reading());
        self.core.trap(reads, reads || self.spaces.depth() > 0 || self.trail.is_open());
    }
}
