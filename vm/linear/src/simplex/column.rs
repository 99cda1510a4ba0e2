//! A column: its value, its bounds and its cost.

use smallvec::SmallVec;

use crate::number::Point;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Lower,
    Upper,
}

/// A convex cost with one corner. A smaller `level` outweighs any cost at a larger one.
#[derive(Clone, Copy, Debug)]
pub struct Kink {
    pub at: Point,
    pub level: u64,
    pub slope_below: f64,
    pub slope_above: f64,
}

#[derive(Clone, Debug)]
pub struct Column {
    pub value: Point,
    pub lower: Point,
    pub upper: Point,
    pub kink: Option<Kink>,
    /// Which slope of the kink applies to a basic column; on the corner itself, either may.
    pub above: bool,
    pub basic: bool,
    /// The row that defines this column.
    pub(super) row: Option<u32>,
    /// Row and coefficient, wherever the column occurs.
    pub(super) entries: SmallVec<[(u32, f64); 2]>,
}

impl Column {
    pub(super) fn free(value: Point) -> Column {
        Column {
            value,
            lower: Point::new(f64::NEG_INFINITY, 0.0),
            upper: Point::new(f64::INFINITY, 0.0),
            kink: None,
            above: false,
            basic: false,
            row: None,
            entries: SmallVec::new(),
        }
    }

    pub fn bound(&self, side: Side) -> Point {
        match side {
            Side::Lower => self.lower,
            Side::Upper => self.upper,
        }
    }

    #[inline]
    pub fn is_pinned(&self) -> bool {
        self.lower.real.value == self.upper.real.value && self.lower.delta.value == self.upper.delta.value
    }

    /// The bound that `value` breaks.
    #[inline]
    pub(super) fn broken_by(&self, value: &Point) -> Option<Side> {
        if self.lower.is_finite() && value.compare(&self.lower).is_lt() {
            Some(Side::Lower)
        } else if self.upper.is_finite() && value.compare(&self.upper).is_gt() {
            Some(Side::Upper)
        } else {
            None
        }
    }

    #[inline]
    pub fn broken(&self) -> Option<Side> {
        self.broken_by(&self.value)
    }

    pub(super) fn clamp(&mut self) -> bool {
        self.broken().map(|side| self.value = self.bound(side)).is_some()
    }

    #[inline]
    pub(super) fn note_side(&mut self) {
        if let Some(kink) = &self.kink {
            let order = self.value.compare(&kink.at);
            self.above = if order.is_eq() { self.above } else { order.is_gt() };
        }
    }
}
