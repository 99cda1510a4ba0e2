//! The objective as a sum, which tells each variable's part in it.

use crate::{Constraint, Linear, Model, Reify, Relation, Var};
use rustc_hash::{FxHashMap, FxHashSet};

/// Sums are expanded no further once the cost has so many terms.
const MOST_TERMS: usize = 200_000;

impl Model {
    /// Weights and variables whose sum differs from the objective by a constant. A variable that an equation
    /// defines as a sum of narrower ones is replaced by those.
    pub fn cost_terms(&self) -> Vec<(i64, Var)> {
        self.cost_sum().0
    }

    /// The terms of [`Model::cost_terms`], and the constant that makes their sum the objective.
    pub fn cost_sum(&self) -> (Vec<(i64, Var)>, i128) {
        let mut constant = self.objective.map_or(0, |objective| objective.offset.into());
        let Some(objective) = self.objective.filter(|objective| objective.var != Var::ZERO) else {
            return (Vec::new(), constant);
        };
        let mut equations = FxHashMap::<Var, Vec<&Linear>>::default();
        for entry in &self.constraints {
            if let Constraint::Linear(linear @ Linear { relation: Relation::Eq, reify: Reify::Always, .. }) =
                &entry.constraint
            {
                let widest = linear.terms.iter().max_by_key(|term| self.reach(term));
                widest.into_iter().for_each(|term| equations.entry(term.1).or_default().push(linear));
                let is_other = |term: &&(i64, Var)| term.1 == objective.var && Some(*term) != widest;
                linear
                    .terms
                    .iter()
                    .filter(is_other)
                    .for_each(|term| equations.entry(term.1).or_default().push(linear));
            }
        }
        let (mut waiting, mut terms) = (vec![(objective.scale, objective.var)], Vec::new());
        let mut expanded = FxHashSet::default();
        while let Some((weight, var)) = waiting.pop() {
            let may_expand = terms.len() + waiting.len() < MOST_TERMS && !self.domain(var).is_boolean();
            let candidates = equations.get(&var).filter(|_| may_expand).into_iter().flatten();
            let is_new = |linear: &&&Linear| linear.terms.iter().all(|term| !expanded.contains(&term.1));
            match candidates.filter(is_new).find_map(|linear| solved_for(linear, var, weight)) {
                Some((parts, rest)) => {
                    constant += rest;
                    expanded.insert(var);
                    waiting.extend(parts.into_iter().rev());
                }
                None => terms.push((weight, var)),
            }
        }
        joined(terms).map_or_else(
            || (vec![(objective.scale, objective.var)], objective.offset.into()),
            |terms| (terms, constant),
        )
    }

    /// How far a term can move.
    fn reach(&self, &(factor, var): &(i64, Var)) -> u128 {
        u128::from(factor.unsigned_abs())
            * u128::from(self.domain(var).max().abs_diff(self.domain(var).min()))
    }
}

/// The terms that `weight * var` comes to, and the constant, if their weights are whole.
fn solved_for(equation: &Linear, var: Var, weight: i64) -> Option<(Vec<(i64, Var)>, i128)> {
    let own = equation
        .terms
        .iter()
        .filter(|term| term.1 == var)
        .try_fold(0i64, |sum, term| sum.checked_add(term.0))?;
    let times = (weight.checked_rem(own)? == 0).then(|| -weight / own)?;
    let others = equation.terms.iter().filter(|term| term.1 != var);
    let parts =
        others.map(|&(factor, other)| Some((factor.checked_mul(times)?, other))).collect::<Option<_>>()?;
    Some((parts, equation.rhs.checked_mul(-times)?.into()))
}

fn joined(mut terms: Vec<(i64, Var)>) -> Option<Vec<(i64, Var)>> {
    terms.sort_by_key(|term| term.1);
    let total = |same: &[(i64, Var)]| {
        Some((same.iter().try_fold(0i64, |sum, term| sum.checked_add(term.0))?, same[0].1))
    };
    let mut terms = terms.chunk_by(|a, b| a.1 == b.1).map(total).collect::<Option<Vec<_>>>()?;
    terms.retain(|term| term.0 != 0 && term.1 != Var::ZERO);
    Some(terms)
}
