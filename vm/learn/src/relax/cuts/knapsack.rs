//! Cuts from one inequality: mixed-integer rounding (Marchand and Wolsey, 2001) and lifted covers (Letchford
//! and Souli, 2019). Floats choose among them, and integers derive them.

use super::point::{Combination, NEAR, Point};
use crate::relax::row::Sum;

/// Larger numbers are not rounded, so that all arithmetic here fits.
const LARGEST: i128 = 1 << 60;
/// The rounding function has at most this many steps between two multiples of the divisor.
const MOST_STEPS: i64 = 1 << 20;
const MOST_DIVISORS: usize = 6;
const MOST_FLIPS: usize = 8;
/// The right side must be at least this share of the divisor away from its multiples.
const LEAST_FRACTION: f64 = 0.005;

/// A variable, measured from one of its bounds so that it is in `0..=range`.
#[derive(Clone, Copy)]
struct Item {
    variable: u32,
    is_from_upper: bool,
    weight: i64,
    range: i64,
    value: f64,
}

/// `Σ weight * item <= capacity`, with the items that are not zero at the point first.
#[derive(Clone)]
pub struct Knapsack {
    items: Vec<Item>,
    active: usize,
    capacity: i128,
}

/// The superadditive function of a rounding.
#[derive(Clone, Copy)]
struct Rounder {
    divisor: i64,
    remainder: i64,
    steps: i64,
}

impl Rounder {
    fn new(capacity: i128, divisor: i64) -> Option<Rounder> {
        let remainder = capacity.rem_euclid(divisor.into()) as i64;
        let fraction = remainder as f64 / divisor as f64;
        let is_safe = divisor <= MOST_STEPS || (LEAST_FRACTION..1.0 - LEAST_FRACTION).contains(&fraction);
        (remainder > 0 && is_safe).then_some(Rounder {
            divisor,
            remainder,
            steps: (divisor - remainder).min(MOST_STEPS),
        })
    }

    fn apply(self, weight: i64) -> i128 {
        let whole = i128::from(weight.div_euclid(self.divisor)) * i128::from(self.steps);
        match weight.rem_euclid(self.divisor) - self.remainder {
            ..=0 => whole,
            over if self.steps < MOST_STEPS => whole + i128::from(over),
            over => {
                whole + i128::from(over) * i128::from(self.steps) / i128::from(self.divisor - self.remainder)
            }
        }
    }

    /// `apply`, roughly, for one step to the divisor.
    fn estimate(self, weight: i64) -> f64 {
        let over = (weight.rem_euclid(self.divisor) - self.remainder).max(0);
        weight.div_euclid(self.divisor) as f64 + over as f64 / (self.divisor - self.remainder) as f64
    }
}

impl Knapsack {
    /// From `sign * identity <= 0`, with each variable measured from its nearer bound.
    pub fn new(point: &Point, identity: &Combination, sign: i128) -> Option<Knapsack> {
        let mut knapsack = Knapsack { items: Vec::new(), active: 0, capacity: 0 };
        for (variable, factor) in identity.terms() {
            let weight = Some(sign * factor).filter(|weight| weight.abs() < LARGEST)?;
            let bounds = point.variables[variable as usize];
            knapsack.capacity = knapsack.capacity.checked_sub(weight * i128::from(bounds.lower))?;
            let (range, value) = (bounds.upper - bounds.lower, bounds.value - bounds.lower as f64);
            if range > 0 {
                knapsack.items.push(Item {
                    variable,
                    is_from_upper: false,
                    weight: weight as i64,
                    range,
                    value,
                });
                let last = knapsack.items.len() - 1;
                if 2.0 * value > range as f64 {
                    knapsack.flip(last)?;
                }
                if knapsack.items[last].value > NEAR {
                    knapsack.items.swap(last, knapsack.active);
                    knapsack.active += 1;
                }
            }
        }
        (knapsack.active > 0 && knapsack.capacity.abs() < LARGEST).then_some(knapsack)
    }

    pub fn len(&self) -> usize {
        self.items.len()
    }

    /// Measures an item from its other bound.
    fn flip(&mut self, index: usize) -> Option<()> {
        let item = &mut self.items[index];
        self.capacity = self.capacity.checked_sub(i128::from(item.weight) * i128::from(item.range))?;
        item.weight = -item.weight;
        item.value = item.range as f64 - item.value;
        item.is_from_upper = !item.is_from_upper;
        Some(())
    }

    /// How deep the rounding by this divisor cuts, judged by the items that are not zero.
    fn depth(&self, divisor: i64) -> f64 {
        let Some(rounder) = Rounder::new(self.capacity, divisor) else { return 0.0 };
        let mut violation = -(self.capacity.div_euclid(divisor.into()) as f64);
        let mut squares = 0.1;
        for item in &self.items[..self.active] {
            let coefficient = rounder.estimate(item.weight);
            violation += coefficient * item.value;
            squares += coefficient * coefficient;
        }
        violation / squares.sqrt()
    }

    /// The best rounding that a short search finds, as a sum that is at most 0, and the work.
    pub fn round(mut self, point: &Point, suggested: Option<i64>, work: &mut u64) -> Option<Sum> {
        let centrality = |item: &Item| item.value / item.range as f64;
        self.items[..self.active].sort_unstable_by(|a, b| centrality(b).total_cmp(&centrality(a)));
        let mut divisors: Vec<i64> = suggested.into_iter().collect();
        for item in &self.items[..self.active] {
            if divisors.len() < MOST_DIVISORS
                && item.weight.abs() > 1
                && !divisors.contains(&item.weight.abs())
            {
                divisors.push(item.weight.abs());
            }
        }
        divisors
            .extend(self.items.iter().map(|item| item.weight.abs()).max().filter(|_| suggested.is_none()));
        *work += 10 * (self.items.len() + divisors.len() * self.active) as u64;
        let deepest = |knapsack: &Knapsack, divisors: &[i64]| {
            let depths = divisors.iter().rev().map(|&divisor| (knapsack.depth(divisor), divisor));
            depths.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|best| best.0 > NEAR)
        };
        let (_, first) = deepest(&self, &divisors)?;
        let (mut depth, divisor) = deepest(&self, &[1, 2, 4, 8].map(|part| (first / part).max(1)))?;
        *work += 10 * (self.items.len() + (4 + MOST_FLIPS) * self.active) as u64;
        for index in 0..self.active.min(MOST_FLIPS) {
            self.flip(index)?;
            match self.depth(divisor) {
                flipped if flipped > depth + NEAR && self.capacity.abs() < LARGEST => depth = flipped,
                _ => self.flip(index)?,
            }
        }
        self.absorb_noise(divisor);
        let rounder = Rounder::new(self.capacity, divisor)?;
        let limit = rounder.apply(i64::try_from(self.capacity).ok()?);
        Some(self.unshift(point, limit, |item| rounder.apply(item.weight)))
    }

    /// Raises the weights that fall just short of a multiple of the divisor, at the expense of the capacity.
    fn absorb_noise(&mut self, divisor: i64) {
        for item in &mut self.items {
            let shortfall = (-item.weight).rem_euclid(divisor);
            let expense = i128::from(shortfall) * i128::from(item.range);
            if expense < i128::from(divisor / MOST_STEPS) {
                item.weight += shortfall;
                self.capacity += expense;
            }
        }
    }

    /// `Σ coefficient * item - limit`, in terms of the variables.
    fn unshift(&self, point: &Point, limit: i128, coefficient: impl Fn(&Item) -> i128) -> Sum {
        let mut sum = Sum::constant(-limit);
        let mut bounds_part = Some(0_i128);
        for item in &self.items {
            let bounds = point.variables[item.variable as usize];
            let (factor, bound) = match item.is_from_upper {
                true => (-coefficient(item), bounds.upper),
                false => (coefficient(item), bounds.lower),
            };
            if factor != 0 {
                sum.terms.push((item.variable, factor));
                bounds_part =
                    bounds_part.and_then(|part| part.checked_sub(factor.checked_mul(bound.into())?));
            }
        }
        sum.has_overflowed = bounds_part.is_none();
        sum.shifted(bounds_part.unwrap_or(0))
    }

    /// A lifted cover of the Boolean items, with the others where they weigh least.
    pub fn cover(mut self, point: &Point, work: &mut u64) -> Option<Sum> {
        *work += 20 * self.items.len() as u64;
        for index in 0..self.items.len() {
            if self.items[index].weight < 0 {
                self.flip(index)?;
            }
        }
        self.items.retain(|item| item.range == 1);
        let price = |item: &Item| (1.0 - item.value) / item.weight as f64;
        self.items.sort_unstable_by(|a, b| price(a).total_cmp(&price(b)));
        let mut excess = -Some(self.capacity).filter(|&capacity| capacity > 0)?;
        let mut cover = Vec::new();
        for item in self.items.iter().filter(|item| item.value > NEAR) {
            if excess <= 0 {
                excess += i128::from(item.weight);
                cover.push(*item);
            }
        }
        if excess <= 0 {
            return None;
        }
        cover.sort_unstable_by(|a, b| a.value.total_cmp(&b.value));
        cover.retain(|item| {
            let is_needed = i128::from(item.weight) >= excess;
            excess -= if is_needed { 0 } else { item.weight.into() };
            is_needed
        });
        cover.sort_unstable_by_key(|item| -item.weight);
        // The heaviest items are cut down to a common level, at which the cover just fits.
        let mut heavy = 1;
        let mut heavy_total = i128::from(cover[0].weight) - excess;
        while cover.get(heavy).is_some_and(|next| i128::from(next.weight) * heavy as i128 > heavy_total) {
            heavy_total += i128::from(cover[heavy].weight);
            heavy += 1;
        }
        // All weights from here on are multiplied by `heavy`, which makes that level an integer.
        let scaled = |item: &Item| i128::from(item.weight) * heavy as i128;
        let mut totals: Vec<i128> = cover.iter().map(|item| scaled(item).min(heavy_total)).collect();
        (1..totals.len()).for_each(|index| totals[index] += totals[index - 1]);
        let mut light: Vec<u32> = cover[heavy..].iter().map(|item| item.variable).collect();
        light.sort_unstable();
        let coefficient = |item: &Item| match light.binary_search(&item.variable) {
            Ok(_) => 1,
            Err(_) => totals.partition_point(|&total| total < scaled(item)) as i128,
        };
        let limit = cover.len() as i128 - 1;
        let activity: f64 = self.items.iter().map(|item| coefficient(item) as f64 * item.value).sum();
        (activity > limit as f64 + NEAR).then(|| self.unshift(point, limit, coefficient))
    }
}
