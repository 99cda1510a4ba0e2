//! Exceptions. Handlers cost nothing until one is needed: they are found by walking the frames.

use crate::fault::Fault;
use crate::heap::{Kind, Object};
use crate::machine::Machine;
use crate::primitive::{Outcome, Stop};
use crate::value::Value;
use dml_compiler::bytecode::con;

const LONGEST_TRACE: usize = 200;

impl Machine {
    /// Continues `self.trace`.
    pub(crate) fn unwind(&mut self, exception: Value) -> Outcome<()> {
        if self.is_speculating() {
            return self.raise_under_fork(exception);
        }
        loop {
            let address = self.core.address();
            if self.trace.len() < LONGEST_TRACE && self.trace.last() != Some(&address) {
                self.trace.push(address);
            }
            if let Some((target, packet)) = self.program.handler_at(address) {
                self.core.set(packet, exception);
                self.core.jump(target);
                self.note_shallower();
                return Ok(());
            }
            if !self.core.pop_frame() {
                return self.escape(exception);
            }
        }
    }

    /// An object with the exception and then `self.trace`, to be raised in another thread.
    pub(crate) fn with_trace(&mut self, kind: Kind, tag: u32, exception: Value) -> Value {
        let addresses = self.trace.iter().map(|&address| Value::count(address as usize));
        self.heap.allocate(kind, tag, &[exception].into_iter().chain(addresses).collect::<Vec<_>>())
    }

    pub(crate) fn raise_again<T>(&mut self, traced: Object) -> Outcome<T> {
        self.trace = traced.fields().skip(1).map(|address| address.as_count() as u32).collect();
        self.unwind(traced.get(0)).and(Err(Stop::Transferred))
    }

    fn escape(&mut self, exception: Value) -> Outcome<()> {
        self.stop_running();
        if self.spaces.depth() == 0 {
            return Err(Stop::Halt(Box::new(self.uncaught(exception))));
        }
        // The values that led here may be ones that pending propagation rules out.
        if let Err(Stop::Fail) = self.propagate() {
            return self.fail();
        }
        self.end_with_exception(exception);
        Ok(())
    }

    pub(crate) fn uncaught(&mut self, exception: Value) -> Fault {
        if self.deref(exception).constructor() == Some(con::STOPPED) {
            const LONGEST_RESULT: usize = 1 << 16;
            let result = self.deref(self.deref(exception).object().get(0));
            self.stopped_with = (result != Value::UNIT).then(|| self.show_within(result, LONGEST_RESULT));
            return self.limit_fault();
        }
        let trace = self.trace.iter().flat_map(|&address| self.program.frames_at(address)).collect();
        Fault::Uncaught { exception: self.show_within(exception, 2000), trace }
    }
}
