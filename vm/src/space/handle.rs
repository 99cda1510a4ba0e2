//! The object by which a program holds a space.
//!
//! Clones share their data, so they share the handles of their children too, yet each must have its
//! own children. Before the first clone such a handle is therefore made `SHARED`, and each parent
//! keeps a private handle with the same serial under `Key::Child`.

use super::SpaceId;
use crate::heap::{Heap, Kind, Object};
use crate::value::Value;

const SPACE: usize = 0;

const SERIAL: usize = 1;

/// Once it has no space: one of the values below, or an exception and its trace.
const ENDING: usize = 2;

pub const FAILED: Value = Value::small(0);

pub const USED_UP: Value = Value::small(1);

pub const SHARED: Value = Value::small(2);

#[inline]
pub fn new(heap: &mut Heap, id: SpaceId, serial: u64) -> Value {
    heap.allocate(Kind::Space, 0, &[Value::count(id.0 as usize), Value::count(serial as usize), Value::EMPTY])
}

#[inline]
pub fn space_of(handle: Object) -> Option<SpaceId> {
    handle.get(SPACE).as_small().map(|id| SpaceId(id as u32))
}

pub fn serial(handle: Object) -> u64 {
    handle.get(SERIAL).as_count() as u64
}

pub fn ending(handle: Object) -> Value {
    handle.get(ENDING)
}

#[inline]
pub fn end(heap: &mut Heap, handle: Object, ending: Value) {
    handle.init(SPACE, Value::EMPTY);
    heap.set(handle, ENDING, ending);
}
