//! Ways to a better solution that start from the latest one: neighbourhoods and local search.

use super::{Answer, Learner, TICKS_PER_UNIT};
use crate::neighbourhood::{Neighbourhood, Part, Structure};
use crate::search::focus::Kept;
use dml_local::Walker;
use dml_model::{Lit, Var};

/// So many of the values that a neighbourhood would keep may turn out to be impossible.
const TOLERANCE: usize = 8;

impl Learner {
    /// Completes these values to a solution, which becomes the latest one, and tells whether it could. In any
    /// case they are tried first from now on.
    pub fn adopt(&mut self, values: &[(Var, i64)]) -> bool {
        /// Completing may take so many units for each variable.
        const EFFORT: u64 = 100;
        self.hint(values);
        let assignments = values.iter().filter_map(|&(var, value)| self.presolved.assignment(var, value));
        let parts = assignments.map(|(var, value)| Part::Value(var, value));
        let kept = parts.filter_map(|part| part.in_kernel(&self.names, &self.search.engine.state)).collect();
        self.assumed = Default::default();
        self.search.set_focus(Some(kept), 0);
        let work = EFFORT * self.search.engine.state.pair_count() as u64;
        let is_found = self.without_relaxing(|learner| learner.run(work)) == Answer::Found;
        self.search.set_focus(None, 0);
        is_found && values.iter().all(|&(var, value)| self.value(var) == value)
    }

    fn take_values(&mut self, values: Vec<i64>) {
        self.aim_at(self.presolved.model.vars().zip(values.iter().copied()));
        self.values = values;
    }

    fn structure(&mut self) -> &Structure {
        self.structure.get_or_insert_with(|| Structure::of(&self.presolved.model))
    }

    /// The kinds of neighbourhood that the model has the structure for.
    pub fn neighbourhoods(&mut self) -> Vec<Neighbourhood> {
        self.structure().kinds()
    }

    /// Draws a neighbourhood of the latest solution, in which about this share of the decisions is free and the
    /// `conditions` hold. [`Learner::next_nearby`] searches it.
    pub fn choose_neighbourhood(&mut self, kind: Neighbourhood, share: f64, conditions: &[Lit]) {
        let conditions = conditions.iter().flat_map(|&lit| self.atoms_of(self.inner_lit(lit)));
        let mut kept: Vec<Kept> = conditions.map(Kept::Required).collect();
        if !self.values.is_empty() {
            let mut around = self.values.clone();
            if kind == Neighbourhood::Relaxation {
                self.mark_disagreements(&mut around);
            }
            self.structure();
            let random = &mut self.search.brancher.random;
            let parts = self.structure.iter().flat_map(|structure| {
                structure.keep(&self.presolved.model, kind, share, (&self.values, &around), random)
            });
            let state = &mut self.search.engine.state;
            kept.extend(parts.filter_map(|part| part.in_kernel(&self.names, state)));
            state.ticks += (4 * kept.len() + self.values.len()) as u64;
        }
        self.assumed = Default::default();
        self.search.set_focus(Some(kept), TOLERANCE);
    }

    /// As [`Learner::next`], within the chosen neighbourhood. A refutation is only of that.
    pub fn next_nearby(&mut self, work: u64) -> Answer {
        self.run(work)
    }

    /// Local search from the latest solution, for one within the objective's present bound. It refutes nothing.
    pub fn walk(&mut self, work: u64) -> Answer {
        if self.search.is_refuted {
            return Answer::Refuted(Vec::new());
        }
        let (model, seed) = (self.presolved.model.clone(), self.search.brancher.random.bits());
        let limit = model.objective.and_then(|objective| self.root_bounds(objective));
        let (walker, start) =
            self.walker.get_or_insert_with(|| (Box::new(Walker::new(model, seed)), Vec::new()));
        if *start != self.values {
            walker.start_from(&self.values[..self.presolved.model.domains.len()]);
            start.clone_from(&self.values);
        }
        limit.into_iter().for_each(|(_, most)| walker.require_cost_at_most(most));
        let before = walker.work();
        let found = walker.run(work).map(<[i64]>::to_vec);
        self.search.engine.state.ticks += (walker.work() - before).max(1) * TICKS_PER_UNIT;
        let Some(values) = found else { return Answer::Paused };
        start.clone_from(&values);
        self.take_values(values);
        Answer::Found
    }
}
