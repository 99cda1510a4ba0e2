//! The store: making variables, posting constraints and watching for changes.

use crate::branch::Branching;
use crate::domains::{Life, Parked, flag};
use crate::model::Model;
use crate::propagator::{Propagator, Subscriber};
use crate::propagators::{self, Prop};
use crate::record::Record;
use crate::trail::Saved;
use crate::{
    Constraint, Decision, Domains, Halt, INFINITY, IntSet, NEG_INFINITY, Outcome, Reify, Relation, Strength,
    Var,
};
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::rc::Rc;

/// For each [`Cost`](crate::propagator::Cost), in quarters of a simple propagator's run.
const EFFORT_PER_VARIABLE: [usize; 4] = [0, 1, 6, 8];

/// Variables, constraints and branchers. It dereferences to [`Domains`] for `min`, `max`, `size`, `value`,
/// `contains`, `ranges` and the like, which show the fixpoint only after [`propagate`](Store::propagate).
///
/// After a failure or an overflow every operation reports it again, until [`undo`](Store::undo).
/// A clone has no open marks.
#[derive(Default)]
pub struct Store {
    /// Meaningless while the store is parked.
    pub(crate) domains: Domains,
    /// Set from when a large store is made by cloning until it is first changed.
    parked: Option<Box<Parked>>,
    pub(crate) model: Model,
    pub(crate) branching: Branching,
    /// Propagators that are due to run, between calls of `propagate`.
    pub(crate) due: Vec<u32>,
    /// Watched variables that changed.
    pub(crate) reported: Vec<Var>,
    pub(crate) marks: Vec<Saved>,
    pub(crate) halted: Option<Halt>,
    pub(crate) origin: u32,
    pub(crate) record: Record,
}

impl Clone for Store {
    fn clone(&self) -> Store {
        let mut copy = Store::default();
        copy.clone_from(self);
        copy
    }

    fn clone_from(&mut self, source: &Store) {
        if source.parked.is_some() || source.domains.wants_snapshot() {
            self.park_as(source);
        } else {
            self.parked = None;
            self.domains.copy_from(&source.domains);
        }
        self.model.copy_from(&source.model);
        self.branching.copy_from(&source.branching);
        copy_rarely_filled(&mut self.due, &source.due);
        copy_rarely_filled(&mut self.reported, &source.reported);
        self.marks.clear();
        self.halted = source.halted;
        self.origin = source.origin;
        self.record.copy_from(&source.record);
    }
}

#[inline]
pub(crate) fn copy_rarely_filled<T: Clone>(target: &mut Vec<T>, source: &Vec<T>) {
    if !(target.is_empty() && source.is_empty()) {
        target.clone_from(source);
    }
}

/// Shares what `source` points to, without touching the counts if it is shared already.
#[inline]
pub(crate) fn share<T>(target: &mut Option<Rc<T>>, source: &Option<Rc<T>>) {
    if target.as_ref().map(Rc::as_ptr) != source.as_ref().map(Rc::as_ptr) {
        target.clone_from(source);
    }
}

impl Drop for Store {
    fn drop(&mut self) {
        self.domains.donate();
    }
}

impl Deref for Store {
    type Target = Domains;

    #[inline]
    fn deref(&self) -> &Domains {
        self.parked.as_ref().map_or(&self.domains, |parked| parked.domains())
    }
}

impl Store {
    /// About how much memory dropping this store would free.
    pub fn bytes(&self) -> usize {
        self.parked.as_ref().map_or_else(|| self.domains.bytes(), |parked| parked.bytes())
            + self.model.unshared_bytes()
    }

    /// About how much memory the next clone will take. In a large store that is far less than `bytes`.
    pub fn clone_bytes(&self) -> usize {
        self.parked.as_ref().map_or_else(|| self.domains.clone_bytes(), |parked| parked.bytes())
    }

    #[inline]
    pub fn var_count(&self) -> usize {
        self.parked.as_ref().map_or(self.domains.var_count(), |parked| parked.var_count())
    }

    #[inline(never)]
    fn park_as(&mut self, source: &Store) {
        let snapshot = source
            .parked
            .as_ref()
            .map_or_else(|| source.domains.snapshot(), |parked| parked.snapshot.clone());
        self.domains.donate();
        self.domains = Domains::default();
        self.parked = Some(Parked::new(snapshot));
    }

    /// Makes `domains` valid. Whatever changes them starts with this.
    #[inline]
    pub(crate) fn unpark(&mut self) {
        #[cold]
        fn spread(store: &mut Store) {
            if let Some(parked) = store.parked.take() {
                store.domains = parked.into_domains();
            }
        }
        if self.parked.is_some() {
            spread(self);
        }
    }

    /// After a failure that cannot be undone, lets the next store have the arrays.
    #[inline]
    pub(crate) fn retire(&mut self) {
        if self.halted.is_some() && self.marks.is_empty() && self.domains.has_snapshot() {
            self.parked = self.domains.abandon();
        }
    }

    /// A user's variable. [`NEG_INFINITY`] and [`INFINITY`] leave a side unbounded.
    pub fn new_var(&mut self, min: i64, max: i64) -> Outcome<Var> {
        self.attempt(|store| store.domains.push_var(min, max, flag::USER))
    }

    /// A user's variable over a set.
    pub fn new_var_in(&mut self, set: &IntSet) -> Outcome<Var> {
        let (min, max) = match set.ranges() {
            [] => (1, 0),
            ranges => (ranges[0].0, ranges[ranges.len() - 1].1),
        };
        let var = self.new_var(min, max)?;
        self.attempt(|store| store.domains.keep_ranges(var, set.ranges()))?;
        Ok(var)
    }

    /// A user's variable over all integers.
    pub fn new_unbounded(&mut self) -> Outcome<Var> {
        self.new_var(NEG_INFINITY, INFINITY)
    }

    /// A variable that search does not enumerate: one [`witness`](Store::witness) is enough.
    pub fn new_helper(&mut self, min: i64, max: i64) -> Outcome<Var> {
        self.attempt(|store| store.domains.push_var(min, max, 0))
    }

    /// A helper variable fixed to `value`; the same one each time.
    pub fn constant(&mut self, value: i64) -> Outcome<Var> {
        if let Some(var) = self.model.constant(value) {
            return Ok(var);
        }
        let var = self.new_helper(value, value)?;
        self.model.add_constant(value, var);
        Ok(var)
    }

    pub fn is_user(&self, var: Var) -> bool {
        self.flags[var.index()] & flag::USER != 0
    }

    /// Makes a variable a user's or a helper. Undoing does not change it back.
    pub fn set_user(&mut self, var: Var, user: bool) {
        self.set_flag(var, flag::USER, user);
        self.branching.revisit_users_from(var);
    }

    /// The number of live propagators on `var`, as of the last propagation.
    pub fn degree(&self, var: Var) -> usize {
        let mut degree = 0;
        self.model.for_each_live(self, var, |_| degree += 1);
        degree
    }

    /// The number of propagators posted, live or not.
    pub fn propagator_count(&self) -> usize {
        self.lives.len()
    }

    /// A hash of all domains. Stores of one model that have reached the same fixpoint have the same one.
    pub fn fingerprint(&self) -> u64 {
        let mut hasher = rustc_hash::FxHasher::default();
        for var in (0..self.var_count() as u32).map(Var) {
            self.ranges(var).for_each(|range| (var, range).hash(&mut hasher));
        }
        hasher.finish()
    }

    /// The failure or overflow that the store is in.
    pub fn halted(&self) -> Option<Halt> {
        self.halted
    }

    /// Adds a constraint. It may prune or fail at once, but most of its work waits for `propagate`.
    pub fn post(&mut self, constraint: Constraint) -> Outcome {
        if self.record.condition.is_some() {
            return self.post_conditionally(constraint);
        }
        let copy = self.record.is_on().then(|| constraint.clone());
        let post = |store: &mut Store| propagators::post(store, constraint);
        self.attempt(|store| if copy.is_some() { store.recorded(post, || copy) } else { post(store) })
    }

    /// As posting [`Constraint::Linear`], from borrowed terms.
    pub fn post_linear(
        &mut self,
        terms: &[(i64, Var)],
        relation: Relation,
        rhs: i64,
        reify: Reify,
        strength: Strength,
    ) -> Outcome {
        let post = |store: &mut Store| propagators::post_linear(store, terms, relation, rhs, reify, strength);
        let copy = || Some(Constraint::Linear { terms: terms.to_vec(), relation, rhs, reify, strength });
        self.attempt(|store| if store.record.is_on() { store.recorded(post, copy) } else { post(store) })
    }

    /// Tags the constraints posted from now on, for instance with a source position.
    pub fn set_origin(&mut self, origin: u32) {
        self.origin = origin;
    }

    /// Prunes one variable, leaving the consequences to `propagate`.
    #[inline]
    pub fn restrict(&mut self, var: Var, relation: Relation, value: i64) -> Outcome {
        self.attempt(|store| store.domains.restrict(var, relation, value))
    }

    /// Takes a decision, leaving the consequences to `propagate`.
    #[inline]
    pub fn commit(&mut self, decision: Decision) -> Outcome {
        self.restrict(decision.var, decision.relation, decision.value).inspect_err(|_| self.retire())
    }

    /// For posting functions, which must pass on any failure that they meet.
    pub fn domains_mut(&mut self) -> &mut Domains {
        self.unpark();
        &mut self.domains
    }

    /// Adds a propagator, which first runs at the next `propagate`.
    pub fn add_propagator(&mut self, propagator: impl Propagator + 'static) {
        let mut subscriber = Subscriber::default();
        propagator.subscribe(&mut subscriber);
        let mut open = subscriber.wanted;
        open.retain(|wanted| !self.is_fixed(wanted.var));
        open.sort_unstable_by_key(|wanted| wanted.var);
        let aliased = open.windows(2).any(|pair| pair[0].var == pair[1].var);
        let cost = propagator.cost();
        let effort = u16::try_from(open.len() * EFFORT_PER_VARIABLE[cost as usize] / 4).unwrap_or(u16::MAX);
        let description = self.record.is_on().then(|| propagator.describe(self)).flatten();
        let add = |store: &mut Store| {
            store.add(Prop::Custom { cost, aliased, effort, propagator: Rc::new(propagator) });
            Ok(())
        };
        _ = if description.is_some() { self.recorded(add, || description) } else { add(self) };
    }

    pub(crate) fn add(&mut self, prop: Prop) {
        self.domains_mut().lives.push(Life::Queued);
        self.model.add(prop, self.origin);
    }

    /// The constraints that are not known to hold yet, with their origins, in the order they were posted.
    /// With the domains they have the same solutions as the store.
    pub fn live_constraints(&self) -> impl Iterator<Item = (Constraint, u32)> + '_ {
        let live = self.model.props().zip(&self.lives).filter(|(_, life)| **life != Life::Dead);
        live.filter_map(|((prop, origin), _)| Some((prop.describe(self)?, origin)))
    }

    /// Has `propagate` report changes of `var` to [`drain_changed`](Store::drain_changed).
    pub fn watch(&mut self, var: Var) {
        self.set_flag(var, flag::WATCHED, true);
    }

    /// Whether `drain_changed` has anything to give.
    #[inline]
    pub fn has_changed(&self) -> bool {
        !self.reported.is_empty()
    }

    /// The watched variables that changed since the last drain, once each. A change may since have been undone.
    pub fn drain_changed(&mut self) -> std::vec::Drain<'_, Var> {
        self.unpark();
        for var in &self.reported {
            self.domains.flags[var.index()] &= !flag::REPORTED;
        }
        self.reported.drain(..)
    }

    pub(crate) fn set_flag(&mut self, var: Var, flag: u8, on: bool) {
        let flags = &mut self.domains_mut().flags[var.index()];
        *flags = if on { *flags | flag } else { *flags & !flag };
    }

    /// Runs `action` unless the store has halted, and remembers if it halts it.
    #[inline]
    pub(crate) fn attempt<T>(&mut self, action: impl FnOnce(&mut Store) -> Outcome<T>) -> Outcome<T> {
        if let Some(halt) = self.halted {
            return Err(halt);
        }
        self.unpark();
        action(self).inspect_err(|&halt| self.halted = Some(halt).filter(|&halt| halt != Halt::Interrupted))
    }
}
