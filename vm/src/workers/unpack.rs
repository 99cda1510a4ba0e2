//! Building the value that a packet describes; `pack` gives the format.

use super::pack::{KINDS, tag};
use crate::heap::{Kind, MAX_TAG, Object};
use crate::machine::Machine;
use crate::value::Value;
use dml_compiler::bytecode::FunctionId;
use dml_team::wire::{Wire, read_slice};
use std::collections::VecDeque;

struct Unpacker<'a> {
    vm: &'a mut Machine,
    input: &'a [u8],
    seen: Vec<Value>,
    unfilled: VecDeque<Object>,
    shapes: Vec<u32>,
    variables: Vec<Value>,
}

impl Machine {
    /// The value, and a new variable for each open value in the original. `None` if the packet is malformed.
    pub(super) fn unpack(&mut self, input: &[u8]) -> Option<(Value, Vec<Value>)> {
        let (seen, unfilled, shapes, variables) = Default::default();
        let mut unpacker = Unpacker { vm: self, input, seen, unfilled, shapes, variables };
        let root = unpacker.whole()?;
        while !unpacker.input.is_empty() {
            let global = unpacker.number::<usize>()?;
            let (slot, value) = (*unpacker.vm.program.globals.get(global)?, unpacker.whole()?);
            unpacker.vm.heap.set_static(slot, value);
        }
        Some((root, unpacker.variables))
    }
}

impl Unpacker<'_> {
    fn number<T: Wire>(&mut self) -> Option<T> {
        T::read(&mut self.input)
    }

    fn whole(&mut self) -> Option<Value> {
        let root = self.field()?;
        while let Some(object) = self.unfilled.pop_front() {
            let fields = match object.kind() {
                Kind::Closure => 1..object.len(),
                Kind::Ref => 0..1,
                _ => 0..object.len(),
            };
            for index in fields {
                object.init(index, self.field()?);
            }
        }
        Some(root)
    }

    fn field(&mut self) -> Option<Value> {
        let value = match *self.input.split_off_first()? {
            tag::INTEGER => return Value::try_small(self.number()?),
            tag::ATOM => {
                return Some(Value(self.number()?))
                    .filter(|atom| !atom.is_pointer() && atom.as_local().is_none());
            }
            tag::SEEN => return self.number().and_then(|number: usize| self.seen.get(number).copied()),
            tag::FUNCTION => {
                let function = self.number().and_then(|number| self.function(number))?;
                return Some(self.vm.static_closure(function));
            }
            tag::VARIABLE => *self.variables.push_mut(self.vm.new_variable()),
            tag::OBJECT => self.object()?.value(),
            _ => return None,
        };
        self.seen.push(value);
        Some(value)
    }

    fn function(&self, number: usize) -> Option<FunctionId> {
        let count: usize = self.vm.program.units.iter().map(|unit| unit.functions.len()).sum();
        (number < count).then_some(number as FunctionId)
    }

    fn object(&mut self) -> Option<Object> {
        let kind = *KINDS.get(self.number::<usize>()?)?;
        let tag = self.number::<usize>().filter(|&tag| tag <= MAX_TAG)?;
        let least = usize::from(matches!(kind, Kind::Closure | Kind::Ref));
        let len = self.number::<usize>().filter(|&len| (least..=self.input.len() + 2).contains(&len))?;
        let tag = if kind == Kind::Record { self.shape(tag, len)? } else { tag as u32 };
        let object = self.vm.heap.allocate_from(kind, tag, std::iter::repeat_n(Value::EMPTY, len));
        if kind == Kind::Closure {
            let entry = self.vm.program.function(self.function(tag as usize)?).entry;
            object.init(0, self.vm.core.entry_word(entry));
        }
        if object.holds_values() {
            self.unfilled.push_back(object);
        } else {
            let (words, _) = self.input.split_off(..8 * len)?.as_chunks();
            words
                .iter()
                .enumerate()
                .for_each(|(index, &word)| object.init(index, Value(u64::from_le_bytes(word))));
        }
        Some(object)
    }

    fn shape(&mut self, number: usize, len: usize) -> Option<u32> {
        if number == self.shapes.len() {
            let label = |_| String::from_utf8(read_slice(&mut self.input)?.to_vec()).ok();
            let labels = (0..len).map(label).collect::<Option<_>>()?;
            self.shapes.push(self.vm.program.shapes.intern(labels));
        }
        self.shapes.get(number).copied()
    }
}
