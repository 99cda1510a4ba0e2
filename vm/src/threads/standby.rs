//! The thread that stands by while another runs the expression of its `tell`.

use super::Threads;
use crate::outcome::Outcome;
use crate::value::Value;

impl Threads {
    pub(crate) fn post_conditions(&mut self, and: Value) -> Outcome<()> {
        let conditions = std::mem::replace(&mut self.telling_mut().conditions, Value::TRUE);
        // Threads that posting starts, and terms that it builds, are not themselves under `tell`.
        let telling = self.telling.take();
        let outcome = self.post_all(&[conditions, and]);
        self.telling = telling;
        self.update_traps();
        outcome
    }

    /// The thread is about to wait. Under `tell` its caller must not.
    pub(super) fn let_caller_go_on(&mut self) -> Outcome<()> {
        let telling = *self.telling_mut();
        if telling.mode.posts() {
            self.post_conditions(Value::TRUE)?;
        }
        self.close_transactions(true);
        if let Some(caller) = telling.caller.as_object().filter(|_| telling.mode.posts()) {
            let caller = self.with_result(caller, Value::UNIT).value();
            let space = self.spaces.here_mut();
            space.runnable.push_front(caller);
            (space.pending, space.threads) = (space.pending + 1, space.threads + 1);
            self.age = space.new_age();
            let here = self.spaces.current;
            self.schedule_space(here);
            self.telling_mut().caller = Value::EMPTY;
        }
        Ok(())
    }

    /// `Constraint.reading` never waits: it gives a fresh variable, of which nothing will be known.
    pub(super) fn abandon_reading(&mut self) {
        self.return_to_caller(false);
        let unknown = self.new_variable();
        self.core.complete(unknown);
    }

    pub(crate) fn return_to_caller(&mut self, keep: bool) -> bool {
        let telling = *self.telling_mut();
        telling.mark.into_iter().for_each(|mark| self.close(mark, keep));
        let Some(caller) = telling.caller.as_object() else { return false };
        self.stop_running();
        self.resume(caller);
        true
    }
}
