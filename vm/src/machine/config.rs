//! A machine's settings.

use super::primitive::Primitive;
use crate::limits::{Interrupt, Limits};
use crate::meter::Meter;
use crate::output::Output;
use crate::ration;
use std::collections::BTreeMap;
use std::time::Duration;

#[derive(Clone)]
pub struct Config {
    /// Offered to library code along with the machine's own.
    pub primitives: Vec<&'static [Primitive]>,
    pub arguments: Vec<String>,
    /// Settings that library code reads by name with the primitive `setting`, such as `stats`.
    pub settings: BTreeMap<String, String>,
    pub output: Output,
    pub file_access: bool,
    pub workers: usize,
    pub seed: u64,
    /// Counts from the making of the machine, or from [`Machine::reset_limits`](super::Machine::reset_limits).
    pub time_limit: Option<Duration>,
    /// In bytes.
    pub memory_limit: usize,
    pub interrupt: Interrupt,
    /// Collect at every chance, to find missed roots.
    pub stress_collector: bool,
}

impl Default for Config {
    fn default() -> Config {
        Config {
            primitives: Vec::new(),
            arguments: Vec::new(),
            settings: BTreeMap::new(),
            output: Output::stdout(),
            file_access: false,
            workers: std::thread::available_parallelism().map_or(1, usize::from),
            seed: 0,
            time_limit: None,
            memory_limit: ration::default_memory_limit(),
            interrupt: Interrupt::default(),
            stress_collector: false,
        }
    }
}

impl Config {
    /// A meter for the memory limit, which stops the program by the interrupt.
    pub fn meter(&self) -> &'static Meter {
        // A table that doubles may take twice the limit for a moment, but the system's memory must not run out.
        let margin = self.memory_limit.min(ration::default_memory_limit() / 2);
        Meter::new(self.memory_limit, margin, self.interrupt.flag())
    }

    /// They count from now.
    pub(super) fn limits(&self) -> Limits {
        Limits::start(self.memory_limit, self.time_limit, self.interrupt.clone())
    }
}
