//! What lets a later run recognise a program, a script and a constructor.

use super::pack::Reach;
use super::unpack::{Renamed, Renaming};
use crate::code::Program;
use crate::heap::Kind;
use crate::store::Store;
use crate::value::{Table, Value};
use dml_compiler::bytecode::{BUILTIN_CONSTRUCTORS, ConId, Outline, Source, Unit};
use dml_team::checkpoint::first_format::{self, Numbering};
use dml_team::checkpoint::{Constructor, Content, Record, Register};
use dml_team::wire::digest;
use rustc_hash::{FxHashMap, FxHashSet};

/// The same for two machines that have loaded the same code.
pub(crate) fn build_digest(program: &Program) -> u64 {
    let functions = program.units.iter().flat_map(|unit| &unit.functions);
    let lengths: Vec<u8> =
        functions.flat_map(|function| (function.code.len() as u32).to_le_bytes()).collect();
    let texts = program.sources.iter().map(|source| source.text.as_bytes());
    digest(texts.chain([&lengths[..], env!("CARGO_PKG_VERSION").as_bytes()]))
}

pub(crate) fn sources_digest(program: &Program) -> u64 {
    digest(program.sources.iter().filter(|source| !source.is_library).map(|source| source.text.as_bytes()))
}

fn library_file<'a>(program: &'a Program, unit: &Unit) -> Option<&'a Source> {
    let span = program.function(unit.main).function().span;
    program.sources.get(span.source as usize).filter(|source| source.is_library)
}

/// The lasting name of each constructor, by its number.
pub(crate) fn constructor_names(program: &Program) -> Vec<Constructor> {
    let mut homes = vec![Constructor::USERS; program.constructors.len()];
    homes[..BUILTIN_CONSTRUCTORS.len()].fill(Constructor::BUILT_IN);
    for unit in &program.units {
        let Some(file) = library_file(program, unit) else { continue };
        for entry in &unit.outline {
            if let Outline::Declares(constructor) = entry {
                homes[*constructor as usize] = &file.name;
            }
        }
    }
    let mut register = Register::default();
    for (constructor, home) in program.constructors.iter().zip(homes) {
        register.declare(home, &constructor.name, constructor.fields.into());
    }
    register.constructors
}

/// The constructors that this program had when checkpoints were of format 1, by their numbers then.
pub(crate) fn first_numbering(program: &Program) -> Vec<Constructor> {
    let mut numbering = Numbering::default();
    let users = program.units.iter().filter(|unit| library_file(program, unit).is_none());
    for entry in users.flat_map(|unit| &unit.outline) {
        match entry {
            Outline::Names(name) => numbering.name(name),
            Outline::Declares(constructor) => {
                let constructor = &program.constructors[*constructor as usize];
                numbering.declare(&constructor.name, constructor.fields.into());
            }
        }
    }
    numbering.finish()
}

/// It leaves out the record's constructors that this program does not have.
pub(crate) fn renaming(program: &Program, record: &Record) -> Renaming {
    let names = constructor_names(program);
    let numbers: FxHashMap<&Constructor, usize> = names.iter().zip(0..).collect();
    // One that has moved to another file of the library is known by its name, if no other has that.
    let moved = |old: &Constructor| {
        let is_alike = |new: &Constructor| {
            (&new.name, new.fields) == (&old.name, old.fields)
                && ![&new.home, &old.home].iter().any(|home| *home == Constructor::USERS)
        };
        let mut alike = (0..names.len()).filter(|&number| is_alike(&names[number]));
        alike.next().filter(|_| alike.next().is_none())
    };
    let rename = |old: &Constructor| {
        if matches!(record.content, Content::Ledger(_)) && first_format::is_of_a_task(old) {
            return Some(Renamed::Tuple);
        }
        let number = numbers.get(old).copied().or_else(|| moved(old))?;
        Some(Renamed::Constructor(number as ConId))
    };
    record.constructors.iter().filter_map(|(number, old)| Some((*number as ConId, rename(old)?))).collect()
}

/// Whether a copy of the value is as good as the value: it has no function, reference or variable.
pub(crate) fn is_plain(vm: &Store, value: Value) -> bool {
    let (mut unseen, mut seen) = (vec![value], FxHashSet::default());
    while let Some(value) = unseen.pop() {
        let value = vm.deref(value);
        if value.is_open() || value.as_local().is_some() {
            return false;
        }
        match value.as_object().filter(|object| object.holds_values()) {
            Some(object) if !object.kind().is_tree() => return false,
            Some(object) if seen.insert(value) => unseen.extend(object.fields()),
            _ => {}
        }
    }
    true
}

/// A digest of all that the value can reach. Unlike a packet it does not show which parts are shared, which
/// differs between a solution that was found and one that was read back.
pub(crate) fn reach_digest(vm: &Store, value: Value) -> u64 {
    let mut digester = Digester { vm, reach: Reach::default(), digests: FxHashMap::default() };
    let mut digests = vec![digester.whole(value)];
    while let Some(global) = digester.reach.unread_globals.pop() {
        digests.push(digester.whole(vm.global(global)));
    }
    of_numbers(digests)
}

fn of_numbers(numbers: impl IntoIterator<Item = u64>) -> u64 {
    let bytes: Vec<u8> = numbers.into_iter().flat_map(u64::to_le_bytes).collect();
    digest([&bytes[..]])
}

struct Digester<'a> {
    vm: &'a Store,
    reach: Reach,
    /// For a value whose parts are still being visited, just that of its label.
    digests: FxHashMap<Value, u64>,
}

impl Digester<'_> {
    fn whole(&mut self, root: Value) -> u64 {
        let root = self.vm.deref(root);
        let mut work = vec![(root, false)];
        while let Some((value, has_parts_done)) = work.pop() {
            if has_parts_done {
                let parts = self.parts(value).into_iter().map(|part| self.known(part));
                let whole = of_numbers(parts.chain([self.known(value)]));
                self.digests.insert(value, whole);
            } else if !is_immediate(value) && !self.digests.contains_key(&value) {
                let label = self.label(value);
                self.digests.insert(value, label);
                work.push((value, true));
                work.extend(self.parts(value).into_iter().map(|part| (part, false)));
            }
        }
        self.known(root)
    }

    fn known(&self, value: Value) -> u64 {
        if is_immediate(value) { value.0 } else { self.digests[&value] }
    }

    fn label(&mut self, value: Value) -> u64 {
        if let Some((domains, var)) = self.vm.domain_of(value) {
            return of_numbers(domains.ranges(var).flat_map(|(low, high)| [low as u64, high as u64]));
        }
        let Some(object) = value.as_object().filter(|_| !value.is_open()) else { return 0 };
        let kind = object.kind() as u64;
        match object.kind() {
            Kind::Record => digest(self.vm.program.shapes.labels(object.tag()).iter().map(String::as_bytes)),
            Kind::Ref | Kind::Array | Kind::Space | Kind::Exception => kind,
            Kind::Closure => {
                self.reach.add(self.vm, object.tag());
                object.header()
            }
            _ if object.holds_values() => object.header(),
            _ => of_numbers(object.fields().map(|word| word.0).chain([object.header()])),
        }
    }

    fn parts(&self, value: Value) -> Vec<Value> {
        let parts = match (value.as_local(), value.as_object()) {
            (Some(local), _) if matches!(local.table, Table::Ref | Table::Array) => {
                vec![self.vm.local_cell(local)]
            }
            (_, Some(object)) => match object.kind() {
                Kind::Ref => vec![object.get(0)],
                // These start with an address and a serial number, which differ from run to run.
                Kind::Closure | Kind::Exception => object.fields().skip(1).collect(),
                kind if kind.is_tree() || kind == Kind::Array => object.fields().collect(),
                _ => Vec::new(),
            },
            _ => Vec::new(),
        };
        parts.into_iter().map(|part| self.vm.deref(part)).collect()
    }
}

fn is_immediate(value: Value) -> bool {
    !value.is_pointer() && value.as_local().is_none()
}
