//! Limits on time and memory, and Ctrl-C.
//!
//! When a limit strikes, a search raises `Stopped` and the program gets a moment to report what it
//! has. A program that does not notice is ended almost at once.

use crate::fault::Fault;
use crate::meter::Wearing;
use crate::outcome::{Outcome, Stop};
use crossbeam::channel::{RecvTimeoutError, Sender, bounded};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

const TIME_TO_NOTICE: Duration = Duration::from_millis(100);
const TIME_TO_REPORT: Duration = Duration::from_secs(2);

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

    pub(crate) fn clear(&self) {
        self.requested.store(false, Relaxed);
        self.noticed.store(false, Relaxed);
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
    /// In bytes.
    pub memory: usize,
    time: Option<Duration>,
    /// What the host and the other workers hold.
    pub interrupt: Interrupt,
    started: Instant,
    stage: Stage,
    /// Ends the current stage. The solver polls it too.
    pub alarm: Interrupt,
    timer: Option<Sender<()>>,
}

impl Limits {
    pub fn start(memory: usize, time: Option<Duration>, interrupt: Interrupt) -> Limits {
        let alarm = interrupt.clone();
        let timer = time.map(|limit| alarm.request_after(limit));
        Limits { memory, time, interrupt, started: Instant::now(), stage: Stage::Running, alarm, timer }
    }

    /// The alarm has been noticed, and the program gets a moment to do so too.
    pub fn strike(&mut self) {
        self.interrupt.noticed.store(true, Relaxed);
        self.enter(Stage::Struck, TIME_TO_NOTICE);
    }

    /// The program has asked about the limit. If that has struck, it now gets time to report.
    #[inline]
    pub fn allow_report(&mut self) {
        if self.stage == Stage::Struck {
            self.enter(Stage::Reporting, TIME_TO_REPORT);
        }
    }

    fn enter(&mut self, stage: Stage, length: Duration) {
        (self.stage, self.alarm) = (stage, Interrupt::default());
        self.timer = Some(self.alarm.request_after(length));
    }

    pub fn has_struck(&self) -> bool {
        self.stage > Stage::Running
    }

    pub fn time_left(&self) -> Option<Duration> {
        self.time.map(|limit| limit.saturating_sub(self.started.elapsed()))
    }

    pub fn fault(&self) -> Fault {
        if self.time_left() == Some(Duration::ZERO) { Fault::TimeLimit } else { Fault::Interrupted }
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
        let wearing = Wearing::current();
        let work = move || wearing.during(|| drop(done.send(job())));
        std::thread::Builder::new().spawn(work).map_err(|_| out_of_memory())?;
        while !self.alarm.is_requested() {
            match result.recv_timeout(TIME_TO_NOTICE / 10) {
                Ok(result) => return Ok(result),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Err(out_of_memory()),
            }
        }
        Err(Stop::Retry)
    }
}
