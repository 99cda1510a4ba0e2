//! Posting a model: its variables, its records and its branchers.

use crate::builder::{Builder, Built, Node, Prepared, Refusal};
use crate::{IS_BOOLEAN, IS_DECISION, Operation};
use dml_fd::expr::Exprs;
use dml_fd::{
    Brancher, Constraint, Halt, INFINITY, Lit, NEG_INFINITY, Reify, Store, ValueChoice, Var, VarChoice,
};

/// A brancher looks at all its variables for each choice, so a large model gets many narrow ones.
const SCANS_PER_DIVE: usize = 4_000_000;
const NARROWEST_BRANCHER: usize = 64;

#[derive(Clone, Copy)]
pub struct Model<'a> {
    pub variables: &'a [i64],
    pub records: &'a [i64],
    /// The record to minimise.
    pub cost: Option<i64>,
    /// All solutions are wanted, so only the decisions may be branched on.
    pub enumerates: bool,
}

/// The variables have consecutive numbers in the store. Each comes with whether it is a Boolean.
pub struct Posted {
    pub variables: Vec<(Var, bool)>,
    /// A constant 0 if the model has none.
    pub cost: Var,
}

impl Model<'_> {
    /// Adds the variables, the constraints, and branchers with this tag.
    pub fn post(self, store: &mut Store, tag: u64) -> Result<Posted, Refusal> {
        let mut builder = Builder {
            store,
            exprs: Exprs::default(),
            nodes: Vec::new(),
            prepared: Prepared::default(),
            variables: Vec::new(),
            variable_nodes: Vec::new(),
            required: Vec::new(),
        };
        builder.declare(self.variables)?;
        builder.read(self.records)?;
        for truth in std::mem::take(&mut builder.required) {
            builder.exprs.post(builder.store, truth)?;
        }
        let cost = match self.cost {
            Some(record) => builder.var(record)?,
            None => builder.store.constant(0)?,
        };
        builder.branch(cost, self.enumerates, tag);
        Ok(Posted { variables: builder.variables, cost })
    }
}

impl<'a> Builder<'a> {
    /// The least and the greatest integer stand for "no bound" in a store.
    fn check_range(&self, numbers: &[i64]) -> Built<()> {
        let is_too_large = numbers.iter().any(|&number| number == INFINITY || number == NEG_INFINITY);
        if is_too_large { Err(Halt::Overflow.into()) } else { Ok(()) }
    }

    fn declare(&mut self, words: &[i64]) -> Built<()> {
        let (variables, []) = words.as_chunks() else { return self.malformed("a variable is cut short") };
        for &[least, greatest, flags] in variables {
            self.check_range(&[least, greatest])?;
            let is_boolean = flags & IS_BOOLEAN != 0;
            if is_boolean && (least < 0 || greatest > 1) {
                return self.malformed("a Boolean has values other than 0 and 1");
            }
            let var = match flags & IS_DECISION {
                0 => self.store.new_helper(least, greatest)?,
                _ => self.store.new_var(least, greatest)?,
            };
            self.variables.push((var, is_boolean));
            let node = self.node_of(var);
            self.variable_nodes.push(node);
        }
        Ok(())
    }

    fn read(&mut self, mut words: &'a [i64]) -> Built<()> {
        while let [code, count, rest @ ..] = words {
            let Some(&operation) = usize::try_from(*code).ok().and_then(|code| Operation::ALL.get(code))
            else {
                return self.malformed("there is no such operation");
            };
            let Some((operands, later)) =
                usize::try_from(*count).ok().and_then(|count| rest.split_at_checked(count))
            else {
                break;
            };
            match (operation, operands) {
                (Operation::Require, &[record]) => self.require(record)?,
                (Operation::RequireIf, &[condition, record]) => self.require_if(condition, record)?,
                _ => self.build(operation, operands).map(|node| self.nodes.push(node))?,
            }
            words = later;
        }
        if words.is_empty() { Ok(()) } else { self.malformed("the record is cut short") }
    }

    fn build(&mut self, operation: Operation, operands: &'a [i64]) -> Built<Node<'a>> {
        Ok(match (operation, operands) {
            (Operation::Constant, &[value]) => {
                self.check_range(operands)?;
                let constant = self.exprs.constant(value);
                if matches!(value, 0 | 1) { Node::Truth(constant) } else { Node::Integer(constant) }
            }
            (Operation::Numbers, _) => {
                self.check_range(operands)?;
                Node::Numbers(operands)
            }
            (Operation::List, _) => {
                Node::List(operands.iter().map(|&item| self.var(item)).collect::<Built<_>>()?)
            }
            _ => self.build_expression(operation, operands)?,
        })
    }

    fn require(&mut self, record: i64) -> Built<()> {
        if let Node::Constraint(constraint) = self.node(record)? {
            let constraint = Constraint::clone(constraint);
            return Ok(self.store.post(constraint)?);
        }
        let truth = self.truth(record)?;
        self.required.push(truth);
        Ok(())
    }

    fn require_if(&mut self, condition: i64, record: i64) -> Built<()> {
        let condition = self.truth(condition)?;
        if let Node::Constraint(constraint) = self.node(record)? {
            let constraint = Constraint::clone(constraint);
            let enforcer = Lit::from(self.exprs.to_var(self.store, condition)?);
            return Ok(self.store.post(constraint.tied(Reify::If(enforcer)))?);
        }
        let excuse = self.exprs.not(condition);
        let truth = self.truth(record)?;
        let either = self.exprs.or(excuse, truth);
        self.required.push(either);
        Ok(())
    }

    /// The variables come in groups, from the most telling to the least. Within each, failures set the order.
    fn branch(&mut self, cost: Var, enumerates: bool, tag: u64) {
        let mut groups: [Vec<Var>; 4] = Default::default();
        for &(var, is_boolean) in &self.variables {
            let is_helper = !self.store.is_user(var);
            if var != cost && !(is_helper && enumerates) {
                groups[2 * usize::from(is_helper) + usize::from(is_boolean)].push(var);
            }
        }
        let width = (SCANS_PER_DIVE / self.variables.len().max(1)).max(NARROWEST_BRANCHER);
        for vars in groups.iter().flat_map(|group| group.chunks(width)) {
            let brancher = Brancher::new(vars.to_vec(), VarChoice::DomWDeg, ValueChoice::Min, tag);
            self.store.add_brancher(Brancher { follow_solution: !enumerates, ..brancher });
        }
    }
}
