//! Threads that wait for the world outside: a timer, input, another worker.

use crate::collect::Visit;
use crate::fault::Fault;
use crate::machine::Machine;
use crate::primitive::{Outcome, Stop};
use crate::spaces::{SpaceId, Spaces, handle};
use crate::value::Value;
use crossbeam::channel::{Receiver, Sender, unbounded};
use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

/// Run by the scheduler between turns, with the top-level space current.
pub(crate) type Message = Box<dyn FnOnce(&mut Machine) -> Result<(), Fault> + Send>;

/// Names a parked thread.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Ticket(u64);

/// How long output may stay in the buffer, and an interrupt go unnoticed by an idle machine.
const POLL_PERIOD: Duration = Duration::from_millis(50);

pub(crate) struct Parking {
    /// Each thread, and the handle of its space.
    parked: BTreeMap<Ticket, [Value; 2]>,
    timers: BTreeSet<(Instant, Ticket)>,
    pub sender: Sender<Message>,
    pub inbox: Receiver<Message>,
    flushed: Instant,
}

impl Default for Parking {
    fn default() -> Parking {
        let (sender, inbox) = unbounded();
        Parking { parked: BTreeMap::new(), timers: BTreeSet::new(), sender, inbox, flushed: Instant::now() }
    }
}

impl Parking {
    pub fn visit(&mut self, visit: Visit) {
        self.parked.values_mut().flatten().for_each(visit);
    }
}

fn space_of_parked(handle: Value) -> Option<SpaceId> {
    handle.as_object().map_or(Some(Spaces::TOP), handle::space_of)
}

impl Machine {
    /// Suspends the running primitive's thread until `unpark`. Its space is not stable meanwhile.
    pub(crate) fn park(&mut self) -> Outcome<Ticket> {
        let (thread, ticket) = (self.suspend(Value::EMPTY)?, Ticket(self.serial()));
        self.scheduler.parking.parked.insert(ticket, [thread.value(), self.spaces.here().handle]);
        self.add_activity(self.spaces.current);
        Ok(ticket)
    }

    /// Gives the parked primitive its outcome, and its thread a turn. For a `Message` to call.
    pub(crate) fn unpark(
        &mut self,
        ticket: Ticket,
        finish: impl FnOnce(&mut Machine) -> Outcome,
    ) -> Result<(), Fault> {
        let Some([thread, handle]) = self.scheduler.parking.parked.remove(&ticket) else { return Ok(()) };
        let Some(id) = space_of_parked(handle) else { return Ok(()) };
        self.enter(id);
        self.schedule_space(id);
        self.remove_activity(id);
        self.resume(thread.object());
        let outcome = finish(self).map(|result| self.core.complete(result));
        self.run_thread(outcome)?;
        self.enter(Spaces::TOP);
        Ok(())
    }

    /// Ends a primitive that has to block: `job` runs on a thread of the operating system while the
    /// program's other threads go on, and `finish` then gives the primitive's outcome.
    pub fn blocking<T: Send + 'static>(
        &mut self,
        job: impl FnOnce() -> T + Send + 'static,
        finish: impl FnOnce(&mut Machine, T) -> Outcome + Send + 'static,
    ) -> Outcome {
        let (ticket, sender) = (self.park()?, self.scheduler.parking.sender.clone());
        // A prompt must be out before its answer is awaited.
        self.flush_output().map_err(|fault| Stop::Halt(Box::new(fault)))?;
        let work = move || {
            let result = job();
            let _ = sender.send(Box::new(move |vm| vm.unpark(ticket, |vm| finish(vm, result))));
        };
        std::thread::Builder::new().spawn(work).map_err(|_| Stop::Halt(Box::new(Fault::MemoryLimit)))?;
        Err(Stop::Transferred)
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

    fn flush_output(&mut self) -> Result<(), Fault> {
        self.scheduler.parking.flushed = Instant::now();
        self.config.output.flush().map_err(Fault::Output)
    }

    pub(super) fn poll_outside(&mut self) -> Result<(), Fault> {
        self.enter(Spaces::TOP);
        let now = Instant::now();
        if now > self.scheduler.parking.flushed + POLL_PERIOD {
            self.flush_output()?;
        }
        while let Some(&(due, ticket)) = self.scheduler.parking.timers.first().filter(|timer| timer.0 <= now)
        {
            self.scheduler.parking.timers.remove(&(due, ticket));
            self.unpark(ticket, |_| Ok(Value::UNIT))?;
        }
        for _ in 0..self.scheduler.parking.inbox.len() {
            if let Ok(message) = self.scheduler.parking.inbox.try_recv() {
                message(self)?;
            }
        }
        crate::workers::poll(self)
    }

    /// With nothing to run: waits a while for a parked thread. False if there is none.
    pub(super) fn wait_for_parked(&mut self) -> Result<bool, Fault> {
        if self.scheduler.parking.parked.is_empty() {
            return Ok(false);
        }
        self.poll_outside()?;
        self.scheduler.parking.parked.retain(|_, [_, handle]| space_of_parked(*handle).is_some());
        if self.scheduler.ready.is_empty() && !self.scheduler.parking.parked.is_empty() {
            self.wait_for_message()?;
        }
        Ok(true)
    }

    /// Handles the next message, unless a timer is due or a short while passes first.
    pub(crate) fn wait_for_message(&mut self) -> Result<(), Fault> {
        self.flush_output()?;
        let (parking, latest) = (&self.scheduler.parking, Instant::now() + POLL_PERIOD);
        let deadline = parking.timers.first().map_or(latest, |timer| timer.0.min(latest));
        parking.inbox.recv_deadline(deadline).map_or(Ok(()), |message| message(self))
    }
}
