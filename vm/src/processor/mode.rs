//! The state of a thread under `tell`. The layer `tell` changes it; those in between only ask about it.

use super::Processor;
use crate::heap::{Heap, Kind, Object};
use crate::space::Mark;
use crate::value::Value;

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
    pub fn posts(self) -> bool {
        matches!(self, Mode::Tell | Mode::Check)
    }
}

/// Every field that is a value is immutable, so the state can be saved with its thread.
#[derive(Clone, Copy)]
pub(crate) struct Telling {
    pub mode: Mode,
    /// The thread that stands by, at the primitive that began this.
    pub caller: Value,
    /// The functions that take the place of `!` and of other operations; see `tracing`.
    pub tracers: Value,
    /// The conjunction of what keeps divisions and indexing from raising.
    pub conditions: Value,
    /// The innermost undecided branch.
    pub fork: Value,
    /// Set while one instruction is to wait as it would in plain code: its condition, or `()`.
    pub awaited: Value,
    /// In a wish: the latest comparison as a term, if it was of numbers and false.
    pub missed: Value,
    /// Once a fixed real variable has been used: the size of the reals since the last comparison.
    pub largest_exponent: Option<usize>,
    /// Frames deeper than this run as plain code.
    pub plain_below: Option<usize>,
    pub steps: usize,
    pub mark: Option<Mark>,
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

impl Processor {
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

    pub(crate) fn telling_mut(&mut self) -> &mut Telling {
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

    /// Follows a return or a caught exception that may have ended a `call_plainly`.
    #[inline]
    pub(crate) fn note_shallower(&mut self) {
        if let Some(telling) = &mut self.telling
            && telling.plain_below.take_if(|depth| self.core.depth() <= *depth).is_some()
        {
            self.update_traps();
        }
    }

    #[inline]
    pub(crate) fn is_wishing(&self) -> bool {
        self.telling
            .as_ref()
            .is_some_and(|telling| telling.mode == Mode::Wish && telling.plain_below.is_none())
    }

    /// The function for `!`, and the list of other operations' names and functions.
    pub(crate) fn tracers(&self) -> Option<[Value; 2]> {
        let pair = self.telling.as_ref().filter(|telling| telling.is_reading())?.tracers.object();
        Some([pair.get(0), pair.get(1)])
    }

    pub(crate) fn read_handler(&self) -> Option<Value> {
        self.tracers().map(|[on_read, _]| on_read)
    }
}
