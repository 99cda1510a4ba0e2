//! Decisions that lead to the optimum of the program, chosen by reliability branching: Achterberg, Koch and
//! Martin, *Branching rules revisited* (2005).

use super::program::COST_ROW;
use super::relaxed::{Relaxed, TOLERANCE, WORK_PER_TICK, is_within};
use crate::state::State;
use crate::terms::{Atom, Side};
use dml_model::LARGEST;
use dml_simplex::Outcome;

/// A column's rises in cost are trusted after so many trials.
const RELIABLE: f64 = 4.0;
const TRIALS_PER_DECISION: usize = 6;
const WORK_PER_TRIAL: u64 = 100_000;
/// A side without a rise must not hide the rise of the other.
const LEAST_RISE: f64 = 1e-6;

/// How much the cost rose for each unit that a column was pushed down, and up.
#[derive(Clone, Copy, Default)]
struct History {
    rises: [f64; 2],
    trials: f64,
}

#[derive(Default)]
pub(super) struct Branching {
    histories: Vec<History>,
    overall: History,
}

/// How far a value is from the whole numbers below and above it.
fn distances(value: f64) -> [f64; 2] {
    [value - value.floor(), value.ceil() - value]
}

impl History {
    fn note(&mut self, rises: [f64; 2]) {
        self.rises = [0, 1].map(|side| self.rises[side] + rises[side]);
        self.trials += 1.0;
    }

    fn expected(&self, value: f64) -> [f64; 2] {
        [0, 1].map(|side| (self.rises[side] / self.trials.max(1.0)).max(LEAST_RISE) * distances(value)[side])
    }
}

impl Branching {
    pub fn suggest(&mut self, relaxed: &mut Relaxed, state: &mut State) -> Option<Atom> {
        let point = relaxed.point.clone()?;
        self.histories.resize(relaxed.hull.len(), History::default());
        state.ticks += point.len() as u64 / 2;
        let is_fractional = |&(column, side): &(usize, Side)| {
            let (value, [lower, upper]) = (point[column], relaxed.bounds[column]);
            let is_inside = lower < value && value < upper && !state.is_fixed(side);
            is_inside && (value - value.round()).abs() > TOLERANCE
        };
        let mut fractional: Vec<(usize, Side)> = relaxed.integers().filter(is_fractional).collect();
        let by_score = |branching: &Branching, a: usize, b: usize| {
            branching.score(b, point[b]).total_cmp(&branching.score(a, point[a]))
        };
        fractional.sort_by(|a, b| by_score(self, a.0, b.0));
        let untried = fractional.iter().filter(|(column, _)| self.histories[*column].trials < RELIABLE);
        let trials = if relaxed.loaded.program.rows[COST_ROW].is_empty() { 0 } else { TRIALS_PER_DECISION };
        for (column, _) in Vec::from_iter(untried.take(trials).copied()) {
            self.try_both_sides(relaxed, state, column, &point);
        }
        let Some((column, side)) = fractional.into_iter().min_by(|a, b| by_score(self, a.0, b.0)) else {
            return settle(relaxed, state, &point);
        };
        let ([down, up], below) = (distances(point[column]), point[column].floor() as i64);
        Some(if down < up { side.at_most(below) } else { side.at_least(below + 1) })
    }

    fn score(&self, column: usize, value: f64) -> f64 {
        let own = Some(&self.histories[column]).filter(|history| history.trials > 0.0);
        own.unwrap_or(&self.overall).expected(value).iter().product()
    }

    fn try_both_sides(&mut self, relaxed: &mut Relaxed, state: &mut State, column: usize, point: &[f64]) {
        let (value, [lower, upper]) = (point[column], relaxed.bounds[column]);
        let (cost, limit) = (point[relaxed.loaded.program.cost()], relaxed.cost_limit());
        let simplex = &mut relaxed.simplex;
        let (basis, before) = (simplex.basis(), simplex.work());
        let rises = [(lower, value.floor()), (value.ceil(), upper)].map(|(lower, upper)| {
            simplex.set_bounds(column, lower, upper);
            let rise = match simplex.solve(WORK_PER_TRIAL) {
                Outcome::Optimal | Outcome::Paused => simplex.objective().min(limit) - cost,
                Outcome::Infeasible => (limit - cost).min(cost.abs() + 1.0),
                _ => 0.0,
            };
            simplex.set_basis(&basis);
            rise.max(0.0)
        });
        simplex.set_bounds(column, lower, upper);
        state.ticks += (simplex.work() - before) / WORK_PER_TICK;
        let rates = [0, 1].map(|side| rises[side] / distances(value)[side]);
        self.histories[column].note(rates);
        self.overall.note(rates);
    }
}

/// With no fraction left: a step towards fixing the guards and the integers where the point has them.
fn settle(relaxed: &Relaxed, state: &State, point: &[f64]) -> Option<Atom> {
    let guards = &relaxed.loaded.guards;
    let is_broken = |&&(row, bounds): &&(usize, [f64; 2])| {
        let is_open = !state.holds(guards[row]) && !state.holds(!guards[row]);
        is_open && !is_within(point[relaxed.loaded.program.columns + row], bounds)
    };
    if let Some(&(row, _)) = relaxed.guarded.iter().find(is_broken) {
        return Some(!guards[row]);
    }
    let (column, side) = relaxed.integers().find(|&(_, side)| !state.is_fixed(side))?;
    let value = (point[column].round() as i64).clamp(-LARGEST, LARGEST);
    let (low, high) = (state.low(side), state.high(side));
    Some(if value <= low { side.at_most(low) } else { side.at_least(value.min(high)) })
}
