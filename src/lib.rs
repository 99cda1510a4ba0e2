#![doc = include_str!("../docs/embedding.md")]
#![forbid(unsafe_code)]

mod builder;
pub mod command;
mod convert;
mod error;
mod host_function;
mod report;
mod runtime;
mod sources;

pub use builder::Builder;
pub use convert::Constructors;
pub use dml_vm::{Fault, Interrupt};
pub use error::{Error, Failure};
pub use runtime::Runtime;
