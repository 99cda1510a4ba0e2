//! A constraint model as two arrays of 64-bit integers, which a host can make and copy quickly.
//!
//! The first has three words for each variable: its least value, its greatest, and its flags. The second is a run of
//! records. Each has an [`Operation`]'s number, the count of its operands, and the operands. The records other than
//! requirements are numbered from 0, and the variables from -1 downwards. Most operands are such numbers, so an
//! expression that occurs twice is stated once.
//!
//! The format is for passing a model within one process, and is not stored.
#![forbid(unsafe_code)]

mod arithmetic;
mod builder;
mod globals;
mod model;
mod operation;
mod primitive;

pub use builder::Refusal;
pub use model::{Model, Posted};
pub use operation::Operation;
pub use primitive::PRIMITIVES;

/// The flag of a variable that tells solutions apart. Any other needs only one value that works.
pub const IS_DECISION: i64 = 1;

/// The flag of a variable over 0 and 1 that stands for a truth.
pub const IS_BOOLEAN: i64 = 2;
