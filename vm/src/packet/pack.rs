//! Turning a value into bytes that any machine with the same code can read.
//!
//! A packet is a field, the root, and then the globals that its code can reach. A field is a tag and what
//! that calls for. The first mention of an object gives its header and the next number; its fields follow
//! those of the objects before it. So sharing and cycles survive, and nothing recurses.

use crate::heap::{Kind, Object, flags};
use crate::store::Store;
use crate::value::{Table, Value};
use dml_compiler::bytecode::{Callee, ConId, Constant, FunctionId, GlobalId, Instr};
use dml_team::wire::{Wire, write_slice};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;

pub(super) mod tag {
    pub const INTEGER: u8 = 0;
    pub const ATOM: u8 = 1;
    pub const SEEN: u8 = 2;
    pub const VARIABLE: u8 = 3;
    /// A closure that captures nothing, of which each machine has one.
    pub const FUNCTION: u8 = 4;
    pub const OBJECT: u8 = 5;
}

/// The kinds that cross. A packet gives an object's place in this list.
pub(super) const KINDS: [Kind; 14] = [
    Kind::Tuple,
    Kind::Record,
    Kind::Con,
    Kind::LooseCon,
    Kind::Closure,
    Kind::Ref,
    Kind::Array,
    Kind::Vector,
    Kind::Exception,
    Kind::Packet,
    Kind::String,
    Kind::Real,
    Kind::Big,
    Kind::Word64,
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// For another worker to run: globals go along, and the copies of references cannot be assigned.
    Job,
    /// For the main machine, which has the globals and takes over the references that a worker made.
    Result,
    /// For a checkpoint: as a result, with a list of its constructors.
    Saving,
}

#[derive(Default)]
pub(crate) struct Packet {
    pub bytes: Vec<u8>,
    /// The open values in it, for each of which unpacking makes a variable.
    pub variables: Vec<Value>,
    pub constructors: FxHashSet<ConId>,
}

enum Body {
    Fields(Object),
    Content(Value),
}

struct Packer<'a> {
    vm: &'a Store,
    purpose: Purpose,
    packet: Packet,
    numbers: FxHashMap<Value, usize>,
    bodies: VecDeque<Body>,
    shapes: FxHashMap<u32, usize>,
    reach: Reach,
}

/// At top level only.
pub(crate) fn pack(vm: &Store, value: Value, purpose: Purpose) -> Packet {
    let mut packer = Packer {
        vm,
        purpose,
        packet: Packet::default(),
        numbers: FxHashMap::default(),
        bodies: VecDeque::new(),
        shapes: FxHashMap::default(),
        reach: Reach::default(),
    };
    packer.whole(value);
    while let Some(global) = packer.reach.unread_globals.pop() {
        packer.number(global as usize);
        packer.whole(vm.global(global));
    }
    packer.packet
}

impl Packer<'_> {
    fn number(&mut self, number: impl Wire) {
        number.write(&mut self.packet.bytes);
    }

    fn tagged(&mut self, tag: u8, number: impl Wire) {
        self.packet.bytes.push(tag);
        self.number(number);
    }

    fn whole(&mut self, value: Value) {
        self.field(value);
        while let Some(body) = self.bodies.pop_front() {
            match body {
                Body::Content(content) => self.field(content),
                Body::Fields(object) => object
                    .fields()
                    .skip(usize::from(object.kind() == Kind::Closure))
                    .for_each(|field| self.field(field)),
            }
        }
    }

    fn field(&mut self, value: Value) {
        let value = self.vm.deref(value);
        if self.purpose == Purpose::Saving {
            self.packet.constructors.extend(value.constructor());
        }
        if let Some(number) = value.as_small() {
            return self.tagged(tag::INTEGER, number);
        } else if !value.is_pointer() && value.as_local().is_none() {
            return self.tagged(tag::ATOM, value.0);
        } else if let Some(closure) = value.as_kind(Kind::Closure).filter(|closure| closure.len() == 1) {
            self.reach(closure.tag());
            return self.tagged(tag::FUNCTION, closure.tag() as usize);
        } else if let Some(&number) = self.numbers.get(&value) {
            return self.tagged(tag::SEEN, number);
        } else if value.is_open() {
            self.packet.bytes.push(tag::VARIABLE);
            self.packet.variables.push(value);
        } else if let Some(local) = value.as_local() {
            let content = self.vm.local_cell(local);
            match local.table {
                Table::Ref => self.reference(0, content),
                _ => self.object(content.object()),
            }
        } else if KINDS.contains(&value.object().kind()) {
            self.object(value.object());
        } else {
            // A space stays with its worker. This is no error until the copy is used.
            return self.tagged(tag::ATOM, Value::UNIT.0);
        }
        self.numbers.insert(value, self.numbers.len());
    }

    fn header(&mut self, kind: Kind, tag: usize, len: usize) {
        self.tagged(tag::OBJECT, KINDS.iter().position(|&known| known == kind).unwrap_or_default());
        self.number(tag);
        self.number(len);
    }

    fn copy_flags(&self, original: u32) -> usize {
        (if self.purpose == Purpose::Job { flags::FOREIGN } else { original & flags::FOREIGN }) as usize
    }

    fn reference(&mut self, flags: u32, content: Value) {
        self.header(Kind::Ref, self.copy_flags(flags), 2);
        self.bodies.push_back(Body::Content(content));
    }

    fn object(&mut self, object: Object) {
        match object.kind() {
            Kind::Ref => return self.reference(object.tag(), object.get(0)),
            Kind::Array => self.header(Kind::Array, self.copy_flags(object.tag()), object.len()),
            Kind::Record => self.record(object),
            kind => self.header(kind, object.tag() as usize, object.len()),
        }
        if object.kind() == Kind::Closure {
            self.reach(object.tag());
        }
        if object.holds_values() {
            self.bodies.push_back(Body::Fields(object));
        } else {
            self.packet
                .bytes
                .extend(self.vm.heap.raw_words(object).iter().flat_map(|word| word.to_le_bytes()));
        }
    }

    /// Machines number shapes differently, so the first record of each brings its labels.
    fn record(&mut self, record: Object) {
        let known = self.shapes.len();
        let number = *self.shapes.entry(record.tag()).or_insert(known);
        self.header(Kind::Record, number, record.len());
        if number == known {
            let labels = self.vm.program.shapes.labels(record.tag());
            labels.iter().for_each(|label| write_slice(label.as_bytes(), &mut self.packet.bytes));
        }
    }

    fn reach(&mut self, function: FunctionId) {
        if self.purpose == Purpose::Job {
            self.reach.add(self.vm, function);
        }
    }
}

/// The globals that some functions can read, themselves or through the functions that they name.
#[derive(Default)]
pub(super) struct Reach {
    functions: FxHashSet<FunctionId>,
    globals: FxHashSet<GlobalId>,
    pub unread_globals: Vec<GlobalId>,
}

impl Reach {
    pub fn add(&mut self, vm: &Store, function: FunctionId) {
        if self.functions.contains(&function) {
            return;
        }
        let mut named = vec![function];
        while let Some(function) = named.pop() {
            if !self.functions.insert(function) {
                continue;
            }
            for instr in &vm.program.function(function).function().code {
                match instr {
                    Instr::GetGlobal { global, .. }
                        if vm.is_defined(*global) && self.globals.insert(*global) =>
                    {
                        self.unread_globals.push(*global)
                    }
                    Instr::Closure { function, .. }
                    | Instr::Call { callee: Callee::Known(function, _), .. }
                    | Instr::TailCall { callee: Callee::Known(function, _), .. } => named.push(*function),
                    Instr::Const { value, .. } => functions_in(value, &mut named),
                    _ => {}
                }
            }
        }
    }
}

fn functions_in(constant: &Constant, found: &mut Vec<FunctionId>) {
    let mut unseen = vec![constant];
    while let Some(constant) = unseen.pop() {
        match constant {
            Constant::Function(function) => found.push(*function),
            Constant::Con(_, items) | Constant::Tuple(items) | Constant::List(items) => unseen.extend(items),
            _ => {}
        }
    }
}
