//! Green threads: starting, suspending and ending them, and what failure does.

mod alarm;
mod backtrack;
mod deadlock;
mod parking;
mod standby;
mod waiting;

pub(crate) use parking::Ticket;

use crate::code::Stub;
use crate::fault::Fault;
use crate::heap::{Heap, Object, Pass, Visit};
use crate::layer::rests_on;
use crate::outcome::{Outcome, Stop};
use crate::processor::thread_field;
use crate::space::{Mark, Spaces};
use crate::spaces::SpaceTree;
use crate::value::Value;
use dml_compiler::bytecode::con;

#[derive(Default)]
pub(crate) struct Scheduler {
    main_age: u64,
    main_result: Option<Value>,
    /// The main thread as it last waited, and what for.
    main_wait: Option<[Value; 2]>,
    choice_points: Vec<backtrack::ChoicePoint>,
    pub parking: parking::Parking,
    /// It is set to 0 when a thread has used up its turn, which has then taken long.
    pub turns_until_poll: u32,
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

pub struct Threads {
    pub(crate) tree: SpaceTree,
    pub(crate) scheduler: Scheduler,
    /// The result so far of a search whose `Stopped` nothing handled.
    pub(crate) stopped_with: Option<String>,
}
rests_on!(Threads, tree: SpaceTree);

impl Threads {
    pub(crate) fn new(tree: SpaceTree) -> Threads {
        Threads { tree, scheduler: Scheduler::default(), stopped_with: None }
    }

    /// As `Store::roots`.
    pub(crate) fn roots(&mut self) -> (&mut Heap, &mut Spaces, impl FnMut(Pass, Visit)) {
        let ((heap, spaces, mut below), scheduler) = (self.tree.roots(), &mut self.scheduler);
        (heap, spaces, move |pass, visit: Visit| {
            scheduler.visit(visit);
            below(pass, visit);
        })
    }

    /// Tidies up after a run that has ended in this way, and gives the main thread's result.
    pub(crate) fn finish_run(&mut self, ending: Result<(), Fault>) -> Result<Value, Fault> {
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
            None if self.limits.interrupt.is_requested() => Err(self.limits.fault()),
            None => Err(self.deadlock()),
        }
    }

    pub(crate) fn start_main(&mut self, stub: Stub, args: &[Value]) {
        self.stopped_with = None;
        self.scheduler.main_age = self.spaces.here().next_age;
        (self.scheduler.main_result, self.scheduler.main_wait) = (None, None);
        self.spawn(stub, args);
    }

    fn is_main(&self) -> bool {
        self.age == self.scheduler.main_age && self.spaces.depth() == 0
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
    pub(crate) fn stop_running(&mut self) {
        self.is_running = false;
        if self.telling.take().is_some() {
            self.update_traps();
        }
    }

    /// Takes the running thread off the stack, to go on before its current instruction.
    #[inline]
    pub(crate) fn save_running(&mut self) -> Object {
        let age = Value::count(self.age as usize);
        let context = self.telling.map_or(age, |telling| telling.to_context(age, &mut self.heap));
        self.stop_running();
        self.capture(context)
    }

    /// As `save_running`, for a thread that is about to wait for `reason`.
    #[inline]
    fn suspend(&mut self, reason: Value) -> Outcome<Object> {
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
        (self.age, self.is_running) = (age.as_count() as u64, true);
        if self.is_main() {
            self.scheduler.main_wait = None;
        }
    }

    pub(crate) fn preempt(&mut self) {
        let thread = self.save_running();
        self.make_runnable(thread.value());
        self.scheduler.turns_until_poll = 0;
        let here = self.spaces.current;
        self.spaces.weigh(here);
        self.note_space_growth();
    }

    /// After a fault, what could run is dropped. What waits for a variable goes on waiting.
    fn abandon_work(&mut self) {
        self.drop_parked();
        // The space whose turn it was is scheduled, but not in the queue.
        self.spaces.subspaces().collect::<Vec<_>>().into_iter().for_each(|id| self.unschedule(id));
        self.unschedule(Spaces::TOP);
        self.ready.clear();
        self.spaces[Spaces::TOP].runnable.truncate(0);
    }

    /// Deals with the failure of something that no thread did, such as propagation.
    pub(crate) fn stop_without_thread(&mut self, mut stop: Stop) -> Result<(), Fault> {
        loop {
            self.trace.clear();
            let at_top = self.spaces.depth() == 0;
            stop = match stop {
                Stop::Halt(fault) => return Err(*fault),
                Stop::Fail if at_top && !self.scheduler.has_open_choice() => {
                    Stop::Raise(Value::nullary(con::UNIFY))
                }
                Stop::Fail => match self.fail() {
                    Ok(()) => return Ok(()),
                    Err(next) => next,
                },
                Stop::Raise(exception) | Stop::Reraise(exception) if at_top => {
                    return Err(self.uncaught(exception));
                }
                Stop::Raise(exception) | Stop::Reraise(exception) => {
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
        self.end_current(crate::space::handle::FAILED);
        Ok(())
    }

    pub(crate) fn uncaught(&mut self, exception: Value) -> Fault {
        if self.deref(exception).constructor() == Some(con::STOPPED) {
            const LONGEST_RESULT: usize = 1 << 16;
            let result = self.deref(self.deref(exception).object().get(0));
            self.stopped_with = (result != Value::UNIT).then(|| self.show_within(result, LONGEST_RESULT));
            return self.limits.fault();
        }
        let trace = self.trace.iter().flat_map(|&address| self.program.frames_at(address)).collect();
        Fault::Uncaught { exception: self.show_within(exception, Fault::SHOWN_BYTES), trace }
    }

    /// Where failure raises `Unify`, starts recording so that the store can be left as it was.
    pub(crate) fn begin_transaction(&mut self) -> Option<Mark> {
        (self.spaces.depth() == 0 && !self.scheduler.has_open_choice()).then(|| self.mark(false))
    }
}
