//! The DML compiler: text to syntax tree to resolved core to bytecode. It does no I/O.
#![forbid(unsafe_code)]

pub mod bytecode;
