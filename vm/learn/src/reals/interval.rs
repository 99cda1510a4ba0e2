//! Sums of rows in floats, with a bound on every rounding error.
//!
//! Any multipliers give a valid inequality, so those of the simplex need not be right. Only the sum must be,
//! and its errors are charged against the columns' bounds, as by Neumaier and Shcherbina, *Safe bounds in linear
//! and mixed-integer programming* (2004). Most proofs are had this way, without fractions.

use super::program::{Program, TAME};

/// The relative error that one operation on floats, or reading one number, can add, with room to spare.
const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// Bounds are implied in so many rounds over the rows.
const ROUNDS: usize = 6;

/// Every solution has `Σ weight * (column - bound) <= slack`. The bound is the column's lower one where the
/// weight is positive, and otherwise its upper one, so that no term is negative.
#[derive(Default)]
pub(super) struct Inequality {
    pub terms: Vec<Weighted>,
    /// The rows that it rests on.
    pub rows: Vec<usize>,
    pub slack: f64,
}

/// A column whose weight has a known sign.
pub(super) struct Weighted {
    pub column: usize,
    pub is_positive: bool,
    /// The size of the weight is between these.
    pub least: f64,
    pub most: f64,
}

/// A sum, and the sum of the sizes of what went into it.
#[derive(Clone, Copy, Default)]
struct Tally {
    sum: f64,
    size: f64,
    count: f64,
}

impl Tally {
    fn add(&mut self, term: f64) {
        *self = Tally { sum: self.sum + term, size: self.size + term.abs(), count: self.count + 1.0 };
    }

    fn error(self) -> f64 {
        ROUNDING * (self.count + 1.0) * self.size
    }
}

fn is_tame(number: f64) -> bool {
    number == 0.0 || (1.0 / TAME..=TAME).contains(&number.abs())
}

/// The sum of rows with these multipliers, whose signs are those of duals. `bounds` are those of all variables
/// now, and `hull` holds the columns whatever is decided. `None` if that needs a bound which is infinite.
pub(super) fn combine(
    program: &Program,
    multipliers: impl Iterator<Item = (usize, f64)>,
    bounds: &[[f64; 2]],
    hull: &[[f64; 2]],
) -> Option<Inequality> {
    let (mut weights, mut slack) = (vec![Tally::default(); program.columns], Tally::default());
    let mut inequality = Inequality::default();
    for (row, multiplier) in multipliers.filter(|&(_, multiplier)| multiplier != 0.0 && is_tame(multiplier)) {
        let bound = bounds[program.columns + row][usize::from(multiplier < 0.0)];
        if is_tame(bound) {
            slack.add(-multiplier * bound);
            inequality.rows.push(row);
            for &(column, coefficient) in &program.floats[row] {
                weights[column as usize].add(-multiplier * coefficient);
            }
        }
    }
    for (column, weight) in weights.into_iter().enumerate().filter(|(_, weight)| weight.size > 0.0) {
        let (least, most) = (weight.sum.abs() - weight.error(), weight.sum.abs() + weight.error());
        if least > 0.0 {
            let is_positive = weight.sum > 0.0;
            let bound = Some(bounds[column][usize::from(!is_positive)]).filter(|&bound| is_tame(bound))?;
            slack.add(-weight.sum * bound);
            slack.add(weight.error() * bound.abs());
            inequality.terms.push(Weighted { column, is_positive, least, most });
        } else {
            let [lower, upper] = hull[column];
            slack.add(most * Some(lower.abs().max(upper.abs())).filter(|&reach| is_tame(reach))?);
        }
    }
    inequality.slack = slack.sum + slack.error();
    (!program.is_wild).then_some(inequality)
}

/// The terms that are as small as the bounds allow: their sum, and the number of those that are infinite.
fn least_terms(terms: &[(u32, f64)], sign: f64, hull: &[[f64; 2]]) -> (Tally, usize) {
    let (mut least, mut infinite) = (Tally::default(), 0);
    for &(column, coefficient) in terms {
        match hull[column as usize][usize::from(sign * coefficient < 0.0)] {
            bound if is_tame(bound) => least.add(sign * coefficient * bound),
            _ => infinite += 1,
        }
    }
    (least, infinite)
}

/// A number that the sum of the terms does not exceed.
pub(super) fn greatest(terms: &[(u32, f64)], hull: &[[f64; 2]]) -> f64 {
    let (least, infinite) = least_terms(terms, -1.0, hull);
    if infinite > 0 { f64::INFINITY } else { least.error() - least.sum }
}

/// Narrows the hull of the first `count` columns by what the rows imply, given the bounds of their sums.
pub(super) fn imply_bounds(program: &Program, sums: &[[f64; 2]], count: usize, hull: &mut [[f64; 2]]) {
    for _ in 0..if program.is_wild { 0 } else { ROUNDS } {
        let mut has_bounded = false;
        for (terms, &[lower, upper]) in program.floats.iter().zip(sums) {
            for (sign, limit) in [(1.0, upper), (-1.0, -lower)].into_iter().filter(|side| is_tame(side.1)) {
                has_bounded |= imply_by_row(terms, sign, limit, count, hull);
            }
        }
        if !has_bounded {
            break;
        }
    }
}

/// Uses `sign * sum <= limit`, and tells whether that replaced an infinite bound.
fn imply_by_row(terms: &[(u32, f64)], sign: f64, limit: f64, count: usize, hull: &mut [[f64; 2]]) -> bool {
    let (least, infinite) = least_terms(terms, sign, hull);
    let mut has_bounded = false;
    for &(column, coefficient) in terms.iter().filter(|term| infinite <= 1 && (term.0 as usize) < count) {
        let (weight, bounds) = (sign * coefficient, &mut hull[column as usize]);
        let mut excess = least;
        match bounds[usize::from(weight < 0.0)] {
            own if !is_tame(own) => {}
            own if infinite == 0 => excess.add(-weight * own),
            _ => continue,
        }
        excess.add(-limit);
        let (implied, far) = ((excess.error() - excess.sum) / weight, &mut bounds[usize::from(weight > 0.0)]);
        has_bounded |= far.is_infinite();
        *far = if weight > 0.0 { far.min(implied) } else { far.max(implied) };
    }
    has_bounded
}
