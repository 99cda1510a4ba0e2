//! What is known of a term.

use super::Reader;
use super::entail::Verdict;
use crate::heap::{Kind, Object};
use crate::space::Key;
use crate::term::{MAY_BE_REAL, Op, Sort, operands};
use crate::value::{Table, Value};
use rustc_hash::FxHashSet;

impl Reader {
    pub(crate) fn may_be_real(&self, value: Value) -> bool {
        match value.as_kind(Kind::Term) {
            Some(term) => term.tag() & MAY_BE_REAL != 0,
            None => value.is_logic_variable() || self.sort(value) == Sort::Real,
        }
    }

    /// Of a value that has been followed.
    pub(crate) fn sort(&self, value: Value) -> Sort {
        if let Some(term) = value.as_kind(Kind::Term) {
            return [Sort::Integer, Sort::Real, Sort::Boolean, Sort::Tree][term.tag() as usize >> 8 & 0xff];
        }
        match () {
            _ if value.is_in(Table::Integer) || value.is_integer() => Sort::Integer,
            _ if value.is_in(Table::Boolean) || value.as_bool().is_some() => Sort::Boolean,
            _ if value.is_in(Table::Real) || value.as_real().is_some() => Sort::Real,
            _ if self.is_future_real(value) => Sort::Real,
            _ if self.is_plain(value) => Sort::Unknown,
            _ => Sort::Tree,
        }
    }

    pub(crate) fn may_be_boolean(&self, value: Value) -> bool {
        matches!(self.sort(value), Sort::Boolean | Sort::Unknown)
    }

    pub(crate) fn settled_key(term: Object) -> Key {
        Key::Settled(term.get(0).0)
    }

    /// The variable or value that has been made to stand for the term in the current space.
    pub(super) fn settled(&self, term: Object) -> Option<Value> {
        self.spaces.here().cells.lookup(Reader::settled_key(term))
    }

    /// The operand that an `If` or a `Select` is known to stand for.
    pub(super) fn chosen_operand(&self, term: Object) -> Option<Value> {
        match Op::of(term) {
            Op::If => Some(term.get(if self.follow(term.get(1)).as_bool()? { 2 } else { 3 })),
            Op::Select => {
                // An index out of range occurs only in a branch that is not taken.
                let (index, items) = (self.follow(term.get(1)).as_small()?, term.get(2).object());
                Some(items.get(index.clamp(0, items.len() as i64 - 1) as usize))
            }
            _ => None,
        }
    }

    /// The index and the items of a choice among values that are not numbers.
    pub(crate) fn as_selection(&self, open: Value) -> Option<(Value, Object)> {
        let term = open
            .as_kind(Kind::Term)
            .filter(|&term| Op::of(term) == Op::Select && self.sort(open) != Sort::Integer)?;
        Some((self.follow(term.get(1)), term.get(2).object()))
    }

    /// The values that such a choice still has.
    pub(crate) fn options_of(&self, open: Value) -> Option<Vec<Value>> {
        let (index, items) = self.as_selection(open)?;
        let is_left =
            |at: usize| self.domain_of(index).is_none_or(|(domains, var)| domains.contains(var, at as i64));
        Some(items.fields().enumerate().filter(|item| is_left(item.0)).map(|item| item.1).collect())
    }

    /// False if the term is known not to be this determined value.
    pub(super) fn term_may_be(&mut self, term: Object, value: Value) -> bool {
        match (self.options_of(term.value()), self.sort(term.value())) {
            (Some(options), _) => options.into_iter().any(|option| {
                option.is_open() || !matches!(self.entails(&[(option, value)]), Verdict::Differ)
            }),
            (_, sort) => sort == Sort::Tree || sort.either(self.sort(value)) != Sort::Tree,
        }
    }

    /// The determined parts and the variables of some values, each object once, until `visit` says
    /// to stop. Functions and references are not looked into.
    pub(crate) fn any_part(&self, values: &[Value], mut visit: impl FnMut(Value) -> bool) -> bool {
        let (mut work, mut seen) = (values.iter().rev().copied().collect::<Vec<_>>(), FxHashSet::default());
        while let Some(value) = work.pop() {
            let value = self.deref(value);
            if (value.is_open() || value.is_pointer()) && !seen.insert(value) {
                continue;
            } else if visit(value) {
                return true;
            }
            match value.as_object().map(|object| (object.kind(), object)) {
                Some((Kind::Term, term)) => work.extend(operands(term).rev()),
                Some((kind, tree)) if kind.is_tree() => work.extend(tree.fields().rev()),
                _ => {}
            }
        }
        false
    }

    /// The unbound variables in some trees and terms, in the order met.
    pub(crate) fn variables_in(&self, values: &[Value]) -> Vec<Value> {
        let mut found = Vec::new();
        self.any_part(values, |part| {
            found.extend(Some(part).filter(|part| part.is_open() && part.as_kind(Kind::Term).is_none()));
            false
        });
        found
    }
}
