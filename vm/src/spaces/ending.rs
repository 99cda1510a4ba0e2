//! Ending spaces, and running operations that may end one.

use super::SpaceTree;
use crate::heap::Kind;
use crate::outcome::{Outcome, Stop};
use crate::space::{SpaceId, handle};
use crate::value::Value;

impl SpaceTree {
    /// Ends a space that is not current, and the spaces in it.
    #[inline]
    pub(crate) fn end_space(&mut self, id: SpaceId, ending: Value) {
        self.wake_askers(id);
        let (parent, was_active) = (self.spaces[id].parent, self.is_active(id));
        let (mut below, mut next) = (Vec::new(), Some((id, ending)));
        while let Some((id, ending)) = next {
            below.append(&mut self.spaces[id].children);
            let object = self.spaces[id].handle.object();
            handle::end(&mut self.heap, object, ending);
            self.spaces.forget(id);
            next = below.pop().map(|child| (child, handle::FAILED));
        }
        if was_active {
            self.remove_activity(parent);
        }
    }

    /// Leaves its parent current.
    pub(crate) fn end_current(&mut self, ending: Value) {
        let id = self.spaces.current;
        self.record_status(id, None);
        let parent = self.spaces[id].parent;
        self.enter(parent);
        self.end_space(id, ending);
    }

    /// Keeps the exception and `self.trace`, for `Space.ask` to raise again.
    pub(crate) fn end_with_exception(&mut self, exception: Value) {
        let id = self.spaces.current;
        let parent = self.spaces[id].parent;
        self.enter(parent);
        let exception = self.export(id, exception);
        let ending = self.with_trace(Kind::Vector, 0, exception);
        self.end_space(id, ending);
    }

    /// Runs an operation in a child. `None` if that made the child fail or raise.
    #[inline]
    pub(crate) fn inside<T>(
        &mut self,
        child: SpaceId,
        operation: impl FnOnce(&mut SpaceTree) -> Outcome<T>,
    ) -> Outcome<Option<T>> {
        let parent = self.spaces.current;
        self.enter(child);
        match operation(self) {
            Err(Stop::Fail) => {
                self.statistics.failures += 1;
                self.end_current(handle::FAILED);
            }
            Err(Stop::Raise(exception)) => {
                self.trace.clear();
                self.end_with_exception(exception);
            }
            Err(Stop::Reraise(exception)) => self.end_with_exception(exception),
            outcome => {
                self.enter(parent);
                return outcome.map(Some);
            }
        }
        Ok(None)
    }
}
