//! Global constraints. The first argument of each is a [`Form`]'s number; indices count from 0.

use crate::machine::{Machine, Primitive};
use crate::outcome::{Outcome, raise};
use crate::value::Value;
use dml_compiler::bytecode::con;
use dml_fd::globals::{Automaton, Demand, Global, Indexed, Rectangle, Tuples};
use dml_fd::{Constraint, INFINITY, IntSet, NEG_INFINITY, Reify, Strength, Task, Var};

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::store("Global.distinct", 2, |vm, args| {
        let vars = vars(vm, args[1])?;
        post(vm, args[0], Constraint::Distinct { vars, strength: Strength::Default })
    }),
    Primitive::store("Global.distinctExcept", 3, |vm, args| {
        let global = Global::DistinctExcept { vars: vars(vm, args[1])?, except: set(vm, args[2])? };
        post(vm, args[0], global)
    }),
    Primitive::store("Global.table", 3, table),
    Primitive::store("Global.regular", 5, |vm, args| {
        let transitions =
            tuples(vm, args[3], constant)?.into_iter().map(|[from, symbol, to]| (from, symbol, to));
        let (start, accepting) = (vm.int(args[2])?, each(vm, args[4], constant)?);
        let automaton = Automaton::new(start, &transitions.collect::<Vec<_>>(), &accepting);
        let vars = vars(vm, args[1])?;
        post(vm, args[0], Global::Regular { vars, automaton })
    }),
    Primitive::store("Global.cardinality", 3, |vm, args| {
        let global = Global::Cardinality { vars: vars(vm, args[1])?, counts: pairs(vm, args[2])? };
        post(vm, args[0], global)
    }),
    Primitive::store("Global.inverse", 3, |vm, args| {
        let sides = Box::new([indexed(vm, args[1])?, indexed(vm, args[2])?]);
        post(vm, args[0], Global::Inverse { sides, strength: Strength::Default })
    }),
    Primitive::store("Global.circuit", 3, |vm, args| {
        let (successors, partial) = (indexed(vm, args[1])?, vm.bool(args[2])?);
        post(vm, args[0], Global::Circuit { successors, partial, strength: Strength::Default })
    }),
    Primitive::store("Global.lex", 4, |vm, args| {
        let global =
            Global::Lex { left: vars(vm, args[1])?, right: vars(vm, args[2])?, strict: vm.bool(args[3])? };
        post(vm, args[0], global)
    }),
    Primitive::store("Global.increasing", 3, |vm, args| {
        let global = Global::Increasing { vars: vars(vm, args[1])?, strict: vm.bool(args[2])? };
        post(vm, args[0], global)
    }),
    Primitive::store("Global.precede", 4, |vm, args| {
        let (first, second) = (constant(vm, args[1])?, constant(vm, args[2])?);
        let vars = vars(vm, args[3])?;
        post(vm, args[0], Global::Precede { first, second, vars })
    }),
    Primitive::store("Global.binPacking", 3, |vm, args| {
        let (items, loads) = (pairs(vm, args[1])?, indexed(vm, args[2])?);
        if items.iter().any(|&(weight, _)| weight < 0) {
            return Err(vm.exception(con::FAIL, "Global.binPacking: a weight is negative"));
        }
        post(vm, args[0], Global::BinPacking { loads, items })
    }),
    Primitive::store("Global.disjunctive", 2, |vm, args| {
        let tasks = tuples(vm, args[1], Machine::fd_var)?;
        let tasks = tasks.into_iter().map(|[start, duration]| Task { start, duration }).collect();
        post(vm, args[0], Constraint::Disjunctive { tasks, strict: false })
    }),
    Primitive::store("Global.cumulative", 3, |vm, args| {
        let (tasks, capacity) = (tuples(vm, args[1], Machine::fd_var)?, vm.fd_var(args[2])?);
        let tasks = tasks.into_iter().map(|[start, duration, height]| Demand { start, duration, height });
        post(vm, args[0], Global::Cumulative { tasks: tasks.collect(), capacity })
    }),
    Primitive::store("Global.diffn", 2, |vm, args| {
        let rectangle = |[x, y, width, height]: [Var; 4]| Rectangle { origin: [x, y], size: [width, height] };
        let rectangles = tuples(vm, args[1], Machine::fd_var)?.into_iter().map(rectangle).collect();
        post(vm, args[0], Global::Diffn { rectangles, strict: false })
    }),
    // These have no form: they give a new variable for their result.
    Primitive::store("Global.among", 2, |vm, args| {
        let (vars, values) = (vars(vm, args[0])?, set(vm, args[1])?);
        define(vm, (0, vars.len() as i64), |count| Global::Among { vars, values, count }.into())
    }),
    Primitive::store("Global.nvalue", 1, |vm, args| {
        let vars = vars(vm, args[0])?;
        define(vm, (vars.len().min(1) as i64, vars.len() as i64), |count| {
            Global::NValue { vars, count }.into()
        })
    }),
    Primitive::store("Global.element", 2, |vm, args| {
        let (items, index) = (vars(vm, args[0])?, vm.fd_var(args[1])?);
        define(vm, hull(vm, &items), |result| {
            Global::Element { index, offset: 0, array: items.into(), result }.into()
        })
    }),
    Primitive::store("Global.minimum", 1, |vm, args| {
        let vars = some_vars(vm, args[0])?;
        define(vm, hull(vm, &vars), |result| Constraint::Min { vars, result })
    }),
    Primitive::store("Global.maximum", 1, |vm, args| {
        let vars = some_vars(vm, args[0])?;
        define(vm, hull(vm, &vars), |result| Constraint::Max { vars, result })
    }),
];

#[derive(Clone, Copy)]
enum Form {
    /// The constraint holds.
    Told,
    /// The result is a Boolean that is true exactly when it holds.
    Holds,
    /// The result is a Boolean that can only be true if it holds.
    Enforced,
}

fn post(vm: &mut Machine, form: Value, constraint: impl Into<Constraint>) -> Outcome {
    let tie = match [Form::Told, Form::Holds, Form::Enforced][vm.index(form, 3)?] {
        // An explanation may be trying the model without this constraint.
        Form::Told if vm.is_screened_out()? => return Ok(Value::UNIT),
        Form::Told => return vm.with_domains(|store| store.post(constraint.into())).map(|()| Value::UNIT),
        Form::Holds => Reify::Iff,
        Form::Enforced => Reify::If,
    };
    let truth = vm.with_domains(|store| {
        let truth = store.new_helper(0, 1)?;
        store.post(Global::reify(constraint.into(), tie(truth.into()))).map(|()| truth)
    })?;
    Ok(vm.fd_truth(truth))
}

/// The least lower bound and the greatest upper one.
fn hull(vm: &Machine, vars: &[Var]) -> (i64, i64) {
    let bounds = vars.iter().map(|&var| vm.domains().bounds(var));
    bounds.reduce(|all, one| (all.0.min(one.0), all.1.max(one.1))).unwrap_or((0, 0))
}

/// Other constraints may run first, and on a result without bounds they can chase each other for ever.
fn define(vm: &mut Machine, (min, max): (i64, i64), definition: impl FnOnce(Var) -> Constraint) -> Outcome {
    let result = vm.with_domains(|store| {
        let result = store.new_helper(min, max)?;
        store.post(definition(result)).map(|()| result)
    })?;
    Ok(vm.fd_value(result))
}

fn table(vm: &mut Machine, args: &[Value]) -> Outcome {
    let rows = each(vm, args[2], |vm, row| each(vm, row, constant))?;
    let vars = vars(vm, args[1])?;
    if let Some(row) = rows.iter().find(|row| row.len() != vars.len()) {
        let message = format!("Global.table: a row has {} values for {} variables", row.len(), vars.len());
        return Err(vm.exception(con::FAIL, &message));
    }
    post(vm, args[0], Global::Table { vars, tuples: Tuples::new(rows.len(), &rows.concat()) })
}

/// An integer that a variable can take, or a Boolean as one.
fn constant(vm: &mut Machine, value: Value) -> Outcome<i64> {
    match vm.need(value)?.as_bool().map_or_else(|| vm.int(value), |truth| Ok(truth.into()))? {
        INFINITY | NEG_INFINITY => raise(con::OVERFLOW),
        number => Ok(number),
    }
}

fn each<T>(
    vm: &mut Machine,
    items: Value,
    read: impl Fn(&mut Machine, Value) -> Outcome<T>,
) -> Outcome<Vec<T>> {
    vm.items(items)?.into_iter().map(|item| read(vm, item)).collect()
}

fn vars(vm: &mut Machine, items: Value) -> Outcome<Vec<Var>> {
    each(vm, items, Machine::fd_var)
}

fn some_vars(vm: &mut Machine, items: Value) -> Outcome<Vec<Var>> {
    let vars = vars(vm, items)?;
    if vars.is_empty() { raise(con::EMPTY) } else { Ok(vars) }
}

fn indexed(vm: &mut Machine, items: Value) -> Outcome<Indexed> {
    Ok(Indexed { vars: vars(vm, items)?, offset: 0 })
}

fn set(vm: &mut Machine, items: Value) -> Outcome<IntSet> {
    each(vm, items, constant).map(IntSet::from_values)
}

/// Pairs of a constant and a variable.
fn pairs(vm: &mut Machine, items: Value) -> Outcome<Vec<(i64, Var)>> {
    each(vm, items, |vm, item| {
        let [first, second] = vm.tuple(item)?;
        Ok((constant(vm, first)?, vm.fd_var(second)?))
    })
}

fn tuples<T: Copy, const N: usize>(
    vm: &mut Machine,
    items: Value,
    read: fn(&mut Machine, Value) -> Outcome<T>,
) -> Outcome<Vec<[T; N]>> {
    each(vm, items, |vm, item| {
        let fields =
            vm.tuple::<N>(item)?.into_iter().map(|field| read(vm, field)).collect::<Outcome<Vec<_>>>()?;
        Ok(std::array::from_fn(|at| fields[at]))
    })
}
