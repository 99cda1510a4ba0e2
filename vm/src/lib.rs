//! The DML machine: values, heap, interpreter, store, threads, spaces and workers.
//!
//! A [`Machine`] loads compiled units and runs them. `docs/architecture.md` is the map.
#![deny(unsafe_code)]

mod access;
mod code;
mod collect;
pub mod decimal;
mod dispatch;
pub mod explore;
mod fault;
mod heap;
mod interpret;
mod limits;
mod machine;
mod output;
mod primitive;
mod primitives;
pub mod ration;
mod reals;
mod show;
mod spaces;
mod store;
mod tell;
mod threads;
mod value;
mod warnings;
pub mod workers;

pub use access::{View, Word, raise};
pub use dml_compiler::bytecode::con;
pub use dml_team::checkpoint::inputs;
pub use dml_team::wire::digest;
pub use fault::{Fault, Frame, Waiting};
pub use limits::Interrupt;
pub use machine::{Config, Machine, Pinned, Statistics};
pub use output::Output;
pub use primitive::{Effect, Outcome, Primitive, Run, Stop};
pub use value::Value;
pub use warnings::Warnings;
