//! The constraints of the kernel, and what each change wakes.

mod analyse;
mod channel;
pub(crate) mod clauses;
mod creep;
mod explain;
pub(crate) mod order;
mod propagate;
mod reduce;
pub(crate) mod sums;

use crate::check::Checker;
use crate::propagator::{PRIORITIES, Priority, Propagator, Subscription};
use crate::state::{Outcome, Reason, State};
use crate::terms::{Atom, Lit, Side};
pub(crate) use analyse::Analysis;
use clauses::{Clauses, Merit, Watcher};
use order::Order;
pub(crate) use propagate::Progress;
use std::any::Any;
use std::collections::VecDeque;
use sums::{Edge, Slack, Sum};
pub use sums::{Term, weaken};

/// A group of at most this many literals excludes each other by clauses of two.
const PAIRWISE_GROUP: usize = 4;

/// Those that hear when one side's bound rises.
#[derive(Default)]
struct Listeners {
    channel: channel::Channel,
    edges: Vec<Edge>,
    /// A sum's number, and the side's factor in it.
    sums: Vec<(u32, i64)>,
    /// A propagator's number, and its tag.
    propagators: Vec<(u32, u32)>,
}

struct Slot {
    propagator: Box<dyn Propagator>,
    priority: Priority,
    is_queued: bool,
    changes: Vec<u32>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Statistics {
    pub decisions: u64,
    pub conflicts: u64,
    pub restarts: u64,
    pub propagations: u64,
    pub learnt_lits: u64,
}

/// Variables and constraints are added at the root.
#[derive(Default)]
pub struct Engine {
    pub state: State,
    pub(crate) clauses: Clauses,
    pub(crate) groups: Vec<Box<[Lit]>>,
    pub(crate) edges: Vec<Edge>,
    pub(crate) sums: Vec<Sum>,
    slacks: Vec<Slack>,
    listeners: Vec<Option<Box<Listeners>>>,
    slots: Vec<Slot>,
    historians: Vec<u32>,
    guides: Vec<u32>,
    /// The entries before this one have been announced to the listeners.
    announced: usize,
    /// So many of the state's pending literals have been announced to their watchers.
    watched: usize,
    due_sums: VecDeque<u32>,
    due: [VecDeque<u32>; PRIORITIES],
    chase: creep::Chase,
    pub(crate) order: Order,
    analysis: analyse::Buffers,
    factors: Vec<i64>,
    reduction: reduce::Schedule,
    pub(crate) checker: Option<Box<Checker>>,
    pub statistics: Statistics,
}

impl Engine {
    pub fn new_var(&mut self, low: i64, high: i64) -> Side {
        self.state.new_var(low, high)
    }

    /// The literal of a new variable over 0 and 1.
    pub fn new_lit(&mut self) -> Lit {
        let side = self.new_var(0, 1);
        self.state.lit(side.at_least(1))
    }

    /// At the root: from now on the atom holds.
    pub fn add_fact(&mut self, atom: Atom) -> Outcome {
        self.state.raise(atom, Reason::Given)
    }

    pub fn add_clause(&mut self, lits: &[Lit]) -> Outcome {
        self.add_clause_as(lits, Merit::PERMANENT)
    }

    pub(crate) fn add_clause_as(&mut self, lits: &[Lit], merit: Merit) -> Outcome {
        if lits.iter().any(|&lit| self.state.is_true(lit)) {
            return Ok(());
        }
        let open = lits.iter().copied().filter(|&lit| self.state.is_open(lit));
        let mut open: smallvec::SmallVec<[Lit; 8]> = open.collect();
        open.sort_unstable();
        open.dedup();
        match open[..] {
            [] => self.state.set(Lit::FALSE, Reason::Given),
            [only] => self.state.set(only, Reason::Given),
            _ if open.windows(2).any(|pair| pair[0] == !pair[1]) => Ok(()),
            _ => {
                self.clauses.add(&open, merit);
                Ok(())
            }
        }
    }

    pub fn add_at_most_one(&mut self, lits: &[Lit]) -> Outcome {
        let mut group: Vec<Lit> = lits.iter().copied().filter(|&lit| !self.state.is_false(lit)).collect();
        group.sort_unstable();
        for pair in group.windows(2).filter(|pair| pair[0] == pair[1]) {
            self.add_clause(&[!pair[0]])?;
        }
        group.dedup();
        if let Some(&chosen) = group.iter().find(|&&lit| self.state.is_true(lit)) {
            return group.iter().filter(|&&lit| lit != chosen).try_for_each(|&lit| self.add_clause(&[!lit]));
        } else if group.len() <= PAIRWISE_GROUP {
            for (at, &lit) in group.iter().enumerate() {
                group[..at].iter().try_for_each(|&other| self.add_clause(&[!lit, !other]))?;
            }
            return Ok(());
        }
        let watcher = Watcher::AtMostOne(self.groups.len() as u32);
        group.iter().for_each(|&lit| self.clauses.watch(lit, watcher, Lit::FALSE));
        self.groups.push(group.into());
        Ok(())
    }

    /// If `guard` is true, `to >= from + gap`. The two are different bounded variables.
    pub fn add_edge(&mut self, from: Side, to: Side, gap: i64, guard: Lit) -> Outcome {
        let id = self.edges.len() as u32;
        let both = [Edge { from, to, gap, guard, id }, Edge { from: -to, to: -from, gap, guard, id: id + 1 }];
        for edge in both {
            self.edges.push(edge);
            self.listeners_of(edge.from).edges.push(edge);
        }
        if self.state.is_open(guard) {
            self.clauses.watch(guard, Watcher::Edge(id), Lit::FALSE);
        }
        self.propagate_edge(id)
    }

    /// Removes the newest edges, down to this many. Their guards were true when they were added.
    pub(crate) fn truncate_edges(&mut self, count: usize) {
        for edge in self.edges.split_off(count) {
            self.listeners_of(edge.from).edges.pop();
        }
    }

    /// If `guard` is true, the terms add up to at most `limit`. They are of different variables, and every partial
    /// sum is within [`LARGEST`](dml_model::LARGEST).
    pub fn add_sum(&mut self, terms: &[Term], limit: i64, guard: Lit) {
        let (id, state) = (self.sums.len() as u32, &self.state);
        let reach = |term: &Term| term.factor * (state.high(term.side) - state.low(term.side));
        let mut reaching: Vec<(Term, i64)> = terms.iter().map(|term| (*term, reach(term))).collect();
        reaching.sort_by_key(|&(_, reach)| std::cmp::Reverse(reach));
        // The changes that have yet to be announced will still be taken off the slack.
        let announced = self.announced as u32;
        let least: i64 = terms.iter().map(|term| term.factor * state.low_before(term.side, announced)).sum();
        let ample = reaching.first().map_or(0, |first| first.1);
        self.slacks.push(Slack { left: limit - least, ample, guard, is_queued: true });
        self.due_sums.push_back(id);
        self.sums.push(Sum { terms: reaching.into(), limit, guard });
        terms.iter().for_each(|term| self.listeners_of(term.side).sums.push((id, term.factor)));
        if self.state.is_open(guard) {
            self.clauses.watch(guard, Watcher::Sum(id), Lit::FALSE);
        }
    }

    /// Gives the propagator's number.
    pub fn add_propagator<S: Into<Subscription>>(
        &mut self,
        propagator: impl Propagator,
        subscriptions: impl IntoIterator<Item = S>,
    ) -> u32 {
        let id = self.slots.len() as u32;
        subscriptions.into_iter().for_each(|subscription| self.subscribe(id, subscription.into()));
        self.historians.extend(propagator.keeps_history().then_some(id));
        self.guides.extend(propagator.guides().then_some(id));
        let priority = propagator.priority();
        self.slots.push(Slot {
            propagator: Box::new(propagator),
            priority,
            is_queued: false,
            changes: Vec::new(),
        });
        self.wake(id);
        id
    }

    pub fn subscribe(&mut self, id: u32, Subscription { side, tag }: Subscription) {
        if -self.state.root_low(-side) > self.state.root_low(side) {
            self.listeners_of(side).propagators.push((id, tag));
        }
    }

    /// Makes a propagator due.
    pub fn wake(&mut self, id: u32) {
        let slot = &mut self.slots[id as usize];
        if !std::mem::replace(&mut slot.is_queued, true) {
            self.due[slot.priority as usize].push_back(id);
        }
    }

    /// The propagator with this number, if it is a `P`, and the state.
    pub fn propagator_mut<P: Propagator>(&mut self, id: u32) -> Option<(&mut P, &mut State)> {
        let propagator: &mut dyn Any = &mut *self.slots.get_mut(id as usize)?.propagator;
        self.state.running = id;
        Some((propagator.downcast_mut()?, &mut self.state))
    }

    pub(crate) fn propagator(&self, id: u32) -> Option<&dyn Propagator> {
        self.slots.get(id as usize).map(|slot| &*slot.propagator)
    }

    /// At a fixpoint: wakes the first guide that wants to run, and says whether there is one.
    pub(crate) fn offer_turns(&mut self) -> bool {
        let wants_turn = |&id: &u32| self.slots[id as usize].propagator.wants_turn(&self.state);
        self.guides.iter().copied().find(wants_turn).map(|id| self.wake(id)).is_some()
    }

    pub(crate) fn guide_wants_restart(&mut self) -> bool {
        self.guides.iter().any(|&id| self.slots[id as usize].propagator.wants_restart())
    }

    /// Whether the first guide that has a view of it would decide the atom rather than its negation.
    pub(crate) fn is_favoured(&self, atom: Atom) -> Option<bool> {
        self.guides.iter().find_map(|&id| self.slots[id as usize].propagator.favours(&self.state, atom))
    }

    /// The first decision that a guide suggests.
    pub(crate) fn suggestion(&mut self) -> Option<Atom> {
        self.guides.iter().find_map(|&id| self.slots[id as usize].propagator.suggest(&mut self.state))
    }

    fn listeners_of(&mut self, side: Side) -> &mut Listeners {
        if self.listeners.len() <= side.index() {
            self.listeners.resize_with(side.index() + 1, || None);
        }
        self.state.note_listeners(side);
        self.listeners[side.index()].get_or_insert_default()
    }

    /// Opens a level at which the open atom holds.
    pub(crate) fn decide(&mut self, atom: Atom) {
        self.state.open_level();
        self.state.push(atom, Reason::Given);
    }

    /// Goes back to the end of `level`, which was at its fixpoint.
    pub fn backtrack(&mut self, level: u32) {
        if level >= self.state.level() {
            return;
        }
        let kept = self.state.end_of_level(level);
        let announced = self.state.trail[kept..self.announced.max(kept)].iter();
        for entry in announced.filter(|entry| self.state.has_listeners(entry.side)) {
            let Some(Some(listeners)) = self.listeners.get(entry.side.index()) else { continue };
            for &(sum, factor) in &listeners.sums {
                self.slacks[sum as usize].left += factor * (entry.bound - entry.old);
            }
        }
        self.state.ticks += (self.state.trail.len() - kept) as u64;
        self.order.grow(self.state.pair_count());
        self.state.undo_to(level, |lit| self.order.reopen(lit));
        (self.announced, self.watched) = (kept, 0);
        self.chase.forget();
        self.due_sums.drain(..).for_each(|sum| self.slacks[sum as usize].is_queued = false);
        for id in self.due.iter_mut().flat_map(|queue| queue.drain(..)) {
            self.slots[id as usize].is_queued = false;
            self.slots[id as usize].changes.clear();
        }
        self.historians.iter().for_each(|&id| self.slots[id as usize].propagator.backtracked(&self.state));
    }
}
