//! The tree of spaces: making, cloning, merging and ending them, and when one is stable.

mod choices;
mod copying;
mod course;
mod ending;
pub mod explore;
mod merge;
mod numbers;
mod translate;

use crate::layer::rests_on;
use crate::store::Store;

pub struct SpaceTree {
    pub(crate) store: Store,
    /// Only for `dml explore`.
    search_tree: Option<Box<explore::SearchTree>>,
}
rests_on!(SpaceTree, store: Store);

impl SpaceTree {
    pub(crate) fn new(store: Store) -> SpaceTree {
        SpaceTree { store, search_tree: None }
    }
}
