//! Switching constraints off by name, which is how `Explain` finds those that clash.
//!
//! A constraint's name is the label that its thread has set or inherited, or else its place in the user's code.

use crate::machine::{Machine, Primitive};
use crate::outcome::Outcome;
use crate::space::{Key, Screen};
use crate::tell::Screened;
use crate::value::Value;
use dml_compiler::Diagnostic;
use rustc_hash::FxHashMap;
use std::io::IsTerminal;
use std::rc::Rc;

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::store("Screen.allowOnly", 1, |vm, args| {
        vm.spaces.here_mut().screen = Some(Rc::new(names(vm, args[0])?.into_iter().collect()));
        Ok(Value::UNIT)
    }),
    Primitive::store("Screen.select", 0, |vm, _| {
        let screen = Screen::default();
        vm.spaces.here_mut().screen = Some(screen.clone());
        vm.screened.selecting = Some((screen, FxHashMap::default()));
        Ok(Value::UNIT)
    }),
    Primitive::effect("Screen.takeSelectors", 1, |vm, args| {
        let names = names(vm, args[0])?;
        let selectors = vm.screened.selecting.take().map(|selecting| selecting.1).unwrap_or_default();
        let number = |name| selectors.get(name).map(|var| Value::count(var.index()));
        let numbers: Vec<Value> = names.iter().map(|name| vm.new_option(number(name))).collect();
        Ok(vm.new_list(&numbers))
    }),
    Primitive::effect("Screen.isPosted", 1, |vm, args| {
        let space = super::spaces::live(vm, args[0])?.map(|id| &vm.spaces[id]);
        Ok(Value::bool(space.is_some_and(|space| space.threads == 0 && space.choices.is_empty())))
    }),
    Primitive::pure("Screen.label", 1, |vm, args| {
        if vm.spaces.here().screen.is_none() || vm.is_speculating() {
            return Ok(Value::NONE);
        }
        let (key, label) = (Key::Label(vm.age), vm.need(args[0])?);
        let earlier = vm.spaces.here().cells.lookup(key).unwrap_or(Value::NONE);
        vm.set_named(key, label);
        Ok(earlier)
    }),
    Primitive::effect("Screen.forget", 0, |vm, _| {
        vm.screened = Screened::default();
        Ok(Value::UNIT)
    }),
    Primitive::effect("Screen.takeRefused", 0, |vm, _| {
        let refused = std::mem::take(&mut vm.screened.refused);
        let names: Vec<Value> = refused.iter().map(|name| vm.new_string(name.as_bytes())).collect();
        Ok(vm.new_list(&names))
    }),
    Primitive::effect("Screen.draw", 1, draw),
];

fn names(vm: &mut Machine, list: Value) -> Outcome<Vec<String>> {
    vm.list(list)?.into_iter().map(|name| vm.text(name)).collect()
}

/// Draws the named constraints on the user's source, for standard error.
fn draw(vm: &mut Machine, args: &[Value]) -> Outcome {
    let mut report = Diagnostic::error("these constraints cannot all hold");
    for name in names(vm, args[0])? {
        if let Some(span) =
            vm.screened.places.get(&name).copied().flatten().filter(|&span| vm.program.is_users(span))
        {
            report = report.with_label(span, name);
        }
    }
    let text = if report.labels.is_empty() {
        String::new()
    } else {
        report.render(vm.sources(), std::io::stderr().is_terminal())
    };
    Ok(vm.new_string(text.as_bytes()))
}
