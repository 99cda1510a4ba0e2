//! Users' propagators inside a learner: it asks what follows from some facts, and a clone of its home answers.

use super::{home, learner, loaded};
use crate::machine::Machine;
use crate::outcome::Outcome;
use crate::primitives::spaces::live;
use crate::value::Value;
use dml_learn::Interest;
use dml_model::{Domain, INFINITY, Relation, Var};

/// In the order of `FD.strength`.
const INTERESTS: [Interest; 3] = [Interest::Values, Interest::Bounds, Interest::Domains];
/// In the order of `Space.relation`.
const RELATIONS: [Relation; 4] = [Relation::Eq, Relation::Ne, Relation::Le, Relation::Ge];

/// `(a home, pairs of an interest's place and a list of variables)`
pub(super) fn watch(vm: &mut Machine, args: &[Value]) -> Outcome {
    let (mut constraints, assigned) = (Vec::new(), loaded(vm, args[0])?.assigned.clone());
    for pair in vm.list(args[1])? {
        let [interest, numbers] = vm.tuple(pair)?;
        let interest = INTERESTS[vm.index(interest, INTERESTS.len())?];
        let numbers =
            vm.list(numbers)?.into_iter().map(|number| vm.int(number)).collect::<Outcome<Vec<_>>>()?;
        // A variable of an ancestor has no number in the home.
        let own = numbers
            .into_iter()
            .filter_map(|number| assigned.binary_search_by_key(&number, |var| var.0.into()).ok());
        constraints.push((interest, own.map(|place| dml_fd::Export::image(assigned[place])).collect()));
    }
    learner(vm, args[0])?.watch(&constraints);
    Ok(Value::UNIT)
}

/// Triples of a variable, a relation's place and a value, if there is a question.
pub(super) fn question(vm: &mut Machine, args: &[Value]) -> Outcome {
    let Some(facts) = learner(vm, args[0])?.question().map(<[_]>::to_vec) else { return Ok(Value::NONE) };
    let mut triples = Vec::new();
    for fact in facts {
        let relation = RELATIONS.iter().take_while(|&&relation| relation != fact.relation).count();
        let triple = [super::number(fact.var), Value::count(relation), vm.new_int(fact.value)];
        triples.push(vm.new_tuple(&triple));
    }
    let list = vm.new_list(&triples);
    Ok(vm.new_option(Some(list)))
}

/// `(a home, a list of the clone of it that has taken the facts; empty if that has failed)`
pub(super) fn answer(vm: &mut Machine, args: &[Value]) -> Outcome {
    let (id, clones) = (home(vm, args[0])?, vm.list(args[1])?);
    let clone = clones.first().map_or(Ok(None), |&clone| live(vm, clone))?;
    let Some(mut loaded) = vm.spaces[id].learner.take() else { return Ok(Value::UNIT) };
    match clone.map(|clone| &vm.spaces[clone].domains) {
        None => loaded.learner.answer(None),
        Some(store) => loaded.learner.answer(Some(&|var: Var| {
            let near = |end: i64| end.clamp(-INFINITY, INFINITY);
            Domain::from_ranges(
                store.ranges(dml_fd::Var(var.0 - 1)).map(|(low, high)| (near(low), near(high))),
            )
        })),
    }
    vm.spaces[id].learner = Some(loaded);
    Ok(Value::UNIT)
}
