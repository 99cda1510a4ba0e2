//! Floating-point numbers that know their own rounding noise, and numbers with an infinitesimal part.
//!
//! There is no absolute tolerance anywhere: a result counts as zero when it is tiny beside the numbers
//! that cancelled to give it. Picofarads and timestamps can share a store.

use std::cmp::Ordering;

/// A result this small beside its operands is rounding noise: about a thousand units in the last place.
const NOISE: f64 = 2e-13;
/// Along a recurrence the estimate of the noise grows much faster than the noise, so it is capped.
const WORST_CANCELLATION: f64 = 1e6;

/// A number, with the size of the largest term that went into it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Approx {
    pub value: f64,
    scale: f64,
}

impl Approx {
    pub const ZERO: Approx = Approx { value: 0.0, scale: 0.0 };

    /// `self + factor * other`, to be [`settled`](Self::settled) when the sum is complete.
    #[inline]
    pub fn plus(self, factor: f64, other: Approx) -> Approx {
        let scale = factor.abs() * other.scale;
        Approx {
            value: self.value + factor * other.value,
            scale: if scale > self.scale { scale } else { self.scale },
        }
    }

    #[inline]
    pub fn times(self, factor: f64) -> Approx {
        Approx { value: self.value * factor, scale: self.scale * factor.abs() }
    }

    #[inline]
    pub fn over(self, divisor: f64) -> Approx {
        Approx { value: self.value / divisor, scale: self.scale / divisor.abs() }
    }

    /// Exactly zero if this is only noise.
    #[inline]
    pub fn settled(self) -> Approx {
        let size = self.value.abs();
        if size <= NOISE * self.scale && size.is_finite() {
            Approx::ZERO
        } else if self.scale > WORST_CANCELLATION * size {
            Approx { value: self.value, scale: WORST_CANCELLATION * size }
        } else {
            self
        }
    }

    #[inline]
    pub fn minus(self, other: Approx) -> Approx {
        self.plus(-1.0, other).settled()
    }

    #[inline]
    pub fn is_zero(self) -> bool {
        self.value == 0.0
    }

    /// The same number, with `times` the noise.
    pub fn blurred(self, times: f64) -> Approx {
        Approx { value: self.value, scale: times * self.scale }
    }

    /// The same number, with at least the noise of `other`.
    pub fn as_noisy_as(self, other: Approx) -> Approx {
        let scale = other.scale.min(WORST_CANCELLATION * self.value.abs());
        Approx { value: self.value, scale: self.scale.max(scale) }
    }

    /// The number with few decimal digits that this one cannot be told from, if there is one. A number
    /// that came of no cancellation is left alone, so that a copy equals its original.
    pub fn tidied(self) -> f64 {
        let size = self.value.abs();
        if !(1e-9..1e9).contains(&size) || self.scale <= size * (1.0 + 4.0 * f64::EPSILON) {
            return self.value + 0.0;
        }
        // The shorter the number, the less likely it is to be near by chance.
        let near = |digits: i32, noise: f64| {
            let unit = 10f64.powi(digits - 1 - size.log10().floor() as i32);
            let short = (self.value * unit).round() / unit;
            ((short - self.value).abs() <= noise).then_some(short)
        };
        let scale = self.scale.min(100.0 * size);
        near(4, NOISE * scale).or_else(|| near(10, 4.0 * f64::EPSILON * scale)).unwrap_or(self.value)
    }
}

impl From<f64> for Approx {
    #[inline]
    fn from(value: f64) -> Approx {
        Approx { value, scale: if value.is_finite() { value.abs() } else { 0.0 } }
    }
}

/// `real + delta * δ`, for a δ that is positive and smaller than any real. `x > 3` is `x >= 3 + δ`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    pub real: Approx,
    pub delta: Approx,
}

impl Point {
    pub fn new(real: impl Into<Approx>, delta: f64) -> Point {
        Point { real: real.into(), delta: delta.into() }
    }

    #[inline]
    pub fn is_finite(&self) -> bool {
        self.real.value.is_finite()
    }

    #[inline]
    pub fn plus(self, factor: f64, other: Point) -> Point {
        Point { real: self.real.plus(factor, other.real), delta: self.delta.plus(factor, other.delta) }
    }

    #[inline]
    pub fn settled(self) -> Point {
        Point { real: self.real.settled(), delta: self.delta.settled() }
    }

    #[inline]
    pub fn minus(self, other: Point) -> Point {
        self.plus(-1.0, other).settled()
    }

    pub fn over(self, divisor: f64) -> Point {
        Point { real: self.real.over(divisor), delta: self.delta.over(divisor) }
    }

    pub fn is_zero(&self) -> bool {
        self.real.is_zero() && self.delta.is_zero()
    }

    /// The order up to noise, which is not transitive and so unfit for sorting.
    #[inline]
    pub fn compare(&self, other: &Point) -> Ordering {
        let real = self.real.minus(other.real).value;
        let difference = if real == 0.0 { self.delta.minus(other.delta).value } else { real };
        difference.partial_cmp(&0.0).unwrap_or(Ordering::Equal)
    }

    /// The real number this is when δ is `epsilon`.
    pub fn at(&self, epsilon: f64) -> Approx {
        self.real.plus(epsilon, self.delta)
    }
}

/// A vector as its nonzero entries, in order of index.
pub type Sparse = Vec<(usize, Approx)>;

pub fn entry(vector: &Sparse, index: usize) -> Approx {
    vector.binary_search_by_key(&index, |term| term.0).map_or(Approx::ZERO, |place| vector[place].1)
}

/// `base + factor * other`. Tells `on_new` each index that only `other` has.
pub fn add_multiple(base: &Sparse, factor: f64, other: &Sparse, mut on_new: impl FnMut(usize)) -> Sparse {
    let mut sum = Vec::with_capacity(base.len() + other.len());
    let mut base = base.iter().copied().peekable();
    for &(index, value) in other {
        sum.extend(std::iter::from_fn(|| base.next_if(|term| term.0 < index)));
        let old = base.next_if(|term| term.0 == index).map(|term| term.1);
        if old.is_none() {
            on_new(index);
        }
        let new = old.unwrap_or_default().plus(factor, value).settled();
        if !new.is_zero() {
            sum.push((index, new));
        }
    }
    sum.extend(base);
    sum
}
