//! The command's dealings with its surroundings: streams, colour and signals.

use crate::{Error, Fault, Interrupt};
use dml_compiler::Diagnostics;
use signal_hook::consts::{SIGINT, SIGTERM};
use std::io::{self, ErrorKind, IsTerminal, Read, Write};
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

fn has_colour() -> bool {
    io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

/// Unlike `eprint!`, this does not panic when stderr is closed.
pub fn note(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

pub fn warn(warnings: &Diagnostics) {
    if !warnings.is_empty() {
        note(&warnings.render(has_colour()));
    }
}

pub fn report(error: &Error) {
    note(&error.render(has_colour()));
}

/// Reports the error that ends the command, unless it needs no words, and gives the exit status.
pub fn conclude(error: &Error) -> u8 {
    match error.fault() {
        Some(Fault::Output(cause)) if cause.kind() == ErrorKind::BrokenPipe => return 0,
        Some(Fault::Exit(_)) => {}
        _ => report(error),
    }
    error.exit_status()
}

/// Writes a result that no program printed.
pub fn print(bytes: &[u8]) -> Result<(), Error> {
    let mut stdout = io::stdout().lock();
    stdout.write_all(bytes).and_then(|()| stdout.flush()).map_err(Error::output)
}

/// Ctrl-C and SIGTERM stop a program as the time limit does, so that a search can give its best answer.
/// A later signal ends the process at once.
pub fn stop_on_signals(interrupt: &Interrupt) {
    /// `timeout` and its like signal the process and then its group, which is one request.
    const SAME_REQUEST: Duration = Duration::from_millis(100);
    let register = || -> io::Result<()> {
        let (mut heard, told) = UnixStream::pair()?;
        let is_fatal = Arc::new(AtomicBool::new(false));
        let flag = is_fatal.clone();
        thread::Builder::new().spawn(move || {
            if heard.read_exact(&mut [0]).is_ok() {
                thread::sleep(SAME_REQUEST);
                flag.store(true, Ordering::Relaxed);
            }
        })?;
        for signal in [SIGINT, SIGTERM] {
            signal_hook::flag::register_conditional_default(signal, is_fatal.clone())?;
            signal_hook::flag::register(signal, interrupt.flag())?;
            signal_hook::low_level::pipe::register(signal, told.try_clone()?)?;
        }
        Ok(())
    };
    // Without the handlers a signal ends the process, which will do.
    let _ = register();
}

/// For the REPL, which outlives any number of them.
pub fn stop_on_ctrl_c(interrupt: &Interrupt) {
    let _ = signal_hook::flag::register(SIGINT, interrupt.flag());
}
