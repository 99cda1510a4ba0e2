//! The running thread: its registers and stack, its mode under `tell`, and the trace of its exception.

mod branches;
mod closures;
mod mode;
mod registers;
mod stack;

pub(crate) use branches::{Fact, Fork};
pub(crate) use mode::{Mode, Telling};
pub(crate) use registers::{Cell, Core, PrimitiveCall};
pub(crate) use stack::{saved_addresses, thread_field};

use crate::code::Address;
use crate::fault::Fault;
use crate::heap::{Kind, Object};
use crate::layer::rests_on;
use crate::memory::Memory;
use crate::outcome::{Outcome, Stop};
use crate::value::Value;
use dml_compiler::bytecode::Span;

const LARGEST_SPECULATION: usize = 1 << 20;

pub struct Processor {
    pub(crate) memory: Memory,
    pub(crate) core: Core,
    /// Whether a thread is on the stack.
    pub(crate) is_running: bool,
    /// Of the running thread. Threads, choices and branchers are ordered by age within a space.
    pub(crate) age: u64,
    /// The running thread's state under `tell`.
    pub(crate) telling: Option<Telling>,
    /// The instructions that the latest exception has passed, innermost first.
    pub(crate) trace: Vec<Address>,
}
rests_on!(Processor, memory: Memory);

impl Processor {
    pub(crate) fn new(memory: Memory) -> Processor {
        Processor { memory, core: Core::new(), is_running: false, age: 0, telling: None, trace: Vec::new() }
    }

    /// Follows a change of `telling`. A mode that reads references must see every use of one.
    #[inline]
    pub(crate) fn update_traps(&mut self) {
        let is_reading = self.telling.as_ref().is_some_and(Telling::is_reading);
        self.core.trap_all(is_reading);
    }

    /// An object with the exception and then `self.trace`, to be raised in another thread.
    pub(crate) fn with_trace(&mut self, kind: Kind, tag: u32, exception: Value) -> Value {
        let addresses = self.trace.iter().map(|&address| Value::count(address as usize));
        self.memory.heap.allocate(kind, tag, &[exception].into_iter().chain(addresses).collect::<Vec<_>>())
    }

    pub(crate) fn raise_again<T>(&mut self, traced: Object) -> Outcome<T> {
        self.trace = traced.fields().skip(1).map(|address| address.as_count() as u32).collect();
        Err(Stop::Reraise(traced.get(0)))
    }

    /// The innermost of the user's own code that the running thread is in.
    pub(crate) fn users_place(&self) -> Option<Span> {
        self.program.best_span(self.core.addresses()).filter(|&span| self.program.is_users(span))
    }

    /// To be called before making something of a size that the program chose.
    pub(crate) fn reserve(&mut self, bytes: usize) -> Outcome<()> {
        if bytes > LARGEST_SPECULATION && self.is_speculating() {
            // The branch may never be taken, so `tell` waits for it to be decided.
            return Err(Stop::Wait(Value::UNIT));
        }

        let too_much = bytes > self.limits.memory.min(8 * u32::MAX as usize);
        if too_much { Err(Stop::Halt(Box::new(Fault::MemoryLimit))) } else { Ok(()) }
    }
}
