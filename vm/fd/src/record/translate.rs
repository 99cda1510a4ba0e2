//! Each of the store's constraints in the terms of the plain model.

use super::Export;
use crate::globals::{Global, Indexed};
use crate::{Constraint, IntSet, Lit, Reify, Relation, Rounding, Store, Var};
use dml_model::{self as plain, Builder, Domain, INFINITY, LARGEST, Task, View};
use rustc_hash::FxHashMap;
use std::rc::Rc;
use std::sync::Arc;

pub(super) struct Translator<'a> {
    store: &'a Store,
    pub builder: Builder,
    /// For each of the store's variables, whether a constraint has it.
    pub is_used: Vec<bool>,
    /// What was made of data that several constraints share, by its address.
    lookups: FxHashMap<usize, Arc<[i64]>>,
    tables: FxHashMap<usize, Arc<plain::Rows>>,
    automata: FxHashMap<usize, Arc<plain::Automaton>>,
}

/// The same set, as far as the model can tell: what lies past the largest value is all or nothing.
pub(super) fn domain_of(ranges: impl Iterator<Item = (i64, i64)>) -> Domain {
    let widened = |(low, high): (i64, i64)| {
        let low = if low < -LARGEST { -INFINITY } else { low.min(LARGEST + 1) };
        (low, if high > LARGEST { INFINITY } else { high.max(-LARGEST - 1) })
    };
    Domain::from_ranges(ranges.map(widened))
}

fn relation_of(relation: Relation) -> plain::Relation {
    match relation {
        Relation::Eq => plain::Relation::Eq,
        Relation::Ne => plain::Relation::Ne,
        Relation::Le => plain::Relation::Le,
        Relation::Ge => plain::Relation::Ge,
    }
}

impl From<crate::Decision> for plain::Lit {
    fn from(decision: crate::Decision) -> plain::Lit {
        Export::image(decision.var).is(relation_of(decision.relation), decision.value)
    }
}

fn rounding_of(rounding: Rounding) -> plain::Rounding {
    if rounding == Rounding::Floor { plain::Rounding::Floor } else { plain::Rounding::Truncate }
}

impl<'a> Translator<'a> {
    pub fn new(store: &'a Store) -> Translator<'a> {
        Translator {
            store,
            builder: Builder::default(),
            is_used: vec![false; store.var_count()],
            lookups: FxHashMap::default(),
            tables: FxHashMap::default(),
            automata: FxHashMap::default(),
        }
    }

    fn view(&mut self, var: Var) -> View {
        self.is_used[var.index()] = true;
        self.store.value(var).map_or(Export::image(var).into(), View::constant)
    }

    fn views(&mut self, vars: &[Var]) -> Vec<View> {
        vars.iter().map(|&var| self.view(var)).collect()
    }

    fn index(&mut self, var: Var, offset: i64) -> View {
        let offset = self.builder.small(offset);
        self.view(var).plus(-offset)
    }

    /// The variables of an array, as indices into one that begins at `offset`.
    fn indices(&mut self, array: &Indexed, offset: i64) -> Vec<View> {
        array.vars.iter().map(|&var| self.index(var, offset)).collect()
    }

    fn lit(&mut self, lit: Lit) -> plain::Lit {
        let truth = self.view(lit.var()).is(plain::Relation::Ge, 1);
        if lit.is_positive() { truth } else { !truth }
    }

    fn lits(&mut self, lits: &[Lit]) -> Vec<plain::Lit> {
        lits.iter().map(|&lit| self.lit(lit)).collect()
    }

    fn reify(&mut self, reify: Reify) -> plain::Reify {
        match reify {
            Reify::Always => plain::Reify::Always,
            Reify::If(lit) => plain::Reify::If(self.lit(lit)),
            Reify::Iff(lit) => plain::Reify::Iff(self.lit(lit)),
        }
    }

    fn set(&mut self, set: &IntSet) -> Domain {
        let ends = set.ranges().iter().flat_map(|range| [range.0, range.1]);
        ends.filter(|&end| end != crate::INFINITY && end != crate::NEG_INFINITY)
            .for_each(|end| _ = self.builder.small(end));
        domain_of(set.ranges().iter().copied())
    }

    fn triple(&mut self, vars: [Var; 3]) -> Box<[View; 3]> {
        Box::new(vars.map(|var| self.view(var)))
    }

    /// A number that must not be negative. In a constraint that may be false, it can be.
    fn natural(&mut self, var: Var) -> View {
        let view = self.view(var);
        if self.store.min(var) < 0 {
            self.builder.require_any(vec![view.is(plain::Relation::Ge, 0)]);
        }
        view
    }

    fn task(&mut self, start: Var, length: View) -> Task {
        Task { start: self.view(start), length, presence: plain::Lit::TRUE }
    }

    fn linear(&mut self, terms: &[(i64, Var)], relation: Relation, rhs: i64, reify: plain::Reify) {
        let terms: Vec<_> = terms.iter().map(|&(factor, var)| (factor, self.view(var))).collect();
        let constraint = self.builder.linear(&terms, relation_of(relation), rhs, reify);
        self.builder.require(constraint);
    }

    pub fn post(&mut self, constraint: &Constraint) {
        use plain::Constraint as Plain;
        let translated = match *constraint {
            Constraint::Linear { ref terms, relation, rhs, reify, .. } => {
                let reify = self.reify(reify);
                return self.linear(terms, relation, rhs, reify);
            }
            Constraint::Equal(x, y) => {
                return self.linear(&[(1, x), (-1, y)], Relation::Eq, 0, plain::Reify::Always);
            }
            Constraint::Member { var, ref set, reify } => {
                let (view, set) = (self.view(var), self.set(set));
                Plain::Or { lits: self.builder.membership(view, &set), reify: self.reify(reify) }
            }
            Constraint::Or { ref lits, reify } => {
                Plain::Or { lits: self.lits(lits), reify: self.reify(reify) }
            }
            Constraint::And { ref lits, reify } => return self.post_and(lits, reify),
            Constraint::Xor { ref lits } => Plain::Xor(self.lits(lits)),
            Constraint::Abs { x, result } => {
                Plain::Max { items: vec![self.view(x), -self.view(x)], result: self.view(result) }
            }
            Constraint::Times { x, y, result } => Plain::Times(self.triple([x, y, result])),
            Constraint::Div { x, y, result, rounding } => {
                Plain::Div(self.triple([x, y, result]), rounding_of(rounding))
            }
            Constraint::Mod { x, y, result, rounding } => {
                Plain::Mod(self.triple([x, y, result]), rounding_of(rounding))
            }
            Constraint::Pow { x, y, result } => Plain::Pow(self.triple([x, y, result])),
            Constraint::Min { ref vars, result } => Plain::Max {
                items: vars.iter().map(|&var| -self.view(var)).collect(),
                result: -self.view(result),
            },
            Constraint::Max { ref vars, result } => {
                Plain::Max { items: self.views(vars), result: self.view(result) }
            }
            Constraint::Distinct { ref vars, .. } => Plain::Distinct(self.views(vars)),
            Constraint::Disjunctive { ref tasks, strict } => {
                let mut task = |task: &crate::Task| {
                    let length = self.natural(task.duration);
                    self.task(task.start, length)
                };
                Plain::Disjunctive { tasks: tasks.iter().map(&mut task).collect(), strict }
            }
            Constraint::Order { x, x_gap, y, y_gap, x_first } => {
                let (x_first, gaps) = (self.lit(x_first), [x_gap, y_gap].map(|gap| self.builder.small(gap)));
                self.linear(&[(1, y), (-1, x)], Relation::Ge, gaps[0], plain::Reify::If(x_first));
                return self.linear(&[(1, x), (-1, y)], Relation::Ge, gaps[1], plain::Reify::If(!x_first));
            }
            Constraint::Global(ref global) => return self.post_global(global),
        };
        self.builder.require(translated);
    }

    fn post_and(&mut self, lits: &[Lit], reify: Reify) {
        match (self.lits(lits), self.reify(reify)) {
            (lits, plain::Reify::Iff(truth)) => {
                let lits = lits.into_iter().map(|lit| !lit).collect();
                self.builder.require(plain::Constraint::Or { lits, reify: plain::Reify::Iff(!truth) });
            }
            (lits, reify) => lits.into_iter().for_each(|lit| self.builder.require_tied(lit, reify)),
        }
    }

    /// The constraints that the model has in one form or another. The builder states the others.
    fn post_global(&mut self, global: &Global) {
        use plain::Constraint as Plain;
        let translated = match *global {
            Global::Element { index, offset, ref array, result } => Plain::Element {
                index: self.index(index, offset),
                items: self.views(array),
                result: self.view(result),
            },
            Global::Lookup { index, offset, ref array, result } => {
                let make = || array.values().map(|value| self.builder.small(value)).collect();
                let items = self.lookups.entry(Rc::as_ptr(array).addr()).or_insert_with(make).clone();
                Plain::Lookup { index: self.index(index, offset), items, result: self.view(result) }
            }
            Global::Table { ref vars, ref tuples } if vars.is_empty() => {
                Plain::clause(vec![plain::Lit::constant(tuples.row_count() > 0)])
            }
            Global::Table { ref vars, ref tuples } => {
                let make = || {
                    let cells = tuples.cells().map(|value| self.builder.small(value)).collect();
                    Arc::new(plain::Rows { width: vars.len(), cells })
                };
                let rows = self.tables.entry(Rc::as_ptr(tuples).addr()).or_insert_with(make).clone();
                Plain::Table { items: self.views(vars), rows }
            }
            Global::Regular { ref vars, ref automaton } => {
                let make = || {
                    let plain = automaton.to_plain();
                    plain.moves.iter().flatten().for_each(|step| _ = self.builder.small(step.0));
                    Arc::new(plain)
                };
                let automaton =
                    self.automata.entry(Rc::as_ptr(automaton).addr()).or_insert_with(make).clone();
                Plain::Regular { items: self.views(vars), automaton }
            }
            Global::Inverse { ref sides, .. } if sides[0].vars.len() != sides[1].vars.len() => {
                Plain::clause(Vec::new())
            }
            Global::Inverse { ref sides, .. } => Plain::Inverse([
                self.indices(&sides[0], sides[1].offset),
                self.indices(&sides[1], sides[0].offset),
            ]),
            Global::Circuit { ref successors, partial, .. } => {
                Plain::Circuit { successors: self.indices(successors, successors.offset), partial }
            }
            Global::Cumulative { ref tasks, .. } if tasks.is_empty() => return,
            Global::Cumulative { ref tasks, capacity } => {
                let mut demand = |task: &crate::globals::Demand| {
                    let length = self.natural(task.duration);
                    (self.task(task.start, length), self.natural(task.height))
                };
                Plain::Cumulative {
                    tasks: tasks.iter().map(&mut demand).collect(),
                    capacity: self.natural(capacity),
                }
            }
            Global::Diffn { ref rectangles, strict } => {
                let mut side = |origin: Var, size: Var| {
                    let size = self.view(size);
                    self.task(origin, size)
                };
                let boxes =
                    rectangles.iter().map(|each| [0, 1].map(|axis| side(each.origin[axis], each.size[axis])));
                let boxes = boxes.collect();
                return self.builder.diffn(boxes, strict);
            }
            Global::Reified { ref constraint, lit, iff } => {
                let reify = self.reify(if iff { Reify::Iff(lit) } else { Reify::If(lit) });
                let outer = self.builder.begin_truth();
                self.post(constraint);
                let truth = self.builder.end_truth(outer);
                return self.builder.require_tied(truth, reify);
            }
            _ => return self.post_stated(global),
        };
        self.builder.require(translated);
    }

    fn post_stated(&mut self, global: &Global) {
        match *global {
            Global::Among { ref vars, ref values, count } => {
                let (items, values, count) = (self.views(vars), self.set(values), self.view(count));
                self.builder.among(&items, &values, count);
            }
            Global::AmongWithin { ref vars, ref values, least, most } => {
                let (items, values) = (self.views(vars), self.set(values));
                let terms = self.builder.tally(&items, &values);
                self.builder.require_linear(&terms, plain::Relation::Ge, least.max(0));
                self.builder.require_linear(&terms, plain::Relation::Le, most.clamp(-1, items.len() as i64));
            }
            Global::Cardinality { ref vars, ref counts } => {
                let counts: Vec<_> =
                    counts.iter().map(|&(value, var)| (self.builder.small(value), self.view(var))).collect();
                let items = self.views(vars);
                self.builder.cardinality(&items, &counts);
            }
            Global::NValue { ref vars, count } => {
                let (items, count) = (self.views(vars), self.view(count));
                self.builder.nvalue(&items, count);
            }
            Global::DistinctExcept { ref vars, ref except } => {
                let (items, except) = (self.views(vars), self.set(except));
                self.builder.distinct_except(&items, &except);
            }
            Global::Lex { ref left, ref right, strict } => {
                let (left, right) = (self.views(left), self.views(right));
                self.builder.lex(&left, &right, strict);
            }
            Global::Increasing { ref vars, strict } => vars.windows(2).for_each(|pair| {
                self.linear(
                    &[(1, pair[1]), (-1, pair[0])],
                    Relation::Ge,
                    strict.into(),
                    plain::Reify::Always,
                );
            }),
            Global::Precede { first, second, ref vars } => {
                let (items, [first, second]) =
                    (self.views(vars), [first, second].map(|value| self.builder.small(value)));
                self.builder.precede(first, second, &items);
            }
            Global::BinPacking { ref loads, ref items } => {
                let items: Vec<_> =
                    items.iter().map(|&(weight, bin)| (weight, self.index(bin, loads.offset))).collect();
                let loads = self.views(&loads.vars);
                self.builder.bin_packing(&items, &loads);
            }
            _ => unreachable!("`post_global` takes the others"),
        }
    }
}
