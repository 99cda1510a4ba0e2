//! Computing the factors, the reduced costs and the values afresh, and following changed bounds.

use crate::{DUAL_TOLERANCE, PRIMAL_TOLERANCE, Place, Simplex};

impl Simplex {
    /// Computes everything from the places of the variables. Returns whether the reduced costs are feasible.
    pub(crate) fn refresh(&mut self) -> bool {
        if self.is_matrix_stale {
            self.columns.transpose(&self.rows, self.column_count);
            self.work += 3 * self.rows.entries.len() as u64;
            let count = self.rows.len();
            self.inverse_row.reset(count);
            self.pivot_column.reset(count);
            self.scratch.reset(count);
            self.pivot_row.reset(self.column_count + count);
            self.is_matrix_stale = false;
        }
        self.factorise();
        self.recompute()
    }

    /// As `refresh`, with the factors as they are.
    pub(crate) fn recompute(&mut self) -> bool {
        self.compute_reduced_costs();
        let mut is_feasible = true;
        for variable in 0..self.places.len() {
            if self.places[variable] != Place::Basic {
                is_feasible &= self.place(variable);
            }
        }
        self.compute_values();
        self.moved.clear();
        is_feasible
    }

    /// About what `recompute` costs.
    pub(crate) fn recompute_work(&self) -> u64 {
        (2 * self.rows.entries.len() + 8 * self.places.len()) as u64
    }

    fn factorise(&mut self) {
        self.basic.clear();
        self.basic
            .extend((0..self.places.len() as u32).filter(|&var| self.places[var as usize] == Place::Basic));
        self.basis_columns.clear();
        for &variable in &self.basic {
            match variable.checked_sub(self.column_count as u32) {
                Some(row) => self.basis_columns.push([(row, 1.0)]),
                None => self.basis_columns.push(self.columns.line(variable as usize).iter().copied()),
            }
        }
        let replaced = self.factor.build(&self.basis_columns);
        for &(position, _) in &replaced {
            self.places[self.basic[position as usize] as usize] = Place::Lower;
        }
        for (position, row) in replaced {
            let slack = self.column_count + row as usize;
            self.basic[position as usize] = slack as u32;
            self.places[slack] = Place::Basic;
            self.weights[slack] = 1.0;
        }
        self.position.resize(self.places.len(), 0);
        for (position, &variable) in self.basic.iter().enumerate() {
            self.position[variable as usize] = position as u32;
        }
        self.is_factor_stale = false;
    }

    fn compute_reduced_costs(&mut self) {
        self.scratch.clear();
        for (position, &variable) in self.basic.iter().enumerate() {
            if self.costs[variable as usize] != 0.0 {
                self.scratch.add(position as u32, self.costs[variable as usize]);
            }
        }
        self.factor.solve_transposed(&mut self.scratch, false);
        self.reduced_costs.clone_from(&self.costs);
        for (row, dual) in self.scratch.iter() {
            self.reduced_costs[self.column_count + row] -= dual;
            for &(column, value) in self.rows.line(row) {
                self.reduced_costs[column as usize] -= dual * value;
            }
            self.work += self.rows.line(row).len() as u64;
        }
        for &variable in &self.basic {
            self.reduced_costs[variable as usize] = 0.0;
        }
    }

    /// Puts a variable that is not basic at the bound that its reduced cost asks for. Returns false if that
    /// bound is infinite.
    fn place(&mut self, variable: usize) -> bool {
        let [lower, upper] = self.bounds[variable];
        let reduced_cost = self.reduced_costs[variable];
        let wants_lower = reduced_cost > DUAL_TOLERANCE;
        let wants_upper = reduced_cost < -DUAL_TOLERANCE;
        let was_upper = match self.places[variable] {
            // Staying where it was fixed keeps the basic values as they are.
            Place::Fixed => self.values[variable] >= upper,
            place => place == Place::Upper,
        };
        let (place, value, is_feasible) = match (lower.is_finite(), upper.is_finite()) {
            _ if lower == upper => (Place::Fixed, lower, true),
            (true, true) if wants_upper || (was_upper && !wants_lower) => (Place::Upper, upper, true),
            (true, _) => (Place::Lower, lower, !wants_upper),
            (false, true) => (Place::Upper, upper, !wants_lower),
            (false, false) => (Place::Free, 0.0, !wants_lower && !wants_upper),
        };
        self.places[variable] = place;
        self.values[variable] = value;
        is_feasible
    }

    fn compute_values(&mut self) {
        self.scratch.clear();
        self.objective = 0.0;
        for variable in 0..self.places.len() {
            if self.places[variable] == Place::Basic {
                self.values[variable] = 0.0;
            } else if self.values[variable] != 0.0 {
                self.note_move(variable, self.values[variable]);
            }
        }
        self.work += 8 * self.places.len() as u64;
        let count = self.basic.len();
        self.violations.resize(count, 0.0);
        self.is_suspect.clear();
        self.is_suspect.resize(count, false);
        self.suspects.clear();
        self.follow_moves();
        (0..count).for_each(|position| self.check(position));
    }

    /// Adds to `scratch` the effect on the rows of moving a variable that is not basic.
    pub(crate) fn note_move(&mut self, variable: usize, step: f64) {
        self.objective += self.costs[variable] * step;
        match variable.checked_sub(self.column_count) {
            Some(row) => self.scratch.add(row as u32, step),
            None => {
                let entries = self.columns.line(variable);
                entries.iter().for_each(|&(row, value)| self.scratch.add(row, value * step));
                self.work += 2 * entries.len() as u64;
            }
        }
    }

    /// Lets the basic variables make up for the moves in `scratch`.
    pub(crate) fn follow_moves(&mut self) {
        if !self.scratch.indices.is_empty() {
            let mut moves = std::mem::take(&mut self.scratch);
            self.factor.solve(&mut moves, false);
            moves.iter().for_each(|(position, value)| self.move_basic(position, -value));
            self.work += 4 * moves.indices.len() as u64;
            self.scratch = moves;
        }
    }

    #[inline]
    pub(crate) fn move_basic(&mut self, position: usize, step: f64) {
        let variable = self.basic[position] as usize;
        self.values[variable] += step;
        self.objective += self.costs[variable] * step;
        self.check(position);
    }

    /// Notes how far the variable at a position is outside its bounds.
    #[inline]
    pub(crate) fn check(&mut self, position: usize) {
        let variable = self.basic[position] as usize;
        let [lower, upper] = self.bounds[variable];
        let value = self.values[variable];
        let distance = if value < lower { lower - value } else { value - upper };
        // Large values are not known to the absolute tolerance.
        if distance > PRIMAL_TOLERANCE + 1e-12 * value.abs() {
            self.violations[position] = distance * distance;
            if !std::mem::replace(&mut self.is_suspect[position], true) {
                self.suspects.push(position as u32);
            }
        } else {
            self.violations[position] = 0.0;
        }
    }

    /// Follows the bounds that have changed. Returns whether the reduced costs are still feasible.
    pub(crate) fn follow_bounds(&mut self) -> bool {
        let mut is_feasible = true;
        self.scratch.clear();
        self.work += 8 * self.moved.len() as u64;
        while let Some(variable) = self.moved.pop() {
            let variable = variable as usize;
            if self.places[variable] == Place::Basic {
                self.check(self.position[variable] as usize);
                continue;
            }
            let before = self.values[variable];
            is_feasible &= self.place(variable);
            if self.values[variable] != before {
                self.note_move(variable, self.values[variable] - before);
            }
        }
        self.follow_moves();
        is_feasible
    }

    /// Whether the reduced cost of a variable asks it to move from where it is.
    pub(crate) fn is_misplaced(&self, variable: usize, tolerance: f64) -> bool {
        let reduced_cost = self.reduced_costs[variable];
        match self.places[variable] {
            Place::Basic | Place::Fixed => false,
            Place::Lower => reduced_cost < -tolerance,
            Place::Upper => reduced_cost > tolerance,
            Place::Free => reduced_cost.abs() > tolerance,
        }
    }
}
