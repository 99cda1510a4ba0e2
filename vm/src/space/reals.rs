//! A space's solvers for reals.

use dml_learn::RealPart;
use dml_linear::{Mark, Solver};
use dml_model::Reals;
use std::rc::Rc;

/// A space's constraints on reals as plain rows, for a learner.
#[derive(Default)]
pub(crate) struct Summary {
    pub reals: Reals,
    /// Something was not linear, so that the rows allow more than the space does.
    pub is_loose: bool,
}

/// What a learner's home knows of the reals that the learner was given.
#[derive(Clone, Copy)]
pub(crate) struct LoadedReals {
    pub part: RealPart,
    pub is_faithful: bool,
    pub has_ray: bool,
}

/// A space's real solvers. They are cloned at every search node, so empty ones must cost nothing.
#[derive(Clone, Default)]
pub(crate) struct Store {
    pub store: dml_linear::Store,
    /// Only in a space that was made to hold it; see `simplex`.
    pub solver: Option<Box<Solver>>,
    /// Only in a space that is about to be given to a learner, and in the learner's home.
    pub summary: Option<Rc<Summary>>,
    pub loaded: Option<LoadedReals>,
}

impl Store {
    pub fn bytes(&self) -> usize {
        self.store.bytes() + self.solver.as_ref().map_or(0, |solver| solver.bytes())
    }

    pub fn mark(&mut self) -> Mark {
        self.store.mark()
    }

    pub fn undo(&mut self, mark: Mark) {
        self.store.undo(mark);
    }

    pub fn release(&mut self, mark: Mark) {
        self.store.release(mark);
    }
}
