//! Small numbers for a fixed set of values, so that a domain can be read and pruned a word at a time.

use crate::bitset::{insert, ones};
use crate::{Domains, IntSet, Outcome, Var};

/// Ranks grow with the values. Close values are ranked by their distance from the least, which leaves some
/// ranks unused but lets a word of ranks be a word of a domain.
#[derive(Debug)]
pub(super) struct Ranks {
    origin: i64,
    /// The values by rank, if they are too far apart to be ranked by distance.
    scattered: Option<Box<[i64]>>,
    len: usize,
    /// The ranks that stand for a value of the set.
    pub used: Box<[u64]>,
    pub set: IntSet,
}

impl Ranks {
    pub fn new(values: impl IntoIterator<Item = i64>) -> Ranks {
        let mut values: Vec<i64> = values.into_iter().collect();
        values.sort_unstable();
        values.dedup();
        let origin = values.first().copied().unwrap_or(0);
        let width = values.last().map_or(0, |last| last.abs_diff(origin));
        let close = width < 64 + 4 * values.len() as u64;
        let len = if close { width as usize + 1 } else { values.len() };
        let mut used = vec![0; len.div_ceil(64)];
        for (place, value) in values.iter().enumerate() {
            insert(&mut used, if close { value.abs_diff(origin) as usize } else { place });
        }
        let set = IntSet::from_values(values.iter().copied());
        Ranks { origin, scattered: (!close).then(|| values.into()), len, used: used.into(), set }
    }

    /// One more than the greatest rank.
    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub fn words(&self) -> usize {
        self.used.len()
    }

    /// The least value, if all are within a word of it.
    pub fn small_origin(&self) -> Option<i64> {
        (self.scattered.is_none() && self.len <= 64).then_some(self.origin)
    }

    /// The rank of a value of the set.
    #[inline]
    pub fn rank(&self, value: i64) -> usize {
        match &self.scattered {
            Some(values) => values.partition_point(|&other| other < value),
            None => value.abs_diff(self.origin) as usize,
        }
    }

    #[inline]
    pub fn value(&self, rank: usize) -> i64 {
        self.scattered.as_ref().map_or_else(|| self.origin + rank as i64, |values| values[rank])
    }

    /// Those of `candidates`, which is word `at` of a set of ranks, whose values `var` has.
    #[inline]
    pub fn present(&self, domains: &Domains, var: Var, at: usize, candidates: u64) -> u64 {
        match &self.scattered {
            None => domains.bits(var, self.origin + 64 * at as i64) & candidates,
            Some(values) => ones(candidates)
                .filter(|bit| domains.contains(var, values[at * 64 + bit]))
                .fold(0, |word, bit| word | 1 << bit),
        }
    }

    /// Removes the values of `gone`, which is word `at` of a set of ranks.
    #[inline]
    pub fn remove(&self, domains: &mut Domains, var: Var, at: usize, gone: u64) -> Outcome {
        match &self.scattered {
            None => domains.remove_bits(var, self.origin + 64 * at as i64, gone),
            Some(values) => ones(gone).try_for_each(|bit| domains.remove(var, values[at * 64 + bit])),
        }
    }
}
