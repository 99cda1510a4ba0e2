//! The DML compiler: text to syntax tree to resolved core to bytecode. It does no I/O.
//!
//! The passes, in order: `syntax` parses; `resolve` turns names, modules and patterns into the core
//! language of `ir`; `optimise` rewrites that; `generate` makes closures and allocates registers.

#![forbid(unsafe_code)]

pub mod bytecode;
mod diagnostic;
mod disassemble;
mod dormant;
mod generate;
mod host;
mod ir;
mod optimise;
mod program;
mod resolve;
mod session;
mod stack;
mod symbol;
mod syntax;
mod text;

pub use diagnostic::{Diagnostic, Diagnostics, Severity};
pub use disassemble::disassemble;
pub use host::{Dialect, File, Host, provided_names};
pub use session::{Binding, Compiled, Session};
pub use syntax::{MAX_NESTING, is_incomplete, tree};
pub use text::{Encoding, decode_text};
