//! A machine's values into Rust.

use super::{Mismatch, deeper};
use dml_vm::{Machine, Outcome, Stop, Value, View};
use num_traits::ToPrimitive;
use serde::de::value::{MapAccessDeserializer, MapDeserializer, SeqDeserializer};
use serde::de::{DeserializeOwned, Deserializer, IntoDeserializer, Visitor};
use std::cell::RefCell;

type Read<T> = Result<T, Mismatch>;

pub fn from_value<T: DeserializeOwned>(vm: &mut Machine, value: Value) -> Read<T> {
    T::deserialize(Reader { vm: &RefCell::new(vm), value, depth: 0 })
}

#[derive(Clone, Copy)]
struct Reader<'a, 'vm> {
    vm: &'a RefCell<&'vm mut Machine>,
    value: Value,
    depth: usize,
}

/// The outermost layer of a value in serde's terms, holding no borrow of the machine.
enum Layer {
    Unit,
    Bool(bool),
    Signed(i128),
    Real(f64),
    Bytes(Vec<u8>),
    Option(Option<Value>),
    Sequence(Vec<Value>),
    Record(Vec<(String, Value)>),
    Variant(String, Vec<Value>),
}

impl Reader<'_, '_> {
    /// Runs one of the machine's readers, which expects `what`.
    fn attempt<T>(self, what: &str, reader: impl FnOnce(&mut Machine, Value) -> Outcome<T>) -> Read<T> {
        let outcome = reader(&mut self.vm.borrow_mut(), self.value);
        outcome.map_err(|stop| {
            if matches!(stop, Stop::Wait(_)) { Mismatch::Incomplete(stop) } else { self.not(what) }
        })
    }

    fn not(self, what: &str) -> Mismatch {
        Mismatch::Message(format!("expected {what}, found {}", self.vm.borrow().show_within(self.value, 80)))
    }

    /// Makes readers for the parts of this value.
    fn parts(self) -> Read<impl Fn(Value) -> Self> {
        let depth = deeper(self.depth)?;
        Ok(move |value| Reader { value, depth, ..self })
    }

    fn layer(self) -> Read<Layer> {
        self.attempt("a value", |vm, value| vm.need(value))?;
        let vm = self.vm.borrow();
        let layer = match vm.view(self.value) {
            View::Int(number) => Some(Layer::Signed(number.into())),
            View::Big(number) => number.to_i128().map(Layer::Signed),
            View::Word(word) => Some(Layer::Signed(word.value.into())),
            View::Real(number) => Some(Layer::Real(number)),
            View::Char(byte) => Some(Layer::Bytes(vec![byte])),
            View::String(bytes) => Some(Layer::Bytes(bytes.to_vec())),
            View::Tuple(items) if items.is_empty() => Some(Layer::Unit),
            View::Tuple(items) | View::Vector(items) | View::Array(items) => Some(Layer::Sequence(items)),
            View::Record(fields) => Some(Layer::Record(
                fields.into_iter().map(|(label, field)| (label.to_owned(), field)).collect(),
            )),
            View::Con(name @ ("true" | "false"), _) => Some(Layer::Bool(name == "true")),
            View::Con("NONE" | "SOME", fields) => Some(Layer::Option(fields.first().copied())),
            View::Con("nil" | "::", _) => {
                drop(vm);
                return self.attempt("a finite list", Machine::list).map(Layer::Sequence);
            }
            View::Con(name, fields) => Some(Layer::Variant(name.to_owned(), fields)),
            _ => None,
        };
        drop(vm);
        layer.ok_or_else(|| self.not("plain data, with integers of at most 128 bits"))
    }

    /// A constructor as a map of one entry, from its name to its argument.
    fn variant(self, name: String, fields: &[Value]) -> Read<std::iter::Once<(String, Self)>> {
        let argument = self.vm.borrow_mut().new_tuple(fields);
        Ok(std::iter::once((name, self.parts()?(argument))))
    }
}

impl<'de> IntoDeserializer<'de, Mismatch> for Reader<'_, '_> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

impl<'de> Deserializer<'de> for Reader<'_, '_> {
    type Error = Mismatch;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        let part = self.parts()?;
        match self.layer()? {
            Layer::Unit => visitor.visit_unit(),
            Layer::Bool(truth) => visitor.visit_bool(truth),
            Layer::Signed(number) => match (i64::try_from(number), u64::try_from(number)) {
                (Ok(number), _) => visitor.visit_i64(number),
                (_, Ok(number)) => visitor.visit_u64(number),
                _ => visitor.visit_i128(number),
            },
            Layer::Real(number) => visitor.visit_f64(number),
            Layer::Bytes(bytes) => match String::from_utf8(bytes) {
                Ok(text) => visitor.visit_string(text),
                Err(invalid) => visitor.visit_byte_buf(invalid.into_bytes()),
            },
            Layer::Option(None) => visitor.visit_none(),
            Layer::Option(Some(content)) => visitor.visit_some(part(content)),
            Layer::Sequence(items) => {
                SeqDeserializer::new(items.into_iter().map(part)).deserialize_any(visitor)
            }
            Layer::Record(fields) => {
                let fields = fields.into_iter().map(|(label, field)| (label, part(field)));
                MapDeserializer::new(fields).deserialize_any(visitor)
            }
            Layer::Variant(name, fields) if fields.is_empty() => visitor.visit_string(name),
            Layer::Variant(name, fields) => {
                MapDeserializer::new(self.variant(name, &fields)?).deserialize_any(visitor)
            }
        }
    }

    fn deserialize_enum<V: Visitor<'de>>(self, name: &str, _: &[&str], visitor: V) -> Read<V::Value> {
        let Layer::Variant(constructor, fields) = self.layer()? else {
            return Err(self.not(&format!("a constructor of {name}")));
        };
        visitor
            .visit_enum(MapAccessDeserializer::new(MapDeserializer::new(self.variant(constructor, &fields)?)))
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        let Layer::Sequence(pairs) = self.layer()? else { return self.deserialize_any(visitor) };
        let part = self.parts()?;
        let entry =
            |pair| part(pair).attempt("a pair", Machine::tuple).map(|[key, value]| (part(key), part(value)));
        let entries: Vec<_> = pairs.into_iter().map(entry).collect::<Read<_>>()?;
        MapDeserializer::new(entries.into_iter()).deserialize_any(visitor)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Read<V::Value> {
        visitor.visit_newtype_struct(self.parts()?(self.value))
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        visitor.visit_unit()
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf option unit
        unit_struct seq tuple tuple_struct struct identifier
    }
}
