//! The store: variables and references, and the constraints on them.
//!
//! At top level these are objects, collected like any other. In a space they are cells of the
//! space's own table, so that cloning copies one flat table and walks no data.

mod cells;
mod domains;
mod entail;
mod features;
mod pairs;
mod references;
mod table;
mod trail;
mod unify;
mod variables;

pub(crate) use cells::{Cells, Key, Slot};
pub(crate) use domains::stop_for;
pub(crate) use entail::Verdict;
pub(crate) use features::Features;
pub(crate) use pairs::Pairs;
pub(crate) use trail::{Mark, Trail};
pub(crate) use variables::Event;
