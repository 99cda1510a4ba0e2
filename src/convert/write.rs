//! Rust values into a machine.

use super::{Constructors, Mismatch, deeper};
use dml_vm::{Machine, Value};
use serde::ser::{self, Serialize};

type Written<T = Value> = Result<T, Mismatch>;

pub fn to_value(vm: &mut Machine, constructors: &Constructors, value: &impl Serialize) -> Written {
    value.serialize(Writer { vm, constructors, depth: 0 })
}

struct Writer<'a> {
    vm: &'a mut Machine,
    constructors: &'a Constructors,
    depth: usize,
}

impl<'a> Writer<'a> {
    fn part(&mut self, value: &(impl Serialize + ?Sized)) -> Written {
        value.serialize(Writer { vm: self.vm, constructors: self.constructors, depth: deeper(self.depth)? })
    }

    fn construct(self, name: &str, argument: Option<Value>) -> Written {
        self.constructors.construct(self.vm, name, argument).map_err(Mismatch::Message)
    }

    fn compound(self, variant: Option<&'static str>) -> Written<Compound<'a>> {
        Ok(Compound { writer: self, variant, labels: Vec::new(), items: Vec::new() })
    }
}

macro_rules! integers {
    ($($method:ident $type:ty),*) => {$(
        fn $method(self, number: $type) -> Written {
            Ok(self.vm.new_big(number.into()))
        }
    )*};
}

impl<'a> ser::Serializer for Writer<'a> {
    type Ok = Value;
    type Error = Mismatch;
    type SerializeSeq = Compound<'a>;
    type SerializeTuple = Compound<'a>;
    type SerializeTupleStruct = Compound<'a>;
    type SerializeTupleVariant = Compound<'a>;
    type SerializeMap = Compound<'a>;
    type SerializeStruct = Compound<'a>;
    type SerializeStructVariant = Compound<'a>;

    integers!(serialize_i8 i8, serialize_i16 i16, serialize_i32 i32, serialize_i64 i64, serialize_i128 i128);
    integers!(serialize_u8 u8, serialize_u16 u16, serialize_u32 u32, serialize_u64 u64, serialize_u128 u128);

    fn serialize_bool(self, truth: bool) -> Written {
        Ok(Value::bool(truth))
    }

    fn serialize_f32(self, number: f32) -> Written {
        self.serialize_f64(number.into())
    }

    fn serialize_f64(self, number: f64) -> Written {
        Ok(self.vm.new_real(number))
    }

    fn serialize_char(self, character: char) -> Written {
        self.serialize_str(character.encode_utf8(&mut [0; 4]))
    }

    fn serialize_str(self, text: &str) -> Written {
        self.serialize_bytes(text.as_bytes())
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Written {
        Ok(self.vm.new_string(bytes))
    }

    fn serialize_none(self) -> Written {
        Ok(Value::NONE)
    }

    fn serialize_some<T: Serialize + ?Sized>(mut self, content: &T) -> Written {
        let content = self.part(content)?;
        Ok(self.vm.new_option(Some(content)))
    }

    fn serialize_unit(self) -> Written {
        Ok(Value::UNIT)
    }

    fn serialize_unit_struct(self, _: &str) -> Written {
        Ok(Value::UNIT)
    }

    fn serialize_unit_variant(self, _: &str, _: u32, variant: &str) -> Written {
        self.construct(variant, None)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(mut self, _: &str, content: &T) -> Written {
        self.part(content)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        mut self,
        _: &str,
        _: u32,
        variant: &str,
        content: &T,
    ) -> Written {
        let content = self.part(content)?;
        self.construct(variant, Some(content))
    }

    fn serialize_seq(self, _: Option<usize>) -> Written<Compound<'a>> {
        self.compound(None)
    }

    fn serialize_tuple(self, _: usize) -> Written<Compound<'a>> {
        self.compound(None)
    }

    fn serialize_tuple_struct(self, _: &str, _: usize) -> Written<Compound<'a>> {
        self.compound(None)
    }

    fn serialize_tuple_variant(
        self,
        _: &str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Written<Compound<'a>> {
        self.compound(Some(variant))
    }

    fn serialize_map(self, _: Option<usize>) -> Written<Compound<'a>> {
        self.compound(None)
    }

    fn serialize_struct(self, _: &str, _: usize) -> Written<Compound<'a>> {
        self.compound(None)
    }

    fn serialize_struct_variant(
        self,
        _: &str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Written<Compound<'a>> {
        self.compound(Some(variant))
    }
}

/// The parts so far of a list, a tuple or a record.
struct Compound<'a> {
    writer: Writer<'a>,
    variant: Option<&'static str>,
    labels: Vec<&'static str>,
    items: Vec<Value>,
}

impl Compound<'_> {
    fn push(&mut self, item: &(impl Serialize + ?Sized)) -> Written<()> {
        self.items.push(self.writer.part(item)?);
        Ok(())
    }

    fn list(self) -> Written {
        Ok(self.writer.vm.new_list(&self.items))
    }

    fn product(self) -> Written {
        let fields: Vec<_> = self.labels.into_iter().zip(self.items.iter().copied()).collect();
        let vm = &mut *self.writer.vm;
        let product = if fields.is_empty() { vm.new_tuple(&self.items) } else { vm.new_record(&fields) };
        self.variant.map_or(Ok(product), |variant| self.writer.construct(variant, Some(product)))
    }
}

/// Serde has a trait for each kind of compound, alike but for their names.
macro_rules! compounds {
    ($($kind:ident: $add:ident($($label:ident)?) $finish:ident;)*) => {$(
        impl ser::$kind for Compound<'_> {
            type Ok = Value;
            type Error = Mismatch;

            fn $add<T: Serialize + ?Sized>(&mut self, $($label: &'static str,)? item: &T) -> Written<()> {
                $(self.labels.push($label);)?
                self.push(item)
            }

            fn end(self) -> Written {
                self.$finish()
            }
        }
    )*};
}

compounds! {
    SerializeSeq: serialize_element() list;
    SerializeTuple: serialize_element() product;
    SerializeTupleStruct: serialize_field() product;
    SerializeTupleVariant: serialize_field() product;
    SerializeStruct: serialize_field(label) product;
    SerializeStructVariant: serialize_field(label) product;
}

impl ser::SerializeMap for Compound<'_> {
    type Ok = Value;
    type Error = Mismatch;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Written<()> {
        self.push(key)
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Written<()> {
        self.push(value)
    }

    fn end(mut self) -> Written {
        self.items = self.items.chunks(2).map(|pair| self.writer.vm.new_tuple(pair)).collect();
        self.list()
    }
}
