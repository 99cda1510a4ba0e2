//! Changing the store of the current space: binding variables, posting constraints, and waking threads.
//!
//! At top level, variables and references are objects, collected like any other. In a space they are cells of
//! the space's own table, so that cloning copies one flat table and walks no data. A thread that wakes is only
//! queued here.

mod activity;
mod adoption;
mod domains;
mod features;
mod links;
mod lower;
mod numbering;
mod post;
pub(crate) mod reals;
mod references;
mod streams;
mod terms;
mod trail;
mod unify;
mod variables;
mod waiters;

pub(crate) use domains::stop_for;
pub(crate) use lower::Lowering;
pub(crate) use numbering::Numbering;
pub(crate) use trail::Trail;
pub(crate) use variables::Event;

use crate::ask::Reader;
use crate::heap::{Heap, Pass, Visit};
use crate::layer::rests_on;
use crate::space::{Key, Slot, SpaceId, Spaces};
use crate::value::Value;
use std::collections::VecDeque;

pub struct Store {
    pub(crate) reader: Reader,
    pub(crate) trail: Trail,
    /// Spaces with something to do. An entry counts only while its space `is_scheduled`.
    pub(crate) ready: VecDeque<SpaceId>,
    lowering: Lowering,
}
rests_on!(Store, reader: Reader);

impl Store {
    pub(crate) fn new(reader: Reader) -> Store {
        Store { reader, trail: Trail::default(), ready: VecDeque::new(), lowering: Lowering::default() }
    }

    /// For the collector: the heap, the spaces, and a function that visits the other roots so far.
    pub(crate) fn roots(&mut self) -> (&mut Heap, &mut Spaces, impl FnMut(Pass, Visit)) {
        let (Reader { processor, spaces }, trail) = (&mut self.reader, &mut self.trail);
        (&mut processor.heap, spaces, move |pass, visit: Visit| trail.visit(pass, visit))
    }

    #[inline]
    pub(crate) fn set_slot(&mut self, slot: Slot, value: Value) {
        if self.trail.is_open() {
            self.trail.record(slot, self.slot(slot));
        }
        self.set_slot_untrailed(slot, value);
    }

    #[inline]
    fn set_slot_untrailed(&mut self, slot: Slot, value: Value) {
        match slot {
            Slot::Field(object, index) => self.heap.set(object, index, value),
            Slot::Cell(space, index) => self.spaces[space].cells.set(index, value),
        }
    }

    /// A named cell of the current space.
    fn named_slot(&mut self, key: Key) -> Slot {
        Slot::Cell(self.spaces.current, self.spaces.here_mut().cells.named(key))
    }

    pub(crate) fn set_named(&mut self, key: Key, value: Value) {
        let slot = self.named_slot(key);
        self.set_slot(slot, value);
    }

    /// Makes a space current: the one in which variables are read, made and bound.
    #[inline]
    pub(crate) fn enter(&mut self, id: SpaceId) {
        let spaces = &mut self.spaces;
        if id == spaces.current {
            return;
        }
        let (mut at, mut depth) = (id, spaces[id].depth);
        let known = spaces.path.len();
        spaces.path.resize(depth + 1, Spaces::TOP);
        while depth >= known || spaces.path[depth] != at {
            spaces.path[depth] = at;
            (at, depth) = (spaces[at].parent, depth - 1);
        }
        spaces.current = id;
        spaces.touch(id);
        self.guard_writes();
    }

    /// In a space, or under a mark of the trail, the fast path may not write to references.
    #[inline]
    fn guard_writes(&mut self) {
        let is_guarded = self.spaces.depth() > 0 || self.trail.is_open();
        self.core.trap_writes(is_guarded);
    }
}
