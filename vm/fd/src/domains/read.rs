//! Looking at domains.

use super::{Domain, Domains, wide};
use crate::{INFINITY, Lit, NEG_INFINITY, Var};

impl Domains {
    pub fn var_count(&self) -> usize {
        self.vars.len()
    }

    #[inline]
    pub fn domain(&self, var: Var) -> Domain {
        self.vars[var.index()]
    }

    #[inline]
    pub fn min(&self, var: Var) -> i64 {
        self.vars[var.index()].min
    }

    #[inline]
    pub fn max(&self, var: Var) -> i64 {
        self.vars[var.index()].max
    }

    #[inline]
    pub fn bounds(&self, var: Var) -> (i64, i64) {
        let domain = &self.vars[var.index()];
        (domain.min, domain.max)
    }

    #[inline]
    pub fn is_fixed(&self, var: Var) -> bool {
        self.vars[var.index()].is_fixed()
    }

    pub fn is_bounded(&self, var: Var) -> bool {
        self.min(var) != NEG_INFINITY && self.max(var) != INFINITY
    }

    #[inline]
    pub fn value(&self, var: Var) -> Option<i64> {
        let (min, max) = self.bounds(var);
        (min == max).then_some(min)
    }

    #[inline]
    pub fn is_true(&self, lit: Lit) -> bool {
        self.is_false(!lit)
    }

    #[inline]
    pub fn is_false(&self, lit: Lit) -> bool {
        // Over 0 and 1 the bounds add up to 0 when false, 1 when open and 2 when true.
        let (min, max) = self.bounds(lit.var());
        min + max == 2 * i64::from(!lit.is_positive())
    }

    #[inline]
    pub fn truth(&self, lit: Lit) -> Option<bool> {
        self.value(lit.var()).map(|value| (value == 1) == lit.is_positive())
    }

    /// The number of values, or `u64::MAX` if there are more.
    #[inline]
    pub fn size(&self, var: Var) -> u64 {
        let domain = &self.vars[var.index()];
        if domain.is_small() { u64::from(domain.bits.count_ones()) } else { self.wide_size(domain) }
    }

    #[inline]
    pub fn contains(&self, var: Var, value: i64) -> bool {
        let domain = &self.vars[var.index()];
        let offset = value.wrapping_sub(domain.min) as u64;
        if domain.is_small() {
            (offset < 64) & (domain.bits >> (offset & 63) & 1 == 1)
        } else {
            offset <= domain.width() && (domain.bits == wide::NO_HOLES || self.wide_contains(domain, value))
        }
    }

    /// Whether every value between the bounds is a member.
    #[inline]
    pub fn is_interval(&self, var: Var) -> bool {
        let domain = &self.vars[var.index()];
        if domain.is_small() {
            domain.bits & domain.bits.wrapping_add(1) == 0
        } else {
            domain.bits == wide::NO_HOLES || self.wide_run_end(domain, domain.min) == domain.max
        }
    }

    /// The word in which bit `i` says that `origin + i` is a member.
    #[inline]
    pub fn bits(&self, var: Var, origin: i64) -> u64 {
        let domain = &self.vars[var.index()];
        if domain.is_small() {
            rebase(domain.bits, domain.min, origin)
        } else {
            self.wide_bits(domain, origin)
        }
    }

    /// The least member that is at least `value`.
    #[inline]
    pub fn next_value(&self, var: Var, value: i64) -> Option<i64> {
        let domain = &self.vars[var.index()];
        if value <= domain.min {
            Some(domain.min)
        } else if value > domain.max {
            None
        } else if domain.is_small() {
            Some(value + i64::from((domain.bits >> (value - domain.min)).trailing_zeros()))
        } else {
            Some(self.wide_next(domain, value))
        }
    }

    /// The greatest member that is at most `value`.
    #[inline]
    pub fn previous_value(&self, var: Var, value: i64) -> Option<i64> {
        let domain = &self.vars[var.index()];
        if value >= domain.max {
            Some(domain.max)
        } else if value < domain.min {
            None
        } else if domain.is_small() {
            Some(value - i64::from((domain.bits << (63 - (value - domain.min))).leading_zeros()))
        } else {
            Some(self.wide_previous(domain, value))
        }
    }

    /// The first run of consecutive members from `value` on.
    #[inline]
    pub fn next_range(&self, var: Var, value: i64) -> Option<(i64, i64)> {
        let start = self.next_value(var, value)?;
        Some((start, self.run_end(&self.vars[var.index()], start)))
    }

    #[inline]
    fn run_end(&self, domain: &Domain, member: i64) -> i64 {
        if domain.is_small() {
            member + i64::from((domain.bits >> (member - domain.min)).trailing_ones() - 1)
        } else {
            self.wide_run_end(domain, member)
        }
    }

    /// The runs of consecutive members, in increasing order.
    pub fn ranges(&self, var: Var) -> impl Iterator<Item = (i64, i64)> + '_ {
        let first = self.next_range(var, NEG_INFINITY);
        std::iter::successors(first, move |&(_, end)| self.next_range(var, end.checked_add(1)?))
    }

    /// The members in increasing order.
    #[inline]
    pub fn values(&self, var: Var) -> impl Iterator<Item = i64> + '_ {
        let mut origin = self.min(var);
        let mut bits = self.bits(var, origin);
        std::iter::from_fn(move || {
            if bits == 0 {
                origin = self.next_value(var, origin.checked_add(64)?)?;
                bits = self.bits(var, origin);
            }
            let value = origin + i64::from(bits.trailing_zeros());
            bits &= bits - 1;
            Some(value)
        })
    }

    /// Whether some value of `x` is a value of `y` plus `offset`. The sums must not overflow.
    #[inline]
    pub fn overlap(&self, x: Var, y: Var, offset: i64) -> bool {
        let (left, right) = (self.domain(x), self.domain(y));
        if left.is_small() {
            return left.bits & self.bits(y, left.min - offset) != 0;
        }
        if right.is_small() {
            return right.bits & self.bits(x, right.min + offset) != 0;
        }
        let mut candidate = left.min;
        while let Some(in_y) = self.next_value(y, candidate - offset) {
            match self.next_value(x, in_y + offset) {
                Some(in_x) if in_x == in_y + offset => return true,
                Some(in_x) => candidate = in_x,
                None => break,
            }
        }
        false
    }
}

/// Shifts a word whose bit 0 stands for `from` so that bit 0 stands for `to`.
#[inline]
pub(super) fn rebase(bits: u64, from: i64, to: i64) -> u64 {
    let distance = from.abs_diff(to);
    if distance >= 64 {
        0
    } else if from >= to {
        bits << distance
    } else {
        bits >> distance
    }
}
