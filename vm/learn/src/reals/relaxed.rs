//! The program under the current bounds, solved in floats.

use super::interval::imply_bounds;
use super::load::{Loaded, float_bounds, root_bounds};
use super::number::{Point, Range, Rational};
use super::program::COST_ROW;
use crate::state::State;
use crate::terms::{Atom, Side};
use dml_model::INFINITY;
use dml_simplex::{Outcome, Simplex};

const FREE: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];
/// A value this near to a whole number, or to a bound, counts as being there.
pub(super) const TOLERANCE: f64 = 1e-6;
/// So many of the simplex's units of work take about as long as a tick.
pub(super) const WORK_PER_TICK: u64 = 2;

pub(super) struct Relaxed {
    pub loaded: Loaded,
    pub simplex: Simplex,
    /// For each variable. Those of the reals are their hull.
    pub bounds: Vec<[f64; 2]>,
    /// For each column, bounds that hold whatever is decided.
    pub hull: Vec<[f64; 2]>,
    /// Each row that has a guard, with the bounds that it has under it.
    pub guarded: Vec<(usize, [f64; 2])>,
    /// The latest optimum, for each variable, while it is still one.
    pub point: Option<Vec<f64>>,
}

impl Relaxed {
    pub fn new(loaded: Loaded, state: &State) -> Relaxed {
        let program = &loaded.program;
        let mut ranges = program.ranges.clone();
        let mut guarded = Vec::new();
        for row in (0..loaded.guards.len()).filter(|&row| !state.holds(loaded.guards[row])) {
            guarded.push((row, std::mem::take(&mut ranges[program.columns + row]).rounded()));
        }
        let bounds: Vec<[f64; 2]> = ranges.iter().map(Range::rounded).collect();
        let (simplex, hull) = (program.simplex(&ranges), bounds[..program.columns].to_vec());
        let mut relaxed = Relaxed { loaded, simplex, bounds, hull, guarded, point: None };
        relaxed.narrow_hull(state);
        relaxed
    }

    /// The integer columns, each with its variable.
    pub fn integers(&self) -> impl Iterator<Item = (usize, Side)> + '_ {
        (self.loaded.reals..).zip(self.loaded.integers.iter().copied())
    }

    /// The kernel's variable for a column, unless that is real.
    pub fn side(&self, column: usize) -> Option<Side> {
        self.loaded.integers.get(column.checked_sub(self.loaded.reals)?).copied()
    }

    /// At the root.
    pub fn narrow_hull(&mut self, state: &State) {
        self.follow(state);
        let Loaded { program, reals, integers, .. } = &self.loaded;
        for (hull, &side) in self.hull[*reals..].iter_mut().zip(integers) {
            *hull = root_bounds(state, side);
        }
        imply_bounds(program, &self.bounds[program.columns..], *reals, &mut self.hull);
        self.bounds[..*reals].copy_from_slice(&self.hull[..*reals]);
    }

    /// At the root: the cost row is at most this from now on. The simplex in floats does not hear of it.
    pub fn limit_cost(&mut self, limit: Point, state: &State) {
        let cost = self.loaded.program.cost();
        let range = &mut self.loaded.program.ranges[cost];
        range.narrow(&Rational::ONE, &Range::at_most(limit));
        self.bounds[cost] = range.rounded();
        self.point = None;
        self.narrow_hull(state);
    }

    pub fn cost_limit(&self) -> f64 {
        self.bounds[self.loaded.program.columns + COST_ROW][1]
    }

    /// Takes over the kernel's bounds and guards.
    pub fn follow(&mut self, state: &State) {
        for at in 0..self.loaded.integers.len() {
            let side = self.loaded.integers[at];
            self.set_bounds(self.loaded.reals + at, float_bounds(state.low(side), state.high(side)));
        }
        for at in 0..self.guarded.len() {
            let (row, bounds) = self.guarded[at];
            let is_active = state.holds(self.loaded.guards[row]);
            self.set_bounds(self.loaded.program.columns + row, if is_active { bounds } else { FREE });
        }
    }

    fn set_bounds(&mut self, variable: usize, [lower, upper]: [f64; 2]) {
        let old = std::mem::replace(&mut self.bounds[variable], [lower, upper]);
        if old == [lower, upper] {
            return;
        }
        let is_looser = lower < old[0] || upper > old[1];
        self.point.take_if(|point| is_looser || !is_within(point[variable], [lower, upper]));
        match variable.checked_sub(self.loaded.program.columns) {
            Some(row) => self.simplex.set_row_bounds(row, lower, upper),
            None => self.simplex.set_bounds(variable, lower, upper),
        }
    }

    pub fn solve(&mut self, state: &mut State, work: u64) -> Outcome {
        let before = self.simplex.work();
        let outcome = self.simplex.solve(work);
        state.ticks += (self.simplex.work() - before) / WORK_PER_TICK + self.bounds.len() as u64;
        let values = (0..self.bounds.len()).map(|variable| self.simplex.value(variable));
        self.point = matches!(outcome, Outcome::Optimal | Outcome::Unbounded).then(|| values.collect());
        outcome
    }

    /// The exact range of each variable, given that at the root and the lower bound of each side.
    pub fn ranges(&self, at_root: &[Range], low: impl Fn(Side) -> i64) -> Vec<Range> {
        let Loaded { program, guards, .. } = &self.loaded;
        let mut ranges = at_root.to_vec();
        let end = |bound: i64| (bound.abs() < INFINITY).then(|| Rational::from(bound).into());
        for (column, side) in self.integers() {
            ranges[column] = Range { lower: end(low(side)), upper: end(-low(-side)) };
        }
        for &(row, _) in &self.guarded {
            let Atom { side, bound } = guards[row];
            if low(side) < bound {
                ranges[program.columns + row] = Range::default();
            }
        }
        ranges
    }
}

pub(super) fn is_within(value: f64, [lower, upper]: [f64; 2]) -> bool {
    (lower - TOLERANCE..=upper + TOLERANCE).contains(&value)
}
