//! FlatZinc, in text and in JSON. [`Model::read`] checks a file and keeps it in a compact form that threads can
//! share; [`Model::post`] puts it in a store. Searching that store is up to the caller.
//!
//! ```
//! use dml_flatzinc::{Model, Plan};
//!
//! let model = Model::read(b"var 1..9: x :: output_var; constraint int_times(x, x, 49); solve satisfy;")?;
//! let mut store = dml_fd::Store::default();
//! let posted = model.post(&mut store, Plan::default())?.expect("it has a solution");
//! store.propagate().unwrap();
//! assert_eq!(model.layout().show(posted.outputs.iter().map(|&var| store.min(var))), "x = 7;\n");
//! # Ok::<(), dml_flatzinc::Error>(())
//! ```
#![forbid(unsafe_code)]

mod annotation;
mod build;
mod json;
mod layout;
mod library;
mod model;
mod names;
mod reals;
mod search;
mod set_variable;
mod text;

pub use build::{OnRealRestart, OnRestart, Plan, Posted};
pub use layout::Layout;
pub use library::LIBRARY;
pub use model::Model;
pub use search::{Goal, Restart};

use std::fmt;

/// What is wrong with a file, and where.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    pub line: u32,
    pub message: String,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}: {}", self.line, self.message)
    }
}

impl std::error::Error for Error {}

impl Model {
    /// Reads JSON if the source starts with a brace, and text otherwise.
    pub fn read(source: &[u8]) -> Result<Model, Error> {
        let source = source.strip_prefix("\u{feff}".as_bytes()).unwrap_or(source);
        let mut model = match source.trim_ascii_start().first() {
            Some(b'{') => json::read(source)?,
            _ => text::read(source)?,
        };
        model.finish();
        Ok(model)
    }
}
