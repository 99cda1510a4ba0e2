//! What the records so far have become, and reading one as an operand.

use dml_fd::expr::{Comparison, Expr, Exprs};
use dml_fd::globals::{Automaton, Constants, Tuples};
use dml_fd::{Constraint, Halt, Reify, Store, Var};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// Why a model was not posted.
#[derive(Debug, PartialEq, Eq)]
pub enum Refusal {
    Halt(Halt),
    /// What is wrong, after so many numbered records.
    Malformed(usize, &'static str),
}

impl From<Halt> for Refusal {
    fn from(halt: Halt) -> Refusal {
        Refusal::Halt(halt)
    }
}

pub(crate) type Built<T> = Result<T, Refusal>;

/// What a record has become.
#[derive(Clone)]
pub(crate) enum Node<'a> {
    Integer(Expr),
    Truth(Expr),
    Numbers(&'a [i64]),
    List(Rc<[Var]>),
    /// It gets a truth only if something asks for one.
    Constraint(Box<Constraint>),
}

/// What was made of the tables that several constraints share, by their records.
#[derive(Default)]
pub(crate) struct Prepared {
    pub constants: FxHashMap<i64, Rc<Constants>>,
    pub tuples: FxHashMap<(i64, usize), Rc<Tuples>>,
    pub automata: FxHashMap<[i64; 3], Rc<Automaton>>,
}

pub(crate) struct Builder<'a> {
    pub store: &'a mut Store,
    pub exprs: Exprs,
    pub nodes: Vec<Node<'a>>,
    pub prepared: Prepared,
    pub variables: Vec<(Var, bool)>,
    pub variable_nodes: Vec<Node<'a>>,
    /// They are posted last, when it is known which expressions they share.
    pub required: Vec<Expr>,
}

impl<'a> Builder<'a> {
    pub fn malformed<T>(&self, problem: &'static str) -> Built<T> {
        Err(Refusal::Malformed(self.nodes.len(), problem))
    }

    pub fn node(&self, record: i64) -> Built<&Node<'a>> {
        let (nodes, place) = if record < 0 { (&self.variable_nodes, !record) } else { (&self.nodes, record) };
        match usize::try_from(place).ok().and_then(|place| nodes.get(place)) {
            Some(node) => Ok(node),
            None => self.malformed("an operand is neither an earlier record nor a variable"),
        }
    }

    pub fn node_of(&mut self, var: Var) -> Node<'a> {
        let (least, greatest) = self.store.bounds(var);
        let expr = self.exprs.var(var);
        if least >= 0 && greatest <= 1 { Node::Truth(expr) } else { Node::Integer(expr) }
    }

    pub fn integer(&mut self, record: i64) -> Built<Expr> {
        match self.node(record)? {
            Node::Integer(expr) | Node::Truth(expr) => Ok(*expr),
            Node::Constraint(constraint) => {
                let constraint = Constraint::clone(constraint);
                let holds = self.store.new_helper(0, 1)?;
                self.store.post(constraint.tied(Reify::Iff(holds.into())))?;
                let truth = self.exprs.var(holds);
                self.nodes[record as usize] = Node::Truth(truth);
                Ok(truth)
            }
            _ => self.malformed("an operand is not an integer"),
        }
    }

    /// Any integer but 0 is true.
    pub fn truth(&mut self, record: i64) -> Built<Expr> {
        let expr = self.integer(record)?;
        if matches!(self.node(record)?, Node::Truth(_)) {
            return Ok(expr);
        }
        let zero = self.exprs.constant(0);
        Ok(self.exprs.compare(expr, Comparison::Ne, zero))
    }

    pub fn var(&mut self, record: i64) -> Built<Var> {
        let expr = self.integer(record)?;
        Ok(self.exprs.to_var(self.store, expr)?)
    }
}
