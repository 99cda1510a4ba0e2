//! Probing: trying each Boolean both ways at the root. A way that fails is learnt, and so is what both ways imply.

use super::Search;
use crate::engine::Progress;
use crate::terms::{Atom, Side};

impl Search {
    /// Goes on from where it stopped last, and tells whether it reached the last variable.
    pub fn probe(&mut self, deadline: u64) -> bool {
        self.go_to_root();
        while self.probed < self.engine.state.var_count() {
            if self.engine.state.ticks > deadline || !self.settle(deadline) {
                return self.is_refuted;
            }
            let side = Side::of_var(self.probed);
            self.probed += 1;
            let (state, low) = (&self.engine.state, self.engine.state.low(side));
            if state.high(side) == low + 1 && !self.is_switch(side) {
                self.probe_both(side.at_most(low), deadline);
            }
        }
        self.probed = 0;
        self.settle(deadline);
        true
    }

    fn probe_both(&mut self, atom: Atom, deadline: u64) {
        if !self.try_out(atom, deadline) {
            return;
        }
        let state = &self.engine.state;
        let entries = &state.trail[state.end_of_level(0)..];
        let mut implied: Vec<Atom> = entries.iter().map(|entry| entry.side.at_least(entry.bound)).collect();
        self.engine.backtrack(0);
        if !self.try_out(!atom, deadline) {
            return;
        }
        implied.iter_mut().for_each(|atom| atom.bound = atom.bound.min(self.engine.state.low(atom.side)));
        self.engine.backtrack(0);
        self.is_refuted |= implied.into_iter().try_for_each(|atom| self.engine.add_fact(atom)).is_err();
    }

    /// Decides the atom, and tells whether that reached a fixpoint. If not, the search is back at the root.
    fn try_out(&mut self, atom: Atom, deadline: u64) -> bool {
        self.engine.decide(atom);
        let outcome = self.engine.propagate(deadline);
        if outcome.is_err() {
            self.learn();
        }
        if outcome != Ok(Progress::Fixpoint) {
            self.engine.backtrack(0);
        }
        outcome == Ok(Progress::Fixpoint)
    }
}
