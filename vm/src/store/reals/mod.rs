//! Real variables: the bridge to the current space's `dml_linear::Store`.
//!
//! A real variable is a `Table::Real` local. Once it is fixed, `Store::set_alias` gives it its value.

pub(crate) mod graph;
pub(crate) mod linearise;
pub(crate) mod pending;
pub(crate) mod summary;

use super::Store;
use crate::heap::Object;
use crate::outcome::{Outcome, Stop};
use crate::space::SpaceId;
use crate::term::{Op, Sort};
use crate::value::{Table, Value};
use dml_compiler::bytecode::con;
use dml_linear::{Constraint, Error, Form, Relation, Var};
use graph::{Graph, Known};
use linearise::{Problem, Refusal};

pub(crate) fn store(vm: &mut Store) -> &mut dml_linear::Store {
    &mut vm.spaces.here_mut().reals.store
}

pub(crate) fn value_of(vm: &Store, var: Var) -> Value {
    Value::local(Table::Real, vm.spaces.depth(), var.0)
}

pub(crate) fn new_variable(vm: &mut Store) -> Value {
    let var = store(vm).new_var();
    value_of(vm, var)
}

pub(crate) fn stop_for(vm: &mut Store, error: Error) -> Stop {
    match error {
        Error::Infeasible | Error::Unattained(_) => Stop::Fail,
        _ => vm.exception(con::FAIL, &error.to_string()),
    }
}

/// Gives their values to the variables that have become fixed, which wakes what waits for them.
pub(crate) fn publish(vm: &mut Store) {
    for var in store(vm).take_fixed() {
        if let Some(number) = store(vm).value(var) {
            let number = vm.new_real(number);
            vm.set_alias(value_of(vm, var), number);
        }
    }
}

/// Posts a problem's constraints and then runs `more`. If either is refused, nothing is left of both.
pub(crate) fn apply<T>(
    vm: &mut Store,
    problem: &Problem,
    more: impl FnOnce(&mut dml_linear::Store) -> Result<T, Error>,
) -> Result<T, Error> {
    let store = store(vm);
    let mark = store.mark();
    (store.len()..problem.next_variable as usize).for_each(|_| _ = store.new_var());
    let result = store.post_all(&problem.constraints).and_then(|()| more(store));
    if result.is_ok() {
        store.release(mark)
    } else {
        store.undo(mark)
    }
    publish(vm);
    result
}

/// Linearises some values, at first as they are written, and if that is not enough, with each
/// comparison that the store decides replaced by its outcome.
pub(crate) fn translate<T>(
    vm: &mut Store,
    values: &[Value],
    read: impl Fn(&Graph, &[usize], &mut Problem) -> Result<T, Refusal>,
) -> Outcome<Result<(T, Problem), Refusal>> {
    let attempt = |vm: &mut Store, known| {
        let (graph, roots) = Graph::of(vm, values, known)?;
        let mut problem = Problem::new(store(vm).len() as u32);
        Ok(read(&graph, &roots, &mut problem).map(|result| (result, problem)))
    };
    match attempt(vm, Known::Values)? {
        Err(Refusal::Undecided(_)) => attempt(vm, Known::Consequences),
        result => Ok(result),
    }
}

pub(crate) fn stop_at(vm: &mut Store, refusal: Refusal, values: &[Value]) -> Stop {
    match refusal {
        Refusal::Error(error) => stop_for(vm, error),
        Refusal::Undecided(_) | Refusal::Nonlinear => match &vm.variables_in(values)[..] {
            [] => vm.type_error("a number or a Boolean", values[0]),
            variables => vm.new_gate(variables),
        },
    }
}

/// The forms of some numbers, once they are linear.
pub(crate) fn forms(vm: &mut Store, numbers: &[Value]) -> Outcome<Vec<Form>> {
    let exact = |graph: &Graph, roots: &[usize], _: &mut Problem| {
        roots.iter().map(|&root| graph.exact(root)).collect()
    };
    translate(vm, numbers, exact)?.map(|(forms, _)| forms).map_err(|refusal| stop_at(vm, refusal, numbers))
}

/// Puts a fresh logic variable, or an ancestor's real, in the current space's solver.
pub(crate) fn make_real(vm: &mut Store, variable: Value) -> Outcome<()> {
    let (variable, real) = (vm.own(variable)?, new_variable(vm));
    vm.unify(variable, real)
}

/// Makes a Boolean term true. After `Stop::Wait`, a pending thread offers it again.
pub(crate) fn post(vm: &mut Store, term: Object) -> Outcome<()> {
    match translate(vm, &[term.value()], |graph, roots, problem| graph.require(roots[0], problem))? {
        Ok(((), problem)) => {
            apply(vm, &problem, |_| Ok(())).map_err(|error| stop_for(vm, error))?;
            pending::remove(vm, term);
            Ok(())
        }
        Err(refusal) => {
            if !matches!(refusal, Refusal::Error(_)) {
                pending::add(vm, term);
            }
            // Running the whole `tell` again would lose its other parts, so a thread does the retrying.
            Err(match stop_at(vm, refusal, &[term.value()]) {
                Stop::Retry => Stop::Wait(Value::UNIT),
                stop => stop,
            })
        }
    }
}

/// A variable or value that stands for the term, or `Stop::Wait`.
pub(crate) fn settle(vm: &mut Store, term: Object) -> Outcome {
    let value = term.value();
    let (graph, roots) = Graph::of(vm, &[value], Known::Consequences)?;
    if let Some(truth) = graph.truth(roots[0]) {
        return Ok(Value::bool(truth));
    } else if let Some((number, is_integer)) = graph.constant(roots[0]) {
        // A product with zero has no terms left to say what it is.
        return Ok(if is_integer && vm.sort(value) != Sort::Real {
            vm.new_int(number as i64)
        } else {
            vm.new_real(number)
        });
    } else if vm.sort(value) == Sort::Boolean {
        return Err(stop_at(vm, Refusal::Nonlinear, &[value]));
    }
    let mut form = graph.exact(roots[0]).map_err(|refusal| stop_at(vm, refusal, &[value]))?;
    let var = store(vm).new_var();
    form.terms.push((var, -1.0));
    store(vm).post(&Constraint::new(form, Relation::Equal)).map_err(|error| stop_for(vm, error))?;
    publish(vm);
    Ok(value_of(vm, var))
}

/// One side is a real variable, and neither is a logic variable or a term.
pub(crate) fn unify(vm: &mut Store, left: Value, right: Value) -> Outcome<()> {
    if !vm.sort(left).is_numeric() || !vm.sort(right).is_numeric() {
        return Err(Stop::Fail);
    }
    // An ancestor's variable is constrained through a proxy, which is a logic variable at first.
    for (outer, other) in [(left, right), (right, left)] {
        if outer.is_in(Table::Real) && outer.home() < vm.spaces.depth() {
            let proxy = vm.own(outer)?;
            return vm.unify(proxy, other);
        }
    }
    let equation = vm.new_term(Op::Eq, Sort::Boolean, &[left, right]);
    vm.post_all(&[equation])
}

/// Adds a child's variables and constraints to the current space, and gives each variable's new number.
pub(crate) fn absorb(vm: &mut Store, child: SpaceId) -> Outcome<Vec<u32>> {
    let theirs = std::mem::take(&mut vm.spaces[child].reals.store);
    let count = theirs.len() as u32;
    let is_solved = (0..count).all(|index| theirs.value(Var(index)).is_some());
    let merged = if is_solved { Ok(None) } else { store(vm).merge(&theirs).map(Some) };
    vm.spaces[child].reals.store = theirs;
    publish(vm);
    let offset = merged.map_err(|error| stop_for(vm, error))?;
    Ok(offset.map_or(Vec::new(), |offset| (offset..offset + count).collect()))
}
