//! Reading linear constraints off a graph. A maximum that is only bounded from above is convex, and
//! becomes a new variable that is at least each of its operands.

use super::graph::{Graph, Node, without_noise};
use dml_linear::{Constraint, Error, Form, Relation, Var};
use std::collections::BTreeMap;

pub(crate) enum Refusal {
    /// It would be simpler if this comparison were known to hold, or not to.
    Undecided(Constraint),
    /// It must wait for a variable.
    Nonlinear,
    Error(Error),
}

/// Constraints to post, on the store's variables and on new ones up to `next_variable`.
pub(crate) struct Problem {
    pub constraints: Vec<Constraint>,
    pub next_variable: u32,
    /// The variable for each maximum, by its node.
    maxima: BTreeMap<usize, Var>,
    /// Operands of maxima, each with the variable that must be at least as large.
    unbounded: Vec<(usize, Var)>,
}

impl Problem {
    pub fn new(next_variable: u32) -> Problem {
        Problem { constraints: Vec::new(), next_variable, maxima: BTreeMap::new(), unbounded: Vec::new() }
    }

    fn maximum(&mut self, node: usize, operands: [usize; 2]) -> Var {
        *self.maxima.entry(node).or_insert_with(|| {
            let var = Var(self.next_variable);
            self.next_variable += 1;
            self.unbounded.extend(operands.map(|operand| (operand, var)));
            var
        })
    }
}

impl Graph {
    /// Why the node cannot be used as it is.
    fn refusal(&self, node: usize) -> Refusal {
        match self.comparisons[node].map(|(gap, relation)| (self.exact(gap), relation)) {
            Some((Ok(form), relation)) => Refusal::Undecided(Constraint::new(form, relation)),
            Some((Err(refusal), _)) => refusal,
            None => Refusal::Nonlinear,
        }
    }

    /// Pushes the factor of each node down to its operands, the latest node first, so each is seen once.
    fn flatten(&self, root: usize, sign: f64, mut convex: Option<&mut Problem>) -> Result<Form, Refusal> {
        let (mut form, mut constant_scale) = (Form::default(), 0.0_f64);
        let mut factors = BTreeMap::from([(root, (sign, 1.0_f64))]);
        let mut obstacle = None;
        while let Some((node, (factor, size))) = factors.pop_last() {
            let factor = without_noise(factor, size);
            match (self.nodes[node], convex.as_deref_mut()) {
                _ if factor == 0.0 => {}
                (Node::Number { value, scale, .. }, _) => {
                    form.constant += factor * value;
                    constant_scale = constant_scale.max(factor.abs() * scale);
                }
                (Node::Variable(var), _) => form.terms.push((var, factor)),
                (Node::Sum(parts), _) => {
                    for (part, by) in parts {
                        let entry = factors.entry(part).or_insert((0.0, 0.0));
                        *entry = (entry.0 + factor * by, entry.1.max((factor * by).abs()));
                    }
                }
                (Node::Max(left, right), Some(problem)) if factor > 0.0 => {
                    form.terms.push((problem.maximum(node, [left, right]), factor));
                }
                _ if obstacle.is_none() || self.comparisons[node].is_some() => obstacle = Some(node),
                _ => {}
            }
        }
        form.constant = without_noise(form.constant, constant_scale);
        let form = form.collected().map_err(Refusal::Error)?;
        obstacle.map_or(Ok(form), |node| Err(self.refusal(node)))
    }

    /// The form that equals a number.
    pub fn exact(&self, node: usize) -> Result<Form, Refusal> {
        self.flatten(node, 1.0, None)
    }

    /// A form that, under the constraints added to `problem`, can be as small as `sign * node` and no smaller.
    pub fn upper(&self, node: usize, sign: f64, problem: &mut Problem) -> Result<Form, Refusal> {
        let form = self.flatten(node, sign, Some(problem))?;
        while let Some((operand, var)) = problem.unbounded.pop() {
            let mut excess = self.flatten(operand, 1.0, Some(problem))?;
            excess.terms.push((var, -1.0));
            problem.constraints.push(Constraint::new(excess, Relation::AtMost));
        }
        Ok(form)
    }

    /// Adds to `problem` the constraints that make a Boolean true.
    pub fn require(&self, root: usize, problem: &mut Problem) -> Result<(), Refusal> {
        let (mut work, mut seen) = (vec![(root, true)], vec![[false; 2]; self.nodes.len()]);
        while let Some((node, truth)) = work.pop() {
            if std::mem::replace(&mut seen[node][usize::from(truth)], true) {
                continue;
            }
            let (form, relation) = match (self.nodes[node], truth) {
                (Node::Truth(actual), _) if actual == truth => continue,
                (Node::Truth(_), _) => (Form::new([], 1.0), Relation::AtMost),
                (Node::Not(inner), _) => {
                    work.push((inner, !truth));
                    continue;
                }
                (Node::And(left, right), true) => {
                    work.extend([(right, true), (left, true)]);
                    continue;
                }
                (Node::Atom(gap, Relation::Equal), true) => (self.exact(gap)?, Relation::Equal),
                (Node::Atom(gap, Relation::Equal), false) => (self.exact(gap)?, Relation::Differs),
                (Node::Atom(gap, relation), true) => (self.upper(gap, 1.0, problem)?, relation),
                (Node::Atom(gap, Relation::Below), false) => {
                    (self.upper(gap, -1.0, problem)?, Relation::AtMost)
                }
                (Node::Atom(gap, _), false) => (self.upper(gap, -1.0, problem)?, Relation::Below),
                _ => return Err(self.refusal(node)),
            };
            problem.constraints.push(Constraint::new(form, relation));
        }
        Ok(())
    }
}
