//! The kinds of constraint.

use crate::{Lit, Relation, Var, View};
use std::sync::Arc;

/// How a constraint is tied to a literal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Reify {
    Always,
    /// The constraint holds if the literal does.
    If(Lit),
    /// The constraint holds exactly when the literal does.
    Iff(Lit),
}

impl Reify {
    /// The literal under which the constraint must hold.
    pub fn guard(self) -> Lit {
        match self {
            Reify::Always => Lit::TRUE,
            Reify::If(lit) | Reify::Iff(lit) => lit,
        }
    }

    /// Whether it is content with a constraint that has this truth.
    pub fn accepts(self, truth: bool, values: &[i64]) -> bool {
        match self {
            Reify::Always => truth,
            Reify::If(lit) => truth || !lit.holds(values),
            Reify::Iff(lit) => truth == lit.holds(values),
        }
    }

    fn lit_mut(&mut self) -> Option<&mut Lit> {
        match self {
            Reify::Always => None,
            Reify::If(lit) | Reify::Iff(lit) => Some(lit),
        }
    }
}

/// `Σ coefficient * variable` is in `relation` to `rhs`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Linear {
    pub terms: Vec<(i64, Var)>,
    pub relation: Relation,
    pub rhs: i64,
    pub reify: Reify,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rounding {
    /// Down: a remainder has the divisor's sign.
    Floor,
    /// Towards zero: a remainder has the dividend's sign.
    Truncate,
}

/// An interval of time. Its length is not negative. An absent task takes part in nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Task {
    pub start: View,
    pub length: View,
    pub presence: Lit,
}

/// The rows of a table, one after the other. There is at least one column.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Rows {
    pub width: usize,
    pub cells: Vec<i64>,
}

impl Rows {
    pub fn iter(&self) -> std::slice::ChunksExact<'_, i64> {
        self.cells.chunks_exact(self.width)
    }
}

/// A finite automaton, which need not be deterministic. States count from 0.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Automaton {
    pub start: u32,
    pub is_accepting: Vec<bool>,
    /// For each state, pairs of a symbol and the next state, sorted.
    pub moves: Vec<Vec<(i64, u32)>>,
}

/// Indices count from 0. A variable may occur several times in one constraint.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Constraint {
    /// Some literal holds.
    Or {
        lits: Vec<Lit>,
        reify: Reify,
    },
    /// An odd number of the literals hold.
    Xor(Vec<Lit>),
    AtMostOne(Vec<Lit>),
    Linear(Linear),
    /// The factors, and then their product.
    Times(Box<[View; 3]>),
    /// The dividend, the divisor, which is not 0, and the quotient.
    Div(Box<[View; 3]>, Rounding),
    /// The dividend, the divisor, which is not 0, and the remainder.
    Mod(Box<[View; 3]>, Rounding),
    /// The base, the exponent and the result; see [`power`](crate::power).
    Pow(Box<[View; 3]>),
    /// Minima and absolute values are maxima of negated views.
    Max {
        items: Vec<View>,
        result: View,
    },
    Element {
        index: View,
        items: Vec<View>,
        result: View,
    },
    /// As `Element`, for constants.
    Lookup {
        index: View,
        items: Arc<[i64]>,
        result: View,
    },
    Distinct(Vec<View>),
    Table {
        items: Vec<View>,
        rows: Arc<Rows>,
    },
    Regular {
        items: Vec<View>,
        automaton: Arc<Automaton>,
    },
    /// Item `i` of one side is `j` exactly when item `j` of the other is `i`. The sides are equally long.
    Inverse([Vec<View>; 2]),
    /// The successors form one cycle. If `partial`, nodes that are their own successors stay out of it.
    Circuit {
        successors: Vec<View>,
        partial: bool,
    },
    /// No two tasks overlap. One of no length may lie inside another, unless `strict`.
    Disjunctive {
        tasks: Vec<Task>,
        strict: bool,
    },
    /// At no time do the heights of the running tasks, which are not negative, add up to more than
    /// `capacity`, which is not negative either.
    Cumulative {
        tasks: Vec<(Task, View)>,
        capacity: View,
    },
    /// Of any two boxes one ends, along some axis, before the other starts. Those with a side of 0 are
    /// exempt, unless `strict`.
    Diffn {
        boxes: Vec<[Task; 2]>,
        strict: bool,
    },
}

impl Constraint {
    pub fn linear(terms: Vec<(i64, Var)>, relation: Relation, rhs: i64, reify: Reify) -> Constraint {
        Constraint::Linear(Linear { terms, relation, rhs, reify })
    }

    pub fn clause(lits: Vec<Lit>) -> Constraint {
        Constraint::Or { lits, reify: Reify::Always }
    }

    /// Visits each occurrence of a variable.
    pub fn for_each_var(&self, mut visit: impl FnMut(Var)) {
        let mut views = |views: &[View]| views.iter().for_each(|view| visit(view.var));
        let of_task = |task: &Task| [task.start, task.length, task.presence.var.into()];
        match self {
            Constraint::Or { lits, reify } => {
                lits.iter().for_each(|lit| visit(lit.var));
                visit(reify.guard().var);
            }
            Constraint::Xor(lits) | Constraint::AtMostOne(lits) => lits.iter().for_each(|lit| visit(lit.var)),
            Constraint::Linear(linear) => {
                linear.terms.iter().for_each(|term| visit(term.1));
                visit(linear.reify.guard().var);
            }
            Constraint::Times(operands)
            | Constraint::Div(operands, _)
            | Constraint::Mod(operands, _)
            | Constraint::Pow(operands) => views(&operands[..]),
            Constraint::Max { items, result } => {
                views(items);
                views(&[*result]);
            }
            Constraint::Element { index, items, result } => {
                views(items);
                views(&[*index, *result]);
            }
            Constraint::Lookup { index, result, .. } => views(&[*index, *result]),
            Constraint::Distinct(items)
            | Constraint::Table { items, .. }
            | Constraint::Regular { items, .. }
            | Constraint::Circuit { successors: items, .. } => views(items),
            Constraint::Inverse(sides) => sides.iter().for_each(|side| views(side)),
            Constraint::Disjunctive { tasks, .. } => tasks.iter().for_each(|task| views(&of_task(task))),
            Constraint::Cumulative { tasks, capacity } => {
                for (task, height) in tasks {
                    views(&of_task(task));
                    views(&[*height]);
                }
                views(&[*capacity]);
            }
            Constraint::Diffn { boxes, .. } => boxes.iter().flatten().for_each(|task| views(&of_task(task))),
        }
    }

    /// Replaces each view and each literal. The terms of a linear constraint are left to the caller.
    pub fn rewrite(&mut self, view: impl Fn(View) -> View, lit: impl Fn(Lit) -> Lit) {
        let one = |item: &mut View| *item = view(*item);
        let literal = |item: &mut Lit| *item = lit(*item);
        let task = |task: &mut Task| {
            one(&mut task.start);
            one(&mut task.length);
            literal(&mut task.presence);
        };
        match self {
            Constraint::Or { lits, reify } => lits.iter_mut().chain(reify.lit_mut()).for_each(literal),
            Constraint::Xor(lits) | Constraint::AtMostOne(lits) => lits.iter_mut().for_each(literal),
            Constraint::Linear(linear) => linear.reify.lit_mut().into_iter().for_each(literal),
            Constraint::Times(operands)
            | Constraint::Div(operands, _)
            | Constraint::Mod(operands, _)
            | Constraint::Pow(operands) => operands.iter_mut().for_each(one),
            Constraint::Max { items, result } => items.iter_mut().chain([result]).for_each(one),
            Constraint::Element { index, items, result } => {
                items.iter_mut().chain([index, result]).for_each(one);
            }
            Constraint::Lookup { index, result, .. } => [index, result].into_iter().for_each(one),
            Constraint::Distinct(items)
            | Constraint::Table { items, .. }
            | Constraint::Regular { items, .. }
            | Constraint::Circuit { successors: items, .. } => items.iter_mut().for_each(one),
            Constraint::Inverse(sides) => sides.iter_mut().flatten().for_each(one),
            Constraint::Disjunctive { tasks, .. } => tasks.iter_mut().for_each(task),
            Constraint::Cumulative { tasks, capacity } => {
                for (interval, height) in tasks {
                    task(interval);
                    one(height);
                }
                one(capacity);
            }
            Constraint::Diffn { boxes, .. } => boxes.iter_mut().flatten().for_each(task),
        }
    }
}
