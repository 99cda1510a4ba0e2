//! Lets a propagator that others make redundant stand back while it finds nothing.

use crate::state::{Outcome, State};

/// Each run of so many fruitless calls adds one to the number of calls that are skipped.
const PATIENCE: u32 = 8;
const LONGEST_REST: u32 = 200;

#[derive(Default)]
pub(crate) struct Throttle {
    misses: u32,
    rest: u32,
}

impl Throttle {
    /// Whether to run this time. What is found at the root lasts, so there it always is.
    pub fn admits(&mut self, state: &State) -> bool {
        let is_due = self.rest == 0 || state.level() == 0;
        self.rest = self.rest.saturating_sub(1);
        is_due
    }

    /// Takes note of how a run went. A conflict counts for more than a bound.
    pub fn record(&mut self, outcome: Outcome, has_narrowed: bool) -> Outcome {
        self.misses = match outcome {
            Err(_) => self.misses / 4,
            Ok(()) if has_narrowed => self.misses - self.misses.div_ceil(4),
            Ok(()) => (self.misses + 1).min(PATIENCE * LONGEST_REST),
        };
        self.rest = self.misses / PATIENCE;
        outcome
    }
}
