//! The DML compiler: text to syntax tree to resolved core to bytecode. It does no I/O.
#![forbid(unsafe_code)]

pub mod bytecode;
mod diagnostic;
mod host;
mod session;
mod text;

pub use diagnostic::{Diagnostic, Diagnostics, Severity};
pub use host::{Dialect, File, Host, provided_names};
pub use session::{Binding, Compiled, Session, is_incomplete};
pub use text::decode_text;

/// Lists the functions of a unit; `earlier` are the units before it, for names and sources.
pub fn disassemble(_unit: &bytecode::Unit, _earlier: &[bytecode::Unit]) -> String {
    String::new()
}
