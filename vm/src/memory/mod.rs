//! The first layer: a heap, the program whose values it holds, and the limits on both.

mod make;
mod pairs;

pub(crate) use pairs::Pairs;

use crate::code::Program;
use crate::heap::Heap;
use crate::limits::Limits;
use crate::value::Value;
use dml_compiler::bytecode::GlobalId;

#[derive(Clone, Copy, Debug, Default)]
pub struct Statistics {
    pub threads: u64,
    pub clones: u64,
    pub commits: u64,
    pub failures: u64,
    pub minor_collections: u64,
    pub major_collections: u64,
}

pub struct Memory {
    pub(crate) heap: Heap,
    pub(crate) program: Program,
    pub(crate) limits: Limits,
    pub(crate) statistics: Statistics,
    pub(crate) serials: std::ops::Range<u64>,
}

impl Memory {
    /// A `stressed` heap wants a collection after every few objects.
    pub(crate) fn new(limits: Limits, stressed: bool) -> Memory {
        let heap = Heap::new(limits.memory, stressed);
        Memory { heap, program: Program::default(), limits, statistics: Statistics::default(), serials: 0..0 }
    }

    pub(crate) fn global(&self, global: GlobalId) -> Value {
        self.program.globals[global as usize].get()
    }

    /// Whether the declaration that gives the global its value has run.
    pub(crate) fn is_defined(&self, global: GlobalId) -> bool {
        self.global(global) != Value::IRRELEVANT && !self.program.expected_globals.contains(&global)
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
}
