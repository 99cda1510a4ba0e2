//! The optional type checker: Standard ML's inference, with a dynamic type for what has no other.
//!
//! `store` holds types and unifies them, and knows nothing of programs. `check` walks the full syntax tree.
//! Values that are unbound are the compiler's to report, and are dynamic here. Nothing is ever run.

#![forbid(unsafe_code)]

mod analysis;
mod check;
mod scope;
mod store;

pub use analysis::{Analysis, Description, Occurrence, Sort};
pub use store::{LARGEST_TYPE, MOST_PARTS};

use check::{Checker, Parsed};
use dml_compiler::tree::on_large_stack;
use dml_compiler::{Diagnostics, File, Host};

/// The type errors of the files, taken as one program.
pub fn check(host: &mut dyn Host, files: &[File]) -> Diagnostics {
    Analyser::default().run(host, files, Wanted::Errors).diagnostics
}

/// What a run finds out besides the errors.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    Errors,
    /// Where each name is used and defined.
    Names,
    /// That too, and all about the name at this byte of the first file.
    NameAt(usize),
}

/// Checks programs again and again, and parses each library file only once.
#[derive(Default)]
pub struct Analyser {
    parsed: Parsed,
}

impl Analyser {
    /// The first file is source 0 of the result.
    pub fn run(&mut self, host: &mut dyn Host, files: &[File], wanted: Wanted) -> Analysis {
        on_large_stack(|| Checker::new(host, &mut self.parsed, wanted).program(files))
    }
}
