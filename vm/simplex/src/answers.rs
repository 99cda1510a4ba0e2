//! What a solve found, in the caller's scale. It holds until the program is next changed.

use crate::phases::Phase;
use crate::{Place, Simplex};

impl Simplex {
    pub fn column_count(&self) -> usize {
        self.column_count
    }

    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    /// All the work so far. A unit is about one entry of a matrix that was read.
    pub fn work(&self) -> u64 {
        self.work + self.factor.work
    }

    /// All the changes of basis so far.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    pub fn bounds(&self, column: usize) -> (f64, f64) {
        let [lower, upper] = self.true_bounds[column];
        (lower * self.scales[column], upper * self.scales[column])
    }

    /// The cost of the values. Before the optimum it estimates a lower bound, if there [are
    /// duals](Simplex::has_duals).
    pub fn objective(&self) -> f64 {
        self.objective / self.cost_scale
    }

    /// Whether the duals of a paused solve give a bound. They always do if all columns have both bounds.
    pub fn has_duals(&self) -> bool {
        self.phase == Phase::Optimise
    }

    pub fn value(&self, column: usize) -> f64 {
        self.values[column] * self.scales[column]
    }

    /// The value of a row's sum.
    pub fn activity(&self, row: usize) -> f64 {
        self.value(self.column_count + row)
    }

    /// The column's cost less `Σ dual * coefficient`.
    pub fn reduced_cost(&self, column: usize) -> f64 {
        self.reduced_costs[column] / (self.scales[column] * self.cost_scale)
    }

    /// Positive where the row's lower bound holds the cost up, and negative where its upper bound does.
    pub fn dual(&self, row: usize) -> f64 {
        self.reduced_cost(self.column_count + row)
    }

    pub fn is_basic(&self, column: usize) -> bool {
        self.places[column] == Place::Basic
    }

    /// Whether the basis does not hold the row at a bound, so that it could be removed.
    pub fn is_row_slack(&self, row: usize) -> bool {
        self.is_basic(self.column_count + row)
    }

    /// After [`Infeasible`](crate::Outcome::Infeasible), multipliers of rows, with signs as for duals. Within
    /// the columns' bounds, `Σ multiplier * row` stays below the least that the rows' bounds allow.
    pub fn farkas(&self) -> &[(u32, f64)] {
        &self.farkas
    }

    /// After [`Unbounded`](crate::Outcome::Unbounded), a step for each column that lowers the cost and never
    /// reaches a bound.
    pub fn ray(&self) -> &[f64] {
        &self.ray
    }

    /// Multipliers of rows whose sum is the tableau's row for a basic column: there it has the coefficient 1,
    /// and at the other basic columns 0.
    pub fn tableau_multipliers(&mut self, column: usize) -> Vec<(u32, f64)> {
        assert!(self.is_basic(column) && !self.is_matrix_stale && !self.is_factor_stale);
        self.scratch.clear();
        self.scratch.add(self.position[column], 1.0);
        self.factor.solve_transposed(&mut self.scratch, false);
        let unscaled = |(row, value): (usize, f64)| {
            (row as u32, -value * self.scales[column] / self.scales[self.column_count + row])
        };
        self.scratch.iter().map(unscaled).collect()
    }

    /// An estimate of the squared length of a basic column's multipliers. Short ones give good cuts.
    pub fn tableau_weight(&self, column: usize) -> f64 {
        self.weights[column]
    }
}
