//! Logic variables and references.

use crate::ask::Features;
use crate::heap::{Kind, flags};
use crate::machine::{Machine, Primitive};
use crate::outcome::{Outcome, Stop};
use crate::space::Slot;
use crate::term::Sort;
use crate::value::Value;

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::store("lvar", 0, |vm, _| Ok(vm.new_variable())),
    Primitive::observer("isvar", 1, |vm, args| {
        let value = vm.deref(args[0]);
        vm.resolve_wide_value(value);
        Ok(Value::bool(vm.deref(args[0]).is_open()))
    }),
    Primitive::pure("wait", 1, |vm, args| vm.need(args[0])),
    Primitive::store("==", 2, |vm, args| {
        // Between integers it is a constraint like any other; elsewhere it also builds data.
        let is_constraint = vm.spaces.here().screen.is_some()
            && args.iter().all(|&side| vm.sort(vm.deref(side)) == Sort::Integer);
        if !(is_constraint && vm.is_screened_out()?) {
            let outcome = vm.unify(args[0], args[1]);
            let (left, right) = (vm.deref(args[0]), vm.deref(args[1]));
            if matches!(outcome, Err(Stop::Fail)) && vm.domain_of(left).or(vm.domain_of(right)).is_some() {
                vm.check_kinds(left, right)?;
            }
            outcome?;
        }
        Ok(vm.deref(args[1]))
    }),
    Primitive::effect("<-", 2, |vm, args| {
        if !vm.deref(args[0]).is_open() {
            return Err(vm.type_error("an unbound variable on the left of <-", args[0]));
        }
        vm.unify(args[0], args[1]).map(|()| vm.deref(args[1]))
    }),
    Primitive::store("byneed", 1, |vm, args| {
        let need = vm.heap.allocate(Kind::Need, 0, args);
        Ok(vm.new_variable_with(need))
    }),
    Primitive::store("Need.raise", 2, |vm, args| vm.spoil(args[0], args[1]).and(Err(Stop::Transferred))),
    Primitive::store("tellfeature", 3, |vm, args| {
        let fields = vec![(vm.text(args[0])?, args[2])];
        vm.tell_features(args[1], Features { width: None, fields }).and(Ok(Value::UNIT))
    }),
    Primitive::store("tellwidth", 2, |vm, args| {
        let width = Some(usize::try_from(vm.int(args[1])?).map_err(|_| Stop::Fail)?);
        vm.tell_features(args[0], Features { width, fields: Vec::new() }).and(Ok(Value::UNIT))
    }),
    Primitive::pure("ref", 1, |vm, args| Ok(vm.new_ref(args[0]))),
    Primitive::pure("!", 1, |vm, args| {
        let slot = vm.ref_slot(args[0], 0)?;
        match vm.read_handler() {
            Some(handler) => {
                let reference = vm.deref(args[0]);
                vm.call_plainly(handler, reference)
            }
            None => Ok(vm.slot(slot)),
        }
    }),
    Primitive::store(":=", 2, |vm, args| {
        let handler = vm.own_ref_slot(args[0], 1)?;
        match vm.slot(handler) {
            Value::EMPTY => store(vm, args).and(Ok(Value::UNIT)),
            handler => vm.call_plainly(handler, args[1]),
        }
    }),
    Primitive::store("Watch.store", 2, store),
    Primitive::store("Watch.set", 2, |vm, args| watch(vm, args[0], args[1])),
    Primitive::store("Watch.clear", 1, |vm, args| watch(vm, args[0], Value::EMPTY)),
    Primitive::pure("Watch.get", 1, |vm, args| {
        let slot = vm.ref_slot(args[0], 1)?;
        Ok(vm.new_option(Some(vm.slot(slot)).filter(|&handler| handler != Value::EMPTY)))
    }),
];

/// Assigns past any handler, and gives the old content.
fn store(vm: &mut Machine, args: &[Value]) -> Outcome {
    let slot = vm.own_ref_slot(args[0], 0)?;
    let old = vm.slot(slot);
    vm.set_slot(slot, args[1]);
    Ok(old)
}

/// The flag stays when the handler goes, since backtracking may bring that back.
fn watch(vm: &mut Machine, reference: Value, handler: Value) -> Outcome {
    let slot = vm.own_ref_slot(reference, 1)?;
    if let Slot::Field(object, _) = slot {
        object.set_tag(object.tag() | flags::WATCHED);
    }
    vm.set_slot(slot, handler);
    Ok(Value::UNIT)
}
