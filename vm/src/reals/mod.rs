//! Real variables: the bridge to the current space's `dml_linear::Store`.
//!
//! A real variable is a `Table::Real` local. Once it is fixed, `Machine::set_alias` gives it its value.

use crate::heap::Object;
use crate::machine::Machine;
use crate::primitive::{Outcome, Primitive};
use crate::spaces::SpaceId;
use crate::value::Value;

pub(crate) const PRIMITIVES: &[Primitive] = &[];

/// A space's real solver. It is cloned at every search node, so an empty one must cost nothing.
#[derive(Clone, Default)]
pub(crate) struct Store {}

pub(crate) struct Mark;

impl Store {
    pub fn bytes(&self) -> usize {
        0
    }

    pub fn mark(&mut self) -> Mark {
        Mark
    }

    pub fn undo(&mut self, _: Mark) {}

    pub fn release(&mut self, _: Mark) {}
}

/// Makes a fresh logic variable a real one.
pub(crate) fn make_real(_: &mut Machine, _: Value) -> Outcome<()> {
    Ok(())
}

/// Makes a Boolean term true. After `Stop::Wait`, a pending thread offers it again.
pub(crate) fn post(vm: &mut Machine, term: Object) -> Outcome<()> {
    settle(vm, term).map(drop)
}

/// A variable or value that stands for the term, or `Stop::Wait`.
pub(crate) fn settle(vm: &mut Machine, _: Object) -> Outcome {
    Err(vm.type_error("a constraint on integers", Value::UNIT))
}

/// One side is a real variable, and neither is a logic variable or a term.
pub(crate) fn unify(_: &mut Machine, _: Value, _: Value) -> Outcome<()> {
    Err(crate::Stop::Fail)
}

/// Adds a child's variables and constraints to the current space, and gives each variable's new number.
pub(crate) fn absorb(_: &mut Machine, _: SpaceId) -> Outcome<Vec<u32>> {
    Ok(Vec::new())
}
