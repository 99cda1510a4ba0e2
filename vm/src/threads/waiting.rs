//! Suspending the running thread until a variable, a choice or a child space is ready.

use super::Threads;
use crate::ask::RAISED;
use crate::heap::Kind;
use crate::outcome::{Outcome, Stop};
use crate::space::{Alternatives, Choice, SpaceId};
use crate::store::Event;
use crate::value::Value;

impl Threads {
    /// Suspends the running thread until `open` is determined, unless that is quickly settled.
    pub(crate) fn wait_for(&mut self, open: Value) -> Outcome<()> {
        if self.read_handler().is_some() {
            self.abandon_reading();
            return Ok(());
        }
        let Some(variable) = self.awaitable(open)? else { return Ok(()) };
        let thread = self.suspend(variable)?;
        if self.deref(variable) == variable {
            self.add_waiter(variable, Event::Fixed, thread);
        } else {
            self.make_runnable(thread.value());
        }
        Ok(())
    }

    /// Ends the computation of a by-need variable, which then raises this in whatever needs it.
    pub(crate) fn spoil(&mut self, variable: Value, exception: Value) -> Outcome<()> {
        let variable = self.deref(variable);
        if !self.is_plain(variable) {
            return Err(Stop::Reraise(exception));
        }
        let (variable, raised) = (self.own(variable)?, self.with_trace(Kind::Need, RAISED, exception));
        self.bind(variable, raised);
        Err(self.end_thread(false))
    }

    /// Ends a primitive by making its thread wait at a choice.
    pub(crate) fn choose(&mut self, alternatives: Alternatives) -> Outcome {
        let thread = self.suspend(Value::EMPTY)?.value();
        let age = self.age;
        self.spaces.here_mut().choices.push(Choice { age, thread, alternatives });
        Err(Stop::Transferred)
    }

    /// Suspends the running thread until the child has come to rest, or ended.
    pub(crate) fn wait_for_child(&mut self, child: SpaceId) -> Stop {
        match self.suspend(self.spaces[child].handle) {
            Ok(thread) => self.spaces[child].askers.push(thread.value()),
            Err(stop) => return stop,
        }
        self.spaces.touch(child);
        Stop::Transferred
    }
}
