//! Running one thread: the loop around the fast path, and what happens when an instruction stops.

mod arithmetic;
mod instructions;
mod matching;
mod unwind;

pub(crate) use arithmetic::{common_width, order_atoms};

use crate::dispatch::Exit;
use crate::fault::Fault;
use crate::machine::Machine;
use crate::primitive::{Effect, MAX_ARITY, Outcome, Stop};
use crate::value::Value;
use dml_compiler::bytecode::con;

/// How many calls and loops a thread makes before the next one has its turn.
const TIME_SLICE: isize = 20_000;
/// A thread that is catching up with a stream gets up to this many slices in a row. Otherwise a
/// consumer that is slower than its producer would fall ever further behind, and memory would fill.
const SLICES_TO_CATCH_UP: u32 = 64;
/// Following this many bound variables in one slice counts as catching up.
const STREAM_READS: u32 = 16;
/// A `tell` that may yet be undone is not interleaved with other threads, unless it runs this long.
const SLICES_IN_TRANSACTION: u32 = 1000;

impl Machine {
    /// Runs the thread on the stack until it waits, ends or has had its turn. `first` is the
    /// outcome of something done on its behalf.
    pub(crate) fn run_thread(&mut self, first: Outcome<()>) -> Result<(), Fault> {
        (self.core.fuel, self.scheduler.variables_followed) = (TIME_SLICE, 0);
        let (mut outcome, mut slices) = (first, 0);
        loop {
            while let Err(stop) = outcome {
                outcome = match stop {
                    Stop::Halt(fault) => return Err(*fault),
                    stop => self.handle_stop(stop),
                };
            }
            if !self.scheduler.is_running {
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
        let is_catching_up = std::mem::take(&mut self.scheduler.variables_followed) >= STREAM_READS;
        if self.trail.in_transaction() {
            let others_wait = self.scheduler.ready.len() + self.spaces.here().runnable.len() > 0;
            return slices >= SLICES_IN_TRANSACTION && others_wait;
        }
        !is_catching_up || slices >= SLICES_TO_CATCH_UP
    }

    #[inline]
    fn run_some(&mut self) -> Outcome<()> {
        if self.telling.is_some_and(|telling| telling.must_step()) {
            return self.step_under_tell();
        }
        match self.run_threaded() {
            Exit::Primitive => self.run_primitive(),
            Exit::Slow => self.execute(),
            Exit::Raise => Err(Stop::Raise(self.core.raised())),
            Exit::Reraise => self.unwind(self.core.raised()),
            Exit::Underflow => {
                self.return_with(self.core.get(0));
                Ok(())
            }
            _ => Ok(()),
        }
    }

    /// Moves the stack to the heap, and collects if that is due.
    fn make_room(&mut self) -> Result<(), Fault> {
        if self.core.fuel < 0 {
            self.core.fuel = TIME_SLICE;
        }
        let mut thread = self.save_running().value();
        if self.heap.wants_collection || self.config.stress_collector {
            self.collect(&mut thread)?;
        }
        self.resume(thread.object());
        Ok(())
    }

    #[inline]
    pub(crate) fn run_primitive(&mut self) -> Outcome<()> {
        let call = self.core.primitive_call();
        let (run, effect, dst, count) = (call.run, call.effect, call.dst, usize::from(call.count));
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

    fn return_with(&mut self, result: Value) {
        self.core.pop_frame();
        self.core.complete(result);
        self.note_shallower();
    }

    fn handle_stop(&mut self, stop: Stop) -> Outcome<()> {
        match stop {
            Stop::Wait(open) if self.is_telling() => self.wait_under_tell(open),
            Stop::Wait(open) => self.wait_for(open),
            Stop::Raise(exception) => {
                self.trace.clear();
                self.unwind(exception)
            }
            Stop::Fail if self.spaces.depth() == 0 && !self.scheduler.has_open_choice() => {
                crate::raise(con::UNIFY)
            }
            Stop::Fail => self.fail(),
            Stop::Transferred | Stop::Retry => Ok(()),
            Stop::Halt(_) => Err(stop),
        }
    }
}
