//! A linear program, in fractions and in floats.

use super::number::{Range, Rational, rounded};
use dml_simplex::{Column, Row, Simplex};

pub(super) type Terms = Vec<(u32, Rational)>;

/// Products of numbers within this factor of 1 neither overflow nor underflow.
pub(super) const TAME: f64 = 1e60;

/// Its variables are the columns, and then the sum of each row. The first row is the cost.
#[derive(Default)]
pub(super) struct Program {
    pub columns: usize,
    pub rows: Vec<Terms>,
    /// The same rows, rounded.
    pub floats: Vec<Vec<(u32, f64)>>,
    /// For each variable.
    pub ranges: Vec<Range>,
    /// Some coefficient is not [`TAME`], so that the errors of floats cannot be bounded.
    pub is_wild: bool,
}

pub(super) const COST_ROW: usize = 0;

/// Each column once, in order, and without those that cancel.
pub(super) fn collected(mut terms: Terms) -> Terms {
    terms.sort_by_key(|term| term.0);
    terms.dedup_by(|next, kept| {
        let is_same = next.0 == kept.0;
        if is_same {
            kept.1 += &next.1;
        }
        is_same
    });
    terms.retain(|term| !term.1.is_zero());
    terms
}

impl Program {
    /// The terms are [`collected`].
    pub fn new(columns: Vec<Range>, cost: Terms) -> Program {
        let mut program = Program { columns: columns.len(), ranges: columns, ..Program::default() };
        program.add_row(cost, Range::default());
        program
    }

    pub fn add_row(&mut self, terms: Terms, range: Range) {
        let floats = terms.iter().map(|(column, coefficient)| {
            let float = rounded(coefficient);
            let size = float.abs().clamp(1.0 / TAME, TAME);
            self.is_wild |= size != float.abs();
            (*column, size.copysign(float))
        });
        let floats = floats.collect();
        self.floats.push(floats);
        self.rows.push(terms);
        self.ranges.push(range);
    }

    /// The variable that is the cost.
    pub fn cost(&self) -> usize {
        self.columns + COST_ROW
    }

    /// A simplex in floats for these ranges, one for each variable.
    pub fn simplex(&self, ranges: &[Range]) -> Simplex {
        let (columns, rows) = ranges.split_at(self.columns);
        let column = |[lower, upper]: [f64; 2]| Column { lower, upper, cost: 0.0 };
        let mut columns: Vec<Column> = columns.iter().map(Range::rounded).map(column).collect();
        self.floats[COST_ROW].iter().for_each(|&(column, cost)| columns[column as usize].cost = cost);
        let row = |(terms, range): (&Vec<(u32, f64)>, &Range)| {
            let [lower, upper] = range.rounded();
            Row { terms: terms.clone(), lower, upper }
        };
        Simplex::new(&columns, &Vec::from_iter(self.floats.iter().zip(rows).map(row)))
    }
}
