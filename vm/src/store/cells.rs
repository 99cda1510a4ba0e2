//! A space's mutable words.

use crate::collect::{Pass, Visit};
use crate::heap::Object;
use crate::machine::Machine;
use crate::spaces::SpaceId;
use crate::value::{Local, Value};
use rustc_hash::FxHashMap;
use std::cell::Cell;
use std::rc::Rc;

/// Names a cell that is made when first needed.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Key {
    /// What a solver's variable has been unified with, or the value of a real one.
    Alias(u64),
    /// The waiters for any change of a solver's variable.
    Changed(u64),
    /// The waiters for its value.
    Fixed(u64),
    /// The variable that stands for a term, by the term's identity.
    Settled(u64),
    /// This space's own version of a child, by the serial of the child's handle.
    Child(u64),
    /// The label of the constraints that a thread posts, by its age.
    Label(u64),
    /// A slot of `Space.Local`.
    Local(u64),
}

#[derive(Clone, Default)]
struct Table {
    /// `Cell`s, because the collector mends them in place while they are shared.
    values: Vec<Cell<Value>>,
    young_from: Cell<usize>,
    visited_in: Cell<u64>,
}

/// Clones share the table until one of them writes.
#[derive(Clone, Default)]
pub(crate) struct Cells {
    table: Option<Rc<Table>>,
    keys: Option<Rc<FxHashMap<Key, u32>>>,
}

impl Cells {
    pub fn len(&self) -> usize {
        self.table.as_ref().map_or(0, |table| table.values.len())
    }

    pub fn unshared_bytes(&self) -> usize {
        self.table.as_ref().map_or(0, |table| 8 * table.values.len() / Rc::strong_count(table))
    }

    #[inline]
    pub fn get(&self, index: u32) -> Value {
        self.table
            .as_ref()
            .and_then(|table| table.values.get(index as usize))
            .map_or(Value::IRRELEVANT, Cell::get)
    }

    #[inline]
    fn writable_from(&mut self, index: usize) -> &mut Vec<Cell<Value>> {
        let table = Rc::make_mut(self.table.get_or_insert_default());
        table.young_from.set(table.young_from.get().min(index));
        &mut table.values
    }

    #[inline]
    pub fn set(&mut self, index: u32, value: Value) {
        self.writable_from(index as usize)[index as usize].set(value);
    }

    pub fn push(&mut self, values: &[Value]) -> u32 {
        let index = self.len();
        self.writable_from(index).extend(values.iter().copied().map(Cell::new));
        u32::try_from(index).unwrap_or_else(|_| crate::limits::exit_out_of_memory())
    }

    #[inline]
    pub fn find(&self, key: Key) -> Option<u32> {
        self.keys.as_ref()?.get(&key).copied()
    }

    /// The content of a named cell, unless it is empty.
    #[inline]
    pub fn lookup(&self, key: Key) -> Option<Value> {
        self.find(key).map(|index| self.get(index)).filter(|&value| value != Value::EMPTY)
    }

    pub fn named(&mut self, key: Key) -> u32 {
        self.find(key).unwrap_or_else(|| {
            let index = self.push(&[Value::EMPTY]);
            Rc::make_mut(self.keys.get_or_insert_default()).insert(key, index);
            index
        })
    }

    /// The named cells that are not empty, in the order made.
    pub fn entries(&self) -> Vec<(Key, Value)> {
        let mut named: Vec<_> =
            self.keys.iter().flat_map(|keys| keys.iter()).map(|(&key, &at)| (at, key)).collect();
        named.sort_unstable();
        named
            .into_iter()
            .map(|(at, key)| (key, self.get(at)))
            .filter(|entry| entry.1 != Value::EMPTY)
            .collect()
    }

    /// Renames the named cells, and makes the table this space's own.
    pub fn rekey(&mut self, rename: impl Fn(Key) -> Key) {
        self.writable_from(0);
        self.keys =
            self.keys.take().map(|keys| Rc::new(keys.iter().map(|(&key, &at)| (rename(key), at)).collect()));
    }

    pub fn visit(&self, pass: Pass, visit: Visit) {
        let Some(table) =
            self.table.as_ref().filter(|table| table.visited_in.replace(pass.number) != pass.number)
        else {
            return;
        };
        let from = if pass.young_only { table.young_from.replace(table.values.len()) } else { 0 };
        for cell in &table.values[from..] {
            let mut value = cell.get();
            visit(&mut value);
            cell.set(value);
        }
    }
}

/// A mutable word of the store.
#[derive(Clone, Copy)]
pub(crate) enum Slot {
    Field(Object, usize),
    Cell(SpaceId, u32),
}

impl Machine {
    #[inline]
    pub(crate) fn local_cell(&self, local: Local) -> Value {
        self.spaces.at_depth(local.depth).cells.get(local.index)
    }

    #[inline]
    pub(crate) fn slot(&self, slot: Slot) -> Value {
        match slot {
            Slot::Field(object, index) => object.get(index),
            Slot::Cell(space, index) => self.spaces[space].cells.get(index),
        }
    }

    #[inline]
    pub(crate) fn set_slot(&mut self, slot: Slot, value: Value) {
        if self.trail.is_open() {
            self.trail.record(slot, self.slot(slot));
        }
        self.set_slot_untrailed(slot, value);
    }

    #[inline]
    pub(super) fn set_slot_untrailed(&mut self, slot: Slot, value: Value) {
        match slot {
            Slot::Field(object, index) => self.heap.set(object, index, value),
            Slot::Cell(space, index) => self.spaces[space].cells.set(index, value),
        }
    }

    /// A named cell of the current space.
    pub(crate) fn named_slot(&mut self, key: Key) -> Slot {
        Slot::Cell(self.spaces.current, self.spaces.here_mut().cells.named(key))
    }

    pub(crate) fn set_named(&mut self, key: Key, value: Value) {
        let slot = self.named_slot(key);
        self.set_slot(slot, value);
    }
}
