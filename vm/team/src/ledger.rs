//! The state of a search as plain data, and the reports that change it.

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

/// The results cover exactly the part of the tree that the open tasks do not.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Ledger {
    pub open: Vec<Bytes>,
    pub tally: Tally,
    /// Groups of solutions.
    pub batches: Vec<Bytes>,
    /// The least cost so far, and its solution.
    pub best: Option<(i64, Bytes)>,
}
wire_struct!(Ledger { open, tally, batches, best });

impl Ledger {
    pub fn of_task(whole: Bytes) -> Ledger {
        Ledger { open: vec![whole], ..Ledger::default() }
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
