//! The records of global constraints, and of the functions on lists.

use crate::Operation;
use crate::builder::{Builder, Built, Node};
use dml_fd::globals::{Automaton, Constants, Demand, Global, Indexed, Tuples};
use dml_fd::{Constraint, Halt, IntSet, Lit, Reify, Strength, Task, Var};
use std::rc::Rc;

impl<'a> Builder<'a> {
    pub fn build_global(&mut self, operation: Operation, operands: &[i64]) -> Built<Node<'a>> {
        match (operation, operands) {
            (Operation::Element, &[array, index]) => self.element(array, index),
            (Operation::Among, &[items, values]) => {
                let (vars, values) = (self.vars(items)?, self.set(values)?);
                self.defined((0, vars.len() as i64), |count| Global::Among { vars, values, count }.into())
            }
            (Operation::ValueCount, &[items]) => {
                let vars = self.vars(items)?;
                self.defined((0, vars.len() as i64), |count| Global::NValue { vars, count }.into())
            }
            _ => Ok(Node::Constraint(Box::new(self.constraint(operation, operands)?))),
        }
    }

    fn constraint(&mut self, operation: Operation, operands: &[i64]) -> Built<Constraint> {
        let strength = Strength::Default;
        Ok(match (operation, operands) {
            (Operation::Odd, _) => {
                Constraint::Xor { lits: operands.iter().map(|&truth| self.lit(truth)).collect::<Built<_>>()? }
            }
            (Operation::Member, &[item, values]) => {
                Constraint::Member { var: self.var(item)?, set: self.set(values)?, reify: Reify::Always }
            }
            (Operation::Distinct, &[items]) => Constraint::Distinct { vars: self.vars(items)?, strength },
            (Operation::DistinctExcept, &[items, values]) => {
                Global::DistinctExcept { vars: self.vars(items)?, except: self.set(values)? }.into()
            }
            (Operation::Table, &[items, cells]) => self.table(items, cells)?,
            (Operation::Regular, &[items, start, transitions, accepting]) => {
                let automaton = self.automaton(start, transitions, accepting)?;
                Global::Regular { vars: self.vars(items)?, automaton }.into()
            }
            (Operation::Circuit, &[successors]) => {
                Global::Circuit { successors: self.indexed(successors)?, partial: false, strength }.into()
            }
            (Operation::Inverse, &[forward, backward]) => {
                let sides = Box::new([self.indexed(forward)?, self.indexed(backward)?]);
                Global::Inverse { sides, strength }.into()
            }
            (Operation::LexLess | Operation::LexAtMost, &[left, right]) => {
                let strict = operation == Operation::LexLess;
                Global::Lex { left: self.vars(left)?, right: self.vars(right)?, strict }.into()
            }
            (Operation::Precede, &[first, second, items]) => {
                let (first, second) = (self.constant(first)?, self.constant(second)?);
                Global::Precede { first, second, vars: self.vars(items)? }.into()
            }
            (Operation::Cardinality, &[items, values, counts]) => self.cardinality(items, values, counts)?,
            (Operation::Disjunctive, &[starts, durations]) => {
                let rows = self.rows([starts, durations])?;
                let tasks = rows.into_iter().map(|[start, duration]| Task { start, duration });
                Constraint::Disjunctive { tasks: tasks.collect(), strict: false }
            }
            (Operation::Cumulative, &[starts, durations, heights, capacity]) => {
                let rows = self.rows([starts, durations, heights])?;
                let tasks =
                    rows.into_iter().map(|[start, duration, height]| Demand { start, duration, height });
                Global::Cumulative { tasks: tasks.collect(), capacity: self.var(capacity)? }.into()
            }
            _ => return self.malformed("the operation takes another number of operands"),
        })
    }

    fn element(&mut self, array: i64, index: i64) -> Built<Node<'a>> {
        let index = self.integer(index)?;
        let index = self.exprs.to_index_var(self.store, index)?;
        if let Node::Numbers(numbers) = *self.node(array)? {
            let bounds = hull(numbers.iter().map(|&number| (number, number)))?;
            let array = self.prepared.constants.entry(array).or_insert_with(|| Constants::new(numbers));
            let array = array.clone();
            return self.defined(bounds, |result| Global::Lookup { index, offset: 0, array, result }.into());
        }
        let array = self.list(array)?;
        let bounds = hull(array.iter().map(|&item| self.store.bounds(item)))?;
        self.defined(bounds, |result| Global::Element { index, offset: 0, array, result }.into())
    }

    fn table(&mut self, items: i64, table: i64) -> Built<Constraint> {
        let (vars, cells) = (self.vars(items)?, self.numbers(table)?);
        if vars.is_empty() || !cells.len().is_multiple_of(vars.len()) {
            return self.malformed("each row must have one value for each variable");
        }
        let make = || Tuples::new(cells.len() / vars.len(), cells);
        let tuples = self.prepared.tuples.entry((table, vars.len())).or_insert_with(make).clone();
        Ok(Global::Table { vars, tuples }.into())
    }

    fn automaton(&mut self, start: i64, transitions: i64, accepting: i64) -> Built<Rc<Automaton>> {
        let key = [start, transitions, accepting];
        let (start, accepting) = (self.constant(start)?, self.numbers(accepting)?);
        let (transitions, []) = self.numbers(transitions)?.as_chunks() else {
            return self.malformed("a transition is cut short");
        };
        let make = || {
            let moves: Vec<_> = transitions.iter().map(|&[from, symbol, to]| (from, symbol, to)).collect();
            Automaton::new(start, &moves, accepting)
        };
        Ok(self.prepared.automata.entry(key).or_insert_with(make).clone())
    }

    fn cardinality(&mut self, items: i64, values: i64, counts: i64) -> Built<Constraint> {
        let (values, counts) = (self.numbers(values)?, self.vars(counts)?);
        if values.len() != counts.len() {
            return self.malformed("each value must have one count");
        }
        let counts = values.iter().copied().zip(counts).collect();
        Ok(Global::Cardinality { vars: self.vars(items)?, counts }.into())
    }

    /// The first items of the lists, then the second items, and so on.
    fn rows<const N: usize>(&mut self, lists: [i64; N]) -> Built<Vec<[Var; N]>> {
        let columns = lists.iter().map(|&list| self.list(list)).collect::<Built<Vec<_>>>()?;
        let length = columns[0].len();
        if columns.iter().any(|column| column.len() != length) {
            return self.malformed("the lists differ in length");
        }
        Ok((0..length).map(|row| std::array::from_fn(|column| columns[column][row])).collect())
    }

    fn list(&self, record: i64) -> Built<Rc<[Var]>> {
        match self.node(record)? {
            Node::List(vars) => Ok(vars.clone()),
            _ => self.malformed("an operand is not a list"),
        }
    }

    fn vars(&self, record: i64) -> Built<Vec<Var>> {
        Ok(self.list(record)?.to_vec())
    }

    fn indexed(&self, record: i64) -> Built<Indexed> {
        Ok(Indexed { vars: self.vars(record)?, offset: 0 })
    }

    fn numbers(&self, record: i64) -> Built<&'a [i64]> {
        match self.node(record)? {
            Node::Numbers(numbers) => Ok(numbers),
            _ => self.malformed("an operand is not a table of integers"),
        }
    }

    fn set(&self, record: i64) -> Built<IntSet> {
        Ok(IntSet::from_values(self.numbers(record)?.iter().copied()))
    }

    fn constant(&mut self, record: i64) -> Built<i64> {
        let expr = self.integer(record)?;
        self.exprs.as_constant(expr).map_or_else(|| self.malformed("an operand is not a constant"), Ok)
    }

    fn lit(&mut self, record: i64) -> Built<Lit> {
        let truth = self.truth(record)?;
        Ok(self.exprs.to_var(self.store, truth)?.into())
    }
}

/// An array with no items has no element.
fn hull(bounds: impl Iterator<Item = (i64, i64)>) -> Result<(i64, i64), Halt> {
    bounds.reduce(|all, one| (all.0.min(one.0), all.1.max(one.1))).ok_or(Halt::Failed)
}
