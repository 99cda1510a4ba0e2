//! Building terms in place of operations that would wait.

use super::Teller;
use crate::outcome::{Outcome, Stop, raise};
use crate::term::{Op, Sort};
use crate::value::Value;
use dml_compiler::bytecode::{ArithOp, con};

impl Teller {
    /// The sort of an arithmetic result.
    fn numeric_sort(&mut self, parts: &[Value]) -> Outcome<Sort> {
        let mut result = Sort::Integer;
        for &part in parts {
            match self.sort(part) {
                Sort::Real => result = Sort::Real,
                Sort::Integer | Sort::Unknown => {}
                Sort::Tree if part.is_open() => return Err(Stop::Wait(part)),
                _ => match parts
                    .iter()
                    .find(|&&other| self.sort(other) != Sort::Integer && other.is_open() && other != part)
                {
                    // Strings, characters and words have these operators too, but no constraints.
                    Some(&open) => return Err(Stop::Wait(open)),
                    None => return Err(self.type_error("a number", part)),
                },
            }
        }
        Ok(result)
    }

    pub(crate) fn numeric_term(&mut self, op: Op, parts: &[Value]) -> Outcome {
        let sort = self.numeric_sort(parts)?;
        Ok(self.new_term(op, if matches!(op, Op::Divide | Op::ToReal) { Sort::Real } else { sort }, parts))
    }

    pub(crate) fn arith_term(&mut self, op: ArithOp, left: Value, right: Value) -> Outcome {
        let op = [Op::Add, Op::Sub, Op::Mul, Op::Div, Op::Mod, Op::Divide][op as usize];
        let term = self.numeric_term(op, &[left, right])?;
        if matches!(op, Op::Div | Op::Mod) {
            if self.sort(term) == Sort::Real {
                return Err(
                    self.exception(con::TYPE, &format!("{} needs two integers, found a real", op.name()))
                );
            }
            let is_zero = self.number_equation(right, Value::small(0));
            let is_defined = self.not_term(is_zero);
            self.require(is_defined, right, con::DIV)?;
        }
        Ok(term)
    }

    /// Unless `condition` holds, the operation raises; so it must hold wherever the operation runs.
    fn require(&mut self, condition: Value, culprit: Value, exception: u32) -> Outcome<()> {
        if condition == Value::FALSE {
            return raise(exception);
        } else if condition != Value::TRUE {
            // A handler would give those values a meaning, so they cannot be excluded.
            if self.has_handler() {
                return Err(Stop::Wait(culprit));
            }
            self.add_condition(condition);
        }
        Ok(())
    }

    pub(super) fn add_condition(&mut self, condition: Value) {
        let path = self.path();
        let elsewhere = self.not_term(path);
        let (guarded, earlier) = (self.or_term(elsewhere, condition), self.telling_mut().conditions);
        self.telling_mut().conditions = self.and_term(earlier, guarded);
    }

    /// Item `index` of `items`, where the index is open.
    pub(crate) fn index_term(&mut self, items: &[Value], index: Value) -> Outcome {
        if self.numeric_sort(&[index])? == Sort::Real {
            return Err(self.type_error("an integer", index));
        }
        let low = self.inequality_term(false, Value::small(0), index)?;
        let high = self.inequality_term(true, index, Value::count(items.len()))?;
        let is_within = if items.is_empty() { Value::FALSE } else { self.and_term(low, high) };
        self.require(is_within, index, con::SUBSCRIPT)?;
        Ok(self.select_term(index, items))
    }

    pub(super) fn bounds_of(&self, value: Value) -> Option<(i64, i64)> {
        let of_variable = || self.domain_of(value).map(|(domains, var)| domains.bounds(var));
        value.as_small().map(|number| (number, number)).or_else(of_variable)
    }

    pub(crate) fn inequality_term(&mut self, strict: bool, low: Value, high: Value) -> Outcome {
        self.numeric_sort(&[low, high])?;
        if let Some(((low_min, low_max), (high_min, high_max))) =
            self.bounds_of(low).zip(self.bounds_of(high)).filter(|_| !self.is_wishing())
        {
            if low_max < high_min || (!strict && low_max == high_min) {
                return Ok(Value::TRUE);
            } else if low_min > high_max || (strict && low_min == high_max) {
                return Ok(Value::FALSE);
            }
        }
        Ok(self.new_term(if strict { Op::Lt } else { Op::Le }, Sort::Boolean, &[low, high]))
    }
}
