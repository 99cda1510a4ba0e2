//! The world outside: messages from other threads of the operating system, timers, and the output.

use super::Machine;
use crate::fault::Fault;
use crate::meter::Wearing;
use crate::outcome::{Outcome, Stop};
use crate::space::Spaces;
use crate::threads::Ticket;
use crate::value::Value;
use crossbeam::channel::{Receiver, Sender, unbounded};
use dml_team::post::MAIN;
use std::time::{Duration, Instant};

/// Run by the scheduler between turns, with the top-level space current.
pub(crate) type Message = Box<dyn FnOnce(&mut Machine) -> Result<(), Fault> + Send>;

/// How long output may stay in the buffer, and an interrupt go unnoticed by an idle machine.
const POLL_PERIOD: Duration = Duration::from_millis(50);

pub(super) struct Outside {
    pub sender: Sender<Message>,
    pub inbox: Receiver<Message>,
    flushed: Instant,
}

impl Outside {
    pub fn new() -> Outside {
        let (sender, inbox) = unbounded();
        Outside { sender, inbox, flushed: Instant::now() }
    }
}

impl Machine {
    /// Gives the parked primitive its outcome, and its thread a turn. For a `Message` to call.
    fn unpark(&mut self, ticket: Ticket, finish: impl FnOnce(&mut Machine) -> Outcome) -> Result<(), Fault> {
        if !self.resume_parked(ticket) {
            return Ok(());
        }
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
        let (ticket, sender) = (self.park()?, self.outside.sender.clone());
        // A prompt must be out before its answer is awaited.
        self.flush_output().map_err(|fault| Stop::Halt(Box::new(fault)))?;
        let wearing = Wearing::current();
        let work = move || {
            let result = wearing.during(job);
            let _ = sender.send(Box::new(move |vm| vm.unpark(ticket, |vm| finish(vm, result))));
        };
        std::thread::Builder::new().spawn(work).map_err(|_| Stop::Halt(Box::new(Fault::MemoryLimit)))?;
        Err(Stop::Transferred)
    }

    fn flush_output(&mut self) -> Result<(), Fault> {
        self.outside.flushed = Instant::now();
        self.config.output.flush().map_err(Fault::Output)
    }

    pub(super) fn poll_outside(&mut self) -> Result<(), Fault> {
        self.enter(Spaces::TOP);
        let now = Instant::now();
        if now > self.outside.flushed + POLL_PERIOD {
            self.flush_output()?;
        }
        while let Some(ticket) = self.scheduler.parking.take_due(now) {
            self.unpark(ticket, |_| Ok(Value::UNIT))?;
        }
        for _ in 0..self.outside.inbox.len() {
            if let Ok(message) = self.outside.inbox.try_recv() {
                message(self)?;
            }
        }
        self.poll_mail()
    }

    /// With nothing to run: waits a while for a parked thread. False if there is none.
    pub(super) fn wait_for_parked(&mut self) -> Result<bool, Fault> {
        if self.scheduler.parking.is_empty() {
            return Ok(false);
        }
        self.poll_outside()?;
        self.scheduler.parking.drop_orphans();
        if self.ready.is_empty() && !self.scheduler.parking.is_empty() {
            self.wait_for_message()?;
        }
        Ok(true)
    }

    /// Handles the next message, unless a timer is due or a short while passes first.
    fn wait_for_message(&mut self) -> Result<(), Fault> {
        self.flush_output()?;
        let latest = Instant::now() + POLL_PERIOD;
        let deadline = self.scheduler.parking.next_timer().map_or(latest, |due| due.min(latest));
        self.outside.inbox.recv_deadline(deadline).map_or(Ok(()), |message| message(self))
    }
}

/// With nothing to run: the main machine waits a while for the others. False if none can send it anything.
pub(crate) fn idle(vm: &mut Machine) -> Result<bool, Fault> {
    if vm.workers.number != MAIN || vm.workers.team.as_ref().is_none_or(|team| team.post.is_quiet()) {
        return Ok(false);
    }
    vm.poll_mail()?;
    if vm.ready.is_empty() {
        vm.wait_for_message()?;
    }
    Ok(true)
}
