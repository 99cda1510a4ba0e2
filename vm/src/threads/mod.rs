//! Green threads, and the scheduler that gives spaces and their threads turns.

mod backtrack;
mod deadlock;
mod parking;
mod queue;
mod waiters;

pub(crate) use queue::RunQueue;
pub(crate) use waiters::relay;

use crate::code::Stub;
use crate::collect::Visit;
use crate::dispatch::thread_field;
use crate::fault::Fault;
use crate::heap::Object;
use crate::machine::Machine;
use crate::primitive::{Outcome, Stop};
use crate::spaces::{SpaceId, Spaces};
use crate::value::Value;
use std::collections::VecDeque;

/// Short turns between two looks at the world outside.
const TURNS_PER_POLL: u32 = 256;

#[derive(Default)]
pub(crate) struct Scheduler {
    /// Spaces with something to do. An entry counts only while its space `is_scheduled`.
    pub ready: VecDeque<SpaceId>,
    /// Whether a thread is on the stack.
    pub is_running: bool,
    /// Of the running thread. Threads, choices and branchers are ordered by age within a space.
    pub age: u64,
    /// By the running thread, in this slice.
    pub variables_followed: u32,
    main_age: u64,
    main_result: Option<Value>,
    /// The main thread as it last waited, and what for.
    main_wait: Option<[Value; 2]>,
    choice_points: Vec<backtrack::ChoicePoint>,
    pub parking: parking::Parking,
    turns_until_poll: u32,
}

impl Scheduler {
    #[inline]
    pub fn has_open_choice(&self) -> bool {
        !self.choice_points.is_empty()
    }

    pub fn visit(&mut self, visit: Visit) {
        self.main_result.iter_mut().chain(self.main_wait.iter_mut().flatten()).for_each(&mut *visit);
        self.choice_points.iter_mut().for_each(|point| point.visit(visit));
        self.parking.visit(visit);
    }
}

impl Machine {
    /// Starts a thread in the current space.
    pub(crate) fn spawn(&mut self, stub: Stub, args: &[Value]) {
        let space = self.spaces.here_mut();
        space.threads += 1;
        space.pending += u32::from(matches!(stub, Stub::Script | Stub::Equality | Stub::Unify | Stub::Post));
        let age = Value::count(space.new_age() as usize);
        let thread = self.new_thread(stub, age, args);
        self.statistics.threads += 1;
        self.make_runnable(thread.value());
    }

    pub(crate) fn start_main(&mut self, stub: Stub, args: &[Value]) {
        self.scheduler.main_age = self.spaces.here().next_age;
        (self.scheduler.main_result, self.scheduler.main_wait) = (None, None);
        self.spawn(stub, args);
    }

    fn is_main(&self) -> bool {
        self.scheduler.age == self.scheduler.main_age && self.spaces.depth() == 0
    }

    pub(crate) fn end_main(&mut self, result: Value) -> Stop {
        if self.is_main() {
            (self.scheduler.main_result, self.scheduler.main_wait) = (Some(result), None);
        }
        self.end_thread(false)
    }

    pub(crate) fn end_thread(&mut self, was_pending: bool) -> Stop {
        let space = self.spaces.here_mut();
        space.threads = space.threads.saturating_sub(1);
        space.pending = space.pending.saturating_sub(was_pending.into());
        self.stop_running();
        Stop::Transferred
    }

    #[inline]
    pub(crate) fn make_runnable(&mut self, thread: Value) {
        self.spaces.here_mut().runnable.push_back(thread);
        self.schedule_space(self.spaces.current);
    }

    #[inline]
    pub(crate) fn stop_running(&mut self) {
        self.scheduler.is_running = false;
        if self.telling.take().is_some() {
            self.update_traps();
        }
    }

    /// Takes the running thread off the stack, to go on before its current instruction.
    #[inline]
    pub(crate) fn save_running(&mut self) -> Object {
        let age = Value::count(self.scheduler.age as usize);
        let context = self.telling.map_or(age, |telling| telling.to_context(age, &mut self.heap));
        self.stop_running();
        self.capture(context)
    }

    /// As `save_running`, for a thread that is about to wait for `reason`.
    #[inline]
    pub(crate) fn suspend(&mut self, reason: Value) -> Outcome<Object> {
        if self.telling.is_some() {
            self.let_caller_go_on()?;
        }
        let thread = self.save_running();
        if self.is_main() {
            self.scheduler.main_wait = Some([thread.value(), reason]);
        }
        Ok(thread)
    }

    #[inline]
    pub(crate) fn resume(&mut self, thread: Object) {
        self.core.restore(thread);
        let mut age = thread.get(thread_field::CONTEXT);
        if let Some(context) = age.as_object() {
            age = self.resume_telling(context);
        }
        (self.scheduler.age, self.scheduler.is_running) = (age.as_count() as u64, true);
        if self.is_main() {
            self.scheduler.main_wait = None;
        }
    }

    pub(crate) fn preempt(&mut self) {
        let thread = self.save_running();
        self.make_runnable(thread.value());
        self.scheduler.turns_until_poll = 0;
        self.spaces.weigh(self.spaces.current);
        self.note_space_growth();
    }

    /// Runs until the main thread is done and nothing else can run.
    pub(crate) fn schedule(&mut self) -> Result<Value, Fault> {
        let ending = self.run_until_quiet();
        self.stop_running();
        self.enter(Spaces::TOP);
        self.close_transactions(false);
        self.cut_choices();
        if ending.is_err() {
            self.abandon_work();
        }
        ending?;
        match self.scheduler.main_result.take() {
            Some(result) => Ok(self.deref(result)),
            // It may be waiting for a worker that the limit has stopped.
            None if self.config.interrupt.is_requested() => Err(self.limit_fault()),
            None => Err(self.deadlock()),
        }
    }

    /// After a fault, what could run is dropped. What waits for a variable goes on waiting.
    fn abandon_work(&mut self) {
        self.drop_parked();
        // The space whose turn it was is scheduled, but not in the queue.
        self.spaces.subspaces().collect::<Vec<_>>().into_iter().for_each(|id| self.unschedule(id));
        self.unschedule(Spaces::TOP);
        self.scheduler.ready.clear();
        self.spaces[Spaces::TOP].runnable.truncate(0);
    }

    pub(crate) fn run_until_quiet(&mut self) -> Result<(), Fault> {
        loop {
            if self.heap.wants_collection {
                self.collect(&mut Value::EMPTY.clone())?;
            }
            self.check_alarm()?;
            if self.scheduler.turns_until_poll == 0 {
                self.scheduler.turns_until_poll = TURNS_PER_POLL;
                self.poll_outside()?;
            }
            self.scheduler.turns_until_poll -= 1;
            if let Some(id) = self.scheduler.ready.pop_front() {
                self.take_turn(id)?;
                continue;
            }
            self.enter(Spaces::TOP);
            if !(self.wait_for_parked()? || crate::workers::idle(self)? || self.commit_at_top()?) {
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
            self.scheduler.ready.push_back(id);
        } else {
            self.unschedule(id);
        }
        Ok(())
    }

    /// Deals with the failure of something that no thread did, such as propagation.
    pub(crate) fn stop_without_thread(&mut self, mut stop: Stop) -> Result<(), Fault> {
        loop {
            self.trace.clear();
            let at_top = self.spaces.depth() == 0;
            stop = match stop {
                Stop::Halt(fault) => return Err(*fault),
                Stop::Fail if at_top && !self.scheduler.has_open_choice() => {
                    Stop::Raise(Value::nullary(crate::con::UNIFY))
                }
                Stop::Fail => match self.fail() {
                    Ok(()) => return Ok(()),
                    Err(next) => next,
                },
                Stop::Raise(exception) if at_top => return Err(self.uncaught(exception)),
                Stop::Raise(exception) => {
                    self.end_with_exception(exception);
                    return Ok(());
                }
                Stop::Wait(_) | Stop::Transferred | Stop::Retry => return Ok(()),
            };
        }
    }

    /// The current space fails; at top level, the latest choice takes its next alternative.
    pub(crate) fn fail(&mut self) -> Outcome<()> {
        self.stop_running();
        self.statistics.failures += 1;
        if self.spaces.depth() == 0 {
            return self.backtrack();
        }
        self.end_current(crate::spaces::handle::FAILED);
        Ok(())
    }
}
