//! Keeping track of which spaces have work to do, and ending them.

use super::{SpaceId, Spaces, handle};
use crate::heap::{Kind, Object};
use crate::machine::Machine;
use crate::primitive::{Outcome, Stop};
use crate::store::Key;
use crate::value::Value;

impl Machine {
    #[inline]
    pub(crate) fn schedule_space(&mut self, id: SpaceId) {
        let space = &mut self.spaces[id];
        space.status = None;
        if !std::mem::replace(&mut space.is_scheduled, true) {
            self.scheduler.ready.push_back(id);
            self.add_activity(id);
        }
    }

    pub(crate) fn unschedule(&mut self, id: SpaceId) {
        if std::mem::take(&mut self.spaces[id].is_scheduled) {
            self.remove_activity(id);
        }
    }

    pub(crate) fn add_activity(&mut self, mut id: SpaceId) {
        while id != Spaces::TOP {
            let space = &mut self.spaces[id];
            (space.activity, space.status) = (space.activity + 1, None);
            if space.activity > 1 {
                return;
            }
            id = space.parent;
        }
    }

    pub(crate) fn remove_activity(&mut self, mut id: SpaceId) {
        while id != Spaces::TOP {
            self.spaces[id].activity -= 1;
            if self.spaces[id].activity > 0 {
                return;
            }
            self.spaces.weigh(id);
            self.note_space_growth();
            self.wake_askers(id);
            id = self.spaces[id].parent;
        }
    }

    /// They ask again, and find out for themselves.
    #[inline]
    fn wake_askers(&mut self, id: SpaceId) {
        if !self.spaces[id].askers.is_empty() {
            let (parent, askers) = (self.spaces[id].parent, std::mem::take(&mut self.spaces[id].askers));
            askers.into_iter().for_each(|asker| self.spaces[parent].runnable.push_back(asker));
            self.spaces.touch(parent);
            self.schedule_space(parent);
        }
    }

    pub(crate) fn wake_all_askers(&mut self) {
        self.spaces[Spaces::TOP].children.clone().into_iter().for_each(|child| self.wake_askers(child));
    }

    pub(crate) fn is_active(&self, id: SpaceId) -> bool {
        self.spaces[id].activity > 0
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

    /// The handle that the current space uses for this one.
    #[inline]
    pub(crate) fn own_handle(&self, handle: Object) -> Object {
        self.spaces.here().cells.lookup(Key::Child(handle::serial(handle))).map_or(handle, Value::object)
    }

    /// The child of the current space that a handle stands for, unless it has ended.
    pub(crate) fn own_version(&self, handle: Object) -> Option<SpaceId> {
        handle::space_of(self.own_handle(handle)).filter(|&id| self.spaces[id].parent == self.spaces.current)
    }

    /// Ends a space that is not current, and the spaces in it.
    #[inline]
    pub(crate) fn end_space(&mut self, id: SpaceId, ending: Value) {
        self.wake_askers(id);
        let (parent, was_active) = (self.spaces[id].parent, self.is_active(id));
        let (mut below, mut next) = (Vec::new(), Some((id, ending)));
        while let Some((id, ending)) = next {
            below.append(&mut self.spaces[id].children);
            handle::end(&mut self.heap, self.spaces[id].handle.object(), ending);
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
        self.enter(self.spaces[id].parent);
        self.end_space(id, ending);
    }

    /// Keeps the exception and `self.trace`, for `Space.ask` to raise again.
    pub(crate) fn end_with_exception(&mut self, exception: Value) {
        let id = self.spaces.current;
        self.enter(self.spaces[id].parent);
        let exception = self.export(id, exception);
        let ending = self.with_trace(Kind::Vector, 0, exception);
        self.end_space(id, ending);
    }

    /// Runs an operation in a child. `None` if that made the child fail or raise.
    #[inline]
    pub(crate) fn inside<T>(
        &mut self,
        child: SpaceId,
        operation: impl FnOnce(&mut Machine) -> Outcome<T>,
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
            outcome => {
                self.enter(parent);
                return outcome.map(Some);
            }
        }
        Ok(None)
    }
}
