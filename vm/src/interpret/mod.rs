//! Running instructions: the fast path first, then their full meaning, and what happens when one stops.
//!
//! A primitive may use the whole machine, so this layer only says that one is to be called.

mod arithmetic;
mod instructions;
mod matching;
mod unwind;
mod wish;

use crate::code::Routine;
use crate::dispatch::{self, Exit, Signatures};
use crate::layer::rests_on;
use crate::outcome::{Outcome, Stop};
use crate::tell::Teller;
use crate::value::Value;
use dml_compiler::bytecode::{Unit, con};
use std::rc::Rc;
use std::sync::Arc;

pub struct Interpreter {
    pub(crate) teller: Teller,
    pub(crate) primitives: Signatures,
    /// By the running thread, in this slice.
    pub(crate) variables_followed: u32,
}
rests_on!(Interpreter, teller: Teller);

/// Where the interpreter has left the running thread.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pause {
    BetweenInstructions,
    AtPrimitive,
}

impl Interpreter {
    pub(crate) fn new(teller: Teller, primitives: Signatures) -> Interpreter {
        let mut interpreter = Interpreter { teller, primitives, variables_followed: 0 };
        let stubs = interpreter.program.add_builtins();
        interpreter.thread_code(stubs);
        interpreter.prepare_stack();
        interpreter
    }

    /// Units are loaded in the order compiled.
    pub(crate) fn load(&mut self, unit: Arc<Unit>) {
        let memory = &mut self.memory;
        let routines = memory.program.add(unit, &mut memory.heap);
        self.thread_code(routines);
    }

    fn thread_code(&mut self, routines: Vec<Rc<Routine>>) {
        routines
            .iter()
            .for_each(|routine| dispatch::thread_code(&mut self.teller, &self.primitives, routine));
    }

    /// Runs the fast path for as long as it can go on, and then the instruction at which it gave up.
    #[inline]
    pub(crate) fn run_fast(&mut self) -> Outcome<Pause> {
        match dispatch::run_threaded(self) {
            Exit::Primitive => return Ok(Pause::AtPrimitive),
            Exit::Slow => return self.execute(),
            Exit::Raise => return Err(Stop::Raise(self.core.raised())),
            Exit::Reraise => self.unwind(self.core.raised())?,
            Exit::Underflow => self.return_with(self.core.get(0)),
            _ => {}
        }
        Ok(Pause::BetweenInstructions)
    }

    fn return_with(&mut self, result: Value) {
        self.core.pop_frame();
        self.core.complete(result);
        self.note_shallower();
    }

    pub(crate) fn handle_stop(&mut self, stop: Stop) -> Outcome<()> {
        match stop {
            Stop::Wait(open) if self.is_telling() => self.wait_under_tell(open),
            Stop::Wait(open) => self.wait_for(open),
            Stop::Raise(exception) => {
                self.trace.clear();
                self.unwind(exception)
            }
            Stop::Reraise(exception) => self.unwind(exception),
            Stop::Fail if self.spaces.depth() == 0 && !self.scheduler.has_open_choice() => {
                crate::outcome::raise(con::UNIFY)
            }
            Stop::Fail => self.fail(),
            Stop::Transferred | Stop::Retry => Ok(()),
            Stop::Halt(_) => Err(stop),
        }
    }
}
