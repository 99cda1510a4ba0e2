//! The DML machine: values, heap, interpreter, store, threads, spaces and workers.
//!
//! A [`Machine`] loads compiled units and runs them. `docs/architecture.md` is the map.
#![deny(unsafe_code)]

mod ask;
mod code;
mod collect;
pub mod decimal;
mod dispatch;
mod fault;
mod heap;
mod host;
mod interpret;
mod layer;
mod limits;
mod machine;
mod memory;
pub mod meter;
mod outcome;
mod output;
mod packet;
mod primitives;
mod processor;
pub mod ration;
mod space;
mod spaces;
mod store;
mod tell;
mod term;
mod threads;
mod value;
mod warnings;
mod workers;

pub use ask::View;
pub use dml_compiler::bytecode::con;
pub use dml_team::checkpoint::inputs;
pub use dml_team::wire::digest;
pub use fault::{Fault, Frame, Waiting};
pub use heap::Word;
pub use limits::Interrupt;
pub use machine::{Cluster, Config, Machine, Primitive, Run};
pub use memory::Statistics;
pub use outcome::{Effect, Outcome, Stop, raise};
pub use output::Output;
pub use primitives::with_labels;
pub use spaces::explore;
pub use value::Value;
pub use warnings::Warnings;
