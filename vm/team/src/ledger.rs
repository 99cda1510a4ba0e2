//! The counts of a search, and the reports that change them.

use crate::Bytes;
use crate::wire::wire_struct;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    pub nodes: u64,
    pub failures: u64,
    pub solutions: u64,
}
wire_struct!(Tally { nodes, failures, solutions });

impl std::ops::AddAssign for Tally {
    fn add_assign(&mut self, more: Tally) {
        self.nodes += more.nodes;
        self.failures += more.failures;
        self.solutions += more.solutions;
    }
}

/// What a worker has done with its task since it last reported.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Report {
    pub tally: Tally,
    pub batch: Option<Bytes>,
    pub best: Option<(i64, Bytes)>,
    /// A part of the task, for another worker.
    pub given: Option<Bytes>,
    /// What is left of the task. Only a search that is saved needs it.
    pub left: Option<Bytes>,
    pub finished: bool,
}
wire_struct!(Report { tally, batch, best, given, left, finished });
