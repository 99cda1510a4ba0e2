//! Arithmetic on bounds that may be infinite.

use crate::{Domains, INFINITY, NEG_INFINITY, Outcome, Var};

/// Stands for infinity. Dividing it by a 64-bit value still gives more than 64 bits.
pub const HUGE: i128 = i128::MAX;

pub type Interval = (i128, i128);

#[inline]
pub fn of(domains: &Domains, var: Var) -> Interval {
    let (min, max) = domains.bounds(var);
    (if min == NEG_INFINITY { -HUGE } else { min.into() }, if max == INFINITY { HUGE } else { max.into() })
}

/// A value past 64 bits becomes infinite.
#[inline]
pub fn saturate(value: i128) -> i64 {
    value.clamp(NEG_INFINITY.into(), INFINITY.into()) as i64
}

#[inline]
pub fn confine(domains: &mut Domains, var: Var, (min, max): Interval) -> Outcome {
    domains.set_min_wide(var, min)?;
    domains.set_max_wide(var, max)
}

#[inline]
pub fn add(a: i128, b: i128) -> i128 {
    a.saturating_add(b).max(-HUGE)
}

#[inline]
pub fn mul(a: i128, b: i128) -> i128 {
    match (i64::try_from(a), i64::try_from(b)) {
        (Ok(a), Ok(b)) => i128::from(a) * i128::from(b),
        _ => a.saturating_mul(b).max(-HUGE),
    }
}

/// The quotient towards zero. Narrow division is several times faster.
#[inline]
pub fn div_truncate(a: i128, b: i128) -> i128 {
    match (i64::try_from(a), i64::try_from(b)) {
        (Ok(a), Ok(b)) if a != i64::MIN => (a / b).into(),
        _ => a / b,
    }
}

#[inline]
pub fn div_floor(a: i128, b: i128) -> i128 {
    let quotient = div_truncate(a, b);
    quotient - i128::from(quotient * b != a && (a < 0) != (b < 0))
}

#[inline]
pub fn div_ceil(a: i128, b: i128) -> i128 {
    -div_floor(-a, b)
}

/// The least and greatest of `f` at the four corners.
#[inline]
pub fn corners(x: Interval, y: Interval, f: impl Fn(i128, i128) -> i128) -> Interval {
    let [a, b, c, d] = [f(x.0, y.0), f(x.0, y.1), f(x.1, y.0), f(x.1, y.1)];
    (a.min(b).min(c.min(d)), a.max(b).max(c.max(d)))
}

/// The negative and the positive part, where they exist.
#[inline]
pub fn signed_parts((min, max): Interval) -> impl Iterator<Item = Interval> {
    [(min, max.min(-1)), (min.max(1), max)].into_iter().filter(|part| part.0 <= part.1)
}

#[inline]
pub fn hull(parts: impl Iterator<Item = Interval>) -> Option<Interval> {
    parts.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

pub fn gcd(mut a: i128, mut b: i128) -> i128 {
    while b != 0 {
        (a, b) = (b, a - div_truncate(a, b) * b);
    }
    a.abs()
}
