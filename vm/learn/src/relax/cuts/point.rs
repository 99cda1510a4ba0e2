//! The point to cut off, and exact sums of rows around it.
//!
//! A row's activity is an integer variable too, numbered after the columns. So each row is an identity,
//! `Σ coefficient * column - activity = 0`, and so is any sum of multiples of rows.

use crate::relax::row::{Column, Row, Sum};

/// Values closer together than this count as equal.
pub const NEAR: f64 = 1e-6;
/// A cut's coefficients are rounded to at most this size.
const LARGEST_COEFFICIENT: i128 = 1 << 26;
/// A term that can vary by less than this share of the largest coefficient is rounding noise.
const NOISE_SHARE: i128 = 20_000;

#[derive(Clone, Copy)]
pub struct Variable {
    pub lower: i64,
    pub upper: i64,
    pub value: f64,
}

impl Variable {
    pub fn nearer_bound(&self) -> i64 {
        if self.value - self.lower as f64 > self.upper as f64 - self.value { self.upper } else { self.lower }
    }

    /// How far it is from the nearer of its bounds.
    pub fn distance(&self) -> f64 {
        (self.value - self.lower as f64).min(self.upper as f64 - self.value)
    }
}

pub struct Point<'a> {
    pub columns: &'a [Column],
    pub rows: Vec<&'a Row>,
    pub values: &'a [f64],
    pub variables: Vec<Variable>,
    /// For an integer column, the tightest row that bounds it by a Boolean.
    pub implied_bounds: Vec<Option<u32>>,
}

impl<'a> Point<'a> {
    pub fn new(columns: &'a [Column], rows: Vec<&'a Row>, values: &'a [f64]) -> Point<'a> {
        let of_column =
            |(column, &value): (&Column, &f64)| Variable { lower: column.lower, upper: column.upper, value };
        let mut variables: Vec<Variable> = columns.iter().zip(values).map(of_column).collect();
        let mut implied_bounds = vec![None; columns.len()];
        for (index, row) in rows.iter().enumerate() {
            let (mut least, mut most) = (0, 0);
            for &(column, value) in &row.terms {
                let Column { lower, upper, .. } = columns[column as usize];
                least += (value * lower).min(value * upper);
                most += (value * lower).max(value * upper);
            }
            let lower = least.max(row.lower);
            let activity =
                Variable { lower, upper: most.min(row.upper).max(lower), value: row.activity(values) };
            variables.push(activity);
            let [first, second] = row.terms[..] else { continue };
            for ((integer, factor), (boolean, _)) in [(first, second), (second, first)] {
                let (integer, boolean) = (integer as usize, boolean as usize);
                let room = |row: u32| {
                    rows[row as usize].upper as f64 - variables[columns.len() + row as usize].value
                };
                let best = implied_bounds[integer].map_or(variables[integer].distance() + NEAR, room);
                let is_bound =
                    factor.abs() == 1 && columns[boolean].is_binary() && !columns[integer].is_binary();
                if is_bound
                    && room(index as u32) < best
                    && variables[integer].value > columns[integer].lower as f64 + NEAR
                {
                    implied_bounds[integer] = Some(index as u32);
                }
            }
        }
        Point { columns, rows, values, variables, implied_bounds }
    }

    pub fn is_column(&self, variable: u32) -> bool {
        (variable as usize) < self.columns.len()
    }

    /// The cut for `sum <= 0`, where the sum is over columns and activities.
    pub fn finish(&self, sum: &Sum, scratch: &mut Combination) -> Option<Row> {
        scratch.clear();
        for &(variable, factor) in &sum.terms {
            let factor = i64::try_from(factor).ok()?;
            scratch.add(variable, factor.into());
            if !self.is_column(variable) {
                scratch.add_row(self, variable - self.columns.len() as u32, factor);
            }
        }
        let mut cut = Sum { terms: scratch.terms().collect(), ..*sum };
        cut.simplify(self.columns);
        let largest = cut.terms.iter().map(|term| term.1.abs()).max()?;
        let divisor = 1 + largest / LARGEST_COEFFICIENT;
        // Each coefficient moves to a multiple of the divisor, and the bounds make up for the difference.
        for (column, factor) in &mut cut.terms {
            let column = &self.columns[*column as usize];
            let is_noise =
                factor.abs().checked_mul((column.upper - column.lower).into())? < largest / NOISE_SHARE;
            let rounded = if is_noise { 0 } else { (*factor + divisor / 2).div_euclid(divisor) };
            cut.constant = cut.constant.checked_add(column.range(*factor - rounded * divisor).0)?;
            *factor = rounded;
        }
        cut.constant = dml_model::ceil_div(cut.constant, divisor);
        Row::at_most_zero(cut, self.columns).ok()
    }
}

/// A sum of multiples of variables, held densely.
#[derive(Default)]
pub struct Combination {
    factors: Vec<i128>,
    is_listed: Vec<bool>,
    listed: Vec<u32>,
    pub work: u64,
}

impl Combination {
    pub fn new(point: &Point) -> Combination {
        let count = point.variables.len();
        Combination { factors: vec![0; count], is_listed: vec![false; count], ..Combination::default() }
    }

    pub fn clear(&mut self) {
        self.work += 4 * self.listed.len() as u64;
        for variable in self.listed.drain(..) {
            self.factors[variable as usize] = 0;
            self.is_listed[variable as usize] = false;
        }
    }

    pub fn add(&mut self, variable: u32, factor: i128) {
        self.factors[variable as usize] += factor;
        if !std::mem::replace(&mut self.is_listed[variable as usize], true) {
            self.listed.push(variable);
        }
    }

    /// Adds a multiple of a row's identity.
    pub fn add_row(&mut self, point: &Point, row: u32, multiplier: i64) {
        let terms = &point.rows[row as usize].terms;
        self.work += 3 * terms.len() as u64;
        for &(column, value) in terms {
            self.add(column, i128::from(multiplier) * i128::from(value));
        }
        self.add(point.columns.len() as u32 + row, -i128::from(multiplier));
    }

    pub fn scale(&mut self, factor: i64) {
        self.listed.iter().for_each(|&variable| self.factors[variable as usize] *= i128::from(factor));
    }

    pub fn factor(&self, variable: u32) -> i128 {
        self.factors[variable as usize]
    }

    pub fn terms(&self) -> impl Iterator<Item = (u32, i128)> + '_ {
        self.listed.iter().map(|&variable| (variable, self.factor(variable))).filter(|term| term.1 != 0)
    }
}
