//! Threads, `tell`, limits, and the settings of the run.

use crate::code::Stub;
use crate::fault::Fault;
use crate::heap::Kind;
use crate::machine::{Machine, Primitive};
use crate::outcome::{Outcome, Stop};
use crate::processor::Mode;
use crate::space::Alternatives;
use crate::term::{Op, operands};
use crate::value::Value;
use dml_team::checkpoint::inputs::Source;
use std::time::Duration;

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::store("spawn", 1, |vm, args| {
        vm.pass_label_on();
        vm.spawn(Stub::Spawn, &[args[0], Value::UNIT]);
        Ok(Value::UNIT)
    }),
    Primitive::store("thread", 1, |vm, args| {
        let result = vm.new_variable();
        vm.pass_label_on();
        vm.spawn(Stub::Thread, &[args[0], Value::UNIT, result]);
        Ok(result)
    }),
    Primitive::store("choice", 1, |vm, args| match vm.int(args[0])? {
        ..=0 => Err(Stop::Fail),
        count => vm.choose(Alternatives::Plain(count as usize)),
    }),
    Primitive::store("fail", 0, |_, _| Err(Stop::Fail)),
    Primitive::store("Thread.end", 0, |vm, _| Err(vm.end_thread(false))),
    Primitive::store("Thread.endPending", 0, |vm, _| Err(vm.end_thread(true))),
    Primitive::store("Thread.endMain", 1, |vm, args| Err(vm.end_main(args[0]))),
    Primitive::constraint("tell", 1, |vm, args| vm.begin_telling(Mode::Tell, args[0], Value::EMPTY)),
    Primitive::store("Tell.finish", 1, |vm, args| vm.finish_telling(args[0])),
    Primitive::store("Tell.raise", 1, |vm, args| vm.abort_telling(args[0])),
    Primitive::store("Tell.post", 1, |vm, args| vm.atomically(|vm| vm.post(args[0])).and(Ok(Value::UNIT))),
    Primitive::store("Constraint.build", 1, |vm, args| vm.begin_telling(Mode::Build, args[0], Value::EMPTY)),
    Primitive::store("Constraint.wish", 1, |vm, args| vm.begin_telling(Mode::Wish, args[0], Value::EMPTY)),
    Primitive::store("Constraint.tracing", 3, |vm, args| {
        let tracers = vm.new_tracers(args[0], args[1])?;
        vm.begin_telling(Mode::Build, args[2], tracers)
    }),
    Primitive::pure("Constraint.aside", 1, |vm, args| vm.call_plainly(args[0], Value::UNIT)),
    Primitive::observer("Constraint.view", 1, view_term),
    Primitive::observer("Constraint.variables", 1, |vm, args| Ok(vm.new_list(&vm.variables_in(args)))),
    Primitive::pure("Constraint.position", 1, position),
    Primitive::effect("sleep", 1, |vm, args| {
        const A_CENTURY: f64 = 3.2e9;
        let seconds = vm.real(args[0])?;
        vm.sleep(Duration::from_secs_f64(if seconds > 0.0 { seconds.min(A_CENTURY) } else { 0.0 }))
    }),
    Primitive::effect("exit", 1, |vm, args| Err(Stop::Halt(Box::new(Fault::Exit(vm.int(args[0])? as i32))))),
    Primitive::pure("seed", 0, |vm, _| {
        vm.note_input(Source::Seed, "");
        Ok(vm.new_big(vm.config.seed.into()))
    }),
    Primitive::pure("arguments", 0, |vm, _| {
        vm.note_input(Source::Arguments, "");
        let arguments: Vec<Value> =
            vm.config.arguments.clone().iter().map(|text| vm.new_string(text.as_bytes())).collect();
        Ok(vm.new_list(&arguments))
    }),
    Primitive::pure("setting", 1, |vm, args| {
        let name = vm.text(args[0])?;
        let setting = vm.config.settings.get(&name).cloned().map(|text| vm.new_string(text.as_bytes()));
        Ok(vm.new_option(setting))
    }),
    Primitive::pure("Limit.reached", 0, |vm, _| Ok(Value::bool(vm.limit_reached()))),
    Primitive::pure("Limit.seconds", 0, |vm, _| Ok(seconds(vm, vm.config.time_limit))),
    Primitive::pure("Limit.secondsLeft", 0, |vm, _| Ok(seconds(vm, vm.time_left()))),
    Primitive::pure("Limit.workers", 0, |vm, _| Ok(Value::count(vm.config.workers))),
];

fn seconds(vm: &mut Machine, length: Option<Duration>) -> Value {
    let seconds = length.map(|length| vm.new_real(length.as_secs_f64()));
    vm.new_option(seconds)
}

/// `SOME (operator, operands)` for a term.
fn view_term(vm: &mut Machine, args: &[Value]) -> Outcome {
    let parts = vm.deref(args[0]).as_kind(Kind::Term).map(|term| {
        let pair =
            [vm.new_string(Op::of(term).name().as_bytes()), vm.new_list(&operands(term).collect::<Vec<_>>())];
        vm.new_tuple(&pair)
    });
    Ok(vm.new_option(parts))
}

/// Where a function was written, as `file:line`.
fn position(vm: &mut Machine, args: &[Value]) -> Outcome {
    let function = vm.object(args[0], Kind::Closure, "a function")?.tag();
    let text = vm.position(vm.program.function(function).function().span);
    Ok(vm.new_string(text.as_bytes()))
}
