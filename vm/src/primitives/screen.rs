//! Switching constraints off by name, which is how `Explain` finds those that clash.
//!
//! A constraint's name is the label that its thread has set or inherited, or else its place in the user's code.

use crate::machine::Machine;
use crate::primitive::{Outcome, Primitive};
use crate::store::Key;
use crate::value::Value;
use dml_compiler::Diagnostic;
use dml_compiler::bytecode::Span;
use dml_fd::Var;
use rustc_hash::{FxHashMap, FxHashSet};
use std::io::IsTerminal;
use std::rc::Rc;

/// The names of the constraints that a space and its clones may post.
pub(crate) type Screen = Rc<FxHashSet<String>>;

#[derive(Default)]
pub(crate) struct Screened {
    /// The names that have been refused since they were last taken, in the order met.
    refused: Vec<String>,
    places: FxHashMap<String, Option<Span>>,
    positions: FxHashMap<Span, String>,
    /// While a space posts every constraint under a Boolean for its name: its screen, and those Booleans.
    selecting: Option<(Screen, FxHashMap<String, Var>)>,
}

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
        let (key, label) = (Key::Label(vm.scheduler.age), vm.need(args[0])?);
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

impl Machine {
    /// Gives the running thread's label to the next thread that is started.
    #[inline]
    pub(super) fn pass_label_on(&mut self) {
        let space = self.spaces.here();
        if space.screen.is_some()
            && let Some(label) = space.cells.lookup(Key::Label(self.scheduler.age))
        {
            self.set_named(Key::Label(space.next_age), label);
        }
    }

    /// Whether the constraint that the running primitive would post is switched off.
    #[inline]
    pub(crate) fn is_screened_out(&mut self) -> Outcome<bool> {
        // What a `tell` posts along the way is part of it.
        if self.spaces.here().screen.is_none() || self.telling.as_ref().is_some_and(|telling| telling.posts())
        {
            Ok(false)
        } else {
            self.consult_screen()
        }
    }

    fn consult_screen(&mut self) -> Outcome<bool> {
        let place = |vm: &Machine| vm.program.best_span(vm.core.addresses());
        let label = self.spaces.here().cells.lookup(Key::Label(self.scheduler.age)).unwrap_or(Value::NONE);
        let name = match (self.option(label)?, label == Value::NONE && place(self).is_some()) {
            (Some(label), _) => self.text(label)?,
            (None, true) => self.position_name(place(self).unwrap_or_default()),
            (None, false) => return self.depend_on(None).map(|_| false),
        };
        if self.depend_on(Some(&name))? {
            return Ok(false);
        }
        if self.spaces.here().screen.as_ref().is_some_and(|allowed| allowed.contains(&name)) {
            return Ok(false);
        }
        if !self.screened.places.contains_key(&name) {
            self.screened.places.insert(name.clone(), place(self));
            self.screened.refused.push(name);
        }
        Ok(true)
    }

    /// If the space selects, makes the next constraint depend on the name's Boolean, and says so.
    fn depend_on(&mut self, name: Option<&str>) -> Outcome<bool> {
        let space = self.spaces.here_mut();
        let is_own = |screen: &Screen| space.screen.as_ref().is_some_and(|own| Rc::ptr_eq(own, screen));
        let Some((_, selectors)) = self.screened.selecting.as_mut().filter(|selecting| is_own(&selecting.0))
        else {
            return Ok(false);
        };
        if let Some(name) = name.filter(|&name| !selectors.contains_key(name)) {
            selectors
                .insert(name.to_owned(), space.domains.new_helper(0, 1).map_err(crate::store::stop_for)?);
        }
        space.domains.set_condition(name.map(|name| selectors[name].into()));
        Ok(true)
    }

    fn position_name(&mut self, span: Span) -> String {
        if !self.screened.positions.contains_key(&span) {
            self.screened.positions.insert(span, self.position(span));
        }
        self.screened.positions[&span].clone()
    }
}
