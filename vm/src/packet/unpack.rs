//! Building the value that a packet describes; `pack` gives the format.

use super::pack::{KINDS, tag};
use crate::heap::{Kind, MAX_TAG, Object, flags};
use crate::store::Store;
use crate::value::{Atom, Value};
use dml_compiler::bytecode::{ConId, FunctionId};
use dml_team::wire::{Wire, read_slice};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

struct Unpacker<'a> {
    vm: &'a mut Store,
    input: &'a [u8],
    seen: Vec<Value>,
    unfilled: VecDeque<Object>,
    shapes: Vec<u32>,
    variables: Vec<Value>,
    /// Given for a packet from a file, which may hold only data.
    renaming: Option<&'a Renaming>,
}

/// What the constructors' numbers in a checkpoint stand for in this program.
pub(crate) type Renaming = FxHashMap<ConId, Renamed>;

#[derive(Clone, Copy)]
pub(crate) enum Renamed {
    Constructor(ConId),
    /// Its values are read as tuples of their fields.
    Tuple,
}

/// The value, and a new variable for each open value in the original. `None` if the packet is malformed.
pub(crate) fn unpack(vm: &mut Store, input: &[u8]) -> Option<(Value, Vec<Value>)> {
    let (seen, unfilled, shapes, variables) = Default::default();
    let mut unpacker = Unpacker { vm, input, seen, unfilled, shapes, variables, renaming: None };
    let root = unpacker.whole()?;
    while !unpacker.input.is_empty() {
        let global = unpacker.number::<usize>()?;
        let (slot, value) = (*unpacker.vm.program.globals.get(global)?, unpacker.whole()?);
        unpacker.vm.heap.set_static(slot, value);
    }
    Some((root, unpacker.variables))
}

/// `None` also if the packet holds what no other run can read: code, or a copy of the caller's reference.
pub(crate) fn unpack_saved(vm: &mut Store, input: &[u8], renaming: &Renaming) -> Option<Value> {
    let (seen, unfilled, shapes, variables) = Default::default();
    let renaming = Some(renaming);
    let mut unpacker = Unpacker { vm, input, seen, unfilled, shapes, variables, renaming };
    unpacker.whole().filter(|_| unpacker.input.is_empty())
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
            tag::ATOM => return self.atom(),
            tag::SEEN => return self.number().and_then(|number: usize| self.seen.get(number).copied()),
            tag::FUNCTION if self.renaming.is_none() => {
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

    fn atom(&mut self) -> Option<Value> {
        let atom =
            Some(Value(self.number()?)).filter(|atom| !atom.is_pointer() && atom.as_local().is_none())?;
        let Some((renaming, old)) = self.renaming.zip(atom.as_atom(Atom::Con)) else { return Some(atom) };
        match *renaming.get(&old)? {
            Renamed::Constructor(new) => (self.fields_of(new) == 0).then_some(Value::nullary(new)),
            Renamed::Tuple => Some(Value::UNIT),
        }
    }

    fn fields_of(&self, constructor: ConId) -> usize {
        self.vm.program.constructors[constructor as usize].fields.into()
    }

    /// The kind and tag in this program of an object from a file, if it is well-formed data.
    fn renamed(&self, renaming: &Renaming, kind: Kind, tag: usize, len: usize) -> Option<(Kind, usize)> {
        let is_sound = match kind {
            Kind::Con | Kind::LooseCon => {
                let Renamed::Constructor(new) = *renaming.get(&(tag as ConId))? else {
                    return (len > 1).then_some((Kind::Tuple, 0));
                };
                let fields = if kind == Kind::Con { self.fields_of(new) } else { 1 };
                return (len == fields && len > 0).then_some((kind, new as usize));
            }
            Kind::Tuple => len > 1 && tag == 0,
            Kind::Ref => len == 2 && tag as u32 & flags::FOREIGN == 0,
            Kind::Array => tag as u32 & flags::FOREIGN == 0,
            Kind::Real | Kind::Word64 => len == 1 && tag == 0,
            Kind::String => tag < 8 && tag <= 8 * len,
            Kind::Big => len > 0,
            Kind::Record | Kind::Vector => true,
            _ => false,
        };
        is_sound.then_some((kind, tag))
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
        let (kind, tag) = match self.renaming {
            Some(renaming) => self.renamed(renaming, kind, tag, len)?,
            None => (kind, tag),
        };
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
        self.shapes.get(number).copied().filter(|&shape| self.vm.program.shapes.labels(shape).len() == len)
    }
}
