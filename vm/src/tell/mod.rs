//! Constraints from ordinary expressions.
//!
//! `tell e` runs `e` in a thread of its own while the caller stands by. In that thread an operation
//! that would wait builds a term (`build`), and a branch on a term runs both arms and merges them
//! (`fork`). The store posts the resulting term. If the thread has to wait after all, the caller
//! goes on and the thread stays behind as a pending check.

mod build;
mod equations;
mod fork;
mod kinds;
mod rounding;
mod screen;
mod tracing;

pub(crate) use screen::Screened;

use crate::code::Stub;
use crate::layer::rests_on;
use crate::outcome::{Outcome, Stop};
use crate::processor::{Mode, Telling};
use crate::term::Sort;
use crate::threads::Threads;
use crate::value::Value;
use crate::warnings::Warnings;
use dml_compiler::bytecode::con;
use std::sync::Arc;

pub struct Teller {
    pub(crate) threads: Threads,
    pub(crate) screened: Screened,
    pub(crate) warnings: Arc<Warnings>,
}
rests_on!(Teller, threads: Threads);

impl Teller {
    pub(crate) fn new(threads: Threads, warnings: Arc<Warnings>) -> Teller {
        Teller { threads, screened: Screened::default(), warnings }
    }

    /// Ends a primitive by running `body ()` in this mode.
    pub(crate) fn begin_telling(&mut self, mode: Mode, body: Value, tracers: Value) -> Outcome {
        let caller = self.save_running().value();
        let age = Value::count(self.age as usize);
        let thread = self.new_thread(Stub::Tell, age, &[body, Value::UNIT]);
        self.resume(thread);
        let mark = if mode == Mode::Tell { self.begin_transaction() } else { None };
        let (conditions, fork, awaited) = (Value::TRUE, Value::EMPTY, Value::EMPTY);
        self.telling = Some(Telling {
            mode,
            caller,
            tracers,
            conditions,
            fork,
            awaited,
            missed: Value::EMPTY,
            largest_exponent: None,
            plain_below: None,
            steps: 0,
            mark,
        });
        self.update_traps();
        Err(Stop::Transferred)
    }

    /// Ends a primitive by calling a function as plain code, whatever the mode.
    pub(crate) fn call_plainly(&mut self, function: Value, argument: Value) -> Outcome {
        let depth = self.core.depth();
        if let Some(telling) = &mut self.telling {
            telling.plain_below.get_or_insert(depth);
            self.update_traps();
        }
        self.call_from_primitive(function, argument);
        Err(Stop::Transferred)
    }

    /// The expression has given this result.
    pub(crate) fn finish_telling(&mut self, result: Value) -> Outcome {
        let (telling, mut result) = (*self.telling_mut(), self.deref(result));
        if telling.mode.posts() {
            self.post_conditions(result)?;
            result = Value::UNIT;
        } else if result == Value::FALSE && telling.missed != Value::EMPTY {
            result = telling.missed;
        } else if self.sort(result) == Sort::Boolean {
            result = self.and_term(telling.conditions, result);
        } else {
            self.post_conditions(Value::TRUE)?;
        }
        if self.return_to_caller(true) {
            self.core.complete(result);
            return Err(Stop::Transferred);
        }
        Err(self.end_thread(true))
    }

    /// The expression has raised this.
    pub(crate) fn abort_telling(&mut self, exception: Value) -> Outcome {
        let is_excluded = self.telling_mut().mode.posts() && is_partiality(self.deref(exception));
        let has_caller = self.return_to_caller(false);
        if is_excluded {
            return Err(Stop::Fail);
        } else if !has_caller {
            self.telling = None;
        }
        Err(Stop::Reraise(exception))
    }
}

/// Values that would raise these are excluded, rather than errors.
fn is_partiality(exception: Value) -> bool {
    matches!(exception.constructor(), Some(con::DIV | con::SUBSCRIPT))
}
