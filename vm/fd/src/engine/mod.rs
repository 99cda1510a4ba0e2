//! The propagation loop.
//!
//! Changed variables are announced first. That runs the small propagators and the advisors on the spot, and
//! queues the others by cost. A queued propagator runs only when nothing is left to announce.

mod announce;

use crate::branch::Learning;
use crate::creep::Creep;
use crate::domains::{Life, flag};
use crate::model::{Model, Subscriptions};
use crate::propagator::Status;
use crate::propagators::Prop;
use crate::{Domain, Domains, Halt, Outcome, Store, Var};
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

/// As [`Statistics::propagations`], but a run of a large propagator counts for many.
pub fn effort() -> u64 {
    SCRATCH.with_borrow(|scratch| scratch.statistics.propagations + scratch.extra_effort)
}

/// Buffers that only a running propagation needs.
#[derive(Default)]
struct Scratch {
    queues: [VecDeque<u32>; 4],
    changes: VecDeque<(Var, Domain)>,
    outgrown: Vec<u32>,
    statistics: Statistics,
    extra_effort: u64,
}

thread_local! {
    static SCRATCH: RefCell<Scratch> = RefCell::default();
}

const NOBODY: u32 = u32::MAX;

/// Announcements and runs between two looks at the interrupt flag.
const ROUND: usize = 256;
/// The rounds after which a small model is suspected of creeping.
const PATIENCE: usize = 64;

/// Oldest first is the rule. Against a chain's direction it gains only one link a pass, so a long propagation
/// also has turns of newest first, which follows a chain to its end.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Order {
    OldestFirst,
    NewestFirst,
}

impl Store {
    /// Propagates to the fixpoint.
    #[inline]
    pub fn propagate(&mut self) -> Outcome {
        self.propagate_until(&AtomicBool::new(false))
    }

    /// Propagates to the fixpoint, or until `interrupt` is set. Each call makes some progress.
    #[inline]
    pub fn propagate_until(&mut self, interrupt: &AtomicBool) -> Outcome {
        if self.is_at_fixpoint() && self.halted.is_none() {
            return Ok(());
        }
        self.propagate_plainly(interrupt).map_err(|halt| self.conclude(halt, interrupt))
    }

    fn conclude(&mut self, mut halt: Halt, interrupt: &AtomicBool) -> Halt {
        if halt == Halt::Overflow {
            halt = crate::overflow::reconsider(self, interrupt);
            self.halted = Some(halt);
        }
        self.retire();
        halt
    }

    /// As `propagate_until`, without a second look at an overflow.
    #[inline]
    pub(crate) fn propagate_plainly(&mut self, interrupt: &AtomicBool) -> Outcome {
        self.attempt(|store| store.settle(interrupt))
    }

    fn settle(&mut self, interrupt: &AtomicBool) -> Outcome {
        self.install();
        let mut rounds = PATIENCE + self.domains.lives.len() / 8;
        let (mut creep, mut order) = (Creep::default(), Order::OldestFirst);
        loop {
            let length = if order == Order::OldestFirst { rounds } else { rounds / 4 };
            let outgrown = SCRATCH.with(|shared| match shared.try_borrow_mut() {
                Ok(mut scratch) => self.run(&mut scratch, length, order, interrupt),
                // A propagator is propagating a store of its own.
                Err(_) => self.run(&mut Scratch::default(), length, order, interrupt),
            })?;
            if !outgrown.is_empty() {
                self.repost(outgrown)?;
            } else if self.is_at_fixpoint() {
                return Ok(());
            } else if order == Order::OldestFirst {
                order = Order::NewestFirst;
            } else {
                creep.look(self, rounds * ROUND)?;
                (rounds, order) = (rounds.saturating_add(rounds / 2), Order::OldestFirst);
            }
        }
    }

    /// Whether `propagate` has nothing to do.
    #[inline]
    pub fn is_at_fixpoint(&self) -> bool {
        self.due.is_empty() && self.domains.changes.is_empty() && !self.model.has_fresh()
    }

    /// Propagates for at most `rounds`. Returns the propagators that asked to be posted afresh.
    fn run(
        &mut self,
        scratch: &mut Scratch,
        rounds: usize,
        order: Order,
        interrupt: &AtomicBool,
    ) -> Outcome<Vec<u32>> {
        for id in self.due.drain(..) {
            scratch.queues[self.model.prop(id).cost() as usize].push_back(id);
        }
        exchange(&mut self.domains.changes, &mut scratch.changes);
        let base = self.model.base.as_deref();
        let mut run = Run {
            subscriptions: base.map_or(Subscriptions::NONE, |base| &base.subscriptions),
            props: base.map_or(&[], |base| &base.entries.props),
            propagations: 0,
            marked: self.marks.last().map_or(0, |mark| mark.trail),
            domains: &mut self.domains,
            model: &self.model,
            learning: self.branching.learning(),
            reported: &mut self.reported,
            scratch,
            current: NOBODY,
            at_fixpoint: NOBODY,
        };
        let outcome = match order {
            Order::OldestFirst => run.reach_fixpoint::<true>(rounds, interrupt),
            Order::NewestFirst => run.reach_fixpoint::<false>(rounds, interrupt),
        };
        run.scratch.statistics.propagations += run.propagations;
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
    /// Those of the model's base.
    subscriptions: &'a Subscriptions,
    props: &'a [Prop],
    /// The trail's length at the last mark.
    marked: usize,
    propagations: u64,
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
    fn reach_fixpoint<const OLDEST_FIRST: bool>(
        &mut self,
        rounds: usize,
        interrupt: &AtomicBool,
    ) -> Outcome<bool> {
        fn next<T, const OLDEST_FIRST: bool>(queue: &mut VecDeque<T>) -> Option<T> {
            if OLDEST_FIRST { queue.pop_front() } else { queue.pop_back() }
        }

        for _ in 0..rounds {
            for _ in 0..ROUND {
                if let Some((var, old)) = next::<_, OLDEST_FIRST>(&mut self.domains.changes) {
                    self.announce(var, old)?;
                } else if let Some(id) = self.scratch.queues.iter_mut().find_map(next::<_, OLDEST_FIRST>) {
                    self.execute(id, interrupt)?;
                } else {
                    return Ok(true);
                }
            }
            self.domains.limit_trail(self.marked);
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
    fn execute(&mut self, id: u32, interrupt: &AtomicBool) -> Outcome {
        let life = &mut self.domains.lives[id as usize];
        if *life == Life::Dead {
            return Ok(());
        }
        *life = Life::Idle;
        self.current = id;
        self.at_fixpoint = NOBODY;
        self.propagations += 1;
        self.domains.own = flag::OWN;
        let prop = self.model.prop(id);
        if let Prop::Custom { effort, .. } = prop {
            self.scratch.extra_effort += u64::from(*effort);
        }
        let status = prop.propagate(self.domains, interrupt);
        self.domains.own = 0;
        if status == Err(Halt::Interrupted) {
            self.domains.lives[id as usize] = Life::Queued;
            self.scratch.queues[self.model.prop(id).cost() as usize].push_front(id);
        }
        match status? {
            Status::NoFixpoint => {}
            Status::Fixpoint => self.at_fixpoint = id,
            Status::Subsumed => self.domains.kill(id),
            Status::Outgrown => self.scratch.outgrown.push(id),
        }
        Ok(())
    }
}
