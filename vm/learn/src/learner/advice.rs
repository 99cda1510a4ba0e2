//! What the search tries first: the model's phases, hints, and earlier solutions.

use super::Learner;
use crate::search::branch::{NO_TARGET, Phase};
use crate::terms::{Side, View};
use dml_model::{Constraint, Pick, Select, Var};

impl Learner {
    /// Follows the model's phases, then takes its decisions in order, each to the side that costs less.
    pub(super) fn plan_branching(&mut self) {
        let presolved = self.presolved.clone();
        let model = &presolved.model;
        let mut phases = Vec::new();
        self.at_root(|loader| {
            for phase in &model.phases {
                phases.push(Phase {
                    items: loader.views(&phase.items)?,
                    select: phase.select,
                    pick: phase.pick,
                });
            }
            Ok(())
        });
        // Phases that follow conflicts, at the end, are what the activities do better.
        let objective = model.objective.map(|objective| objective.var);
        let is_stated = |phase: &dml_model::Phase| {
            phase.select != Select::MostConflicts
                && phase.items.iter().any(|item| Some(item.var) != objective)
        };
        let own_phases =
            model.phases.iter().rposition(is_stated).map_or(1, |last| last + 1).min(phases.len());
        phases[own_phases..].iter_mut().for_each(|phase| phase.select = Select::InOrder);
        let mut leanings = vec![1; model.domains.len()];
        let mut cost = model.cost_terms();
        let reach = |&(weight, var): &(i64, Var)| {
            u128::from(weight.unsigned_abs())
                * u128::from(model.domain(var).max().abs_diff(model.domain(var).min()))
        };
        cost.sort_by_key(|term| std::cmp::Reverse(reach(term)));
        for &(weight, var) in &cost {
            leanings[var.index()] = weight.signum();
        }
        let leaning = |&var: &Var| {
            let view: View = self.names.existing_view(var)?;
            Some(if leanings[var.index()] < 0 { -view } else { view })
        };
        let decisions =
            model.decisions.iter().filter(|&&var| Some(var) != objective).filter_map(leaning).collect();
        let costly: Vec<View> = cost.iter().filter_map(|term| leaning(&term.1)).collect();
        let in_order = |items| Phase { items, select: Select::InOrder, pick: Pick::Min };
        phases.insert(0, in_order(costly.clone()));
        phases.extend([decisions, costly].map(in_order));
        let mut is_early = vec![false; self.search.engine.state.var_count()];
        let starts = model.constraints.iter().flat_map(|entry| starts_in(&entry.constraint));
        for var in starts.chain(objective) {
            self.names.existing_view(var).into_iter().for_each(|view| is_early[view.side.var()] = true);
        }
        let brancher = &mut self.search.brancher;
        (brancher.phases, brancher.own_phases, brancher.is_early) = (phases, own_phases + 1, is_early);
        brancher.follows_targets = true;
        self.aim_at(model.hints.iter().copied());
        self.search.brancher.longest_trail = model.hints.is_empty().then_some(0);
    }

    /// Has the search try these values first. They need not be complete, nor possible.
    pub fn hint(&mut self, values: &[(Var, i64)]) {
        let presolved = self.presolved.clone();
        self.aim_at(
            values
                .iter()
                .filter(|hint| hint.0.index() < presolved.original_count())
                .filter_map(|&(var, value)| presolved.assignment(var, value)),
        );
    }

    /// The values are those of the presolved model's variables.
    pub(super) fn aim_at(&mut self, values: impl Iterator<Item = (Var, i64)>) {
        self.search.brancher.longest_trail = None;
        let (state, targets) = (&self.search.engine.state, &mut self.search.brancher.targets);
        *targets = vec![NO_TARGET; state.var_count()];
        for (var, value) in values {
            let Some(view) = self.names.existing_view(var).filter(|view| view.side != Side::ZERO) else {
                continue;
            };
            targets[view.side.var()] = value;
            for &(other, equal) in self.search.encodings.equals(view.side) {
                let atom = state.atom(equal.signed(other == value));
                if state.is_boolean(atom.side) {
                    targets[atom.side.var()] = if atom.side.is_negated() { -atom.bound } else { atom.bound };
                }
            }
        }
    }

    /// The search has just found a solution, and stays near it from now on.
    pub(super) fn note_solution(&mut self) {
        self.search.brancher.longest_trail = None;
        let state = &mut self.search.engine.state;
        state.ticks += state.var_count() as u64;
        self.search.brancher.targets =
            (0..state.var_count()).map(|var| state.low(Side::of_var(var))).collect();
    }
}

/// The starts of the tasks on a machine. Once they are in order, each can begin as early as it may.
fn starts_in(constraint: &Constraint) -> Vec<Var> {
    match constraint {
        Constraint::Disjunctive { tasks, .. } => tasks.iter().map(|task| task.start.var).collect(),
        Constraint::Cumulative { tasks, capacity } if capacity.as_constant() == Some(1) => {
            tasks.iter().map(|(task, _)| task.start.var).collect()
        }
        _ => Vec::new(),
    }
}
