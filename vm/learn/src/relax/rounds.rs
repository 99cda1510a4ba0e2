//! When to look for cuts at the root. Rounds come in series, each of which lasts while the bound rises.

use super::Scope;

/// Cuts may take so many units before any search, and then a share of all the relaxation's work.
const FIRST_WORK: u64 = 30_000_000;
const FIRST_PLAIN_WORK: u64 = 2_000_000;
const SHARE: f64 = 0.4;
/// A series ends after so many rounds in a row that gain little.
const MOST_IDLE_ROUNDS: u32 = 3;
/// Or when such rounds have taken so many units, and a share of all the relaxation's work.
const MOST_IDLE_WORK: (u64, f64) = (4_000_000, 0.1);
/// A round gains little if it raises the bound by less than this share of what all rounds have.
const LITTLE_GAIN: f64 = 0.005;
/// A round that closes this share of the gap has gained much, and its work does not count.
const GREAT_GAIN: f64 = 0.05;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Next {
    Separate,
    /// A series has just ended, and perhaps it raised the bound.
    TidyUp {
        has_gained: bool,
    },
    Wait,
}

#[derive(Default)]
pub struct Rounds {
    first_work: u64,
    /// Spent on separating, and on solving again afterwards.
    work: u64,
    /// The work and the bound when the latest round began, until it is judged.
    begun: Option<(u64, f64)>,
    gain: f64,
    has_series_gained: bool,
    idle_rounds: u32,
    idle_work: u64,
    /// The next series waits until this much has been spent.
    resume_at: u64,
}

impl Rounds {
    pub fn new(scope: Scope) -> Rounds {
        Rounds {
            first_work: if scope == Scope::Plain { FIRST_PLAIN_WORK } else { FIRST_WORK },
            ..Rounds::default()
        }
    }

    /// At an optimum of the root. `spent` is all the relaxation's work, and `gap` is up to the greatest cost.
    pub fn next(&mut self, spent: u64, bound: f64, gap: f64) -> Next {
        let begun = self.begun.take();
        if let Some((spent_before, bound_before)) = begun {
            let gain = (bound - bound_before).max(0.0);
            let is_great = gain > GREAT_GAIN * gap;
            self.work += if is_great { 0 } else { spent - spent_before };
            self.gain += gain;
            (self.idle_rounds, self.idle_work) = match !is_great && gain <= LITTLE_GAIN * self.gain + 1e-6 {
                true => (self.idle_rounds + 1, self.idle_work + spent - spent_before),
                false => (0, 0),
            };
            self.has_series_gained |= self.idle_rounds == 0;
        }
        let share = |share: f64| (share * spent as f64) as u64;
        let is_stuck = self.idle_rounds >= MOST_IDLE_ROUNDS
            || self.idle_work > MOST_IDLE_WORK.0 + share(MOST_IDLE_WORK.1);
        if !is_stuck && self.work < self.first_work + share(SHARE) && spent >= self.resume_at {
            self.begun = Some((spent, bound));
            return Next::Separate;
        } else if begun.is_none() {
            return Next::Wait;
        }
        let has_gained = self.has_series_gained;
        self.rest(spent);
        Next::TidyUp { has_gained }
    }

    /// Ends the series.
    pub fn rest(&mut self, spent: u64) {
        (self.begun, self.idle_rounds, self.idle_work) = (None, 0, 0);
        self.has_series_gained = false;
        self.resume_at = 2 * spent;
    }

    /// The search has left the root, so what is spent next is not the round's.
    pub fn interrupt(&mut self, spent: u64) {
        self.work += self.begun.take().map_or(0, |(spent_before, _)| spent - spent_before);
    }
}
