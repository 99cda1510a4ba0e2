//! The propagation loop.
//!
//! Changed variables are announced first. That runs the small propagators and the advisors on the spot, and
//! queues the others by cost. A queued propagator runs only when nothing is left to announce.

use crate::branch::Learning;
use crate::creep::Creep;
use crate::domains::{Life, flag};
use crate::model::{Model, Subscription, code};
use crate::propagator::{Advice, Change, Events, Status};
use crate::propagators::Prop;
use crate::{Domain, Domains, Halt, Lit, Outcome, Store, Var};
use std::cell::RefCell;
use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};

/// The work of all stores on this thread so far.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Statistics {
    /// Runs of propagators and of their advisors.
    pub propagations: u64,
    /// Calls of `propagate` that met a failure.
    pub failures: u64,
}

pub fn statistics() -> Statistics {
    SCRATCH.with_borrow(|scratch| scratch.statistics)
}

/// Buffers that only a running propagation needs.
#[derive(Default)]
struct Scratch {
    queues: [VecDeque<u32>; 4],
    changes: VecDeque<(Var, Domain)>,
    outgrown: Vec<u32>,
    statistics: Statistics,
}

thread_local! {
    static SCRATCH: RefCell<Scratch> = RefCell::default();
}

const NOBODY: u32 = u32::MAX;

/// Announcements and runs between two looks at the interrupt flag.
const ROUND: usize = 256;
/// The rounds after which a small model is suspected of creeping.
const PATIENCE: usize = 64;

impl Store {
    /// Propagates to the fixpoint.
    #[inline]
    pub fn propagate(&mut self) -> Outcome {
        self.propagate_until(&AtomicBool::new(false))
    }

    /// Propagates to the fixpoint, or until `interrupt` is set. Each call makes some progress.
    #[inline]
    pub fn propagate_until(&mut self, interrupt: &AtomicBool) -> Outcome {
        if self.is_at_fixpoint() {
            return self.halted.map_or(Ok(()), Err);
        }
        self.attempt(|store| store.settle(interrupt)).inspect_err(|_| self.retire())
    }

    fn settle(&mut self, interrupt: &AtomicBool) -> Outcome {
        self.install();
        let mut rounds = PATIENCE + self.domains.lives.len() / 8;
        let mut creep = Creep::default();
        loop {
            let outgrown = SCRATCH.with(|shared| match shared.try_borrow_mut() {
                Ok(mut scratch) => self.run(&mut scratch, rounds, interrupt),
                // A propagator is propagating a store of its own.
                Err(_) => self.run(&mut Scratch::default(), rounds, interrupt),
            })?;
            if !outgrown.is_empty() {
                self.repost(outgrown)?;
            } else if self.is_at_fixpoint() {
                return Ok(());
            } else {
                creep.look(self, rounds * ROUND)?;
                rounds = rounds.saturating_add(rounds / 2);
            }
        }
    }

    /// Whether `propagate` has nothing to do.
    #[inline]
    pub fn is_at_fixpoint(&self) -> bool {
        self.due.is_empty() && self.domains.changes.is_empty() && !self.model.has_fresh()
    }

    /// Propagates for at most `rounds`. Returns the propagators that asked to be posted afresh.
    fn run(&mut self, scratch: &mut Scratch, rounds: usize, interrupt: &AtomicBool) -> Outcome<Vec<u32>> {
        for id in self.due.drain(..) {
            scratch.queues[self.model.prop(id).cost() as usize].push_back(id);
        }
        exchange(&mut self.domains.changes, &mut scratch.changes);
        let mut run = Run {
            domains: &mut self.domains,
            model: &self.model,
            learning: self.branching.learning(),
            reported: &mut self.reported,
            scratch,
            current: NOBODY,
            at_fixpoint: NOBODY,
        };
        let outcome = run.reach_fixpoint(rounds, interrupt);
        if outcome == Err(Halt::Failed) {
            run.blame();
        }
        if outcome != Ok(true) {
            // A halted store is only ever undone, so without a mark its waiting work is of no use.
            if matches!(outcome, Ok(_) | Err(Halt::Interrupted)) || self.domains.trailing {
                scratch.queues.iter().for_each(|queue| self.due.extend(queue));
            } else {
                self.domains.changes.clear();
            }
            scratch.queues.iter_mut().for_each(VecDeque::clear);
        }
        exchange(&mut self.domains.changes, &mut scratch.changes);
        let outgrown = std::mem::take(&mut scratch.outgrown);
        outcome.map(|_| outgrown)
    }

    #[cold]
    fn repost(&mut self, outgrown: Vec<u32>) -> Outcome {
        let origin = self.origin;
        for id in outgrown {
            // Replacing a shared propagator would be paid for again at every node of the search.
            if self.domains.lives[id as usize] != Life::Dead && self.model.is_private(id) {
                let Some(constraint) = self.model.prop(id).describe(&self.domains) else { continue };
                self.domains.kill(id);
                self.origin = self.model.origin(id);
                let posted = self.post(constraint);
                self.origin = origin;
                posted?;
            }
        }
        self.install();
        Ok(())
    }
}

/// Trades buffers, leaving the contents of `filled` where they were.
#[inline]
fn exchange<T>(filled: &mut VecDeque<T>, empty: &mut VecDeque<T>) {
    std::mem::swap(filled, empty);
    while let Some(item) = empty.pop_front() {
        filled.push_back(item);
    }
}

struct Run<'a> {
    domains: &'a mut Domains,
    model: &'a Model,
    learning: Option<&'a Learning>,
    reported: &'a mut Vec<Var>,
    scratch: &'a mut Scratch,
    /// The propagator that ran last, which is to blame for a failure.
    current: u32,
    /// The queued propagator that ran last, if it need not hear of its own changes.
    at_fixpoint: u32,
}

impl Run<'_> {
    /// Tells whether it got there.
    fn reach_fixpoint(&mut self, rounds: usize, interrupt: &AtomicBool) -> Outcome<bool> {
        for _ in 0..rounds {
            for _ in 0..ROUND {
                if let Some((var, old)) = self.domains.changes.pop_front() {
                    self.announce(var, old)?;
                } else if let Some(id) = self.scratch.queues.iter_mut().find_map(VecDeque::pop_front) {
                    self.execute(id)?;
                } else {
                    return Ok(true);
                }
            }
            if interrupt.load(Ordering::Relaxed) {
                return Err(Halt::Interrupted);
            }
        }
        Ok(false)
    }

    fn blame(&mut self) {
        self.scratch.statistics.failures += 1;
        if let Some(learning) = self.learning.filter(|_| self.current != NOBODY) {
            learning.blame(self.current, self.model.prop(self.current));
        }
    }

    #[inline]
    fn execute(&mut self, id: u32) -> Outcome {
        let life = &mut self.domains.lives[id as usize];
        if *life == Life::Dead {
            return Ok(());
        }
        *life = Life::Idle;
        self.current = id;
        self.at_fixpoint = NOBODY;
        self.scratch.statistics.propagations += 1;
        self.domains.own = flag::OWN;
        let status = self.model.prop(id).propagate(self.domains);
        self.domains.own = 0;
        match status? {
            Status::NoFixpoint => {}
            Status::Fixpoint => self.at_fixpoint = id,
            Status::Subsumed => self.domains.kill(id),
            Status::Outgrown => self.scratch.outgrown.push(id),
        }
        Ok(())
    }

    #[inline]
    fn announce(&mut self, var: Var, old: Domain) -> Outcome {
        let flags = self.domains.flags[var.index()];
        let change = Change { var, old, new: self.domains.domain(var), punched: flags & flag::PUNCHED != 0 };
        self.domains.flags[var.index()] = flags & !(flag::QUEUED | flag::OWN | flag::PUNCHED);
        let bounds = u8::from(change.new.min != old.min) | u8::from(change.new.max != old.max) << 1;
        let fixed = change.new.is_fixed();
        let events = Events(bounds | u8::from(fixed) << 2) | Events::DOMAIN;
        let section = usize::from(!fixed) + usize::from(bounds == 0);
        let skip = if flags & flag::OWN != 0 { self.at_fixpoint } else { NOBODY };
        if flags & (flag::WATCHED | flag::ACTIVE | flag::LAYERED) != 0 {
            self.announce_further(flags, &change, events, skip)?;
        }
        let Some(base) = &self.model.base else { return Ok(()) };
        self.notify(base.subscriptions.of(var, section), &base.entries.props, 0, &change, events, skip)
    }

    #[inline(never)]
    fn announce_further(&mut self, flags: u8, change: &Change, events: Events, skip: u32) -> Outcome {
        if flags & (flag::WATCHED | flag::REPORTED) == flag::WATCHED {
            self.domains.flags[change.var.index()] |= flag::REPORTED;
            self.reported.push(change.var);
        }
        if let Some(learning) = self.learning.filter(|_| flags & flag::ACTIVE != 0) {
            learning.note_activity(change.var);
        }
        for layer in self.model.layers.iter().filter(|_| flags & flag::LAYERED != 0) {
            if let Some(subscriptions) = layer.subscriptions.get(&change.var) {
                self.notify(subscriptions, &layer.entries.props, layer.first, change, events, skip)?;
            }
        }
        Ok(())
    }

    /// `props` are the propagators numbered from `first`.
    #[inline(always)]
    fn notify(
        &mut self,
        subscriptions: &[Subscription],
        props: &[Prop],
        first: usize,
        change: &Change,
        events: Events,
        skip: u32,
    ) -> Outcome {
        let Change { old, new, .. } = change;
        // For a small domain, the values that went or are now certain, from its old least value up.
        let decided = match (old.small_bits(), new.small_bits()) {
            (Some(before), Some(after)) if !new.is_fixed() => before & !(after << (new.min - old.min)),
            (before, _) => before.unwrap_or(u64::MAX),
        };
        let untouched = if new.is_small() || change.punched { 0..0 } else { new.min..new.max };
        for subscription in subscriptions {
            let id = subscription.prop;
            if !subscription.wants(events) {
                continue;
            }
            if subscription.code() > code::ADVISE {
                let value = subscription.signed_operand();
                let concerned = match subscription.code() {
                    code::ON_VALUE => {
                        let offset = value.wrapping_sub(old.min) as u64;
                        (offset <= old.width())
                            & (decided >> (offset & 63) & 1 == 1)
                            & !untouched.contains(&value)
                    }
                    code::ON_THRESHOLD => {
                        (old.min <= value) & (value < old.max) & ((value < new.min) | (new.max <= value))
                    }
                    _ => {
                        self.current = id;
                        self.domains.set_true(Lit::from_bits(subscription.operand()))?;
                        false
                    }
                };
                if !concerned {
                    continue;
                }
            }
            if self.domains.lives[id as usize] == Life::Dead {
                continue;
            }
            let queue = match subscription.code() {
                queue @ ..code::ADVISE => queue as usize,
                _ => {
                    let prop = &props[id as usize - first];
                    self.current = id;
                    self.scratch.statistics.propagations += 1;
                    match prop.advise(self.domains, subscription.operand() as usize, change)? {
                        Advice::Skip => continue,
                        Advice::Run => prop.cost() as usize,
                        Advice::Subsumed => {
                            self.domains.kill(id);
                            continue;
                        }
                    }
                }
            };
            let life = &mut self.domains.lives[id as usize];
            if *life == Life::Idle && id != skip {
                *life = Life::Queued;
                self.scratch.queues[queue].push_back(id);
            }
        }
        Ok(())
    }
}
