//! How much work the relaxation gets, and how much of that goes to cuts.

use super::Relaxing;
use crate::state::State;

/// One of the kernel's ticks takes about as long as so many units of the simplex.
const UNITS_PER_TICK: u64 = 3;
/// Where it has to pay, the relaxation starts with so many ticks.
const FIRST_CREDIT: f64 = 3e6;
/// It earns this share of the kernel's other work.
const BASE_SHARE: f64 = 0.05;
/// And for each branch that it refutes, the work of so many of the kernel's conflicts.
const CONFLICTS_PER_REFUTATION: f64 = 4.0;
const MOST_CREDIT: f64 = 3e7;
/// Once out of credit it waits until it has this much, so that it works in bursts from warm bases.
const BURST: f64 = 1e6;

pub struct Budget {
    pub relaxing: Relaxing,
    /// Its own work that has been added to the kernel's ticks, in the simplex's units.
    charged: u64,
    /// The kernel's ticks when the credit was last brought up to date.
    seen_ticks: u64,
    other_ticks: u64,
    backtracks: u64,
    credit: f64,
    is_resting: bool,
}

impl Budget {
    pub fn new(state: &State) -> Budget {
        Budget {
            relaxing: Relaxing::Never,
            charged: 0,
            seen_ticks: state.ticks,
            other_ticks: 0,
            backtracks: 0,
            credit: FIRST_CREDIT,
            is_resting: false,
        }
    }

    pub fn ticks(&self) -> u64 {
        self.charged / UNITS_PER_TICK
    }

    pub fn allows(&mut self, state: &State) -> bool {
        let earned = state.ticks.saturating_sub(std::mem::replace(&mut self.seen_ticks, state.ticks));
        self.other_ticks += earned;
        self.credit = (self.credit + BASE_SHARE * earned as f64).min(MOST_CREDIT);
        self.is_resting = self.credit < if self.is_resting { BURST } else { 0.0 };
        match self.relaxing {
            Relaxing::Never => false,
            Relaxing::WhereItPays => !self.is_resting,
            Relaxing::Always => true,
        }
    }

    /// `spent` is all its work so far.
    pub fn charge(&mut self, state: &mut State, spent: u64) {
        let ticks = spent / UNITS_PER_TICK - self.ticks();
        self.charged = spent;
        state.ticks += ticks;
        self.seen_ticks += ticks;
        if self.relaxing == Relaxing::WhereItPays {
            self.credit -= ticks as f64;
        }
    }

    pub fn note_backtrack(&mut self) {
        self.backtracks += 1;
    }

    pub fn reward(&mut self) {
        self.credit += CONFLICTS_PER_REFUTATION * self.other_ticks as f64 / (1 + self.backtracks) as f64;
    }
}

/// Cuts may take so many units before any search, and then a share of all the relaxation's work.
const FIRST_CUT_WORK: u64 = 30_000_000;
const CUT_SHARE: f64 = 0.4;
/// A series of rounds ends after so many in a row that gain little.
const MOST_IDLE_ROUNDS: u32 = 3;
/// A round gains little if it raises the bound by less than this share of what all rounds have.
const LITTLE_GAIN: f64 = 0.005;

/// The rounds of cuts at the root. They come in series, each of which lasts while the bound rises.
#[derive(Default)]
pub struct Rounds {
    /// Spent on separating, and on solving again afterwards.
    work: u64,
    /// The work and the bound when the latest round began, until it is judged.
    begun: Option<(u64, f64)>,
    gain: f64,
    idle: u32,
    /// The next series waits until this much has been spent.
    resume_at: u64,
}

impl Rounds {
    /// At an optimum of the root: whether to separate now.
    pub fn begin(&mut self, spent: u64, bound: f64) -> bool {
        if let Some((spent_before, bound_before)) = self.begun.take() {
            let gain = (bound - bound_before).max(0.0);
            self.work += spent - spent_before;
            self.gain += gain;
            let is_little = gain <= LITTLE_GAIN * self.gain + 1e-6;
            self.idle = if is_little { self.idle + 1 } else { 0 };
            if self.idle >= MOST_IDLE_ROUNDS {
                self.rest(spent);
            }
        }
        let is_affordable = self.work < FIRST_CUT_WORK + (CUT_SHARE * spent as f64) as u64;
        if is_affordable && spent >= self.resume_at {
            self.begun = Some((spent, bound));
        }
        self.begun.is_some()
    }

    /// Ends the series.
    pub fn rest(&mut self, spent: u64) {
        (self.begun, self.idle) = (None, 0);
        self.resume_at = 2 * spent;
    }

    /// The search has left the root, so what is spent next is not the round's.
    pub fn interrupt(&mut self, spent: u64) {
        self.work += self.begun.take().map_or(0, |(spent_before, _)| spent - spent_before);
    }
}
