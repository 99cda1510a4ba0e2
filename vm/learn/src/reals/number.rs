//! Exact numbers: fractions, and fractions with an infinitesimal part for strict inequalities.

pub(super) use dashu_ratio::RBig as Rational;

/// A float that prints with at most so many digits was written that way.
const WRITTEN_DIGITS: usize = 12;
/// A longer one below this size may be a short one after some arithmetic, or a quotient such as a third.
const LARGEST_MENDED: f64 = 1e9;
const LARGEST_QUOTIENT: f64 = 1e6;
const LARGEST_DENOMINATOR: f64 = 1e5;
/// The relative error of a division and of printing 16 digits.
const QUOTIENT_ERROR: f64 = 1e-15;
/// The relative error that a number may have from the arithmetic that gave it.
const NOISE: f64 = 1e-14;
/// Up to here floats hold every integer.
const LARGEST_WHOLE: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

/// The fraction that a finite float stands for: 0.1 is a tenth, and `1.0 / 3.0` is a third.
pub(super) fn meant_by(float: f64) -> Rational {
    recognised(float).unwrap_or_else(|| decimal(float))
}

/// How far the float may be from what was meant. It is zero for a short decimal or a simple quotient.
pub(super) fn noise_in(float: f64) -> Rational {
    let is_exact = float.abs() >= LARGEST_MENDED || recognised(float).is_some();
    if is_exact { Rational::ZERO } else { decimal(shortened(NOISE * float.abs(), 1)) }
}

fn recognised(float: f64) -> Option<Rational> {
    if float.fract() == 0.0 && float.abs() <= LARGEST_WHOLE {
        return Some(Rational::from(float as i64));
    }
    let short = shortened(float, WRITTEN_DIGITS);
    if short == float {
        return Some(decimal(float));
    }
    let is_near = float.abs() < LARGEST_MENDED && (short - float).abs() <= NOISE * float.abs();
    let quotient = quotient(float.abs()).map(|size| if float < 0.0 { -size } else { size });
    quotient.or_else(|| is_near.then(|| decimal(short)))
}

fn shortened(float: f64, digits: usize) -> f64 {
    format!("{float:.*e}", digits - 1).parse().unwrap_or(float)
}

/// The shortest decimal that reads as this float.
fn decimal(float: f64) -> Rational {
    let text = format!("{float:e}");
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = Rational::from(format!("{whole}{fraction}").parse::<i64>().unwrap_or(0));
    let exponent = exponent.parse().unwrap_or(0) - fraction.len() as i32;
    let power = (0..exponent.abs()).fold(Rational::ONE, |power, _| power * Rational::from(10));
    if exponent < 0 { digits / power } else { digits * power }
}

/// The fraction with a small denominator that a positive float cannot be told from, by continued fractions.
fn quotient(float: f64) -> Option<Rational> {
    let (mut earlier, mut latest, mut rest) = ((0.0, 1.0), (1.0, 0.0), float);
    loop {
        let whole = rest.floor();
        (earlier, latest) = (latest, (whole * latest.0 + earlier.0, whole * latest.1 + earlier.1));
        if float >= LARGEST_QUOTIENT || latest.1 > LARGEST_DENOMINATOR {
            return None;
        } else if (latest.0 / latest.1 - float).abs() <= QUOTIENT_ERROR * float {
            return Some(Rational::from(latest.0 as i64) / Rational::from(latest.1 as i64));
        }
        rest = 1.0 / (rest - whole);
    }
}

/// The nearest float.
pub(super) fn rounded(number: &Rational) -> f64 {
    number.to_f64().value()
}

/// A float that prints as no more than the number.
pub(super) fn rounded_down(number: &Rational) -> f64 {
    let nearest = rounded(number);
    if nearest.is_finite() && decimal(nearest) <= *number { nearest } else { nearest.next_down() }
}

/// `real + delta * δ`, for a δ that is positive and below every positive fraction. `x > 3` is `x >= 3 + δ`.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Point {
    pub real: Rational,
    pub delta: Rational,
}

impl Point {
    pub fn just_below(real: Rational) -> Point {
        Point { real, delta: Rational::NEG_ONE }
    }

    pub fn add(&mut self, factor: &Rational, other: &Point) {
        if !other.real.is_zero() {
            self.real += factor * &other.real;
        }
        if !other.delta.is_zero() {
            self.delta += factor * &other.delta;
        }
    }

    pub fn minus(&self, other: &Point) -> Point {
        Point { real: &self.real - &other.real, delta: &self.delta - &other.delta }
    }

    pub fn over(&self, divisor: &Rational) -> Point {
        Point { real: &self.real / divisor, delta: &self.delta / divisor }
    }
}

impl From<Rational> for Point {
    fn from(real: Rational) -> Point {
        Point { real, delta: Rational::ZERO }
    }
}

/// The bounds of a variable, where it has them.
#[derive(Clone, Debug, Default)]
pub(super) struct Range {
    pub lower: Option<Point>,
    pub upper: Option<Point>,
}

impl Range {
    pub fn at_most(upper: Point) -> Range {
        Range { lower: None, upper: Some(upper) }
    }

    /// The end that a variable meets if it rises, or else if it falls.
    pub fn end(&self, rises: bool) -> Option<&Point> {
        if rises { self.upper.as_ref() } else { self.lower.as_ref() }
    }

    /// For a value outside the range, whether it has to rise.
    pub fn violation(&self, value: &Point) -> Option<bool> {
        if self.lower.as_ref().is_some_and(|lower| value < lower) {
            return Some(true);
        }
        self.upper.as_ref().is_some_and(|upper| value > upper).then_some(false)
    }

    pub fn is_empty(&self) -> bool {
        self.lower.as_ref().is_some_and(|lower| self.violation(lower).is_some())
    }

    /// Keeps the values whose product with `factor` is within `product`.
    pub fn narrow(&mut self, factor: &Rational, product: &Range) {
        let is_positive = *factor > Rational::ZERO;
        let end = |rises: bool| product.end(rises == is_positive).map(|end| end.over(factor));
        self.lower = self.lower.take().max(end(false));
        self.upper = self.upper.take().into_iter().chain(end(true)).min();
    }

    pub fn rounded(&self) -> [f64; 2] {
        let end = |rises, infinity: f64| {
            self.end(rises).map_or(infinity, |end| rounded(&end.real).clamp(f64::MIN, f64::MAX))
        };
        [end(false, f64::NEG_INFINITY), end(true, f64::INFINITY)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn floats_stand_for_what_was_meant() {
        for (float, numerator, denominator) in [
            (0.1, 1, 10),
            (0.1 + 0.2, 3, 10),
            (-1.0 / 3.0, -1, 3),
            (0.1428571428571429, 1, 7),
            (1234.560000000005, 123_456, 100),
            (0.333333, 333_333, 1_000_000),
            (1700000000.000001, 1_700_000_000_000_001_i64, 1_000_000_i64),
            (2e18, 2_000_000_000_000_000_000, 1),
        ] {
            assert_eq!(meant_by(float), Rational::from(numerator) / Rational::from(denominator), "{float}");
        }
    }
}
