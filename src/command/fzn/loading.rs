//! The time limit and signals while a model is read and posted, when no machine is there to notice them.

use crate::command::terminal;
use dml_vm::Config;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

const PERIOD: Duration = Duration::from_millis(10);

/// Held while the process is being ended, so that nothing else is printed.
static IS_LOADING: Mutex<bool> = Mutex::new(true);

/// Until [`end`], a stop ends the process with the verdict that nothing is known.
pub(super) fn watch(config: &Config, started: Instant, with_statistics: bool) {
    let (limit, interrupt) = (config.time_limit, config.interrupt.clone());
    let watch = move || {
        loop {
            std::thread::sleep(PERIOD);
            let is_loading = IS_LOADING.lock().unwrap_or_else(PoisonError::into_inner);
            if !*is_loading {
                return;
            }
            if interrupt.is_requested() || limit.is_some_and(|limit| started.elapsed() >= limit) {
                give_up(started, with_statistics);
            }
        }
    };
    // Without the thread, the watchdog's later check remains.
    let _ = std::thread::Builder::new().spawn(watch);
}

pub(super) fn end() {
    *IS_LOADING.lock().unwrap_or_else(PoisonError::into_inner) = false;
}

fn give_up(started: Instant, with_statistics: bool) -> ! {
    let mut text = String::from("=====UNKNOWN=====\n");
    if with_statistics {
        let seconds = started.elapsed().as_secs_f64();
        text += &format!("%%%mzn-stat: initTime={seconds:.6}\n%%%mzn-stat: nSolutions=0\n%%%mzn-stat-end\n");
    }
    let status = terminal::print(text.as_bytes()).map_or_else(|error| terminal::conclude(&error), |()| 0);
    std::process::exit(status.into())
}
