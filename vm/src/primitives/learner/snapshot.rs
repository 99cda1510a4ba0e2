//! What a solver needs of a space: its values, the work that spaces have done, and a result of its own variables.

use super::super::spaces::{misuse, stable};
use crate::heap::Kind;
use crate::machine::Machine;
use crate::outcome::{Outcome, Stop};
use crate::term::Sort;
use crate::value::Value;
use dml_fd::Var;
use rustc_hash::FxHashMap;

/// The least value of each of a space's variables, by number.
pub(super) fn values(vm: &mut Machine, args: &[Value]) -> Outcome {
    let Some((id, _)) = stable(vm, args[0])? else { return misuse(vm, "the space has failed") };
    let domains = &vm.spaces[id].domains;
    let numbers: Vec<i64> = (0..domains.var_count() as u32).map(|var| domains.min(Var(var))).collect();
    let values: Vec<Value> = numbers.into_iter().map(|number| vm.new_int(number)).collect();
    Ok(vm.new_vector(&values))
}

pub(super) fn work(_: &mut Machine, _: &[Value]) -> Outcome {
    Ok(Value::count(dml_fd::effort() as usize))
}

pub(super) fn adopt_outer(vm: &mut Machine, _: &[Value]) -> Outcome {
    vm.spaces.here_mut().adopts_outer = vm.spaces.depth() > 0;
    Ok(Value::UNIT)
}

/// A copy of a tree in which each term, and each integer variable of an ancestor, is a variable of this space.
pub(super) fn own(vm: &mut Machine, args: &[Value]) -> Outcome {
    let mut copies = FxHashMap::default();
    let mut unfilled = Vec::new();
    let root = own_part(vm, args[0], &mut copies, &mut unfilled)?;
    while let Some(copy) = unfilled.pop() {
        let copy = copy.object();
        for index in 0..copy.len() {
            copy.init(index, own_part(vm, copy.get(index), &mut copies, &mut unfilled)?);
        }
    }
    Ok(root)
}

fn own_part(
    vm: &mut Machine,
    part: Value,
    copies: &mut FxHashMap<Value, Value>,
    unfilled: &mut Vec<Value>,
) -> Outcome {
    let part = vm.deref(part);
    if part.as_integer_variable().is_some() {
        return vm.own(part);
    }
    let Some(object) = part.as_object() else { return Ok(part) };
    let is_term = object.kind() == Kind::Term;
    if is_term && vm.sort(part) != Sort::Tree {
        // A term that no solver takes yet stays a term, of numbers once the space is solved.
        return vm
            .settle(object)
            .or_else(|stop| if matches!(stop, Stop::Wait(_)) { Ok(part) } else { Err(stop) });
    } else if !is_term && !object.kind().is_tree() || object.len() == 0 {
        return Ok(part);
    }
    Ok(*copies.entry(part).or_insert_with(|| {
        let copy = vm.heap.duplicate(object);
        if is_term {
            vm.renew_identity(copy);
        }
        unfilled.push(copy.value());
        copy.value()
    }))
}
