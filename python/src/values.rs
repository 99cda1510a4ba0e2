//! Between plain data and the machine's values.

use crate::data::{Budget, Data, Excess};
use dml::Constructors;
use dml_vm::{Machine, Stop, Value, View};

/// How much of a value a message shows, in bytes.
const SHOWN: usize = 80;

pub enum Unreadable {
    Mismatch(String),
    /// Part of the value is not there yet; this waits for it.
    Incomplete(Stop),
    TooLarge,
}

impl From<Excess> for Unreadable {
    fn from(excess: Excess) -> Unreadable {
        match excess {
            Excess::Depth => Unreadable::Mismatch(Excess::depth_message()),
            Excess::Size => Unreadable::TooLarge,
        }
    }
}

pub fn read(vm: &mut Machine, value: Value) -> Result<Data, Unreadable> {
    let budget = Budget { bytes: vm.config.memory_limit };
    Reader { vm, budget }.read(value, 0)
}

struct Reader<'a> {
    vm: &'a mut Machine,
    budget: Budget,
}

impl Reader<'_> {
    fn read(&mut self, value: Value, depth: usize) -> Result<Data, Unreadable> {
        self.vm.need(value).map_err(Unreadable::Incomplete)?;
        let view = self.vm.view(value);
        let bytes = match &view {
            View::String(bytes) => bytes.len(),
            View::Big(number) => (number.bits() / 8) as usize,
            _ => 0,
        };
        self.budget.spend(depth, bytes)?;
        Ok(match view {
            View::Int(number) => Data::Int(number),
            View::Big(number) => Data::Big(number),
            View::Word(word) => Data::Big(word.value.into()),
            View::Real(number) => Data::Real(number),
            View::Char(byte) => Data::Bytes(vec![byte]),
            View::String(bytes) => Data::Bytes(bytes.to_vec()),
            View::Tuple(items) if items.is_empty() => Data::Unit,
            View::Tuple(items) => Data::Tuple(self.read_all(items, depth)?),
            View::Vector(items) | View::Array(items) => Data::List(self.read_all(items, depth)?),
            View::Record(fields) => {
                let (labels, items): (Vec<_>, Vec<_>) =
                    fields.into_iter().map(|(label, field)| (label.to_owned(), field)).unzip();
                Data::Record(labels.into_iter().zip(self.read_all(items, depth)?).collect())
            }
            View::Con(name, fields) => {
                let name = name.to_owned();
                self.read_constructed(value, name, fields, depth)?
            }
            _ => return Err(self.mismatch("plain data", value)),
        })
    }

    fn read_all(&mut self, items: Vec<Value>, depth: usize) -> Result<Vec<Data>, Unreadable> {
        items.into_iter().map(|item| self.read(item, depth + 1)).collect()
    }

    fn read_constructed(
        &mut self,
        value: Value,
        name: String,
        fields: Vec<Value>,
        depth: usize,
    ) -> Result<Data, Unreadable> {
        Ok(match (name.as_str(), &fields[..]) {
            ("true" | "false", []) => Data::Bool(name == "true"),
            ("NONE", []) => Data::Nothing,
            ("SOME", &[content]) => self.read(content, depth + 1)?,
            ("nil" | "::", _) => match self.vm.list(value) {
                Ok(items) => Data::List(self.read_all(items, depth)?),
                Err(wait @ Stop::Wait(_)) => return Err(Unreadable::Incomplete(wait)),
                Err(_) => return Err(self.mismatch("a finite list", value)),
            },
            (_, []) => Data::Constructor(name, None),
            (_, &[only]) => Data::Constructor(name, Some(Box::new(self.read(only, depth + 1)?))),
            _ => Data::Constructor(name, Some(Box::new(Data::Tuple(self.read_all(fields, depth)?)))),
        })
    }

    fn mismatch(&self, expected: &str, found: Value) -> Unreadable {
        Unreadable::Mismatch(format!("expected {expected}, found {}", self.vm.show_within(found, SHOWN)))
    }
}

pub struct Writer<'a> {
    pub vm: &'a mut Machine,
    pub constructors: &'a Constructors,
    /// The values of the parcel's expressions.
    pub expressions: &'a [Value],
}

impl Writer<'_> {
    pub fn write(&mut self, data: Data) -> Result<Value, String> {
        Ok(match data {
            Data::Unit => Value::UNIT,
            Data::Nothing => Value::NONE,
            Data::Bool(truth) => Value::bool(truth),
            Data::Int(number) => self.vm.new_int(number),
            Data::Big(number) => self.vm.new_big(number),
            Data::Real(number) => self.vm.new_real(number),
            Data::Bytes(bytes) => self.vm.new_string(&bytes),
            Data::List(items) => {
                let items = self.write_all(items)?;
                self.vm.new_list(&items)
            }
            Data::Tuple(items) => {
                let items = self.write_all(items)?;
                self.vm.new_tuple(&items)
            }
            Data::Record(fields) => {
                let (labels, items): (Vec<_>, Vec<_>) = fields.into_iter().unzip();
                let fields: Vec<_> = labels.iter().map(String::as_str).zip(self.write_all(items)?).collect();
                self.vm.new_record(&fields)
            }
            Data::Constructor(name, argument) => {
                let argument = argument.map(|argument| self.write(*argument)).transpose()?;
                self.constructors.construct(self.vm, &name, argument)?
            }
            Data::Expression(place) => {
                *self.expressions.get(place).ok_or("a registered function cannot return an Expression")?
            }
        })
    }

    fn write_all(&mut self, items: Vec<Data>) -> Result<Vec<Value>, String> {
        items.into_iter().map(|item| self.write(item)).collect()
    }
}
