//! Keeping track of which spaces have work to do.

use super::Store;
use crate::code::Stub;
use crate::space::{SpaceId, Spaces};
use crate::value::Value;

impl Store {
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

    #[inline]
    pub(crate) fn make_runnable(&mut self, thread: Value) {
        self.spaces.here_mut().runnable.push_back(thread);
        self.schedule_space(self.spaces.current);
    }

    #[inline]
    pub(crate) fn schedule_space(&mut self, id: SpaceId) {
        let space = &mut self.spaces[id];
        space.status = None;
        if !std::mem::replace(&mut space.is_scheduled, true) {
            self.ready.push_back(id);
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
    pub(crate) fn wake_askers(&mut self, id: SpaceId) {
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

    pub(crate) fn note_space_growth(&mut self) {
        self.heap.wants_collection |=
            self.spaces.bytes > self.spaces.bytes_after_collection + SPACE_BYTES_PER_MINOR;
    }
}

/// Making this much of spaces counts as filling the nursery.
const SPACE_BYTES_PER_MINOR: usize = 4 << 20;
