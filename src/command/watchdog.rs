//! The last line of defence for the limits.
//!
//! A machine checks them between instructions and counts only its own memory. This thread covers
//! the rest: the compiler, a solver's working memory, and the sum over all workers.

use super::terminal;
use dml_vm::Config;
use std::time::{Duration, Instant};

const PERIOD: Duration = Duration::from_millis(25);
const TIME_TO_NOTICE: Duration = Duration::from_millis(750);
/// Longer than a program gets to report its best answer.
const TIME_TO_END: Duration = Duration::from_secs(5);
/// Room for the command itself, and for the machine to give its own, better report first.
const MEMORY_ALLOWANCE: usize = 64 << 20;

pub fn start(config: &Config) {
    if dml_vm::ration::is_in_force() {
        // Rust aborts when the system refuses memory, which a limit on address space makes it do.
        let always = std::sync::Arc::new(true.into());
        let _ = signal_hook::flag::register_conditional_shutdown(signal_hook::consts::SIGABRT, 4, always);
    }
    let (config, started) = (config.clone(), Instant::now());
    let watch = move || {
        let message = loop {
            std::thread::sleep(PERIOD);
            let grace = if config.interrupt.is_noticed() { TIME_TO_END } else { TIME_TO_NOTICE };
            if config.time_limit.is_some_and(|limit| started.elapsed() > limit.saturating_add(grace)) {
                break String::from("stopped by the time limit");
            }
            let ceiling = config.memory_limit.saturating_add(config.memory_limit / 4 + MEMORY_ALLOWANCE);
            if resident_bytes().is_some_and(|bytes| bytes > ceiling) {
                break format!("stopped by the memory limit of {} MB", config.memory_limit >> 20);
            }
        };
        config.output.flush_if_free();
        terminal::note(&format!("Error: {message}\n"));
        std::process::exit(4);
    };
    // Without the thread, the machine's own checks remain.
    let _ = std::thread::Builder::new().spawn(watch);
}

/// Known on Linux only.
fn resident_bytes() -> Option<usize> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?.split_whitespace().next()?;
    kilobytes.parse::<usize>().ok().map(|kilobytes| kilobytes << 10)
}
