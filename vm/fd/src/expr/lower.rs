//! Turning expressions into constraints, with a stack of tasks in place of recursion.
//!
//! A task first gathers its operands. If some have no variable yet, it goes back on the stack below them.

use super::{Comparison, Expr, Exprs, Kind};
use crate::globals::Global;
use crate::propagators::Operation;
use crate::propagators::interval::{self, HUGE, Interval, hull, saturate};
use crate::{
    Constraint, Halt, INFINITY, IntSet, Lit, NEG_INFINITY, Outcome, Reify, Relation, Rounding, Store,
    Strength, Var,
};
use std::collections::BinaryHeap;

#[derive(Clone, Copy)]
enum Task {
    /// Make a Boolean have this truth.
    Post(Expr, bool),
    /// Give it a variable: this one, or a new helper.
    Define(Expr, Option<Var>),
}

#[derive(Clone, Default)]
pub(super) struct Buffers {
    tasks: Vec<Task>,
    linear: Vec<(i64, Var)>,
    pub heap: BinaryHeap<(Expr, i128)>,
    pub terms: Vec<(i64, Expr)>,
    pub pending: Vec<(Expr, bool, bool)>,
    pub operands: Vec<(Expr, bool)>,
}

/// A helper within bounds that may be past 64 bits, unless there is a `target` to use.
fn result_var(store: &mut Store, target: Option<Var>, (min, max): Interval) -> Outcome<Var> {
    match target {
        Some(var) => interval::confine(store.domains_mut(), var, (min, max)).map(|()| var),
        None => store.new_helper(saturate(min), saturate(max)),
    }
}

/// A variable that equals `index` where that is below `count`, and is 0 elsewhere.
fn index_in_range(store: &mut Store, index: Var, count: usize) -> Outcome<Var> {
    let last = count as i64 - 1;
    if store.min(index) >= 0 && store.max(index) <= last {
        // These keep the numbering of variables independent of the domains.
        store.new_helper(0, 0)?;
        store.new_helper(0, 0)?;
        return Ok(index);
    }
    let (inside, safe) = (Lit::from(store.new_helper(0, 1)?), store.new_helper(0, last)?);
    store.post(Constraint::Member {
        var: index,
        set: IntSet::from_ranges([(0, last)]),
        reify: Reify::Iff(inside),
    })?;
    store.post_linear(&[(1, safe), (-1, index)], Relation::Eq, 0, Reify::If(inside), Strength::Default)?;
    store.post_linear(&[(1, safe)], Relation::Eq, 0, Reify::If(!inside), Strength::Default)?;
    Ok(safe)
}

impl Exprs {
    /// Makes the Boolean `root` true. Like [`Store::post`], it leaves most of the pruning to `propagate`.
    pub fn post(&mut self, store: &mut Store, root: Expr) -> Outcome {
        store.unconditionally(|store, condition| {
            let excuse = condition.map(|lit| {
                let (var, falsity) = (self.var(lit.var()), self.constant((!lit.is_positive()).into()));
                self.compare(var, Comparison::Eq, falsity)
            });
            let root = excuse.map_or(root, |excuse| self.or(excuse, root));
            self.run(store, Task::Post(root, true))
        })
    }

    /// A variable that equals `root`.
    pub fn to_var(&mut self, store: &mut Store, root: Expr) -> Outcome<Var> {
        store.unconditionally(|store, _| self.run(store, Task::Define(root, None)))?;
        Ok(self.defined(root))
    }

    /// As `to_var`, for an index into an array: a short sum also passes on the holes in its domain.
    pub fn to_index_var(&mut self, store: &mut Store, root: Expr) -> Outcome<Var> {
        self.node_mut(root).indexes = true;
        self.to_var(store, root)
    }

    fn run(&mut self, store: &mut Store, first: Task) -> Outcome {
        self.buffers.tasks.clear();
        self.buffers.tasks.push(first);
        store.attempt(|store| {
            while let Some(&task) = self.buffers.tasks.last() {
                let at = self.buffers.tasks.len() - 1;
                let done = match task {
                    Task::Post(expr, truth) => self.try_post(store, expr, truth)?,
                    Task::Define(expr, target) => self.try_define(store, expr, target)?,
                };
                if done {
                    self.buffers.tasks.remove(at);
                }
            }
            Ok(())
        })
    }

    fn defined(&self, expr: Expr) -> Var {
        self.node(expr).var.expect("operands are defined before their users")
    }

    /// Whether `expr` has its variable. If not, that is now a task.
    fn require(&mut self, expr: Expr) -> bool {
        let ready = self.node(expr).var.is_some();
        if !ready {
            self.buffers.tasks.push(Task::Define(expr, None));
        }
        ready
    }

    /// The literals of `buffers.operands`, if they are all defined.
    fn operand_lits(&mut self) -> Option<Vec<Lit>> {
        let mut ready = true;
        for at in (0..self.buffers.operands.len()).rev() {
            ready &= self.require(self.buffers.operands[at].0);
        }
        ready.then(|| {
            self.buffers.operands.iter().map(|&(expr, sign)| Lit::new(self.defined(expr), sign)).collect()
        })
    }

    /// Puts a sum's terms in `buffers.linear` and gives its constant, if its operands are all defined.
    fn linear(&mut self, owner: Expr, parts: &[(Expr, i128)]) -> Outcome<Option<i128>> {
        let constant = self.flatten_sum(owner, parts)?;
        let mut ready = true;
        self.buffers.linear.clear();
        for at in 0..self.buffers.terms.len() {
            let (coefficient, expr) = self.buffers.terms[at];
            ready &= self.require(expr);
            self.buffers.linear.extend(self.node(expr).var.map(|var| (coefficient, var)));
        }
        Ok(ready.then_some(constant))
    }

    /// Posts `buffers.linear + constant` compared with 0.
    fn post_linear(
        &self,
        store: &mut Store,
        comparison: Comparison,
        constant: i128,
        reify: Reify,
        strength: Strength,
    ) -> Outcome {
        let (relation, step) = match comparison {
            Comparison::Eq => (Relation::Eq, 0),
            Comparison::Ne => (Relation::Ne, 0),
            Comparison::Lt => (Relation::Le, -1),
            Comparison::Le => (Relation::Le, 0),
            Comparison::Gt => (Relation::Ge, 1),
            Comparison::Ge => (Relation::Ge, 0),
        };
        let rhs = i64::try_from(i128::saturating_sub(step, constant)).map_err(|_| Halt::Overflow)?;
        store.post_linear(&self.buffers.linear, relation, rhs, reify, strength)
    }

    /// Posts the comparison `expr` with the given truth, if its operands are all defined.
    fn try_compare(&mut self, store: &mut Store, expr: Expr, truth: bool, reify: Reify) -> Outcome<bool> {
        let Kind::Compare(a, comparison, b) = self.node(expr).kind else { return Ok(false) };
        let Some(constant) = self.linear(expr, &[(a, 1), (b, -1)])? else { return Ok(false) };
        let comparison = if truth { comparison } else { comparison.negated() };
        self.post_linear(store, comparison, constant, reify, Strength::Default).map(|()| true)
    }

    /// Whether `expr` still needs a result variable, so that an equal variable can serve as that.
    fn wants_result(&self, expr: Expr) -> bool {
        use Kind::{Add, Constant, Not, Scale, Sub};
        let node = self.node(expr);
        node.var.is_none() && !matches!(node.kind, Constant(_) | Add(..) | Sub(..) | Scale(..) | Not(_))
    }

    fn try_post(&mut self, store: &mut Store, expr: Expr, truth: bool) -> Outcome<bool> {
        let node = *self.node(expr);
        match (node.kind, node.var) {
            _ if node.posted[usize::from(truth)] => {}
            (_, Some(var)) => store.restrict(var, Relation::Eq, truth.into())?,
            (Kind::Constant(value), _) if (value != 0) == truth => {}
            (Kind::Constant(_), _) => return Err(Halt::Failed),
            (Kind::Not(a), _) => self.buffers.tasks.push(Task::Post(a, !truth)),
            (Kind::And(a, b), _) if truth => {
                self.buffers.tasks.extend([Task::Post(b, true), Task::Post(a, true)])
            }
            (Kind::Or(a, b), _) if !truth => {
                self.buffers.tasks.extend([Task::Post(b, false), Task::Post(a, false)])
            }
            (Kind::And(..) | Kind::Or(..), _) => {
                if !self.try_clause(store, expr)? {
                    return Ok(false);
                }
            }
            (Kind::Compare(a, comparison, b), _) => {
                let equates = comparison == if truth { Comparison::Eq } else { Comparison::Ne };
                let target = |(open, other): (Expr, Expr)| {
                    self.node(other)
                        .var
                        .filter(|_| equates && self.wants_result(open))
                        .map(|var| Task::Define(open, Some(var)))
                };
                if let Some(task) = target((a, b)).or_else(|| target((b, a))) {
                    self.buffers.tasks.push(task);
                } else if !self.try_compare(store, expr, truth, Reify::Always)? {
                    return Ok(false);
                }
            }
            _ => return Ok(self.require(expr)),
        }
        self.node_mut(expr).posted[usize::from(truth)] = true;
        Ok(true)
    }

    /// If all of `buffers.operands` compare one variable with constants, the values for which some operand holds.
    fn operands_as_set(&self) -> Option<(Var, IntSet)> {
        let (mut subject, mut ranges) = (None, Vec::new());
        for &(operand, sign) in &self.buffers.operands {
            let Kind::Compare(a, comparison, b) = self.node(operand).kind else { return None };
            let (Kind::Var(var), Kind::Constant(value)) = (self.node(a).kind, self.node(b).kind) else {
                return None;
            };
            // Beside the infinities, a neighbouring value would read as one.
            if *subject.get_or_insert(var) != var || value.unsigned_abs() > 1 << 62 {
                return None;
            }
            let comparison = if sign { comparison } else { comparison.negated() };
            let parts = [(NEG_INFINITY, value - 1), (value, value), (value + 1, INFINITY)];
            ranges.extend(parts.into_iter().filter(|part| comparison.holds(part.0, value)));
        }
        Some((subject?, IntSet::from_ranges(ranges)))
    }

    fn try_clause(&mut self, store: &mut Store, expr: Expr) -> Outcome<bool> {
        self.flatten_operands(expr);
        if let Some((var, set)) = self.operands_as_set() {
            return store.post(Constraint::Member { var, set, reify: Reify::Always }).map(|()| true);
        }

        // Of two disjuncts, a comparison needs no variable: the other one's being false implies it.
        if let [first, second] = self.buffers.operands[..] {
            for ((guard, guard_sign), (implied, sign)) in [(first, second), (second, first)] {
                let node = self.node(implied);
                if matches!(node.kind, Kind::Compare(..)) && node.var.is_none() && node.uses == 1 {
                    if !self.require(guard) {
                        return Ok(false);
                    }
                    return self.try_compare(
                        store,
                        implied,
                        sign,
                        Reify::If(Lit::new(self.defined(guard), !guard_sign)),
                    );
                }
            }
        }
        let Some(lits) = self.operand_lits() else { return Ok(false) };
        store.post(Constraint::clause(lits)).map(|()| true)
    }

    fn try_define(&mut self, store: &mut Store, expr: Expr, target: Option<Var>) -> Outcome<bool> {
        if self.node(expr).var.is_none() {
            self.node_mut(expr).var = self.define(store, expr, target)?;
        }
        Ok(self.node(expr).var.is_some())
    }

    /// `None` if it has to wait for operands.
    fn define(&mut self, store: &mut Store, expr: Expr, target: Option<Var>) -> Outcome<Option<Var>> {
        match self.node(expr).kind {
            Kind::Constant(value) => store.constant(value).map(Some),
            Kind::Var(var) => Ok(Some(var)),
            Kind::Add(..) | Kind::Sub(..) | Kind::Scale(..) | Kind::Not(_) => self.define_sum(store, expr),
            Kind::Mul(a, b) => self.define_arithmetic(store, Operation::Times, a, b, target),
            Kind::Div(a, b) => self.define_arithmetic(store, Operation::Div(Rounding::Floor), a, b, target),
            Kind::Mod(a, b) => self.define_arithmetic(store, Operation::Mod(Rounding::Floor), a, b, target),
            Kind::Abs(a) => {
                if !self.require(a) {
                    return Ok(None);
                }
                let (x, (min, max)) = (self.defined(a), interval::of(store, self.defined(a)));
                let result = result_var(store, target, (0, max.max(-min)))?;
                store.post(Constraint::Abs { x, result }).map(|()| Some(result))
            }
            Kind::Min(..) => self.define_extremum(store, expr, false, target),
            Kind::Max(..) => self.define_extremum(store, expr, true, target),
            Kind::Index { index, start, end } => {
                self.define_item(store, index, start as usize..end as usize, target)
            }
            Kind::Compare(a, comparison, b) => {
                let Some(constant) = self.linear(expr, &[(a, 1), (b, -1)])? else { return Ok(None) };
                let result = result_var(store, target, (0, 1))?;
                self.post_linear(store, comparison, constant, Reify::Iff(result.into()), Strength::Default)?;
                Ok(Some(result))
            }
            kind @ (Kind::And(..) | Kind::Or(..)) => {
                self.flatten_operands(expr);
                let Some(lits) = self.operand_lits() else { return Ok(None) };
                let result = result_var(store, target, (0, 1))?;
                let reify = Reify::Iff(Lit::new(result, matches!(kind, Kind::Or(..))));
                store.post(Constraint::Or { lits, reify }).map(|()| Some(result))
            }
        }
    }

    fn define_sum(&mut self, store: &mut Store, expr: Expr) -> Outcome<Option<Var>> {
        let Some(constant) = self.linear(expr, &[(expr, 1)])? else { return Ok(None) };
        if let (&[(1, var)], 0) = (&self.buffers.linear[..], constant) {
            return Ok(Some(var));
        }
        let mut bounds = (constant, constant);
        for &(coefficient, var) in &self.buffers.linear {
            let coefficient = i128::from(coefficient);
            let (min, max) =
                interval::corners((coefficient, coefficient), interval::of(store, var), interval::mul);
            // An infinite bound stays so, whatever is added to it.
            let add = |sum: i128, term: i128, infinite: i128| {
                if sum == infinite || term == infinite {
                    infinite
                } else {
                    sum.checked_add(term).unwrap_or(infinite)
                }
            };
            bounds = (add(bounds.0, min, -HUGE), add(bounds.1, max, HUGE));
        }
        let result = result_var(store, None, bounds)?;
        let keeps_holes = self.node(expr).indexes && self.buffers.linear.len() <= 3;
        self.buffers.linear.push((-1, result));
        let strength = if keeps_holes { Strength::Domain } else { Strength::Default };
        self.post_linear(store, Comparison::Eq, constant, Reify::Always, strength).map(|()| Some(result))
    }

    fn define_arithmetic(
        &mut self,
        store: &mut Store,
        operation: Operation,
        a: Expr,
        b: Expr,
        target: Option<Var>,
    ) -> Outcome<Option<Var>> {
        if !(self.require(b) & self.require(a)) {
            return Ok(None);
        }
        let (x, y) = (self.defined(a), self.defined(b));
        let image = operation.image(interval::of(store, x), interval::of(store, y)).ok_or(Halt::Failed)?;
        let result = result_var(store, target, image)?;
        store.post(operation.constraint(x, y, result)).map(|()| Some(result))
    }

    fn define_extremum(
        &mut self,
        store: &mut Store,
        expr: Expr,
        greatest: bool,
        target: Option<Var>,
    ) -> Outcome<Option<Var>> {
        self.flatten_operands(expr);
        let Some(lits) = self.operand_lits() else { return Ok(None) };
        let vars: Vec<Var> = lits.into_iter().map(Lit::var).collect();
        let pick = |a: i128, b: i128| if greatest { a.max(b) } else { a.min(b) };
        let bounds =
            vars.iter().map(|&var| interval::of(store, var)).reduce(|a, b| (pick(a.0, b.0), pick(a.1, b.1)));
        let result = result_var(store, target, bounds.ok_or(Halt::Failed)?)?;
        let constraint =
            if greatest { Constraint::Max { vars, result } } else { Constraint::Min { vars, result } };
        store.post(constraint).map(|()| Some(result))
    }

    fn define_item(
        &mut self,
        store: &mut Store,
        index: Expr,
        items: std::ops::Range<usize>,
        target: Option<Var>,
    ) -> Outcome<Option<Var>> {
        let mut ready = self.require(index);
        for at in items.clone() {
            ready &= self.require(self.items[at]);
        }
        if !ready {
            return Ok(None);
        }
        let array: Vec<Var> = self.items[items].iter().map(|&item| self.defined(item)).collect();
        let index = index_in_range(store, self.defined(index), array.len())?;
        let bounds = hull(array.iter().map(|&var| interval::of(store, var))).ok_or(Halt::Failed)?;
        let result = result_var(store, target, bounds)?;
        store.post(Constraint::Global(Global::Element { index, offset: 0, array: array.into(), result }))?;
        Ok(Some(result))
    }
}
