//! A depth-first search for one value of each open variable.

use super::select::least_first;
use crate::{Decision, Halt, Mark, Outcome, Store, Var};
use std::sync::atomic::{AtomicBool, Ordering};

impl Store {
    /// Fixes all open variables to a solution, or fails if there is none. It is meant for the helper variables,
    /// once the user's are fixed. If it is interrupted it leaves the store as it was after propagation.
    pub fn witness(&mut self, interrupt: &AtomicBool) -> Outcome {
        self.propagate_until(interrupt)?;
        if self.first_open(0).is_none() {
            return Ok(());
        }
        let start = self.mark();
        let outcome = self.search(interrupt);
        match outcome {
            Ok(()) => self.release(start),
            Err(_) => self.undo(start),
        }
        self.attempt(|_| outcome)
    }

    fn first_open(&self, from: u32) -> Option<Var> {
        (from..self.var_count() as u32).map(Var).find(|&var| !self.is_fixed(var))
    }

    fn search(&mut self, interrupt: &AtomicBool) -> Outcome {
        let mut untried: Vec<(Mark, Decision)> = Vec::new();
        let mut from = 0;
        while let Some(var) = self.first_open(from) {
            let mut decision = least_first(self, var);
            untried.push((self.mark(), decision.negated()));
            while let Err(halt) = self.commit(decision).and_then(|()| self.propagate_until(interrupt)) {
                let (mark, other) = untried.pop().filter(|_| halt == Halt::Failed).ok_or(halt)?;
                if interrupt.load(Ordering::Relaxed) {
                    return Err(Halt::Interrupted);
                }
                self.undo(mark);
                decision = other;
            }
            from = decision.var.0;
        }
        Ok(())
    }
}
