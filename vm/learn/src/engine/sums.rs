//! Linear inequalities whose sums fit in 64 bits, and the edges that are their simplest kind.

use crate::state::{Outcome, Position, Reason, State};
use crate::terms::{Atom, Lit, Side};

/// If `guard` is true, `to >= from + gap`.
#[derive(Clone, Copy)]
pub(crate) struct Edge {
    pub from: Side,
    pub to: Side,
    pub gap: i64,
    pub guard: Lit,
    /// Its place among all edges. The same edge seen from its other end is at `id ^ 1`.
    pub id: u32,
}

impl Edge {
    /// `low` is the lower bound of `from`.
    #[inline]
    pub fn propagate(&self, state: &mut State, low: i64) -> Outcome {
        let truth = state.truths[self.guard.index()];
        if truth > 0 {
            state.raise(self.to.at_least(low + self.gap), Reason::Edge(self.id))
        } else if truth == 0 && low + self.gap > state.high(self.to) {
            state.set(!self.guard, Reason::BrokenEdge(self.id))
        } else {
            Ok(())
        }
    }

    /// Why the edge could not hold. The room to spare goes to the end that moved last.
    pub fn explain_break(&self, state: &State, position: Position) -> [Atom; 2] {
        let from = self.from.at_least(state.low_before(self.from, position));
        let to = (-self.to).at_least(state.low_before(-self.to, position));
        let spare = from.bound + self.gap + to.bound - 1;
        let weakened = |atom: Atom| atom.side.at_least(atom.bound - spare);
        if state.position_of(from) > state.position_of(to) {
            [weakened(from), to]
        } else {
            [from, weakened(to)]
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Term {
    /// Positive.
    pub factor: i64,
    pub side: Side,
}

/// If `guard` is true, the terms add up to at most `limit`.
pub(crate) struct Sum {
    /// Each with how far it could move when the sum was made, and in falling order of that.
    pub terms: Box<[(Term, i64)]>,
    pub limit: i64,
    pub guard: Lit,
}

/// The part of a sum that each change of a term touches.
#[derive(Clone, Copy)]
pub(crate) struct Slack {
    /// The limit less the least sum.
    pub left: i64,
    /// With this much left, no term can be pruned.
    pub ample: i64,
    pub guard: Lit,
    pub is_queued: bool,
}

impl Sum {
    pub fn propagate(&self, id: u32, slack: i64, state: &mut State) -> Outcome {
        if slack < 0 {
            return state.set(!self.guard, Reason::BrokenSum(id));
        } else if !state.is_true(self.guard) {
            return Ok(());
        }
        for (term, &(Term { factor, side }, reach)) in (0..).zip(&self.terms) {
            if reach <= slack {
                break;
            }
            state.ticks += 1;
            let low = state.low(side);
            if factor * (state.high(side) - low) > slack {
                let room = if slack < factor { 0 } else { slack / factor };
                state.push(side.at_most(low + room), Reason::Term { sum: id, term });
            }
        }
        Ok(())
    }

    /// Why the sum was too large before `position`, if the term at `supposed.0` were at least `supposed.1`.
    pub fn explain(
        &self,
        state: &State,
        supposed: Option<(u32, i64)>,
        position: Position,
        factors: &mut Vec<i64>,
        reason: &mut Vec<Atom>,
    ) {
        let first = reason.len();
        let mut excess = -self.limit - 1;
        factors.clear();
        for (at, &(Term { factor, side }, _)) in (0..).zip(&self.terms) {
            if let Some((_, low)) = supposed.filter(|supposed| supposed.0 == at) {
                excess += factor * low;
                continue;
            }
            let low = state.low_before(side, position);
            excess += factor * low;
            if low > state.root_low(side) {
                reason.push(side.at_least(low));
                factors.push(factor);
            }
        }
        if excess > 0 {
            weaken(state, &mut reason[first..], factors, excess);
        }
    }
}

/// Lowers the atoms' bounds by at most `excess` in all, where a step of each costs its factor. Dropping an atom
/// shortens the clause, so that comes first, from the small terms at the end.
pub fn weaken(state: &State, atoms: &mut [Atom], factors: &[i64], mut excess: i64) {
    for (atom, &factor) in atoms.iter_mut().zip(factors).rev() {
        let root = state.root_low(atom.side);
        let cost = factor.saturating_mul(atom.bound - root);
        if cost <= excess {
            excess -= cost;
            atom.bound = root;
        }
    }
    for (atom, &factor) in atoms.iter_mut().zip(factors) {
        if factor <= excess && atom.bound > state.root_low(atom.side) {
            atom.bound -= excess / factor;
            excess %= factor;
        }
    }
}
