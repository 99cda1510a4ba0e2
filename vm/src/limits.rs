//! Limits on time and memory, and Ctrl-C.
//!
//! When a limit strikes, a search raises `Stopped` and the program gets a moment to report what it
//! has. A program that does not notice is ended almost at once.

use crate::fault::Fault;
use crate::machine::{Config, Machine};
use crate::primitive::{Outcome, Stop};
use crate::value::Value;
use crossbeam::channel::{RecvTimeoutError, Sender, bounded};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

const TIME_TO_NOTICE: Duration = Duration::from_millis(100);
const TIME_TO_REPORT: Duration = Duration::from_secs(2);
const LARGEST_SPECULATION: usize = 1 << 20;
/// Below this, even dividing takes only some milliseconds.
const LONG_OPERATION_BITS: u64 = 1 << 19;

/// Asks the machines that share it to stop.
#[derive(Clone, Default)]
pub struct Interrupt {
    pub(crate) requested: Arc<AtomicBool>,
    noticed: Arc<AtomicBool>,
}

impl Interrupt {
    /// Safe in a signal handler.
    pub fn request(&self) {
        self.requested.store(true, Relaxed);
    }

    /// The flag itself, for a signal handler that sets one.
    pub fn flag(&self) -> Arc<AtomicBool> {
        self.requested.clone()
    }

    #[inline]
    pub fn is_requested(&self) -> bool {
        self.requested.load(Relaxed)
    }

    /// Whether a machine has seen the request. One that is inside a long operation has not.
    pub fn is_noticed(&self) -> bool {
        self.noticed.load(Relaxed)
    }

    /// Requests it after a delay, unless the result is dropped first.
    fn request_after(&self, delay: Duration) -> Sender<()> {
        let (cancel, cancelled) = bounded(0);
        let interrupt = self.clone();
        std::thread::spawn(move || {
            if cancelled.recv_timeout(delay) == Err(RecvTimeoutError::Timeout) {
                interrupt.request();
            }
        });
        cancel
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Stage {
    Running,
    Struck,
    Reporting,
}

pub(crate) struct Limits {
    started: Instant,
    stage: Stage,
    /// Ends the current stage. The solver polls it too.
    pub alarm: Interrupt,
    timer: Option<Sender<()>>,
}

impl Limits {
    pub fn start(config: &Config) -> Limits {
        let alarm = config.interrupt.clone();
        let timer = config.time_limit.map(|limit| alarm.request_after(limit));
        Limits { started: Instant::now(), stage: Stage::Running, alarm, timer }
    }

    fn enter(&mut self, stage: Stage, length: Duration) {
        (self.stage, self.alarm) = (stage, Interrupt::default());
        self.timer = Some(self.alarm.request_after(length));
    }

    pub fn has_struck(&self) -> bool {
        self.stage > Stage::Running
    }
}

impl Machine {
    /// Forgets an interrupt, and starts the time limit again.
    pub fn reset_limits(&mut self) {
        self.config.interrupt.requested.store(false, Relaxed);
        self.config.interrupt.noticed.store(false, Relaxed);
        self.limits = Limits::start(&self.config);
        self.warnings().forget_errors();
    }

    /// Whether the time limit or an interrupt has struck. The caller then gets time to report.
    #[inline]
    pub fn limit_reached(&mut self) -> bool {
        if self.limits.stage == Stage::Running && self.limits.alarm.is_requested() {
            self.strike();
        }
        if self.limits.stage == Stage::Struck {
            self.limits.enter(Stage::Reporting, TIME_TO_REPORT);
        }
        self.limits.has_struck()
    }

    pub fn time_left(&self) -> Option<Duration> {
        self.config.time_limit.map(|limit| limit.saturating_sub(self.limits.started.elapsed()))
    }

    #[cold]
    fn strike(&mut self) {
        self.config.interrupt.noticed.store(true, Relaxed);
        self.limits.enter(Stage::Struck, TIME_TO_NOTICE);
        self.wake_all_askers();
    }

    pub(crate) fn limit_fault(&self) -> Fault {
        if self.time_left() == Some(Duration::ZERO) { Fault::TimeLimit } else { Fault::Interrupted }
    }

    #[inline]
    pub(crate) fn check_alarm(&mut self) -> Result<(), Fault> {
        if self.limits.alarm.is_requested() {
            if self.limits.has_struck() {
                return Err(self.limit_fault());
            }
            self.strike();
        }
        Ok(())
    }

    /// Does arithmetic on integers of this many bits. One long operation cannot be cut short, so it runs on
    /// another thread, and a limit leaves it to finish there. The primitive then runs again, if it may.
    pub fn calculate<T: Send + 'static>(
        &mut self,
        bits: u64,
        job: impl FnOnce() -> T + Send + 'static,
    ) -> Outcome<T> {
        if bits < LONG_OPERATION_BITS {
            return Ok(job());
        }
        let (done, result) = bounded(1);
        let out_of_memory = || Stop::Halt(Box::new(Fault::MemoryLimit));
        std::thread::Builder::new().spawn(move || drop(done.send(job()))).map_err(|_| out_of_memory())?;
        while !self.limits.alarm.is_requested() {
            match result.recv_timeout(TIME_TO_NOTICE / 10) {
                Ok(result) => return Ok(result),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Err(out_of_memory()),
            }
        }
        Err(Stop::Retry)
    }

    /// To be called before making something of a size that the program chose.
    pub fn reserve(&mut self, bytes: usize) -> Outcome<()> {
        if bytes > LARGEST_SPECULATION && self.is_speculating() {
            // The branch may never be taken, so `tell` waits for it to be decided.
            return Err(Stop::Wait(Value::UNIT));
        }

        let too_much = bytes > self.config.memory_limit.min(8 * u32::MAX as usize);
        if too_much { Err(Stop::Halt(Box::new(Fault::MemoryLimit))) } else { Ok(()) }
    }
}
