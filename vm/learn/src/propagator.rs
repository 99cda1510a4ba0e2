//! Propagators with reasons.
//!
//! To add one:
//!
//! 1. Implement [`Propagator`] in a file of `propagators/`. Narrow with [`State::infer`], which takes the reason
//!    at once, or with [`State::infer_lazily`], and then give it in `explain`.
//! 2. Write its checker, `refutes`, without looking at how it propagates.
//! 3. Post it from `load/` with [`Engine::add_propagator`](crate::engine::Engine::add_propagator).
//! 4. Have the generator in `tests/random/` draw its constraint.

use crate::check::Assumed;
use crate::propagators::wide::Row;
use crate::state::{Outcome, Position, State};
use crate::terms::{Atom, Side};
use std::any::Any;

/// A propagator runs only when none of an earlier priority is due.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Priority {
    Cheap,
    Moderate,
    Costly,
    Last,
}

pub(crate) const PRIORITIES: usize = 4;

/// A propagator is woken when the lower bound of `side` rises.
#[derive(Clone, Copy, Debug)]
pub struct Subscription {
    pub side: Side,
    /// Given back among the `changes`, unless it is [`Subscription::UNTAGGED`].
    pub tag: u32,
}

impl Subscription {
    pub const UNTAGGED: u32 = u32::MAX;
}

impl From<Side> for Subscription {
    fn from(side: Side) -> Subscription {
        Subscription { side, tag: Subscription::UNTAGGED }
    }
}

pub trait Propagator: Any {
    /// Its kind, for statistics and for the checking mode.
    fn name(&self) -> &'static str;

    fn priority(&self) -> Priority;

    /// Runs once when it is added, and then after each change that it subscribed to, its own included.
    /// `changes` holds their tags, perhaps repeated; those of undone levels are dropped. When all its variables
    /// are fixed it must fail unless its constraint holds. It adds its work to [`State::ticks`].
    fn propagate(&mut self, state: &mut State, changes: &[u32]) -> Outcome;

    /// Appends atoms that held before `position` and that imply `atom`, which may be weaker than what
    /// was inferred with this `hint`.
    fn explain(&self, _state: &State, _atom: Atom, _hint: u32, _position: Position, _reason: &mut Vec<Atom>) {
        unreachable!("{} gives its reasons at once", self.name())
    }

    /// The checker: whether the constraint has no solution within the assumed bounds, which are those of the
    /// root, a reason, and the negation of what the reason was given for.
    fn refutes(&self, assumed: &Assumed) -> bool;

    /// A linear inequality that holds now and that bounds `side` from below as the propagator does, if there is
    /// one. It lets the engine see through bounds that chase each other.
    fn row(&self, _state: &State, _side: Side) -> Option<Row> {
        None
    }

    /// Whether it wants to hear of every backtrack. This is asked once.
    fn keeps_history(&self) -> bool {
        false
    }

    /// The state has gone back to an earlier level.
    fn backtracked(&mut self, _state: &State) {}

    /// Whether it has decisions to suggest. This is asked once.
    fn guides(&self) -> bool {
        false
    }

    /// Of a guide, at the root's fixpoint and before each decision: whether it wants to run first.
    fn wants_turn(&mut self, _state: &State) -> bool {
        false
    }

    /// Of a guide, before each decision: whether it wants the search to restart.
    fn wants_restart(&mut self) -> bool {
        false
    }

    /// Of a guide, when the search is about to decide this atom or its negation: whether to take the atom.
    fn favours(&self, _state: &State, _atom: Atom) -> Option<bool> {
        None
    }

    /// At a fixpoint, when the search follows its guides: an open atom to decide.
    fn suggest(&mut self, _state: &mut State) -> Option<Atom> {
        None
    }
}
