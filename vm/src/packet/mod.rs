//! Values as bytes, for other workers and for checkpoints.

pub(crate) mod identity;
mod pack;
mod unpack;

pub(crate) use pack::{Packet, Purpose};
pub(crate) use unpack::Renaming;
