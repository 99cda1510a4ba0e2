//! Making values, and taking constructors and records apart.

use super::Memory;
use crate::heap::{Kind, Object};
use crate::outcome::Stop;
use crate::value::{Atom, Value};
use dml_compiler::bytecode::{ConId, compare_labels, con};
use num_bigint::{BigInt, Sign};
use num_traits::ToPrimitive;

impl Memory {
    /// An exception whose argument is a message, such as `con::FAIL`.
    #[cold]
    pub(crate) fn exception(&mut self, exception: ConId, message: &str) -> Stop {
        let message = self.new_string(message.as_bytes());
        Stop::Raise(self.new_con(exception, &[message]))
    }

    #[inline]
    pub(crate) fn new_int(&mut self, number: i64) -> Value {
        Value::try_small(number).unwrap_or_else(|| self.new_big(number.into()))
    }

    pub(crate) fn new_big(&mut self, number: BigInt) -> Value {
        number.to_i64().and_then(Value::try_small).unwrap_or_else(|| {
            let negative = u32::from(number.sign() == Sign::Minus);
            self.heap.allocate_from(Kind::Big, negative, number.iter_u64_digits().map(Value)).value()
        })
    }

    pub(crate) fn new_real(&mut self, number: f64) -> Value {
        self.heap.allocate(Kind::Real, 0, &[Value(number.to_bits())])
    }

    /// Keeps the low `bits` (8, 32 or 64) of `value`.
    pub(crate) fn new_word(&mut self, bits: u32, value: u64) -> Value {
        match bits {
            8 => Value::atom(Atom::Word8, u32::from(value as u8)),
            32 => Value::atom(Atom::Word32, value as u32),
            _ => self.heap.allocate(Kind::Word64, 0, &[Value(value)]),
        }
    }

    pub(crate) fn new_string(&mut self, bytes: &[u8]) -> Value {
        self.heap.allocate_string(&[bytes])
    }

    /// No items make `()`, and one item is itself.
    pub(crate) fn new_tuple(&mut self, items: &[Value]) -> Value {
        match items {
            [] => Value::UNIT,
            [item] => *item,
            _ => self.heap.allocate(Kind::Tuple, 0, items),
        }
    }

    /// The labels must be distinct, and may come in any order.
    pub(crate) fn new_record(&mut self, fields: &[(&str, Value)]) -> Value {
        let mut fields = fields.to_vec();
        fields.sort_by(|left, right| compare_labels(left.0, right.0));
        let values: Vec<Value> = fields.iter().map(|field| field.1).collect();
        let numbered = fields.iter().zip(1usize..).all(|(field, number)| field.0 == number.to_string());
        if numbered && fields.len() != 1 {
            return self.new_tuple(&values);
        }
        let shape = self.program.shapes.intern(fields.iter().map(|field| field.0.to_owned()).collect());
        self.heap.allocate(Kind::Record, shape, &values)
    }

    /// A constructor with one value for each of its fields.
    pub(crate) fn new_con(&mut self, constructor: ConId, fields: &[Value]) -> Value {
        if fields.is_empty() {
            Value::nullary(constructor)
        } else {
            self.heap.allocate(Kind::Con, constructor, fields)
        }
    }

    pub(crate) fn new_option(&mut self, content: Option<Value>) -> Value {
        content.map_or(Value::NONE, |content| self.new_con(con::SOME, &[content]))
    }

    pub(crate) fn new_list(&mut self, items: &[Value]) -> Value {
        items.iter().rev().fold(Value::NIL, |tail, &head| self.new_con(con::CONS, &[head, tail]))
    }

    pub(crate) fn new_vector(&mut self, items: &[Value]) -> Value {
        self.heap.allocate(Kind::Vector, 0, items)
    }

    /// A constructor's argument as one value.
    pub(crate) fn argument(&mut self, applied: Object) -> Value {
        if applied.len() == 1 {
            applied.get(0)
        } else {
            self.heap.allocate_from(Kind::Tuple, 0, applied.fields()).value()
        }
    }

    pub(crate) fn field_index(&self, record: Object, label: &str) -> Option<usize> {
        match record.kind() {
            Kind::Record => self.program.shapes.labels(record.tag()).iter().position(|known| known == label),
            Kind::Tuple => label.parse::<usize>().ok()?.checked_sub(1).filter(|&index| index < record.len()),
            _ => None,
        }
    }
}
