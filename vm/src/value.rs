//! One-word values.
//!
//! | low bits | meaning |
//! | --- | --- |
//! | `..1` | a 63-bit integer |
//! | `000` | an object |
//! | `100` | an object that may be undetermined: a variable or a term |
//! | `010` | an [`Atom`], or a reference or array of a space |
//! | `110` | a variable of a space or of a solver |
//!
//! So one mask tells whether an instruction may have to wait, without touching memory.

use dml_compiler::bytecode::{ConId, con};

/// A value of a running program.
///
/// Inside a primitive it may be the address of an object, and must not be kept once the primitive has returned.
/// Outside a run a machine gives out checked handles instead, which are good until it runs again.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[repr(transparent)]
pub struct Value(pub(crate) u64);

/// A value that is all in its word: this tag in the low byte, and a payload in the high half.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[repr(u8)]
pub(crate) enum Atom {
    Con = 0x02,
    Unit = 0x0a,
    Char = 0x12,
    Word32 = 0x1a,
    Word8 = 0x22,
    /// No value at all. In a variable, the payload is its rank.
    Empty = 0x2a,
    /// Stands for a part of a value that a match does not need; it fails every test.
    Irrelevant = 0x32,
    /// What a host holds in place of an object, and of a global; see `machine::handles`.
    Handle = 0x3a,
    GlobalHandle = 0x52,
}

/// A value that is an index into a table of the space at some depth above the current one.
/// Clones share such values, and each reads them against its own tables.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[repr(u8)]
pub(crate) enum Table {
    Ref = 0x42,
    Array = 0x4a,
    Variable = 0x06,
    Integer = 0x0e,
    /// A finite-domain variable whose 0 and 1 read as `false` and `true`.
    Boolean = 0x16,
    Real = 0x1e,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) struct Local {
    pub table: Table,
    pub depth: usize,
    pub index: u32,
}

impl Value {
    /// The low byte of a handle for an object that may be undetermined.
    pub(crate) const OPEN_HANDLE: u8 = 0x26;
    pub const UNIT: Value = Value::atom(Atom::Unit, 0);
    pub const FALSE: Value = Value::nullary(con::FALSE);
    pub const TRUE: Value = Value::nullary(con::TRUE);
    pub const NIL: Value = Value::nullary(con::NIL);
    pub const NONE: Value = Value::nullary(con::NONE);
    /// Fills a slot that holds nothing.
    pub(crate) const EMPTY: Value = Value::atom(Atom::Empty, 0);
    pub(crate) const IRRELEVANT: Value = Value::atom(Atom::Irrelevant, 0);

    pub(crate) const fn atom(atom: Atom, payload: u32) -> Value {
        Value((payload as u64) << 32 | atom as u64)
    }

    pub const fn nullary(constructor: ConId) -> Value {
        Value::atom(Atom::Con, constructor)
    }

    pub const fn bool(truth: bool) -> Value {
        Value::nullary(con::FALSE + truth as u32)
    }

    pub const fn order(order: std::cmp::Ordering) -> Value {
        Value::nullary(con::EQUAL.wrapping_add_signed(order as i32))
    }

    pub const fn char(byte: u8) -> Value {
        Value::atom(Atom::Char, byte as u32)
    }

    /// An integer known to fit 63 bits; [`crate::machine::Machine::new_int`] takes any.
    pub const fn small(number: i64) -> Value {
        Value((number as u64) << 1 | 1)
    }

    pub const fn count(number: usize) -> Value {
        Value::small(number as i64)
    }

    pub const fn try_small(number: i64) -> Option<Value> {
        if number << 1 >> 1 == number { Some(Value::small(number)) } else { None }
    }

    pub(crate) const fn local(table: Table, depth: usize, index: u32) -> Value {
        Value((index as u64) << 32 | (depth as u64) << 8 | table as u64)
    }

    pub(crate) const fn is_small(self) -> bool {
        self.0 & 1 == 1
    }

    /// A variable, bound or not, or a term.
    pub const fn is_open(self) -> bool {
        self.0 & 5 == 4
    }

    pub(crate) const fn is_pointer(self) -> bool {
        self.0 & 3 == 0
    }

    pub const fn as_small(self) -> Option<i64> {
        if self.is_small() { Some(self.0 as i64 >> 1) } else { None }
    }

    /// Reads back what [`Value::count`] stored.
    pub(crate) const fn as_count(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub(crate) const fn as_atom(self, atom: Atom) -> Option<u32> {
        if self.0 as u8 == atom as u8 { Some((self.0 >> 32) as u32) } else { None }
    }

    pub(crate) fn as_bool(self) -> Option<bool> {
        (self == Value::TRUE || self == Value::FALSE).then_some(self == Value::TRUE)
    }

    pub(crate) fn as_local(self) -> Option<Local> {
        let table = match self.0 as u8 {
            0x42 => Table::Ref,
            0x4a => Table::Array,
            0x06 => Table::Variable,
            0x0e => Table::Integer,
            0x16 => Table::Boolean,
            0x1e => Table::Real,
            _ => return None,
        };
        Some(Local { table, depth: (self.0 as u32 >> 8) as usize, index: (self.0 >> 32) as u32 })
    }
}

impl Local {
    pub fn value(self) -> Value {
        Value::local(self.table, self.depth, self.index)
    }
}
