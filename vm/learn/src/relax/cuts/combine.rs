//! Sums of rows to round: single rows, chains of rows that cancel columns, and rows of the tableau.

use super::Harvest;
use super::knapsack::Knapsack;
use super::point::{Combination, NEAR, Point};
use dml_model::{Random, gcd};

/// A chain has at most this many rows.
const LONGEST_CHAIN: usize = 6;
/// So many chains start at each tight row, if there is work for them.
const CHAIN_PASSES: usize = 4;
/// A chain ends when a coefficient or a multiplier grows beyond this.
const LARGEST_FACTOR: i128 = 1 << 36;
/// The multipliers of the tableau are tried as fractions with a common denominator of up to this.
const LARGEST_DENOMINATOR: i64 = 1 << 16;
/// Otherwise they are rounded, so that the sum's coefficients are about this large.
const PRECISION: f64 = (1_u64 << 44) as f64;

pub struct Combiner<'a> {
    point: &'a Point<'a>,
    identity: Combination,
    substituted: Combination,
    scratch: Combination,
}

impl<'a> Combiner<'a> {
    pub fn new(point: &'a Point<'a>) -> Combiner<'a> {
        let [identity, substituted, scratch] = [(); 3].map(|()| Combination::new(point));
        Combiner { point, identity, substituted, scratch }
    }

    /// Starts a chain at each of the rows that are tight, in a random order.
    pub fn chains(&mut self, rows: &[u32], random: &mut Random, harvest: &mut Harvest) {
        let point = self.point;
        let activity = |row: u32| &point.variables[point.columns.len() + row as usize];
        let is_inside = |column: u32| point.variables[column as usize].distance() > NEAR;
        let mut starts = Vec::new();
        // For each column that is inside its bounds, its tight rows, and all its rows.
        let mut rows_of: [Vec<Vec<u32>>; 2] = [(); 2].map(|()| vec![Vec::new(); point.columns.len()]);
        for &row in rows {
            let terms = &point.rows[row as usize].terms;
            let is_tight = activity(row).distance() < NEAR;
            let mut inside = terms.iter().filter(|term| is_inside(term.0)).peekable();
            starts.extend(inside.peek().filter(|_| is_tight).map(|_| row));
            for &(column, _) in inside {
                rows_of[usize::from(!is_tight)..]
                    .iter_mut()
                    .for_each(|lists| lists[column as usize].push(row));
            }
            harvest.work += 2 * terms.len() as u64;
        }
        random.shuffle(&mut starts);
        // Later passes may take in rows with slack, which then stands in the cut as a stock would.
        let passes = (0..CHAIN_PASSES).flat_map(|pass| starts.iter().map(move |&row| (pass.min(1), row)));
        for (kind, first) in passes {
            if harvest.is_spent() {
                break;
            }
            self.identity.clear();
            self.identity.add_row(point, first, 1);
            let mut chain = vec![first];
            while !((kind == 0 || chain.len() > 1) && self.separate(None, harvest))
                && chain.len() < LONGEST_CHAIN
            {
                let Some(next) = self.cancel_one(&rows_of[kind], &chain, random) else { break };
                chain.push(next);
            }
        }
    }

    /// Adds a row that cancels the column that is furthest from its bounds, and returns the row.
    fn cancel_one(&mut self, rows_of: &[Vec<u32>], chain: &[u32], random: &mut Random) -> Option<u32> {
        let point = self.point;
        let unused =
            |column: u32| rows_of[column as usize].iter().copied().filter(|row| !chain.contains(row));
        let distance = |column: u32| match point.implied_bounds[column as usize] {
            Some(row) => point.variables[point.columns.len() + row as usize].distance().max(NEAR),
            None => point.variables[column as usize].distance(),
        };
        let columns = self.identity.terms().map(|term| term.0).filter(|&variable| point.is_column(variable));
        let candidates = columns.filter(|&column| unused(column).next().is_some());
        let scored = candidates.map(|column| (distance(column) * (1.0 + random.fraction()), column));
        let (_, column) = scored.max_by(|a, b| a.0.total_cmp(&b.0))?;
        let row = unused(column).nth(random.below(unused(column).count()))?;
        let (ours, theirs) =
            (self.identity.factor(column), i128::from(point.rows[row as usize].coefficient(column)?));
        let common = gcd(ours, theirs);
        let largest = self.identity.terms().map(|term| term.1.abs()).max()?;
        if largest > LARGEST_FACTOR / (theirs / common).abs() {
            return None;
        }
        self.identity.scale((theirs / common) as i64);
        self.identity.add_row(point, row, -(ours / common) as i64);
        Some(row)
    }

    /// Gomory's cut, from the multipliers of a row of the tableau.
    pub fn gomory(&mut self, multipliers: &[(u32, f64)], harvest: &mut Harvest) {
        if let Some(scale) = self.sum_rows(multipliers) {
            self.separate(Some(scale), harvest);
        }
    }

    /// A cut from half the sum of some rows.
    pub fn halve(&mut self, rows: &[u32], harvest: &mut Harvest) {
        self.identity.clear();
        for &row in rows {
            // The activity must count upwards from its bound, so that halving drops it.
            let activity = self.point.variables[self.point.columns.len() + row as usize];
            self.identity.add_row(
                self.point,
                row,
                if activity.nearer_bound() == activity.upper { 1 } else { -1 },
            );
        }
        self.separate(Some(2), harvest);
    }

    /// A cut from the sum of rows that bounds the cost. It finds, for one, how many items are needed at least.
    pub fn round_duals(&mut self, duals: &[(u32, f64)], harvest: &mut Harvest) {
        if self.sum_rows(duals).is_some() {
            self.separate(None, harvest);
        }
    }

    /// Sums the rows by a multiple of the multipliers, and returns which.
    fn sum_rows(&mut self, multipliers: &[(u32, f64)]) -> Option<i64> {
        let size = |&(row, multiplier): &(u32, f64)| {
            let largest = self.point.rows[row as usize].terms.iter().map(|term| term.1.abs()).max();
            multiplier.abs() * largest.unwrap_or(1) as f64
        };
        let largest = multipliers.iter().map(size).fold(1.0, f64::max);
        let scale = common_denominator(multipliers).unwrap_or((PRECISION / largest) as i64);
        if scale < 2 || largest > PRECISION {
            return None;
        }
        self.identity.clear();
        for &(row, multiplier) in multipliers {
            let rounded = (multiplier * scale as f64).round() as i64;
            if rounded != 0 {
                self.identity.add_row(self.point, row, rounded);
            }
        }
        Some(scale)
    }

    /// Offers the best cut from the identity, and says whether there was one.
    fn separate(&mut self, divisor: Option<i64>, harvest: &mut Harvest) -> bool {
        let point = self.point;
        let has_substitutes = self.substitute_implied_bounds();
        let identities = [&self.identity, &self.substituted];
        let mut sums = Vec::new();
        for identity in identities.into_iter().take(1 + usize::from(has_substitutes)) {
            for sign in [1, -1].into_iter().take(if divisor.is_some() { 1 } else { 2 }) {
                let Some(knapsack) = Knapsack::new(point, identity, sign) else { continue };
                harvest.work += 50 + 6 * knapsack.len() as u64;
                if divisor.is_none() {
                    sums.extend(knapsack.clone().cover(point, &mut harvest.work));
                }
                sums.extend(knapsack.round(point, divisor, &mut harvest.work));
            }
        }
        let cuts: Vec<_> = sums.iter().filter_map(|sum| point.finish(sum, &mut self.scratch)).collect();
        for combination in [&mut self.identity, &mut self.substituted, &mut self.scratch] {
            harvest.work += std::mem::take(&mut combination.work);
        }
        harvest.offer_best(cuts, point.values)
    }

    /// Copies the identity with integers measured from their implied bounds, if it has any such.
    fn substitute_implied_bounds(&mut self) -> bool {
        let point = self.point;
        let bound = |variable: u32| point.implied_bounds.get(variable as usize).copied().flatten();
        if self.identity.terms().all(|term| bound(term.0).is_none()) {
            return false;
        }
        self.substituted.clear();
        for (variable, factor) in self.identity.terms() {
            self.substituted.add(variable, factor);
            if let (Some(row), Ok(factor)) = (bound(variable), i64::try_from(-factor)) {
                let sign = point.rows[row as usize].coefficient(variable).unwrap_or(0);
                self.substituted.add_row(point, row, factor.saturating_mul(sign));
            }
        }
        true
    }
}

/// A small number whose products with all the multipliers are integers.
fn common_denominator(multipliers: &[(u32, f64)]) -> Option<i64> {
    const TOLERANCE: f64 = 1e-8;
    let mut common = 1;
    for &(_, multiplier) in multipliers {
        let value = multiplier * common as f64;
        // The denominators of the continued fraction.
        let (mut previous, mut denominator, mut rest) = (0, 1, value.abs().fract());
        while (value * denominator as f64 - (value * denominator as f64).round()).abs() > TOLERANCE {
            let quotient =
                Some((1.0 / rest).floor()).filter(|&quotient| quotient <= LARGEST_DENOMINATOR as f64)?;
            rest = 1.0 / rest - quotient;
            (previous, denominator) = (denominator, quotient as i64 * denominator + previous);
            if denominator * common > LARGEST_DENOMINATOR {
                return None;
            }
        }
        common *= denominator;
    }
    Some(common).filter(|&common| common > 1)
}
