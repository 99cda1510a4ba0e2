//! References and arrays. A space may assign only its own.

use super::Store;
use crate::heap::{Kind, Object, flags};
use crate::outcome::{Outcome, raise};
use crate::space::Slot;
use crate::value::{Table, Value};
use dml_compiler::bytecode::con;

impl Store {
    pub(crate) fn new_ref(&mut self, content: Value) -> Value {
        match self.spaces.depth() {
            0 => self.heap.allocate(Kind::Ref, 0, &[content, Value::EMPTY]),
            depth => {
                Value::local(Table::Ref, depth, self.spaces.here_mut().cells.push(&[content, Value::EMPTY]))
            }
        }
    }

    pub(crate) fn new_array(&mut self, items: &[Value]) -> Value {
        self.new_array_from(items.iter().copied())
    }

    /// In a space an array has two cells: its storage, and the stamp of the space that may write
    /// that. A clone has a new stamp, so it copies the storage when it first writes.
    pub(crate) fn new_array_from(&mut self, items: impl ExactSizeIterator<Item = Value>) -> Value {
        let (depth, (space, memory)) = (self.spaces.depth(), self.here_and_memory());
        if depth == 0 {
            return memory.heap.allocate_from(Kind::Array, 0, items).value();
        }
        let storage = memory.heap.allocate_from(Kind::Vector, 0, items).value();
        Value::local(Table::Array, depth, space.cells.push(&[storage, space.stamp]))
    }

    /// A reference's content (0) or its assignment handler (1).
    #[inline]
    pub(crate) fn ref_slot(&mut self, reference: Value, index: u32) -> Outcome<Slot> {
        let reference = self.need(reference)?;
        if reference.is_in(Table::Ref) {
            return Ok(Slot::Cell(
                self.spaces.id_at_depth(reference.home()),
                (reference.0 >> 32) as u32 + index,
            ));
        }
        Ok(Slot::Field(self.object(reference, Kind::Ref, "a reference")?, index as usize))
    }

    #[inline]
    pub(crate) fn own_ref_slot(&mut self, reference: Value, index: u32) -> Outcome<Slot> {
        let slot = self.ref_slot(reference, index)?;
        let is_own = match slot {
            Slot::Field(object, _) => self.may_write(object),
            Slot::Cell(space, _) => space == self.spaces.current,
        };
        if is_own { Ok(slot) } else { raise(con::SITUATED) }
    }

    /// Assigns a reference of the current space that has no handler. It allocates no object.
    #[inline(never)]
    pub(crate) fn try_assign_local(&mut self, reference: Value, content: Value) -> bool {
        let (depth, cells) = (self.spaces.depth(), &mut self.spaces.here_mut().cells);
        let own = reference.as_local().filter(|local| local.table == Table::Ref && local.depth == depth);
        own.filter(|local| cells.get(local.index + 1) == Value::EMPTY)
            .map(|local| cells.set(local.index, content))
            .is_some()
    }

    fn may_write(&self, object: Object) -> bool {
        self.spaces.depth() == 0 && object.tag() & flags::FOREIGN == 0
    }

    /// The storage of an array that the current space may write.
    pub(crate) fn writable_array(&mut self, array: Value) -> Outcome<Object> {
        let array = self.need(array)?;
        let Some(local) = array.as_local().filter(|local| local.table == Table::Array) else {
            let array = self.object(array, Kind::Array, "an array")?;
            return if self.may_write(array) { Ok(array) } else { raise(con::SITUATED) };
        };
        if local.depth != self.spaces.depth() {
            return raise(con::SITUATED);
        }
        let (space, memory) = self.here_and_memory();
        if space.cells.get(local.index + 1) != space.stamp {
            let copy = memory.heap.duplicate(space.cells.get(local.index).object());
            space.cells.set(local.index, copy.value());
            space.cells.set(local.index + 1, space.stamp);
        }
        Ok(space.cells.get(local.index).object())
    }

    /// `storage` comes from `writable_array`.
    pub(crate) fn set_item(&mut self, storage: Object, index: usize, item: Value) {
        if self.spaces.depth() == 0 {
            self.set_slot(Slot::Field(storage, index), item);
        } else {
            self.heap.set(storage, index, item);
        }
    }
}
