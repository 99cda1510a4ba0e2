//! The last line of defence for the memory limit, in a process that must outlive the program.
//!
//! A machine counts its heap and its spaces between instructions. It does not see the compiler's memory, a solver's
//! working memory, or what one operation takes. The command leaves those to a watchdog, which ends the process. A host
//! that cannot allow that has its allocator call [`charge`], and runs the machine on a thread that wears a [`Meter`].

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicIsize};

/// A thread reports to its meter after so many bytes, which keeps threads from contending.
const BATCH: isize = 1 << 18;

/// Room for the compiler, and for the machine to give its own, better report first.
const ALLOWANCE: usize = 128 << 20;

/// What the threads of one machine and its workers have allocated.
pub struct Meter {
    used: AtomicIsize,
    /// Past this the program is interrupted.
    warning: isize,
    /// Past this a thread stops for good, since an allocation can be neither refused nor unwound.
    ceiling: isize,
    interrupt: Arc<AtomicBool>,
    is_exceeded: AtomicBool,
    is_lost: AtomicBool,
}

/// How a thread wears a meter.
#[derive(Clone, Copy)]
pub struct Wearing {
    meter: Option<&'static Meter>,
    /// Otherwise it is the host's thread, which is counted only because data passes between it and the machine.
    may_stop: bool,
}

thread_local! {
    static WEARING: Cell<Wearing> = const { Cell::new(Wearing { meter: None, may_stop: false }) };
    static UNREPORTED: Cell<isize> = const { Cell::new(0) };
}

impl Meter {
    /// The machine may pass its limit by about `margin`. A meter is never freed, so that an allocator can read it
    /// without taking any care.
    pub(crate) fn new(limit: usize, margin: usize, interrupt: Arc<AtomicBool>) -> &'static Meter {
        let above =
            |more: usize| isize::try_from(limit.saturating_add(more + ALLOWANCE)).unwrap_or(isize::MAX);
        Box::leak(Box::new(Meter {
            used: AtomicIsize::new(0),
            warning: above(margin / 2),
            ceiling: above(margin + ALLOWANCE),
            interrupt,
            is_exceeded: AtomicBool::new(false),
            is_lost: AtomicBool::new(false),
        }))
    }

    /// For a thread that runs the machine.
    pub fn for_machine(&'static self) -> Wearing {
        Wearing { meter: Some(self), may_stop: true }
    }

    /// For a thread of the host, while it deals with the machine.
    pub fn for_host(&'static self) -> Wearing {
        Wearing { meter: Some(self), may_stop: false }
    }

    /// Whether it has interrupted the program since the last call.
    pub fn take_exceeded(&self) -> bool {
        self.is_exceeded.swap(false, Relaxed)
    }

    /// Whether one of the machine's threads has stopped for good.
    pub fn is_lost(&self) -> bool {
        self.is_lost.load(Relaxed)
    }
}

impl Wearing {
    /// That of this thread, to pass on to one that it starts.
    pub(crate) fn current() -> Wearing {
        WEARING.get()
    }

    /// This thread wears it while the job runs.
    pub fn during<T>(self, job: impl FnOnce() -> T) -> T {
        let earlier = self.put_on();
        let result = job();
        earlier.put_on();
        result
    }

    /// Gives what the thread wore before.
    fn put_on(self) -> Wearing {
        let (earlier, unreported) = (WEARING.replace(self), UNREPORTED.take());
        if let Some(meter) = earlier.meter {
            meter.used.fetch_add(unreported, Relaxed);
        }
        earlier
    }
}

/// To be called before allocating so many bytes, or with a negative number after freeing. It allocates nothing.
#[inline]
pub fn charge(bytes: isize) {
    let unreported = UNREPORTED.get().saturating_add(bytes);
    if (-BATCH..BATCH).contains(&unreported) { UNREPORTED.set(unreported) } else { report(unreported) }
}

#[cold]
fn report(bytes: isize) {
    UNREPORTED.set(0);
    let Wearing { meter: Some(meter), may_stop } = WEARING.get() else { return };
    let used = meter.used.fetch_add(bytes, Relaxed).saturating_add(bytes);
    if may_stop && bytes > 0 && used > meter.warning {
        meter.is_exceeded.store(true, Relaxed);
        meter.interrupt.store(true, Relaxed);
        if used > meter.ceiling {
            give_up();
        }
    }
}

/// To be called when the system refuses memory. It returns only on a thread that may not stop.
#[cold]
pub fn give_up() {
    let Wearing { meter: Some(meter), may_stop: true } = WEARING.get() else { return };
    meter.is_lost.store(true, Relaxed);
    meter.interrupt.store(true, Relaxed);
    loop {
        std::thread::sleep(std::time::Duration::MAX);
    }
}
