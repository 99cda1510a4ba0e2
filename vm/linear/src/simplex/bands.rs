//! Pricing costs of very different weights.
//!
//! Beside two heavy slopes that cancel, a light one is no more than their rounding noise. So each band of
//! like weights is priced by itself, where such slopes cancel to an exact zero, and then the bands are added.

use super::{Column, Kink, Simplex};
use crate::number::Approx;

/// The weights within a band differ by less than this factor.
pub const WIDTH: f64 = 1e6;

/// The lightest and the heaviest weight since the simplex last had no costs.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    lightest: f64,
    heaviest: f64,
}

impl Default for Span {
    fn default() -> Span {
        Span { lightest: f64::INFINITY, heaviest: 0.0 }
    }
}

impl Span {
    pub fn include(&mut self, kink: &Kink) {
        self.lightest = self.lightest.min(kink.weight());
        self.heaviest = self.heaviest.max(kink.weight());
    }

    #[inline]
    pub fn is_wide(self) -> bool {
        self.heaviest >= WIDTH * self.lightest
    }
}

impl Kink {
    fn weight(&self) -> f64 {
        self.slope_below.abs().max(self.slope_above.abs())
    }
}

impl Simplex {
    /// For each nonbasic column: what raising it by one adds to the `cost` of the basic columns and to its `own`.
    pub(super) fn banded_costs(
        &mut self,
        cost: impl Fn(&Column) -> Approx,
        own: impl Fn(&Column) -> Approx,
    ) -> Vec<Approx> {
        let weight = |column: &Column| column.kink.map_or(0.0, |kink| kink.weight());
        let mut totals = vec![Approx::ZERO; self.columns.len()];
        let mut top = self.columns.iter().map(weight).fold(0.0, f64::max);
        while top > 0.0 {
            let bottom = top / WIDTH;
            let within = |column: &Column, cost: Approx| {
                if bottom < weight(column) && weight(column) <= top { cost } else { Approx::ZERO }
            };
            self.price(|_, column| within(column, cost(column)));
            for (col, column) in self.columns.iter().enumerate().filter(|(_, column)| !column.basic) {
                let part = self.reduced_cost(col, within(column, own(column)));
                totals[col] = totals[col].plus(1.0, part).settled();
            }
            top = self.columns.iter().map(weight).filter(|&weight| weight <= bottom).fold(0.0, f64::max);
        }
        totals
    }
}
