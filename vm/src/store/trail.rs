//! Undoing changes to the top-level store: for a refused operation, and for backtracking.
//! Spaces need none of this, as their failure is final.

use super::Store;
use crate::heap::{Pass, Visit};
use crate::outcome::{Outcome, Stop};
use crate::space::{Mark, Slot, Spaces};
use crate::value::Value;

struct Change {
    /// `Value::EMPTY` for a cell of the top-level space.
    object: Value,
    index: usize,
    old: Value,
}

struct Level {
    mark: Mark,
    is_choice: bool,
    changes: usize,
    runnable: usize,
    pending: u32,
    domains: dml_fd::Mark,
    reals: dml_linear::Mark,
}

#[derive(Default)]
pub(crate) struct Trail {
    changes: Vec<Change>,
    young_from: usize,
    levels: Vec<Level>,
}

impl Trail {
    #[inline]
    pub fn is_open(&self) -> bool {
        !self.levels.is_empty()
    }

    #[inline]
    pub fn in_transaction(&self) -> bool {
        self.levels.last().is_some_and(|level| !level.is_choice)
    }

    pub(super) fn record(&mut self, slot: Slot, old: Value) {
        match slot {
            Slot::Field(object, index) => self.changes.push(Change { object: object.value(), index, old }),
            Slot::Cell(Spaces::TOP, index) => {
                self.changes.push(Change { object: Value::EMPTY, index: index as usize, old });
            }
            Slot::Cell(..) => {}
        }
    }

    pub fn visit(&mut self, pass: Pass, visit: Visit) {
        let from = if pass.young_only { self.young_from } else { 0 };
        for change in &mut self.changes[from..] {
            visit(&mut change.object);
            visit(&mut change.old);
        }
        self.young_from = self.changes.len();
    }

    fn truncate(&mut self, len: usize) {
        self.changes.truncate(len);
        self.young_from = self.young_from.min(len);
    }
}

impl Store {
    pub(crate) fn mark(&mut self, is_choice: bool) -> Mark {
        let mark = Mark(self.serial());
        let top = &mut self.reader.spaces[Spaces::TOP];
        let (domains, reals) = (top.domains.mark(), top.reals.mark());
        let (changes, runnable, pending) = (self.trail.changes.len(), top.runnable.len(), top.pending);
        self.trail.levels.push(Level { mark, is_choice, changes, runnable, pending, domains, reals });
        self.guard_writes();
        mark
    }

    /// Keeps the changes since the mark, or undoes them. Does nothing if the mark is already closed.
    pub(crate) fn close(&mut self, mark: Mark, keep: bool) {
        let Some(level) = self.trail.levels.pop_if(|level| level.mark == mark) else { return };
        let top = &mut self.spaces[Spaces::TOP];
        if keep {
            top.domains.release(level.domains);
            top.reals.release(level.reals);
        } else {
            top.domains.undo(level.domains);
            top.reals.undo(level.reals);
            top.runnable.truncate(level.runnable);
            (top.pending, top.must_propagate) = (level.pending, false);
            for at in (level.changes..self.trail.changes.len()).rev() {
                let Change { object, index, old } = self.trail.changes[at];
                let slot = object
                    .as_object()
                    .map_or(Slot::Cell(Spaces::TOP, index as u32), |at| Slot::Field(at, index));
                self.set_slot_untrailed(slot, old);
            }
        }
        if !keep || !self.trail.is_open() {
            self.trail.truncate(level.changes);
        }
        self.guard_writes();
    }

    pub(crate) fn close_transactions(&mut self, keep: bool) {
        while let Some(level) = self.trail.levels.last().filter(|level| !level.is_choice) {
            self.close(level.mark, keep);
        }
    }

    /// Runs an operation that may fail part-way. At top level it propagates, and is all or nothing.
    pub(crate) fn atomically<T>(&mut self, operation: impl FnOnce(&mut Store) -> Outcome<T>) -> Outcome<T> {
        if self.spaces.depth() > 0 {
            return operation(self);
        }
        let mark = self.mark(false);
        let outcome = operation(self);
        self.conclude(mark, outcome)
    }

    /// Ends what `atomically` does at top level, for an operation that began with this mark.
    pub(crate) fn conclude<T>(&mut self, mark: Mark, outcome: Outcome<T>) -> Outcome<T> {
        let outcome = outcome.and_then(|result| self.propagate().map(|()| result));
        self.close(mark, matches!(outcome, Ok(_) | Err(Stop::Wait(_))));
        outcome
    }
}
