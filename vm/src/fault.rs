//! The ways in which a run ends early.

use dml_compiler::bytecode::Span;

#[derive(Debug)]
pub enum Fault {
    /// An exception that nothing handled, as `show` gives it, and the calls that led to it.
    Uncaught {
        exception: String,
        trace: Vec<Frame>,
    },
    /// The main thread, which comes first, can never go on.
    Deadlock(Vec<Waiting>),
    /// A search was stopped and nothing handled `Stopped`, or the program outran its time limit.
    TimeLimit,
    Interrupted,
    MemoryLimit,
    /// The program asked to exit with this status.
    Exit(i32),
    /// Standard output could not be written.
    Output(std::io::Error),
}

impl Fault {
    /// `Uncaught` shows about so much of its exception.
    pub const SHOWN_BYTES: usize = 2000;
}

/// A place in a function. In a trace, the innermost comes first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    pub function: String,
    pub span: Span,
}

/// Threads that wait at one place, for variables that were made at one place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Waiting {
    pub threads: usize,
    pub at: Option<Span>,
    pub variable_made_at: Option<Span>,
    /// It waits for a space that depends on a variable from outside.
    pub on_space: bool,
}
