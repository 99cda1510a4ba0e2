//! The interface between the kernel and a propagator.
//!
//! # Writing one
//!
//! 1. Add a variant to [`Constraint`] or [`Global`](crate::globals::Global), and a function that posts it. That
//!    function may prune through [`Store::domains_mut`], post other constraints, and add propagators with
//!    [`Store::add_propagator`]. Whether it makes variables may depend on its arguments but not on their
//!    domains, or a replayed path would number them differently.
//! 2. The propagator's struct is its description. It never changes and all clones share it. What changes
//!    during search goes in [`Cells`](crate::Cells) from [`Domains::new_cells`], which are cloned and trailed.
//!    Working memory goes in a `RefCell` in the struct, and must mean nothing between runs, other than hints.
//! 3. [`subscribe`](Propagator::subscribe) to the weakest events that can make it prune. It runs once after it is
//!    posted in any case.
//! 4. [`propagate`](Propagator::propagate) removes no solution, and fails when all its variables are fixed to a
//!    non-solution. A bound may be [`INFINITY`](crate::INFINITY) or its negative counterpart: compute in `i128`
//!    and prune with [`Domains::set_min_wide`] and [`Domains::set_max_wide`].
//! 5. Give the harness in `tests/harness` the constraint and a plain predicate.
//!
//! [`Store::domains_mut`]: crate::Store::domains_mut
//! [`Store::add_propagator`]: crate::Store::add_propagator

use crate::{Constraint, Domain, Domains, Lit, Outcome, Var};
use std::ops::BitOr;
use std::sync::atomic::AtomicBool;

pub trait Propagator {
    /// Names the events to wake on. It must name the same variables whenever it is called.
    fn subscribe(&self, to: &mut Subscriber);

    fn propagate(&self, domains: &mut Domains) -> Outcome<Status>;

    /// For one whose single run may be long. After [`Halt::Interrupted`](crate::Halt::Interrupted) it is run again.
    fn propagate_until(&self, domains: &mut Domains, _interrupt: &AtomicBool) -> Outcome<Status> {
        self.propagate(domains)
    }

    /// A constraint that, given the current domains, says what this propagator enforces. `None` is for one
    /// that only adds pruning to what other propagators enforce and describe.
    fn describe(&self, domains: &Domains) -> Option<Constraint>;

    fn cost(&self) -> Cost {
        Cost::Linear
    }

    /// Hears of a change to a variable subscribed with [`Subscriber::advise`], also one that the propagator made
    /// itself, and possibly before its first run. It may prune. Other variables may have changes that it has not
    /// heard of yet; by the time `propagate` runs it has heard of all.
    fn advise(&self, _domains: &mut Domains, _index: usize, _change: &Change) -> Outcome<Advice> {
        Ok(Advice::Run)
    }
}

/// What a propagator knows after a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// Its own changes wake it like any others. Always safe.
    NoFixpoint,
    /// Running again now would prune nothing. The kernel disregards this if a variable is subscribed twice.
    Fixpoint,
    /// The constraint holds whatever values are chosen.
    Subsumed,
    /// As `NoFixpoint`, and posting its description afresh would now give a better propagator.
    Outgrown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Advice {
    Skip,
    Run,
    Subsumed,
}

/// The queue that a propagator waits in. Cheaper queues are emptied first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cost {
    Constant,
    Linear,
    Quadratic,
    Cubic,
}

/// A set of kinds of change to a domain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Events(pub(crate) u8);

impl Events {
    /// The lower bound rose.
    pub const MIN: Events = Events(1);
    /// The upper bound fell.
    pub const MAX: Events = Events(2);
    pub const BOUNDS: Events = Events(3);
    /// One value is left.
    pub const FIXED: Events = Events(4);
    /// Any value went.
    pub const DOMAIN: Events = Events(8);

    /// The event of `lit`'s variable that makes it false.
    pub fn falsifying(lit: Lit) -> Events {
        if lit.is_positive() { Events::MAX } else { Events::MIN }
    }
}

impl BitOr for Events {
    type Output = Events;

    fn bitor(self, other: Events) -> Events {
        Events(self.0 | other.0)
    }
}

/// What happened to a variable since its last change was announced. Only the bounds of `old` and `new`, and
/// their [`small_bits`](Domain::small_bits), are meaningful.
#[derive(Clone, Copy, Debug)]
pub struct Change {
    pub var: Var,
    pub old: Domain,
    pub new: Domain,
    /// If the domain is still wide, whether it lost a value that is between its bounds.
    pub punched: bool,
}

/// Collects a propagator's subscriptions.
#[derive(Default)]
pub struct Subscriber {
    pub(crate) wanted: Vec<Wanted>,
}

#[derive(Clone, Copy)]
pub(crate) struct Wanted {
    pub var: Var,
    pub events: Events,
    pub action: Action,
}

/// What to do on an event. The last four are shortcuts, which are decided without a look at the propagator.
#[derive(Clone, Copy)]
pub(crate) enum Action {
    Queue,
    /// Call the advisor with this index.
    Advise(u32),
    /// Call the advisor with this index if the variable is fixed, and queue the propagator otherwise.
    QueueOrAdvise(u32),
    /// Call the advisor if this value may have gone, or be the only one left.
    AdviseOnValue(i64),
    /// Call the advisor if all values are now at most this, or all are greater.
    AdviseOnThreshold(i64),
    /// Make a literal true.
    Imply(Lit),
    /// Remove the fixed value plus this difference from another variable.
    Differ(Var, i64),
}

impl Subscriber {
    /// Queues the propagator on any of these events.
    pub fn wake(&mut self, var: Var, events: Events) {
        self.request(var, events, Action::Queue);
    }

    pub fn wake_all(&mut self, vars: &[Var], events: Events) {
        vars.iter().for_each(|&var| self.wake(var, events));
    }

    /// Calls [`Propagator::advise`] with `index`, which is below 2^24, on any of these events.
    pub fn advise(&mut self, var: Var, events: Events, index: usize) {
        self.request(var, events, Action::Advise(index as u32));
    }

    pub(crate) fn request(&mut self, var: Var, events: Events, action: Action) {
        self.wanted.push(Wanted { var, events, action });
    }
}
