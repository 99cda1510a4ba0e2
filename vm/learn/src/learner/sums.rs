//! Variables of the learner's own: the parts of the cost, and sums that a caller makes, as cores need.

use super::Learner;
use crate::terms::{Lit as KernelLit, View, clamp};
use dml_model::{LARGEST, Lit, Var};

/// The objective is `constant` plus the terms, whose weights are positive.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct CostParts {
    pub constant: i128,
    pub terms: Vec<(i64, Var)>,
}

impl Learner {
    /// The number of variables that a caller can name: the model's, and then the learner's own.
    pub fn var_count(&self) -> usize {
        self.presolved.original_count() + self.names.count() - self.presolved.model.domains.len()
    }

    /// What a caller's variable is among the loaded ones.
    pub(super) fn inner(&self, var: Var) -> dml_model::View {
        match var.index().checked_sub(self.presolved.original_count()) {
            Some(own) => Var((self.presolved.model.domains.len() + own) as u32).into(),
            None => self.presolved.view(var.into()),
        }
    }

    pub(super) fn inner_lit(&self, lit: Lit) -> Lit {
        self.inner(lit.var).is(lit.relation, lit.value)
    }

    fn name(&mut self, view: View) -> Var {
        self.names.add(view);
        Var(self.var_count() as u32 - 1)
    }

    /// The objective as a weighted sum of new variables. `None` if there is no solution.
    pub fn cost_parts(&mut self) -> Option<CostParts> {
        let (terms, constant) = self.presolved.model.cost_sum();
        let signed = |&(weight, var): &(i64, Var)| dml_model::View { var, scale: weight.signum(), offset: 0 };
        let views = self.at_root(|loader| loader.views(&terms.iter().map(signed).collect::<Vec<_>>()))?;
        let terms = terms.iter().zip(views).map(|(term, view)| (term.0.saturating_abs(), self.name(view)));
        Some(CostParts { constant, terms: terms.collect() })
    }

    fn views_of(&mut self, terms: &[(i64, Var)]) -> Option<Vec<(i64, View)>> {
        let terms: Vec<_> = terms.iter().map(|&(factor, var)| (factor, self.inner(var))).collect();
        self.at_root(|loader| {
            terms.into_iter().map(|(factor, view)| Ok((factor, loader.view(view)?))).collect()
        })
    }

    /// A new variable that equals the sum of the terms.
    pub fn new_sum(&mut self, terms: &[(i64, Var)]) -> Var {
        let views = self.views_of(terms);
        let total = views.and_then(|mut terms| {
            self.at_root(|loader| {
                let least = |sign: i128| {
                    let bound = |&(factor, view): &(i64, View)| {
                        let [a, b] = [loader.min(view), loader.max(view)]
                            .map(|end| sign * i128::from(factor) * i128::from(end));
                        a.min(b)
                    };
                    let sum = terms.iter().map(bound).fold(0, i128::saturating_add);
                    clamp(if sum < (-LARGEST).into() { i128::MIN } else { sum.min(LARGEST.into()) })
                };
                let total = loader.new_var(least(1), -least(-1))?;
                terms.push((-1, total));
                loader.post_equal(&terms, 0, KernelLit::TRUE).map(|()| total)
            })
        });
        self.name(total.unwrap_or(View::constant(0)))
    }

    /// From now on the terms add up to at most `limit`.
    pub fn require_at_most(&mut self, terms: &[(i64, Var)], limit: i64) {
        self.unplant_unless(&[]);
        if let Some(terms) = self.views_of(terms) {
            self.at_root(|loader| loader.post_at_most(&terms, limit, KernelLit::TRUE));
        }
    }
}
