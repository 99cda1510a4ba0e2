//! Probing: trying, at the root, each of some cases of which one must hold. A case that fails is learnt, and so is what
//! all of them imply. The cases are a Boolean's two values, the values of a variable, or the literals of a clause.

use super::Search;
use crate::engine::Progress;
use crate::terms::{Atom, Side};

/// More cases than this seldom have anything in common.
const MOST_CASES: usize = 32;
/// A round takes only so many clauses, and gives up on more than two cases after so many probes in a row without a gain.
const MOST_CLAUSES: usize = 50_000;
const PATIENCE: usize = 1000;
/// Another round follows if at least one probe in so many has shown something.
const PROBES_PER_GAIN: usize = 100;

/// How far the present round has come.
#[derive(Default)]
pub(super) struct Probing {
    /// The next variable to probe.
    var: usize,
    /// The clauses that are left, once the variables are done. They are copies, since the stored ones move.
    clauses: Option<Vec<Box<[Atom]>>>,
    probes: usize,
    gains: usize,
    /// The probes of more than two cases since the last gain.
    fruitless: usize,
}

impl Probing {
    fn note_gain(&mut self) {
        self.gains += 1;
        self.fruitless = 0;
    }
}

impl Search {
    /// Goes on from where it stopped last, and tells whether it ended a round that showed too little for another.
    pub fn probe(&mut self, deadline: u64) -> bool {
        self.go_to_root();
        while self.engine.state.ticks <= deadline && self.settle(deadline) {
            if let Some(cases) = self.next_cases() {
                self.probe_cases(&cases, deadline);
                continue;
            }
            let Probing { probes, gains, .. } = std::mem::take(&mut self.probing);
            if gains == 0 || gains * PROBES_PER_GAIN < probes {
                return true;
            }
        }
        self.is_refuted
    }

    /// None at the end of the round.
    fn next_cases(&mut self) -> Option<Vec<Atom>> {
        if self.probing.clauses.is_none() && self.probing.var < self.engine.state.var_count() {
            self.probing.var += 1;
            return Some(self.values_of(Side::of_var(self.probing.var - 1)));
        }
        if self.probing.clauses.is_none() {
            self.probing.clauses = Some(self.short_clauses_of_model());
        }
        self.probing.clauses.as_mut()?.pop().map(Vec::from)
    }

    /// Empty unless each of the variable's few values has an atom.
    fn values_of(&mut self, side: Side) -> Vec<Atom> {
        let state = &self.engine.state;
        let (low, high) = (state.low(side), state.high(side));
        if high == low + 1 && !self.is_switch(side) {
            return vec![side.at_most(low), side.at_least(high)];
        }
        let equals = self.encodings.equals(side);
        let is_possible = |&&(value, _): &&(i64, _)| self.encodings.contains(state, side, value);
        let cases: Vec<Atom> = equals.iter().filter(is_possible).map(|&(_, lit)| state.atom(lit)).collect();
        let mut ticks = equals.len() as u64;
        let is_complete = cases.len() as u64 == self.encodings.size(state, side, &mut ticks);
        self.engine.state.ticks += ticks;
        if is_complete { cases } else { Vec::new() }
    }

    /// A clause of two needs no probe, since its Booleans have had theirs.
    fn short_clauses_of_model(&mut self) -> Vec<Box<[Atom]>> {
        let (state, clauses) = (&self.engine.state, &self.engine.clauses);
        let stated = clauses.places(0).filter(|&place| !clauses.merit(place).is_learnt());
        let short =
            stated.map(|place| clauses.lits(place)).filter(|lits| (3..=MOST_CASES).contains(&lits.len()));
        let copies =
            short.take(MOST_CLAUSES).map(|lits| lits.iter().map(|&lit| state.atom(lit)).collect()).collect();
        self.engine.state.ticks += clauses.words.len() as u64;
        copies
    }

    fn probe_cases(&mut self, cases: &[Atom], deadline: u64) {
        self.engine.state.ticks += 1 + cases.len() as u64;
        let state = &self.engine.state;
        let open: Vec<Atom> = cases.iter().copied().filter(|&case| !state.holds(!case)).collect();
        let most = if self.probing.fruitless < PATIENCE { MOST_CASES } else { 2 };
        if !(2..=most).contains(&open.len()) || open.iter().any(|&case| state.holds(case)) {
            return;
        }
        self.probing.probes += 1;
        self.probing.fruitless += usize::from(open.len() > 2);
        let Some(common) = self.implied_by_all(&open, deadline) else { return };
        if !common.is_empty() {
            self.probing.note_gain();
        }
        self.is_refuted |= common.into_iter().try_for_each(|atom| self.engine.add_fact(atom)).is_err();
    }

    /// What is new and follows from every case. None if a case did not reach a fixpoint.
    fn implied_by_all(&mut self, cases: &[Atom], deadline: u64) -> Option<Vec<Atom>> {
        let mut common: Vec<Atom> = Vec::new();
        for (place, &case) in cases.iter().enumerate() {
            self.try_out(case, deadline)?;
            let state = &self.engine.state;
            if place == 0 {
                let entries = &state.trail[state.end_of_level(0)..];
                common.extend(entries.iter().map(|entry| entry.side.at_least(entry.bound)));
            }
            common.iter_mut().for_each(|atom| atom.bound = atom.bound.min(state.low(atom.side)));
            self.engine.backtrack(0);
            common.retain(|&atom| !self.engine.state.holds(atom));
            // A Boolean's second value is still worth trying, since it may fail.
            if common.is_empty() && place > 0 {
                break;
            }
        }
        Some(common)
    }

    /// Decides the atom, and propagates. Unless that reaches a fixpoint, the search is back at the root.
    fn try_out(&mut self, atom: Atom, deadline: u64) -> Option<()> {
        self.engine.decide(atom);
        let outcome = self.engine.propagate(deadline);
        if outcome.is_err() {
            self.probing.note_gain();
            self.learn();
        }
        if outcome != Ok(Progress::Fixpoint) {
            self.engine.backtrack(0);
        }
        (outcome == Ok(Progress::Fixpoint)).then_some(())
    }
}
