//! The least value has no opposite that a variable can hold. In a sum that does not matter. Elsewhere, an
//! operation on such a negation is rewritten so that the negation comes last, where a sum can take it in.

use super::{Comparison, Expr, Exprs, Kind};
use crate::{NEG_INFINITY, Store, Var};

const LEAST: i64 = NEG_INFINITY + 1;

impl Exprs {
    /// As `var`, but `-var` and `abs(var)` also work if its lower bound is the least value.
    pub fn var_of(&mut self, store: &Store, var: Var) -> Expr {
        let expr = self.var(var);
        self.node_mut(expr).may_be_least = store.min(var) == LEAST;
        expr
    }

    fn marked(&mut self, expr: Expr) -> Expr {
        self.node_mut(expr).may_be_least = true;
        expr
    }

    /// The `a` of `-a`, if it may be the least value.
    fn negated_least(&self, expr: Expr) -> Option<Expr> {
        let Kind::Scale(a, -1) = self.node(expr).kind else { return None };
        self.node(a).may_be_least.then_some(a)
    }

    /// `a mod b`, and whether that is other than 0.
    fn remainder(&mut self, a: Expr, b: Expr) -> (Expr, Expr) {
        let (rest, zero) = (self.modulo(a, b), self.constant(0));
        (rest, self.compare(rest, Comparison::Ne, zero))
    }

    pub(super) fn abs_of_least(&mut self, a: Expr) -> Option<Expr> {
        let a = self.negated_least(a).or(self.node(a).may_be_least.then_some(a))?;
        let (zero, keep, flip) = (self.constant(0), self.constant(1), self.constant(-1));
        let is_positive = self.compare(a, Comparison::Gt, zero);
        let sign = self.if_then_else(is_positive, flip, keep);
        let opposite = self.mul(a, sign);
        let opposite = self.marked(opposite);
        Some(self.neg(opposite))
    }

    pub(super) fn product_of_least(&mut self, a: Expr, b: Expr) -> Option<Expr> {
        let (a, b) = self.negated_least(a).zip(Some(b)).or(self.negated_least(b).zip(Some(a)))?;
        let opposite = self.mul(a, b);
        let opposite = self.marked(opposite);
        Some(self.neg(opposite))
    }

    pub(super) fn quotient_of_least(&mut self, a: Expr, b: Expr) -> Option<Expr> {
        let a = self.negated_least(a)?;
        let (floor, (_, is_inexact)) = (self.div(a, b), self.remainder(a, b));
        let ceiling = self.add(floor, is_inexact);
        let ceiling = self.marked(ceiling);
        Some(self.neg(ceiling))
    }

    pub(super) fn remainder_of_least(&mut self, a: Expr, b: Expr) -> Option<Expr> {
        let a = self.negated_least(a)?;
        let (rest, is_inexact) = self.remainder(a, b);
        let whole = self.mul(b, is_inexact);
        Some(self.sub(whole, rest))
    }

    /// `dual` is the minimum for a maximum, and the reverse.
    pub(super) fn extreme_of_least(
        &mut self,
        a: Expr,
        b: Expr,
        dual: fn(Expr, Expr) -> Kind,
    ) -> Option<Expr> {
        self.negated_least(a).or(self.negated_least(b))?;
        let [a, b] = [a, b].map(|side| self.negated_least(side).unwrap_or_else(|| self.neg(side)));
        let opposite = self.push(dual(a, b), &[a, b]);
        let opposite = self.marked(opposite);
        Some(self.neg(opposite))
    }
}
