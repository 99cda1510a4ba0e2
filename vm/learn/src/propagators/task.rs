//! Tasks, as the scheduling propagators see them.

use crate::state::State;
use crate::terms::{Lit, Side, View};

/// Other constraints make `end` the sum of `start` and `length`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Task {
    pub start: View,
    pub length: View,
    pub end: View,
    pub presence: Lit,
}

impl Task {
    /// The task when time runs backwards.
    #[inline]
    pub fn mirrored(self) -> Task {
        Task { start: -self.end, end: -self.start, ..self }
    }

    /// The sides whose rise can make it harder to place.
    pub fn sides(&self, state: &State) -> [Side; 6] {
        let (start, end) = (self.start.side, self.end.side);
        [start, -start, end, -end, self.length.side, state.atom(self.presence).side]
    }
}
