//! The layout of objects: a header word, then `len` words.
#![allow(unsafe_code)]

use crate::value::Value;
use num_bigint::{BigInt, Sign};

/// Discriminants are odd, so that a header differs from the forwarding address that replaces it.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[repr(u8)]
pub(crate) enum Kind {
    Tuple = 1,
    /// Tag: the shape.
    Record = 3,
    /// Tag: the constructor. Its argument's items, or the argument if it has one field.
    Con = 5,
    /// A constructor of several fields that was applied to something other than such a tuple.
    LooseCon = 7,
    /// Tag: the function. Its entry address, then its captures.
    Closure = 9,
    /// Tag: [`flags`]. Its content, and its assignment handler.
    Ref = 11,
    /// Tag: [`flags`].
    Array = 13,
    Vector = 15,
    /// A generative exception: its serial number and its name.
    Exception = 17,
    /// A generative exception and its argument.
    Packet = 19,
    /// The handle of a space; see `spaces::handle`.
    Space = 21,
    /// A top-level variable. Tag: the instruction that made it. Its content and its waiters.
    Variable = 23,
    /// Tag: the operation. An identity, then the operands.
    Term = 25,
    /// The content of a variable with feature constraints: its width, then labels and values.
    Features = 27,
    /// The content of a by-need variable: its function.
    Need = 29,
    /// A suspended thread; see `dispatch::stack`.
    Thread = 31,
    Segment = 33,
    /// A waiter other than a thread; see `threads::waiters`.
    Relay = 35,
    /// Tag: the unused bytes of the last word. This kind and those after it hold no values.
    String = 37,
    Real = 39,
    /// Tag: 1 if negative. The magnitude, least significant word first.
    Big = 41,
    Word64 = 43,
}

impl Kind {
    /// Whether objects of this kind are compared by their parts.
    #[inline]
    pub fn is_tree(self) -> bool {
        matches!(self, Kind::Tuple | Kind::Record | Kind::Con | Kind::LooseCon | Kind::Vector | Kind::Packet)
    }
}

/// Why an assignment to a reference or an array must take the slow path.
pub(crate) mod flags {
    pub const WATCHED: u32 = 1;
    /// A copy of another worker's.
    pub const FOREIGN: u32 = 2;
}

/// Tags are 24 bits wide.
pub(crate) const MAX_TAG: usize = (1 << 24) - 1;

pub(crate) const fn header(kind: Kind, tag: u32, len: usize) -> u64 {
    (len as u64) << 32 | (tag as u64) << 8 | kind as u64
}

/// The address of a live object. Like a [`Value`], it is good until the next collection.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) struct Object(pub(super) *mut u64);

impl Object {
    /// # Safety
    /// An object starts there, and the result is not used after the next collection.
    pub(super) unsafe fn at(address: u64) -> Object {
        Object(address as *mut u64)
    }

    pub fn address(self) -> usize {
        self.0 as usize
    }

    pub fn value(self) -> Value {
        let open = matches!(self.kind(), Kind::Variable | Kind::Term);
        Value(self.0 as u64 | u64::from(open) << 2)
    }

    pub fn header(self) -> u64 {
        // SAFETY: an object starts with its header.
        unsafe { *self.0 }
    }

    pub fn kind(self) -> Kind {
        // SAFETY: only `header` makes headers, from a `Kind`.
        unsafe { std::mem::transmute::<u8, Kind>(self.header() as u8) }
    }

    pub fn tag(self) -> u32 {
        self.header() as u32 >> 8
    }

    pub fn set_tag(self, tag: u32) {
        // SAFETY: kind and length stay as they are.
        unsafe { *self.0 = header(self.kind(), tag, self.len()) }
    }

    pub fn len(self) -> usize {
        (self.header() >> 32) as usize
    }

    pub fn holds_values(self) -> bool {
        (self.header() as u8) < Kind::String as u8
    }

    pub(super) fn slot(self, index: usize) -> *mut Value {
        assert!(index < self.len());
        // SAFETY: the index is within the object.
        unsafe { self.0.add(1 + index).cast() }
    }

    pub fn get(self, index: usize) -> Value {
        // SAFETY: `slot` checks the bounds.
        unsafe { *self.slot(index) }
    }

    /// Writes without the barrier: for an object made since the last collection.
    pub fn init(self, index: usize, value: Value) {
        // SAFETY: `slot` checks the bounds.
        unsafe { *self.slot(index) = value }
    }

    pub fn fields(self) -> impl DoubleEndedIterator<Item = Value> + ExactSizeIterator + Clone {
        (0..self.len()).map(move |index| self.get(index))
    }

    /// # Safety
    /// For as long as `'a` lasts, the object is not written and nothing is collected.
    pub unsafe fn words<'a>(self) -> &'a [u64] {
        // SAFETY: the words belong to the object.
        unsafe { std::slice::from_raw_parts(self.0.add(1), self.len()) }
    }

    /// # Safety
    /// Nothing is collected for as long as `'a` lasts.
    pub(super) unsafe fn bytes<'a>(self) -> &'a [u8] {
        assert!(self.kind() == Kind::String);
        // SAFETY: a string is immutable, and its tag counts its padding.
        unsafe { std::slice::from_raw_parts(self.0.add(1).cast(), self.len() * 8 - self.tag() as usize) }
    }

    /// Of a string. Bytes that are not UTF-8 are replaced.
    pub fn to_text(self) -> String {
        // SAFETY: the bytes are copied at once.
        String::from_utf8_lossy(unsafe { self.bytes() }).into_owned()
    }

    /// Of two strings.
    pub fn compare_bytes(self, other: Object) -> std::cmp::Ordering {
        // SAFETY: the bytes do not outlive this call.
        unsafe { self.bytes().cmp(other.bytes()) }
    }

    /// Of a `Big`.
    pub fn to_big(self) -> BigInt {
        let sign = if self.tag() == 1 { Sign::Minus } else { Sign::Plus };
        // SAFETY: the words are copied at once.
        let words = unsafe { self.words() };
        #[cfg(target_endian = "little")]
        // SAFETY: any word is two valid digits, and is aligned for them.
        return BigInt::from_slice(sign, unsafe { words.align_to::<u32>().1 });
        #[cfg(target_endian = "big")]
        BigInt::new(sign, words.iter().flat_map(|&word| [word as u32, (word >> 32) as u32]).collect())
    }

    pub fn real(self) -> f64 {
        f64::from_bits(self.get(0).0)
    }
}

impl Value {
    pub(crate) fn as_object(self) -> Option<Object> {
        // SAFETY: inside the machine a value is a root, lies in the heap, or was read since the last collection,
        // which runs only between instructions. A host's values are checked on their way in.
        self.is_pointer().then(|| unsafe { Object::at(self.0 & !7) })
    }

    pub(crate) fn as_kind(self, kind: Kind) -> Option<Object> {
        self.as_object().filter(|object| object.kind() == kind)
    }

    /// For a slot that the machine itself filled with an object.
    pub(crate) fn object(self) -> Object {
        self.as_object().expect("the slot holds an object")
    }
}
