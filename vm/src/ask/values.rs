//! Reading values from Rust. A reader waits for an unbound variable, and raises `Type` on a value of another
//! type.

use super::Reader;
use crate::heap::{Kind, Object, Word};
use crate::outcome::{Outcome, Stop, raise};
use crate::value::{Atom, Table, Value};
use dml_compiler::bytecode::con;
use num_bigint::BigInt;

/// The outermost layer of a value.
#[derive(Clone, Debug)]
pub enum View<'a> {
    Int(i64),
    /// An integer past 64 bits.
    Big(BigInt),
    Word(Word),
    Real(f64),
    Char(u8),
    String(&'a [u8]),
    /// With no items, `()`.
    Tuple(Vec<Value>),
    Record(Vec<(&'a str, Value)>),
    /// A constructor's or exception's name and fields: none, its argument, or that tuple's items.
    Con(&'a str, Vec<Value>),
    Vector(Vec<Value>),
    Array(Vec<Value>),
    Ref(Value),
    Function,
    Space,
    /// An unbound variable, or a term over some.
    Open,
}

impl Reader {
    /// The value once it is determined.
    #[inline]
    pub(crate) fn need(&self, value: Value) -> Outcome {
        let value = self.deref(value);
        if value.is_open() { Err(Stop::Wait(value)) } else { Ok(value) }
    }

    /// `Type "expected WHAT, found VALUE"`.
    #[cold]
    pub(crate) fn type_error(&mut self, expected: &str, found: Value) -> Stop {
        let message = format!("expected {expected}, found {}", self.show_briefly(found));
        self.exception(con::TYPE, &message)
    }

    #[inline]
    fn read<T>(
        &mut self,
        value: Value,
        expected: &str,
        reader: impl FnOnce(Value) -> Option<T>,
    ) -> Outcome<T> {
        let value = self.need(value)?;
        reader(value).ok_or_else(|| self.type_error(expected, value))
    }

    #[inline]
    pub(crate) fn object(&mut self, value: Value, kind: Kind, expected: &str) -> Outcome<Object> {
        self.read(value, expected, |value| value.as_kind(kind))
    }

    /// Raises `Overflow` past 64 bits.
    #[inline]
    pub(crate) fn int(&mut self, value: Value) -> Outcome<i64> {
        match value.as_small() {
            Some(small) => Ok(small),
            None => {
                let fits =
                    self.read(value, "an integer", |value| value.is_integer().then(|| value.as_int()))?;
                fits.map_or(raise(con::OVERFLOW), Ok)
            }
        }
    }

    /// An integer in `0..bound`; raises `Subscript` otherwise.
    pub(crate) fn index(&mut self, value: Value, bound: usize) -> Outcome<usize> {
        let fits = self.read(value, "an integer", |value| value.is_integer().then(|| value.as_small()))?;
        let index = fits.and_then(|index| usize::try_from(index).ok());
        index.filter(|&index| index < bound).map_or(raise(con::SUBSCRIPT), Ok)
    }

    pub(crate) fn big(&mut self, value: Value) -> Outcome<BigInt> {
        self.read(value, "an integer", Value::as_big)
    }

    pub(crate) fn real(&mut self, value: Value) -> Outcome<f64> {
        self.read(value, "a real", Value::as_real)
    }

    pub(crate) fn word(&mut self, value: Value) -> Outcome<Word> {
        self.read(value, "a word", Value::as_word)
    }

    pub(crate) fn bool(&mut self, value: Value) -> Outcome<bool> {
        self.read(value, "true or false", Value::as_bool)
    }

    pub(crate) fn char(&mut self, value: Value) -> Outcome<u8> {
        self.read(value, "a character", |value| value.as_atom(Atom::Char).map(|code| code as u8))
    }

    pub(crate) fn string(&mut self, value: Value) -> Outcome<&[u8]> {
        let string = self.object(value, Kind::String, "a string")?;
        Ok(self.heap.bytes(string))
    }

    /// A string as Rust text; bytes that are not UTF-8 are replaced.
    pub(crate) fn text(&mut self, value: Value) -> Outcome<String> {
        Ok(String::from_utf8_lossy(self.string(value)?).into_owned())
    }

    pub(crate) fn tuple<const N: usize>(&mut self, value: Value) -> Outcome<[Value; N]> {
        let tuple = self.sized_tuple(value, N)?;
        Ok(std::array::from_fn(|index| tuple.get(index)))
    }

    pub(crate) fn sized_tuple(&mut self, value: Value, len: usize) -> Outcome<Object> {
        let value = self.need(value)?;
        let tuple = value.as_kind(Kind::Tuple).filter(|tuple| tuple.len() == len);
        tuple.ok_or_else(|| self.type_error(&format!("a tuple of {len}"), value))
    }

    pub(crate) fn option(&mut self, value: Value) -> Outcome<Option<Value>> {
        self.read(value, "an option", |value| match value.constructor()? {
            con::NONE => Some(None),
            con::SOME => Some(Some(value.object().get(0))),
            _ => None,
        })
    }

    /// The head and tail of a list that is not empty.
    #[inline]
    pub(crate) fn uncons(&mut self, list: Value) -> Outcome<Option<(Value, Value)>> {
        let list = self.need(list)?;
        match list.constructor() {
            Some(con::NIL) => Ok(None),
            Some(con::CONS) => {
                let cell = self.constructor_fields(list.object(), 2)?;
                Ok(Some((cell.get(0), cell.get(1))))
            }
            _ => Err(self.type_error("a list", list)),
        }
    }

    /// An object with the fields of a constructor that has `count` of them.
    pub(crate) fn constructor_fields(&mut self, applied: Object, count: usize) -> Outcome<Object> {
        if applied.kind() == Kind::LooseCon { self.sized_tuple(applied.get(0), count) } else { Ok(applied) }
    }

    /// Item `index` of a vector or an array, in constant time.
    pub(crate) fn item(&mut self, sequence: Value, index: usize) -> Outcome {
        let sequence = self.sequence(sequence)?;
        if index < sequence.len() { Ok(sequence.get(index)) } else { raise(con::SUBSCRIPT) }
    }

    pub(crate) fn sequence_object(&self, value: Value) -> Option<Object> {
        match value.as_local() {
            Some(local) if local.table == Table::Array => Some(self.local_cell(local).object()),
            _ => value.as_object().filter(|object| matches!(object.kind(), Kind::Vector | Kind::Array)),
        }
    }

    pub(crate) fn sequence(&mut self, value: Value) -> Outcome<Object> {
        let value = self.need(value)?;
        self.sequence_object(value).ok_or_else(|| self.type_error("a vector or an array", value))
    }

    /// Never waits.
    pub(crate) fn view(&self, value: Value) -> View<'_> {
        let value = self.deref(value);
        if value.is_open() {
            return View::Open;
        } else if let Some(number) = value.as_int() {
            return View::Int(number);
        } else if let Some(word) = value.as_word() {
            return View::Word(word);
        } else if let Some(code) = value.as_atom(Atom::Char) {
            return View::Char(code as u8);
        } else if let Some(constructor) = value.constructor() {
            let fields = value.as_object().map_or(Vec::new(), |object| object.fields().collect());
            return View::Con(&self.program.constructors[constructor as usize].name, fields);
        } else if let Some(local) = value.as_local() {
            let content = self.local_cell(local);
            let is_ref = local.table == Table::Ref;
            return if is_ref {
                View::Ref(content)
            } else {
                View::Array(content.object().fields().collect())
            };
        }
        let Some(object) = value.as_object() else { return View::Tuple(Vec::new()) };
        let name =
            |exception: Object| str::from_utf8(self.heap.bytes(exception.get(1).object())).unwrap_or("?");
        match object.kind() {
            Kind::Tuple => View::Tuple(object.fields().collect()),
            Kind::Record => {
                let labels = self.program.shapes.labels(object.tag()).iter();
                View::Record(labels.map(String::as_str).zip(object.fields()).collect())
            }
            Kind::Vector => View::Vector(object.fields().collect()),
            Kind::Array => View::Array(object.fields().collect()),
            Kind::Ref => View::Ref(object.get(0)),
            Kind::Exception => View::Con(name(object), Vec::new()),
            Kind::Packet => View::Con(name(object.get(0).object()), vec![object.get(1)]),
            Kind::String => View::String(self.heap.bytes(object)),
            Kind::Real => View::Real(object.real()),
            Kind::Big => View::Big(value.as_big().unwrap_or_default()),
            Kind::Space => View::Space,
            _ => View::Function,
        }
    }
}
