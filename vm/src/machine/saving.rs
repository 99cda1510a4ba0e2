//! The main program's searches that a checkpoint follows.

use super::Machine;
use dml_compiler::bytecode::ConId;
use dml_team::Bytes;
use dml_team::checkpoint::{Checkpoint, Constructor, Stamp};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::time::Instant;

/// A search that has begun and not ended.
pub(crate) struct Running {
    pub stamp: Stamp,
    pub batches: Vec<Bytes>,
    pub constructors: BTreeSet<ConId>,
    pub due: Instant,
}

#[derive(Default)]
pub(crate) struct Saving {
    pub file: Option<Checkpoint>,
    pub begun: usize,
    pub running: FxHashMap<usize, Running>,
    /// The names of the program's constructors and the digest of its code, as of so many units.
    pub known: Option<(usize, Vec<Constructor>, u64)>,
}

impl Machine {
    /// Only the searches of the main program's top level are saved.
    pub(crate) fn checkpoint_path(&self) -> Option<&str> {
        self.config.settings.get("checkpoint").filter(|_| self.is_main_level()).map(String::as_str)
    }
}
