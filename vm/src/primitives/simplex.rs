//! The primitives behind `Simplex`.
//!
//! Each solver is kept in an otherwise empty child space. It is thereby freed with its handle, and
//! copied whenever the space that owns it is cloned or saved for backtracking.

use super::linear::RELATIONS;
use crate::heap::Kind;
use crate::machine::{Machine, Primitive};
use crate::outcome::{Outcome, raise};
use crate::store::reals::stop_for;
use crate::value::Value;
use dml_compiler::bytecode::con;
use dml_linear::{Constraint, Error, Form, Handle, Solver, Strength, Var};

pub(crate) const PRIMITIVES: &[Primitive] = &[
    Primitive::store("Simplex.variable", 2, |vm, args| {
        let value = number(vm, args[1])?;
        with_solver(vm, args[0], |solver| solver.new_var(value)).map(|var| Value::count(var.0 as usize))
    }),
    Primitive::store("Simplex.integer", 2, |vm, args| {
        let value = number(vm, args[1])?;
        with_solver(vm, args[0], |solver| solver.new_integer(value)).map(|var| Value::count(var.0 as usize))
    }),
    Primitive::store("Simplex.removeVariable", 2, |vm, args| {
        let var = Var(index(vm, args[1])?);
        with_solver(vm, args[0], |solver| solver.remove_var(var)).and(Ok(Value::UNIT))
    }),
    Primitive::store("Simplex.add", 6, add),
    Primitive::store("Simplex.stay", 4, |vm, args| {
        let (var, strength) = (Var(index(vm, args[1])?), strength(vm, args[2], args[3])?);
        let stay = |solver: &mut Solver| solver.add_stay(var, strength.ok_or(Error::Unsupported)?);
        with_solver(vm, args[0], stay).map(|handle| Value::count(handle.0 as usize))
    }),
    Primitive::store("Simplex.remove", 2, |vm, args| {
        let handle = Handle(index(vm, args[1])?);
        with_solver(vm, args[0], |solver| solver.remove(handle)).and(Ok(Value::UNIT))
    }),
    Primitive::store("Simplex.rest", 3, |vm, args| {
        let (var, value) = (Var(index(vm, args[1])?), number(vm, args[2])?);
        with_solver(vm, args[0], |solver| solver.rest(var, value)).and(Ok(Value::UNIT))
    }),
    Primitive::store("Simplex.solve", 2, solve),
];

fn with_solver<T>(
    vm: &mut Machine,
    holder: Value,
    action: impl FnOnce(&mut Solver) -> Result<T, Error>,
) -> Outcome<T> {
    let handle = vm.object(holder, Kind::Space, "a solver")?;
    let Some(id) = vm.own_version(handle).filter(|&id| vm.spaces[id].parent == vm.spaces.current) else {
        return raise(con::SITUATED);
    };
    action(vm.spaces[id].reals.solver.get_or_insert_default()).map_err(|error| stop_for(vm, error))
}

fn index(vm: &mut Machine, value: Value) -> Outcome<u32> {
    vm.index(value, u32::MAX as usize).map(|index| index as u32)
}

/// An integer is accepted where a real is meant.
fn number(vm: &mut Machine, value: Value) -> Outcome<f64> {
    vm.deref(value).as_small().map_or_else(|| vm.real(value), |small| Ok(small as f64))
}

/// Level 0 is required.
fn strength(vm: &mut Machine, level: Value, weight: Value) -> Outcome<Option<Strength>> {
    let (level, weight) = (index(vm, level)?, number(vm, weight)?);
    Ok((level > 0).then_some(Strength { level, weight }))
}

fn add(vm: &mut Machine, args: &[Value]) -> Outcome {
    let mut form = Form::new([], number(vm, args[2])?);
    for term in vm.list(args[1])? {
        let [factor, var] = vm.tuple(term)?;
        form.terms.push((Var(index(vm, var)?), number(vm, factor)?));
    }
    let constraint = Constraint::new(form, RELATIONS[vm.index(args[3], RELATIONS.len())?]);
    let strength = strength(vm, args[4], args[5])?;
    with_solver(vm, args[0], |solver| solver.add(&constraint, strength))
        .map(|handle| Value::count(handle.0 as usize))
}

/// `(true, the variables that moved and their values)` or `(false, the constraints in conflict)`,
/// which are none if the search for whole numbers gave up.
fn solve(vm: &mut Machine, args: &[Value]) -> Outcome {
    let mut edits = Vec::new();
    for edit in vm.list(args[1])? {
        let [var, value] = vm.tuple(edit)?;
        edits.push((Var(index(vm, var)?), number(vm, value)?));
    }
    let outcome = with_solver(vm, args[0], |solver| match solver.solve(&edits) {
        Ok(moved) => Ok(Ok(moved.to_vec())),
        Err(Error::Infeasible) => Ok(Err(solver.conflict().to_vec())),
        Err(Error::TooLarge) => Ok(Err(Vec::new())),
        Err(error) => Err(error),
    })?;
    let mut pair = |&(var, value): &(Var, f64)| {
        let fields = [Value::count(var.0 as usize), vm.new_real(value)];
        vm.new_tuple(&fields)
    };
    let items: Vec<Value> = match &outcome {
        Ok(moved) => moved.iter().map(&mut pair).collect(),
        Err(conflict) => conflict.iter().map(|handle| Value::count(handle.0 as usize)).collect(),
    };
    let list = vm.new_list(&items);
    Ok(vm.new_tuple(&[Value::bool(outcome.is_ok()), list]))
}
