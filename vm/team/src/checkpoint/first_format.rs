//! Format 1, which version 0.1.0 wrote. Nothing here may change.
//!
//! Its digests covered the library, so no later version can check them. Its values name constructors by
//! number, and the numbers depend on the library files that the program had named so far. So
//! `first-library.tsv` keeps the outline of that library. A line is a file, the names that it provides, and in
//! order the constructors that it declares, as `name/fields`, and the names by which it brings in other files.

use super::{Constructor, Register};
use crate::Bytes;
use crate::ledger::Tally;
use crate::wire::{Wire, wire_struct};

const LIBRARY: &str = include_str!("first-library.tsv");

/// The results cover exactly the part of the tree that the open tasks do not.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Ledger {
    pub open: Vec<Bytes>,
    pub tally: Tally,
    /// Groups of solutions.
    pub batches: Vec<Bytes>,
    /// The least cost so far, negated for a maximum, and its solution.
    pub best: Option<(i64, Bytes)>,
}
wire_struct!(Ledger { open, tally, batches, best });

pub(super) fn ledgers(content: &[u8]) -> Option<Vec<Ledger>> {
    let (_program_digest, searches) = <(u64, Vec<(u64, Ledger)>)>::from_bytes(content)?;
    Some(searches.into_iter().map(|(_script_digest, ledger)| ledger).collect())
}

/// The constructors of the library's tasks. Today's library reads their values as tuples.
pub fn is_of_a_task(constructor: &Constructor) -> bool {
    ["stdlib/search/thief.dml", "stdlib/search/backtrack.dml"].contains(&constructor.home.as_str())
}

/// Numbers a program's constructors as version 0.1.0 did, when it is told the program's outline.
pub struct Numbering {
    unnamed_files: Vec<[&'static str; 3]>,
    register: Register,
}

impl Default for Numbering {
    fn default() -> Numbering {
        let columns = |line: &'static str| line.split('\t').collect::<Vec<_>>().try_into().ok();
        let unnamed_files = LIBRARY.lines().filter_map(columns).collect();
        let mut numbering = Numbering { unnamed_files, register: Register::default() };
        // The first line has the built-in constructors.
        numbering.load(0);
        numbering
    }
}

impl Numbering {
    pub fn declare(&mut self, name: &str, fields: usize) {
        self.register.declare(Constructor::USERS, name, fields);
    }

    pub fn name(&mut self, name: &str) {
        let provides = |[_, names, _]: &[&str; 3]| names.split(' ').any(|provided| provided == name);
        if let Some(index) = self.unnamed_files.iter().position(provides) {
            self.load(index);
        }
    }

    fn load(&mut self, index: usize) {
        let [file, _, outline] = self.unnamed_files.remove(index);
        for word in outline.split(' ') {
            match word.rsplit_once('/').and_then(|(name, fields)| Some((name, fields.parse().ok()?))) {
                Some((name, fields)) => self.register.declare(file, name, fields),
                None => self.name(word),
            }
        }
    }

    pub fn finish(self) -> Vec<Constructor> {
        self.register.constructors
    }
}
