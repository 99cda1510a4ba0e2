//! Products, quotients, remainders and powers.

use super::interval::{
    self, HUGE, Interval, confine, corners, div_ceil, div_floor, div_truncate, hull, mul, signed_parts,
};
use crate::propagator::{Cost, Events, Propagator, Status, Subscriber};
use crate::set::normalize;
use crate::{Constraint, Domains, Halt, Outcome, Relation, Rounding, Store, Var};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Operation {
    Times,
    Div(Rounding),
    Mod(Rounding),
    Pow,
}

/// Remainders and powers are tried pair by pair when there are no more pairs than this.
const MOST_PAIRS: u64 = 128;

fn divide(rounding: Rounding, x: i128, y: i128) -> i128 {
    if rounding == Rounding::Floor { div_floor(x, y) } else { div_truncate(x, y) }
}

fn power(x: i128, y: i128) -> Option<i128> {
    let sign = if x < 0 && y % 2 != 0 { -1 } else { 1 };
    match (x.abs(), y) {
        (0, ..0) => None,
        (_, 0) | (1, _) => Some(sign),
        (_, ..0) => Some(0),
        (base, _) => Some(sign * base.saturating_pow(y.min(128) as u32)),
    }
}

impl Operation {
    pub fn constraint(self, x: Var, y: Var, result: Var) -> Constraint {
        match self {
            Operation::Times => Constraint::Times { x, y, result },
            Operation::Div(rounding) => Constraint::Div { x, y, result, rounding },
            Operation::Mod(rounding) => Constraint::Mod { x, y, result, rounding },
            Operation::Pow => Constraint::Pow { x, y, result },
        }
    }

    /// Bounds on the results for arguments in these intervals, exact for single values; `None` if there are none.
    pub fn image(self, x: Interval, y: Interval) -> Option<Interval> {
        match self {
            Operation::Times => Some(corners(x, y, mul)),
            Operation::Div(rounding) => {
                hull(signed_parts(y).map(|y| corners(x, y, |x, y| divide(rounding, x, y))))
            }
            Operation::Mod(rounding) => hull(signed_parts(y).map(|y| remainders(rounding, x, y))),
            Operation::Pow if x.0 >= 0 && y.0 >= 1 => Some((power(x.0, y.0)?, power(x.1, y.1)?)),
            Operation::Pow => {
                let within =
                    |(min, max): Interval, values: [i128; 6]| values.map(move |value| value.clamp(min, max));
                let bases = within(x, [x.0, x.1, -1, 0, 1, 2]);
                let exponents = within(y, [y.0, y.0 + 1, y.1 - 1, y.1, -1, 0]);
                let powers =
                    bases.into_iter().flat_map(|x| exponents.into_iter().filter_map(move |y| power(x, y)));
                // Negative powers of most bases are 0, which the corners can miss.
                let zero = (y.0 < 0 && (x.0 < -1 || x.1 > 1)).then_some(0);
                hull(powers.chain(zero).map(|power| (power, power)))
            }
        }
    }
}

/// For divisors of one sign.
fn remainders(rounding: Rounding, x: Interval, y: Interval) -> Interval {
    let most = y.0.abs().max(y.1.abs()) - 1;
    let (quotient, greatest) = corners(x, y, |x, y| divide(rounding, x, y));
    if quotient == greatest && x.0 != -HUGE && x.1 != HUGE {
        let (min, max) = corners(x, y, |x, y| interval::add(x, -mul(quotient, y)));
        return (min.max(-most), max.min(most));
    }
    match rounding {
        Rounding::Truncate => (x.0.clamp(-most, 0), x.1.clamp(0, most)),
        Rounding::Floor if y.0 > 0 => (0, if x.0 >= 0 { x.1.min(most) } else { most }),
        Rounding::Floor => (if x.1 <= 0 { x.0.max(-most) } else { -most }, 0),
    }
}

/// The dividends whose quotient by `y` is within `quotient`.
fn dividends(rounding: Rounding, quotient: Interval, y: i128) -> Interval {
    let negate = |(min, max): Interval| (-max, -min);
    if y < 0 {
        return negate(dividends(rounding, quotient, -y));
    }
    let truncates = rounding == Rounding::Truncate;
    let lower = if truncates && quotient.0 <= 0 { 1 - y } else { 0 };
    let upper = if truncates && quotient.1 < 0 { 0 } else { y - 1 };
    (interval::add(mul(quotient.0, y), lower), interval::add(mul(quotient.1, y), upper))
}

/// Moves each bound of `var` past the values that `possible` rules out, by bisection.
fn shave(domains: &mut Domains, var: Var, possible: impl Fn(Interval) -> bool) -> Outcome {
    let (min, max) = interval::of(domains, var);
    let (first, last) = (i128::from(domains.min(var)), i128::from(domains.max(var)));
    let bisect = |mut out: i128, mut kept: i128, reaches: &dyn Fn(i128) -> bool| {
        if reaches(out) {
            return out;
        }
        while out.abs_diff(kept) > 1 {
            let middle = out.midpoint(kept);
            *if reaches(middle) { &mut kept } else { &mut out } = middle;
        }
        kept
    };
    let low = bisect(first, last, &|to| possible((min, to)));
    let high = bisect(last, first, &|from| possible((from, max)));
    confine(domains, var, (low, high))
}

pub(super) fn post(store: &mut Store, operation: Operation, x: Var, y: Var, result: Var) -> Outcome {
    match (operation, store.value(x).map(|value| (value, y)).or(store.value(y).map(|value| (value, x)))) {
        (Operation::Times, Some(term)) => {
            return store.post(Constraint::linear(vec![term, (-1, result)], Relation::Eq, 0));
        }
        (Operation::Pow, _) if store.value(y) == Some(2) => {
            return post(store, Operation::Times, x, x, result);
        }
        (Operation::Div(_) | Operation::Mod(_), _) => store.domains.remove(y, 0)?,
        _ => {}
    }
    store.add_propagator(Arithmetic { operation, x, y, result });
    Ok(())
}

struct Arithmetic {
    operation: Operation,
    x: Var,
    y: Var,
    result: Var,
}

impl Arithmetic {
    /// Prunes `factor`, given that multiplying it by `other` gives the result.
    fn prune_factor(&self, domains: &mut Domains, factor: Var, other: Var) -> Outcome {
        if !domains.contains(self.result, 0) {
            domains.remove(other, 0)?;
        } else if domains.contains(other, 0) {
            return Ok(());
        }
        let product = interval::of(domains, self.result);
        let quotients = signed_parts(interval::of(domains, other)).map(|divisor| {
            if product.0 >= 0 && divisor.0 > 0 {
                (div_ceil(product.0, divisor.1), div_floor(product.1, divisor.0))
            } else {
                (corners(product, divisor, div_ceil).0, corners(product, divisor, div_floor).1)
            }
        });
        confine(domains, factor, hull(quotients).ok_or(Halt::Failed)?)
    }

    /// The common case, in 64 bits: nothing is negative or huge. `None` if it is not that case.
    #[inline]
    fn prune_naturals(&self, domains: &mut Domains) -> Option<Outcome<Status>> {
        let (x, y) = (domains.bounds(self.x), domains.bounds(self.y));
        if (x.0 | y.0) < 0 || (x.1 | y.1) >= 1 << 31 {
            return None;
        }
        match self.operation {
            Operation::Times if self.x == self.y => Some(self.prune_natural_square(domains, x)),
            Operation::Times => Some(self.prune_natural_product(domains, x, y)),
            Operation::Div(_) if y.0 == y.1 => Some(self.prune_natural_quotient(domains, x, y.0)),
            Operation::Mod(_) if y.0 == y.1 => Some(self.prune_natural_remainder(domains, x, y.0)),
            _ => None,
        }
    }

    fn prune_natural_remainder(&self, domains: &mut Domains, x: (i64, i64), divisor: i64) -> Outcome<Status> {
        domains.set_bounds(self.result, 0, x.1.min(divisor - 1))?;
        if x.1 - x.0 < 64 && divisor <= 64 {
            // The first 64 dividends meet the remainders in turn, from that of the least.
            let (dividends, wanted) = (domains.bits(self.x, x.0), domains.bits(self.result, 0));
            let first = x.0 % divisor;
            let (mut kept, mut reached) = (wanted >> first, dividends << first);
            for at in (divisor - first..=x.1 - x.0).step_by(divisor as usize) {
                kept |= wanted << at;
                reached |= dividends >> at;
            }
            domains.keep_bits(self.x, x.0, kept)?;
            domains.keep_bits(self.result, 0, reached)?;
            return Ok(if x.0 == x.1 { Status::Subsumed } else { Status::Fixpoint });
        }
        let (first, last) = (x.0 - x.0 % divisor, x.1 - x.1 % divisor);
        if first == last {
            domains.set_bounds(self.result, x.0 - first, x.1 - first)?;
        }
        let min = domains.next_value(self.result, x.0 - first).unwrap_or(divisor + domains.min(self.result));
        let max =
            domains.previous_value(self.result, x.1 - last).unwrap_or(domains.max(self.result) - divisor);
        domains.set_bounds(self.x, first + min, last + max).map(|()| Status::NoFixpoint)
    }

    #[inline]
    fn prune_natural_product(&self, domains: &mut Domains, x: (i64, i64), y: (i64, i64)) -> Outcome<Status> {
        let (least, most) = (x.0 * y.0, x.1 * y.1);
        domains.set_bounds(self.result, least, most)?;
        if least == most {
            return Ok(Status::Subsumed);
        }
        let (min, max) = domains.bounds(self.result);
        let before = domains.prunings();
        for (var, own, other) in [(self.x, x, y), (self.y, y, x)] {
            // Multiplying first saves most divisions.
            if own.0 * other.1 < min {
                domains.set_min(var, (min + other.1 - 1) / other.1)?;
            }
            if own.1 * other.0 > max {
                domains.set_max(var, max / other.0)?;
            }
        }
        Ok(if domains.prunings() == before { Status::Fixpoint } else { Status::NoFixpoint })
    }

    #[inline]
    fn prune_natural_square(&self, domains: &mut Domains, x: (i64, i64)) -> Outcome<Status> {
        let squares = (x.0 * x.0, x.1 * x.1);
        domains.set_bounds(self.result, squares.0, squares.1)?;
        let (min, max) = domains.bounds(self.result);
        if (min, max) == squares {
            return Ok(if min == max { Status::Subsumed } else { Status::NoFixpoint });
        }
        let least = if min == squares.0 { x.0 } else { (min - 1).isqrt() + 1 };
        domains.set_bounds(self.x, least, max.isqrt()).map(|()| Status::NoFixpoint)
    }

    #[inline]
    fn prune_natural_quotient(&self, domains: &mut Domains, x: (i64, i64), divisor: i64) -> Outcome<Status> {
        let (least, most) = (x.0 / divisor, x.1 / divisor);
        domains.set_bounds(self.result, least, most)?;
        let (min, max) = domains.bounds(self.result);
        if (min, max) == (least, most) {
            return Ok(if min == max { Status::Subsumed } else { Status::Fixpoint });
        }
        domains.set_bounds(self.x, min * divisor, max * divisor + divisor - 1).map(|()| Status::NoFixpoint)
    }

    fn prune_square(&self, domains: &mut Domains) -> Outcome {
        let (least, most) = magnitudes(domains, self.x);
        confine(domains, self.result, (mul(least, least), mul(most, most)))?;
        let (min, max) = interval::of(domains, self.result);
        confine_magnitude(domains, self.x, (if min == 0 { 0 } else { (min - 1).isqrt() + 1 }, max.isqrt()))
    }

    fn try_pairs(&self, domains: &mut Domains) -> Outcome {
        let mut kept = [Vec::new(), Vec::new(), Vec::new()];
        for x in domains.values(self.x) {
            for y in domains.values(self.y) {
                let Some((result, _)) = self.operation.image((x.into(), x.into()), (y.into(), y.into()))
                else {
                    continue;
                };
                let result = interval::saturate(result);
                if domains.contains(self.result, result) {
                    kept.iter_mut().zip([x, y, result]).for_each(|(kept, value)| kept.push((value, value)));
                }
            }
        }
        kept.iter_mut().zip([self.x, self.y, self.result]).try_for_each(|(kept, var)| {
            normalize(kept);
            domains.keep_ranges(var, kept)
        })
    }

    fn prune_arguments(&self, domains: &mut Domains, x: Interval, y: Interval) -> Outcome {
        let result = interval::of(domains, self.result);
        let possible =
            |x, y| self.operation.image(x, y).is_some_and(|(min, max)| min <= result.1 && max >= result.0);
        let is_few = |domains: &Domains| {
            let bounded = domains.is_bounded(self.x) && domains.is_bounded(self.y);
            bounded && domains.size(self.x).saturating_mul(domains.size(self.y)) <= MOST_PAIRS
        };
        match self.operation {
            Operation::Times => {
                self.prune_factor(domains, self.x, self.y)?;
                self.prune_factor(domains, self.y, self.x)
            }
            Operation::Div(rounding) if y.0 == y.1 => {
                confine(domains, self.x, dividends(rounding, result, y.0))
            }
            Operation::Pow if y.0 == y.1 && x.0 >= 0 => shave(domains, self.x, |x| possible(x, y)),
            Operation::Mod(_) | Operation::Pow if is_few(domains) => self.try_pairs(domains),
            // Powers of a negative base alternate, so a wide exponent would lose one value in each run.
            Operation::Pow if x.0 < 0 && domains.domain(self.y).width() > MOST_PAIRS => {
                shave(domains, self.x, |x| possible(x, y))
            }
            _ => {
                shave(domains, self.x, |x| possible(x, y))?;
                shave(domains, self.y, |y| possible(x, y))
            }
        }
    }
}

impl Propagator for Arithmetic {
    fn subscribe(&self, to: &mut Subscriber) {
        let on_bounds = matches!(self.operation, Operation::Times | Operation::Div(_));
        to.wake_all(&[self.x, self.y, self.result], if on_bounds { Events::BOUNDS } else { Events::DOMAIN });
    }

    fn propagate(&self, domains: &mut Domains) -> Outcome<Status> {
        if let Some(outcome) = self.prune_naturals(domains) {
            return outcome;
        }
        if self.operation == Operation::Times && self.x == self.y {
            return self.prune_square(domains).map(|()| Status::NoFixpoint);
        }
        let (x, y) = (interval::of(domains, self.x), interval::of(domains, self.y));
        let image = self.operation.image(x, y).ok_or(Halt::Failed)?;
        confine(domains, self.result, image)?;
        let total = self.operation != Operation::Pow || y.0 >= 0 || x.0 > 0 || x.1 < 0;
        if image.0 == image.1 && total {
            return Ok(Status::Subsumed);
        }
        self.prune_arguments(domains, x, y).map(|()| Status::NoFixpoint)
    }

    fn describe(&self, _: &Domains) -> Option<Constraint> {
        Some(self.operation.constraint(self.x, self.y, self.result))
    }

    fn cost(&self) -> Cost {
        if self.operation == Operation::Times { Cost::Constant } else { Cost::Linear }
    }
}

/// The least and greatest absolute value.
fn magnitudes(domains: &Domains, var: Var) -> Interval {
    let (min, max) = interval::of(domains, var);
    let nearest = [domains.next_value(var, 0), domains.previous_value(var, 0)].into_iter().flatten();
    (nearest.map(|value| i128::from(value).abs()).min().unwrap_or(0), max.max(-min))
}

fn confine_magnitude(domains: &mut Domains, var: Var, (least, most): Interval) -> Outcome {
    confine(domains, var, (-most, most))?;
    let inner = (least - 1) as i64;
    domains.remove_range(var, -inner, inner)
}
