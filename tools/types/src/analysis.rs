//! What the checker tells an editor.

use dml_compiler::Diagnostics;
use dml_compiler::bytecode::Span;

#[derive(Debug, Default)]
pub struct Analysis {
    /// The errors, and every source that a span here may point into.
    pub diagnostics: Diagnostics,
    /// The names in the user's files, in the order of their places.
    pub occurrences: Vec<Occurrence>,
    /// A specification in a signature, and a definition that was matched against it.
    pub implementations: Vec<(Span, Span)>,
    /// What the name that was asked about stands for.
    pub subject: Option<Description>,
    /// The names that could stand in its place.
    pub candidates: Vec<Description>,
}

/// A name, or one part of a qualified name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Occurrence {
    pub place: Span,
    /// The place of the name in its declaration, which identifies what it stands for.
    pub definition: Span,
    /// It is also a record's label, as in the pattern `{x, y}`.
    pub is_label_too: bool,
}

#[derive(Clone, Debug)]
pub struct Description {
    pub name: String,
    pub sort: Sort,
    /// As a signature would have it, such as `val size : string -> int`.
    pub specification: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Value,
    Function,
    Constructor,
    Field,
    Type,
    Structure,
    Signature,
    Functor,
}
