//! How much work the relaxation gets, and how much of that goes to cuts.

use super::Relaxing;
use crate::state::State;

/// One of the kernel's ticks takes about as long as so many units of the simplex.
const UNITS_PER_TICK: u64 = 3;
/// Where it has to pay, the relaxation starts with so many ticks.
const FIRST_CREDIT: f64 = 1e6;
/// For each tick of other work it earns this much, and so much more if it finds all the conflicts.
const BASE_RATE: f64 = 0.04;
const BEST_RATE: f64 = 4.0;
/// The share of conflicts that it finds is a mean over about so many, and is taken to be this at first.
const REMEMBERED_CONFLICTS: f64 = 200.0;
const FIRST_SUCCESS: f64 = 0.3;
/// Until it is done with the root it has at least this promise, which is halved after so many ticks.
const FIRST_PROMISE: (f64, f64) = (0.3, 6e7);
/// So much of its promise holds even if it finds no conflicts, since it also finds solutions.
const GUIDING_PART: f64 = 0.3;
const MOST_CREDIT: f64 = 3e7;
/// Once out of credit it waits until it has this much, so that it works in bursts from warm bases.
const BURST: f64 = 1e6;

pub struct Budget {
    pub relaxing: Relaxing,
    /// Its own work that has been added to the kernel's ticks, in the simplex's units.
    charged: u64,
    /// The kernel's ticks when the credit was last brought up to date.
    seen_ticks: u64,
    conflicts: f64,
    success: f64,
    /// How much the next conflict is to its credit.
    part: f64,
    /// The share of the gap at the root that it closes, if there is a cost.
    pub tightness: Option<f64>,
    credit: f64,
    is_resting: bool,
    /// Until it has had an optimum it works only at the root, where no work is lost to changing bounds.
    is_warm: bool,
    has_left_root: bool,
}

impl Budget {
    pub fn new(state: &State) -> Budget {
        Budget {
            relaxing: Relaxing::Never,
            charged: 0,
            seen_ticks: state.ticks,
            conflicts: 4.0,
            success: FIRST_SUCCESS,
            part: 0.0,
            tightness: None,
            credit: FIRST_CREDIT,
            is_resting: false,
            is_warm: false,
            has_left_root: false,
        }
    }

    pub fn ticks(&self) -> u64 {
        self.charged / UNITS_PER_TICK
    }

    pub fn allows(&mut self, state: &State) -> bool {
        let earned = state.ticks.saturating_sub(std::mem::replace(&mut self.seen_ticks, state.ticks));
        let rate = BASE_RATE + BEST_RATE * self.success.powi(2);
        if self.relaxing == Relaxing::WhereItPays {
            self.credit = (self.credit + rate * earned as f64).min(MOST_CREDIT);
        }
        self.is_resting = self.credit < if self.is_resting { BURST } else { 0.0 };
        match self.relaxing {
            Relaxing::Never => false,
            Relaxing::WhereItPays => !self.is_resting && (self.is_warm || state.level() == 0),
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
        if self.relaxing == Relaxing::Always
            || (self.relaxing == Relaxing::WhereItPays && !self.is_resting && self.is_warm)
        {
            self.conflicts = (self.conflicts + 1.0).min(REMEMBERED_CONFLICTS);
            self.success += (std::mem::take(&mut self.part) - self.success) / self.conflicts;
        }
    }

    pub fn note_optimum(&mut self, is_root: bool) {
        self.has_left_root |= !is_root;
        self.is_warm = true;
    }

    /// From 0 to 1: how likely more work is to pay.
    pub fn promise(&self) -> f64 {
        let hope = FIRST_PROMISE.0 / (1.0 + self.ticks() as f64 / FIRST_PROMISE.1);
        let shown = match self.tightness {
            _ if !self.is_warm => 0.0,
            // The work of a proof grows very fast with the gap.
            Some(tightness) => tightness.powi(4) * (GUIDING_PART + (1.0 - GUIDING_PART) * self.success),
            None => self.success,
        };
        if self.has_left_root { shown } else { shown.max(hope) }
    }

    /// The share of recent conflicts that it found.
    pub fn success(&self) -> f64 {
        self.success
    }

    pub fn reward(&mut self, part: f64) {
        self.part = self.part.max(part);
    }
}
