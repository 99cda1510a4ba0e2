//! The linear relaxation: a linear program that every solution satisfies, solved again as the search goes.
//!
//! It bounds the objective, narrows variables by their reduced costs, refutes branches and suggests decisions.
//! The simplex works in floats and only finds multipliers: `proof` and `cuts` derive each inference from them in
//! integers. It takes its turn at fixpoints, just before a decision, so it costs nothing while it stands back.

mod branch;
mod budget;
mod by_value;
mod census;
mod cuts;
mod descents;
mod encode;
mod linearise;
mod link;
mod lp;
mod mirror;
mod program;
mod proof;
mod rounds;
mod row;
mod scope;
mod setup;
mod turn;

use crate::check::Assumed;
use crate::propagator::{Priority, Propagator};
use crate::state::{Outcome, Position, State};
use crate::terms::Atom;
use branch::Guide;
use budget::Budget;
use cuts::Separator;
use dml_model::{Var, View};
use dml_simplex::Outcome as Solved;
use link::Goal;
use lp::Lp;
use mirror::Mirror;
use program::Dictionary;
use proof::Prover;
use rounds::Rounds;
pub(crate) use scope::Scope;

/// A conflict that comes after the relaxation has narrowed something counts as this much of one of its own.
const NARROWING_REWARD: f64 = 0.3;

/// How much of the work the relaxation gets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Relaxing {
    #[default]
    Never,
    /// Its plain part, which leaves logic out, gets a share that grows with the branches that it refutes.
    WhereItPays,
    /// All of it is solved before every decision.
    Always,
}

/// What the relaxation is, and what it has done so far.
#[derive(Clone, Copy, Debug, Default)]
pub struct RelaxationReport {
    pub columns: usize,
    pub rows: usize,
    /// Rows that were left out, because their numbers are too large or too far apart.
    pub out_of_scale: usize,
    /// The cuts that the simplex holds now.
    pub cuts: usize,
    pub solves: u64,
    pub steps: u64,
    /// The branches that it refuted.
    pub conflicts: u64,
    /// The bounds that reduced costs moved.
    pub narrowings: u64,
    /// In the learner's units.
    pub work: u64,
    /// From 0 to 1: how likely more work on it is to pay. It grows with the share of the gap that the
    /// relaxation closes, and with the share of conflicts that it finds.
    pub promise: f64,
}

/// How far the simplex is with the kernel's present bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Status {
    Unsolved,
    Optimal,
    /// It has no optimum, and could not prove that.
    Lost,
}

pub(crate) struct Relaxation {
    lp: Lp,
    mirror: Mirror,
    goal: Option<Goal>,
    dictionary: Dictionary,
    prover: Prover,
    separator: Separator,
    guide: Guide,
    budget: Budget,
    rounds: Rounds,
    status: Status,
    has_turn: bool,
    paused_turns: u64,
    /// How often the search has gone back to the root.
    descents_seen: u64,
    /// The greatest cost that was allowed at the latest solve.
    allowed_cost: f64,
    /// The work of the simplex when the pool was last searched for violated rows.
    searched_at: u64,
    report: RelaxationReport,
    /// The variables whose bounds were too wide for columns.
    unbounded: Vec<Var>,
    /// The rows that callers have added.
    pub added: Vec<(Vec<(i64, View)>, i64)>,
}

impl Relaxation {
    pub fn set(&mut self, relaxing: Relaxing) {
        self.budget.relaxing = relaxing;
    }

    pub fn report(&self) -> RelaxationReport {
        RelaxationReport {
            cuts: self.lp.active_cuts(),
            steps: self.lp.simplex.steps(),
            narrowings: self.prover.fixed,
            work: self.budget.ticks(),
            promise: self.budget.promise(),
            ..self.report
        }
    }

    /// A bound on the goal for the present descent to try, well below what is known to be possible.
    fn ambition(&self, state: &State) -> Option<Atom> {
        let (goal, share) = (self.goal.as_ref()?, self.guide.descents.ambition()?);
        let bound = (self.lp.simplex.objective() - 1e-6).ceil();
        let atom = !goal.at_least((bound + share * (self.allowed_cost - bound)) as i128 + 1, 1);
        (!state.holds(atom) && !state.holds(!atom)).then_some(atom)
    }

    /// Adds the work since the last time to the kernel's.
    fn charge(&mut self, state: &mut State) {
        self.budget.charge(state, self.lp.spent() + self.prover.work);
    }
}

impl Propagator for Relaxation {
    fn name(&self) -> &'static str {
        "relaxation"
    }

    fn priority(&self) -> Priority {
        Priority::Last
    }

    fn wants_turn(&mut self, state: &State) -> bool {
        self.mirror.notice_root(state);
        let has_news = self.status == Status::Unsolved || self.mirror.is_behind(state);
        if state.level() == 0 {
            self.guide.descents.note_root();
            self.budget.tightness = self.goal.as_ref().map(|goal| goal.tightness(state));
        }
        self.has_turn = has_news && !self.guide.has_plan(state) && self.budget.allows(state);
        self.has_turn
    }

    fn propagate(&mut self, state: &mut State, _changes: &[u32]) -> Outcome {
        if !std::mem::take(&mut self.has_turn) {
            return Ok(());
        }
        let before = state.now();
        let outcome = self.take_turn(state);
        if outcome.is_err() {
            self.report.conflicts += 1;
            self.budget.reward(1.0);
        } else if state.now() > before {
            self.budget.reward(NARROWING_REWARD);
        }
        self.charge(state);
        outcome
    }

    fn explain(&self, _state: &State, atom: Atom, hint: u32, _position: Position, reason: &mut Vec<Atom>) {
        self.prover.explain(&self.mirror.links, atom, hint, reason);
    }

    /// Solves the whole pool afresh, without the multipliers that the inference came from.
    fn refutes(&self, assumed: &Assumed) -> bool {
        const TOLERANCE: f64 = 1e-5;
        let cost = self.goal.as_ref().map_or(&[][..], |goal| &goal.terms);
        let mut simplex = lp::simplex_of(&self.lp.columns, cost, self.lp.rows());
        for (column, link) in self.mirror.links.iter().enumerate().filter(|(_, link)| link.view.is_some()) {
            let [low, negated_high] =
                [true, false].map(|sign| link.signed(sign).low_by(|side| assumed.low(side)));
            simplex.set_bounds(column, low as f64, -negated_high as f64);
        }
        let allowed =
            self.goal.as_ref().map_or(f64::INFINITY, |goal| goal.cost_up_to(assumed.max(goal.view)) as f64);
        simplex.solve(u64::MAX) != Solved::Optimal
            || simplex.objective() > allowed - TOLERANCE * (1.0 + allowed.abs())
    }

    fn keeps_history(&self) -> bool {
        true
    }

    fn backtracked(&mut self, state: &State) {
        self.prover.forget_from(state.now());
        self.descents_seen += u64::from(state.level() == 0);
        self.guide.note_failure();
        self.budget.note_backtrack();
        if self.mirror.backtracked(state) {
            self.status = Status::Unsolved;
        }
    }

    fn guides(&self) -> bool {
        true
    }

    fn wants_restart(&mut self) -> bool {
        self.guide.descents.take_restart()
    }

    fn favours(&self, state: &State, atom: Atom) -> Option<bool> {
        let is_current = self.status == Status::Optimal && !self.mirror.is_behind(state);
        // The plain part can mislead, so it has its say only in every other descent.
        let has_say = self.budget.relaxing == Relaxing::Always || self.descents_seen.is_multiple_of(2);
        if is_current && has_say { self.mirror.truth(atom, &self.lp.values) } else { None }
    }

    fn suggest(&mut self, state: &mut State) -> Option<Atom> {
        if let Some(atom) = self.guide.planned() {
            return Some(atom);
        } else if self.status != Status::Optimal || self.mirror.is_behind(state) {
            return None;
        }
        let is_new = self.guide.descents.begin(state.level(), self.lp.spent());
        if let Some(atom) = self.ambition(state).filter(|_| is_new) {
            return Some(atom);
        }
        let atom = self.guide.choose(&mut self.lp, &self.mirror.links, state, self.budget.success());
        self.charge(state);
        atom
    }
}
