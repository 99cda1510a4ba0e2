//! Annotations, in either syntax.

use crate::model::{Model, Operand, Term};
use dml_fd::Strength;

/// The deepest nesting that is read.
pub(crate) const MAX_DEPTH: usize = 100;

pub(crate) enum Annotation {
    /// A name alone has no arguments.
    Call(String, Vec<Annotation>),
    List(Vec<Annotation>),
    Operand(Operand),
    Float(f64),
}

impl Annotation {
    pub fn name(&self) -> Option<&str> {
        if let Annotation::Call(name, _) = self { Some(name) } else { None }
    }

    /// The items of an array, if they have the type that a letter of a signature stands for.
    pub fn operands(&self, model: &Model, letter: u8) -> Option<Vec<Operand>> {
        let operands = match self {
            Annotation::List(items) => items.iter().map(Annotation::operand).collect::<Option<_>>()?,
            _ => match model.term(self.operand()?) {
                Term::Array(items) => items.to_vec(),
                _ => return None,
            },
        };
        Some(operands).filter(|operands: &Vec<_>| operands.iter().all(|&item| model.has_type(item, letter)))
    }

    fn operand(&self) -> Option<Operand> {
        if let Annotation::Operand(operand) = self { Some(*operand) } else { None }
    }

    pub fn int(&self, model: &Model) -> Option<i64> {
        if let Term::Int(value) = model.term(self.operand()?) { Some(value) } else { None }
    }

    /// The index ranges that the argument of `output_array` lists.
    pub fn index_ranges(&self, model: &Model) -> Option<Vec<(i64, i64)>> {
        let Annotation::List(sets) = self else { return None };
        let range = |set: &Annotation| match model.term(set.operand()?) {
            Term::Set(&[range]) => Some(range),
            Term::Set([]) => Some((1, 0)),
            _ => None,
        };
        sets.iter().map(range).collect()
    }
}

pub(crate) fn strength(name: &str) -> Option<Strength> {
    match name {
        "domain" | "domain_propagation" => Some(Strength::Domain),
        "bounds" | "boundsZ" | "boundsR" | "boundsD" | "bounds_propagation" => Some(Strength::Bounds),
        "val" | "value_propagation" => Some(Strength::Value),
        _ => None,
    }
}
