//! What each descent from the root is for: most prove, and some dive for a solution.

/// A dive is given up after so many failures.
const DIVE_FAILURES: u32 = 10;
/// Dives get this share of the relaxation's work.
const DIVE_SHARE: f64 = 0.15;

/// How a descent chooses among the fractional columns.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Style {
    /// Those that are nearest to the integer above them.
    DiveUp,
    /// Those whose one side costs much less than their other.
    DiveCheap,
    /// The one that raises the bound most on both sides.
    #[default]
    Prove,
}

/// The dives in turn, some of which allow the cost only a share of the gap above the bound.
const DIVES: [(Style, Option<f64>); 4] = [
    (Style::DiveUp, None),
    (Style::DiveUp, Some(0.0)),
    (Style::DiveCheap, None),
    (Style::DiveCheap, Some(0.3)),
];

#[derive(Default)]
pub struct Descents {
    pub style: Style,
    /// The failures in this descent.
    pub failures: u32,
    /// The level of the first decision since the root, where descents start.
    base: Option<u32>,
    dives: usize,
    dive_work: u64,
    /// The relaxation's work when this descent began.
    begun_at: u64,
    wants_restart: bool,
}

impl Descents {
    pub fn note_root(&mut self) {
        self.base = None;
    }

    /// Before a decision: starts a descent if one is due, and says so. `spent` is all the relaxation's work.
    pub fn begin(&mut self, level: u32, spent: u64) -> bool {
        if level > *self.base.get_or_insert(level) {
            return false;
        }
        if self.style != Style::Prove {
            self.dive_work += spent - self.begun_at;
        }
        (self.begun_at, self.failures, self.style) = (spent, 0, Style::Prove);
        if self.dives < 2 || (self.dive_work as f64) < DIVE_SHARE * spent as f64 {
            self.style = DIVES[self.dives % DIVES.len()].0;
            self.dives += 1;
        }
        true
    }

    /// The share of the gap that this descent allows.
    pub fn ambition(&self) -> Option<f64> {
        if self.style == Style::Prove { None } else { DIVES[(self.dives - 1) % DIVES.len()].1 }
    }

    pub fn note_failure(&mut self) {
        self.failures = self.failures.saturating_add(1);
        self.wants_restart |= self.style != Style::Prove && self.failures == DIVE_FAILURES;
    }

    /// A dive's decisions are bad ones to prove under, so the search restarts when it is given up.
    pub fn take_restart(&mut self) -> bool {
        std::mem::take(&mut self.wants_restart)
    }
}
