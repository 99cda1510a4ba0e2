//! Constraints from ordinary expressions.
//!
//! `tell e` runs `e` in a thread of its own while the caller stands by. In that thread an operation
//! that would wait builds a term (`build`), and a branch on a term runs both arms and merges them
//! (`fork`). The resulting term is posted (`post`). If the thread has to wait after all, the caller
//! goes on and the thread stays behind as a pending check.

mod build;
mod equations;
mod fork;
mod kinds;
mod lower;
mod post;
mod rounding;
mod term;
mod tracing;
mod wish;

pub(crate) use equations::Numbering;
pub(crate) use lower::Lowering;
pub(crate) use term::{Op, Sort, operands};

use crate::code::Stub;
use crate::heap::{Heap, Kind, Object};
use crate::machine::Machine;
use crate::primitive::{Outcome, Stop};
use crate::store::Mark;
use crate::value::Value;
use dml_compiler::bytecode::con;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mode {
    Tell,
    /// Building has been given up: the rest runs as plain code, and its result is told.
    Check,
    /// The result is the caller's, and is not posted.
    Build,
    /// As `Build`, but a comparison that is known to be false is kept; see `wish`.
    Wish,
}

impl Mode {
    fn posts(self) -> bool {
        matches!(self, Mode::Tell | Mode::Check)
    }
}

/// Every field that is a value is immutable, so the state can be saved with its thread.
#[derive(Clone, Copy)]
pub(crate) struct Telling {
    mode: Mode,
    /// The thread that stands by, at the primitive that began this.
    caller: Value,
    /// The functions that take the place of `!` and of other operations; see `tracing`.
    tracers: Value,
    /// The conjunction of what keeps divisions and indexing from raising.
    conditions: Value,
    /// The innermost undecided branch.
    fork: Value,
    /// Set while one instruction is to wait as it would in plain code: its condition, or `()`.
    awaited: Value,
    /// In a wish: the latest comparison as a term, if it was of numbers and false.
    missed: Value,
    /// Once a fixed real variable has been used: the size of the reals since the last comparison.
    largest_exponent: Option<usize>,
    /// Frames deeper than this run as plain code.
    plain_below: Option<usize>,
    steps: usize,
    mark: Option<Mark>,
}

impl Telling {
    /// Whether its result is a constraint, rather than a value for the caller.
    pub fn posts(&self) -> bool {
        self.mode.posts()
    }

    pub fn is_reading(&self) -> bool {
        self.tracers != Value::EMPTY && self.plain_below.is_none()
    }

    pub fn must_step(&self) -> bool {
        self.plain_below.is_none()
            && (self.fork != Value::EMPTY
                || self.awaited != Value::EMPTY
                || self.mode == Mode::Wish
                || self.largest_exponent.is_some())
    }

    pub fn to_context(self, age: Value, heap: &mut Heap) -> Value {
        let optional = |number: Option<usize>| number.map_or(Value::EMPTY, Value::count);
        let fields = [
            age,
            Value::count(self.mode as usize),
            self.caller,
            self.tracers,
            self.conditions,
            self.fork,
            self.awaited,
            optional(self.plain_below),
            Value::count(self.steps),
            optional(self.mark.map(|mark| mark.0 as usize)),
            self.missed,
            optional(self.largest_exponent),
        ];
        heap.allocate(Kind::Tuple, 0, &fields)
    }
}

impl Machine {
    /// Undoes `to_context`, and gives the age.
    pub(crate) fn resume_telling(&mut self, context: Object) -> Value {
        let optional = |index| context.get(index).as_small().map(|number| number as usize);
        self.telling = Some(Telling {
            mode: [Mode::Tell, Mode::Check, Mode::Build, Mode::Wish][context.get(1).as_count()],
            caller: context.get(2),
            tracers: context.get(3),
            conditions: context.get(4),
            fork: context.get(5),
            awaited: context.get(6),
            missed: context.get(10),
            largest_exponent: optional(11),
            plain_below: optional(7),
            steps: context.get(8).as_count(),
            mark: optional(9).map(|mark| Mark(mark as u64)),
        });
        self.update_traps();
        context.get(0)
    }

    fn telling_mut(&mut self) -> &mut Telling {
        self.telling.as_mut().expect("the thread is under tell")
    }

    /// Whether operations on open values build terms.
    #[inline]
    pub(crate) fn is_telling(&self) -> bool {
        self.telling.as_ref().is_some_and(|telling| {
            telling.mode != Mode::Check && telling.plain_below.is_none() && telling.awaited == Value::EMPTY
        })
    }

    /// Whether the thread is in an undecided branch.
    #[inline]
    pub(crate) fn is_speculating(&self) -> bool {
        self.telling
            .as_ref()
            .is_some_and(|telling| telling.fork != Value::EMPTY && telling.plain_below.is_none())
    }

    pub(crate) fn awaited_condition(&self) -> Option<Value> {
        self.telling.as_ref().map(|telling| telling.awaited).filter(|awaited| awaited.is_open())
    }

    /// Ends a primitive by running `body ()` in this mode.
    pub(crate) fn begin_telling(&mut self, mode: Mode, body: Value, tracers: Value) -> Outcome {
        let caller = self.save_running().value();
        let thread =
            self.new_thread(Stub::Tell, Value::count(self.scheduler.age as usize), &[body, Value::UNIT]);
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

    /// Follows a return or a caught exception that may have ended a `call_plainly`.
    #[inline]
    pub(crate) fn note_shallower(&mut self) {
        if let Some(telling) = &mut self.telling
            && telling.plain_below.take_if(|depth| self.core.depth() <= *depth).is_some()
        {
            self.update_traps();
        }
    }

    fn post_conditions(&mut self, and: Value) -> Outcome<()> {
        let conditions = std::mem::replace(&mut self.telling_mut().conditions, Value::TRUE);
        // Threads that posting starts, and terms that it builds, are not themselves under `tell`.
        let telling = self.telling.take();
        let outcome = self.post_all(&[conditions, and]);
        self.telling = telling;
        self.update_traps();
        outcome
    }

    /// The thread is about to wait. Under `tell` its caller must not.
    pub(crate) fn let_caller_go_on(&mut self) -> Outcome<()> {
        let telling = *self.telling_mut();
        if telling.mode.posts() {
            self.post_conditions(Value::TRUE)?;
        }
        self.close_transactions(true);
        if let Some(caller) = telling.caller.as_object().filter(|_| telling.mode.posts()) {
            let caller = self.with_result(caller, Value::UNIT).value();
            let space = self.spaces.here_mut();
            space.runnable.push_front(caller);
            (space.pending, space.threads) = (space.pending + 1, space.threads + 1);
            self.scheduler.age = space.new_age();
            self.schedule_space(self.spaces.current);
            self.telling_mut().caller = Value::EMPTY;
        }
        Ok(())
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
        self.unwind(exception).and(Err(Stop::Transferred))
    }

    /// `Constraint.reading` never waits: it gives a fresh variable, of which nothing will be known.
    pub(crate) fn abandon_reading(&mut self) {
        self.return_to_caller(false);
        let unknown = self.new_variable();
        self.core.complete(unknown);
    }

    fn return_to_caller(&mut self, keep: bool) -> bool {
        let telling = *self.telling_mut();
        telling.mark.into_iter().for_each(|mark| self.close(mark, keep));
        let Some(caller) = telling.caller.as_object() else { return false };
        self.stop_running();
        self.resume(caller);
        true
    }
}

/// Values that would raise these are excluded, rather than errors.
fn is_partiality(exception: Value) -> bool {
    matches!(exception.constructor(), Some(con::DIV | con::SUBSCRIPT))
}
