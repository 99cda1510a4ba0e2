//! Wishes that are known to be false.
//!
//! A metric comparator needs to know by how much such a wish misses, which `false` does not say. So a
//! wish is built an instruction at a time, no comparison is decided by a variable's bounds, and if the
//! result is `false` straight after a false comparison of two numbers, it is that comparison instead.

use super::Interpreter;
use crate::outcome::Outcome;
use crate::term::{Op, Sort};
use crate::value::Value;
use dml_compiler::bytecode::CompareOp;

impl Interpreter {
    pub(super) fn compare_in_wish(&mut self, op: CompareOp, left: Value, right: Value) -> Outcome {
        let is_number = |side| self.sort(side).is_numeric();
        let is_real_choice = |side| {
            self.as_selection(side)
                .is_some_and(|(_, items)| items.fields().all(|item| self.sort(item) == Sort::Real))
        };
        let are_numbers = is_number(left) && is_number(right);
        let has_choice =
            !are_numbers && [left, right].into_iter().all(|side| is_number(side) || is_real_choice(side));
        let outcome = if has_choice && self.is_telling() {
            self.comparison(op, left, right)
        } else {
            self.relate(op, left, right)?
        };
        let is_miss = are_numbers && outcome == Value::FALSE;
        self.telling_mut().missed = if is_miss { self.comparison(op, left, right) } else { Value::EMPTY };
        Ok(outcome)
    }

    fn comparison(&mut self, op: CompareOp, left: Value, right: Value) -> Value {
        let (relation, sides) = match op {
            CompareOp::Eq | CompareOp::Ne => (Op::Eq, [left, right]),
            CompareOp::Lt => (Op::Lt, [left, right]),
            CompareOp::Le => (Op::Le, [left, right]),
            CompareOp::Gt => (Op::Lt, [right, left]),
            CompareOp::Ge => (Op::Le, [right, left]),
        };
        let term = self.new_term(relation, Sort::Boolean, &sides);
        if op == CompareOp::Ne { self.not_term(term) } else { term }
    }
}
