//! The constraints as they were posted, from which a store gives its model as plain data.
//!
//! They form a list, newest first, that clones share and that a mark can return to. A constraint that left no
//! propagator is not in it, since the domains say all that it did.

mod condition;
mod export;
mod translate;

pub use export::{Export, ExportError};

use crate::store::share;
use crate::{Constraint, Lit, Outcome, Store};
use std::ops::Range;
use std::rc::Rc;

pub(crate) struct Note {
    constraint: Constraint,
    /// The propagators and the variables that posting it made.
    props: Range<u32>,
    vars: Range<u32>,
    previous: Option<Rc<Note>>,
}

impl Drop for Note {
    /// A long list must not be dropped by recursion.
    fn drop(&mut self) {
        while let Some(mut previous) = self.previous.take().and_then(Rc::into_inner) {
            self.previous = previous.previous.take();
        }
    }
}

#[derive(Default)]
pub(crate) struct Record {
    pub newest: Option<Rc<Note>>,
    /// Set for good by `stop_recording`, and for a while as one constraint posts others.
    is_off: bool,
    /// See [`Store::set_condition`].
    pub condition: Option<Lit>,
}

impl Record {
    #[inline]
    pub fn copy_from(&mut self, source: &Record) {
        share(&mut self.newest, &source.newest);
        (self.is_off, self.condition) = (source.is_off, source.condition);
    }

    #[inline]
    pub fn is_on(&self) -> bool {
        !self.is_off
    }
}

impl Store {
    /// Saves the time and the memory of recording, in a store that will never be asked for its model.
    pub fn stop_recording(&mut self) {
        (self.record.newest, self.record.is_off) = (None, true);
    }

    /// Runs `post`, and records what it posts as one constraint. Recording is on.
    pub(crate) fn recorded(
        &mut self,
        post: impl FnOnce(&mut Store) -> Outcome,
        constraint: impl FnOnce() -> Option<Constraint>,
    ) -> Outcome {
        let sizes = |store: &Store| (store.propagator_count() as u32, store.var_count() as u32);
        let (props, vars) = sizes(self);
        self.record.is_off = true;
        let outcome = post(self);
        self.record.is_off = false;
        let (more_props, more_vars) = sizes(self);
        if (more_props, more_vars) != (props, vars)
            && let Some(constraint) = constraint()
        {
            let previous = self.record.newest.take();
            self.record.newest =
                Some(Rc::new(Note { constraint, props: props..more_props, vars: vars..more_vars, previous }));
        }
        outcome
    }
}
