//! Wishes that are known to be false.
//!
//! A metric comparator needs to know by how much such a wish misses, which `false` does not say. So a
//! wish is built an instruction at a time, no comparison is decided by a variable's bounds, and if the
//! result is `false` straight after a false comparison of two numbers, it is that comparison instead.

use super::{Mode, Op, Sort};
use crate::machine::Machine;
use crate::value::Value;
use dml_compiler::bytecode::CompareOp;

impl Machine {
    #[inline]
    pub(crate) fn is_wishing(&self) -> bool {
        self.telling
            .as_ref()
            .is_some_and(|telling| telling.mode == Mode::Wish && telling.plain_below.is_none())
    }

    pub(crate) fn note_comparison(&mut self, op: CompareOp, left: Value, right: Value, outcome: Value) {
        let is_miss =
            outcome == Value::FALSE && self.sort(left).is_numeric() && self.sort(right).is_numeric();
        self.telling_mut().missed = if is_miss { self.comparison(op, left, right) } else { Value::EMPTY };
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
