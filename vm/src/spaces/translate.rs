//! Bringing values out of a child space into the current one.
//!
//! The child's variables and references are indices into its tables, so each gets a new home, and
//! the objects that lead to one are copied. All other objects keep their identity.

use super::SpaceTree;
use super::numbers::Numbers;
use crate::heap::Kind;
use crate::space::SpaceId;
use crate::value::{Local, Table, Value};
use dml_fd::{IntSet, Var};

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
    /// The objects that the roots reach, and the entries of the child's tables.
    reached: Numbers,
    /// What each of those becomes.
    images: Vec<Value>,
}

/// For each value reached, the objects that hold it, as a chain through `edges`.
#[derive(Default)]
struct Holders {
    /// One more than the index of the chain's first edge, or 0.
    first: Vec<u32>,
    /// A holder's number, and the rest of the chain.
    edges: Vec<(u32, u32)>,
    /// The objects that hold an entry of the child's tables.
    affected: Vec<u32>,
}

impl Translation {
    /// `value` is one of the roots that this was made for.
    pub fn of(&self, vm: &SpaceTree, value: Value) -> Value {
        let value = self.resolve(vm, value);
        match value.as_local() {
            Some(local) if local.depth > self.depth => Local { depth: local.depth - 1, ..local }.value(),
            Some(local) if local.table == Table::Boolean && local.depth == self.depth => {
                self.of(vm, Local { table: Table::Integer, ..local }.value()).to_boolean()
            }
            _ => self.image(value),
        }
    }

    fn image(&self, value: Value) -> Value {
        let may_move = value.is_pointer() || value.as_local().is_some();
        may_move.then(|| self.reached.of(value)).flatten().map_or(value, |number| self.images[number])
    }

    /// Follows the child's own bindings.
    fn resolve(&self, vm: &SpaceTree, mut value: Value) -> Value {
        while let Some(local) = value.as_local().filter(|local| value.is_open() && local.depth == self.depth)
        {
            match vm.spaces[self.child].binding(local) {
                Some(bound) => value = bound,
                None => break,
            }
        }
        value
    }

    fn survey(&mut self, vm: &SpaceTree, roots: &[Value]) -> Holders {
        let (child, mut holders) = (&vm.spaces[self.child], Holders::default());
        let mut work: Vec<(Value, Option<u32>)> = roots.iter().rev().map(|&root| (root, None)).collect();
        while let Some((value, holder)) = work.pop() {
            if value.as_local().is_some_and(|local| local.depth >= self.depth) {
                holders.affected.extend(holder);
                let value = self.resolve(vm, value);
                let Some(local) = value.as_integer_variable().or(value.as_local()) else {
                    work.push((value, None));
                    continue;
                };
                if local.depth == self.depth && self.reached.add(local.value()).1 && has_cells(local) {
                    work.extend([1, 0].map(|slot| (child.cells.get(local.index + slot), None)));
                }
            } else if let Some(object) =
                value.as_object().filter(|&object| !vm.heap.is_before(object, child.horizon))
                && object.holds_values()
                && object.len() > 0
                && !matches!(object.kind(), Kind::Variable | Kind::Ref | Kind::Array | Kind::Space)
            {
                let (number, is_new) = self.reached.add(value);
                if is_new {
                    let fields = object.fields().rev().filter(|field| !field.is_small());
                    work.extend(fields.map(|field| (field, Some(number as u32))));
                }
                holder.into_iter().for_each(|holder| holders.add(number, holder));
            }
        }
        holders
    }
}

fn has_cells(local: Local) -> bool {
    matches!(local.table, Table::Variable | Table::Ref | Table::Array)
}

impl Holders {
    fn add(&mut self, held: usize, holder: u32) {
        self.first.resize(self.first.len().max(held + 1), 0);
        self.edges.push((holder, self.first[held]));
        self.first[held] =
            u32::try_from(self.edges.len()).unwrap_or_else(|_| crate::ration::exit_out_of_memory());
    }

    /// For each of the values reached, whether it is an object that leads to the child's tables.
    fn must_copy(mut self, count: usize) -> Vec<bool> {
        let mut marks = vec![false; count];
        while let Some(number) = self.affected.pop() {
            if !std::mem::replace(&mut marks[number as usize], true) {
                let mut chain = self.first.get(number as usize).copied().unwrap_or(0);
                while chain > 0 {
                    let holder;
                    (holder, chain) = self.edges[chain as usize - 1];
                    self.affected.push(holder);
                }
            }
        }
        marks
    }
}

impl SpaceTree {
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
        let mut translation =
            Translation { child, depth, absorbed, reached: Numbers::default(), images: Vec::new() };
        let must_copy = translation.survey(self, roots).must_copy(translation.reached.values.len());
        let image = |(&value, must_copy): (&Value, bool)| match value.as_local() {
            Some(local) => self.new_home(&translation, local),
            None if must_copy => self.heap.duplicate(value.object()).value(),
            None => value,
        };
        translation.images = translation.reached.values.iter().zip(must_copy).map(image).collect();
        for (&original, &image) in translation.reached.values.iter().zip(&translation.images) {
            if let Some(local) = original.as_local() {
                self.furnish(&translation, local, image, merging);
            } else if image != original {
                let copy = image.object();
                original
                    .object()
                    .fields()
                    .enumerate()
                    .for_each(|(index, field)| copy.init(index, translation.of(self, field)));
                if copy.kind() == Kind::Term {
                    self.renew_identity(copy);
                }
            }
        }
        translation
    }

    fn new_home(&mut self, translation: &Translation, local: Local) -> Value {
        let (child, depth) = (&self.spaces[translation.child], self.spaces.depth());
        let var = Var(local.index);
        match local.table {
            Table::Variable => self.new_variable(),
            Table::Ref => self.new_ref(Value::UNIT),
            Table::Array => {
                let len = child.cells.get(local.index).object().len();
                self.new_array_from(std::iter::repeat_n(Value::UNIT, len))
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

    fn furnish(&mut self, translation: &Translation, local: Local, home: Value, merging: bool) {
        let old = |vm: &SpaceTree, slot| vm.spaces[translation.child].cells.get(local.index + slot);
        if local.table == Table::Array {
            let (items, storage) = (old(self, 0).object().fields(), self.sequence_object(home));
            for (storage, (index, item)) in storage.into_iter().cycle().zip(items.enumerate()) {
                storage.init(index, translation.of(self, item));
            }
        } else if matches!(local.table, Table::Variable | Table::Ref) {
            for index in 0..1 + u32::from(merging) {
                // References are laid out as variables are.
                let (slot, content) =
                    (self.variable_slot(home, index), translation.of(self, old(self, index)));
                self.set_slot(slot, content);
            }
        }
    }
}
