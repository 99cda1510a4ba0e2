//! The overloaded operators, on every type that has them.

use super::Interpreter;
use crate::ask::Verdict;
use crate::heap::{common_width, order_atoms};
use crate::outcome::{Outcome, raise};
use crate::term::Op;
use crate::value::Value;
use dml_compiler::bytecode::{ArithOp, CompareOp, con};
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive};
use std::cmp::Ordering;

fn symbol(op: ArithOp) -> &'static str {
    ["+", "-", "*", "div", "mod", "/"][op as usize]
}

impl Interpreter {
    fn mismatch(&mut self, operator: &str, wanted: &str, left: Value, right: Value) -> crate::outcome::Stop {
        let (left, right) = (self.show_briefly(left), self.show_briefly(right));
        self.exception(con::TYPE, &format!("{operator} needs {wanted}, found {left} and {right}"))
    }

    /// Two reals; under `tell`, an integer is accepted for one of them.
    fn reals(&self, left: Value, right: Value) -> Option<(f64, f64)> {
        let converted = |value: Value| value.as_big().filter(|_| self.telling.is_some())?.to_f64();
        match (left.as_real(), right.as_real()) {
            (None, None) => None,
            (l, r) => Some((l.or_else(|| converted(left))?, r.or_else(|| converted(right))?)),
        }
    }

    pub(crate) fn arith(&mut self, op: ArithOp, left: Value, right: Value) -> Outcome {
        self.note_operands([left, right]);
        let (left, right) = (self.deref(left), self.deref(right));
        if self.is_telling() && (left.is_open() || right.is_open()) {
            return self.arith_term(op, left, right);
        }
        let (left, right) = (self.need(left)?, self.need(right)?);
        let divides = matches!(op, ArithOp::Div | ArithOp::Mod);
        if op != ArithOp::Divide && left.is_integer() && right.is_integer() {
            return if divides && right == Value::small(0) {
                raise(con::DIV)
            } else {
                self.on_integers(op, left, right)
            };
        }
        if let Some((left, right)) = self.reals(left, right).filter(|_| !divides) {
            return Ok(self.new_real(match op {
                ArithOp::Add => left + right,
                ArithOp::Sub => left - right,
                ArithOp::Mul => left * right,
                _ => left / right,
            }));
        }
        let Some((l, r)) = left.as_word().zip(right.as_word()).filter(|_| op != ArithOp::Divide) else {
            let wanted = match op {
                ArithOp::Divide => "two reals",
                _ if divides => "two integers or two words",
                _ => "two numbers of one type",
            };
            return Err(self.mismatch(symbol(op), wanted, left, right));
        };
        let result = match op {
            ArithOp::Add => Some(l.value.wrapping_add(r.value)),
            ArithOp::Sub => Some(l.value.wrapping_sub(r.value)),
            ArithOp::Mul => Some(l.value.wrapping_mul(r.value)),
            ArithOp::Div => l.value.checked_div(r.value),
            _ => l.value.checked_rem(r.value),
        };
        result.map_or(raise(con::DIV), |result| Ok(self.new_word(common_width(l, r), result)))
    }

    fn on_integers(&mut self, op: ArithOp, left: Value, right: Value) -> Outcome {
        fn apply<T: Integer>(op: ArithOp, left: T, right: T) -> T {
            match op {
                ArithOp::Add => left + right,
                ArithOp::Sub => left - right,
                ArithOp::Mul => left * right,
                ArithOp::Div => left.div_floor(&right),
                _ => left.mod_floor(&right),
            }
        }
        if let Some((left, right)) = left.as_small().zip(right.as_small()) {
            let result = apply(op, i128::from(left), i128::from(right));
            return Ok(match i64::try_from(result) {
                Ok(result) => self.new_int(result),
                Err(_) => self.new_big(result.into()),
            });
        }
        let (left, right) = (self.big(left)?, self.big(right)?);
        // Multiplying takes scratch space of a few times the result.
        self.reserve((left.bits() + right.bits()) as usize / 2)?;
        // Sums, and products and quotients with one short operand, take linear time.
        let bits = if matches!(op, ArithOp::Add | ArithOp::Sub) {
            0
        } else {
            (left.bits() as f64 * right.bits() as f64).sqrt() as u64
        };
        self.limits.calculate(bits, move || apply(op, left, right)).map(|result| self.new_big(result))
    }

    /// `~` and `abs`.
    pub(crate) fn negate(&mut self, op: Op, operand: Value) -> Outcome {
        let operand = self.deref(operand);
        if self.is_telling() && operand.is_open() {
            return self.numeric_term(op, &[operand]);
        }
        let operand = self.need(operand)?;
        if let Some(number) = operand.as_real() {
            Ok(self.new_real(if op == Op::Abs { number.abs() } else { -number }))
        } else if let Some(number) = operand.as_big() {
            Ok(self.new_big(if op == Op::Abs { number.abs() } else { -number }))
        } else if let Some(word) = operand.as_word().filter(|_| op == Op::Neg) {
            Ok(self.new_word(word.bits, word.value.wrapping_neg()))
        } else {
            Err(self.type_error("a number", operand))
        }
    }

    /// `Int.min` and `Int.max`.
    pub(crate) fn extreme(&mut self, op: Op, left: Value, right: Value) -> Outcome {
        let (left, right) = (self.deref(left), self.deref(right));
        if self.is_telling() && (left.is_open() || right.is_open()) {
            return self.numeric_term(op, &[left, right]);
        }
        let left_is_less = self.order(left, right)? == Some(Ordering::Less);
        Ok(if left_is_less == (op == Op::Min) { left } else { right })
    }

    /// `None` if one is a NaN.
    pub(crate) fn order(&mut self, left: Value, right: Value) -> Outcome<Option<Ordering>> {
        let (left, right) = (self.need(left)?, self.need(right)?);
        if let Some((left, right)) = self.reals(left, right) {
            return Ok(left.partial_cmp(&right));
        }
        order_atoms(left, right).map(Some).ok_or_else(|| {
            self.mismatch("a comparison", "two numbers, characters or strings of one type", left, right)
        })
    }

    pub(crate) fn compare(&mut self, op: CompareOp, left: Value, right: Value) -> Outcome {
        self.note_operands([left, right]);
        let (left, right) = (self.deref(left), self.deref(right));
        let right = self.rounded_towards(left, right);
        if self.is_wishing() { self.compare_in_wish(op, left, right) } else { self.relate(op, left, right) }
    }

    pub(super) fn relate(&mut self, op: CompareOp, left: Value, right: Value) -> Outcome {
        if matches!(op, CompareOp::Eq | CompareOp::Ne) {
            let equal = if let Some((left, right)) = self.reals(left, right) {
                Value::bool(left == right)
            } else if self.is_telling() {
                self.equation_term(left, right)?
            } else {
                match self.entails(&[(left, right)]) {
                    Verdict::Open(variables) => return Err(self.wait_for_any(&variables)),
                    verdict => Value::bool(matches!(verdict, Verdict::Equal)),
                }
            };
            return Ok(if op == CompareOp::Eq { equal } else { self.not_term(equal) });
        }
        let (low, high) =
            if matches!(op, CompareOp::Lt | CompareOp::Le) { (left, right) } else { (right, left) };
        let strict = matches!(op, CompareOp::Lt | CompareOp::Gt);
        if self.is_telling() && (left.is_open() || right.is_open()) {
            return self.inequality_term(strict, low, high);
        }
        let order = self.order(left, right)?.map(|order| if low == left { order } else { order.reverse() });
        Ok(Value::bool(order.is_some_and(|order| if strict { order.is_lt() } else { order.is_le() })))
    }
}
