//! Constant sets of integers.

use crate::{INFINITY, NEG_INFINITY};
use std::rc::Rc;

/// A set of integers, as sorted inclusive ranges with gaps between them. Cloning it is cheap.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct IntSet(Rc<[(i64, i64)]>);

impl IntSet {
    pub fn from_values(values: impl IntoIterator<Item = i64>) -> IntSet {
        IntSet::from_ranges(values.into_iter().map(|value| (value, value)))
    }

    /// The union of inclusive ranges, which may be empty, overlap or come in any order.
    pub fn from_ranges(ranges: impl IntoIterator<Item = (i64, i64)>) -> IntSet {
        let mut ranges: Vec<_> = ranges.into_iter().filter(|(low, high)| low <= high).collect();
        normalize(&mut ranges);
        IntSet(ranges.into())
    }

    pub fn ranges(&self) -> &[(i64, i64)] {
        &self.0
    }

    pub fn contains(&self, value: i64) -> bool {
        self.range_from(value).is_some_and(|(low, _)| low <= value)
    }

    /// Whether it has all the values from `low` to `high`, which is not less.
    pub fn covers(&self, low: i64, high: i64) -> bool {
        self.range_from(low).is_some_and(|(start, end)| start <= low && high <= end)
    }

    /// The first range that ends at `value` or later.
    pub(crate) fn range_from(&self, value: i64) -> Option<(i64, i64)> {
        self.0.get(self.0.partition_point(|range| range.1 < value)).copied()
    }

    pub fn complement(&self) -> IntSet {
        let mut gaps = Vec::with_capacity(self.0.len() + 1);
        let mut from = Some(NEG_INFINITY);
        for &(low, high) in self.ranges() {
            gaps.extend(from.filter(|&from| from < low).map(|from| (from, low - 1)));
            from = high.checked_add(1);
        }
        gaps.extend(from.map(|from| (from, INFINITY)));
        IntSet(gaps.into())
    }
}

/// Sorts ranges and joins those that touch.
pub(crate) fn normalize(ranges: &mut Vec<(i64, i64)>) {
    ranges.sort_unstable();
    ranges.dedup_by(|next, kept| {
        let touches = next.0 <= kept.1.saturating_add(1);
        if touches {
            kept.1 = kept.1.max(next.1);
        }
        touches
    });
}
