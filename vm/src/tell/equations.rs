//! Equations under `tell`.

use super::Teller;
use crate::heap::Kind;
use crate::memory::Pairs;
use crate::outcome::{Outcome, Stop};
use crate::term::{Op, Sort};
use crate::value::Value;

impl Teller {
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
            |vm: &Teller, side: Value| side.as_kind(Kind::Term).is_some() && vm.sort(side) == Sort::Tree;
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

    /// Hides an equation on the numbers that stand for other values, whose difference means nothing.
    fn without_distance(&mut self, equation: Value) -> Value {
        if self.is_wishing() && equation.is_open() {
            self.new_term(Op::Eq, Sort::Boolean, &[equation, Value::TRUE])
        } else {
            equation
        }
    }
}
