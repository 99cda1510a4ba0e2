//! Finite-domain variables: making, reflecting on and branching on them.

use crate::heap::Kind;
use crate::machine::{Machine, Primitive};
use crate::outcome::{Outcome, Stop, raise};
use crate::space::Objective;
use crate::store::Numbering;
use crate::term::Sort;
use crate::value::Value;
use dml_compiler::bytecode::con;
use dml_fd::{
    Brancher, Constraint, INFINITY, IntSet, NEG_INFINITY, Store, Strength, Task, ValueChoice, Var, VarChoice,
};

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::store("FD.range", 2, |vm, args| {
        let range = (finite(vm, args[0])?, finite(vm, args[1])?);
        declare(vm, IntSet::from_ranges([range]))
    }),
    Primitive::store("fdvar", 1, |vm, args| {
        let values =
            vm.items(args[0])?.into_iter().map(|value| finite(vm, value)).collect::<Outcome<Vec<_>>>()?;
        declare(vm, IntSet::from_values(values))
    }),
    Primitive::store("FD.bool", 0, |vm, _| declare(vm, IntSet::from_ranges([(0, 1)])).map(Value::to_boolean)),
    Primitive::store("FD.helper", 0, |vm, _| {
        vm.new_integer_variable(&IntSet::from_ranges([(NEG_INFINITY, INFINITY)]), false)
    }),
    Primitive::store("FD.oneOf", 1, one_of),
    Primitive::store("FD.number", 1, |vm, args| Ok(Value::count(branching_var(vm, args[0])?.index()))),
    Primitive::effect("FD.values", 1, values),
    Primitive::effect("FD.ranges", 1, |vm, args| {
        let ranges = reflect(vm, args[0], |domains, var| domains.ranges(var).collect::<Vec<_>>())?;
        let pair = |(low, high)| {
            let pair = [vm.new_int(low), vm.new_int(high)];
            vm.new_tuple(&pair)
        };
        let ranges: Vec<Value> = ranges.into_iter().map(pair).collect();
        Ok(vm.new_list(&ranges))
    }),
    Primitive::effect("FD.min", 1, |vm, args| bound(vm, args[0], |domains, var| domains.min(var))),
    Primitive::effect("FD.max", 1, |vm, args| bound(vm, args[0], |domains, var| domains.max(var))),
    Primitive::effect("FD.size", 1, |vm, args| match vm.deref(args[0]) {
        open if open.is_open() => {
            let subject = vm.as_selection(open).map_or(open, |selection| selection.0);
            reflect(vm, subject, |domains, var| domains.size(var)).map(|size| vm.new_big(size.into()))
        }
        _ => Ok(Value::small(1)),
    }),
    Primitive::effect("FD.degree", 1, |vm, args| reflect(vm, args[0], Store::degree).map(Value::count)),
    Primitive::effect("FD.contains", 2, |vm, args| {
        let value = vm.need(args[1])?;
        if let Some(term) =
            vm.deref(args[0]).as_kind(Kind::Term).filter(|term| vm.sort(term.value()) != Sort::Tree)
        {
            vm.atomically(|vm| vm.settle(term))?;
            vm.propagate()?;
        }
        Ok(Value::bool(!matches!(vm.entails(&[(args[0], value)]), crate::ask::Verdict::Differ)))
    }),
    Primitive::effect("FD.change", 1, change),
    Primitive::constraint("FD.distinct", 2, distinct),
    Primitive::constraint("FD.disjunctive", 1, |vm, args| {
        let task = |vm: &mut Machine, task: Value| {
            let [start, duration] = vm.tuple(task)?;
            Ok(Task { start: vm.fd_var(start)?, duration: vm.fd_var(duration)? })
        };
        let tasks = vm.items(args[0])?.into_iter().map(|pair| task(vm, pair)).collect::<Outcome<_>>()?;
        vm.with_domains(|domains| domains.post(Constraint::Disjunctive { tasks, strict: false }))
            .and(Ok(Value::UNIT))
    }),
    Primitive::store("FD.branch", 4, branch),
    Primitive::effect("FD.branchOnOrder", 1, branch_on_order),
    Primitive::store("FD.objective", 2, |vm, args| {
        let (is_maximised, var) = (vm.bool(args[1])?, vm.fd_var(args[0])?);
        vm.spaces.here_mut().objective = Some(Objective { var, is_maximised });
        Ok(Value::UNIT)
    }),
    Primitive::observer("FD.constrained", 0, |vm, _| {
        let (domains, count) = (vm.domains(), vm.domains().var_count() as u32);
        let open = (0..count)
            .map(Var)
            .filter(|&var| domains.is_user(var) && !domains.is_fixed(var) && domains.degree(var) > 0);
        Ok(vm.new_list(&open.map(|var| vm.fd_value(var)).collect::<Vec<_>>()))
    }),
    Primitive::store("FD.branchRemaining", 0, |vm, _| {
        let space = vm.spaces.here_mut();
        space.labels_all = true;
        space.domains.set_branch_on_users(true);
        Ok(Value::UNIT)
    }),
];

/// The solver's two extreme values stand for infinities.
fn finite(vm: &mut Machine, value: Value) -> Outcome<i64> {
    match vm.int(value)? {
        NEG_INFINITY | INFINITY => raise(con::OVERFLOW),
        number => Ok(number),
    }
}

fn declare(vm: &mut Machine, domain: IntSet) -> Outcome {
    vm.new_integer_variable(&domain, true)
}

fn one_of(vm: &mut Machine, args: &[Value]) -> Outcome {
    let (mut numbering, mut options) = (Numbering::default(), Vec::new());
    for option in vm.items(args[0])? {
        match numbering.number(vm, option) {
            Some(number) if number == options.len() => options.push(option),
            Some(_) => {}
            None => return Err(vm.wait_for_any(&vm.variables_in(&[option]))),
        }
    }
    let index = declare(vm, IntSet::from_ranges([(0, options.len() as i64 - 1)]))?;
    let choice = vm.select_term(index, &options);
    if vm.sort(choice) == Sort::Tree { Ok(choice) } else { vm.atomically(|vm| vm.settle(choice.object())) }
}

/// The variable that decides a value: itself, or the index of a `oneOf`.
fn branching_var(vm: &mut Machine, value: Value) -> Outcome<Var> {
    let value = vm.deref(value);
    let is_ground_tree = !value.is_open() && vm.sort(value) == Sort::Tree;
    vm.fd_var(if is_ground_tree {
        Value::small(0)
    } else {
        vm.as_selection(value).map_or(value, |choice| choice.0)
    })
}

/// Reads a domain without taking the variable into the current space.
fn reflect<T>(vm: &mut Machine, value: Value, read: impl FnOnce(&Store, Var) -> T) -> Outcome<T> {
    let value = vm.deref(value);
    if let Some((domains, var)) = vm.domain_of(value) {
        return Ok(read(domains, var));
    } else if value.is_logic_variable() {
        return Err(Stop::Wait(value));
    } else if let Some(number) = value.as_int().or(value.as_bool().map(i64::from)) {
        let mut single = Store::default();
        return single.constant(number).map(|var| read(&single, var)).map_err(crate::store::stop_for);
    }
    let var = vm.fd_var(value)?;
    vm.propagate()?;
    Ok(read(vm.domains(), var))
}

fn bound(vm: &mut Machine, value: Value, read: fn(&Store, Var) -> i64) -> Outcome {
    if vm.deref(value).is_integer() {
        return Ok(vm.deref(value));
    }
    match reflect(vm, value, read)? {
        NEG_INFINITY | INFINITY => raise(con::OVERFLOW),
        number => Ok(vm.new_int(number)),
    }
}

fn values(vm: &mut Machine, args: &[Value]) -> Outcome {
    let subject = vm.deref(args[0]);
    if let Some(options) = vm.options_of(subject).or((!subject.is_open()).then(|| vec![subject])) {
        return Ok(vm.new_list(&options));
    }
    if reflect(vm, subject, |domains, var| domains.size(var))? > (vm.config.memory_limit / 64) as u64 {
        return raise(con::SIZE);
    }
    let is_boolean = vm.sort(subject) == Sort::Boolean;
    let numbers = reflect(vm, subject, |domains, var| domains.values(var).collect::<Vec<_>>())?;
    let values: Vec<Value> = numbers
        .into_iter()
        .map(|at| if is_boolean { Value::bool(at == 1) } else { vm.new_int(at) })
        .collect();
    Ok(vm.new_list(&values))
}

/// A variable that is bound when one of these is next narrowed, or `()` if all are determined.
fn change(vm: &mut Machine, args: &[Value]) -> Outcome {
    let open = vm.items(args[0]).map(|items| vm.variables_in(&items))?;
    if open.is_empty() {
        return Ok(Value::UNIT);
    }
    match vm.new_gate(&open) {
        Stop::Wait(gate) => Ok(gate),
        stop => Err(stop),
    }
}

fn named<T: Copy>(vm: &mut Machine, name: Value, what: &str, table: &[(&str, T)]) -> Outcome<T> {
    let value = vm.need(name)?;
    let name = value.constructor().map(|id| vm.program.constructors[id as usize].name.as_str());
    let found = table.iter().find(|entry| Some(entry.0) == name);
    found.map(|entry| entry.1).ok_or_else(|| vm.type_error(what, value))
}

fn distinct(vm: &mut Machine, args: &[Value]) -> Outcome {
    let strengths =
        [("Values", Strength::Value), ("Bounds", Strength::Bounds), ("Domains", Strength::Domain)];
    let strength = named(vm, args[0], "an FD.strength", &strengths)?;
    let mut items: Vec<Value> = vm.items(args[1])?.into_iter().map(|item| vm.deref(item)).collect();
    if items.iter().any(|&item| vm.sort(item) == Sort::Tree) {
        items = vm.as_numbers(&items).ok_or_else(|| vm.wait_for_any(&vm.variables_in(&items)))?;
    }
    vm.atomically(|vm| {
        let vars = items.into_iter().map(|item| vm.fd_var(item)).collect::<Outcome<_>>()?;
        vm.change_domains(|domains| domains.post(Constraint::Distinct { vars, strength }))
    })?;
    Ok(Value::UNIT)
}

fn branch(vm: &mut Machine, args: &[Value]) -> Outcome {
    const SELECTIONS: &[(&str, VarChoice)] = &[
        ("InputOrder", VarChoice::InputOrder),
        ("FirstFail", VarChoice::FirstFail),
        ("AntiFirstFail", VarChoice::AntiFirstFail),
        ("Smallest", VarChoice::Smallest),
        ("Largest", VarChoice::Largest),
        ("Occurrence", VarChoice::Occurrence),
        ("MostConstrained", VarChoice::MostConstrained),
        ("MaxRegret", VarChoice::MaxRegret),
        ("WeightedDegree", VarChoice::DomWDeg),
        ("Activity", VarChoice::Activity),
        ("RandomVariable", VarChoice::Random),
    ];
    const VALUES: &[(&str, ValueChoice)] = &[
        ("Min", ValueChoice::Min),
        ("Max", ValueChoice::Max),
        ("Median", ValueChoice::Median),
        ("Middle", ValueChoice::Middle),
        ("RandomValue", ValueChoice::Random),
        ("Split", ValueChoice::Split),
        ("ReverseSplit", ValueChoice::ReverseSplit),
        ("Interval", ValueChoice::Interval),
        ("NotMin", ValueChoice::OutMin),
        ("NotMax", ValueChoice::OutMax),
        ("NotMedian", ValueChoice::OutMedian),
        ("NotRandom", ValueChoice::OutRandom),
    ];
    let (selection, value) =
        (named(vm, args[0], "an FD.selection", SELECTIONS)?, named(vm, args[1], "an FD.value", VALUES)?);
    let follow_solution = vm.bool(args[2])?;
    let vars = vm.items(args[3])?.into_iter().map(|item| branching_var(vm, item)).collect::<Outcome<_>>()?;
    let (brancher, seed) = (
        Brancher { follow_solution, ..Brancher::new(vars, selection, value, vm.brancher_age()) },
        vm.config.seed,
    );
    vm.with_domains(|domains| {
        domains.add_brancher(brancher);
        domains.seed(seed);
        Ok(Value::UNIT)
    })
}

fn branch_on_order(vm: &mut Machine, args: &[Value]) -> Outcome {
    let mut machines = Vec::new();
    for machine in vm.items(args[0])? {
        let task = |vm: &mut Machine, task: Value| {
            let [start, duration] = vm.tuple(task)?;
            Ok((vm.fd_var(start)?, vm.int(duration)?))
        };
        machines
            .push(vm.items(machine)?.into_iter().map(|pair| task(vm, pair)).collect::<Outcome<Vec<_>>>()?);
    }
    let age = vm.brancher_age();
    vm.with_domains(|domains| domains.branch_on_task_order(&machines, age)).and(Ok(Value::UNIT))
}
