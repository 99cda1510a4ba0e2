//! Noticing that the time limit or an interrupt has struck.

use super::Threads;
use crate::fault::Fault;

impl Threads {
    /// Whether the time limit or an interrupt has struck. The caller then gets time to report.
    #[inline]
    pub(crate) fn limit_reached(&mut self) -> bool {
        if !self.limits.has_struck() && self.limits.alarm.is_requested() {
            self.strike();
        }
        self.limits.allow_report();
        self.limits.has_struck()
    }

    #[cold]
    fn strike(&mut self) {
        self.limits.strike();
        self.wake_all_askers();
    }

    #[inline]
    pub(crate) fn check_alarm(&mut self) -> Result<(), Fault> {
        if self.limits.alarm.is_requested() {
            if self.limits.has_struck() {
                return Err(self.limits.fault());
            }
            self.strike();
        }
        Ok(())
    }
}
