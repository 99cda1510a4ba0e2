//! The compiler's entry points.

use crate::bytecode::{GlobalId, Unit};
use crate::{Diagnostics, Dialect, File, Host};

/// Compiles a growing program. A compilation that fails leaves the session as it was.
#[derive(Default)]
pub struct Session {}

#[derive(Clone, Debug)]
pub struct Compiled {
    /// To be loaded and run in this order: first the library files that were needed.
    pub units: Vec<Unit>,
    pub warnings: Diagnostics,
    /// What the input bound at top level, in order. A whole program reports none.
    pub bindings: Vec<Binding>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Binding {
    Value {
        name: String,
        global: GlobalId,
    },
    /// Anything else, with its keyword: `structure`, `signature`, `functor`, `datatype`, `exception`.
    Other {
        keyword: &'static str,
        name: String,
    },
}

impl Session {
    pub fn new() -> Session {
        Session::default()
    }

    /// Compiles one more input, whose names later inputs see. A bare expression binds `it`.
    pub fn compile(
        &mut self,
        _host: &mut dyn Host,
        _name: &str,
        _bytes: &[u8],
        _dialect: Dialect,
    ) -> Result<Compiled, Diagnostics> {
        Err(Diagnostics::default())
    }

    /// Compiles the files as one whole program. Its names are not kept for later inputs, so its
    /// top-level values can be collected as soon as the program is done with them.
    pub fn compile_program(
        &mut self,
        _host: &mut dyn Host,
        _files: &[File],
    ) -> Result<Compiled, Diagnostics> {
        Err(Diagnostics::default())
    }

    /// The visible names that start with `prefix`, sorted. `List.ma` looks inside `List`.
    pub fn completions(&self, _host: &mut dyn Host, _prefix: &str) -> Vec<String> {
        Vec::new()
    }
}

/// Whether this input of the REPL stops in the middle of a phrase, a string or a comment.
pub fn is_incomplete(_text: &str) -> bool {
    false
}
