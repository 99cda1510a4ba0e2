//! The propagator of the mixed rows. It explains by the bounds of integers and by guards.

use super::RealSolution;
use super::branching::Branching;
use super::exact::{Contradiction, Exact, Feasibility};
use super::interval::{Inequality, Weighted, combine};
use super::number::{Point, Range, Rational, rounded};
use super::program::COST_ROW;
use super::relaxed::Relaxed;
use crate::check::Assumed;
use crate::propagator::{Priority, Propagator};
use crate::state::{Outcome, Position, State};
use crate::terms::{Atom, Side};
use dml_model::LARGEST;
use dml_simplex::Outcome as Solved;

/// While integers are open, the simplex in floats may pause after so much work, and the exact one give up after
/// so many steps. Afterwards the exact one must finish what the other leaves.
const WORK_WHILE_OPEN: u64 = 5_000_000;
const STEPS_WHILE_OPEN: u64 = 20;
const WORK_WHEN_FIXED: u64 = 10_000_000_000;
/// A cost this near to its limit, relatively, may be equal to it.
const TIE: f64 = 1e-9;
/// More than the relative error of the few operations on floats that follow a proof.
const MARGIN: f64 = 1e-9;
const TICKS_PER_FRACTION: u64 = 40;

pub(super) struct MixedRows {
    pub relaxed: Relaxed,
    branching: Branching,
    /// The reasons of the bounds that were inferred, each with its level.
    reasons: Vec<(u32, Vec<Atom>)>,
    /// For the latest values of all integers: the best reals, and the exact value of the cost row.
    pub solution: Option<(RealSolution, Option<Point>)>,
    /// No solution within the limit has a lower cost row.
    pub least_cost: Option<Rational>,
    /// The cost in floats at which `least_cost` was last proved.
    proved_at: f64,
}

impl MixedRows {
    pub fn new(relaxed: Relaxed) -> MixedRows {
        let (branching, reasons, solution, least_cost) = Default::default();
        MixedRows { relaxed, branching, reasons, solution, least_cost, proved_at: f64::NEG_INFINITY }
    }

    /// The sides whose bounds it has to hear of.
    pub fn sides(&self) -> Vec<Side> {
        let guards = self.relaxed.loaded.guards.iter().map(|guard| guard.side);
        self.relaxed.integers().flat_map(|(_, side)| [side, -side]).chain(guards).collect()
    }

    /// What the multipliers of the simplex prove, if floats are enough.
    fn inequality(&self, outcome: Solved) -> Option<Inequality> {
        let Relaxed { loaded, simplex, bounds, hull, .. } = &self.relaxed;
        let multipliers: Vec<(usize, f64)> = match outcome {
            Solved::Infeasible => simplex.farkas().iter().map(|&(row, by)| (row as usize, by)).collect(),
            Solved::Optimal if loaded.cost_offset.is_none() || self.relaxed.cost_limit().is_finite() => {
                let dual = |row| (row, if row == COST_ROW { -1.0 } else { simplex.dual(row) });
                (0..simplex.row_count()).map(dual).collect()
            }
            _ => return None,
        };
        combine(&loaded.program, multipliers.into_iter(), bounds, hull)
    }

    /// The bounds and guards that an inequality rests on. Bounds are loosened by up to `spare` in all.
    fn reason(&self, state: &State, inequality: &Inequality, mut spare: f64) -> Vec<Atom> {
        let guards = inequality.rows.iter().map(|&row| self.relaxed.loaded.guards[row]);
        let mut reason: Vec<Atom> = guards.filter(|&atom| atom != Atom::TRUE).collect();
        let moved = |term: &Weighted| {
            let side = self.side(term)?;
            let moved = state.low(side) - state.root_low(side);
            (moved > 0).then_some((moved as f64 * term.most, term.most, side))
        };
        let mut bounds: Vec<(f64, f64, Side)> = inequality.terms.iter().filter_map(moved).collect();
        bounds.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (gain, weight, side) in bounds {
            if gain < spare {
                spare -= gain * (1.0 + MARGIN);
                continue;
            }
            let steps = (spare / weight * (1.0 - MARGIN)).floor().max(0.0);
            spare -= steps * weight * (1.0 + MARGIN);
            reason.push(side.at_least(state.low(side) - steps as i64));
        }
        reason
    }

    /// The side whose lower bound a term of an integer uses.
    fn side(&self, term: &Weighted) -> Option<Side> {
        self.relaxed.side(term.column).map(|side| if term.is_positive { side } else { -side })
    }

    /// Fails if the inequality cannot hold, and otherwise keeps each integer within what the slack allows.
    fn enforce(&mut self, state: &mut State, inequality: &Inequality) -> Outcome {
        state.ticks += inequality.terms.len() as u64;
        if inequality.slack < 0.0 {
            return state.fail(&self.reason(state, inequality, -inequality.slack * (1.0 - MARGIN)));
        }
        let limit = |term: &Weighted| {
            let (side, reach) = (self.side(term)?, inequality.slack / term.least * (1.0 + MARGIN));
            let is_modest = reach + (state.low(side) as f64).abs() < LARGEST as f64;
            is_modest.then(|| side.at_most(state.low(side) + reach as i64)).filter(|&atom| !state.holds(atom))
        };
        let limits: Vec<Atom> = inequality.terms.iter().filter_map(limit).collect();
        if !limits.is_empty() {
            self.reasons.push((state.level(), self.reason(state, inequality, 0.0)));
        }
        limits.into_iter().try_for_each(|atom| state.infer_lazily(atom, self.reasons.len() as u32 - 1))
    }

    fn fail_by(&self, state: &mut State, contradiction: &Contradiction) -> Outcome {
        let mut inequality = Inequality::default();
        for (variable, weight) in &contradiction.weights {
            let (is_positive, size) = (*weight > Rational::ZERO, rounded(weight).abs().next_up());
            match variable.checked_sub(self.relaxed.loaded.program.columns) {
                Some(row) => inequality.rows.push(row),
                None => {
                    inequality.terms.push(Weighted { column: *variable, is_positive, least: 0.0, most: size })
                }
            }
        }
        let spare = rounded(&contradiction.excess.real).min(f64::MAX) * (1.0 - MARGIN);
        state.fail(&self.reason(state, &inequality, spare))
    }

    /// Decides in fractions. With all integers fixed, it also finds the best reals for them.
    fn decide_exactly(&mut self, state: &mut State, outcome: Solved, is_fixed: bool) -> Outcome {
        let Relaxed { loaded, simplex, .. } = &self.relaxed;
        let ranges = self.relaxed.ranges(&self.relaxed.loaded.program.ranges, |side| state.low(side));
        let mut exact = Exact::warm(&loaded.program, &ranges, simplex, outcome);
        let feasibility = exact.make_feasible(if is_fixed { u64::MAX } else { STEPS_WHILE_OPEN });
        let is_bounding = state.level() == 0 && loaded.cost_offset.is_some();
        if let (Feasibility::Feasible, true) = (&feasibility, is_fixed || is_bounding) {
            let least = exact.minimise();
            if is_bounding {
                self.least_cost = least.as_ref().map(|least| least.real.clone());
            }
            if is_fixed {
                let solution =
                    self.without_noise(state, outcome).unwrap_or_else(|| self.read(&exact, least.as_ref()));
                self.solution = Some((solution, least));
            }
        }
        state.ticks += exact.work * TICKS_PER_FRACTION;
        match feasibility {
            Feasibility::Infeasible(contradiction) => self.fail_by(state, &contradiction),
            _ => Ok(()),
        }
    }

    /// The best reals for the constants as they were given, if that makes a difference and there are any.
    fn without_noise(&self, state: &State, outcome: Solved) -> Option<RealSolution> {
        let Relaxed { loaded, simplex, .. } = &self.relaxed;
        let ranges = self.relaxed.ranges(loaded.given_ranges.as_ref()?, |side| state.low(side));
        if ranges.iter().any(Range::is_empty) {
            return None;
        }
        let mut exact = Exact::warm(&loaded.program, &ranges, simplex, outcome);
        let Feasibility::Feasible = exact.make_feasible(u64::MAX) else { return None };
        let least = exact.minimise();
        Some(self.read(&exact, least.as_ref()))
    }

    fn read(&self, exact: &Exact, least: Option<&Point>) -> RealSolution {
        let (loaded, values) = (&self.relaxed.loaded, exact.concrete_values());
        let cost = |row: &Rational| rounded(&(row + loaded.cost_offset.clone().unwrap_or_default()));
        RealSolution {
            values: values[..loaded.reals].iter().map(rounded).collect(),
            cost: cost(&values[loaded.program.cost()]),
            infimum: least.map_or(f64::NEG_INFINITY, |least| cost(&least.real)),
            is_attained: least.is_some_and(|least| least.delta.is_zero()),
        }
    }

    /// Whether the floats say that there is no solution, or that the bound at the root has risen.
    fn has_news(&mut self, state: &State, outcome: Solved) -> bool {
        if outcome != Solved::Optimal || self.relaxed.loaded.cost_offset.is_none() {
            return outcome == Solved::Infeasible;
        }
        let cost = self.relaxed.simplex.objective();
        let tie = TIE * (1.0 + cost.abs());
        let has_risen = state.level() == 0 && cost > self.proved_at + tie;
        if has_risen {
            self.proved_at = cost;
        }
        has_risen || cost + tie >= self.relaxed.cost_limit()
    }
}

impl Propagator for MixedRows {
    fn name(&self) -> &'static str {
        "mixed rows"
    }

    fn priority(&self) -> Priority {
        Priority::Last
    }

    fn propagate(&mut self, state: &mut State, _: &[u32]) -> Outcome {
        if state.level() == 0 {
            self.relaxed.narrow_hull(state);
        }
        self.relaxed.follow(state);
        state.ticks += self.relaxed.loaded.integers.len() as u64;
        let is_fixed = self.relaxed.integers().all(|(_, side)| state.is_fixed(side));
        if self.relaxed.point.is_some() && !is_fixed {
            return Ok(());
        }
        let outcome = self.relaxed.solve(state, if is_fixed { WORK_WHEN_FIXED } else { WORK_WHILE_OPEN });
        let result = self.inequality(outcome).map_or(Ok(()), |inequality| self.enforce(state, &inequality));
        let result = result.and_then(|()| match is_fixed || self.has_news(state, outcome) {
            true => self.decide_exactly(state, outcome, is_fixed),
            false => Ok(()),
        });
        result.inspect_err(|_| self.relaxed.point = None)
    }

    fn explain(&self, _: &State, atom: Atom, hint: u32, _: Position, reason: &mut Vec<Atom>) {
        // What the atom's negation implies need not be said.
        let is_needed = |other: &&Atom| other.side != -atom.side || other.bound > (!atom).bound;
        reason.extend(self.reasons[hint as usize].1.iter().filter(is_needed));
    }

    fn refutes(&self, assumed: &Assumed) -> bool {
        let ranges = self.relaxed.ranges(&self.relaxed.loaded.program.ranges, |side| assumed.low(side));
        let feasibility = Exact::cold(&self.relaxed.loaded.program, &ranges).make_feasible(u64::MAX);
        matches!(feasibility, Feasibility::Infeasible(_))
    }

    fn keeps_history(&self) -> bool {
        true
    }

    fn backtracked(&mut self, state: &State) {
        while self.reasons.pop_if(|reason| reason.0 > state.level()).is_some() {}
    }

    fn guides(&self) -> bool {
        true
    }

    fn suggest(&mut self, state: &mut State) -> Option<Atom> {
        self.relaxed.follow(state);
        if self.relaxed.point.is_none() {
            self.relaxed.solve(state, WORK_WHILE_OPEN);
        }
        self.branching
            .suggest(&mut self.relaxed, state)
            .filter(|&atom| !state.holds(atom) && !state.holds(!atom))
    }
}
