//! Ground values and choices among them as integers, and unification with terms.

use super::Store;
use crate::ask::Verdict;
use crate::code::Stub;
use crate::heap::Object;
use crate::memory::Pairs;
use crate::outcome::{Outcome, Stop};
use crate::term::Sort;
use crate::value::Value;
use dml_fd::IntSet;
use rustc_hash::FxHashMap;

/// Numbers ground values, giving equal ones the same number.
#[derive(Default)]
pub(crate) struct Numbering {
    by_hash: FxHashMap<u64, Vec<(Value, usize)>>,
    pub count: usize,
}

impl Numbering {
    pub fn number(&mut self, vm: &mut Store, value: Value) -> Option<usize> {
        if vm.any_part(&[value], Value::is_open) {
            return None;
        }
        let alike = self.by_hash.entry(vm.hash(value).ok()?).or_default();
        let known = alike.iter().find(|known| matches!(vm.entails(&[(known.0, value)]), Verdict::Equal));
        known.map(|known| known.1).or_else(|| {
            alike.push((value, self.count));
            self.count += 1;
            Some(self.count - 1)
        })
    }
}

impl Store {
    /// Ground values, and choices among such, as integers that are equal when they are.
    pub(crate) fn as_numbers(&mut self, values: &[Value]) -> Option<Vec<Value>> {
        let mut numbering = Numbering::default();
        let mut encode = |value: Value| match self.as_selection(value) {
            Some((index, items)) => {
                let numbers = items.fields().map(|item| numbering.number(self, item).map(Value::count));
                let numbers = numbers.collect::<Option<Vec<Value>>>()?;
                let is_identity = numbers.iter().enumerate().all(|(at, &number)| number == Value::count(at));
                Some(if is_identity { index } else { self.select_term(index, &numbers) })
            }
            None => numbering.number(self, value).map(Value::count),
        };
        values.iter().map(|&value| encode(value)).collect()
    }

    pub(super) fn unify_term(&mut self, term: Object, other: Value, pairs: &mut Pairs) -> Outcome<()> {
        if self.sort(term.value()) != Sort::Tree {
            match self.settle(term) {
                Ok(variable) => pairs.push(variable, other),
                Err(Stop::Wait(_)) => self.spawn(Stub::Unify, &[term.value(), other]),
                Err(stop) => return Err(stop),
            }
        } else if let Some(&[left, right]) = self.as_numbers(&[term.value(), other]).as_deref() {
            pairs.push(left, right);
        } else {
            if let Some((index, items)) = self.as_selection(term.value()) {
                let fits = |at: &usize| !matches!(self.entails(&[(items.get(*at), other)]), Verdict::Differ);
                let fitting = IntSet::from_values((0..items.len()).filter(fits).map(|at| at as i64));
                self.confine(index, fitting)?;
            }
            self.spawn(Stub::Unify, &[term.value(), other]);
        }
        Ok(())
    }
}
