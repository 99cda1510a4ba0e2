//! A generational heap: a nursery that is emptied into an old space, which is compacted in place.
//!
//! Invariant: every pointer from outside the nursery into it is in a root, in a slot listed in
//! `remembered`, or in an old object at or above `scanned`.
//!
//! Allocation never collects. When the nursery is full, objects go to the old space and a
//! collection is requested, which the machine runs between two instructions. So Rust code can hold
//! values freely, and initialises what it allocates without a barrier.
#![allow(unsafe_code)]

mod major;
mod minor;
mod object;
mod region;
mod roots;
mod scalars;

pub(crate) use object::{Kind, MAX_TAG, Object, flags, header};
pub(crate) use region::Region;
pub(crate) use roots::{Pass, Visit};
pub use scalars::Word;
pub(crate) use scalars::{common_width, order_atoms};

use crate::value::Value;

const NURSERY_BYTES: usize = 4 << 20;

/// Larger objects start in the old space, which spares a copy.
const LARGE_WORDS: usize = 1 << 14;

const MAX_REMEMBERED: usize = 1 << 20;

pub(crate) struct Heap {
    pub(crate) next: *mut u64,
    pub(crate) limit: *mut u64,
    pub(crate) remembered: Vec<*mut Value>,
    nursery: Region,
    old: Region,
    old_next: *mut u64,
    scanned: *mut u64,
    /// Globals and constants: roots at fixed addresses, which instructions name directly.
    statics: Region,
    static_count: usize,
    pub wants_collection: bool,
}

impl Heap {
    /// A `tiny` nursery fills after a few objects.
    pub fn new(memory_limit: usize, tiny: bool) -> Heap {
        let nursery = Region::reserve(NURSERY_BYTES);
        let old = Region::reserve(crate::ration::heap_bytes(memory_limit));
        old.use_large_pages_from(8 << 20);
        Heap {
            next: nursery.start,
            limit: if tiny { nursery.start.wrapping_add(24) } else { nursery.end },
            remembered: Vec::with_capacity(1024),
            old_next: old.start,
            scanned: old.start,
            nursery,
            old,
            statics: Region::reserve(crate::ration::table_bytes(1 << 28)),
            static_count: 0,
            wants_collection: false,
        }
    }

    #[inline]
    fn allocate_words(&mut self, words: usize) -> *mut u64 {
        let start = self.next;
        if words <= LARGE_WORDS && start.wrapping_add(words) <= self.limit {
            self.next = start.wrapping_add(words);
            return start;
        }
        self.overflow(words)
    }

    #[cold]
    fn overflow(&mut self, words: usize) -> *mut u64 {
        let unscanned = self.old_next as usize - self.scanned as usize + 8 * words;
        self.wants_collection |= words <= LARGE_WORDS || unscanned > NURSERY_BYTES;
        if words > u32::MAX as usize {
            crate::ration::exit_out_of_memory();
        }
        self.allocate_old(words)
    }

    #[inline]
    fn allocate_old(&mut self, words: usize) -> *mut u64 {
        let start = self.old_next;
        self.old_next = start.wrapping_add(words);
        if self.old_next > self.old.end {
            crate::ration::exit_out_of_memory();
        }
        start
    }

    /// The caller writes every field before the next collection.
    #[inline]
    pub(crate) fn allocate_blank(&mut self, kind: Kind, tag: u32, len: usize) -> Object {
        let start = self.allocate_words(1 + len);
        // SAFETY: the words were just reserved.
        unsafe { *start = header(kind, tag, len) };
        Object(start)
    }

    #[inline]
    pub fn allocate(&mut self, kind: Kind, tag: u32, fields: &[Value]) -> Value {
        let object = self.allocate_blank(kind, tag, fields.len());
        // SAFETY: the new object has that many fields.
        unsafe { std::ptr::copy_nonoverlapping(fields.as_ptr(), object.0.add(1).cast(), fields.len()) };
        object.value()
    }

    pub fn allocate_from(
        &mut self,
        kind: Kind,
        tag: u32,
        fields: impl ExactSizeIterator<Item = Value>,
    ) -> Object {
        let object = self.allocate_blank(kind, tag, fields.len());
        fields.enumerate().for_each(|(index, field)| object.init(index, field));
        object
    }

    pub fn duplicate(&mut self, object: Object) -> Object {
        self.allocate_from(object.kind(), object.tag(), object.fields())
    }

    pub fn allocate_string(&mut self, parts: &[&[u8]]) -> Value {
        let bytes: usize = parts.iter().map(|part| part.len()).sum();
        let len = bytes.div_ceil(8);
        let object = self.allocate_blank(Kind::String, (len * 8 - bytes) as u32, len);
        if len > 0 {
            object.init(len - 1, Value(0));
        }
        let mut at = object.0.wrapping_add(1).cast::<u8>();
        for part in parts {
            // SAFETY: the object has room for all the parts.
            unsafe { std::ptr::copy_nonoverlapping(part.as_ptr(), at, part.len()) };
            at = at.wrapping_add(part.len());
        }
        object.value()
    }

    /// The bytes of a string. A collection needs the heap for itself, so it cannot move them meanwhile.
    pub fn bytes(&self, string: Object) -> &[u8] {
        // SAFETY: the result borrows the heap.
        unsafe { string.bytes() }
    }

    /// The words of an object that holds no values, and so never changes.
    pub fn raw_words(&self, object: Object) -> &[u64] {
        assert!(!object.holds_values());
        // SAFETY: the result borrows the heap.
        unsafe { object.words() }
    }

    /// A new string of these parts of others.
    pub fn join(&mut self, parts: &[(Object, std::ops::Range<usize>)]) -> Value {
        // SAFETY: allocating neither collects nor writes to an older object.
        let slices = parts.iter().map(|(string, range)| &unsafe { string.bytes() }[range.clone()]);
        self.allocate_string(&slices.collect::<smallvec::SmallVec<[&[u8]; 4]>>())
    }

    /// As `join`, for two whole strings, which is the common case.
    #[inline]
    pub fn append(&mut self, first: Object, second: Object) -> Value {
        // SAFETY: allocating neither collects nor writes to an older object.
        self.allocate_string(&unsafe { [first.bytes(), second.bytes()] })
    }

    /// Whether the word, whatever it is, lies in the nursery's range.
    #[inline(always)]
    pub(crate) fn in_nursery(&self, word: u64) -> bool {
        word.wrapping_sub(self.nursery.start as u64) < NURSERY_BYTES as u64
    }

    #[inline(always)]
    pub fn is_young(&self, value: Value) -> bool {
        value.is_pointer() && self.in_nursery(value.0)
    }

    /// A slot that already holds a young value is already remembered.
    #[inline(always)]
    pub(crate) fn must_remember(&self, slot: *mut Value, old: Value, new: Value) -> bool {
        self.is_young(new) && !self.in_nursery(slot as u64) && !self.is_young(old)
    }

    #[inline]
    fn write(&mut self, slot: *mut Value, value: Value) {
        // SAFETY: callers pass a field of a live object or a static.
        let old = unsafe { slot.replace(value) };
        if self.must_remember(slot, old, value) {
            self.remembered.push(slot);
            self.wants_collection |= self.remembered.len() > MAX_REMEMBERED;
        }
    }

    #[inline]
    pub fn set(&mut self, object: Object, index: usize, value: Value) {
        self.write(object.slot(index), value);
    }

    pub fn new_static(&mut self, value: Value) -> Static {
        let slot = Static(self.statics.start.wrapping_add(self.static_count).cast());
        if slot.0.cast() == self.statics.end {
            crate::ration::exit_out_of_memory();
        }
        self.static_count += 1;
        self.write(slot.0, value);
        slot
    }

    pub fn set_static(&mut self, slot: Static, value: Value) {
        self.write(slot.0, value);
    }

    pub fn old_bytes(&self) -> usize {
        self.old_next as usize - self.old.start as usize
    }

    pub fn young_bytes(&self) -> usize {
        self.next as usize - self.nursery.start as usize
    }

    /// Whether the object was in the old space when `old_bytes` gave `horizon`.
    pub fn is_before(&self, object: Object, horizon: usize) -> bool {
        object.address().wrapping_sub(self.old.start as usize) < horizon
    }

    /// Every object, dead ones included.
    pub fn objects(&self) -> impl Iterator<Item = Object> + use<> {
        let walk = |start: *mut u64, end: *mut u64| {
            let first = (start < end).then_some(Object(start));
            std::iter::successors(first, move |object| {
                let next = object.0.wrapping_add(1 + object.len());
                (next < end).then_some(Object(next))
            })
        };
        walk(self.old.start, self.old_next).chain(walk(self.nursery.start, self.next))
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Static(*mut Value);

impl Static {
    pub fn get(self) -> Value {
        // SAFETY: statics live as long as their heap.
        unsafe { *self.0 }
    }

    pub fn address(self) -> u64 {
        self.0 as u64
    }
}
