//! Terms as a graph of sums, maxima and comparisons with zero. Shared parts stay shared, operands come
//! before their uses, and nothing recurses, so terms of any size and shape take linear time.

use super::linearise::Refusal;
use crate::ask::Verdict;
use crate::heap::Kind;
use crate::outcome::Outcome;
use crate::store::Store;
use crate::term::{Op, operands};
use crate::value::{Table, Value};
use dml_linear::{Constraint, Relation, Var};
use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;

/// A sum this small beside its terms is rounding noise.
const NOISE: f64 = 2e-13;

/// What may be used to simplify a term.
#[derive(Clone, Copy)]
pub(crate) enum Known<'a> {
    /// The values of the variables that are fixed.
    Values,
    /// Also the comparisons that the store decides, at the price of a solve for each.
    Consequences,
    /// No store: the variables are these values, numbered by their places.
    Unknowns(&'a FxHashMap<Value, u32>),
    /// The same, and they may be terms, which are not looked into.
    Parts(&'a FxHashMap<Value, u32>),
}

#[derive(Clone, Copy)]
pub(crate) enum Node {
    /// With the size of the largest term that went into it.
    Number {
        value: f64,
        scale: f64,
        is_integer: bool,
    },
    Variable(Var),
    Sum([(usize, f64); 2]),
    Max(usize, usize),
    Truth(bool),
    Atom(usize, Relation),
    Not(usize),
    And(usize, usize),
    /// Nothing can be made of it yet.
    Opaque,
}

#[derive(Default)]
pub(crate) struct Graph {
    pub nodes: Vec<Node>,
    /// For each node, the innermost comparison in it that is undecided and linear.
    pub comparisons: Vec<Option<(usize, Relation)>>,
    /// For each node, whether it is a linear number.
    is_linear: Vec<bool>,
}

impl Graph {
    /// The graph of some values, and the node for each.
    pub fn of(vm: &mut Store, values: &[Value], known: Known) -> Outcome<(Graph, Vec<usize>)> {
        let mut builder = Builder { vm, known, graph: Graph::default() };
        let mut built: FxHashMap<Value, usize> = FxHashMap::default();
        let roots: Vec<Value> = values.iter().map(|&value| builder.vm.deref(value)).collect();
        let mut work: Vec<Value> = roots.iter().rev().copied().collect();
        while let Some(&value) = work.last() {
            let is_unknown = matches!(known, Known::Parts(places) if places.contains_key(&value));
            let term = value.as_kind(Kind::Term).filter(|_| !is_unknown);
            let parts: Vec<Value> =
                term.into_iter().flat_map(operands).map(|part| builder.vm.deref(part)).collect();
            let waiting = work.len();
            work.extend(parts.iter().rev().filter(|part| !built.contains_key(part)));
            if work.len() == waiting {
                work.pop();
                if !built.contains_key(&value) {
                    let nodes: Vec<usize> = parts.iter().map(|part| built[part]).collect();
                    let node = match term {
                        Some(term) => builder.operation(Op::of(term), &nodes, &parts),
                        None => builder.leaf(value),
                    };
                    built.insert(value, node);
                }
            }
        }
        Ok((builder.graph, roots.iter().map(|root| built[root]).collect()))
    }

    /// A constant's value, and whether it is an integer.
    pub fn constant(&self, node: usize) -> Option<(f64, bool)> {
        match self.nodes[node] {
            Node::Number { value, is_integer, .. } => Some((value, is_integer)),
            _ => None,
        }
    }

    pub fn truth(&self, node: usize) -> Option<bool> {
        match self.nodes[node] {
            Node::Truth(truth) => Some(truth),
            _ => None,
        }
    }

    fn is_boolean(&self, node: usize) -> bool {
        matches!(self.nodes[node], Node::Truth(_) | Node::Atom(..) | Node::Not(_) | Node::And(..))
    }

    fn push(&mut self, node: Node, parts: &[usize]) -> usize {
        let is_linear = match node {
            Node::Number { .. } | Node::Variable(_) => true,
            Node::Sum(_) => parts.iter().all(|&part| self.is_linear[part]),
            _ => false,
        };
        let own = match node {
            Node::Atom(gap, relation) if self.is_linear[gap] => Some((gap, relation)),
            _ => None,
        };
        self.comparisons.push(parts.iter().find_map(|&part| self.comparisons[part]).or(own));
        self.is_linear.push(is_linear);
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    fn number(&mut self, value: f64, is_integer: bool) -> usize {
        self.push(Node::Number { value, scale: value.abs(), is_integer }, &[])
    }

    fn sum(&mut self, parts: [(usize, f64); 2]) -> usize {
        let (mut value, mut scale, mut is_integer) = (0.0, 0.0_f64, true);
        for (part, factor) in parts.into_iter().filter(|part| part.1 != 0.0) {
            let Node::Number { value: number, scale: size, is_integer: whole } = self.nodes[part] else {
                return self.push(Node::Sum(parts), &parts.map(|part| part.0));
            };
            (value, scale, is_integer) =
                (value + factor * number, scale.max(factor.abs() * size), is_integer && whole);
        }
        self.push(Node::Number { value, scale, is_integer }, &[])
    }

    fn scaled(&mut self, node: usize, factor: f64) -> usize {
        self.sum([(node, factor), (node, 0.0)])
    }

    fn not(&mut self, node: usize) -> usize {
        match self.truth(node) {
            Some(truth) => self.push(Node::Truth(!truth), &[]),
            None => self.push(Node::Not(node), &[node]),
        }
    }

    fn and(&mut self, left: usize, right: usize) -> usize {
        match (self.truth(left), self.truth(right)) {
            (Some(false), _) | (_, Some(true)) => left,
            (Some(true), _) | (_, Some(false)) => right,
            _ => self.push(Node::And(left, right), &[left, right]),
        }
    }

    fn or(&mut self, left: usize, right: usize) -> usize {
        let (left, right) = (self.not(left), self.not(right));
        let neither = self.and(left, right);
        self.not(neither)
    }

    fn either(&mut self, condition: usize, yes: usize, no: usize) -> usize {
        let otherwise = self.not(condition);
        let (first, second) = (self.and(condition, yes), self.and(otherwise, no));
        self.or(first, second)
    }

    /// An operation that is linear only on constants.
    fn computed(&mut self, parts: [usize; 2], compute: impl FnOnce(f64, f64) -> f64) -> usize {
        match parts.map(|part| self.constant(part)) {
            [Some(left), Some(right)] => self.number(compute(left.0, right.0), left.1 && right.1),
            _ => self.push(Node::Opaque, &parts),
        }
    }
}

/// Zero, if `value` is only what rounding left of terms as large as `scale`.
pub(crate) fn without_noise(value: f64, scale: f64) -> f64 {
    if value.abs() <= NOISE * scale && value.is_finite() { 0.0 } else { value }
}

struct Builder<'a> {
    vm: &'a mut Store,
    known: Known<'a>,
    graph: Graph,
}

impl Builder<'_> {
    fn leaf(&mut self, value: Value) -> usize {
        let variable = match self.known {
            Known::Unknowns(places) | Known::Parts(places) => places.get(&value).copied(),
            _ => value
                .as_local()
                .filter(|_| value.is_in(Table::Real) && value.home() == self.vm.spaces.depth())
                .map(|local| local.index),
        };
        if let Some(number) = value.as_real() {
            self.graph.number(number, false)
        } else if let Some(number) = value.as_big() {
            self.graph.number(number.to_f64().unwrap_or(f64::NAN), true)
        } else {
            let node = value.as_bool().map(Node::Truth).or(variable.map(|index| Node::Variable(Var(index))));
            self.graph.push(node.unwrap_or(Node::Opaque), &[])
        }
    }

    fn operation(&mut self, op: Op, parts: &[usize], values: &[Value]) -> usize {
        let graph = &mut self.graph;
        let (first, last) = (parts[0], parts[parts.len() - 1]);
        match op {
            Op::Add => graph.sum([(first, 1.0), (last, 1.0)]),
            Op::Sub => graph.sum([(first, 1.0), (last, -1.0)]),
            Op::Neg => graph.scaled(first, -1.0),
            Op::ToReal => graph.constant(first).map_or(first, |(number, _)| graph.number(number, false)),
            Op::Mul => match (graph.constant(first), graph.constant(last)) {
                (Some((factor, _)), None) => graph.scaled(last, factor),
                (None, Some((factor, _))) => graph.scaled(first, factor),
                _ => graph.computed([first, last], |a, b| a * b),
            },
            Op::Divide => match (graph.constant(first), graph.constant(last)) {
                (Some((dividend, _)), Some((divisor, _))) => graph.number(dividend / divisor, false),
                (_, Some((divisor, _))) => graph.scaled(first, 1.0 / divisor),
                _ => graph.push(Node::Opaque, parts),
            },
            Op::Div => graph.computed([first, last], |a, b| if b == 0.0 { 0.0 } else { (a / b).floor() }),
            Op::Mod => {
                graph.computed([first, last], |a, b| if b == 0.0 { 0.0 } else { a - b * (a / b).floor() })
            }
            Op::Max => self.max(first, last),
            Op::Abs => {
                let opposite = graph.scaled(first, -1.0);
                self.max(opposite, first)
            }
            Op::Min => {
                let (left, right) = (graph.scaled(first, -1.0), graph.scaled(last, -1.0));
                let greatest = self.max(left, right);
                self.graph.scaled(greatest, -1.0)
            }
            Op::Eq | Op::Same if graph.is_boolean(first) || graph.is_boolean(last) => {
                let opposite = graph.not(last);
                graph.either(first, last, opposite)
            }
            Op::Eq => self.compare(first, last, Relation::Equal),
            Op::Same => match self.vm.entails(&[(values[0], values[1])]) {
                Verdict::Open(_) => self.compare(first, last, Relation::Equal),
                verdict => self.graph.push(Node::Truth(matches!(verdict, Verdict::Equal)), &[]),
            },
            Op::Lt => self.compare(first, last, Relation::Below),
            Op::Le => self.compare(first, last, Relation::AtMost),
            Op::Not => graph.not(first),
            Op::And => graph.and(first, last),
            Op::Or => graph.or(first, last),
            Op::If => match graph.truth(first) {
                Some(truth) => parts[if truth { 1 } else { 2 }],
                None if graph.is_boolean(parts[1]) || graph.is_boolean(last) => {
                    graph.either(first, parts[1], last)
                }
                None => graph.push(Node::Opaque, &[first]),
            },
            Op::Select => match graph.constant(first) {
                Some((index, _)) if parts.len() > 1 => parts[1 + (index as usize).min(parts.len() - 2)],
                _ => graph.push(Node::Opaque, &[first]),
            },
        }
    }

    fn compare(&mut self, left: usize, right: usize, relation: Relation) -> usize {
        let gap = self.graph.sum([(left, 1.0), (right, -1.0)]);
        let truth = match self.graph.nodes[gap] {
            Node::Number { value, is_integer: true, .. } => Some(relation.holds(value)),
            // One that is not finite stays, to be reported if it is posted.
            Node::Number { value, scale, .. } => {
                value.is_finite().then(|| relation.holds(without_noise(value, scale)))
            }
            _ => self.consequence(gap, relation),
        };
        match truth {
            Some(truth) => self.graph.push(Node::Truth(truth), &[]),
            None => self.graph.push(Node::Atom(gap, relation), &[gap]),
        }
    }

    fn consequence(&mut self, gap: usize, relation: Relation) -> Option<bool> {
        if !matches!(self.known, Known::Consequences) || !self.graph.is_linear[gap] {
            return None;
        }
        let constraint = Constraint::new(self.graph.exact(gap).map_err(|_: Refusal| ()).ok()?, relation);
        let store = super::store(self.vm);
        let can_fail = store.admits(&[constraint.negated()]).ok()?;
        if can_fail { (!store.admits(&[constraint]).ok()?).then_some(false) } else { Some(true) }
    }

    fn max(&mut self, left: usize, right: usize) -> usize {
        let order = self.compare(left, right, Relation::AtMost);
        if let Some(is_less) = self.graph.truth(order) {
            return if is_less { right } else { left };
        }
        // Where they can be equal but not otherwise out of order, either will do.
        let reversed = self.compare(right, left, Relation::AtMost);
        if self.graph.truth(reversed) == Some(true) {
            left
        } else {
            self.graph.push(Node::Max(left, right), &[order])
        }
    }
}
