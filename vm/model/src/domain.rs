//! Sets of integers.

use crate::{Relation, View};
use smallvec::SmallVec;

/// The greatest value that a variable can take. The room above it lets bounds be added without a check.
pub const LARGEST: i64 = 1 << 60;
/// As an upper bound, or negated as a lower one: there is none.
pub const INFINITY: i64 = 1 << 61;

/// Sorted inclusive ranges with gaps between them.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Domain(SmallVec<[(i64, i64); 1]>);

impl Domain {
    pub fn range(low: i64, high: i64) -> Domain {
        Domain((low <= high).then_some((low, high)).into_iter().collect())
    }

    pub fn all() -> Domain {
        Domain::range(-INFINITY, INFINITY)
    }

    /// The union of ranges, which may be empty, overlap or come in any order.
    pub fn from_ranges(ranges: impl IntoIterator<Item = (i64, i64)>) -> Domain {
        let mut ranges: SmallVec<[(i64, i64); 1]> =
            ranges.into_iter().filter(|(low, high)| low <= high).collect();
        ranges.sort_unstable();
        ranges.dedup_by(|next, kept| {
            let touches = next.0 <= kept.1.saturating_add(1);
            if touches {
                kept.1 = kept.1.max(next.1);
            }
            touches
        });
        ranges.shrink_to_fit();
        Domain(ranges)
    }

    pub fn from_values(values: impl IntoIterator<Item = i64>) -> Domain {
        Domain::from_ranges(values.into_iter().map(|value| (value, value)))
    }

    /// The integers that are in `relation` to `value`.
    pub fn satisfying(relation: Relation, value: i64) -> Domain {
        match relation {
            Relation::Eq => Domain::range(value, value),
            Relation::Ne => Domain::from_ranges([(-INFINITY, value - 1), (value + 1, INFINITY)]),
            Relation::Le => Domain::range(-INFINITY, value),
            Relation::Ge => Domain::range(value, INFINITY),
        }
    }

    pub fn ranges(&self) -> &[(i64, i64)] {
        &self.0
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The least value; 0 if there is none.
    #[inline]
    pub fn min(&self) -> i64 {
        self.0.first().map_or(0, |range| range.0)
    }

    /// The greatest value; 0 if there is none.
    #[inline]
    pub fn max(&self) -> i64 {
        self.0.last().map_or(0, |range| range.1)
    }

    /// The least and the greatest value of a view of a variable with this domain.
    pub fn image(&self, view: View) -> (i64, i64) {
        let image = |value: i64| match value.abs() {
            INFINITY.. => value.signum() * view.scale.signum() * INFINITY,
            _ => view.scale * value + view.offset,
        };
        let (a, b) = (image(self.min()), image(self.max()));
        (a.min(b), a.max(b))
    }

    pub fn size(&self) -> u64 {
        self.0.iter().map(|&(low, high)| high.abs_diff(low) + 1).sum()
    }

    #[inline]
    pub fn value(&self) -> Option<i64> {
        (self.min() == self.max()).then(|| self.min())
    }

    pub fn is_boolean(&self) -> bool {
        self.min() == 0 && self.max() == 1
    }

    pub fn is_bounded(&self) -> bool {
        -INFINITY < self.min() && self.max() < INFINITY
    }

    pub fn contains(&self, value: i64) -> bool {
        self.at_least(value) == Some(value)
    }

    /// The least value that is at least this.
    pub fn at_least(&self, value: i64) -> Option<i64> {
        let range = self.0.get(self.0.partition_point(|range| range.1 < value))?;
        Some(range.0.max(value))
    }

    /// The greatest value that is at most this.
    pub fn at_most(&self, value: i64) -> Option<i64> {
        let place = self.0.partition_point(|range| range.0 <= value).checked_sub(1)?;
        Some(self.0[place].1.min(value))
    }

    pub fn values(&self) -> impl DoubleEndedIterator<Item = i64> + '_ {
        self.0.iter().flat_map(|&(low, high)| low..=high)
    }

    /// Whether all of the values, or none, are in `relation` to `value`.
    pub fn decides(&self, relation: Relation, value: i64) -> Option<bool> {
        match relation {
            Relation::Eq if !self.contains(value) => Some(false),
            Relation::Eq => self.value().map(|_| true),
            Relation::Ne => self.decides(Relation::Eq, value).map(|equal| !equal),
            _ => {
                let at_min = relation.holds(self.min(), value);
                (at_min == relation.holds(self.max(), value)).then_some(at_min)
            }
        }
    }

    pub fn intersection(&self, other: &Domain) -> Domain {
        let mut common = SmallVec::new();
        let (mut ours, mut theirs) = (self.ranges(), other.ranges());
        while let (Some(a), Some(b)) = (ours.first(), theirs.first()) {
            let (low, high) = (a.0.max(b.0), a.1.min(b.1));
            if low <= high {
                common.push((low, high));
            }
            if a.1 < b.1 { ours = &ours[1..] } else { theirs = &theirs[1..] }
        }
        Domain(common)
    }

    pub fn complement(&self) -> Domain {
        let starts = [-INFINITY].into_iter().chain(self.0.iter().map(|range| range.1 + 1));
        let ends = self.0.iter().map(|range| range.0 - 1).chain([INFINITY]);
        Domain::from_ranges(starts.zip(ends))
    }
}
