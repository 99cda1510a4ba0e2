//! All that workers share. It knows nothing of the heap or the language: values are opaque [`Bytes`].
//!
//! - [`post`] carries messages between workers, and knows when all of them are idle.
//! - [`links`] is one worker's side of the variables that have crossed to others.
//! - [`pool`] holds the open paths, the bound and the results of one parallel search.
//! - [`board`] holds what the members of a portfolio tell each other.
//! - [`checkpoint`] saves searches, and [`cluster`] lets other processes take seats in pools.
//!
//! Every lock and atomic comes from `sync`, so that `tests/loom*.rs` check this very code.
#![forbid(unsafe_code)]

pub mod board;
pub mod checkpoint;
pub mod cluster;
pub mod ledger;
pub mod links;
pub mod pool;
pub mod post;
pub mod seat;
mod sync;
pub mod wire;

/// A packed value.
pub type Bytes = std::sync::Arc<[u8]>;
