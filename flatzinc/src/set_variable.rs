//! Set variables. Each is one Boolean variable for every value that it may hold.

use crate::model::{Model, Operand, Origin, Term};
use dml_fd::IntSet;

const MOST_VALUES: usize = 1 << 22;

pub(crate) struct SetVariable {
    /// In increasing order.
    pub values: Box<[i64]>,
    /// The number of the Boolean for the first value. The others follow it.
    first: usize,
    pub origin: Origin,
}

impl SetVariable {
    /// The numbers of its Booleans.
    pub fn members(&self) -> std::ops::Range<usize> {
        self.first..self.first + self.values.len()
    }

    /// The number of the Boolean for `value`.
    pub fn member(&self, value: i64) -> Option<usize> {
        self.values.binary_search(&value).ok().map(|place| self.first + place)
    }
}

fn listed(ranges: &[(i64, i64)]) -> Result<Box<[i64]>, String> {
    let set = IntSet::from_ranges(ranges.iter().copied());
    let values: Box<[i64]> =
        set.ranges().iter().flat_map(|&(low, high)| low..=high).take(MOST_VALUES + 1).collect();
    if values.len() > MOST_VALUES {
        return Err(format!("a set variable may range over {MOST_VALUES} values at most"));
    }
    Ok(values)
}

impl Model {
    /// A variable over the subsets of `domain`.
    pub(crate) fn add_set_variable(
        &mut self,
        domain: Option<&[(i64, i64)]>,
        origin: Origin,
    ) -> Result<Operand, String> {
        let values = listed(domain.ok_or("a set variable needs a finite domain")?)?;
        let first = self.variables.len();
        // The set's own origin says when search decides them.
        let derived = Origin { is_introduced: true, is_defined: true };
        values.iter().try_for_each(|_| self.add_variable(true, derived).map(drop))?;
        self.set_variables.push(SetVariable { values, first, origin });
        Operand::set_variable(self.set_variables.len() - 1)
    }

    /// Confines a set, variable or constant, to the subsets of `domain`.
    pub(crate) fn confine_set(&mut self, operand: Operand, domain: &[(i64, i64)]) {
        let domain = IntSet::from_ranges(domain.iter().copied());
        match self.term(operand) {
            Term::Set(ranges) => {
                self.is_inconsistent |=
                    !ranges.iter().all(|&(low, high)| low > high || domain.covers(low, high))
            }
            Term::SetVar(set) => {
                let outside = set.members().zip(&set.values).filter(|(_, value)| !domain.contains(**value));
                for number in Vec::from_iter(outside.map(|(number, _)| number)) {
                    self.variables[number].max = 0;
                }
            }
            _ => {}
        }
    }

    /// The values that a set may hold, in increasing order, each with whether it does.
    pub(crate) fn members(&self, set: Operand) -> Result<Vec<(i64, Operand)>, String> {
        match self.term(set) {
            Term::SetVar(set) => {
                let members = set.values.iter().zip(set.members());
                members.map(|(&value, number)| Ok((value, Operand::variable(number)?))).collect()
            }
            Term::Set(ranges) => Ok(listed(ranges)?.iter().map(|&value| (value, Operand::TRUE)).collect()),
            _ => Err("expected a set of integers".into()),
        }
    }
}
