//! Reading and making values from Rust. A reader waits for an unbound variable, and raises `Type`
//! on a value of another type.

use crate::heap::{Kind, Object};
use crate::machine::Machine;
use crate::primitive::{Outcome, Stop};
use crate::value::{Atom, Table, Value};
use dml_compiler::bytecode::{ConId, compare_labels, con};
use num_bigint::{BigInt, Sign};
use num_traits::ToPrimitive;

/// A word and its width: 8, 32 or 64 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Word {
    pub bits: u32,
    pub value: u64,
}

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
        let big = self.as_kind(Kind::Big)?;
        Some(BigInt::from_slice(if big.tag() == 1 { Sign::Minus } else { Sign::Plus }, &big.digits()))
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

/// Raises an exception that has no argument, such as `con::SUBSCRIPT`.
pub fn raise<T>(exception: ConId) -> Outcome<T> {
    Err(Stop::Raise(Value::nullary(exception)))
}

impl Machine {
    /// The value once it is determined.
    #[inline]
    pub fn need(&self, value: Value) -> Outcome {
        let value = self.deref(value);
        if value.is_open() { Err(Stop::Wait(value)) } else { Ok(value) }
    }

    /// `Type "expected WHAT, found VALUE"`.
    #[cold]
    pub fn type_error(&mut self, expected: &str, found: Value) -> Stop {
        let message = format!("expected {expected}, found {}", self.show_briefly(found));
        self.exception(con::TYPE, &message)
    }

    /// An exception whose argument is a message, such as `con::FAIL`.
    #[cold]
    pub fn exception(&mut self, exception: ConId, message: &str) -> Stop {
        let message = self.new_string(message.as_bytes());
        Stop::Raise(self.new_con(exception, &[message]))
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
    pub fn int(&mut self, value: Value) -> Outcome<i64> {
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
    pub fn index(&mut self, value: Value, bound: usize) -> Outcome<usize> {
        let fits = self.read(value, "an integer", |value| value.is_integer().then(|| value.as_small()))?;
        let index = fits.and_then(|index| usize::try_from(index).ok());
        index.filter(|&index| index < bound).map_or(raise(con::SUBSCRIPT), Ok)
    }

    pub fn big(&mut self, value: Value) -> Outcome<BigInt> {
        self.read(value, "an integer", Value::as_big)
    }

    pub fn real(&mut self, value: Value) -> Outcome<f64> {
        self.read(value, "a real", Value::as_real)
    }

    pub fn word(&mut self, value: Value) -> Outcome<Word> {
        self.read(value, "a word", Value::as_word)
    }

    pub fn bool(&mut self, value: Value) -> Outcome<bool> {
        self.read(value, "true or false", Value::as_bool)
    }

    pub fn char(&mut self, value: Value) -> Outcome<u8> {
        self.read(value, "a character", |value| value.as_atom(Atom::Char).map(|code| code as u8))
    }

    /// The bytes are good until the primitive returns.
    pub fn string<'a>(&mut self, value: Value) -> Outcome<&'a [u8]> {
        self.object(value, Kind::String, "a string").map(Object::bytes)
    }

    /// A string as Rust text; bytes that are not UTF-8 are replaced.
    pub fn text(&mut self, value: Value) -> Outcome<String> {
        Ok(String::from_utf8_lossy(self.string(value)?).into_owned())
    }

    pub fn tuple<const N: usize>(&mut self, value: Value) -> Outcome<[Value; N]> {
        let tuple = self.sized_tuple(value, N)?;
        Ok(std::array::from_fn(|index| tuple.get(index)))
    }

    pub(crate) fn sized_tuple(&mut self, value: Value, len: usize) -> Outcome<Object> {
        let value = self.need(value)?;
        let tuple = value.as_kind(Kind::Tuple).filter(|tuple| tuple.len() == len);
        tuple.ok_or_else(|| self.type_error(&format!("a tuple of {len}"), value))
    }

    pub fn option(&mut self, value: Value) -> Outcome<Option<Value>> {
        self.read(value, "an option", |value| match value.constructor()? {
            con::NONE => Some(None),
            con::SOME => Some(Some(value.object().get(0))),
            _ => None,
        })
    }

    /// The head and tail of a list that is not empty.
    #[inline]
    pub fn uncons(&mut self, list: Value) -> Outcome<Option<(Value, Value)>> {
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

    /// As `uncons`, for an operation that has passed `seen` cells of a list and wants `wanted` more. It starts
    /// again whenever it has waited, so on a long stream a thread waits for all of those in its place.
    #[inline]
    pub(crate) fn uncons_after(
        &mut self,
        seen: usize,
        rest: Value,
        wanted: usize,
    ) -> Outcome<Option<(Value, Value)>> {
        const FEW_CELLS: usize = 64;
        match self.uncons(rest) {
            Err(Stop::Wait(open)) if seen > FEW_CELLS && !self.is_speculating() && self.can_follow(open) => {
                let done = self.new_variable_at(self.made_at(open).unwrap_or(self.core.address()));
                self.spawn(crate::code::Stub::Follow, &[open, Value::count(wanted.min(1 << 61)), done]);
                Err(Stop::Wait(done))
            }
            outcome => outcome,
        }
    }

    /// Whether waiting for this tail can neither raise nor go on by cases.
    pub(crate) fn can_follow(&self, open: Value) -> bool {
        open.is_logic_variable() && self.spoilage(open).is_none() && self.read_handler().is_none()
    }

    /// Waits for the whole spine, but not for the items.
    pub fn list(&mut self, list: Value) -> Outcome<Vec<Value>> {
        let (mut items, mut rest, mut landmark) = (Vec::new(), list, Value::EMPTY);
        while let Some((head, tail)) = self.uncons_after(items.len(), rest, usize::MAX)? {
            if rest == landmark {
                return Err(self.type_error("a finite list", list));
            }
            items.push(head);
            if items.len().is_power_of_two() {
                landmark = rest;
            }
            rest = tail;
        }
        Ok(items)
    }

    /// The items of a list, a vector or an array.
    pub fn items(&mut self, value: Value) -> Outcome<Vec<Value>> {
        let value = self.need(value)?;
        match self.sequence_object(value) {
            Some(sequence) => Ok(sequence.fields().collect()),
            None => self.list(value),
        }
    }

    /// Item `index` of a vector or an array, in constant time.
    pub fn item(&mut self, sequence: Value, index: usize) -> Outcome {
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
    pub fn view(&self, value: Value) -> View<'_> {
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
        let name = |exception: Object| str::from_utf8(exception.get(1).object().bytes()).unwrap_or("?");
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
            Kind::String => View::String(object.bytes()),
            Kind::Real => View::Real(object.real()),
            Kind::Big => View::Big(value.as_big().unwrap_or_default()),
            Kind::Space => View::Space,
            _ => View::Function,
        }
    }

    #[inline]
    pub fn new_int(&mut self, number: i64) -> Value {
        Value::try_small(number).unwrap_or_else(|| self.new_big(number.into()))
    }

    pub fn new_big(&mut self, number: BigInt) -> Value {
        number.to_i64().and_then(Value::try_small).unwrap_or_else(|| {
            let negative = u32::from(number.sign() == Sign::Minus);
            self.heap.allocate_from(Kind::Big, negative, number.iter_u64_digits().map(Value)).value()
        })
    }

    pub fn new_real(&mut self, number: f64) -> Value {
        self.heap.allocate(Kind::Real, 0, &[Value(number.to_bits())])
    }

    /// Keeps the low `bits` (8, 32 or 64) of `value`.
    pub fn new_word(&mut self, bits: u32, value: u64) -> Value {
        match bits {
            8 => Value::atom(Atom::Word8, u32::from(value as u8)),
            32 => Value::atom(Atom::Word32, value as u32),
            _ => self.heap.allocate(Kind::Word64, 0, &[Value(value)]),
        }
    }

    pub fn new_string(&mut self, bytes: &[u8]) -> Value {
        self.heap.allocate_string(&[bytes])
    }

    /// No items make `()`, and one item is itself.
    pub fn new_tuple(&mut self, items: &[Value]) -> Value {
        match items {
            [] => Value::UNIT,
            [item] => *item,
            _ => self.heap.allocate(Kind::Tuple, 0, items),
        }
    }

    /// The labels must be distinct, and may come in any order.
    pub fn new_record(&mut self, fields: &[(&str, Value)]) -> Value {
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
    pub fn new_con(&mut self, constructor: ConId, fields: &[Value]) -> Value {
        if fields.is_empty() {
            Value::nullary(constructor)
        } else {
            self.heap.allocate(Kind::Con, constructor, fields)
        }
    }

    pub fn new_option(&mut self, content: Option<Value>) -> Value {
        content.map_or(Value::NONE, |content| self.new_con(con::SOME, &[content]))
    }

    pub fn new_list(&mut self, items: &[Value]) -> Value {
        items.iter().rev().fold(Value::NIL, |tail, &head| self.new_con(con::CONS, &[head, tail]))
    }

    pub fn new_vector(&mut self, items: &[Value]) -> Value {
        self.heap.allocate(Kind::Vector, 0, items)
    }
}
