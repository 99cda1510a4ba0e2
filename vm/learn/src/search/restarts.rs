//! When to give up the decisions and keep what was learnt.

/// Counted in conflicts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Restarts {
    Never,
    /// The scale times 1, 1, 2, 1, 1, 2, 4 and so on.
    Luby(u64),
    /// The first run's length, and how many times longer each later one is.
    Geometric(u64, f64),
    /// Whenever the latest clauses have more glue than usual, but after no fewer conflicts than this.
    Glue(u64),
}

const RECENT_CONFLICTS: f64 = 32.0;
const USUAL_CONFLICTS: f64 = 4096.0;
const GLUE_MARGIN: f64 = 1.1;

pub(crate) struct Pace {
    pub schedule: Restarts,
    runs: u64,
    conflicts: u64,
    total: f64,
    recent_glue: f64,
    usual_glue: f64,
}

impl Pace {
    pub fn new(schedule: Restarts) -> Pace {
        Pace { schedule, runs: 0, conflicts: 0, total: 0.0, recent_glue: 0.0, usual_glue: 0.0 }
    }

    pub fn note_conflict(&mut self, glue: u32) {
        self.conflicts += 1;
        self.total += 1.0;
        self.recent_glue += (f64::from(glue) - self.recent_glue) / self.total.min(RECENT_CONFLICTS);
        self.usual_glue += (f64::from(glue) - self.usual_glue) / self.total.min(USUAL_CONFLICTS);
    }

    /// Whether the present run is over. If so, the next one has begun.
    pub fn is_due(&mut self) -> bool {
        let is_due = self.conflicts > 0
            && match self.schedule {
                Restarts::Never => false,
                Restarts::Luby(scale) => self.conflicts >= scale.saturating_mul(luby(self.runs + 1)),
                Restarts::Geometric(first, factor) => {
                    self.conflicts as f64 >= first as f64 * factor.powi(self.runs as i32)
                }
                Restarts::Glue(least) => {
                    self.conflicts >= least && self.recent_glue > GLUE_MARGIN * self.usual_glue
                }
            };
        if is_due {
            (self.runs, self.conflicts) = (self.runs + 1, 0);
        }
        is_due
    }
}

/// Item `place` of Luby's sequence, counted from 1.
fn luby(mut place: u64) -> u64 {
    while !(place + 1).is_power_of_two() {
        place -= (1 << place.ilog2()) - 1;
    }
    place.div_ceil(2)
}
