//! Reading the store of the current space. Nothing here binds a variable or wakes a thread.

mod entail;
mod features;
mod hash;
mod places;
mod show;
mod terms;
mod values;
mod variables;

pub(crate) use entail::Verdict;
pub(crate) use features::Features;
pub(crate) use hash::as_tree;
pub(crate) use show::ranges;
pub use values::View;
pub(crate) use variables::{RAISED, REAL_RANK};

use crate::layer::rests_on;
use crate::memory::Memory;
use crate::processor::Processor;
use crate::space::{Slot, Space, Spaces};
use crate::value::{Local, Table, Value};
use dml_fd::{IntSet, Var};

pub struct Reader {
    pub(crate) processor: Processor,
    pub(crate) spaces: Spaces,
}
rests_on!(Reader, processor: Processor);

impl Reader {
    pub(crate) fn new(processor: Processor) -> Reader {
        Reader { processor, spaces: Spaces::new() }
    }

    /// The current space, and the memory beside it.
    #[inline]
    pub(crate) fn here_and_memory(&mut self) -> (&mut Space, &mut Memory) {
        (self.spaces.here_mut(), &mut self.processor.memory)
    }

    #[inline]
    pub(crate) fn local_cell(&self, local: Local) -> Value {
        self.spaces.at_depth(local.depth).cells.get(local.index)
    }

    #[inline]
    pub(crate) fn slot(&self, slot: Slot) -> Value {
        match slot {
            Slot::Field(object, index) => object.get(index),
            Slot::Cell(space, index) => self.spaces[space].cells.get(index),
        }
    }

    /// The current space's solver.
    pub(crate) fn domains(&self) -> &dml_fd::Store {
        &self.spaces.here().domains
    }

    /// The solver and the number of an integer or Boolean variable that has been followed.
    #[inline]
    pub(crate) fn domain_of(&self, variable: Value) -> Option<(&dml_fd::Store, Var)> {
        let local = variable.as_integer_variable()?;
        Some((&self.spaces.at_depth(local.depth).domains, Var(local.index)))
    }

    pub(crate) fn domain_as_set(&self, variable: Value) -> Option<IntSet> {
        self.domain_of(variable).map(|(domains, var)| IntSet::from_ranges(domains.ranges(var)))
    }

    /// A variable of the current space's solver, as an integer.
    pub(crate) fn fd_value(&self, var: Var) -> Value {
        Value::local(Table::Integer, self.spaces.depth(), var.0)
    }

    /// A variable over 0 and 1 of the current space's solver, as a Boolean.
    pub(crate) fn fd_truth(&self, var: Var) -> Value {
        self.fd_value(var).to_boolean()
    }
}
