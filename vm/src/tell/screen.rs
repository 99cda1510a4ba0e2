//! Switching constraints off by name, which is how `Explain` finds those that clash.
//!
//! A constraint's name is the label that its thread has set or inherited, or else its place in the user's code.

use super::Teller;
use crate::outcome::Outcome;
use crate::space::{Key, Screen};
use crate::value::Value;
use dml_compiler::bytecode::Span;
use dml_fd::Var;
use rustc_hash::FxHashMap;
use std::rc::Rc;

#[derive(Default)]
pub(crate) struct Screened {
    /// The names that have been refused since they were last taken, in the order met.
    pub refused: Vec<String>,
    pub places: FxHashMap<String, Option<Span>>,
    positions: FxHashMap<Span, String>,
    /// While a space posts every constraint under a Boolean for its name: its screen, and those Booleans.
    pub selecting: Option<(Screen, FxHashMap<String, Var>)>,
}

impl Teller {
    /// Gives the running thread's label to the next thread that is started.
    #[inline]
    pub(crate) fn pass_label_on(&mut self) {
        let space = self.spaces.here();
        if space.screen.is_some()
            && let Some(label) = space.cells.lookup(Key::Label(self.age))
        {
            let age = space.next_age;
            self.set_named(Key::Label(age), label);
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
        let place = |vm: &Teller| vm.program.best_span(vm.core.addresses());
        let label = self.spaces.here().cells.lookup(Key::Label(self.age)).unwrap_or(Value::NONE);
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
        let space = self.threads.spaces.here_mut();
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

    pub(crate) fn position(&self, span: Span) -> String {
        self.program.sources.get(span.source as usize).map_or(String::new(), |source| {
            let line =
                1 + source.text.bytes().take(span.start as usize).filter(|&byte| byte == b'\n').count();
            format!("{}:{line}", source.name)
        })
    }
}
