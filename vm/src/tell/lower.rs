//! Terms as expressions of the finite-domain solver.

use crate::machine::Machine;
use crate::primitive::Outcome;
use crate::value::Value;

#[derive(Default)]
pub(crate) struct Lowering {}

impl Machine {
    pub(super) fn post_to_domains(&mut self, truth: Value) -> Outcome<()> {
        self.domain_variable_for(truth).map(drop)
    }

    pub(super) fn domain_variable_for(&mut self, _: Value) -> Outcome<dml_fd::Var> {
        Err(self.exception(crate::con::FAIL, "the solver does not take expressions yet"))
    }
}
