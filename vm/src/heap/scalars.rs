//! Reading and ordering the values that have no parts.

use super::object::{Kind, Object};
use crate::value::{Atom, Local, Table, Value};
use dml_compiler::bytecode::ConId;
use num_bigint::BigInt;
use num_traits::ToPrimitive;
use std::cmp::Ordering;

/// A word and its width: 8, 32 or 64 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Word {
    pub bits: u32,
    pub value: u64,
}

impl Value {
    pub(crate) fn as_word(self) -> Option<Word> {
        let narrow = |atom, bits| self.as_atom(atom).map(|value| Word { bits, value: value.into() });
        let wide = || self.as_kind(Kind::Word64).map(|word| Word { bits: 64, value: word.get(0).0 });
        narrow(Atom::Word32, 32).or_else(|| narrow(Atom::Word8, 8)).or_else(wide)
    }

    pub(crate) fn as_real(self) -> Option<f64> {
        self.as_kind(Kind::Real).map(Object::real)
    }

    pub(crate) fn is_integer(self) -> bool {
        self.is_small() || self.as_kind(Kind::Big).is_some()
    }

    pub(crate) fn as_big(self) -> Option<BigInt> {
        if let Some(small) = self.as_small() {
            return Some(small.into());
        }
        self.as_kind(Kind::Big).map(Object::to_big)
    }

    /// An integer that fits 64 bits.
    pub(crate) fn as_int(self) -> Option<i64> {
        self.as_small()
            .or_else(|| self.as_kind(Kind::Big).filter(|big| big.len() == 1)?.value().as_big()?.to_i64())
    }

    pub(crate) fn constructor(self) -> Option<ConId> {
        let applied = self.as_object().filter(|object| matches!(object.kind(), Kind::Con | Kind::LooseCon));
        applied.map(Object::tag).or(self.as_atom(Atom::Con))
    }
}

/// A literal is as wide as the word that it meets.
pub(crate) fn common_width(left: Word, right: Word) -> u32 {
    if left.bits == 32 { right.bits } else { left.bits }
}

/// Orders two integers, words, characters or strings.
pub(crate) fn order_atoms(left: Value, right: Value) -> Option<Ordering> {
    fn by<T: Ord>(left: Value, right: Value, read: impl Fn(Value) -> Option<T>) -> Option<Ordering> {
        Some(read(left)?.cmp(&read(right)?))
    }
    by(left, right, Value::as_small)
        .or_else(|| Some(left.as_kind(Kind::String)?.compare_bytes(right.as_kind(Kind::String)?)))
        .or_else(|| by(left, right, |value| value.as_atom(Atom::Char)))
        .or_else(|| by(left, right, |value| value.as_word().map(|word| word.value)))
        .or_else(|| by(left, right, magnitude).filter(|order| order.is_ne()))
        .or_else(|| by(left, right, Value::as_big))
}

/// Orders integers of different lengths or signs without reading their digits.
fn magnitude(integer: Value) -> Option<isize> {
    let of_big = |big: super::object::Object| big.len() as isize * if big.tag() == 1 { -1 } else { 1 };
    integer.as_small().map(|_| 0).or_else(|| integer.as_kind(Kind::Big).map(of_big))
}

impl Value {
    /// A Boolean variable as the integer variable that it is.
    pub(crate) fn as_integer_variable(self) -> Option<Local> {
        let local = self.as_local().filter(|local| matches!(local.table, Table::Integer | Table::Boolean))?;
        Some(Local { table: Table::Integer, ..local })
    }

    pub(crate) fn is_in(self, table: Table) -> bool {
        self.0 as u8 == table as u8
    }

    /// A variable that belongs to no solver.
    pub(crate) fn is_logic_variable(self) -> bool {
        self.is_in(Table::Variable) || self.as_kind(Kind::Variable).is_some()
    }

    /// How deep the space is that a variable belongs to.
    pub(crate) fn home(self) -> usize {
        self.as_local().map_or(0, |local| local.depth)
    }

    /// Reads an integer variable, or its value, as a Boolean.
    pub(crate) fn to_boolean(self) -> Value {
        match self.as_integer_variable() {
            Some(local) => Value::local(Table::Boolean, local.depth, local.index),
            None => Value::bool(self != Value::small(0)),
        }
    }
}
