//! What a propagator remembers of an inference, so that it can give the reason later.

use crate::state::{Outcome, Position, State};
use crate::terms::Atom;

/// A stack that follows the trail. A note's place in it is the hint of its inference.
pub(crate) struct Notes<T>(Vec<(Position, T)>);

impl<T> Default for Notes<T> {
    fn default() -> Notes<T> {
        Notes(Vec::new())
    }
}

impl<T> Notes<T> {
    pub fn infer(&mut self, state: &mut State, atom: Atom, note: T) -> Outcome {
        if state.holds(atom) {
            return Ok(());
        }
        while self.0.last().is_some_and(|undone| undone.0 >= state.now()) {
            self.0.pop();
        }
        self.0.push((state.now(), note));
        state.infer_lazily(atom, self.0.len() as u32 - 1)
    }

    pub fn get(&self, hint: u32) -> &T {
        &self.0[hint as usize].1
    }
}
