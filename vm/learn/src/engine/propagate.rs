//! The loop that reaches a fixpoint: clauses first, then edges, sums, and propagators by their priority.

use super::Engine;
use super::clauses::{HEADER, RESUME, Watch, Watcher};
use crate::propagator::Subscription;
use crate::state::{Outcome, Reason, State};
use crate::terms::Lit;

/// What it costs to look into a clause, which is seldom in the cache.
const CLAUSE_TICKS: u64 = 3;
/// What each entry and each run of a propagator costs, apart from what it looks at.
const STEP_TICKS: u64 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Progress {
    Fixpoint,
    /// The work ran out. Propagating again goes on from there.
    Paused,
}

impl Engine {
    /// Propagates until the count of ticks reaches `deadline`.
    pub(crate) fn propagate(&mut self, deadline: u64) -> Outcome<Progress> {
        if self.clauses.watches.len() < 2 * self.state.pair_count() {
            self.clauses.watches.resize_with(2 * self.state.pair_count(), Vec::new);
        }
        let first = self.state.trail.len();
        let outcome = self.run(deadline);
        self.statistics.propagations += (self.state.trail.len() - first) as u64;
        if self.checker.is_some() {
            self.check_entries(first);
        }
        outcome
    }

    fn run(&mut self, deadline: u64) -> Outcome<Progress> {
        loop {
            while let Some(&lit) = self.state.pending.get(self.watched) {
                self.watched += 1;
                self.fetch_ahead();
                self.announce_lit(lit)?;
            }
            self.state.pending.clear();
            self.watched = 0;
            if self.announced < self.state.trail.len() {
                self.announce_entry()?;
                if self.state.ticks > deadline {
                    return Ok(Progress::Paused);
                }
            } else if let Some(id) = self.due_sums.pop_front() {
                let slack = &mut self.slacks[id as usize];
                slack.is_queued = false;
                self.state.ticks += STEP_TICKS;
                self.sums[id as usize].propagate(id, slack.left, &mut self.state)?;
            } else if let Some(id) = self.due.iter_mut().find_map(|queue| queue.pop_front()) {
                let slot = &mut self.slots[id as usize];
                slot.is_queued = false;
                self.state.ticks += STEP_TICKS;
                self.state.running = id;
                let outcome = slot.propagator.propagate(&mut self.state, &slot.changes);
                slot.changes.clear();
                outcome?;
            } else {
                self.chase.forget();
                return Ok(Progress::Fixpoint);
            }
        }
    }

    /// Reads the watches of the next literals early. Large models spend most of their time waiting for those.
    #[inline]
    fn fetch_ahead(&self) {
        const DISTANCE: usize = 2;
        let list = |distance: usize| {
            self.clauses.watches.get(self.state.pending.get(self.watched + distance)?.index())
        };
        std::hint::black_box(list(2 * DISTANCE).map(Vec::len));
        std::hint::black_box(list(DISTANCE).and_then(|list| list.first().copied()));
    }

    fn announce_entry(&mut self) -> Outcome {
        let position = self.announced;
        let entry = self.state.trail[position];
        self.announced += 1;
        self.state.ticks += STEP_TICKS;
        if !self.state.has_listeners(entry.side) {
            return Ok(());
        }
        let Some(Some(listeners)) = self.listeners.get(entry.side.index()) else { return Ok(()) };
        for &(id, factor) in &listeners.sums {
            let slack = &mut self.slacks[id as usize];
            slack.left -= factor * (entry.bound - entry.old);
            if slack.left < slack.ample && !slack.is_queued {
                let truth = self.state.truths[slack.guard.index()];
                if truth > 0 || (truth == 0 && slack.left < 0) {
                    slack.is_queued = true;
                    self.due_sums.push_back(id);
                }
            }
        }
        self.state.ticks += listeners.sums.len() as u64;
        if !listeners.channel.is_empty() {
            listeners.channel.follow(&mut self.state, entry)?;
        }
        // A later entry of the same side says more, and its turn will come.
        if self.state.latest(entry.side) as usize != position {
            return Ok(());
        }
        for &(id, tag) in &listeners.propagators {
            let slot = &mut self.slots[id as usize];
            if tag != Subscription::UNTAGGED {
                slot.changes.push(tag);
            }
            if !std::mem::replace(&mut slot.is_queued, true) {
                self.due[slot.priority as usize].push_back(id);
            }
        }
        self.state.ticks += (listeners.propagators.len() + listeners.edges.len()) as u64;
        for edge in &listeners.edges {
            edge.propagate(&mut self.state, entry.bound)?;
        }
        if self.chase.is_due() { self.cut_chase_short(position) } else { Ok(()) }
    }

    pub(super) fn propagate_edge(&mut self, id: u32) -> Outcome {
        self.edges[id as usize..][..2].iter().try_for_each(|edge| {
            let low = self.state.low(edge.from);
            edge.propagate(&mut self.state, low)
        })
    }

    #[inline]
    fn announce_lit(&mut self, lit: Lit) -> Outcome {
        let Some(list) = self.clauses.watches.get_mut(lit.index()).filter(|list| !list.is_empty()) else {
            self.state.ticks += 1;
            return Ok(());
        };
        let mut list = std::mem::take(list);
        self.state.ticks += 2 + list.len() as u64 / 2;
        let (mut read, mut kept, mut outcome) = (0, 0, Ok(()));
        while read < list.len() {
            let mut watch = list[read];
            read += 1;
            if let Some((side, value, is_equal)) = watch.as_value() {
                outcome = self.hear_value(side, value, is_equal, lit);
            } else if !self.state.is_true(watch.blocker) {
                outcome = match watch.watcher() {
                    Watcher::Clause(place) => match self.revisit_clause(place, !lit) {
                        Some(first) => {
                            watch.blocker = first;
                            imply(&mut self.state, first, Reason::Clause(place))
                        }
                        None => continue,
                    },
                    Watcher::Short(third) => revisit_short(&mut self.state, lit, watch.blocker, third),
                    Watcher::LearntBinary(_) => imply(&mut self.state, watch.blocker, Reason::Lit(lit)),
                    other => self.notify(other, lit),
                };
            }
            list[kept] = watch;
            kept += 1;
            if outcome.is_err() {
                break;
            }
        }
        list.drain(kept..read);
        self.clauses.watches[lit.index()] = list;
        outcome
    }

    /// Finds the clause another literal to watch in place of `falsified`. If it needs none or has none, this
    /// gives the literal that is true or has to be.
    #[inline]
    fn revisit_clause(&mut self, place: u32, falsified: Lit) -> Option<Lit> {
        let truths = &self.state.truths[..];
        let (header, rest) = self.clauses.words[place as usize..].split_at_mut(HEADER);
        let lits = &mut rest[..header[0].index()];
        let first = Lit(lits[0].0 ^ lits[1].0 ^ falsified.0);
        self.state.ticks += CLAUSE_TICKS;
        if truths[first.index()] > 0 {
            return Some(first);
        }
        (lits[0], lits[1]) = (first, falsified);
        let resume = header[RESUME].index();
        let is_possible = |lit: &Lit| truths[lit.index()] >= 0;
        let later = lits[resume..].iter().position(is_possible).map(|at| resume + at);
        let Some(found) = later.or_else(|| lits[2..resume].iter().position(is_possible).map(|at| 2 + at))
        else {
            self.state.ticks += lits.len() as u64 / 4;
            return Some(first);
        };
        header[RESUME] = Lit(found as u32);
        lits.swap(1, found);
        self.clauses.watches[(!lits[1]).index()].push(Watch::new(Watcher::Clause(place), first));
        None
    }

    fn notify(&mut self, watcher: Watcher, lit: Lit) -> Outcome {
        match watcher {
            Watcher::AtMostOne(group) => {
                let group = &self.groups[group as usize];
                self.state.ticks += group.len() as u64 / 2;
                let mut others = group.iter().filter(|&&other| other != lit);
                others.try_for_each(|&other| imply(&mut self.state, !other, Reason::Lit(lit)))
            }
            Watcher::Edge(id) => self.propagate_edge(id),
            Watcher::Sum(id) => {
                if !std::mem::replace(&mut self.slacks[id as usize].is_queued, true) {
                    self.due_sums.push_back(id);
                }
                Ok(())
            }
            Watcher::Clause(_) | Watcher::Short(_) | Watcher::LearntBinary(_) | Watcher::Value => Ok(()),
        }
    }
}

#[inline(always)]
fn imply(state: &mut State, lit: Lit, reason: Reason) -> Outcome {
    if state.is_true(lit) { Ok(()) } else { state.set(lit, reason) }
}

/// Of a clause, `cause` has made one literal false, and `second` is not true.
#[inline(always)]
fn revisit_short(state: &mut State, cause: Lit, second: Lit, third: Lit) -> Outcome {
    if state.is_false(third) {
        state.set(second, Reason::Lits(cause, !third))
    } else if state.is_false(second) {
        imply(state, third, Reason::Lits(cause, !second))
    } else {
        Ok(())
    }
}
