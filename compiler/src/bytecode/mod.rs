//! The contract between the compiler and the machine.
//!
//! A program is a growing sequence of [`Unit`]s. Every id is program-wide: each unit continues the
//! numbering of the one before, so the machine appends a unit's tables to its own.

mod builtin;
mod instr;

pub use builtin::{BUILTIN_CONSTRUCTORS, con};
pub use instr::{ArithOp, Callee, CompareOp, Instr, Operand};

use std::sync::Arc;

/// A register of the current frame. Register 0 holds the closure and 1.. the arguments.
pub type Reg = u16;
/// The index of an instruction in its function.
pub type Label = u32;
pub type FunctionId = u32;
pub type GlobalId = u32;
pub type ConId = u32;
pub type ShapeId = u32;
pub type SourceId = u32;

/// A frame has at most this many registers, a call's outgoing arguments included.
pub const MAX_REGISTERS: usize = 60_000;

/// A range of bytes in a source text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    pub source: SourceId,
    pub start: u32,
    pub end: u32,
}

#[derive(Clone, Debug)]
pub struct Source {
    pub name: String,
    pub text: Arc<str>,
    /// Messages point at the user's code in preference to the library's.
    pub is_library: bool,
}

/// One compiled file, or one input of the REPL.
#[derive(Clone, Debug, Default)]
pub struct Unit {
    pub sources: Vec<Source>,
    pub constructors: Vec<Constructor>,
    /// The labels of each new record shape, in [`compare_labels`] order. No shape occurs twice in
    /// a program, and none is a tuple's (no labels, or `1..n` for n of 2 or more).
    pub shapes: Vec<Vec<String>>,
    pub functions: Vec<Function>,
    /// How many globals the program has, this unit's included.
    pub global_count: u32,
    /// Runs the unit's declarations; it captures nothing and ignores its argument.
    pub main: FunctionId,
    /// What decides the numbers of its constructors, in the order of its text.
    pub outline: Vec<Outline>,
}

/// A constructor's number depends on the library files that were named before it. A checkpoint outlives
/// the library that it was written with, so it works from these instead.
#[derive(Clone, Debug)]
pub enum Outline {
    Declares(ConId),
    /// The first time that the unit looks for this name in the library.
    Names(Arc<str>),
}

/// A datatype's constructor, or an exception that is declared outside every function.
#[derive(Clone, Debug)]
pub struct Constructor {
    pub name: String,
    /// 0 without an argument, n if the argument is declared as an n-tuple, and otherwise 1.
    pub fields: u16,
}

#[derive(Clone, Debug, Default)]
pub struct Function {
    pub name: String,
    pub span: Span,
    /// At least 1. A function of arity n > 1, called on one value, spreads that n-tuple.
    pub arity: u16,
    pub code: Vec<Instr>,
    /// One for each instruction.
    pub spans: Vec<Span>,
    /// Inner handlers come before the ones around them.
    pub handlers: Vec<Handler>,
    pub matches: Vec<MatchTable>,
    /// Inner calls come before the ones around them.
    pub inlined: Vec<InlinedCall>,
}

/// The code in `start..end` stands for a call, which a backtrace should still show.
#[derive(Clone, Debug)]
pub struct InlinedCall {
    pub start: Label,
    pub end: Label,
    pub callee: String,
    pub call: Span,
}

/// An exception in `start..end` is put in `packet`, and execution goes on at `target`.
#[derive(Clone, Debug)]
pub struct Handler {
    pub start: Label,
    pub end: Label,
    pub target: Label,
    pub packet: Reg,
}

/// The clauses of a match that tests more than one place, as written.
///
/// A compiled match tests in a fixed order, but must wait only if the store leaves the choice of
/// clause open. When one of `tests` meets an unbound variable, the machine reads the clauses; if
/// the outcome does not depend on that variable, the test takes its "no" branch.
#[derive(Clone, Debug)]
pub struct MatchTable {
    /// These hold the matched values, unchanged, at each of `tests`.
    pub subjects: Vec<Reg>,
    /// One pattern for each subject, in each clause.
    pub clauses: Vec<Vec<Pattern>>,
    /// The instructions that test or take apart the subjects, ascending.
    pub tests: Vec<Label>,
}

#[derive(Clone, Debug)]
pub enum Pattern {
    Any,
    Literal(Constant),
    Tuple(Vec<Pattern>),
    /// The fields named; `true` if the record may have others.
    Record(Vec<(String, Pattern)>, bool),
    Con(ConId, Option<Box<Pattern>>),
    /// A pattern that the table cannot decide: a `ref`, a generative exception, or a very deep part.
    Opaque,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Constant {
    Int(num_bigint::BigInt),
    Word(u64),
    Real(f64),
    Char(u8),
    String(Vec<u8>),
    /// A constructor with as many values as it has fields.
    Con(ConId, Vec<Constant>),
    /// With no items, `()`.
    Tuple(Vec<Constant>),
    List(Vec<Constant>),
    /// The closure of a function that captures nothing: one value for the whole program.
    Function(FunctionId),
}

/// The order of a record's fields: numbers first, by value, then names.
pub fn compare_labels(left: &str, right: &str) -> std::cmp::Ordering {
    fn key(label: &str) -> (bool, usize, &str) {
        let numeric = label.bytes().all(|byte| byte.is_ascii_digit());
        (!numeric, if numeric { label.len() } else { 0 }, label)
    }
    key(left).cmp(&key(right))
}
