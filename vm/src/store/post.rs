//! Handing terms to the solvers.

use super::Store;
use crate::code::Stub;
use crate::heap::{Kind, Object};
use crate::outcome::{Outcome, Stop};
use crate::term::{Op, Sort, operands};
use crate::value::{Table, Value};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

impl Store {
    /// Makes Boolean values true. What no solver takes yet is left to a pending thread.
    pub(crate) fn post_all(&mut self, truths: &[Value]) -> Outcome<()> {
        self.atomically(|vm| {
            if vm.has_real(truths) {
                let fresh = vm.numeric_unknowns(truths);
                fresh.into_iter().try_for_each(|variable| super::reals::make_real(vm, variable))?;
            }
            let (mut work, mut seen) =
                (truths.iter().rev().copied().collect::<SmallVec<[Value; 8]>>(), FxHashSet::default());
            while let Some(truth) = work.pop() {
                let truth = vm.deref(truth);
                match truth.as_kind(Kind::Term).filter(|&term| Op::of(term) == Op::And) {
                    Some(both) if crate::term::height(truth) < 4 || seen.insert(both) => {
                        work.extend(operands(both).rev())
                    }
                    Some(_) => {}
                    None => match vm.post(truth) {
                        Err(Stop::Wait(_)) => vm.spawn(Stub::Post, &[truth]),
                        outcome => outcome?,
                    },
                }
            }
            Ok(())
        })
    }

    fn has_real(&self, values: &[Value]) -> bool {
        values.iter().any(|&value| self.may_be_real(value))
            && self.any_operand(values, |part, _| self.sort(part) == Sort::Real)
    }

    /// The fresh variables that stand where numbers are meant, and the reals of ancestors.
    fn numeric_unknowns(&self, truths: &[Value]) -> Vec<Value> {
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        self.any_operand(truths, |part, is_number| {
            let is_outer_real = part.is_in(Table::Real) && part.home() < self.spaces.depth();
            found
                .extend(Some(part).filter(|&part| {
                    (is_outer_real || is_number && self.is_plain(part)) && seen.insert(part)
                }));
            false
        });
        found
    }

    /// Visits what may lead to a real, saying whether each is used as a number other than an index.
    fn any_operand(&self, values: &[Value], mut visit: impl FnMut(Value, bool) -> bool) -> bool {
        let (mut work, mut seen) =
            (values.iter().map(|&value| (value, false)).collect::<Vec<_>>(), FxHashSet::default());
        while let Some((value, is_number)) = work.pop() {
            let value = self.deref(value);
            if visit(value, is_number) {
                return true;
            } else if let Some(term) =
                value.as_kind(Kind::Term).filter(|&term| self.may_be_real(value) && seen.insert(term))
            {
                let is_integral =
                    |at| matches!((Op::of(term), at), (Op::Select, 0) | (Op::Div | Op::Mod | Op::ToReal, _));
                let uses = operands(term)
                    .enumerate()
                    .map(|(at, part)| (part, !is_integral(at) && !self.wants_boolean(term, at)));
                work.extend(uses.collect::<Vec<_>>().into_iter().rev());
            }
        }
        false
    }

    pub(super) fn wants_boolean(&self, term: Object, operand: usize) -> bool {
        match Op::of(term) {
            Op::Not | Op::And | Op::Or => true,
            Op::If | Op::Select if operand == 0 => Op::of(term) == Op::If,
            Op::If | Op::Select => self.sort(term.value()) == Sort::Boolean,
            Op::Eq => operands(term).any(|side| self.sort(self.deref(side)) == Sort::Boolean),
            _ => false,
        }
    }

    /// Makes one Boolean value true, or says what to wait for.
    pub(crate) fn post(&mut self, truth: Value) -> Outcome<()> {
        let truth = self.deref(truth);
        let Some(term) = truth.as_kind(Kind::Term).filter(|_| self.sort(truth) == Sort::Boolean) else {
            if truth.is_open() && self.may_be_boolean(truth) {
                return self.unify(truth, Value::TRUE);
            }
            return if self.bool(truth)? { Ok(()) } else { Err(Stop::Fail) };
        };
        if Op::of(term) == Op::Same {
            return self.unify(term.get(1), term.get(2));
        } else if self.has_real(&[truth]) {
            return super::reals::post(self, term);
        }
        self.post_to_domains(truth)
    }

    /// Makes a variable that stands for the term from now on in the current space.
    pub(crate) fn settle(&mut self, term: Object) -> Outcome {
        let variable = if self.sort(term.value()) == Sort::Tree {
            return Err(Stop::Wait(term.value()));
        } else if self.has_real(&[term.value()]) {
            super::reals::settle(self, term)?
        } else {
            let var = self.domain_variable_for(term.value())?;
            if self.sort(term.value()) == Sort::Boolean { self.fd_truth(var) } else { self.fd_value(var) }
        };
        self.set_named(crate::ask::Reader::settled_key(term), variable);
        Ok(variable)
    }

    /// What to wait for to learn a term's value; `None` once a variable stands for it.
    pub(super) fn awaited_in(&mut self, term: Object) -> Outcome<Option<Value>> {
        if self.sort(term.value()) == Sort::Tree {
            return Ok(Some(self.follow(term.get(1))));
        }
        match self.atomically(|vm| vm.settle(term)) {
            Err(Stop::Wait(inner)) => Ok(Some(inner)),
            outcome => outcome.map(|_| None),
        }
    }
}
