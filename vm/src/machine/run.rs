//! The loops that give spaces and threads their turns, and call the primitives.

use super::Machine;
use crate::fault::Fault;
use crate::interpret::Pause;
use crate::outcome::{Effect, MAX_ARITY, Outcome, Stop};
use crate::processor::Telling;
use crate::space::{SpaceId, Spaces};
use crate::value::Value;

/// Short turns between two looks at the world outside.
const TURNS_PER_POLL: u32 = 256;

impl Machine {
    pub(super) fn run_until_quiet(&mut self) -> Result<(), Fault> {
        loop {
            if self.heap.wants_collection {
                self.collector.collect(&mut self.worker, &mut Value::EMPTY.clone())?;
            }
            self.check_alarm()?;
            if self.scheduler.turns_until_poll == 0 {
                self.scheduler.turns_until_poll = TURNS_PER_POLL;
                self.poll_outside()?;
            }
            self.scheduler.turns_until_poll -= 1;
            if let Some(id) = self.ready.pop_front() {
                self.take_turn(id)?;
                continue;
            }
            self.enter(Spaces::TOP);
            if !(self.wait_for_parked()? || super::outside::idle(self)? || self.commit_at_top()?) {
                return Ok(());
            }
        }
    }

    fn take_turn(&mut self, id: SpaceId) -> Result<(), Fault> {
        if !self.spaces[id].is_scheduled || (id != Spaces::TOP && self.limits.has_struck()) {
            self.unschedule(id);
            return Ok(());
        }
        self.enter(id);
        match self.catch_up() {
            Ok(()) => {
                if let Some(thread) = self.spaces.here_mut().runnable.pop_front() {
                    self.resume(thread.object());
                    self.run_thread(Ok(()))?;
                }
            }
            Err(stop) => self.stop_without_thread(stop)?,
        }
        let space = &self.spaces[id];
        if space.is_scheduled && space.has_work() {
            self.ready.push_back(id);
        } else {
            self.unschedule(id);
        }
        Ok(())
    }

    /// Runs the thread on the stack until it waits, ends or has had its turn. `first` is the
    /// outcome of something done on its behalf.
    pub(super) fn run_thread(&mut self, first: Outcome<()>) -> Result<(), Fault> {
        (self.core.fuel, self.variables_followed) = (TIME_SLICE, 0);
        let (mut outcome, mut slices) = (first, 0);
        loop {
            while let Err(stop) = outcome {
                outcome = match stop {
                    Stop::Halt(fault) => return Err(*fault),
                    stop => self.handle_stop(stop),
                };
            }
            if !self.is_running {
                return Ok(());
            }
            let is_due = self.heap.wants_collection || self.core.fuel < 0 || self.core.is_stack_full();
            if is_due || self.limits.alarm.is_requested() || self.config.stress_collector {
                self.check_alarm()?;
                slices += u32::from(self.core.fuel < 0);
                if self.core.fuel < 0 && self.is_turn_over(slices) {
                    self.close_transactions(true);
                    self.preempt();
                    return Ok(());
                }
                self.make_room()?;
            }
            outcome = self.run_some();
        }
    }

    fn is_turn_over(&mut self, slices: u32) -> bool {
        let is_catching_up = std::mem::take(&mut self.variables_followed) >= STREAM_READS;
        if self.trail.in_transaction() {
            let others_wait = self.ready.len() + self.spaces.here().runnable.len() > 0;
            return slices >= SLICES_IN_TRANSACTION && others_wait;
        }
        !is_catching_up || slices >= SLICES_TO_CATCH_UP
    }

    #[inline]
    fn run_some(&mut self) -> Outcome<()> {
        if self.telling.as_ref().is_some_and(Telling::must_step) {
            return self.step_under_tell();
        }
        if self.run_fast()? == Pause::AtPrimitive { self.run_primitive() } else { Ok(()) }
    }

    /// One instruction, so that `tell` can see each one coming.
    fn step_under_tell(&mut self) -> Outcome<()> {
        let is_speculating = self.is_speculating();
        if !self.may_step()? {
            return Ok(());
        }
        if self.execute()? == Pause::AtPrimitive {
            self.run_primitive()?;
        }
        if !is_speculating {
            self.telling.iter_mut().for_each(|telling| telling.awaited = Value::EMPTY);
        }
        Ok(())
    }

    /// Moves the stack to the heap, and collects if that is due.
    fn make_room(&mut self) -> Result<(), Fault> {
        if self.core.fuel < 0 {
            self.core.fuel = TIME_SLICE;
        }
        let mut thread = self.save_running().value();
        if self.heap.wants_collection || self.config.stress_collector {
            self.collector.collect(&mut self.worker, &mut thread)?;
        }
        self.resume(thread.object());
        Ok(())
    }

    #[inline]
    pub(crate) fn run_primitive(&mut self) -> Outcome<()> {
        let call = self.core.primitive_call();
        let (run, effect, dst, count) =
            (self.runs[call.index as usize], call.effect, call.dst, usize::from(call.count));
        let mut args = [Value::EMPTY; MAX_ARITY];
        args.iter_mut().zip(&call.args[..count]).for_each(|(arg, &register)| *arg = self.core.get(register));
        if let Some(function) = self.stand_in() {
            return self.call_stand_in(function, &args[..count]);
        }
        if matches!(effect, Effect::Observes | Effect::World) {
            self.propagate()?;
        }
        let is_skipped = effect == Effect::Constrains && self.is_screened_out()?;
        let result = if is_skipped { Value::UNIT } else { run(self, &args[..count])? };
        self.core.set(dst, result);
        self.core.advance();
        Ok(())
    }
}

/// How many calls and loops a thread makes before the next one has its turn.
const TIME_SLICE: isize = 20_000;

/// A thread that is catching up with a stream gets up to this many slices in a row. Otherwise a
/// consumer that is slower than its producer would fall ever further behind, and memory would fill.
const SLICES_TO_CATCH_UP: u32 = 64;

/// Following this many bound variables in one slice counts as catching up.
const STREAM_READS: u32 = 16;

/// A `tell` that may yet be undone is not interleaved with other threads, unless it runs this long.
const SLICES_IN_TRANSACTION: u32 = 1000;
