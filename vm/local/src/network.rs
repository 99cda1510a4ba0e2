//! The model, arranged so that a changed variable finds just the constraints that it affects.

use crate::definitions::{Definitions, FREE};
use crate::lists::Lists;
use crate::tasks;
use crate::words::Tables;
use dml_model::{Constraint, Linear, Lit, Model, Reify, Relation, Var, View};
use std::sync::Arc;

/// The slot of an operand that has no place in a list: an index, a result or a capacity.
pub const UNLISTED: u32 = u32::MAX;
/// A `Distinct` has a counter for each value if there are at most this many values for each item.
const COUNTERS_PER_ITEM: u64 = 16;

/// How a node's violation follows from its sum.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// The sum, of terms or of true literals, is compared with `rhs`.
    Compare(Relation),
    /// The number of true literals is odd.
    Odd,
    /// The sum is the objective.
    Cost,
    /// A `Distinct` with a counter for each value from `rhs` on. The sum is the number of repeats.
    Counted,
    /// It is for the constraint to say.
    Other,
}

/// What is constant of a constraint. Nodes are numbered as the constraints, and the objective is last.
#[derive(Clone, Copy)]
pub struct Node {
    pub form: Form,
    pub rhs: i64,
    pub reify: Reify,
    /// The variable that it defines, or `Var::ZERO`. That variable is no part of the sum.
    pub output: Var,
    /// The output's coefficient in an equation, and else 0.
    pub factor: i64,
    /// The output's place in the order of definitions.
    pub rank: u32,
    /// Where its part of the state's cells starts.
    pub cells: u32,
    /// Makes distances in different units comparable.
    pub per_unit: f32,
}

/// A variable's term in a sum.
#[derive(Clone, Copy, Default)]
pub struct Term {
    pub node: u32,
    pub factor: i64,
}

/// A literal in a node. The sum changes by `sign` as the variable comes to `value`, or comes to be at
/// least that.
#[derive(Clone, Copy, Default)]
pub struct Trigger {
    pub node: u32,
    pub sign: i32,
    pub value: i64,
}

/// A variable's place among a constraint's items.
#[derive(Clone, Copy, Default)]
pub struct Place {
    pub node: u32,
    pub slot: u32,
}

pub struct Network {
    pub model: Arc<Model>,
    pub tables: Tables,
    pub nodes: Vec<Node>,
    pub definers: Vec<u32>,
    /// The nodes that define, by rank.
    pub ranked: Vec<u32>,
    pub terms: Lists<Term>,
    pub equalities: Lists<Trigger>,
    pub thresholds: Lists<Trigger>,
    pub places: Lists<Place>,
    /// The constraints that a move of the variable alone is bound to break.
    pub groups: Lists<Place>,
    pub cell_count: usize,
}

#[derive(Default)]
struct Wiring {
    terms: Vec<(Var, Term)>,
    equalities: Vec<(Var, Trigger)>,
    thresholds: Vec<(Var, Trigger)>,
    places: Vec<(Var, Place)>,
    groups: Vec<(Var, Place)>,
    cell_count: usize,
}

/// A linear constraint of one term, as a literal.
pub fn as_lit(linear: &Linear) -> Option<Lit> {
    match linear.terms[..] {
        [(scale, var)] if scale != 0 && scale != i64::MIN => {
            Some(View { var, scale, offset: 0 }.is(linear.relation, linear.rhs))
        }
        _ => None,
    }
}

impl Node {
    fn new(form: Form, output: Var) -> Node {
        Node { form, rhs: 0, reify: Reify::Always, output, factor: 0, rank: 0, cells: 0, per_unit: 1.0 }
    }

    pub fn defines(&self) -> bool {
        self.output != Var::ZERO
    }
}

impl Network {
    pub fn new(model: Arc<Model>) -> Network {
        let tables = Tables::new(&model);
        let Definitions { definers, order } = Definitions::infer(&model, &tables);
        let ranked: Vec<u32> = order.iter().map(|var| definers[var.index()]).collect();
        let mut nodes = vec![Node::new(Form::Other, Var::ZERO); model.constraints.len() + 1];
        for (rank, (&at, &output)) in (0..).zip(ranked.iter().zip(&order)) {
            nodes[at as usize] = Node { rank, ..Node::new(Form::Other, output) };
        }
        let mut wiring = Wiring::default();
        for (at, (node, entry)) in (0..).zip(nodes.iter_mut().zip(&model.constraints)) {
            wiring.connect(&model, at, node, &entry.constraint);
        }
        let last = model.constraints.len();
        nodes[last].form = Form::Cost;
        if let Some(cost) = model.objective {
            wiring.terms.push((cost.var, Term { node: last as u32, factor: cost.scale }));
            let definer = nodes.get(definers[cost.var.index()] as usize);
            nodes[last].per_unit = definer.map_or(1.0, |node| node.per_unit) / cost.scale.abs() as f32;
        }
        wiring.groups.retain(|entry| definers[entry.0.index()] == FREE);
        let count = model.domains.len();
        Network {
            terms: Lists::new(count, wiring.terms),
            equalities: Lists::new(count, wiring.equalities).sorted_by(|trigger| trigger.value),
            thresholds: Lists::new(count, wiring.thresholds).sorted_by(|trigger| trigger.value),
            places: Lists::new(count, wiring.places),
            groups: Lists::new(count, wiring.groups),
            cell_count: wiring.cell_count,
            model,
            tables,
            nodes,
            definers,
            ranked,
        }
    }

    pub fn cost_node(&self) -> u32 {
        self.model.constraints.len() as u32
    }

    #[inline]
    pub fn constraint(&self, node: u32) -> &Constraint {
        &self.model.constraints[node as usize].constraint
    }

    #[inline]
    pub fn is_free(&self, var: Var) -> bool {
        self.definers[var.index()] == FREE
    }

    /// Whether a view can take this value.
    pub fn allows(&self, view: View, value: i64) -> bool {
        let lit = view.is(Relation::Eq, value);
        lit.relation == Relation::Eq && self.model.domain(lit.var).contains(lit.value)
    }
}

impl Wiring {
    fn connect(&mut self, model: &Model, at: u32, node: &mut Node, constraint: &Constraint) {
        match constraint {
            Constraint::Or { lits, reify } => self.count(at, node, lits, Relation::Ge, *reify),
            Constraint::AtMostOne(lits) => {
                self.count(at, node, lits, Relation::Le, Reify::Always);
                self.group(at, lits.iter().map(|lit| lit.var));
            }
            Constraint::Xor(lits) => {
                self.count(at, node, lits, Relation::Eq, Reify::Always);
                node.form = Form::Odd;
                if let Some(&output) = lits.iter().find(|lit| node.defines() && lit.var == node.output) {
                    node.reify = Reify::Iff(!output);
                }
            }
            Constraint::Linear(linear) => match as_lit(linear) {
                Some(lit) => self.count(at, node, &[lit], Relation::Ge, linear.reify),
                None => self.add_up(at, node, linear),
            },
            Constraint::Max { items, result } => {
                self.list(at, node, items);
                self.place(at, node, result.var, UNLISTED);
            }
            Constraint::Element { index, items, result } => {
                self.list(at, node, items);
                self.place(at, node, index.var, UNLISTED);
                self.place(at, node, result.var, UNLISTED);
            }
            Constraint::Distinct(items) => {
                self.list(at, node, items);
                self.group(at, items.iter().map(|item| item.var));
                let low = items.iter().map(|&item| model.bounds(item).0).min().unwrap_or(0);
                let high = items.iter().map(|&item| model.bounds(item).1).max().unwrap_or(0);
                if high.abs_diff(low) < COUNTERS_PER_ITEM * items.len() as u64 {
                    node.form = Form::Counted;
                    node.rhs = low;
                    self.reserve(node, (high - low) as usize + 1);
                }
            }
            Constraint::Circuit { successors, .. } => {
                self.list(at, node, successors);
                self.group(at, successors.iter().map(|item| item.var));
            }
            Constraint::Inverse(sides) => {
                sides.iter().for_each(|side| self.list(at, node, side));
                self.group(at, sides.iter().flatten().map(|item| item.var));
            }
            Constraint::Disjunctive { .. } | Constraint::Cumulative { .. } | Constraint::Diffn { .. } => {
                tasks::for_each_place(constraint, |var, slot| self.place(at, node, var, slot));
                self.reserve(node, tasks::cell_count(constraint));
                node.per_unit = tasks::per_unit(model, constraint);
            }
            _ => constraint.for_each_var(|var| self.place(at, node, var, UNLISTED)),
        }
    }

    fn reserve(&mut self, node: &mut Node, count: usize) {
        node.cells = self.cell_count as u32;
        self.cell_count += count;
    }

    fn count(&mut self, at: u32, node: &mut Node, lits: &[Lit], relation: Relation, reify: Reify) {
        node.form = Form::Compare(relation);
        node.rhs = 1;
        lits.iter().for_each(|&lit| self.trigger(at, node, lit, 1));
        self.guard(at, node, reify);
    }

    fn add_up(&mut self, at: u32, node: &mut Node, linear: &Linear) {
        node.form = Form::Compare(linear.relation);
        node.rhs = linear.rhs;
        let mut total = 0.0;
        for &(factor, var) in linear.terms.iter().filter(|term| term.1 != Var::ZERO) {
            total += factor.unsigned_abs() as f32;
            if var == node.output {
                node.factor = factor;
            } else {
                self.terms.push((var, Term { node: at, factor }));
            }
        }
        if linear.relation != Relation::Ne && total > 0.0 {
            node.per_unit = linear.terms.len() as f32 / total;
        }
        if linear.relation == Relation::Eq && linear.reify == Reify::Always && !node.defines() {
            self.group(at, linear.terms.iter().map(|term| term.1));
        }
        self.guard(at, node, linear.reify);
    }

    fn guard(&mut self, at: u32, node: &mut Node, reify: Reify) {
        node.reify = reify;
        self.trigger(at, node, reify.guard(), 0);
    }

    fn trigger(&mut self, at: u32, node: &Node, lit: Lit, weight: i32) {
        if lit.var == Var::ZERO || lit.var == node.output {
            return;
        }
        let (list, sign, value) = match lit.relation {
            Relation::Eq => (&mut self.equalities, weight, lit.value),
            Relation::Ne => (&mut self.equalities, -weight, lit.value),
            Relation::Ge => (&mut self.thresholds, weight, lit.value),
            Relation::Le => (&mut self.thresholds, -weight, lit.value + 1),
        };
        list.push((lit.var, Trigger { node: at, sign, value }));
    }

    fn place(&mut self, at: u32, node: &Node, var: Var, slot: u32) {
        if var != Var::ZERO && var != node.output {
            self.places.push((var, Place { node: at, slot }));
        }
    }

    fn list(&mut self, at: u32, node: &Node, items: &[View]) {
        (0..).zip(items).for_each(|(slot, item)| self.place(at, node, item.var, slot));
    }

    fn group(&mut self, node: u32, vars: impl Iterator<Item = Var>) {
        self.groups.extend((0..).zip(vars).map(|(slot, var)| (var, Place { node, slot })));
    }
}
