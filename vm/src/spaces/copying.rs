//! Making spaces, and cloning them. A clone copies flat tables and shares everything else.

use super::SpaceTree;
use crate::ask::Reader;
use crate::code::Stub;
use crate::space::{Key, SpaceId, handle};
use crate::value::Value;

impl SpaceTree {
    pub(crate) fn new_space(&mut self, script: Value) -> Value {
        let (parent, serial) = (self.spaces.current, self.serial());
        let id = self.spaces.claim(parent, true);
        let Reader { spaces, processor } = &mut self.reader;
        let space = &mut spaces[id];
        (space.domains, space.reals) = Default::default();
        (space.has_aliases, space.labels_all, space.next_age, space.threads, space.pending) =
            (false, false, 0, 0, 0);
        (space.stamp, space.horizon) = (Value::count(serial as usize), processor.heap.old_bytes());
        space.handle = handle::new(&mut processor.heap, id, serial);
        (space.screen, space.objective, space.adopts_outer) = (None, None, false);
        self.record_root(id);
        self.enter(id);
        let root = self.new_variable();
        self.spaces[id].root = root;
        self.spawn(Stub::Script, &[script, Value::UNIT, root]);
        self.enter(parent);
        self.spaces[id].handle
    }

    /// The handle of a clone of a stable space.
    #[inline]
    pub(crate) fn clone_space(&mut self, original: SpaceId) -> Value {
        self.statistics.clones += 1;
        let serial = self.serial();
        let clone = self.copy_tree(original, self.spaces.current, true, serial);
        self.note_space_growth();
        clone
    }

    /// A private handle of a copy of a space that has a private handle.
    pub(crate) fn copy_child(&mut self, original: SpaceId, parent: SpaceId, listed: bool) -> Value {
        self.copy_tree(original, parent, listed, handle::serial(self.spaces[original].handle.object()))
    }

    #[inline]
    fn copy_tree(&mut self, original: SpaceId, parent: SpaceId, listed: bool, serial: u64) -> Value {
        let top = self.copy_one(original, parent, listed, serial);
        let (mut work, mut next) = (Vec::new(), Some((original, top)));
        while let Some((original, copy)) = next {
            for rank in 0..self.spaces[original].children.len() {
                let child = self.spaces[original].children[rank];
                let serial = handle::serial(self.spaces[child].handle.object());
                let twin = self.copy_one(child, copy, true, serial);
                self.keep_private_handle(copy, twin);
                work.push((child, twin));
            }
            next = work.pop();
        }
        self.spaces[top].handle
    }

    pub(crate) fn privatise_children(&mut self, parent: SpaceId) {
        for rank in 0..self.spaces[parent].children.len() {
            let child = self.spaces[parent].children[rank];
            let public = self.spaces[child].handle.object();
            let serial = handle::serial(public);
            if self.spaces[parent].cells.lookup(Key::Child(serial)) != Some(public.value()) {
                handle::end(&mut self.heap, public, handle::SHARED);
                self.spaces[child].handle = handle::new(&mut self.heap, child, serial);
                self.spaces.touch(child);
                self.keep_private_handle(parent, child);
            }
        }
    }

    fn keep_private_handle(&mut self, parent: SpaceId, child: SpaceId) {
        let private = self.spaces[child].handle;
        let cell = self.spaces[parent].cells.named(Key::Child(handle::serial(private.object())));
        self.spaces.touch(parent);
        self.set_slot(crate::space::Slot::Cell(parent, cell), private);
    }

    #[inline]
    fn copy_one(&mut self, original: SpaceId, parent: SpaceId, listed: bool, serial: u64) -> SpaceId {
        self.privatise_children(original);
        let stamps = [self.serial(), self.serial()].map(|stamp| Value::count(stamp as usize));
        let id = self.spaces.claim(parent, listed);
        let Reader { spaces, processor } = &mut self.reader;
        let pair = spaces.slots.get_disjoint_mut([original.0 as usize, id.0 as usize]);
        let [from, to] = pair.expect("a new space has a slot of its own");
        to.domains.clone_from(&from.domains);
        to.reals.clone_from(&from.reals);
        to.cells = from.cells.clone();
        to.choices.extend_from_slice(&from.choices);
        to.links.extend(&from.links);
        to.adopts_outer = from.adopts_outer;
        to.askers.extend_from_slice(&from.askers);
        (to.root, to.horizon, to.status) = (from.root, from.horizon, from.status);
        (to.has_aliases, to.labels_all, to.must_propagate) =
            (from.has_aliases, from.labels_all, from.must_propagate);
        (to.next_age, to.threads, to.pending) = (from.next_age, from.threads, from.pending);
        (to.screen, to.node, to.objective) = (from.screen.clone(), from.node, from.objective);
        [from.stamp, to.stamp] = stamps;
        to.handle = handle::new(&mut processor.heap, id, serial);
        self.spaces.weigh(id);
        id
    }
}
