//! Threads that wait for the world outside: a timer, input, another worker.

use super::Threads;
use crate::heap::Visit;
use crate::outcome::{Outcome, Stop};
use crate::space::{SpaceId, Spaces, handle};
use crate::value::Value;
use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

/// Names a parked thread.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Ticket(u64);

#[derive(Default)]
pub(crate) struct Parking {
    /// Each thread, and the handle of its space.
    parked: BTreeMap<Ticket, [Value; 2]>,
    timers: BTreeSet<(Instant, Ticket)>,
}

impl Parking {
    pub fn is_empty(&self) -> bool {
        self.parked.is_empty()
    }

    /// Forgets the threads whose spaces have ended.
    pub fn drop_orphans(&mut self) {
        self.parked.retain(|_, [_, handle]| space_of_parked(*handle).is_some());
    }

    pub fn next_timer(&self) -> Option<Instant> {
        self.timers.first().map(|timer| timer.0)
    }

    /// A thread that has slept long enough.
    pub fn take_due(&mut self, now: Instant) -> Option<Ticket> {
        self.next_timer().filter(|&due| due <= now).and_then(|_| self.timers.pop_first()).map(|timer| timer.1)
    }

    pub fn visit(&mut self, visit: Visit) {
        self.parked.values_mut().flatten().for_each(visit);
    }
}

fn space_of_parked(handle: Value) -> Option<SpaceId> {
    handle.as_object().map_or(Some(Spaces::TOP), handle::space_of)
}

impl Threads {
    /// Suspends the running primitive's thread until `unpark`. Its space is not stable meanwhile.
    pub(crate) fn park(&mut self) -> Outcome<Ticket> {
        let (thread, ticket) = (self.suspend(Value::EMPTY)?, Ticket(self.serial()));
        self.scheduler.parking.parked.insert(ticket, [thread.value(), self.spaces.here().handle]);
        let here = self.spaces.current;
        self.add_activity(here);
        Ok(ticket)
    }

    /// Puts a parked thread back on the stack, at its primitive. False if it is gone.
    pub(crate) fn resume_parked(&mut self, ticket: Ticket) -> bool {
        let Some([thread, handle]) = self.scheduler.parking.parked.remove(&ticket) else { return false };
        let Some(id) = space_of_parked(handle) else { return false };
        self.enter(id);
        self.schedule_space(id);
        self.remove_activity(id);
        self.resume(thread.object());
        true
    }

    pub(crate) fn sleep(&mut self, length: Duration) -> Outcome {
        let ticket = self.park()?;
        self.scheduler.parking.timers.insert((Instant::now() + length, ticket));
        Err(Stop::Transferred)
    }

    pub(super) fn drop_parked(&mut self) {
        self.scheduler.parking.timers.clear();
        for [_, handle] in std::mem::take(&mut self.scheduler.parking.parked).into_values() {
            space_of_parked(handle).into_iter().for_each(|id| self.remove_activity(id));
        }
    }
}
