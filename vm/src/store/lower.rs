//! Terms as expressions of the finite-domain solver.

use super::Store;
use crate::ask::Verdict;
use crate::code::Stub;
use crate::heap::{Kind, Object};
use crate::outcome::{Outcome, Stop};
use crate::term::{Op, Sort, operands};
use crate::value::{Table, Value};
use dml_fd::expr::{Comparison, Expr, Exprs};
use dml_fd::{IntSet, Var};
use rustc_hash::FxHashMap;

/// Buffers that are kept from one constraint to the next.
#[derive(Default)]
pub(crate) struct Lowering {
    exprs: Exprs,
    lowered: FxHashMap<Object, Expr>,
    work: Vec<Task>,
    results: Vec<Expr>,
}

enum Task {
    /// A value, and whether it stands where a Boolean is meant.
    Visit(Value, bool),
    Combine(Object),
}

impl Store {
    pub(super) fn post_to_domains(&mut self, truth: Value) -> Outcome<()> {
        self.with_lowered(truth, |exprs, domains, root| exprs.post(domains, root))
    }

    pub(crate) fn domain_variable_for(&mut self, term: Value) -> Outcome<Var> {
        self.with_lowered(term, |exprs, domains, root| exprs.to_var(domains, root))
    }

    fn with_lowered<T>(
        &mut self,
        root: Value,
        finish: impl FnOnce(&mut Exprs, &mut dml_fd::Store, Expr) -> dml_fd::Outcome<T>,
    ) -> Outcome<T> {
        let mut lowering = std::mem::take(&mut self.lowering);
        let outcome = self.lower_term(root, &mut lowering);
        let outcome = outcome
            .and_then(|root| self.change_domains(|domains| finish(&mut lowering.exprs, domains, root)));
        if lowering.lowered.capacity() < 1024 {
            lowering.exprs.clear();
            lowering.lowered.clear();
            lowering.work.clear();
            lowering.results.clear();
            self.lowering = lowering;
        }
        outcome
    }

    fn lower_term(&mut self, root: Value, lowering: &mut Lowering) -> Outcome<Expr> {
        let Lowering { exprs, lowered, work, results } = lowering;
        work.push(Task::Visit(root, false));
        while let Some(task) = work.pop() {
            let result = match task {
                Task::Combine(term) => {
                    let first = results.len() - operands(term).count();
                    let combined = combine(exprs, Op::of(term), &results[first..]);
                    results.truncate(first);
                    *lowered.entry(term).or_insert(combined)
                }
                Task::Visit(value, is_boolean) => {
                    let value = self.deref(value);
                    match value.as_kind(Kind::Term) {
                        None => self.lower_leaf(value, is_boolean, exprs)?,
                        Some(term) if lowered.contains_key(&term) => lowered[&term],
                        Some(_) if self.sort(value) == Sort::Tree => return Err(Stop::Wait(value)),
                        Some(term) if Op::of(term) == Op::Same => {
                            let truth = self.reify_equality(term.get(1), term.get(2))?;
                            *lowered.entry(term).or_insert(self.lower_leaf(truth, true, exprs)?)
                        }
                        Some(term) => {
                            work.push(Task::Combine(term));
                            let first = work.len();
                            work.extend(
                                operands(term)
                                    .enumerate()
                                    .map(|(at, part)| Task::Visit(part, self.wants_boolean(term, at))),
                            );
                            work[first..].reverse();
                            continue;
                        }
                    }
                }
            };
            results.push(result);
        }
        Ok(results[0])
    }

    fn lower_leaf(&mut self, value: Value, is_boolean: bool, exprs: &mut Exprs) -> Outcome<Expr> {
        if !value.is_open() {
            return Ok(
                exprs.constant(value.as_bool().map_or_else(|| self.int(value), |truth| Ok(truth.into()))?)
            );
        } else if is_boolean && self.is_plain(value) {
            let variable = self.new_integer_variable(&IntSet::from_ranges([(0, 1)]), true)?;
            self.unify(value, variable.to_boolean())?;
        }
        let var = self.fd_var(value)?;
        Ok(exprs.var_of(self.domains(), var))
    }

    /// A Boolean that says whether two trees are equal.
    fn reify_equality(&mut self, left: Value, right: Value) -> Outcome {
        let (left, right) = (self.deref(left), self.deref(right));
        let verdict = self.entails(&[(left, right)]);
        if !matches!(verdict, Verdict::Open(_)) {
            return Ok(Value::bool(matches!(verdict, Verdict::Equal)));
        } else if left.is_in(Table::Integer) && right.is_in(Table::Integer) {
            let equation = self.number_equation(left, right);
            return self.settle(equation.object());
        }
        let truth = self.new_integer_variable(&IntSet::from_ranges([(0, 1)]), false)?.to_boolean();
        self.spawn(Stub::Equality, &[left, right, truth]);
        Ok(truth)
    }
}

fn combine(exprs: &mut Exprs, op: Op, parts: &[Expr]) -> Expr {
    let (first, last) = (parts[0], parts[parts.len() - 1]);
    match op {
        Op::Add => exprs.add(first, last),
        Op::Sub => exprs.sub(first, last),
        Op::Mul => exprs.mul(first, last),
        Op::Div => exprs.div(first, last),
        Op::Mod => exprs.modulo(first, last),
        Op::Neg => exprs.neg(first),
        Op::Abs => exprs.abs(first),
        Op::Min => exprs.min(first, last),
        Op::Max => exprs.max(first, last),
        Op::Eq => exprs.compare(first, Comparison::Eq, last),
        Op::Lt => exprs.compare(first, Comparison::Lt, last),
        Op::Le => exprs.compare(first, Comparison::Le, last),
        Op::Not => exprs.not(first),
        Op::And => exprs.and(first, last),
        Op::Or => exprs.or(first, last),
        Op::If => exprs.if_then_else(first, parts[1], last),
        Op::Select => exprs.index(first, &parts[1..]),
        Op::Divide | Op::ToReal | Op::Same => unreachable!("{op:?} is not for the integer solver"),
    }
}
