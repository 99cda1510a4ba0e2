//! What engines tell the current space about learning.

use crate::machine::Machine;
use crate::outcome::Outcome;
use crate::primitives::spaces::RELATIONS;
use crate::value::Value;
use dml_fd::nogoods::Step;
use dml_fd::{Decision, Var};

pub(super) fn stop(vm: &mut Machine, _: &[Value]) -> Outcome {
    vm.spaces.here_mut().domains.set_learning(false);
    Ok(Value::UNIT)
}

/// A list of `(forced, variable's number, relation's number, value)`. It counts as far as the first variable
/// that was made below this space.
pub(super) fn nogoods(vm: &mut Machine, args: &[Value]) -> Outcome {
    let mut path = Vec::new();
    for step in vm.list(args[0])? {
        let [forced, number, relation, value] = vm.tuple(step)?;
        let (number, relation) =
            (vm.index(number, usize::MAX)?, RELATIONS[vm.index(relation, RELATIONS.len())?]);
        if number >= vm.spaces.here().domains.var_count() {
            break;
        }
        let decision = Decision { var: Var(number as u32), relation, value: vm.int(value)? };
        path.push(if vm.bool(forced)? { Step::Forced(decision) } else { Step::Assumed(decision) });
    }
    vm.with_domains(|store| {
        store.post_nogoods(path);
        Ok(Value::UNIT)
    })
}
