//! Turning the linear relaxations on, reading them, and adding rows to them.

use super::{Learner, TICKS_PER_UNIT};
use crate::propagator::Subscription;
use crate::relax::{Relaxation, RelaxationReport, Relaxing, Scope};
use dml_model::Var;

/// The bounds get so many ticks to settle before a relaxation is made from them.
const SETTLING_TICKS: u64 = 1 << 24;
const SCOPES: [Scope; 2] = [Scope::Plain, Scope::Whole];

#[derive(Default)]
pub(super) struct Relaxations {
    relaxing: Relaxing,
    /// For each scope, the number of its propagator, once that is made.
    ids: [Option<u32>; 2],
}

impl Learner {
    /// A relaxation is made when it is first wanted, and again if unbounded variables have since got bounds.
    /// That takes back all decisions.
    pub(super) fn relax(&mut self, relaxing: Relaxing) {
        self.relaxations.relaxing = relaxing;
        let wanted = match relaxing {
            Relaxing::Never => None,
            Relaxing::WhereItPays => self.presolved.model.objective.map(|_| Scope::Plain),
            Relaxing::Always => Some(Scope::Whole),
        };
        if let Some(scope) = wanted {
            let id = self.relaxations.ids[scope as usize];
            let existing = id.and_then(|id| self.search.engine.propagator_mut::<Relaxation>(id));
            if existing.is_none_or(|(relaxation, state)| relaxation.is_outdated(&self.names, state)) {
                self.make_relaxation(scope);
            }
        }
        for scope in SCOPES {
            if let Some(relaxation) = self.relaxation(scope) {
                relaxation.set(if wanted == Some(scope) { relaxing } else { Relaxing::Never });
            }
        }
    }

    /// For a search that the relaxations could only slow down.
    pub(super) fn without_relaxing<T>(&mut self, search: impl FnOnce(&mut Learner) -> T) -> T {
        let before = self.relaxations.relaxing;
        self.relax(Relaxing::Never);
        let result = search(self);
        self.relax(before);
        result
    }

    fn make_relaxation(&mut self, scope: Scope) {
        self.search.go_to_root();
        self.search.settle(self.search.engine.state.ticks + SETTLING_TICKS);
        let Some(mut fresh) = self.at_root(|loader| Relaxation::new(loader, scope)) else { return };
        let Some(old) = self.relaxation(scope) else {
            let id = self.search.engine.add_propagator::<Subscription>(fresh, []);
            return self.relaxations.ids[scope as usize] = Some(id);
        };
        for (terms, limit) in &old.added {
            fresh.add_row(terms, *limit);
        }
        *old = fresh;
    }

    fn relaxation(&mut self, scope: Scope) -> Option<&mut Relaxation> {
        Some(self.search.engine.propagator_mut(self.relaxations.ids[scope as usize]?)?.0)
    }

    /// Of the whole relaxation, but with the work and the inferences of its plain part added.
    pub fn relaxation_report(&mut self) -> RelaxationReport {
        let [plain, whole] =
            SCOPES.map(|scope| self.relaxation(scope).map(|one| one.report()).unwrap_or_default());
        RelaxationReport {
            solves: plain.solves + whole.solves,
            steps: plain.steps + whole.steps,
            conflicts: plain.conflicts + whole.conflicts,
            narrowings: plain.narrowings + whole.narrowings,
            work: (plain.work + whole.work) / TICKS_PER_UNIT,
            ..whole
        }
    }

    /// Takes back all decisions and solves the whole relaxation, cuts included, with at most about so much work.
    /// Says whether it has an optimum.
    pub fn solve_relaxation(&mut self, work: u64) -> bool {
        let before = self.relaxations.relaxing;
        self.relax(Relaxing::Always);
        self.search.go_to_root();
        let deadline = self.search.engine.state.ticks.saturating_add(work.saturating_mul(TICKS_PER_UNIT));
        while self.search.settle(deadline)
            && self.search.engine.state.ticks < deadline
            && self.search.engine.offer_turns()
        {}
        self.relax(before);
        !self.search.is_refuted && self.relaxation(Scope::Whole).is_some_and(|whole| whole.is_solved())
    }

    /// The values of variables at the whole relaxation's latest optimum. Those in none of its rows have none.
    pub fn relaxed_values(&mut self, vars: &[Var]) -> Vec<Option<f64>> {
        let views: Vec<_> = vars.iter().map(|&var| self.inner(var)).collect();
        self.relaxation(Scope::Whole)
            .map_or_else(|| vec![None; vars.len()], |whole| whole.values(views.into_iter()))
    }

    /// Changes the values of the presolved model's variables that the relaxation's latest optimum does not have.
    pub(super) fn mark_disagreements(&mut self, values: &mut [i64]) {
        const NEAR: f64 = 0.1;
        let views = self.presolved.model.vars().map(Into::into);
        let relaxed = self.relaxation(Scope::Whole).map(|whole| whole.values(views)).unwrap_or_default();
        for (value, relaxed) in values.iter_mut().zip(relaxed) {
            *value += i64::from(relaxed.is_some_and(|relaxed| (relaxed - *value as f64).abs() > NEAR));
        }
    }

    /// Tells the relaxations that every solution has `Σ coefficient * variable <= limit`. One refuses if it was
    /// never on, has no value for a variable, or could gain nothing from the row. Says whether any took it.
    pub fn add_cut(&mut self, terms: &[(i64, Var)], limit: i64) -> bool {
        let terms: Vec<_> = terms.iter().map(|&(factor, var)| (factor, self.inner(var))).collect();
        let taken = SCOPES.map(|scope| self.relaxation(scope).and_then(|one| one.add_row(&terms, limit)));
        taken.iter().any(Option::is_some)
    }
}
