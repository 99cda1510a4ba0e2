//! Building a model from more kinds of constraint than it has, any of which may be reified.

mod counting;
mod decompose;
mod ordering;

use crate::{Constraint, Domain, INFINITY, LARGEST, Lit, Model, Reify, Relation, Role, Var, View};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Builder {
    pub model: Model,
    /// Whether some number did not fit. The model is then not to be used.
    pub is_too_large: bool,
    /// After [`Builder::begin_truth`]: the truths of what has been required so far.
    collected: Option<Vec<Lit>>,
    /// The Booleans that stand for literals.
    indicators: FxHashMap<Lit, Var>,
}

/// The question that was being put when another began.
pub struct Outer(Option<Vec<Lit>>);

impl Builder {
    /// The number itself, if it is within the largest value.
    pub fn small(&mut self, number: i64) -> i64 {
        self.is_too_large |= !(-LARGEST..=LARGEST).contains(&number);
        number.clamp(-LARGEST, LARGEST)
    }

    /// Has the constraint hold, or after `begin_truth` makes it part of the question.
    pub fn require(&mut self, constraint: Constraint) {
        if self.collected.is_some() { self.decompose(constraint) } else { self.model.add(constraint) }
    }

    /// Adds a constraint that only helps to prune.
    fn imply(&mut self, constraint: Constraint) {
        if self.collected.is_none() {
            self.model.add_as(Role::Implied, constraint);
        }
    }

    /// From now on, what is required is only asked. The result is for [`Builder::end_truth`].
    pub fn begin_truth(&mut self) -> Outer {
        Outer(self.collected.replace(Vec::new()))
    }

    /// A literal that is true exactly when all that was required since [`Builder::begin_truth`] holds.
    pub fn end_truth(&mut self, outer: Outer) -> Lit {
        let truths = std::mem::replace(&mut self.collected, outer.0).unwrap_or_default();
        self.all(truths)
    }

    pub fn require_any(&mut self, lits: Vec<Lit>) {
        if self.collected.is_none() {
            return self.model.add(Constraint::clause(lits));
        }
        let truth = self.any(lits);
        self.collected.iter_mut().for_each(|truths| truths.push(truth));
    }

    /// Ties a truth to a literal, or just requires it.
    pub fn require_tied(&mut self, truth: Lit, reify: Reify) {
        self.require_any(vec![!reify.guard(), truth]);
        if let Reify::Iff(lit) = reify {
            self.require_any(vec![lit, !truth]);
        }
    }

    /// A linear constraint over views.
    pub fn linear(
        &mut self,
        terms: &[(i64, View)],
        relation: Relation,
        rhs: i64,
        reify: Reify,
    ) -> Constraint {
        let offsets = terms.iter().map(|&(factor, view)| i128::from(factor) * i128::from(view.offset));
        let rhs = i64::try_from(offsets.fold(rhs.into(), i128::saturating_sub));
        let open = terms.iter().filter(|term| term.1.var != Var::ZERO);
        let terms = open
            .map(|&(factor, view)| Some((factor.checked_mul(view.scale)?, view.var)))
            .collect::<Option<_>>();
        self.is_too_large |= rhs.is_err() || terms.is_none();
        Constraint::linear(terms.unwrap_or_default(), relation, rhs.unwrap_or(0), reify)
    }

    pub fn require_linear(&mut self, terms: &[(i64, View)], relation: Relation, rhs: i64) {
        let constraint = self.linear(terms, relation, rhs, Reify::Always);
        self.require(constraint);
    }

    /// A literal that is true exactly when the sum is in `relation` to `rhs`.
    pub fn compare(&mut self, terms: &[(i64, View)], relation: Relation, rhs: i64) -> Lit {
        let truth = self.model.new_var(Domain::range(0, 1));
        let constraint = self.linear(terms, relation, rhs, Reify::Iff(truth.truth()));
        self.model.add_as(Role::Defines(truth), constraint);
        truth.truth()
    }

    fn equal(&mut self, x: View, y: View) -> Lit {
        self.compare(&[(1, x), (-1, y)], Relation::Eq, 0)
    }

    /// A literal that is true exactly when one of these is.
    pub fn any(&mut self, mut lits: Vec<Lit>) -> Lit {
        lits.retain(|&lit| self.model.truth(lit) != Some(false));
        match lits[..] {
            _ if lits.iter().any(|&lit| self.model.truth(lit) == Some(true)) => Lit::TRUE,
            [] => Lit::FALSE,
            [only] => only,
            _ => self.define_or(lits).truth(),
        }
    }

    /// A literal that is true exactly when all of these are.
    pub fn all(&mut self, lits: Vec<Lit>) -> Lit {
        !self.any(lits.into_iter().map(|lit| !lit).collect())
    }

    fn define_or(&mut self, lits: Vec<Lit>) -> Var {
        let truth = self.model.new_var(Domain::range(0, 1));
        self.model.add_as(Role::Defines(truth), Constraint::Or { lits, reify: Reify::Iff(truth.truth()) });
        truth
    }

    /// A view that is 1 when the literal is true, and otherwise 0.
    pub fn indicator(&mut self, lit: Lit) -> View {
        if let Some(truth) = self.model.truth(lit) {
            return View::constant(truth.into());
        } else if self.model.domain(lit.var).is_boolean() {
            let plain = View::from(lit.var);
            return if lit.relation.holds(1, lit.value) { plain } else { (-plain).plus(1) };
        } else if let Some(&known) = self.indicators.get(&lit) {
            return known.into();
        }
        let truth = self.define_or(vec![lit]);
        self.indicators.insert(lit, truth);
        truth.into()
    }

    /// Literals of which one is true exactly when the variable is in the set.
    pub fn membership(&mut self, view: View, set: &Domain) -> Vec<Lit> {
        const FEW_VALUES: u64 = 3;
        let (low, high) = self.model.bounds(view);
        let mut lits = Vec::new();
        for &(from, to) in set.intersection(&Domain::range(low, high)).ranges() {
            match (from == low, to == high) {
                (true, true) => lits.push(Lit::TRUE),
                _ if from == to => lits.push(view.is(Relation::Eq, from)),
                (true, false) => lits.push(view.is(Relation::Le, to)),
                (false, true) => lits.push(view.is(Relation::Ge, from)),
                _ if to.abs_diff(from) < FEW_VALUES => {
                    lits.extend((from..=to).map(|value| view.is(Relation::Eq, value)))
                }
                _ => lits.push(self.all(vec![view.is(Relation::Ge, from), view.is(Relation::Le, to)])),
            }
        }
        lits
    }

    fn is_in(&mut self, view: View, set: &Domain) -> Lit {
        let lits = self.membership(view, set);
        self.any(lits)
    }

    /// A new variable within bounds that may be too large to count as bounds.
    fn new_within(&mut self, low: i128, high: i128) -> View {
        let low = if low < -i128::from(LARGEST) { -INFINITY } else { low.min(LARGEST.into()) as i64 };
        let high = if high > LARGEST.into() { INFINITY } else { high.max((-LARGEST).into()) as i64 };
        self.model.new_var(Domain::range(low, high)).into()
    }

    /// A view that equals `view` while `condition` holds, and otherwise `fallback`.
    fn or_else(&mut self, view: View, condition: Lit, within: (i64, i64), fallback: i64) -> View {
        let safe = self.new_within(within.0.min(fallback).into(), within.1.max(fallback).into());
        let same = self.linear(&[(1, safe), (-1, view)], Relation::Eq, 0, Reify::If(condition));
        self.model.add(same);
        self.model.add(Constraint::clause(vec![condition, safe.is(Relation::Eq, fallback)]));
        safe
    }
}
