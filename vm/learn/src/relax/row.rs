//! The columns and rows of the relaxation, in exact integers.

use dml_model::{INFINITY, Lit, Var, ceil_div, floor_div, gcd};

/// No coefficient and no bound of a column is larger, so that sums of their products fit in 128 bits.
pub const LARGEST_NUMBER: i64 = 1 << 40;
/// A row is left out if its coefficients differ by more than this factor: floats would not see the small ones.
const WIDEST_SPREAD: i128 = 1 << 30;
/// A row is left out if its sum can be larger than this.
const LARGEST_ACTIVITY: i128 = 1 << 56;

/// What a column stands for. In every solution of the model it has an integer value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    Value(Var),
    /// 1 if the literal holds, and otherwise 0.
    Truth(Lit),
    /// Something that the kernel has no variable for, such as the choice of a table's row.
    Hidden,
}

/// The bounds are those at the root.
#[derive(Clone, Copy, Debug)]
pub struct Column {
    pub meaning: Meaning,
    pub lower: i64,
    pub upper: i64,
}

impl Column {
    pub fn is_binary(&self) -> bool {
        self.lower == 0 && self.upper == 1
    }

    pub fn is_bounded(&self) -> bool {
        -LARGEST_NUMBER <= self.lower && self.upper <= LARGEST_NUMBER
    }

    /// The least and the greatest value of a multiple of it.
    pub fn range(&self, factor: i128) -> (i128, i128) {
        let [a, b] = [self.lower, self.upper].map(|bound| factor.saturating_mul(bound.into()));
        (a.min(b), a.max(b))
    }
}

/// `Σ coefficient * column + constant`.
#[derive(Clone, Debug, Default)]
pub struct Sum {
    pub terms: Vec<(u32, i128)>,
    pub constant: i128,
    /// Some number did not fit, so the sum means nothing.
    pub has_overflowed: bool,
}

impl Sum {
    pub fn constant(constant: impl Into<i128>) -> Sum {
        Sum { constant: constant.into(), ..Sum::default() }
    }

    pub fn of(columns: impl IntoIterator<Item = u32>) -> Sum {
        Sum { terms: columns.into_iter().map(|column| (column, 1)).collect(), ..Sum::default() }
    }

    pub fn add(&mut self, factor: impl Into<i128>, other: &Sum) {
        const LIMIT: u128 = 1 << 90;
        let factor = factor.into();
        let mut overflows = other.has_overflowed;
        let mut times = |value: i128| {
            let product = factor.checked_mul(value).filter(|product| product.unsigned_abs() < LIMIT);
            overflows |= product.is_none();
            product.unwrap_or(0)
        };
        self.terms.extend(other.terms.iter().map(|&(column, value)| (column, times(value))));
        self.constant += times(other.constant);
        self.has_overflowed |= overflows;
    }

    pub fn plus(mut self, factor: impl Into<i128>, other: &Sum) -> Sum {
        self.add(factor, other);
        self
    }

    pub fn shifted(self, amount: impl Into<i128>) -> Sum {
        self.plus(amount, &Sum::constant(1))
    }

    pub fn times(&self, factor: impl Into<i128>) -> Sum {
        Sum::default().plus(factor, self)
    }

    /// The truth of the opposite, for a sum that is a truth.
    pub fn negation(&self) -> Sum {
        Sum::constant(1).plus(-1, self)
    }

    /// Sorts the terms, merges those of one column, and takes fixed columns into the constant.
    pub fn simplify(&mut self, columns: &[Column]) {
        self.terms.sort_unstable_by_key(|term| term.0);
        self.terms.dedup_by(|next, kept| {
            if next.0 == kept.0 {
                kept.1 += next.1;
            }
            next.0 == kept.0
        });
        let mut fixed = Sum::default();
        self.terms.retain(|&(column, value)| {
            let Column { lower, upper, .. } = columns[column as usize];
            if lower == upper {
                fixed.add(value, &Sum::constant(lower));
            }
            lower != upper && value != 0
        });
        self.add(1, &fixed);
    }

    /// Its least and its greatest value, if its numbers are all of a size that a row may have.
    pub fn range(&self, columns: &[Column]) -> Option<(i128, i128)> {
        let (mut least, mut most) = (self.constant, self.constant);
        for &(column, value) in &self.terms {
            let column = &columns[column as usize];
            if !column.is_bounded() || value.abs() > LARGEST_NUMBER.into() {
                return None;
            }
            let (low, high) = column.range(value);
            least += low;
            most += high;
        }
        (!self.has_overflowed).then_some((least, most))
    }

    pub fn value(&self, values: &[f64]) -> f64 {
        let terms = self.terms.iter().map(|&(column, value)| value as f64 * values[column as usize]);
        self.constant as f64 + terms.sum::<f64>()
    }
}

/// `lower <= Σ coefficient * column <= upper`, sorted by column. A missing side is [`INFINITY`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Row {
    pub terms: Vec<(u32, i64)>,
    pub lower: i64,
    pub upper: i64,
}

/// Why there is no row for a statement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoRow {
    /// The bounds of the columns imply it.
    Implied,
    OutOfScale,
}

impl Row {
    /// The row for `sum <= 0`, as tight as the bounds and the integrality of the columns make it.
    pub fn at_most_zero(mut sum: Sum, columns: &[Column]) -> Result<Row, NoRow> {
        sum.simplify(columns);
        let (_, excess) = sum.range(columns).ok_or(NoRow::OutOfScale)?;
        if excess <= 0 {
            return Err(NoRow::Implied);
        }
        // One step of a column with a larger coefficient than the excess satisfies the row anyway.
        for (column, value) in &mut sum.terms {
            if value.abs() > excess {
                let surplus = *value - value.signum() * excess;
                sum.constant += columns[*column as usize].range(surplus).1;
                *value -= surplus;
            }
        }
        Row::new(sum, false, columns)
    }

    /// The row for `sum = 0`.
    pub fn zero(mut sum: Sum, columns: &[Column]) -> Result<Row, NoRow> {
        sum.simplify(columns);
        match sum.range(columns).ok_or(NoRow::OutOfScale)? {
            (0, 0) => Err(NoRow::Implied),
            _ => Row::new(sum, true, columns),
        }
    }

    fn new(sum: Sum, is_equation: bool, columns: &[Column]) -> Result<Row, NoRow> {
        let sizes = || sum.terms.iter().map(|term| term.1.abs());
        let divisor =
            sizes().fold(0, |divisor, size| if divisor == 1 { 1 } else { gcd(divisor, size) }).max(1);
        let reach = |&(column, value): &(u32, i128)| {
            let (low, high) = columns[column as usize].range(value);
            low.abs().max(high.abs())
        };
        let activity = sum.constant.abs() + sum.terms.iter().map(reach).sum::<i128>();
        let is_spread = sizes().max() > sizes().min().map(|least| least * WIDEST_SPREAD);
        if is_spread || activity > LARGEST_ACTIVITY * divisor {
            return Err(NoRow::OutOfScale);
        }
        let terms =
            sum.terms.iter().map(|&(column, value)| (column, value as i64 / divisor as i64)).collect();
        let upper = floor_div(-sum.constant, divisor) as i64;
        match is_equation {
            false => Ok(Row { terms, lower: -INFINITY, upper }),
            true if ceil_div(-sum.constant, divisor) == upper.into() => {
                Ok(Row { terms, lower: upper, upper })
            }
            // No integers satisfy it.
            true => Ok(Row { terms: Vec::new(), lower: -INFINITY, upper: -1 }),
        }
    }

    pub fn is_equation(&self) -> bool {
        self.lower == self.upper
    }

    /// The left side less `bound`.
    pub fn less(&self, bound: i64) -> Sum {
        let terms = self.terms.iter().map(|&(column, value)| (column, value.into())).collect();
        Sum { terms, constant: (-bound).into(), has_overflowed: false }
    }

    pub fn coefficient(&self, column: u32) -> Option<i64> {
        let place = self.terms.binary_search_by_key(&column, |term| term.0).ok()?;
        Some(self.terms[place].1)
    }

    pub fn activity(&self, values: &[f64]) -> f64 {
        self.terms.iter().map(|&(column, value)| value as f64 * values[column as usize]).sum()
    }

    pub fn length(&self) -> f64 {
        self.terms.iter().map(|term| (term.1 as f64).powi(2)).sum::<f64>().sqrt().max(1.0)
    }

    /// How far the values are outside it; negative if they are inside.
    pub fn violation(&self, values: &[f64]) -> f64 {
        let activity = self.activity(values);
        (activity - self.upper as f64).max(self.lower as f64 - activity)
    }
}
