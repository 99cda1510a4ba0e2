//! The arguments of one constraint, in the solver's terms. Their types were checked when they were read.

use super::{Builder, Built, Refusal};
use crate::model::{Operand, Term};
use dml_fd::globals::{Automaton, Constants, Indexed, Tuples};
use dml_fd::{IntSet, Lit, Reify, Strength, Var};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// What was made from arrays and sets that several constraints may name.
#[derive(Default)]
pub(super) struct Prepared {
    pub constants: FxHashMap<Operand, Rc<Constants>>,
    pub variables: FxHashMap<Operand, Rc<[Var]>>,
    /// By contents, since MiniZinc repeats a table for each use.
    pub tuples: FxHashMap<(usize, Vec<Operand>), Rc<Tuples>>,
    pub automata: FxHashMap<Vec<i64>, Rc<Automaton>>,
    /// A variable for the size of each set that is counted.
    pub sizes: FxHashMap<Operand, Var>,
    /// By the Booleans of a set that is ordered.
    pub digits: FxHashMap<Vec<Var>, Vec<Var>>,
    pub ranks: FxHashMap<Vec<Var>, Option<Var>>,
}

pub(super) struct Arguments<'a, 'b> {
    pub builder: &'a mut Builder<'b>,
    pub operands: &'b [Operand],
    pub strength: Strength,
    /// How the constraint that is built is going to be tied to a literal.
    pub tie: Reify,
}

impl<'b> Arguments<'_, 'b> {
    /// If so, only definitions may be posted on the way to the constraint.
    pub fn is_tied(&self) -> bool {
        self.tie != Reify::Always
    }

    pub fn var(&mut self, at: usize) -> Built<Var> {
        Ok(self.builder.var(self.operands[at])?)
    }

    pub fn lit(&mut self, at: usize) -> Built<Lit> {
        self.var(at).map(Lit::from)
    }

    /// The value of a constant.
    pub fn value(&self, operand: Operand) -> Option<i64> {
        if let Term::Int(value) = self.builder.model.term(operand) { Some(value) } else { None }
    }

    pub fn int(&self, at: usize) -> i64 {
        self.value(self.operands[at]).unwrap_or_default()
    }

    pub fn set(&self, at: usize) -> IntSet {
        self.constant_set(self.operands[at])
    }

    pub fn constant_set(&self, operand: Operand) -> IntSet {
        match self.builder.model.term(operand) {
            Term::Set(ranges) => IntSet::from_ranges(ranges.iter().copied()),
            _ => IntSet::default(),
        }
    }

    pub fn items(&self, at: usize) -> &'b [Operand] {
        if let Term::Array(items) = self.builder.model.term(self.operands[at]) { items } else { &[] }
    }

    pub fn ints(&self, at: usize) -> Vec<i64> {
        self.items(at).iter().map(|&item| self.value(item).unwrap_or_default()).collect()
    }

    pub fn vars(&mut self, at: usize) -> Built<Vec<Var>> {
        Ok(self.builder.vars(self.items(at))?)
    }

    pub fn lits(&mut self, at: usize) -> Built<Vec<Lit>> {
        Ok(self.vars(at)?.into_iter().map(Lit::from).collect())
    }

    /// An array, and the index of its first item in the next argument.
    pub fn indexed(&mut self, at: usize) -> Built<Indexed> {
        Ok(Indexed { vars: self.vars(at)?, offset: self.int(at + 1) })
    }

    pub fn same_lengths(&self, arrays: &[usize]) -> Built<()> {
        let differ = arrays.windows(2).any(|pair| self.items(pair[0]).len() != self.items(pair[1]).len());
        if differ { Err(Refusal::Invalid("the arrays must have the same length")) } else { Ok(()) }
    }

    /// Each constant of one array with the variable at its place in another.
    pub fn pairs(&mut self, constants: usize, vars: usize) -> Built<Vec<(i64, Var)>> {
        self.same_lengths(&[constants, vars])?;
        let mut pairs = Vec::with_capacity(self.items(vars).len() + 1);
        for (&constant, &var) in self.items(constants).iter().zip(self.items(vars)) {
            pairs.push((self.value(constant).unwrap_or_default(), self.builder.var(var)?));
        }
        Ok(pairs)
    }
}
