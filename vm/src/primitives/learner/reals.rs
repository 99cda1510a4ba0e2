//! The operations of `MixedLearner`.

use super::super::spaces::{live, misuse, stable};
use super::{home, learner};
use crate::machine::{Machine, Primitive};
use crate::outcome::Outcome;
use crate::space::{LoadedReals, SpaceId};
use crate::store::reals::summary;
use crate::value::Value;
use dml_fd::{Export, INFINITY, NEG_INFINITY};
use dml_learn::{RealSolution, has_improving_ray};
use dml_model::{Reals, View};

pub(crate) const PRIMITIVES: &[Primitive] = &[
    Primitive::effect("Mixed.isNeeded", 1, is_needed),
    Primitive::store("Mixed.summarise", 1, |vm, args| {
        let cost = vm.option(args[0])?.map(|cost| vm.deref(cost));
        summary::summarise(vm, cost).and(Ok(Value::UNIT))
    }),
    Primitive::effect("Mixed.load", 1, load),
    Primitive::effect("Mixed.impose", 2, |vm, args| {
        let values = solution(vm, args[0])?.values;
        if let Some(id) = live(vm, args[1])? {
            vm.inside(id, |vm| summary::fix(vm, &values))?;
        }
        Ok(Value::UNIT)
    }),
    Primitive::effect("Mixed.costs", 1, |vm, args| {
        let RealSolution { cost, infimum, is_attained, .. } = solution(vm, args[0])?;
        let [cost, infimum] = [cost, infimum].map(|number| vm.new_real(number));
        Ok(vm.new_record(&[("cost", cost), ("infimum", infimum), ("isAttained", Value::bool(is_attained))]))
    }),
    Primitive::effect("Mixed.isUnbounded", 1, |vm, args| {
        let has_ray = loaded(vm, args[0])?.has_ray;
        Ok(Value::bool(has_ray || solution(vm, args[0])?.infimum == f64::NEG_INFINITY))
    }),
    Primitive::effect("Mixed.isFaithful", 1, |vm, args| Ok(Value::bool(loaded(vm, args[0])?.is_faithful))),
    Primitive::effect("Mixed.cheaper", 1, |vm, args| {
        loaded(vm, args[0])?.part.require_improvement(learner(vm, args[0])?);
        Ok(Value::UNIT)
    }),
    Primitive::effect("Mixed.below", 2, |vm, args| {
        let cost = vm.real(args[1])?;
        if !cost.is_finite() {
            return misuse(vm, "the limit of a cost must be finite");
        }
        loaded(vm, args[0])?.part.require_below(learner(vm, args[0])?, cost);
        Ok(Value::UNIT)
    }),
    Primitive::effect("Mixed.bound", 1, |vm, args| {
        let bound = loaded(vm, args[0])?.part.cost_bound(learner(vm, args[0])?);
        let bound = bound.is_finite().then(|| vm.new_real(bound));
        Ok(vm.new_option(bound))
    }),
];

fn loaded(vm: &mut Machine, space: Value) -> Outcome<LoadedReals> {
    let id = home(vm, space)?;
    vm.spaces[id].reals.loaded.map_or_else(|| misuse(vm, "the learner has no reals"), Ok)
}

fn solution(vm: &mut Machine, space: Value) -> Outcome<RealSolution> {
    let solution = loaded(vm, space)?.part.solution(learner(vm, space)?).cloned();
    solution.map_or_else(|| misuse(vm, "the learner has no solution yet"), Ok)
}

/// Whether the cost is unbounded if the space has a solution, as far as its solvers know.
fn has_ray(vm: &mut Machine, id: SpaceId, reals: &Reals) -> bool {
    let space = &mut vm.spaces[id];
    let Ok(Export { mut model, .. }) = space.domains.export() else { return false };
    model.objective = space.objective.map(|objective| {
        let cost = View::from(Export::image(objective.var));
        if objective.is_maximised { -cost } else { cost }
    });
    has_improving_ray(&model, reals)
}

fn is_needed(vm: &mut Machine, args: &[Value]) -> Outcome {
    let Some((id, _)) = stable(vm, args[0])? else { return Ok(Value::FALSE) };
    if vm.inside(id, |vm| summary::are_constrained(vm))? == Some(true) {
        return Ok(Value::TRUE);
    }
    let space = &vm.spaces[id];
    let is_open_ended = space.objective.is_some_and(|objective| match objective.is_maximised {
        true => space.domains.max(objective.var) == INFINITY,
        false => space.domains.min(objective.var) == NEG_INFINITY,
    });
    Ok(Value::bool(is_open_ended && is_faithful(vm, id)? && has_ray(vm, id, &Reals::default())))
}

/// Whether nothing constrains the space but its solvers, and the pending constraints on reals.
fn is_faithful(vm: &mut Machine, id: SpaceId) -> Outcome<bool> {
    let pending = vm.inside(id, |vm| summary::pending_count(vm))?.unwrap_or_default();
    Ok(vm.spaces[id].threads as usize <= pending)
}

/// Gives a learner the summary that its home has.
fn load(vm: &mut Machine, args: &[Value]) -> Outcome {
    let id = home(vm, args[0])?;
    let summary = vm.spaces[id].reals.summary.take().unwrap_or_default();
    let is_faithful = !summary.is_loose && is_faithful(vm, id)?;
    let has_ray = is_faithful && has_ray(vm, id, &summary.reals);
    let part = learner(vm, args[0])?.add_reals(&summary.reals);
    vm.spaces[id].reals.loaded = Some(LoadedReals { part, is_faithful, has_ray });
    Ok(Value::UNIT)
}
