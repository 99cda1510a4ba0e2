//! Choosing the entering variable: the ratio test with bound flipping and Harris's tolerance.

use crate::{DUAL_TOLERANCE, PRIMAL_TOLERANCE};

/// A pivot is good enough if it is this share of the largest on offer, or of 1.
const PIVOT_SHARE: f64 = 0.1;
/// How fast the range of ratios grows in which the step is first looked for.
const WIDENING: f64 = 8.0;

/// A variable whose reduced cost falls towards zero as the dual step grows.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Candidate {
    pub variable: u32,
    /// How fast it falls, which is positive.
    pub rate: f64,
    /// How far it has to fall.
    pub room: f64,
    /// How much of the violation a flip to its other bound would mend.
    pub relief: f64,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct RatioTest {
    pub candidates: Vec<Candidate>,
    /// The start of each group of nearly equal ratios, and its largest pivot.
    groups: Vec<(usize, Candidate)>,
    pub work: u64,
}

impl RatioTest {
    /// Returns the entering variable, and leaves in `candidates` those to flip. There is none if flipping all
    /// of them does not mend the violation.
    pub fn choose(&mut self, violation: f64) -> Option<Candidate> {
        self.work = 0;
        self.keep_nearest(violation);
        self.groups.clear();
        let mut left = violation;
        let mut start = 0;
        while start < self.candidates.len() && (left > PRIMAL_TOLERANCE || start == 0) {
            let end = self.gather(start, self.harris_bound(start));
            let group = &self.candidates[start..end];
            left -= group.iter().map(|candidate| candidate.relief).sum::<f64>();
            let best = group.iter().max_by(|a, b| a.rate.total_cmp(&b.rate))?;
            self.groups.push((start, *best));
            start = end;
        }
        if left > PRIMAL_TOLERANCE {
            return None;
        }
        let largest = self.groups.iter().fold(0.0, |most, group| group.1.rate.max(most));
        let good_enough = PIVOT_SHARE * largest.min(1.0);
        let &(start, entering) = self.groups.iter().rfind(|group| group.1.rate >= good_enough)?;
        self.candidates.truncate(start);
        Some(entering)
    }

    /// Drops candidates that the step cannot reach, in a few passes.
    fn keep_nearest(&mut self, violation: f64) {
        let mut limit = self.harris_bound(0);
        let mut left = violation;
        let mut start = 0;
        while start < self.candidates.len() && left > 0.0 {
            limit = (WIDENING * limit).max(DUAL_TOLERANCE);
            let end = self.gather(start, limit);
            left -= self.candidates[start..end].iter().map(|candidate| candidate.relief).sum::<f64>();
            if end == start {
                limit = self.harris_bound(start);
            }
            start = end;
        }
        self.candidates.truncate(start);
    }

    /// The longest step that takes no reduced cost from `start` on beyond the tolerance.
    fn harris_bound(&self, start: usize) -> f64 {
        let mut bound = f64::INFINITY;
        for candidate in &self.candidates[start..] {
            let room = candidate.room.max(0.0) + DUAL_TOLERANCE / 2.0;
            if room < bound * candidate.rate {
                bound = room / candidate.rate;
            }
        }
        bound * (1.0 + 4.0 * f64::EPSILON)
    }

    /// Moves to `start` the later candidates whose ratio is within `limit`, and returns where they end.
    fn gather(&mut self, start: usize, limit: f64) -> usize {
        self.work += 2 * (self.candidates.len() - start) as u64;
        let mut end = start;
        for index in start..self.candidates.len() {
            let candidate = &self.candidates[index];
            // A ratio that is not a number is taken too, so that every pass makes progress.
            if candidate.room <= limit * candidate.rate || candidate.room.is_nan() {
                self.candidates.swap(index, end);
                end += 1;
            }
        }
        end
    }
}
