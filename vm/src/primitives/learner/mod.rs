//! The operations of `Learner`.
//!
//! A learner is kept in a clone of the space that it was loaded from, its home, and is freed with that. Variables
//! have the numbers that decisions use; the model counts from one more.

mod consulting;
pub(super) mod reals;
mod settings;
mod snapshot;

use super::spaces::{live, misuse, restriction_among, stable};
use crate::machine::{Machine, Primitive};
use crate::outcome::{Outcome, raise};
use crate::space::{Loaded, SpaceId};
use crate::value::Value;
use dml_compiler::bytecode::con;
use dml_fd::{Decision, Export, ExportError, Relation};
use dml_learn::{Answer, Learner};
use dml_model::{LARGEST, Lit, Var, View};

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::effect("Learner.load", 1, load),
    Primitive::effect("Learner.fork", 2, fork),
    Primitive::effect("Learner.search", 4, |vm, args| {
        let (assumed, work) = (lits(vm, args[0], args[1], args[3])?, work(vm, args[2])?);
        answer(vm, args[0], |learner| learner.next(&assumed, work))
    }),
    Primitive::effect("Learner.searchNearby", 2, |vm, args| {
        let work = work(vm, args[1])?;
        answer(vm, args[0], |learner| learner.next_nearby(work))
    }),
    Primitive::effect("Learner.walk", 2, |vm, args| {
        let work = work(vm, args[1])?;
        answer(vm, args[0], |learner| learner.walk(work))
    }),
    Primitive::effect("Learner.probe", 2, |vm, args| {
        let work = work(vm, args[1])?;
        Ok(Value::bool(learner(vm, args[0])?.probe(work)))
    }),
    Primitive::effect("Learner.require", 3, |vm, args| {
        let lits = lits(vm, args[0], args[1], args[2])?;
        learner(vm, args[0])?.require(&lits);
        Ok(Value::UNIT)
    }),
    Primitive::effect("Learner.requireAtMost", 3, |vm, args| {
        let (terms, limit) = (terms(vm, args[0], args[1])?, vm.int(args[2])?);
        learner(vm, args[0])?.require_at_most(&terms, limit);
        Ok(Value::UNIT)
    }),
    Primitive::effect("Learner.sum", 2, |vm, args| {
        let terms = terms(vm, args[0], args[1])?;
        Ok(number(learner(vm, args[0])?.new_sum(&terms)))
    }),
    Primitive::effect("Learner.watch", 2, consulting::watch),
    Primitive::effect("Learner.question", 1, consulting::question),
    Primitive::effect("Learner.answer", 2, consulting::answer),
    Primitive::effect("Learner.costParts", 1, cost_parts),
    Primitive::effect("Learner.bounds", 2, bounds),
    Primitive::effect("Learner.value", 2, |vm, args| {
        let var = variable(vm, args[0], args[1])?;
        let value = solved(vm, args[0])?.value(var);
        Ok(vm.new_int(value))
    }),
    Primitive::effect("Learner.variables", 2, |vm, args| {
        let (id, only_users) = (home(vm, args[0])?, vm.bool(args[1])?);
        let mut assigned = loaded(vm, args[0])?.assigned.to_vec();
        assigned.retain(|&var| !only_users || vm.spaces[id].domains.is_user(var));
        Ok(vm.new_list(&assigned.iter().map(|var| Value::count(var.index())).collect::<Vec<_>>()))
    }),
    Primitive::effect("Learner.impose", 2, impose),
    Primitive::effect("Learner.hint", 2, |vm, args| {
        let values: Vec<_> =
            terms(vm, args[0], args[1])?.into_iter().map(|(value, var)| (var, value)).collect();
        learner(vm, args[0])?.hint(&values);
        Ok(Value::UNIT)
    }),
    Primitive::effect("Learner.adopt", 2, adopt),
    Primitive::effect("Learner.restart", 1, |vm, args| {
        learner(vm, args[0])?.restart();
        Ok(Value::UNIT)
    }),
    Primitive::effect("Learner.work", 1, |vm, args| Ok(Value::count(learner(vm, args[0])?.work() as usize))),
    Primitive::effect("Learner.statistics", 1, settings::statistics),
    Primitive::effect("Learner.set", 4, settings::set),
    Primitive::effect("Learner.neighbourhoods", 1, settings::neighbourhoods),
    Primitive::effect("Learner.choose", 5, settings::choose_neighbourhood),
    Primitive::effect("Learner.relax", 2, |vm, args| {
        let work = work(vm, args[1])?;
        Ok(Value::bool(learner(vm, args[0])?.solve_relaxation(work)))
    }),
    Primitive::effect("Learner.promise", 1, |vm, args| {
        let promise = learner(vm, args[0])?.relaxation_report().promise;
        Ok(vm.new_real(promise))
    }),
    Primitive::effect("Learner.relaxedValue", 2, |vm, args| {
        let var = variable(vm, args[0], args[1])?;
        let value = learner(vm, args[0])?.relaxed_values(&[var])[0].map(|value| vm.new_real(value));
        Ok(vm.new_option(value))
    }),
    Primitive::effect("Learner.cut", 3, |vm, args| {
        let (terms, limit) = (terms(vm, args[0], args[1])?, vm.int(args[2])?);
        Ok(Value::bool(learner(vm, args[0])?.add_cut(&terms, limit)))
    }),
    Primitive::effect("Learner.digest", 1, |vm, args| {
        let digest = learner(vm, args[0])?.digest();
        Ok(vm.new_int(digest as i64))
    }),
    Primitive::effect("Learner.takeClauses", 1, take_clauses),
    Primitive::effect("Learner.giveClauses", 2, give_clauses),
    Primitive::effect("Space.values", 1, snapshot::values),
    Primitive::effect("Space.work", 0, snapshot::work),
    Primitive::store("Space.adoptOuter", 0, snapshot::adopt_outer),
    Primitive::store("Space.own", 1, snapshot::own),
];

fn home(vm: &mut Machine, space: Value) -> Outcome<SpaceId> {
    match live(vm, space)?.filter(|&id| vm.spaces[id].learner.is_some()) {
        Some(id) => Ok(id),
        None => raise(con::SITUATED),
    }
}

fn loaded(vm: &mut Machine, space: Value) -> Outcome<&mut Loaded> {
    let id = home(vm, space)?;
    vm.spaces[id].learner.as_deref_mut().map_or_else(|| raise(con::SITUATED), Ok)
}

fn learner(vm: &mut Machine, space: Value) -> Outcome<&mut Learner> {
    Ok(&mut loaded(vm, space)?.learner)
}

/// A learner that has a solution.
fn solved(vm: &mut Machine, space: Value) -> Outcome<&mut Learner> {
    if learner(vm, space)?.has_solution() {
        learner(vm, space)
    } else {
        misuse(vm, "the learner has no solution yet")
    }
}

fn number(var: Var) -> Value {
    Value::count(var.index() - 1)
}

fn work(vm: &mut Machine, units: Value) -> Outcome<u64> {
    Ok(vm.int(units)?.max(0) as u64)
}

fn variable(vm: &mut Machine, space: Value, number: Value) -> Outcome<Var> {
    let (count, number) = (learner(vm, space)?.var_count() as i64 - 1, vm.int(number)?);
    if !(0..count).contains(&number) {
        return misuse(vm, &format!("the learner has no variable {number}"));
    }
    Ok(Var(number as u32 + 1))
}

/// A list of pairs, each a number and a variable.
fn terms(vm: &mut Machine, space: Value, list: Value) -> Outcome<Vec<(i64, Var)>> {
    let pairs = vm.list(list)?;
    let term = |pair| {
        let [factor, var] = vm.tuple(pair)?;
        Ok((vm.int(factor)?, variable(vm, space, var)?))
    };
    pairs.into_iter().map(term).collect()
}

fn lits(vm: &mut Machine, space: Value, decisions: Value, sample: Value) -> Outcome<Vec<Lit>> {
    let count = learner(vm, space)?.var_count() - 1;
    let decisions = vm.list(decisions)?.into_iter();
    decisions.map(|decision| restriction_among(vm, decision, sample, count).map(Lit::from)).collect()
}

fn settle_in(vm: &mut Machine, id: SpaceId, loaded: Loaded) {
    vm.spaces[id].learner = Some(Box::new(loaded));
    vm.spaces.weigh(id);
    vm.note_space_growth();
}

/// Makes a stable space the home of a learner of its model.
fn load(vm: &mut Machine, args: &[Value]) -> Outcome {
    let Some((id, _)) = stable(vm, args[0])? else { return misuse(vm, "the space has failed") };
    let space = &mut vm.spaces[id];
    let Export { mut model, assigned } = match space.domains.export() {
        Ok(export) => export,
        Err(ExportError::TooLarge) => return raise(con::OVERFLOW),
        Err(ExportError::NotRecorded) => return misuse(vm, "the space has not recorded its constraints"),
    };
    model.objective = space.objective.map(|objective| {
        let cost = View::from(Export::image(objective.var));
        if objective.is_maximised { -cost } else { cost }
    });
    settle_in(vm, id, Loaded { learner: Learner::new(model), assigned: assigned.into() });
    Ok(Value::UNIT)
}

/// `(a home, a clone of it)`: gives the clone a new learner of the same presolved model.
fn fork(vm: &mut Machine, args: &[Value]) -> Outcome {
    let Some(id) = live(vm, args[1])? else { return raise(con::SITUATED) };
    let original = loaded(vm, args[0])?;
    let loaded = Loaded {
        learner: Learner::of(original.learner.presolved().clone()),
        assigned: original.assigned.clone(),
    };
    settle_in(vm, id, loaded);
    Ok(Value::UNIT)
}

/// `SOME NONE` for a solution, `SOME (SOME places)` for a refutation, and `NONE` for a pause.
fn answer(vm: &mut Machine, space: Value, search: impl FnOnce(&mut Learner) -> Answer) -> Outcome {
    let (id, learner) = (home(vm, space)?, learner(vm, space)?);
    let (answer, has_overflowed) = (search(learner), learner.has_overflowed());
    vm.spaces.weigh(id);
    vm.note_space_growth();
    let places = match answer {
        Answer::Paused => return Ok(Value::NONE),
        Answer::Refuted(_) if has_overflowed => return raise(con::OVERFLOW),
        Answer::Refuted(places) => {
            Some(vm.new_list(&places.into_iter().map(Value::count).collect::<Vec<_>>()))
        }
        Answer::Found => None,
    };
    let inner = vm.new_option(places);
    Ok(vm.new_option(Some(inner)))
}

/// `(a home, a clone of it)`: gives the clone's variables the values of the latest solution.
fn impose(vm: &mut Machine, args: &[Value]) -> Outcome {
    let (values, assigned) = (solved(vm, args[0])?.solution(), loaded(vm, args[0])?.assigned.clone());
    if let Some(id) = live(vm, args[1])? {
        let fix = |&var| Decision { var, relation: Relation::Eq, value: values[Export::image(var).index()] };
        vm.inside(id, |vm| assigned.iter().map(fix).try_for_each(|decision| vm.restrict(decision)))?;
    }
    Ok(Value::UNIT)
}

/// `(a home, the values of a space)`
fn adopt(vm: &mut Machine, args: &[Value]) -> Outcome {
    let (values, assigned) = (vm.items(args[1])?, loaded(vm, args[0])?.assigned.clone());
    let known = assigned.iter().filter_map(|&var| Some((Export::image(var), *values.get(var.index())?)));
    let values = known.map(|(var, value)| Ok((var, vm.int(value)?))).collect::<Outcome<Vec<_>>>()?;
    Ok(Value::bool(learner(vm, args[0])?.adopt(&values)))
}

/// A pair of options, since a variable may lack a bound; or `NONE` if there is no solution.
fn bounds(vm: &mut Machine, args: &[Value]) -> Outcome {
    let var = variable(vm, args[0], args[1])?;
    let learner = learner(vm, args[0])?;
    let (bounds, has_overflowed) = (learner.bounds(var), learner.has_overflowed());
    if has_overflowed {
        return raise(con::OVERFLOW);
    }
    let pair = bounds.map(|(low, high)| {
        let ends = [low, high].map(|end| {
            let number = (end.abs() <= LARGEST).then(|| vm.new_int(end));
            vm.new_option(number)
        });
        vm.new_tuple(&ends)
    });
    Ok(vm.new_option(pair))
}

/// The constant and the terms.
fn cost_parts(vm: &mut Machine, args: &[Value]) -> Outcome {
    let parts = learner(vm, args[0])?.cost_parts().unwrap_or_default();
    let term = |&(weight, var): &(i64, Var)| {
        let pair = [vm.new_int(weight), number(var)];
        vm.new_tuple(&pair)
    };
    let terms: Vec<Value> = parts.terms.iter().map(term).collect();
    let pair = [vm.new_big(parts.constant.into()), vm.new_list(&terms)];
    Ok(vm.new_tuple(&pair))
}

/// A clause is a vector of numbers, two for each bound.
fn take_clauses(vm: &mut Machine, args: &[Value]) -> Outcome {
    let mut clauses = Vec::new();
    for clause in learner(vm, args[0])?.take_clauses() {
        let numbers = clause.into_iter().flat_map(|(side, bound)| [side.into(), bound]);
        let numbers: Vec<Value> = numbers.map(|number| vm.new_int(number)).collect();
        clauses.push(vm.new_vector(&numbers));
    }
    Ok(vm.new_list(&clauses))
}

fn give_clauses(vm: &mut Machine, args: &[Value]) -> Outcome {
    let mut clauses = Vec::new();
    for clause in vm.list(args[1])? {
        let numbers =
            vm.items(clause)?.into_iter().map(|number| vm.int(number)).collect::<Outcome<Vec<_>>>()?;
        let bound = |pair: &[i64]| (u32::try_from(pair[0]).unwrap_or(u32::MAX), pair[1]);
        clauses.push(numbers.chunks_exact(2).map(bound).collect());
    }
    learner(vm, args[0])?.give_clauses(&clauses);
    Ok(Value::UNIT)
}
