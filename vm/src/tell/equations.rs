//! Equations under `tell`, and unification with terms.

use super::{Op, Sort};
use crate::code::Stub;
use crate::heap::{Kind, Object};
use crate::machine::Machine;
use crate::primitive::{Outcome, Stop};
use crate::store::{Pairs, Verdict};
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
    pub fn number(&mut self, vm: &mut Machine, value: Value) -> Option<usize> {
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

impl Machine {
    pub(crate) fn equation_term(&mut self, left: Value, right: Value) -> Outcome {
        let (mut pairs, mut all) = (Pairs::of(&[(left, right)]), Value::TRUE);
        while let Some((left, right)) = pairs.pop().filter(|_| all != Value::FALSE) {
            let (left, right) = (self.deref(left), self.deref(right));
            let equation = match (left.is_open(), right.is_open()) {
                (false, false) => Value::bool(self.decompose(left, right, &mut pairs)),
                _ if left == right => Value::TRUE,
                (true, _) => self.open_equation(left, right)?,
                (false, true) => self.open_equation(right, left)?,
            };
            if equation == Value::FALSE {
                self.check_kinds(left, right)?;
            }
            all = self.and_term(all, equation);
        }
        Ok(all)
    }

    fn open_equation(&mut self, open: Value, other: Value) -> Outcome {
        let sorts = [self.sort(open), self.sort(other)];
        match (sorts[0].either(sorts[1]), other.as_bool()) {
            (Sort::Integer | Sort::Real, _) => return Ok(self.number_equation(open, other)),
            (Sort::Boolean, Some(truth)) => return Ok(if truth { open } else { self.not_term(open) }),
            (Sort::Boolean, None) => return Ok(self.new_term(Op::Eq, Sort::Boolean, &[open, other])),
            _ => {}
        }
        let is_choice =
            |vm: &Machine, side: Value| side.as_kind(Kind::Term).is_some() && vm.sort(side) == Sort::Tree;
        if open.is_logic_variable() || other.is_logic_variable() {
            Ok(self.new_term(Op::Same, Sort::Boolean, &[open, other]))
        } else if let Some(&[left, right]) = self.as_numbers(&[open, other]).as_deref() {
            let equation = self.number_equation(left, right);
            Ok(self.without_distance(equation))
        } else {
            [open, other]
                .into_iter()
                .find(|&side| is_choice(self, side))
                .map_or(Ok(Value::FALSE), |by| Err(Stop::Wait(by)))
        }
    }

    pub(super) fn number_equation(&mut self, left: Value, right: Value) -> Value {
        let is_outside =
            self.domain_of(left).zip(right.as_small()).is_some_and(|((all, var), at)| !all.contains(var, at));
        let is_outside = is_outside && !(self.is_wishing() && left.is_open());
        if is_outside || !(left.is_open() || right.is_open()) {
            return Value::bool(!is_outside && left == right);
        }
        self.new_term(Op::Eq, Sort::Boolean, &[left, right])
    }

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

    pub(crate) fn unify_term(&mut self, term: Object, other: Value, pairs: &mut Pairs) -> Outcome<()> {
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
