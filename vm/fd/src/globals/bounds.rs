//! Arithmetic on bounds that may be infinite.

use crate::{Domains, Halt, INFINITY, NEG_INFINITY, Outcome, Var};

/// Stands for infinity: no sum of a few finite bounds brings it back within 64 bits.
const FAR: i128 = 1 << 100;

#[inline]
pub(super) fn low(domains: &Domains, var: Var) -> i128 {
    if domains.min(var) == NEG_INFINITY { -FAR } else { domains.min(var).into() }
}

#[inline]
pub(super) fn high(domains: &Domains, var: Var) -> i128 {
    if domains.max(var) == INFINITY { FAR } else { domains.max(var).into() }
}

/// The sum of two lower bounds. It compares with every value as the true sum does.
#[inline]
pub(super) fn add_lows(left: i64, right: i64) -> i64 {
    if left == NEG_INFINITY || right == NEG_INFINITY { NEG_INFINITY } else { left.saturating_add(right) }
}

/// Confines `var` to the `len` numbers from `offset` on.
pub(super) fn confine(domains: &mut Domains, var: Var, offset: i64, len: usize) -> Outcome {
    if len == 0 {
        return Err(Halt::Failed);
    }
    domains.set_bounds(var, offset, offset.checked_add(len as i64 - 1).ok_or(Halt::Overflow)?)
}
