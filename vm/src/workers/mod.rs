//! Other cores.

use crate::collect::Visit;
use crate::fault::Fault;
use crate::machine::Machine;
use crate::primitive::Primitive;
use crate::value::Value;

pub(crate) const PRIMITIVES: &[Primitive] = &[];

#[derive(Default)]
pub(crate) struct Workers {}

impl Workers {
    pub fn visit(&mut self, _: Visit) {}
}

/// Called at top level after every full time slice, and every few hundred short turns.
pub(crate) fn poll(_: &mut Machine) -> Result<(), Fault> {
    Ok(())
}

/// Called when nothing can run. True if more may come, after waiting for it a while.
pub(crate) fn idle(_: &mut Machine) -> Result<bool, Fault> {
    Ok(false)
}

/// A variable with a `relay::WORKER` waiter has been bound or constrained.
pub(crate) fn forward(_: &mut Machine, _: Value) {}
