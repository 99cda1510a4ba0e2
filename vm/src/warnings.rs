//! Warnings about a running program. Each is given once for its place, whichever worker meets it.

use crate::fault::Fault;
use crate::outcome::{Outcome, Stop};
use crate::output::Output;
use dml_compiler::bytecode::Source;
use dml_compiler::{Diagnostic, Severity};
use parking_lot::Mutex;
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;
use std::io::{self, IsTerminal, Write};

/// The status with which a strict run ends.
const BAD_INPUT: i32 = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Policy {
    /// Kept for the host to ask for.
    Keep,
    Print,
    /// Printed as an error, which ends the program.
    Strict,
}

pub struct Warnings {
    policy: Policy,
    output: Output,
    /// The place and the cure of each one given.
    given: Mutex<FxHashSet<(String, String)>>,
    kept: Mutex<Vec<String>>,
}

impl Warnings {
    /// The setting `warnings` is `print` or `strict`. Without it they are kept.
    pub(crate) fn new(settings: &BTreeMap<String, String>, output: Output) -> Warnings {
        let policy = match settings.get("warnings").map(String::as_str) {
            Some("strict") => Policy::Strict,
            Some(_) => Policy::Print,
            None => Policy::Keep,
        };
        Warnings { policy, output, given: Mutex::default(), kept: Mutex::default() }
    }

    pub fn is_strict(&self) -> bool {
        self.policy == Policy::Strict
    }

    /// The text of those that were kept since the last call.
    pub fn take(&self) -> Vec<String> {
        std::mem::take(&mut self.kept.lock())
    }

    /// The warning's first label is its place, and its help is the cure. Without a label, the message
    /// should name the place.
    pub fn give(&self, mut warning: Diagnostic, sources: &[Source]) -> Outcome<()> {
        let place = warning.labels.first().and_then(|(span, _)| {
            Some(format!("{}@{}-{}", sources.get(span.source as usize)?.name, span.start, span.end))
        });
        let key =
            (place.unwrap_or_else(|| warning.message.clone()), warning.help.clone().unwrap_or_default());
        if !self.given.lock().insert(key) {
            return self.outcome();
        } else if self.policy == Policy::Keep {
            self.kept.lock().push(warning.render(sources, false));
            return Ok(());
        } else if self.is_strict() {
            warning.severity = Severity::Error;
        }
        // The two streams often end up in one place, where their order should be the program's.
        self.output.flush_if_free();
        let colour =
            io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
        let _ = io::stderr().write_all(warning.render(sources, colour).as_bytes());
        self.outcome()
    }

    fn outcome(&self) -> Outcome<()> {
        if self.is_strict() { Err(Stop::Halt(Box::new(Fault::Exit(BAD_INPUT)))) } else { Ok(()) }
    }

    /// The REPL goes on after an error, and must say why it refuses the same input again.
    pub(crate) fn forget_errors(&self) {
        if self.is_strict() {
            self.given.lock().clear();
        }
    }
}
