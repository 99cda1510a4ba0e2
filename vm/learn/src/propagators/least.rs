//! The hard half of minima, maxima and indexing: one of some candidates is at most the result.

use crate::check::Assumed;
use crate::propagator::{Priority, Propagator};
use crate::propagators::wide::Row;
use crate::state::{Outcome, Position, State};
use crate::terms::{Atom, Lit, Side, View};

/// The hint of an inference on the result. Any other is the place of the only candidate left.
const ON_RESULT: u32 = u32::MAX;

/// For some candidate the literal is true, and the view is at most `result`.
pub(crate) struct Least {
    candidates: Box<[(Lit, View)]>,
    result: View,
    /// A candidate that allowed the result's lower bound last time, and another that was possible.
    supports: [usize; 2],
}

impl Least {
    /// There is at least one candidate.
    pub fn new(candidates: Vec<(Lit, View)>, result: View) -> Least {
        Least { candidates: candidates.into(), result, supports: [0; 2] }
    }

    pub fn sides(&self, state: &State) -> Vec<Side> {
        let of_candidate = |&(lit, view): &(Lit, View)| [state.atom(!lit).side, view.side];
        self.candidates.iter().flat_map(of_candidate).chain([-self.result.side]).collect()
    }

    #[inline]
    fn reaches(&self, state: &State, at: usize, bound: i64) -> bool {
        let (lit, view) = self.candidates[at];
        !state.is_false(lit) && state.min(view) <= bound
    }

    /// Why no candidate, but for one, could be less than `bound`.
    fn explain_others(
        &self,
        state: &State,
        except: u32,
        bound: i64,
        position: Position,
        reason: &mut Vec<Atom>,
    ) {
        for (_, &(lit, view)) in (0..).zip(&self.candidates).filter(|candidate| candidate.0 != except) {
            let is_large = view.at_least(bound);
            if state.root_low(is_large.side) < is_large.bound {
                reason.push(if state.was_true(!lit, position) { state.atom(!lit) } else { is_large });
            }
        }
    }
}

impl Propagator for Least {
    fn name(&self) -> &'static str {
        "least"
    }

    fn priority(&self) -> Priority {
        Priority::Cheap
    }

    fn propagate(&mut self, state: &mut State, _: &[u32]) -> Outcome {
        let (low, high) = (state.min(self.result), state.max(self.result));
        let [first, second] = self.supports;
        if first != second && self.reaches(state, first, low) && self.reaches(state, second, high) {
            return Ok(());
        }
        // A candidate that is chosen ties itself to the result by other constraints.
        if self.candidates[first].0 != Lit::TRUE && state.is_true(self.candidates[first].0) {
            return Ok(());
        }
        state.ticks += self.candidates.len() as u64;
        let mut least = [(high + 1, usize::MAX); 2];
        for (at, &(lit, view)) in self.candidates.iter().enumerate() {
            if !state.is_false(lit) && state.min(view) < least[1].0 {
                least[1] = (state.min(view), at);
                if least[1].0 < least[0].0 {
                    least.swap(0, 1);
                }
                if least[1].0 <= low {
                    break;
                }
            }
        }
        let [(bound, first), (_, second)] = least;
        state.infer_lazily(self.result.at_least(bound), ON_RESULT)?;
        if second != usize::MAX {
            self.supports = [first, second];
            return Ok(());
        }
        self.supports = [first; 2];
        match self.candidates[first] {
            (Lit::TRUE, view) => state.infer_lazily(view.at_most(high), first as u32),
            _ => Ok(()),
        }
    }

    fn explain(&self, state: &State, atom: Atom, hint: u32, position: Position, reason: &mut Vec<Atom>) {
        if hint == ON_RESULT {
            return self.explain_others(state, hint, self.result.image(atom.bound - 1) + 1, position, reason);
        }
        let high = state.max_before(self.result, position);
        reason.push(self.result.at_most(high));
        self.explain_others(state, hint, high + 1, position, reason);
    }

    fn refutes(&self, assumed: &Assumed) -> bool {
        self.candidates
            .iter()
            .all(|&(lit, view)| assumed.is_false(lit) || assumed.min(view) > assumed.max(self.result))
    }

    fn row(&self, state: &State, _: Side) -> Option<Row> {
        let high = state.max(self.result);
        let mut possible = (0..self.candidates.len()).filter(|&at| self.reaches(state, at, high));
        let only = possible.next().filter(|_| possible.next().is_none())?;
        let mut guards = vec![self.result.at_most(high)];
        self.explain_others(state, only as u32, high + 1, state.now(), &mut guards);
        let view = self.candidates[only].1;
        let terms = vec![(view.scale.into(), view.side), (self.result.scale.into(), -self.result.side)];
        Some(Row::new(terms, (self.result.offset - view.offset).into(), guards))
    }
}
