//! Bringing values out of a child space into the current one.
//!
//! The child's variables and references are indices into its tables, so each gets a new home, and
//! the objects that lead to one are copied. All other objects keep their identity.

use super::SpaceId;
use crate::heap::{Kind, Object};
use crate::machine::Machine;
use crate::value::{Local, Table, Value};
use dml_fd::{IntSet, Var};
use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

/// Keeps neighbouring addresses and indices in neighbouring buckets, since they are met together.
#[derive(Default)]
struct NeighbourHasher(u64);

impl Hasher for NeighbourHasher {
    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.0 = self.0.rotate_left(8) ^ u64::from(byte));
    }

    fn write_u64(&mut self, word: u64) {
        self.0 = word;
    }

    fn write_usize(&mut self, address: usize) {
        self.0 = address as u64;
    }

    fn finish(&self) -> u64 {
        const SCATTER: u64 = 0x9e37_79b9_7f4a_7c15;
        let position = if Value(self.0).is_pointer() { self.0 >> 3 } else { self.0.rotate_right(32) };
        let neighbourhood = (position >> 5).wrapping_mul(SCATTER) >> 24;
        // The table tells keys apart by the top bits.
        position.wrapping_mul(SCATTER) & 0x7f << 57 | (neighbourhood + (position & 31) / 2)
    }
}

type Map<K, V> = HashMap<K, V, BuildHasherDefault<NeighbourHasher>>;

/// The numbers in the current space of the child's solver variables. Without them, each open one
/// becomes a variable with the same domain and no constraints.
#[derive(Default)]
pub(super) struct Absorbed {
    pub integers: Vec<Var>,
    pub reals: Vec<u32>,
}

pub(super) struct Translation {
    child: SpaceId,
    depth: usize,
    absorbed: Absorbed,
    images: Map<Value, Value>,
}

/// The objects that the roots reach, and which of them lead to the child's tables.
#[derive(Default)]
struct Survey {
    numbers: Map<Object, usize>,
    objects: Vec<Object>,
    /// Pairs of an object's number and that of an object that holds it.
    edges: Vec<(usize, usize)>,
    affected: Vec<usize>,
    locals: Vec<Local>,
}

impl Translation {
    /// `value` is one of the roots that this was made for.
    pub fn of(&self, vm: &Machine, value: Value) -> Value {
        let value = self.resolve(vm, value);
        match value.as_local() {
            Some(local) if local.depth > self.depth => Local { depth: local.depth - 1, ..local }.value(),
            Some(local) if local.table == Table::Boolean && local.depth == self.depth => {
                self.of(vm, Local { table: Table::Integer, ..local }.value()).to_boolean()
            }
            _ => self.images.get(&value).copied().unwrap_or(value),
        }
    }

    /// Follows the child's own bindings.
    fn resolve(&self, vm: &Machine, mut value: Value) -> Value {
        while let Some(local) = value.as_local().filter(|local| value.is_open() && local.depth == self.depth)
        {
            match vm.spaces[self.child].binding(local) {
                Some(bound) => value = bound,
                None => break,
            }
        }
        value
    }

    fn survey(&mut self, vm: &Machine, roots: &[Value]) -> Survey {
        let (child, mut survey) = (&vm.spaces[self.child], Survey::default());
        let mut work: Vec<(Value, Option<usize>)> = roots.iter().rev().map(|&root| (root, None)).collect();
        while let Some((value, holder)) = work.pop() {
            if value.as_local().is_some_and(|local| local.depth >= self.depth) {
                survey.affected.extend(holder);
                let value = self.resolve(vm, value);
                let Some(local) = value.as_integer_variable().or(value.as_local()) else {
                    work.push((value, None));
                    continue;
                };
                if local.depth == self.depth && self.images.insert(local.value(), Value::EMPTY).is_none() {
                    survey.locals.push(local);
                    if matches!(local.table, Table::Variable | Table::Ref | Table::Array) {
                        work.extend([1, 0].map(|slot| (child.cells.get(local.index + slot), None)));
                    }
                }
            } else if let Some(object) =
                value.as_object().filter(|&object| !vm.heap.is_before(object, child.horizon))
                && object.holds_values()
                && !matches!(object.kind(), Kind::Variable | Kind::Ref | Kind::Array | Kind::Space)
            {
                let number = *survey.numbers.entry(object).or_insert_with(|| {
                    let fields = object.fields().rev().filter(|field| !field.is_small());
                    work.extend(fields.map(|field| (field, Some(survey.objects.len()))));
                    survey.objects.push(object);
                    survey.objects.len() - 1
                });
                survey.edges.extend(holder.map(|holder| (number, holder)));
            }
        }
        survey
    }
}

impl Survey {
    fn objects_to_copy(&mut self) -> Vec<Object> {
        let (mut seen, mut found) = (vec![false; self.objects.len()], Vec::new());
        self.edges.sort_unstable();
        while let Some(number) = self.affected.pop() {
            if !std::mem::replace(&mut seen[number], true) {
                found.push(self.objects[number]);
                let from = &self.edges[self.edges.partition_point(|edge| edge.0 < number)..];
                self.affected.extend(from.iter().take_while(|edge| edge.0 == number).map(|edge| edge.1));
            }
        }
        found
    }
}

impl Machine {
    /// A value of a child as it stands, leaving the child's constraints and threads behind.
    pub(crate) fn export(&mut self, child: SpaceId, value: Value) -> Value {
        self.translate(child, &[value], None).of(self, value)
    }

    /// With `absorbed`, the threads that wait for the child's logic variables come along.
    pub(super) fn translate(
        &mut self,
        child: SpaceId,
        roots: &[Value],
        absorbed: Option<Absorbed>,
    ) -> Translation {
        let (depth, merging) = (self.spaces[child].depth, absorbed.is_some());
        let absorbed = absorbed.unwrap_or_default();
        let mut translation = Translation { child, depth, absorbed, images: Map::default() };
        let mut survey = translation.survey(self, roots);
        let copied = survey.objects_to_copy();
        for &object in &copied {
            translation.images.insert(object.value(), self.heap.duplicate(object).value());
        }
        for &local in &survey.locals {
            let home = self.new_home(&translation, local);
            translation.images.insert(local.value(), home);
        }
        for object in copied {
            let copy = translation.images[&object.value()].object();
            object
                .fields()
                .enumerate()
                .for_each(|(index, field)| copy.init(index, translation.of(self, field)));
            if copy.kind() == Kind::Term {
                self.renew_identity(copy);
            }
        }
        survey.locals.into_iter().for_each(|local| self.furnish(&translation, local, merging));
        translation
    }

    fn new_home(&mut self, translation: &Translation, local: Local) -> Value {
        let (child, depth) = (&self.spaces[translation.child], self.spaces.depth());
        let var = Var(local.index);
        match local.table {
            Table::Variable => self.new_variable(),
            Table::Ref => self.new_ref(Value::UNIT),
            Table::Array => {
                self.new_array_from(child.cells.get(local.index).object().fields().map(|_| Value::UNIT))
            }
            Table::Real => match translation.absorbed.reals.get(var.index()) {
                Some(&image) => Value::local(Table::Real, depth, image),
                None => self.new_variable(),
            },
            _ => match (child.domains.value(var), translation.absorbed.integers.get(var.index())) {
                (Some(number), _) => self.new_int(number),
                (_, Some(image)) => Value::local(Table::Integer, depth, image.0),
                _ => {
                    let domain = IntSet::from_ranges(child.domains.ranges(var));
                    self.new_integer_variable(&domain, false).unwrap_or(Value::small(0))
                }
            },
        }
    }

    fn furnish(&mut self, translation: &Translation, local: Local, merging: bool) {
        let home = translation.images[&local.value()];
        let old = |vm: &Machine, slot| vm.spaces[translation.child].cells.get(local.index + slot);
        if local.table == Table::Array {
            let (items, storage) = (old(self, 0).object().fields(), self.sequence_object(home));
            for (storage, (index, item)) in storage.into_iter().cycle().zip(items.enumerate()) {
                storage.init(index, translation.of(self, item));
            }
        } else if matches!(local.table, Table::Variable | Table::Ref) {
            for index in 0..1 + u32::from(merging) {
                // References are laid out as variables are.
                self.set_slot(self.variable_slot(home, index), translation.of(self, old(self, index)));
            }
        }
    }
}
