//! The loop of a solve: its phases, and the perturbation of costs that keeps it from stalling.

use crate::iterate::Step;
use crate::{DUAL_TOLERANCE, Outcome, Place, Simplex};

/// The costs are perturbed after this many steps in a row that gain nothing.
const PATIENCE: u32 = 12;
const PERTURBATION: f64 = 1e-6;
/// After this many returns to the true costs, an optimum for altered ones is accepted.
const MOST_CLEAN_UPS: u32 = 6;
/// A solve gives up after this many inaccurate steps from fresh factors.
const MOST_FAILURES: u32 = 8;
/// While duals are sought, a free variable has this much room, so that it becomes basic early.
const FREE_RANGE: f64 = 1000.0;
/// The cost is unbounded only if some reduced cost stays wrong by this much.
const UNBOUNDED_TOLERANCE: f64 = 10.0 * DUAL_TOLERANCE;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Phase {
    #[default]
    Optimise,
    /// The bounds are replaced by small boxes. Their optimum has feasible reduced costs, if any basis has.
    FindDuals,
    /// No basis has, so the cost is unbounded if there is any solution. The costs are replaced by zeros.
    FindPoint,
}

impl Simplex {
    /// Goes on until there is an answer, or until about `work` more units have been spent.
    pub fn solve(&mut self, work: u64) -> Outcome {
        let limit = self.work().saturating_add(work);
        let is_stale = self.is_matrix_stale || self.is_factor_stale;
        if !(if is_stale { self.refresh() } else { self.follow_bounds() }) {
            self.mend_reduced_costs();
        }
        let mut failures = 0;
        loop {
            if self.phase == Phase::Optimise && self.objective > self.cut_off * self.cost_scale {
                if self.restore_costs() {
                    continue;
                }
                return Outcome::CutOff;
            }
            if !self.objective.is_finite() || failures > MOST_FAILURES {
                self.drop_basis();
                return Outcome::Unstable;
            }
            if self.stalled_steps >= PATIENCE {
                self.perturb();
            }
            match self.step() {
                Step::Made => {}
                Step::Feasible => match self.end_phase() {
                    Some(outcome) => return outcome,
                    None => continue,
                },
                Step::Blocked if self.phase != Phase::FindDuals && self.is_blocked_for_sure() => {
                    return Outcome::Infeasible;
                }
                Step::Blocked | Step::Inaccurate => {
                    if self.factor.is_fresh() {
                        failures += 1;
                        self.perturb();
                    }
                    self.is_factor_stale = true;
                }
            }
            if self.is_factor_stale && !self.refresh() {
                self.shift_costs();
            }
            if self.work() >= limit {
                return Outcome::Paused;
            }
        }
    }

    /// Whether the pivot row shows infeasibility by itself, without the values, which drift.
    fn is_blocked_for_sure(&self) -> bool {
        const NEGLIGIBLE: f64 = 1e-9;
        let (mut least, mut most) = (0.0, 0.0);
        for (variable, entry) in self.pivot_row.iter().filter(|term| term.1.abs() > NEGLIGIBLE) {
            let [at_lower, at_upper] = self.bounds[variable].map(|bound| bound * entry);
            least += at_lower.min(at_upper);
            most += at_lower.max(at_upper);
        }
        least > NEGLIGIBLE || most < -NEGLIGIBLE || self.factor.is_fresh()
    }

    /// The values are within the bounds of the phase. Returns the answer, or sets up what comes next.
    fn end_phase(&mut self) -> Option<Outcome> {
        if self.phase == Phase::FindPoint {
            return Some(Outcome::Unbounded);
        }
        if self.restore_costs() {
            return None;
        }
        if self.phase == Phase::Optimise {
            return Some(Outcome::Optimal);
        }
        self.ray = (0..self.column_count).map(|column| self.value(column)).collect();
        self.bounds.clone_from(&self.true_bounds);
        self.phase = Phase::Optimise;
        self.recompute();
        if (0..self.places.len()).any(|variable| self.is_misplaced(variable, UNBOUNDED_TOLERANCE)) {
            self.phase = Phase::FindPoint;
            self.costs.fill(0.0);
            self.recompute();
        }
        None
    }

    /// Goes back to the true costs if they were altered, and says whether it did.
    fn restore_costs(&mut self) -> bool {
        if !self.are_costs_altered || self.clean_ups >= MOST_CLEAN_UPS {
            return false;
        }
        self.clean_ups += 1;
        self.costs.clone_from(&self.true_costs);
        self.are_costs_altered = false;
        self.stalled_steps = 0;
        if !self.recompute() {
            self.mend_reduced_costs();
        }
        true
    }

    /// Some reduced cost asks for a bound that is infinite.
    fn mend_reduced_costs(&mut self) {
        if self.phase != Phase::Optimise {
            return self.shift_costs();
        }
        if (0..self.places.len()).any(|variable| self.is_misplaced(variable, UNBOUNDED_TOLERANCE)) {
            self.phase = Phase::FindDuals;
            for bounds in &mut self.bounds {
                *bounds = match bounds.map(f64::is_finite) {
                    [true, true] => [0.0, 0.0],
                    [true, false] => [0.0, 1.0],
                    [false, true] => [-1.0, 0.0],
                    [false, false] => [-FREE_RANGE, FREE_RANGE],
                };
            }
            self.recompute();
        }
    }

    /// Alters costs so that the reduced costs are feasible.
    fn shift_costs(&mut self) {
        for variable in 0..self.places.len() {
            if self.is_misplaced(variable, DUAL_TOLERANCE) {
                self.alter_cost(variable, -self.reduced_costs[variable]);
            }
        }
    }

    fn alter_cost(&mut self, variable: usize, amount: f64) {
        self.costs[variable] += amount;
        self.reduced_costs[variable] += amount;
        self.objective += amount * self.values[variable];
        self.are_costs_altered = true;
    }

    /// Moves the reduced costs that are near zero away from it, by amounts that differ.
    fn perturb(&mut self) {
        const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;
        let size = PERTURBATION / f64::from(1 + self.clean_ups * self.clean_ups);
        for variable in 0..self.places.len() {
            let direction = match self.places[variable] {
                Place::Lower => 1.0,
                Place::Upper => -1.0,
                _ => continue,
            };
            if self.reduced_costs[variable].abs() < size {
                let mixed = (variable as u64 + self.steps).wrapping_mul(GOLDEN);
                let share = ((mixed ^ (mixed >> 29)).wrapping_mul(GOLDEN) >> 40) as f64 / f64::from(1 << 24);
                self.alter_cost(variable, direction * size * (1.0 + share));
            }
        }
        self.work += 3 * self.places.len() as u64;
        self.stalled_steps = 0;
    }

    /// The program is about to change, which the auxiliary phases cannot follow.
    pub(crate) fn note_change(&mut self) {
        self.clean_ups = 0;
        if self.phase != Phase::Optimise {
            self.start_over();
        }
    }

    /// The next solve starts from the current basis and nothing else.
    pub(crate) fn start_over(&mut self) {
        self.phase = Phase::Optimise;
        self.costs.clone_from(&self.true_costs);
        self.bounds.clone_from(&self.true_bounds);
        self.are_costs_altered = false;
        self.clean_ups = 0;
        self.is_factor_stale = true;
    }

    fn drop_basis(&mut self) {
        self.places[..self.column_count].fill(Place::Lower);
        self.places[self.column_count..].fill(Place::Basic);
        self.weights.fill(1.0);
        self.start_over();
    }
}
