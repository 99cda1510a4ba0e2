//! Values as bytes, for other workers and for checkpoints.

pub(crate) mod identity;
mod pack;
mod unpack;

pub(crate) use pack::{Packet, Purpose, pack};
pub(crate) use unpack::{Renaming, unpack, unpack_saved};
