//! Turning the linear relaxation on, reading it, and adding rows to it.

use super::{Learner, TICKS_PER_UNIT};
use crate::propagator::Subscription;
use crate::relax::{Relaxation, RelaxationReport, Relaxing};
use dml_model::Var;

/// The bounds get so many ticks to settle before the relaxation is made from them.
const SETTLING_TICKS: u64 = 1 << 24;

impl Learner {
    /// The relaxation is made when it is first wanted, and again if unbounded variables have since got bounds.
    /// That takes back all decisions.
    pub(super) fn relax(&mut self, relaxing: Relaxing) {
        let existing = self.relaxation.and_then(|id| self.search.engine.propagator_mut::<Relaxation>(id));
        let is_due = existing.is_none_or(|(relaxation, state)| relaxation.is_outdated(&self.names, state));
        if is_due && relaxing != Relaxing::Never {
            self.make_relaxation();
        }
        if let Some(relaxation) = self.relaxation_mut() {
            relaxation.set(relaxing);
        }
    }

    fn make_relaxation(&mut self) {
        self.search.go_to_root();
        self.search.settle(self.search.engine.state.ticks + SETTLING_TICKS);
        let Some(mut fresh) = self.at_root(Relaxation::new) else { return };
        match self.relaxation_mut() {
            Some(old) => {
                for (terms, limit) in &old.added {
                    fresh.add_row(terms, *limit);
                }
                *old = fresh;
            }
            None => self.relaxation = Some(self.search.engine.add_propagator::<Subscription>(fresh, [])),
        }
    }

    fn relaxation_mut(&mut self) -> Option<&mut Relaxation> {
        Some(self.search.engine.propagator_mut(self.relaxation?)?.0)
    }

    /// All zeros if the relaxation was never on.
    pub fn relaxation_report(&mut self) -> RelaxationReport {
        let report = self.relaxation_mut().map(|relaxation| relaxation.report()).unwrap_or_default();
        RelaxationReport { work: report.work / TICKS_PER_UNIT, ..report }
    }

    /// Takes back all decisions and solves the relaxation, cuts included, with at most about so much work.
    /// Says whether it has an optimum.
    pub fn solve_relaxation(&mut self, work: u64) -> bool {
        let before = self.relaxation_mut().map_or(Relaxing::Never, |relaxation| relaxation.relaxing());
        self.relax(Relaxing::Always);
        self.search.go_to_root();
        let deadline = self.search.engine.state.ticks.saturating_add(work.saturating_mul(TICKS_PER_UNIT));
        while self.search.settle(deadline)
            && self.search.engine.state.ticks < deadline
            && self.search.engine.offer_turns()
        {}
        self.relax(before);
        !self.search.is_refuted && self.relaxation_mut().is_some_and(|relaxation| relaxation.is_solved())
    }

    /// The values of variables at the relaxation's latest optimum. Those that are in none of its rows have none.
    pub fn relaxed_values(&mut self, vars: &[Var]) -> Vec<Option<f64>> {
        let views = vars.iter().map(|&var| self.inner(var)).collect::<Vec<_>>().into_iter();
        self.relaxation_mut().map_or_else(|| vec![None; vars.len()], |relaxation| relaxation.values(views))
    }

    /// Changes the values of the presolved model's variables that the relaxation's latest optimum does not have.
    pub(super) fn mark_disagreements(&mut self, values: &mut [i64]) {
        const NEAR: f64 = 0.1;
        let views = self.presolved.model.vars().map(Into::into);
        let relaxed = self.relaxation_mut().map(|relaxation| relaxation.values(views)).unwrap_or_default();
        for (value, relaxed) in values.iter_mut().zip(relaxed) {
            *value += i64::from(relaxed.is_some_and(|relaxed| (relaxed - *value as f64).abs() > NEAR));
        }
    }

    /// Tells the relaxation that every solution has `Σ coefficient * variable <= limit`. It refuses, and this
    /// returns false, if it was never on, has no value for a variable, or could gain nothing from the row.
    pub fn add_cut(&mut self, terms: &[(i64, Var)], limit: i64) -> bool {
        let terms: Vec<_> = terms.iter().map(|&(factor, var)| (factor, self.inner(var))).collect();
        self.relaxation_mut().and_then(|relaxation| relaxation.add_row(&terms, limit)).is_some()
    }
}
