//! Everything that can go wrong with a program.

use dml_compiler::Diagnostics;
use dml_vm::Fault;
use std::fmt;

/// Its `Display` is a full report, with the source lines concerned.
#[non_exhaustive]
pub enum Error {
    /// The source has errors, and none of it was run.
    Compile(Diagnostics),
    /// The program ended early.
    Run(Box<Failure>),
    /// A value has no counterpart of the type asked for.
    Convert(String),
    /// A request that cannot be met, such as for a file that cannot be read.
    Usage(String),
}

/// Why a run ended early, and the report of it.
#[derive(Debug)]
pub struct Failure {
    pub fault: Fault,
    pub(crate) report: Diagnostics,
}

impl Error {
    /// A failure to write results.
    pub fn output(cause: std::io::Error) -> Error {
        let messages = vec![crate::report::unwritable(&cause)];
        let report = Diagnostics { messages, sources: Vec::new() };
        Error::Run(Box::new(Failure { fault: Fault::Output(cause), report }))
    }

    /// Why the run ended, if the program did start.
    pub fn fault(&self) -> Option<&Fault> {
        match self {
            Error::Run(failure) => Some(&failure.fault),
            _ => None,
        }
    }

    /// The status with which the `dml` command exits on this error.
    pub fn exit_status(&self) -> u8 {
        match self.fault() {
            None => 2,
            Some(Fault::Exit(status)) => *status as u8,
            Some(Fault::TimeLimit | Fault::Interrupted | Fault::MemoryLimit) => 4,
            Some(_) => 1,
        }
    }

    /// The report, ending in a newline, with or without a terminal's colours.
    pub fn render(&self, colour: bool) -> String {
        match self {
            Error::Compile(diagnostics) => diagnostics.render(colour),
            Error::Run(failure) => failure.report.render(colour),
            Error::Convert(message) | Error::Usage(message) => format!("Error: {message}\n"),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let report = self.render(false);
        formatter.write_str(report.strip_prefix("Error: ").unwrap_or(&report).trim_end())
    }
}

/// As `Display`, so that `unwrap` and `main` show the report and not every source text.
impl fmt::Debug for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl std::error::Error for Error {}
