//! How the holder of some values shows them to the collector.

use crate::value::Value;

pub(crate) type Visit<'a> = &'a mut dyn FnMut(&mut Value);

/// One pass over the roots.
#[derive(Clone, Copy)]
pub(crate) struct Pass {
    /// Tables that clones share note it, so as to be visited once.
    pub number: u64,
    pub young_only: bool,
}
