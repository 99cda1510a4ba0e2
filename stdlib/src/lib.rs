//! The standard library: DML source, embedded in the binary, and the primitives that it needs.
#![forbid(unsafe_code)]

mod folder;
mod library;

pub use library::Library;
