//! Turning a reason into atoms.

use super::Engine;
use crate::state::{Position, Reason};
use crate::terms::Atom;
use dml_model::LARGEST;

impl Engine {
    /// Appends atoms that held before `position`, and that imply `atom`.
    pub(crate) fn explain(&mut self, atom: Atom, reason: Reason, position: Position, atoms: &mut Vec<Atom>) {
        let (state, first) = (&self.state, atoms.len());
        let mut looked_at = 0;
        match reason {
            Reason::Given => {}
            Reason::Lit(lit) => atoms.push(state.atom(lit)),
            Reason::Lits(first, second) => atoms.extend([state.atom(first), state.atom(second)]),
            Reason::Bound { side, bound } => atoms.push(side.at_least(bound.into())),
            Reason::Fixed { side, value } => {
                atoms.extend([side.at_least(value.into()), side.at_most(value.into())])
            }
            Reason::Skip => self
                .channel_of(atom.side)
                .into_iter()
                .for_each(|channel| channel.explain_skip(state, atom, position, atoms)),
            Reason::Clause(place) => {
                atoms.extend(self.clauses.lits(place)[1..].iter().map(|&lit| state.atom(!lit)))
            }
            Reason::Edge(id) => {
                let edge = &self.edges[id as usize];
                atoms.extend([edge.from.at_least(atom.bound - edge.gap), state.atom(edge.guard)]);
            }
            Reason::BrokenEdge(id) => atoms.extend(self.edges[id as usize].explain_break(state, position)),
            Reason::Term { sum, term } => {
                let sum = &self.sums[sum as usize];
                sum.explain(state, Some((term, (!atom).bound)), position, &mut self.factors, atoms);
                atoms.push(state.atom(sum.guard));
                looked_at = sum.terms.len();
            }
            Reason::BrokenSum(sum) => {
                let sum = &self.sums[sum as usize];
                sum.explain(state, None, position, &mut self.factors, atoms);
                looked_at = sum.terms.len();
            }
            Reason::Stored { place, .. } => atoms.extend_from_slice(state.stored_at(place)),
            Reason::Lazy { propagator, hint } => {
                self.slots[propagator as usize].propagator.explain(state, atom, hint, position, atoms);
            }
        }
        self.state.ticks += (2 + looked_at + atoms.len() - first) as u64;
        if self.checker.is_some() {
            self.check_reason(atom, reason, position, atoms, first);
        }
    }

    /// Appends the true atoms that cannot hold together, after a conflict.
    pub(crate) fn explain_conflict(&mut self, atoms: &mut Vec<Atom>) {
        let (refused, reason) = self.state.refused;
        let high = self.state.high(refused.side);
        // Only a reason that is worked out now gains from a weaker claim. Otherwise the other bound takes the gain.
        let claim = match reason {
            Reason::Edge(_) | Reason::Lazy { .. } => refused.side.at_least(high.min(LARGEST) + 1),
            _ => refused,
        };
        self.explain(claim, reason, self.state.now(), atoms);
        atoms.extend(Some(!claim).filter(|&opposite| self.state.holds(opposite)));
    }

    /// About how many atoms it takes to explain this.
    pub(crate) fn length_of(&self, reason: Reason) -> usize {
        const TYPICAL_LAZY_LENGTH: usize = 16;
        match reason {
            Reason::Given => usize::MAX,
            Reason::Lit(_)
            | Reason::Lits(..)
            | Reason::Bound { .. }
            | Reason::Fixed { .. }
            | Reason::Edge(_)
            | Reason::BrokenEdge(_) => 2,
            Reason::Clause(place) => self.clauses.lits(place).len(),
            Reason::Term { sum, .. } | Reason::BrokenSum(sum) => self.sums[sum as usize].terms.len(),
            Reason::Stored { place, .. } => self.state.stored_at(place).len(),
            Reason::Skip | Reason::Lazy { .. } => TYPICAL_LAZY_LENGTH,
        }
    }
}
