//! Recording how the cost and the bound of `Solver` move, for `dml explore`.

use std::time::Duration;

/// Past this many in one run, a move takes the place of the last one of its kind.
const MOST_MOVES: usize = 20_000;

/// A better solution, or a better bound.
#[non_exhaustive]
pub struct Move {
    /// Since the run began.
    pub time: Duration,
    pub is_solution: bool,
    /// An integer or a real, as `show` gives it.
    pub value: String,
    pub strategy: String,
}

/// One optimisation.
#[derive(Default)]
#[non_exhaustive]
pub struct Course {
    pub moves: Vec<Move>,
    pub dropped: usize,
    /// Its status and how long it took, unless an exception or the program's end cut it short.
    pub ending: Option<(String, Duration)>,
}

impl Course {
    pub(crate) fn add(&mut self, step: Move) {
        if self.moves.len() >= MOST_MOVES
            && let Some(last) = self.moves.iter().rposition(|old| old.is_solution == step.is_solution)
        {
            self.moves.remove(last);
            self.dropped += 1;
        }
        self.moves.push(step);
    }
}
