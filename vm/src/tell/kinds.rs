//! The warning for a constraint that compares values of different kinds, which are never equal.

use super::Teller;
use crate::heap::Kind;
use crate::outcome::Outcome;
use crate::term::Sort;
use crate::value::{Atom, Value};
use dml_compiler::Diagnostic;
use dml_compiler::bytecode::{Instr, Span};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Class {
    Boolean,
    Number,
    Text,
    Character,
    Word,
    Structured,
}

impl Class {
    fn name(self) -> &'static str {
        ["a Boolean", "a number", "a string", "a character", "a word", "a structured value"][self as usize]
    }
}

impl Teller {
    /// `None` if it may be of several.
    fn class(&self, value: Value) -> Option<Class> {
        if let Some(options) = self.options_of(value) {
            let mut classes =
                options.into_iter().map(|option| (!option.is_open()).then(|| self.class(option))?);
            return classes.next()?.filter(|&first| classes.all(|class| class == Some(first)));
        }
        Some(match self.sort(value) {
            Sort::Boolean => Class::Boolean,
            Sort::Integer | Sort::Real => Class::Number,
            _ if value.is_open() => return None,
            _ if value.as_kind(Kind::String).is_some() => Class::Text,
            _ if value.as_atom(Atom::Char).is_some() => Class::Character,
            _ if value.as_word().is_some() => Class::Word,
            _ => Class::Structured,
        })
    }

    /// Warns if the user's own comparison or unification is of two such values.
    #[cold]
    pub(crate) fn check_kinds(&self, left: Value, right: Value) -> Outcome<()> {
        let address = self.core.address();
        let is_comparison = || match self.program.routine_at(address).instr(address) {
            Instr::Compare { .. } | Instr::JumpCompare { .. } => true,
            Instr::Primitive { name, .. } => &**name == "==",
            _ => false,
        };
        let place = self.is_running.then(|| self.program.users_span_at(address)).flatten();
        if place.is_none() || !is_comparison() || self.is_going_by_cases() {
            return Ok(());
        }
        let Some((left, right)) = self.class(left).zip(self.class(right)) else { return Ok(()) };
        let cure = match (left.min(right), left.max(right)) {
            _ if left == right => return Ok(()),
            (Class::Boolean, Class::Number) => "write `b` or `not b`, or count it as `if b then 1 else 0`",
            (Class::Number, Class::Text) => "convert the string first, as with `valOf (Int.fromString text)`",
            _ => "convert one side to the kind of the other",
        };
        let message =
            format!("this constraint compares {} with {}, which are never equal", left.name(), right.name());
        self.warn(place, &message, cure)
    }

    pub(crate) fn warn(&self, place: Option<Span>, message: &str, cure: &str) -> Outcome<()> {
        let mut warning = Diagnostic::warning(message).with_help(cure);
        warning.labels.extend(place.map(|span| (span, String::from("here"))));
        self.warnings.give(warning, &self.program.sources)
    }
}
