//! The present values and violations, which follow each move and can take it back.

use crate::network::{Form, Network, Node, Place, Trigger, UNLISTED, as_lit};
use crate::values::{narrowed, nearest, preimage};
use crate::{circuit, functions, tasks, words};
use dml_model::{Constraint, Lit, Reify, Relation, Var, View};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// A variable and a value for it.
pub type Change = (Var, i64);

/// How much a cost below the bound still counts, so that a long step beats a short one.
const SLOPE_BELOW_BOUND: f64 = 0.1;
const TICKS_PER_CHANGE: u64 = 8;
const TICKS_PER_NODE: u64 = 5;
const TICKS_PER_DEFINITION: u64 = 6;

#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub sum: i128,
    pub weight: f64,
    pub violation: f32,
    is_queued: bool,
}

/// What a node was before a move reached it.
#[derive(Clone, Copy)]
pub struct Former {
    sum: i128,
    pub node: u32,
    pub violation: f32,
}

/// A point in the journals to go back to.
#[derive(Clone, Copy, Default)]
pub struct Mark {
    values: usize,
    nodes: usize,
    cells: usize,
}

/// What constraints remember beyond their sums.
#[derive(Default)]
pub struct Cells {
    pub now: Vec<i64>,
    journal: Vec<(usize, i64)>,
}

impl Cells {
    #[inline]
    pub fn set(&mut self, at: usize, value: i64) {
        self.journal.push((at, std::mem::replace(&mut self.now[at], value)));
    }
}

/// Room for the sums that are worked out in full, and the count of all effort.
#[derive(Default)]
pub struct Scratch {
    pub numbers: Vec<i64>,
    pub pairs: Vec<(i64, i64)>,
    /// One is about the time that a term of a sum takes.
    pub ticks: u64,
}

#[derive(Default)]
pub struct State {
    pub values: Vec<i64>,
    pub tallies: Vec<Tally>,
    pub cells: Cells,
    pub scratch: Scratch,
    /// The greatest cost that is no violation.
    pub cost_bound: Option<i64>,
    pub former_values: Vec<Change>,
    pub former_nodes: Vec<Former>,
    due_ranks: BinaryHeap<Reverse<u32>>,
    due_checks: Vec<u32>,
}

/// How far `excess` is from being in `relation` to 0, or, if not `wanted`, from not being so.
#[inline]
fn distance(relation: Relation, excess: i64, wanted: bool) -> i64 {
    match (relation, wanted) {
        (Relation::Le, true) => excess.max(0),
        (Relation::Le, false) => (1 - excess).max(0),
        (Relation::Ge, true) => (-excess).max(0),
        (Relation::Ge, false) => (excess + 1).max(0),
        (Relation::Eq, true) | (Relation::Ne, false) => excess.abs(),
        (Relation::Eq, false) | (Relation::Ne, true) => i64::from(excess == 0),
    }
}

/// What an item adds to its value's counter: 1 in the lower half, and its slot in the upper.
fn stamp(slot: u32) -> i64 {
    1 + (i64::from(slot) << 32)
}

impl State {
    pub fn new(net: &Network) -> State {
        State {
            values: vec![0; net.model.domains.len()],
            tallies: vec![Tally { weight: 1.0, ..Tally::default() }; net.nodes.len()],
            cells: Cells { now: vec![0; net.cell_count], journal: Vec::new() },
            ..State::default()
        }
    }

    /// Works everything out from the values of the free variables.
    pub fn recompute(&mut self, net: &Network) {
        self.cells.now.fill(0);
        let checks = (0..=net.cost_node()).filter(|&at| !net.nodes[at as usize].defines());
        for at in net.ranked.iter().copied().chain(checks) {
            self.tallies[at as usize].sum = self.sum_afresh(net, at);
            let (violation, output) = self.evaluate(net, at);
            self.tallies[at as usize].violation = violation;
            self.values[net.nodes[at as usize].output.index()] = output;
            self.forget();
        }
    }

    fn sum_afresh(&mut self, net: &Network, at: u32) -> i128 {
        let node = &net.nodes[at as usize];
        let values = &self.values;
        if node.form == Form::Cost {
            return net.model.objective.map_or(0, |cost| cost.value(values)).into();
        }
        let constraint = net.constraint(at);
        constraint.for_each_var(|_| self.scratch.ticks += 2);
        self.scratch.ticks += TICKS_PER_NODE;
        let is_input = |var: Var| !node.defines() || var != node.output;
        let count = |lits: &[Lit]| lits.iter().filter(|lit| is_input(lit.var) && lit.holds(values)).count();
        match constraint {
            Constraint::Or { lits, .. } | Constraint::Xor(lits) | Constraint::AtMostOne(lits) => {
                count(lits) as i128
            }
            Constraint::Linear(linear) => match as_lit(linear) {
                Some(lit) => lit.holds(values).into(),
                None => {
                    let inputs = linear.terms.iter().filter(|term| is_input(term.1));
                    let products = inputs.map(|term| i128::from(term.0) * i128::from(values[term.1.index()]));
                    products.fold(0, i128::wrapping_add)
                }
            },
            Constraint::Distinct(items) if node.form == Form::Counted => {
                (0..).zip(items).map(|(slot, item)| self.enter(node, item.value(&self.values), slot)).sum()
            }
            Constraint::Disjunctive { .. } | Constraint::Cumulative { .. } | Constraint::Diffn { .. } => {
                tasks::place_all(constraint, node, values, &mut self.cells, &mut self.scratch)
            }
            _ => 0,
        }
    }

    /// Makes the changes, and returns by how much the weighted violations have grown.
    pub fn apply(&mut self, net: &Network, changes: &[Change]) -> f64 {
        for &(var, value) in changes {
            self.assign(net, var, value);
        }
        let mut growth = 0.0;
        while let Some(Reverse(rank)) = self.due_ranks.pop() {
            let at = net.ranked[rank as usize];
            let (violation, output) = self.evaluate(net, at);
            growth += self.record(at, violation);
            self.scratch.ticks += TICKS_PER_DEFINITION;
            self.assign(net, net.nodes[at as usize].output, output);
        }
        while let Some(at) = self.due_checks.pop() {
            let violation = self.evaluate(net, at).0;
            growth += self.record(at, violation);
        }
        growth
    }

    pub fn set_cost_bound(&mut self, net: &Network, bound: i64) {
        self.cost_bound = Some(bound);
        self.tallies[net.cost_node() as usize].violation = self.evaluate(net, net.cost_node()).0;
    }

    pub fn mark(&self) -> Mark {
        Mark {
            values: self.former_values.len(),
            nodes: self.former_nodes.len(),
            cells: self.cells.journal.len(),
        }
    }

    pub fn undo(&mut self, mark: Mark) {
        for (var, value) in self.former_values.drain(mark.values..).rev() {
            self.values[var.index()] = value;
        }
        for former in self.former_nodes.drain(mark.nodes..).rev() {
            let tally = &mut self.tallies[former.node as usize];
            tally.sum = former.sum;
            tally.violation = former.violation;
        }
        for (at, value) in self.cells.journal.drain(mark.cells..).rev() {
            self.cells.now[at] = value;
        }
    }

    /// Empties the journals, so that the changes stay.
    pub fn forget(&mut self) {
        self.former_values.clear();
        self.former_nodes.clear();
        self.cells.journal.clear();
    }

    /// How many items of a counted `Distinct` have this value, and the slot of the item if it is one.
    pub fn holders(&self, node: &Node, value: i64) -> (u32, usize) {
        let counter = self.cells.now[node.cells as usize + (value - node.rhs) as usize];
        (counter as u32, (counter >> 32) as usize)
    }

    /// Counts an item's value, and returns 1 if that is a repeat.
    fn enter(&mut self, node: &Node, value: i64, slot: u32) -> i128 {
        let at = node.cells as usize + (value - node.rhs) as usize;
        self.cells.set(at, self.cells.now[at].wrapping_add(stamp(slot)));
        (self.cells.now[at] as u32 > 1).into()
    }

    /// The reverse of `enter`.
    fn leave(&mut self, node: &Node, value: i64, slot: u32) -> i128 {
        let at = node.cells as usize + (value - node.rhs) as usize;
        self.cells.set(at, self.cells.now[at].wrapping_sub(stamp(slot)));
        (self.cells.now[at] as u32 > 0).into()
    }

    #[inline]
    fn record(&mut self, at: u32, violation: f32) -> f64 {
        let tally = &mut self.tallies[at as usize];
        let growth = f64::from(violation) - f64::from(tally.violation);
        tally.violation = violation;
        tally.is_queued = false;
        self.scratch.ticks += TICKS_PER_NODE;
        growth * tally.weight
    }

    /// Adds to a node's sum, and has the node looked at again.
    #[inline]
    fn shift(&mut self, net: &Network, at: u32, amount: i128) {
        let tally = &mut self.tallies[at as usize];
        if !tally.is_queued {
            tally.is_queued = true;
            self.former_nodes.push(Former { sum: tally.sum, node: at, violation: tally.violation });
            let node = &net.nodes[at as usize];
            if node.defines() {
                self.due_ranks.push(Reverse(node.rank));
            } else {
                self.due_checks.push(at);
            }
        }
        tally.sum = tally.sum.wrapping_add(amount);
        self.scratch.ticks += 1;
    }

    fn assign(&mut self, net: &Network, var: Var, new: i64) {
        let old = std::mem::replace(&mut self.values[var.index()], new);
        if old == new {
            return;
        }
        self.former_values.push((var, old));
        self.scratch.ticks += TICKS_PER_CHANGE;
        for term in net.terms.of(var) {
            self.shift(net, term.node, i128::from(term.factor) * i128::from(new - old));
        }
        let equalities = net.equalities.of(var);
        if !equalities.is_empty() {
            self.fire(net, equalities, (old, old), -1);
            self.fire(net, equalities, (new, new), 1);
        }
        let crossed = (old.min(new) + 1, old.max(new));
        self.fire(net, net.thresholds.of(var), crossed, (new - old).signum() as i32);
        for &place in net.places.of(var) {
            self.notify(net, place, old, new);
        }
    }

    #[inline]
    fn fire(&mut self, net: &Network, triggers: &[Trigger], (low, high): (i64, i64), sign: i32) {
        let first = triggers.partition_point(|trigger| trigger.value < low);
        for trigger in triggers[first..].iter().take_while(|trigger| trigger.value <= high) {
            self.shift(net, trigger.node, (trigger.sign * sign).into());
        }
    }

    fn notify(&mut self, net: &Network, Place { node: at, slot }: Place, old: i64, new: i64) {
        let node = &net.nodes[at as usize];
        let image = |item: View, value: i64| item.scale * value + item.offset;
        self.scratch.ticks += 2;
        let amount = match net.constraint(at) {
            Constraint::Element { index, .. } if slot != UNLISTED => {
                if index.value(&self.values) != i64::from(slot) {
                    return;
                }
                0
            }
            Constraint::Max { items, .. } if slot != UNLISTED => {
                let item = items[slot as usize];
                let greatest = self.tallies[at as usize].sum;
                if i128::from(image(item, old).max(image(item, new))) < greatest {
                    return;
                }
                0
            }
            Constraint::Distinct(items) if node.form == Form::Counted => {
                let item = items[slot as usize];
                let freed = self.leave(node, image(item, old), slot);
                self.enter(node, image(item, new), slot) - freed
            }
            constraint @ (Constraint::Disjunctive { .. }
            | Constraint::Cumulative { .. }
            | Constraint::Diffn { .. }) => {
                tasks::replace(constraint, node, slot, &self.values, &mut self.cells, &mut self.scratch)
            }
            _ => 0,
        };
        self.shift(net, at, amount);
    }

    /// A node's violation, and the value of its output.
    #[inline]
    fn evaluate(&mut self, net: &Network, at: u32) -> (f32, i64) {
        let node = &net.nodes[at as usize];
        let sum = self.tallies[at as usize].sum;
        let (gap, output) = match node.form {
            Form::Compare(_) if node.factor != 0 => solve(net, node, sum),
            Form::Compare(relation) => self.compare(net, node, relation, sum.wrapping_sub(node.rhs.into())),
            Form::Odd => self.compare(net, node, Relation::Ne, sum & 1),
            Form::Counted => (sum as i64, 0),
            Form::Cost => {
                let excess = self.cost_bound.map_or(0, |bound| narrowed(sum - i128::from(bound))) as f64;
                let slope = if excess > 0.0 { 1.0 } else { SLOPE_BELOW_BOUND };
                return ((excess * slope) as f32 * node.per_unit, 0);
            }
            Form::Other => self.evaluate_other(net, at),
        };
        (gap as f32 * node.per_unit, output)
    }

    #[inline]
    fn compare(&self, net: &Network, node: &Node, relation: Relation, excess: i128) -> (i64, i64) {
        let excess = narrowed(excess);
        match node.reify {
            Reify::Always => (distance(relation, excess, true), 0),
            Reify::If(lit) | Reify::Iff(lit) if node.defines() => {
                let low = net.model.domain(lit.var).min();
                (0, low + i64::from(lit.relation.holds(low, lit.value) != relation.holds(excess, 0)))
            }
            Reify::If(lit) if !lit.holds(&self.values) => (0, 0),
            Reify::If(lit) | Reify::Iff(lit) => (distance(relation, excess, lit.holds(&self.values)), 0),
        }
    }

    fn evaluate_other(&mut self, net: &Network, at: u32) -> (i64, i64) {
        let node = &net.nodes[at as usize];
        let (values, scratch) = (&self.values, &mut self.scratch);
        let (result, computed) = match net.constraint(at) {
            Constraint::Distinct(items) => return (repeats(items, values, scratch), 0),
            Constraint::Inverse(sides) => return (circuit::mismatches(sides, values, scratch), 0),
            Constraint::Circuit { successors, partial } => {
                return (circuit::faults(successors, *partial, values, scratch), 0);
            }
            Constraint::Regular { items, automaton } => {
                return (words::edits(automaton, items, values, scratch), 0);
            }
            Constraint::Table { items, rows } if !node.defines() => {
                return (net.tables.of(rows).edits(items, values, scratch), 0);
            }
            Constraint::Table { items, rows } => {
                (items[items.len() - 1], net.tables.of(rows).last(items, values, scratch))
            }
            constraint => match functions::result_of(constraint) {
                Some(result) => (result, functions::compute(constraint, values, &mut scratch.ticks)),
                None => return (narrowed(self.tallies[at as usize].sum), 0),
            },
        };
        let Some(computed) = computed else {
            self.tallies[at as usize].sum = i128::MIN;
            // The output depends on the inputs alone, even where the function has no value.
            return (1, nearest(net.model.domain(node.output), 0));
        };
        self.tallies[at as usize].sum = computed.into();
        let gap = |value: i64| narrowed((i128::from(computed) - i128::from(value)).abs());
        if !node.defines() {
            return (gap(result.value(values)), 0);
        }
        let output = nearest(net.model.domain(node.output), preimage(result, computed));
        (gap(result.scale * output + result.offset), output)
    }
}

/// What is left over of an equation, and the output's value that leaves least.
#[inline]
fn solve(net: &Network, node: &Node, sum: i128) -> (i64, i64) {
    let rest = i128::from(node.rhs).wrapping_sub(sum);
    let exact = match node.factor {
        1 => rest,
        -1 => rest.wrapping_neg(),
        factor => rest / i128::from(factor),
    };
    let output = nearest(net.model.domain(node.output), narrowed(exact));
    (narrowed(rest.wrapping_sub(i128::from(node.factor) * i128::from(output))).abs(), output)
}

fn repeats(items: &[View], values: &[i64], scratch: &mut Scratch) -> i64 {
    scratch.ticks += 4 * items.len() as u64;
    scratch.numbers.clear();
    scratch.numbers.extend(items.iter().map(|item| item.value(values)));
    scratch.numbers.sort_unstable();
    scratch.numbers.windows(2).filter(|pair| pair[0] == pair[1]).count() as i64
}
