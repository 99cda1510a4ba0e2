//! How columns and the cost are read from the kernel's bounds.

use super::row::Column;
use crate::state::State;
use crate::terms::{Atom, View};
use dml_model::{ceil_div, floor_div};

/// A column, or its negation, is its view's value cut to `lower..=upper`. So a truth is a threshold.
#[derive(Clone, Copy)]
pub struct Link {
    /// A hidden column has none.
    pub view: Option<View>,
    pub lower: i64,
    pub upper: i64,
}

impl Link {
    pub fn new(view: Option<View>, column: &Column) -> Link {
        Link { view, lower: column.lower, upper: column.upper }
    }

    /// The view for a column that is 1 when the atom holds.
    pub fn threshold(atom: Atom) -> View {
        View::from(atom.side).plus(1 - atom.bound)
    }

    pub fn signed(self, is_positive: bool) -> Link {
        match is_positive {
            true => self,
            false => Link { view: self.view.map(|view| -view), lower: -self.upper, upper: -self.lower },
        }
    }

    /// Its least value, given that of each side.
    #[inline]
    pub fn low_by(&self, low: impl FnOnce(crate::terms::Side) -> i64) -> i64 {
        self.view.map_or(self.lower, |view| view.image(low(view.side)).clamp(self.lower, self.upper))
    }

    #[inline]
    pub fn low(&self, state: &State) -> i64 {
        self.low_by(|side| state.low(side))
    }

    #[inline]
    pub fn high(&self, state: &State) -> i64 {
        self.view.map_or(self.upper, |view| state.max(view).clamp(self.lower, self.upper))
    }
}

/// `goal = step * Σ coefficient * column + offset`. That sum is the program's cost.
pub struct Goal {
    pub view: View,
    pub terms: Vec<(u32, i64)>,
    pub step: i128,
    pub offset: i128,
    /// The least cost that the domains allow, and the least that the relaxation has shown.
    pub naive_bound: f64,
    pub root_bound: f64,
}

impl Goal {
    /// The greatest cost for which the goal is at most `bound`.
    pub fn cost_up_to(&self, bound: i64) -> i128 {
        floor_div(i128::from(bound) - self.offset, self.step)
    }

    /// The share of the gap between the naive bound and the greatest cost that the relaxation closes.
    pub fn tightness(&self, state: &State) -> f64 {
        let above = self.cost_up_to(self.view.image(-state.root_low(-self.view.side))) as f64 + 1.0;
        ((self.root_bound - self.naive_bound) / (above - self.naive_bound).max(1.0)).clamp(0.0, 1.0)
    }

    /// That the cost is at least `total / scale`.
    pub fn at_least(&self, total: i128, scale: i128) -> Atom {
        let bound = ceil_div(total, scale).saturating_mul(self.step).saturating_add(self.offset);
        self.view.at_least(crate::terms::clamp(bound))
    }
}
