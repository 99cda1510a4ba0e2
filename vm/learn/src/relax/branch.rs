//! Decisions from the relaxation's optimum: pseudo-costs, made reliable by trying both sides (Achterberg, Koch
//! and Martin, 2005), and dives.

use super::descents::{Descents, Style};
use super::link::Link;
use super::lp::Lp;
use crate::state::State;
use crate::terms::Atom;
use dml_simplex::Outcome as Solved;

/// A value this near to an integer counts as one.
const INTEGRAL: f64 = 1e-5;
/// A side's pseudo-cost is trusted after so many observations.
const RELIABLE: f64 = 2.0;
const MOST_TRIALS: usize = 8;
/// Trials get this share of the relaxation's work.
const TRIAL_SHARE: f64 = 0.25;
/// A trial gets so many units for each coefficient in the pool.
const TRIAL_WORK: u64 = 60;

/// Between solves, a dive rounds one of this many fractional columns.
const DIVE_PARTS: usize = 16;

/// If the relaxation finds a smaller share of the conflicts, the kernel's activities know better what to decide.
const LEAST_SUCCESS: f64 = 0.5;

/// A mean.
#[derive(Clone, Copy, Default)]
struct Mean {
    total: f64,
    count: f64,
}

impl Mean {
    fn add(&mut self, value: f64) {
        self.total += value;
        self.count += 1.0;
    }

    fn or(self, default: f64) -> f64 {
        if self.count == 0.0 { default } else { self.total / self.count }
    }
}

/// What is known about rounding a column one way.
#[derive(Clone, Copy, Default)]
struct History {
    /// The rise of the cost for each unit of distance.
    gain: Mean,
    failure: Mean,
}

/// A column, rounded up or down.
#[derive(Clone, Copy)]
struct Move {
    column: usize,
    is_up: bool,
    distance: f64,
}

impl Move {
    /// The column is open.
    fn atom(self, lp: &Lp, links: &[Link], state: &State) -> Option<Atom> {
        let (link, below) = (links[self.column], lp.values[self.column].floor() as i64);
        let atom = link.view?.at_least(below.clamp(link.low(state), link.high(state) - 1) + 1);
        Some(if self.is_up { atom } else { !atom })
    }
}

pub struct Guide {
    pub descents: Descents,
    /// For each column, down and up.
    histories: Vec<[History; 2]>,
    overall: History,
    fractional: Vec<usize>,
    /// The columns before this one are fixed, on the way to an integral optimum.
    completed: usize,
    bound: f64,
    /// The latest decision, until its effect is known.
    pending: Option<Move>,
    /// Decisions of a dive to take before the program is solved again, the next one last.
    plan: Vec<Atom>,
    trial_work: u64,
}

impl Guide {
    pub fn new(column_count: usize) -> Guide {
        Guide {
            descents: Descents::default(),
            histories: vec![Default::default(); column_count],
            overall: History::default(),
            fractional: Vec::new(),
            completed: 0,
            bound: 0.0,
            pending: None,
            plan: Vec::new(),
            trial_work: 0,
        }
    }

    /// Takes note of a new optimum, and says whether any column that the kernel knows is fractional in it.
    pub fn list_fractions(&mut self, lp: &mut Lp, links: &[Link]) -> bool {
        let is_fractional = |&column: &usize| {
            let value = lp.values[column];
            value != 0.0 && (value - (value + 0.5).floor()).abs() > INTEGRAL && links[column].view.is_some()
        };
        self.fractional.clear();
        self.fractional.extend((0..links.len()).filter(is_fractional));
        self.completed = 0;
        lp.work += links.len() as u64;
        !self.fractional.is_empty()
    }

    pub fn note_optimum(&mut self, bound: f64) {
        if let Some(step) = self.pending.take() {
            self.observe(step, Some(bound - self.bound), false);
        }
        self.bound = bound;
    }

    /// The latest decision has led to a cost above `allowed`, or to no solution at all.
    pub fn note_refutation(&mut self, allowed: f64) {
        if let Some(step) = self.pending.take() {
            let usual = self.gain(step);
            self.observe(step, Some((allowed - self.bound).min(4.0 * usual)), true);
        }
    }

    /// The search has gone back.
    pub fn note_failure(&mut self) {
        if let Some(step) = self.pending.take() {
            self.observe(step, None, true);
        }
        self.completed = 0;
        self.plan.clear();
        self.descents.note_failure();
    }

    /// Whether a planned decision is still open.
    pub fn has_plan(&mut self, state: &State) -> bool {
        while self.plan.pop_if(|atom| state.holds(*atom) || state.holds(!*atom)).is_some() {}
        !self.plan.is_empty()
    }

    /// Right after `has_plan`.
    pub fn planned(&mut self) -> Option<Atom> {
        self.plan.pop()
    }

    fn observe(&mut self, step: Move, gain: Option<f64>, has_failed: bool) {
        for history in [&mut self.histories[step.column][usize::from(step.is_up)], &mut self.overall] {
            gain.into_iter().for_each(|gain| history.gain.add(gain.max(0.0) / step.distance.max(0.01)));
            history.failure.add(has_failed.into());
        }
    }

    fn history(&self, step: Move) -> &History {
        &self.histories[step.column][usize::from(step.is_up)]
    }

    /// The rise of the cost that is expected.
    fn gain(&self, step: Move) -> f64 {
        step.distance * self.history(step).gain.or(self.overall.gain.or(1.0))
    }

    /// How much a move is expected to prune, where 1 is usual for a whole unit.
    fn effect(&self, step: Move, gain: f64) -> f64 {
        const FAILURE_WEIGHT: f64 = 0.02;
        const DISTANCE_WEIGHT: f64 = 1e-3;
        let failure = self.history(step).failure.or(self.overall.failure.or(0.0));
        gain / self.overall.gain.or(1.0).max(1e-9)
            + FAILURE_WEIGHT * failure
            + DISTANCE_WEIGHT * step.distance
    }

    fn score(&self, [down, up]: [Move; 2]) -> f64 {
        let [down_effect, up_effect] = [down, up].map(|step| self.effect(step, self.gain(step)));
        match self.descents.style {
            Style::DiveUp => down.distance,
            Style::DiveCheap => (down_effect / up_effect).max(0.1 * up_effect / down_effect),
            Style::Prove => down_effect * up_effect,
        }
    }

    /// `success` is the share of recent conflicts that the relaxation found.
    pub fn choose(&mut self, lp: &mut Lp, links: &[Link], state: &State, success: f64) -> Option<Atom> {
        if self.descents.style == Style::Prove && success < LEAST_SUCCESS && self.descents.failures > 0 {
            return None;
        }
        // Other integers often come right once the Booleans have.
        let is_boolean = |column: usize| links[column].upper - links[column].lower == 1;
        let has_booleans = self.fractional.iter().any(|&column| is_boolean(column));
        let is_open = |column: usize| links[column].low(state) < links[column].high(state);
        let candidates =
            self.fractional.iter().filter(|&&column| is_open(column) && is_boolean(column) == has_booleans);
        let mut scored: Vec<(f64, [Move; 2])> = candidates
            .map(|&column| moves(column, lp.values[column]))
            .map(|pair| (self.score(pair), pair))
            .collect();
        lp.work += 30 * self.fractional.len() as u64;
        let Some(&(_, best)) = scored.iter().max_by(|a, b| a.0.total_cmp(&b.0)) else {
            return self.complete(lp, links, state);
        };
        let step = match self.descents.style {
            Style::DiveUp | Style::DiveCheap => {
                scored.sort_by(|a, b| b.0.total_cmp(&a.0));
                scored.truncate(1 + scored.len() / DIVE_PARTS);
                let step = |pair: [Move; 2]| {
                    if self.descents.style == Style::DiveUp { pair[1] } else { self.cheaper(pair) }
                };
                let steps: Vec<Move> = scored.iter().rev().map(|scored| step(scored.1)).collect();
                if steps.len() > 1 {
                    self.plan = steps.into_iter().filter_map(|step| step.atom(lp, links, state)).collect();
                    return self.plan.pop();
                }
                steps[0]
            }
            Style::Prove => self.try_unreliable(lp, &mut scored).unwrap_or_else(|| self.cheaper(best)),
        };
        self.pending = Some(step);
        step.atom(lp, links, state)
    }

    fn cheaper(&self, [down, up]: [Move; 2]) -> Move {
        if self.effect(down, self.gain(down)) < self.effect(up, self.gain(up)) { down } else { up }
    }

    /// Solves both sides of the best candidates that are not reliable yet, if there is work for that. A side
    /// that fails is taken at once, so that the kernel learns why.
    fn try_unreliable(&mut self, lp: &mut Lp, scored: &mut [(f64, [Move; 2])]) -> Option<Move> {
        if self.trial_work as f64 > TRIAL_SHARE * lp.spent() as f64 || scored.len() < 2 {
            return None;
        }
        scored.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (start, mut basis) = (lp.spent(), None);
        let mut failing = None;
        for (score, pair) in scored.iter_mut().take(MOST_TRIALS) {
            if failing.is_none() && pair.iter().any(|&step| self.history(step).gain.count < RELIABLE) {
                let basis = basis.get_or_insert_with(|| lp.simplex.basis());
                let mut effects = [0.0; 2];
                for (step, effect) in pair.iter().zip(&mut effects) {
                    match self.try_move(lp, *step) {
                        Some(gain) => *effect = self.effect(*step, gain),
                        None => failing = Some(*step),
                    }
                    lp.simplex.set_basis(basis);
                }
                *score = effects[0] * effects[1];
            }
        }
        self.trial_work += lp.spent() - start;
        let best = scored.iter().take(MOST_TRIALS).max_by(|a, b| a.0.total_cmp(&b.0));
        failing.or(best.map(|best| self.cheaper(best.1)))
    }

    /// The rise of the cost, unless the move fails.
    fn try_move(&mut self, lp: &mut Lp, step: Move) -> Option<f64> {
        let (lower, upper) = lp.simplex.bounds(step.column);
        let below = lp.values[step.column].floor().clamp(lower, upper - 1.0);
        match step.is_up {
            true => lp.simplex.set_bounds(step.column, below + 1.0, upper),
            false => lp.simplex.set_bounds(step.column, lower, below),
        }
        let solved = lp.simplex.solve(TRIAL_WORK * lp.pool_size());
        let gain = (lp.simplex.objective() - self.bound).max(0.0);
        lp.simplex.set_bounds(step.column, lower, upper);
        matches!(solved, Solved::Optimal | Solved::Paused).then(|| {
            self.observe(step, Some(gain), false);
            gain
        })
    }

    /// The optimum is integral: a step to giving every column its value.
    fn complete(&mut self, lp: &mut Lp, links: &[Link], state: &State) -> Option<Atom> {
        while let Some(link) = links.get(self.completed) {
            let (low, high) = (link.low(state), link.high(state));
            if let Some(view) = link.view.filter(|_| low < high) {
                let value = (lp.values[self.completed].round() as i64).clamp(low, high);
                return Some(if value > low { view.at_least(value) } else { view.at_most(value) });
            }
            self.completed += 1;
            lp.work += 3;
        }
        None
    }
}

fn moves(column: usize, value: f64) -> [Move; 2] {
    let fraction = value - value.floor();
    [
        Move { column, is_up: false, distance: fraction },
        Move { column, is_up: true, distance: 1.0 - fraction },
    ]
}
