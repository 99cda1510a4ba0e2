//! Stating a program, and changing it between solves.

use crate::scale::{balancing, column_scales, power_of_two};
use crate::sparse::Lines;
use crate::{Basis, Column, Place, Row, Simplex};

impl Simplex {
    /// The columns are scaled to suit these rows. No lower bound may be above its upper bound.
    pub fn new(columns: &[Column], rows: &[Row]) -> Simplex {
        let mut simplex =
            Simplex { column_count: columns.len(), cut_off: f64::INFINITY, ..Simplex::default() };
        for (column, scale) in columns.iter().zip(column_scales(columns.len(), rows)) {
            simplex.push_variable([column.lower / scale, column.upper / scale], scale, Place::Lower);
        }
        simplex.set_costs(&columns.iter().map(|column| column.cost).collect::<Vec<f64>>());
        for row in rows {
            simplex.add_row(row);
        }
        simplex.is_matrix_stale = true;
        simplex
    }

    fn push_variable(&mut self, bounds: [f64; 2], scale: f64, place: Place) {
        debug_assert!(bounds[0] <= bounds[1]);
        self.scales.push(scale);
        self.true_bounds.push(bounds);
        self.bounds.push(bounds);
        self.places.push(place);
        self.weights.push(1.0);
        for zeros in [&mut self.true_costs, &mut self.costs, &mut self.values, &mut self.reduced_costs] {
            zeros.push(0.0);
        }
    }

    /// Gives every column a new cost.
    pub fn set_costs(&mut self, costs: &[f64]) {
        assert_eq!(costs.len(), self.column_count);
        let scaled = || costs.iter().zip(&self.scales).map(|(cost, scale)| cost * scale);
        self.cost_scale = balancing(scaled());
        for (cost, value) in self.true_costs.iter_mut().zip(scaled()) {
            *cost = value * self.cost_scale;
        }
        self.start_over();
    }

    /// Solves stop as soon as the cost is known to be above `limit`.
    pub fn set_cut_off(&mut self, limit: f64) {
        self.cut_off = limit;
    }

    /// `lower` must not be above `upper`.
    pub fn set_bounds(&mut self, column: usize, lower: f64, upper: f64) {
        debug_assert!(column < self.column_count);
        self.bound_variable(column, [lower / self.scales[column], upper / self.scales[column]]);
    }

    /// `lower` must not be above `upper`.
    pub fn set_row_bounds(&mut self, row: usize, lower: f64, upper: f64) {
        let slack = self.column_count + row;
        self.bound_variable(slack, [upper / self.scales[slack], lower / self.scales[slack]]);
    }

    fn bound_variable(&mut self, variable: usize, bounds: [f64; 2]) {
        debug_assert!(bounds[0] <= bounds[1]);
        if self.true_bounds[variable] != bounds {
            self.note_change();
            self.true_bounds[variable] = bounds;
            self.bounds[variable] = bounds;
            self.moved.push(variable as u32);
        }
    }

    /// Appends a row, and returns its number.
    pub fn add_row(&mut self, row: &Row) -> usize {
        self.note_change();
        let terms = row.terms.iter().filter(|term| term.1 != 0.0);
        let scaled = terms.map(|&(column, value)| (column, value * self.scales[column as usize]));
        let largest = scaled.clone().fold(0.0, |most, term| term.1.abs().max(most));
        let scale = if largest == 0.0 { 1.0 } else { 1.0 / power_of_two(largest) };
        self.rows.push(scaled.map(|(column, value)| (column, value * scale)));
        self.push_variable([-row.upper * scale, -row.lower * scale], -1.0 / scale, Place::Basic);
        self.is_matrix_stale = true;
        self.work += row.terms.len() as u64;
        self.rows.len() - 1
    }

    /// Removes the rows that `keep` refuses, which must be [slack](Simplex::is_row_slack). The others keep
    /// their order.
    pub fn retain_rows(&mut self, keep: impl FnMut(usize) -> bool) {
        let kept: Vec<bool> = (0..self.rows.len()).map(keep).collect();
        if !kept.contains(&false) {
            return;
        }
        self.note_change();
        let mut rows = Lines::default();
        for (row, &stays) in kept.iter().enumerate() {
            assert!(stays || self.is_row_slack(row), "only a slack row can be removed");
            if stays {
                rows.push(self.rows.line(row).iter().copied());
            }
        }
        self.rows = rows;
        let first = self.column_count;
        for numbers in [
            &mut self.scales,
            &mut self.true_costs,
            &mut self.costs,
            &mut self.values,
            &mut self.reduced_costs,
            &mut self.weights,
        ] {
            retain_from(numbers, first, &kept);
        }
        retain_from(&mut self.true_bounds, first, &kept);
        retain_from(&mut self.bounds, first, &kept);
        retain_from(&mut self.places, first, &kept);
        self.is_matrix_stale = true;
    }

    pub fn basis(&self) -> Basis {
        Basis { places: self.places.clone(), weights: self.weights.clone() }
    }

    /// The next solve starts from a basis that was saved when the rows were the same.
    pub fn set_basis(&mut self, basis: &Basis) {
        assert_eq!(basis.places.len(), self.places.len());
        self.places.clone_from(&basis.places);
        self.weights.clone_from(&basis.weights);
        self.start_over();
    }
}

/// Keeps the items before `first`, and those after it that are marked.
fn retain_from<T>(items: &mut Vec<T>, first: usize, kept: &[bool]) {
    let mut marks = std::iter::repeat_n(&true, first).chain(kept);
    items.retain(|_| marks.next() == Some(&true));
}
