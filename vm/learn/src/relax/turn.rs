//! One turn of the relaxation: solve, infer, and tighten.

use super::rounds::Next;
use super::{Relaxation, Solved, Status};
use crate::state::{Outcome, State};

/// A turn gives the simplex about so many units, so that slices of the search end on time.
const TURN_WORK: u64 = 1_000_000;
/// Below the root, the search decides without the simplex after so many turns that gave no answer.
const MOST_PAUSED_TURNS: u64 = 64;
/// Each kind of cut gets so many units in a round, and so many for each coefficient in the pool.
const ROUND_WORK: (u64, u64) = (500_000, 30);
/// Below the root, the pool is searched once the simplex has spent so many units for each of its coefficients.
const SEARCH_PRICE: u64 = 8;
/// Below the root, slack rows are reviewed after so many solves.
const REVIEW_PERIOD: u64 = 16;
/// The cost must be above what is allowed by this much, absolutely and relatively, before a proof is tried.
const MARGIN: (f64, f64) = (1e-4, 1e-10);

impl Relaxation {
    pub(super) fn take_turn(&mut self, state: &mut State) -> Outcome {
        let is_root = state.level() == 0;
        let is_within = self.mirror.update(state, &mut self.lp);
        let allowed =
            self.goal.as_ref().map_or(f64::INFINITY, |goal| goal.cost_up_to(state.max(goal.view)) as f64);
        if self.status == Status::Optimal && is_within && allowed == self.allowed_cost {
            return Ok(());
        }
        if !is_root {
            self.rounds.interrupt(self.lp.spent());
        }
        self.allowed_cost = allowed;
        self.lp.simplex.set_cut_off(allowed + MARGIN.0 + MARGIN.1 * allowed.abs());
        let solved = self.lp.solve(TURN_WORK);
        self.paused_turns = if solved == Solved::Paused && !is_root { self.paused_turns + 1 } else { 0 };
        let goes_on = solved == Solved::Paused && !(self.paused_turns + 1).is_multiple_of(MOST_PAUSED_TURNS);
        self.status = if goes_on { Status::Unsolved } else { Status::Lost };
        match solved {
            Solved::Optimal => self.use_optimum(state),
            Solved::Paused if is_root => self.bound_cost(state),
            Solved::CutOff => {
                self.guide.note_refutation(allowed);
                self.bound_cost(state)
            }
            Solved::Infeasible => {
                self.guide.note_refutation(allowed);
                let sum = self.prover.derive(&self.lp, &[], self.lp.simplex.farkas());
                sum.map_or(Ok(()), |sum| self.prover.apply(state, &self.mirror.links, None, sum))
            }
            Solved::Paused | Solved::Unbounded | Solved::Unstable => Ok(()),
        }
    }

    fn use_optimum(&mut self, state: &mut State) -> Outcome {
        let is_root = state.level() == 0;
        let bound = self.lp.simplex.objective();
        let is_integral = !self.guide.list_fractions(&mut self.lp, &self.mirror.links);
        let is_search_due = self.lp.simplex.work() > self.searched_at + SEARCH_PRICE * self.lp.pool_size();
        if is_root || self.can_narrow(self.allowed_cost - bound) {
            self.bound_cost(state)?;
        }
        if is_root && let Some(goal) = &mut self.goal {
            goal.root_bound = goal.root_bound.max((bound - MARGIN.0).ceil());
        }
        self.status = Status::Unsolved;
        if is_root || is_integral || is_search_due {
            self.searched_at = self.lp.simplex.work();
            if self.lp.activate_violated() {
                return Ok(());
            }
        }
        self.guide.note_optimum(bound);
        self.report.solves += 1;
        self.budget.note_optimum(is_root);
        let work = ROUND_WORK.0 + ROUND_WORK.1 * self.lp.pool_size();
        let next = if is_root {
            self.rounds.next(self.lp.spent(), bound, self.allowed_cost + 1.0 - bound)
        } else {
            Next::Wait
        };
        if let Next::TidyUp { has_gained } = next
            && (!has_gained || self.lp.is_burdened())
        {
            self.lp.drop_idle_cuts();
            return Ok(());
        } else if next == Next::Separate {
            if self.separator.separate(&mut self.lp, work) > 0 {
                self.lp.review();
                self.lp.trim_pool();
                return Ok(());
            }
            self.rounds.rest(self.lp.spent());
        } else if (is_integral || is_search_due) && self.separator.separate_tours(&mut self.lp, work) > 0 {
            return Ok(());
        } else if self.report.solves.is_multiple_of(REVIEW_PERIOD) {
            self.lp.review();
        }
        self.status = Status::Optimal;
        Ok(())
    }

    /// Whether some reduced cost would narrow its column within this gap.
    fn can_narrow(&mut self, gap: f64) -> bool {
        let simplex = &self.lp.simplex;
        self.lp.work += self.lp.columns.len() as u64;
        (0..self.lp.columns.len()).any(|column| {
            let (lower, upper) = simplex.bounds(column);
            lower < upper && simplex.reduced_cost(column).abs() * (upper - lower) > gap
        })
    }

    /// Draws what follows from the present duals, which need not be optimal.
    fn bound_cost(&mut self, state: &mut State) -> Outcome {
        let Some(goal) = &self.goal else { return Ok(()) };
        let duals = self.lp.duals();
        self.lp.work += 3 * self.lp.simplex.row_count() as u64;
        let sum = self.prover.derive(&self.lp, &goal.terms, &duals);
        sum.map_or(Ok(()), |sum| self.prover.apply(state, &self.mirror.links, Some(goal), sum))
    }
}
