//! Maxima, products, quotients, remainders and powers.

use super::Loader;
use crate::propagators::least::Least;
use crate::propagators::power::Power;
use crate::propagators::product::Product;
use crate::state::{Conflict, Outcome};
use crate::terms::{Lit, View, clamp};
use dml_model::{INFINITY, LARGEST, Rounding, divide, power};

/// A function of two arguments is stated case by case if there are at most so many cases.
const FEW_CASES: u64 = 256;
/// A maximum is stated bound by bound if that takes at most so many literals.
const FEW_BOUNDS: i64 = 8;

impl Loader<'_> {
    pub fn post_max(&mut self, items: &[View], result: View) -> Outcome {
        let low = items.iter().map(|&item| self.min(item)).max().ok_or(Conflict)?;
        let high = items.iter().map(|&item| self.max(item)).max().ok_or(Conflict)?;
        self.confine(result, low, high)?;
        items.iter().try_for_each(|&item| self.post_at_most(&[(1, item), (-1, result)], 0, Lit::TRUE))?;
        if high - low > FEW_BOUNDS {
            let candidates = items.iter().map(|&item| (Lit::TRUE, -item)).collect();
            self.post_least(candidates, -result);
            return Ok(());
        }
        for bound in low + 1..=high {
            let mut clause: Vec<Lit> = items.iter().map(|&item| self.at_least(item, bound)).collect();
            clause.push(!self.at_least(result, bound));
            self.clause(&clause)?;
        }
        Ok(())
    }

    pub(super) fn post_least(&mut self, candidates: Vec<(Lit, View)>, result: View) {
        let least = Least::new(candidates, result);
        let sides = least.sides(&self.engine.state);
        self.engine.add_propagator(least, sides);
    }

    /// A view of the absolute value.
    fn magnitude(&mut self, view: View) -> Outcome<View> {
        if self.min(view) >= 0 || self.max(view) <= 0 {
            return Ok(if self.min(view) >= 0 { view } else { -view });
        }
        let magnitude = self.new_var(0, self.max(view).max(-self.min(view)))?;
        self.post_max(&[view, -view], magnitude).map(|()| magnitude)
    }

    /// A new variable within bounds that may be too large to count as bounds.
    pub(super) fn new_wide_var(&mut self, low: i128, high: i128) -> Outcome<View> {
        let low = if low < -i128::from(LARGEST) { -INFINITY } else { clamp(low).min(LARGEST) };
        let high = if high > LARGEST.into() { INFINITY } else { clamp(high).max(-LARGEST) };
        self.new_var(low, high)
    }

    pub fn post_times(&mut self, x: View, y: View, result: View) -> Outcome {
        let (x, y) = if self.size(x) <= self.size(y) { (x, y) } else { (y, x) };
        if let Some(factor) = self.value(x) {
            return self.post_equal(&[(factor, y), (-1, result)], 0, Lit::TRUE);
        } else if self.size(x) == 2 {
            for factor in self.values(x) {
                let is_case = self.equal(x, factor)?;
                self.post_equal(&[(factor, y), (-1, result)], 0, is_case)?;
            }
            if self.size(y) == 2 {
                return self.post_cases(x, y, result, i64::checked_mul);
            }
        }
        let [x_up, y_up, result_up] = [x, y, result].map(|view| self.at_least(view, 1));
        let [x_down, y_down, result_down] = [x, y, result].map(|view| self.at_most(view, -1));
        for signs in [
            [x_up, y_up, result_up],
            [x_down, y_down, result_up],
            [x_up, y_down, result_down],
            [x_down, y_up, result_down],
        ] {
            self.clause(&[!signs[0], !signs[1], signs[2]])?;
        }
        let has_sign = |view: View| self.min(view) >= 0 || self.max(view) <= 0;
        if x == y || has_sign(x) && has_sign(y) {
            let is_positive = x == y || (self.min(x) >= 0) == (self.min(y) >= 0);
            self.engine.add_fact(if is_positive { result.at_least(0) } else { result.at_most(0) })?;
        }
        let first = self.magnitude(x)?;
        let factors = [first, if x == y { first } else { self.magnitude(y)? }];
        let result = self.magnitude(result)?;
        let sides = [factors[0], factors[1], result].into_iter().flat_map(|view| [view.side, -view.side]);
        self.engine.add_propagator(Product { factors, result }, sides);
        Ok(())
    }

    fn post_cases(
        &mut self,
        x: View,
        y: View,
        result: View,
        function: impl Fn(i64, i64) -> Option<i64>,
    ) -> Outcome {
        let seconds = self.values(y);
        for first in self.values(x) {
            for &second in &seconds {
                let value = function(first, second).filter(|value| value.unsigned_abs() < LARGEST as u64);
                let is_unbounded = self.max(result) == INFINITY || self.min(result) == -INFINITY;
                self.engine.state.has_overflowed |= value.is_none() && is_unbounded;
                let follows = value.map_or(Ok(Lit::FALSE), |value| self.equal(result, value))?;
                let clause = [!self.equal(x, first)?, !self.equal(y, second)?, follows];
                self.clause(&clause)?;
            }
        }
        Ok(())
    }

    fn has_few_cases(&self, x: View, y: View) -> bool {
        self.size(x).saturating_mul(self.size(y)) <= FEW_CASES
    }

    /// `x = quotient * y + remainder`, of which the caller has at least one.
    pub(super) fn post_division(
        &mut self,
        x: View,
        y: View,
        quotient: Option<View>,
        remainder: Option<View>,
        rounding: Rounding,
    ) -> Outcome {
        let is_zero = self.equal(y, 0)?;
        self.clause(&[!is_zero])?;
        if let Some(divisor) = self.value(y).filter(|_| self.has_few_cases(x, y)) {
            let part = |x| {
                divide(x, divisor, rounding)
                    .map_or(0, |both| if quotient.is_some() { both.0 } else { both.1 })
            };
            return self.post_function(x, quotient.or(remainder).ok_or(Conflict)?, part);
        }
        let reach = |view: View| i128::from(self.max(view).max(-self.min(view)));
        let (x_reach, y_reach) = (reach(x), reach(y));
        let is_natural = self.min(x) >= 0 && self.min(y) >= 0;
        let least = |reach: i128| if is_natural { 0 } else { -reach };
        let quotient = quotient.map_or_else(|| self.new_wide_var(least(x_reach), x_reach), Ok)?;
        self.confine(quotient, clamp(least(x_reach)), clamp(x_reach))?;
        let remainder = remainder.map_or_else(|| self.new_wide_var(least(y_reach - 1), y_reach - 1), Ok)?;
        if let Some(divisor) = self.value(y) {
            self.post_equal(&[(divisor, quotient), (1, remainder), (-1, x)], 0, Lit::TRUE)?;
        } else {
            let product = self.new_wide_var(least(x_reach + y_reach), x_reach + y_reach)?;
            self.post_times(quotient, y, product)?;
            self.post_equal(&[(1, product), (1, remainder), (-1, x)], 0, Lit::TRUE)?;
        }
        let divisor_size = self.magnitude(y)?;
        self.post_at_most(&[(1, remainder), (-1, divisor_size)], -1, Lit::TRUE)?;
        self.post_at_most(&[(-1, remainder), (-1, divisor_size)], -1, Lit::TRUE)?;
        let leader = if rounding == Rounding::Floor { y } else { x };
        for (leader, remainder) in [(leader, remainder), (-leader, -remainder)] {
            let clause = [!self.at_least(leader, 0), self.at_least(remainder, 0)];
            self.clause(&clause)?;
        }
        Ok(())
    }

    pub(super) fn post_power(&mut self, base: View, exponent: View, result: View) -> Outcome {
        const MOST_FACTORS: i64 = 8;
        if self.has_few_cases(base, exponent) {
            return self.post_cases(base, exponent, result, power);
        } else if let Some(count @ 2..=MOST_FACTORS) = self.value(exponent) {
            let mut product = base;
            for _ in 2..count {
                let reach = |view: View| i128::from(self.max(view).max(-self.min(view)));
                let most = reach(product) * reach(base);
                let next = self.new_wide_var(-most, most)?;
                self.post_times(product, base, next)?;
                product = next;
            }
            return self.post_times(product, base, result);
        }
        let sides = [base, exponent].into_iter().flat_map(|view| [view.side, -view.side]);
        self.engine.add_propagator(Power { base, exponent, result }, sides);
        Ok(())
    }
}
