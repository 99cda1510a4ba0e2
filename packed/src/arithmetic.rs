//! The records of arithmetic and logic.

use crate::Operation;
use crate::builder::{Builder, Built, Node};
use dml_fd::expr::{Comparison, Expr, Exprs};
use dml_fd::{Constraint, Rounding, Var};

type Join = fn(&mut Exprs, Expr, Expr) -> Expr;

impl<'a> Builder<'a> {
    pub fn build_expression(&mut self, operation: Operation, operands: &[i64]) -> Built<Node<'a>> {
        Ok(match (operation, operands) {
            (Operation::WeightedSum, _) => Node::Integer(self.weighted_sum(operands)?),
            (Operation::Sum, []) => Node::Integer(self.exprs.constant(0)),
            (Operation::Sum, _) => Node::Integer(self.joined(operands, Builder::integer, Exprs::add)?),
            (Operation::Product, _) if self.are_truths(operands) => {
                Node::Truth(self.joined(operands, Builder::truth, Exprs::and)?)
            }
            (Operation::Product, _) => Node::Integer(self.joined(operands, Builder::integer, Exprs::mul)?),
            (Operation::Minimum, _) => Node::Integer(self.joined(operands, Builder::integer, Exprs::min)?),
            (Operation::Maximum, _) => Node::Integer(self.joined(operands, Builder::integer, Exprs::max)?),
            (Operation::Absolute, &[operand]) => {
                let operand = self.integer(operand)?;
                Node::Integer(self.exprs.abs(operand))
            }
            (Operation::Quotient | Operation::Remainder, &[dividend, divisor]) => {
                self.division(operation, dividend, divisor)?
            }
            (Operation::Equal, &[left, right]) => self.comparison(left, Comparison::Eq, right)?,
            (Operation::Unequal, &[left, right]) => self.comparison(left, Comparison::Ne, right)?,
            (Operation::Less, &[left, right]) => self.comparison(left, Comparison::Lt, right)?,
            (Operation::AtMost, &[left, right]) => self.comparison(left, Comparison::Le, right)?,
            (Operation::Not, &[operand]) => {
                let operand = self.truth(operand)?;
                Node::Truth(self.exprs.not(operand))
            }
            (Operation::All, []) => Node::Truth(self.exprs.boolean(true)),
            (Operation::All, _) => Node::Truth(self.joined(operands, Builder::truth, Exprs::and)?),
            (Operation::Any, []) => Node::Truth(self.exprs.boolean(false)),
            (Operation::Any, _) => Node::Truth(self.joined(operands, Builder::truth, Exprs::or)?),
            _ => self.build_global(operation, operands)?,
        })
    }

    fn are_truths(&self, records: &[i64]) -> bool {
        records.iter().all(|&record| matches!(self.node(record), Ok(Node::Truth(_))))
    }

    fn joined(
        &mut self,
        operands: &[i64],
        read: fn(&mut Self, i64) -> Built<Expr>,
        join: Join,
    ) -> Built<Expr> {
        let [first, others @ ..] = operands else { return self.malformed("the operation needs an operand") };
        let mut whole = read(self, *first)?;
        for &other in others {
            let part = read(self, other)?;
            whole = join(&mut self.exprs, whole, part);
        }
        Ok(whole)
    }

    fn weighted_sum(&mut self, operands: &[i64]) -> Built<Expr> {
        let (terms, []) = operands.as_chunks() else { return self.malformed("a factor has no term") };
        let mut sum = self.exprs.constant(0);
        for &[factor, record] in terms {
            let factor = self.exprs.constant(factor);
            let term = self.integer(record)?;
            let product = self.exprs.mul(factor, term);
            sum = self.exprs.add(sum, product);
        }
        Ok(sum)
    }

    fn comparison(&mut self, left: i64, comparison: Comparison, right: i64) -> Built<Node<'a>> {
        let (left, right) = (self.integer(left)?, self.integer(right)?);
        Ok(Node::Truth(self.exprs.compare(left, comparison, right)))
    }

    fn division(&mut self, operation: Operation, dividend: i64, divisor: i64) -> Built<Node<'a>> {
        let (x, y, rounding) = (self.var(dividend)?, self.var(divisor)?, Rounding::Truncate);
        let (least, greatest) = self.store.bounds(x);
        let size = greatest.max(least.saturating_neg());
        // The opposite of no bound above is no bound below.
        let opposite = if size == dml_fd::INFINITY { dml_fd::NEG_INFINITY } else { -size };
        self.defined((opposite, size), |result| match operation {
            Operation::Quotient => Constraint::Div { x, y, result, rounding },
            _ => Constraint::Mod { x, y, result, rounding },
        })
    }

    /// A new variable within these bounds, which a constraint defines.
    pub fn defined(
        &mut self,
        (least, greatest): (i64, i64),
        definition: impl FnOnce(Var) -> Constraint,
    ) -> Built<Node<'a>> {
        let result = self.store.new_helper(least, greatest)?;
        self.store.post(definition(result))?;
        Ok(self.node_of(result))
    }
}
