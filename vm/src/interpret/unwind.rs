//! Exceptions. Handlers cost nothing until one is needed: they are found by walking the frames.

use super::Interpreter;
use crate::outcome::{Outcome, Stop};
use crate::value::Value;

const LONGEST_TRACE: usize = 200;

impl Interpreter {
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
}
