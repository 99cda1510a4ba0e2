//! Lets a propagator that others make redundant stand back while it finds little.

use crate::state::{Outcome, State};

/// One more call is skipped between runs for every so many ticks of debt.
const DEBT_PER_SKIP: u64 = 2_000;
/// What an inference and a conflict pay off.
const WORTH_OF_BOUND: u64 = 500;
const WORTH_OF_CONFLICT: u64 = 10_000;
/// A call costs this many ticks on average when the debt is at its greatest.
const LEAST_TICKS_PER_CALL: u64 = 4;

/// The work of a run is a debt, which its findings pay off.
#[derive(Default)]
pub(crate) struct Throttle {
    debt: u64,
    skips: u64,
}

impl Throttle {
    /// Runs the rule unless it is resting. What is found at the root lasts, so there it never rests.
    pub fn run(&mut self, state: &mut State, rule: impl FnOnce(&mut State) -> Outcome) -> Outcome {
        if self.skips > 0 && state.level() > 0 {
            self.skips -= 1;
            return Ok(());
        }
        let (ticks, position) = (state.ticks, state.now());
        let outcome = rule(state);
        let cost = state.ticks - ticks;
        let worth = match outcome {
            Ok(()) => WORTH_OF_BOUND * u64::from(state.now() - position),
            Err(_) => WORTH_OF_CONFLICT,
        };
        self.debt = (self.debt + cost).saturating_sub(worth).min(DEBT_PER_SKIP * cost / LEAST_TICKS_PER_CALL);
        self.skips = self.debt / DEBT_PER_SKIP;
        outcome
    }
}
