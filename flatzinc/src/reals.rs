//! Float variables and constants, as they are read.

use crate::model::{Model, Operand, Term};

/// Inclusive ranges of floats, whose ends may be infinite.
pub(crate) type FloatRanges = Box<[(f64, f64)]>;

#[derive(Default)]
pub(crate) struct Floats {
    pub constants: Vec<f64>,
    pub variable_count: usize,
    /// The sets that variables must lie in.
    pub domains: Vec<(usize, FloatRanges)>,
    pub outputs: Vec<Operand>,
    /// Some constraint takes floats, if only constant ones.
    pub is_constrained: bool,
}

impl Model {
    /// Whether it has floats, so that [`Posted::reals`](crate::Posted::reals) matters.
    pub fn has_floats(&self) -> bool {
        self.floats.variable_count > 0
            || self.floats.is_constrained
            || !self.floats.outputs.is_empty()
            || self.has_real_cost()
    }

    pub fn has_real_cost(&self) -> bool {
        self.search.objective.is_some_and(|objective| !self.has_type(objective, b'v'))
    }

    pub(crate) fn add_float(&mut self, value: f64) -> Result<Operand, String> {
        if !value.is_finite() {
            return Err("overflow: a float is too large".into());
        }
        self.floats.constants.push(value);
        Operand::float(self.floats.constants.len() - 1)
    }

    pub(crate) fn add_real(&mut self) -> Result<Operand, String> {
        self.floats.variable_count += 1;
        Operand::real(self.floats.variable_count - 1)
    }

    /// The value of a constant. An integer will do for a float.
    pub(crate) fn float(&self, operand: Operand) -> Option<f64> {
        match self.term(operand) {
            Term::Float(value) => Some(value),
            Term::Int(value) => Some(value as f64),
            _ => None,
        }
    }

    /// Confines a float, variable or constant, to a declared domain.
    pub(crate) fn confine_float(&mut self, operand: Operand, domain: &[(f64, f64)]) {
        let has_values =
            |&(low, high): &(f64, f64)| low <= high && low < f64::INFINITY && high > f64::NEG_INFINITY;
        let domain: FloatRanges = domain.iter().copied().filter(has_values).collect();
        if let Some(value) = self.float(operand) {
            self.is_inconsistent |= !domain.iter().any(|&(low, high)| (low..=high).contains(&value));
        } else if let Term::Real(number) = self.term(operand) {
            self.floats.domains.push((number, domain));
        }
    }
}
