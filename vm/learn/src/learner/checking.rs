//! Turning the checking mode on, and reading its findings.

use super::{Answer, Learner};
use crate::check::Checker;
use crate::terms::Side;
use dml_model::{Lit, Relation, Var};

impl Learner {
    /// From now on tests every inference. Given a solution, it also tests that nothing excludes it.
    pub fn check(&mut self, planted: Option<&[i64]>) {
        let mut checker = Box::new(Checker::default());
        if let Some(values) = planted {
            // A twin has the same variables, so it can work out those that the model does not name.
            let mut twin = Learner::of(self.presolved.clone());
            let fixed: Vec<Lit> =
                (0..).zip(values).map(|(var, &value)| Var(var).is(Relation::Eq, value)).collect();
            if twin.next(&fixed, u64::MAX) == Answer::Found {
                let state = &twin.search.engine.state;
                let count = self.search.engine.state.var_count().min(twin.loaded_vars);
                checker.planted = Some((0..count).map(|var| state.low(Side::of_var(var))).collect());
                self.planted = twin.values;
            } else {
                checker.faults.push("the planted solution is refused".to_owned());
            }
        }
        self.search.engine.checker = Some(checker);
    }

    /// In the checking mode: drops an atom from each reason of this kind, which the checkers should notice.
    pub fn sabotage(&mut self, kind: &'static str) {
        self.search.engine.checker.iter_mut().for_each(|checker| checker.sabotaged = Some(kind));
    }

    /// What the checking mode has found wrong.
    pub fn faults(&self) -> &[String] {
        self.search.engine.checker.as_ref().map_or(&[], |checker| &checker.faults)
    }

    /// The planted solution no longer counts if a new clause, over the presolved model, excludes it.
    pub(super) fn unplant_unless(&mut self, lits: &[Lit]) {
        let allows = |lit: &Lit| lit.var.index() < self.planted.len() && lit.holds(&self.planted);
        if let Some(checker) = self.search.engine.checker.as_mut().filter(|_| !lits.iter().any(allows)) {
            checker.planted = None;
        }
    }
}
