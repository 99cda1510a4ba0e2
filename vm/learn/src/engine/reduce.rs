//! Deleting clauses, and the literals that only they held, so that a long search stays fast and small.

use super::Engine;
use super::analyse::GOOD_GLUE;
use super::clauses::{Merit, Watcher};
use crate::state::Outcome;
use crate::terms::Lit;

const FIRST_INTERVAL: u64 = 2000;
const INTERVAL_GROWTH: u64 = 100;
const LONGEST_INTERVAL: u64 = 10_000;
/// Clauses of at most this glue are kept for as long as there is room.
const BEST_GLUE: u16 = 2;
/// After a reduction the learnt clauses have at most so many literals, whatever their merit.
const MOST_LITS: usize = 2_000_000;
/// What a clause counts for on top of its literals.
const CLAUSE_OVERHEAD: usize = 16;

#[derive(Default)]
pub(super) struct Schedule {
    reductions: u64,
    /// The count of conflicts at the last one.
    conflicts: u64,
    /// The number of literals after the last disposal.
    live_pairs: usize,
    /// The number of literals decided at the root when the model's own clauses were last simplified.
    decided: usize,
}

impl Engine {
    pub(crate) fn wants_reduction(&self) -> bool {
        let interval = (FIRST_INTERVAL + INTERVAL_GROWTH * self.reduction.reductions).min(LONGEST_INTERVAL);
        self.statistics.conflicts >= self.reduction.conflicts + interval
            || self.statistics.conflicts > self.reduction.conflicts
                && self.clauses.words.len() - self.clauses.learnt_from > 3 * MOST_LITS
    }

    /// At the root's fixpoint: deletes the worse half of the learnt clauses that have not been used lately.
    pub(crate) fn reduce(&mut self) -> Outcome {
        self.reduction.reductions += 1;
        self.reduction.conflicts = self.statistics.conflicts;
        self.forget_root_history();
        let decided = self.state.truths.iter().filter(|&&truth| truth > 0).count();
        let decided = decided - (self.state.pair_count() - self.state.live_pairs());
        let is_thorough = decided > self.reduction.decided + self.state.live_pairs() / 20;
        let from = if is_thorough { 0 } else { self.clauses.learnt_from };
        let kept = self.clauses_to_keep(from);
        self.unwatch_from(from);
        if is_thorough {
            self.reduction.decided = decided;
            self.drop_decided_watches();
        }
        self.rewrite_clauses(from, kept)?;
        if self.state.live_pairs() > self.reduction.live_pairs + self.reduction.live_pairs / 8 {
            self.dispose_of_lits();
        }
        Ok(())
    }

    /// At the root: deletes the clauses from this place on that have `lit`.
    pub(crate) fn delete_clauses_with(&mut self, lit: Lit, from: usize) -> Outcome {
        let clauses = &self.clauses;
        let kept = clauses.places(from).filter(|&place| !clauses.lits(place).contains(&lit)).collect();
        self.unwatch_from(from);
        self.rewrite_clauses(from, kept)
    }

    /// At the root: empties the trail if all of it has been announced.
    pub(crate) fn forget_root_history(&mut self) {
        if self.announced == self.state.trail.len() && self.announced > 0 {
            self.state.forget_history();
            self.announced = 0;
        }
    }

    fn clauses_to_keep(&mut self, from: usize) -> Vec<u32> {
        let clauses = &self.clauses;
        let is_open = |&place: &u32| !clauses.lits(place).iter().any(|&lit| self.state.is_true(lit));
        let (mut learnt, mut kept): (Vec<u32>, Vec<u32>) =
            clauses.places(from).filter(is_open).partition(|&place| clauses.merit(place).is_learnt());
        let is_idle = |place: u32| clauses.merit(place).lives == 0 && clauses.merit(place).glue > BEST_GLUE;
        learnt.sort_by_cached_key(|&place| {
            let glue = clauses.merit(place).glue;
            (is_idle(place), glue.max(GOOD_GLUE), clauses.lits(place).len(), std::cmp::Reverse(place))
        });
        let idle = learnt.iter().filter(|&&place| is_idle(place)).count();
        learnt.truncate(learnt.len() - idle * 3 / 4);
        let mut total = 0;
        kept.extend(learnt.into_iter().take_while(|&place| {
            total += clauses.lits(place).len() + CLAUSE_OVERHEAD;
            total <= MOST_LITS
        }));
        self.state.ticks += (clauses.words.len() - from) as u64;
        kept
    }

    /// Removes the watches of the clauses from this place on.
    fn unwatch_from(&mut self, from: usize) {
        let clauses = &mut self.clauses;
        let watched = clauses.places(from).flat_map(|place| &clauses.lits(place)[..2]);
        let mut lists: Vec<Lit> = watched.map(|&lit| !lit).collect();
        lists.sort_unstable();
        lists.dedup();
        for lit in lists {
            let list = &mut clauses.watches[lit.index()];
            list.retain(|watch| match watch.watcher() {
                Watcher::Clause(place) | Watcher::LearntBinary(place) => (place as usize) < from,
                _ => true,
            });
        }
    }

    fn drop_decided_watches(&mut self) {
        let state = &self.state;
        for list in &mut self.clauses.watches {
            list.retain(|watch| match watch.watcher() {
                Watcher::Value => true,
                Watcher::Short(third) if state.is_true(third) => false,
                _ => !state.is_true(watch.blocker),
            });
            list.shrink_to_fit();
        }
        for listeners in self.listeners.iter_mut().flatten() {
            listeners.sums.retain(|&(id, _)| !state.is_false(self.slacks[id as usize].guard));
        }
        for group in &mut self.groups {
            *group = group.iter().copied().filter(|&lit| !state.is_false(lit)).collect();
        }
    }

    /// Replaces the clauses from this place on by those that are kept, without their false literals.
    fn rewrite_clauses(&mut self, from: usize, kept: Vec<u32>) -> Outcome {
        let mut lits = Vec::new();
        let mut heads = Vec::with_capacity(kept.len());
        for place in kept {
            lits.extend_from_slice(self.clauses.lits(place));
            heads.push((self.clauses.lits(place).len(), self.clauses.merit(place)));
        }
        self.clauses.words.truncate(from);
        if from <= self.clauses.learnt_from {
            (self.clauses.learnt_from, self.clauses.has_learnt) = (from, false);
        }
        let mut rest = &lits[..];
        for (length, merit) in heads {
            let clause = rest.split_off(..length).unwrap_or_default();
            self.add_clause_as(clause, Merit { lives: merit.lives.saturating_sub(1), ..merit })?;
        }
        Ok(())
    }

    fn dispose_of_lits(&mut self) {
        if !self.state.pending.is_empty() {
            return;
        }
        let mut is_used = vec![false; self.state.pair_count()];
        for place in self.clauses.places(self.clauses.learnt_from) {
            self.clauses.lits(place).iter().for_each(|lit| is_used[lit.pair()] = true);
        }
        self.order.grow(self.state.pair_count());
        self.state.dispose_of_lits(&is_used, |pair| {
            self.order.forget(pair);
            self.clauses.watches.iter_mut().skip(2 * pair).take(2).for_each(|list| *list = Vec::new());
        });
        self.reduction.live_pairs = self.state.live_pairs();
    }
}
