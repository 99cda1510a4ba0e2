//! The primitives behind `realvar` and `Linear`.

use crate::machine::{Machine, Primitive};
use crate::outcome::Outcome;
use crate::store::reals::graph::{Graph, Known};
use crate::store::reals::linearise::{Problem, Refusal};
use crate::store::reals::{
    apply, forms, new_variable, pending, publish, stop_at, stop_for, store, translate, value_of,
};
use crate::term::{Op, Sort};
use crate::value::Value;
use dml_linear::{Constraint, Error, Form, Penalty, Relation, Store};
use rustc_hash::FxHashMap;

pub(crate) const PRIMITIVES: &[Primitive] = &[
    Primitive::store("Linear.variable", 0, |vm, _| Ok(new_variable(vm))),
    Primitive::pure("Real.min", 2, |vm, args| extreme(vm, Op::Min, args)),
    Primitive::pure("Real.max", 2, |vm, args| extreme(vm, Op::Max, args)),
    Primitive::observer("Linear.bounds", 1, bounds),
    Primitive::effect("Linear.minimize", 1, minimize),
    Primitive::effect("Linear.minimizeSum", 1, |vm, args| penalise(vm, args[0], Store::minimise_sum)),
    Primitive::effect("Linear.minimizeSquares", 1, |vm, args| penalise(vm, args[0], Store::minimise_squares)),
    Primitive::observer("Linear.sample", 1, sample),
    Primitive::effect("Linear.choose", 0, |vm, _| {
        store(vm).fix_all().map_err(|error| stop_for(vm, error))?;
        publish(vm);
        Ok(Value::UNIT)
    }),
    Primitive::observer("Linear.project", 1, |vm, args| {
        let forms = vm.list(args[0]).and_then(|numbers| forms(vm, &numbers))?;
        let constraints = store(vm).project(&forms).map_err(|error| stop_for(vm, error))?;
        Ok(constraint_list(vm, &constraints))
    }),
    Primitive::pure("Linear.occursIn", 1, |vm, args| {
        Ok(Value::bool(vm.any_part(args, |part| vm.sort(part) == Sort::Real)))
    }),
    Primitive::observer("Linear.obstacle", 1, obstacle),
    Primitive::observer("Linear.decompose", 2, decompose),
    Primitive::observer("Linear.placesIn", 2, |vm, args| {
        let places = places(vm, args[1])?;
        let place = |variable| places.get(&variable).map(|&place| Value::count(place as usize));
        let found: Vec<Value> =
            vm.variables_in(&args[..1]).into_iter().map(|variable| vm.new_option(place(variable))).collect();
        Ok(vm.new_list(&found))
    }),
    Primitive::observer("Linear.pending", 0, |vm, _| pending::list(vm).map(|terms| vm.new_list(&terms))),
    Primitive::effect("Linear.retry", 0, |vm, _| pending::retry(vm).and(Ok(Value::UNIT))),
    Primitive::pure("Linear.digits", 1, |vm, args| {
        let number = vm.real(args[0])?;
        let rounded = vm.new_real(format!("{number:.5e}").parse::<f64>().unwrap_or(number) + 0.0);
        let text = vm.show_briefly(rounded);
        Ok(vm.new_string(text.as_bytes()))
    }),
];

/// In the order of the library's constructors.
pub(super) const RELATIONS: [Relation; 4] =
    [Relation::Equal, Relation::AtMost, Relation::Below, Relation::Differs];

fn reals(vm: &mut Machine, numbers: impl IntoIterator<Item = f64>) -> Vec<Value> {
    numbers.into_iter().map(|number| vm.new_real(number)).collect()
}

/// Under `tell` these are terms of their own, since a maximum is convex and an `if` is not.
fn extreme(vm: &mut Machine, op: Op, args: &[Value]) -> Outcome {
    let (left, right) = (vm.deref(args[0]), vm.deref(args[1]));
    if vm.is_telling() && (left.as_real().is_none() || right.as_real().is_none()) {
        return vm.extreme(op, left, right);
    }
    let (a, b) = (vm.real(left)?, vm.real(right)?);
    Ok(if b.is_nan() || if op == Op::Min { a <= b } else { a >= b } { left } else { right })
}

fn bounds(vm: &mut Machine, args: &[Value]) -> Outcome {
    let (low, high) = match vm.domain_of(vm.deref(args[0])).map(|(domains, var)| domains.bounds(var)) {
        Some((low, high)) => (low as f64, high as f64),
        None => {
            let forms = forms(vm, args)?;
            store(vm).bounds(&forms[0]).map_err(|error| stop_for(vm, error))?
        }
    };
    let pair = reals(vm, [low, high]);
    Ok(vm.new_tuple(&pair))
}

/// The least cost, and whether it is attained.
fn least(vm: &mut Machine, result: Result<f64, Error>) -> Outcome {
    let cost = match result {
        Ok(cost) | Err(Error::Unattained(cost)) => vm.new_real(cost),
        Err(error) => return Err(stop_for(vm, error)),
    };
    Ok(vm.new_tuple(&[cost, Value::bool(result.is_ok())]))
}

fn minimize(vm: &mut Machine, args: &[Value]) -> Outcome {
    let convex = translate(vm, args, |graph, roots, problem| graph.upper(roots[0], 1.0, problem))?;
    let (form, problem) = convex.map_err(|refusal| stop_at(vm, refusal, args))?;
    let result = apply(vm, &problem, |store| store.minimise(&form));
    least(vm, result)
}

fn penalise(
    vm: &mut Machine,
    list: Value,
    minimise: fn(&mut Store, &[Penalty]) -> Result<f64, Error>,
) -> Outcome {
    let (mut numbers, mut weights) = (Vec::new(), Vec::new());
    for penalty in vm.list(list)? {
        let [number, below, above] = vm.tuple(penalty)?;
        numbers.push(number);
        weights.push((vm.real(below)?, vm.real(above)?));
    }
    let penalties = forms(vm, &numbers)?.into_iter().zip(weights);
    let penalties: Vec<Penalty> =
        penalties.map(|(form, (below, above))| Penalty { form, below, above }).collect();
    let result = minimise(store(vm), &penalties);
    publish(vm);
    least(vm, result)
}

fn sample(vm: &mut Machine, args: &[Value]) -> Outcome {
    let forms = vm.list(args[0]).and_then(|numbers| forms(vm, &numbers))?;
    let is_known = forms.iter().all(|form| form.terms.is_empty());
    let point =
        if is_known { Vec::new() } else { store(vm).sample().map_err(|error| stop_for(vm, error))? };
    let at_point = |form: &Form| {
        form.terms.iter().fold(form.constant, |sum, (var, by)| sum + by * point[var.0 as usize])
    };
    let values = reals(vm, forms.iter().map(at_point));
    Ok(vm.new_list(&values))
}

/// `NONE` if there is none, `SOME NONE` if it must wait, and otherwise a comparison to decide.
fn obstacle(vm: &mut Machine, args: &[Value]) -> Outcome {
    let is_boolean = vm.sort(vm.deref(args[0])) == Sort::Boolean;
    let read = |graph: &Graph, roots: &[usize], problem: &mut Problem| match is_boolean {
        true => graph.require(roots[0], problem),
        false => graph.exact(roots[0]).map(drop),
    };
    let comparison = match translate(vm, args, read)? {
        Ok(_) => return Ok(Value::NONE),
        Err(Refusal::Error(error)) => return Err(stop_for(vm, error)),
        Err(Refusal::Nonlinear) => None,
        Err(Refusal::Undecided(comparison)) => Some(as_term(vm, &comparison)),
    };
    let inner = vm.new_option(comparison);
    Ok(vm.new_option(Some(inner)))
}

fn as_term(vm: &mut Machine, Constraint { form, relation }: &Constraint) -> Value {
    let mut sum = vm.new_real(form.constant);
    for &(var, factor) in &form.terms {
        let factors = [vm.new_real(factor), value_of(vm, var)];
        let product = vm.new_term(Op::Mul, Sort::Real, &factors);
        sum = vm.new_term(Op::Add, Sort::Real, &[sum, product]);
    }
    let op = match relation {
        Relation::AtMost => Op::Le,
        Relation::Below => Op::Lt,
        Relation::Equal | Relation::Differs => Op::Eq,
    };
    let sides = [sum, vm.new_real(0.0)];
    vm.new_term(op, Sort::Boolean, &sides)
}

/// The open items of a list, with their places in it.
fn places(vm: &mut Machine, list: Value) -> Outcome<FxHashMap<Value, u32>> {
    Ok(vm
        .list(list)?
        .into_iter()
        .map(|item| vm.deref(item))
        .zip(0..)
        .filter(|entry| entry.0.is_open())
        .collect())
}

fn decompose(vm: &mut Machine, args: &[Value]) -> Outcome {
    let places = places(vm, args[1])?;
    let (graph, roots) = Graph::of(vm, &args[..1], Known::Unknowns(&places))?;
    let first_new = places.values().max().map_or(0, |last| last + 1);
    let mut problem = Problem::new(first_new);
    let list = match graph.require(roots[0], &mut problem) {
        Err(Refusal::Error(error)) => return Err(stop_for(vm, error)),
        Ok(()) if problem.next_variable == first_new => Some(constraint_list(vm, &problem.constraints)),
        _ => None,
    };
    Ok(vm.new_option(list))
}

fn constraint_list(vm: &mut Machine, constraints: &[Constraint]) -> Value {
    let mut items = Vec::with_capacity(constraints.len());
    for Constraint { form, relation } in constraints {
        let mut terms = Vec::with_capacity(form.terms.len());
        for &(var, factor) in &form.terms {
            let pair = [vm.new_real(factor), Value::count(var.0 as usize)];
            terms.push(vm.new_tuple(&pair));
        }
        let code = RELATIONS.iter().position(|other| other == relation).unwrap_or(0);
        let fields = [vm.new_list(&terms), vm.new_real(form.constant), Value::count(code)];
        items.push(vm.new_tuple(&fields));
    }
    vm.new_list(&items)
}
