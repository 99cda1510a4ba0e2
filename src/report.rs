//! Puts the machine's faults into words.

use dml_compiler::Diagnostic;
use dml_compiler::bytecode::{Source, Span};
use dml_vm::{Fault, Frame, Machine, Waiting};

const MOST_CALLERS: usize = 12;
const MOST_WAITING_PLACES: usize = 8;

pub fn describe(fault: &Fault, machine: &Machine) -> Diagnostic {
    match fault {
        Fault::Uncaught { exception, trace } => uncaught(exception, trace, machine.sources()),
        Fault::Deadlock(waiting) => deadlock(waiting),
        Fault::TimeLimit => stopped("stopped by the time limit", machine.stopped_with()),
        Fault::Interrupted => stopped("interrupted", machine.stopped_with()),
        Fault::MemoryLimit => Diagnostic::error(format!(
            "stopped by the memory limit of {} MB",
            machine.config.memory_limit >> 20
        ))
        .with_help("look for endless recursion or data that only grows; --memory-limit sets the limit"),
        Fault::Exit(status) => Diagnostic::error(format!("the program exited with status {status}")),
        Fault::Output(error) => unwritable(error),
    }
}

fn stopped(reason: &str, result: Option<&str>) -> Diagnostic {
    let help =
        |result| format!("the search's result so far is {result}\nhandle Search.Stopped to go on with it");
    Diagnostic { help: result.map(help), ..Diagnostic::error(reason) }
}

pub fn unwritable(error: &std::io::Error) -> Diagnostic {
    Diagnostic::error(format!("cannot write the output: {error}"))
}

/// Points at the innermost of the user's own code, and lists the calls around it.
fn uncaught(exception: &str, trace: &[Frame], sources: &[Source]) -> Diagnostic {
    let mut message = Diagnostic::error(format!("uncaught exception {exception}"));
    let is_users =
        |frame: &Frame| sources.get(frame.span.source as usize).is_some_and(|source| !source.is_library);
    let shown = trace.iter().position(is_users).unwrap_or(0);
    if let Some(frame) = trace.get(shown) {
        message = message
            .with_label(frame.span, if shown == 0 { "raised here" } else { "raised inside this call" });
    }
    if trace.len() > 1 {
        let runs: Vec<_> = trace.chunk_by(|left, right| left == right).collect();
        let mut lines = String::from("the calls that led there, innermost first:");
        for run in runs.iter().take(MOST_CALLERS) {
            let repeats = if run.len() > 1 { format!(" ({} times)", run.len()) } else { String::new() };
            lines += &format!("\n  {} at {}{repeats}", run[0].function, position(run[0].span, sources));
        }
        if runs.len() > MOST_CALLERS {
            lines += &format!("\n  and {} more", runs.len() - MOST_CALLERS);
        }
        message = message.with_help(lines);
    }
    message
}

fn position(span: Span, sources: &[Source]) -> String {
    let source = sources.get(span.source as usize);
    source.map_or(String::from("an unknown place"), |source| source.position(span.start as usize))
}

fn deadlock(waiting: &[Waiting]) -> Diagnostic {
    let mut message = Diagnostic::error("deadlock: the main thread waits, and no thread can go on");
    let mut origins = Vec::new();
    for (index, place) in waiting.iter().take(MOST_WAITING_PLACES).enumerate() {
        let who = match (index, place.threads) {
            (0, _) => String::from("the main thread waits"),
            (_, 1) => String::from("a thread waits"),
            (_, count) => format!("{count} threads wait"),
        };
        if let Some(span) = place.at {
            message = message.with_label(span, format!("{who} here"));
        }
        if let Some(span) = place.variable_made_at.filter(|span| !origins.contains(span)) {
            origins.push(span);
            message = message.with_label(span, "this made a variable that is waited for and never bound");
        }
    }
    let unlisted: usize = waiting.iter().skip(MOST_WAITING_PLACES).map(|place| place.threads).sum();
    if waiting.iter().any(|place| place.on_space) {
        message
            .with_help("a space depends on a variable from outside it; make the variable inside the script")
    } else if unlisted > 0 {
        message.with_help(format!("{unlisted} more threads wait elsewhere"))
    } else {
        message
    }
}
