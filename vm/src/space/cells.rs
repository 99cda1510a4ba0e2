//! A space's mutable words.

use super::SpaceId;
use super::table::Table;
use crate::heap::{Object, Pass, Visit};
use crate::value::Value;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// Names a cell that is made when first needed.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Key {
    /// What a solver's variable has been unified with, or the value of a real one.
    Alias(u64),
    /// The rank of an integer variable, by its number; see `variables`.
    Rank(u32),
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
pub(crate) struct Cells {
    table: Table,
    keys: Option<Rc<FxHashMap<Key, u32>>>,
}

impl Cells {
    pub fn unshared_bytes(&self) -> usize {
        self.table.unshared_bytes()
    }

    pub fn copy_bytes(&self) -> usize {
        self.table.copy_bytes()
    }

    #[inline]
    pub fn get(&self, index: u32) -> Value {
        self.table.get(index as usize).unwrap_or(Value::IRRELEVANT)
    }

    #[inline]
    pub fn set(&mut self, index: u32, value: Value) {
        self.table.set(index as usize, value);
    }

    /// Gives the index of the first.
    pub fn push(&mut self, values: &[Value]) -> u32 {
        let index = self.table.len();
        values.iter().for_each(|&value| self.table.push(value));
        u32::try_from(index).unwrap_or_else(|_| crate::ration::exit_out_of_memory())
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
        self.table.unshare();
        self.keys =
            self.keys.take().map(|keys| Rc::new(keys.iter().map(|(&key, &at)| (rename(key), at)).collect()));
    }

    pub fn visit(&self, pass: Pass, visit: Visit) {
        self.table.visit(pass, visit);
    }
}

/// A mutable word of the store.
#[derive(Clone, Copy)]
pub(crate) enum Slot {
    Field(Object, usize),
    Cell(SpaceId, u32),
}
