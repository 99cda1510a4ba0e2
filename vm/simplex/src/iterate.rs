//! One step of the dual simplex, with the steepest edges of Forrest and Goldfarb (1992).

use crate::ratio::Candidate;
use crate::{DUAL_TOLERANCE, PRIMAL_TOLERANCE, Place, Simplex};

/// Smaller entries of the tableau are never pivots.
const SMALLEST_PIVOT: f64 = 1e-9;
/// Smaller pivots are taken only from fresh factors.
const DOUBTFUL_PIVOT: f64 = 1e-6;
/// How far the pivot's row and its column may disagree about it, relatively.
const PIVOT_TOLERANCE: f64 = 1e-6;
/// A step that need not be made takes no smaller pivot.
const SAFE_PIVOT: f64 = 1e-3;
const SMALLEST_WEIGHT: f64 = 1e-4;
/// What a step costs beyond the entries that it reads.
const STEP_WORK: u64 = 150;

pub(crate) enum Step {
    Made,
    /// No variable is outside its bounds.
    Feasible,
    /// A variable cannot be brought within its bounds.
    Blocked,
    /// The numbers do not agree.
    Inaccurate,
}

impl Simplex {
    pub(crate) fn step(&mut self) -> Step {
        let Some(position) = self.choose_leaving() else { return Step::Feasible };
        let leaving = self.basic[position] as usize;
        let [lower, upper] = self.bounds[leaving];
        let (target, sign) = if self.values[leaving] < lower { (lower, -1.0) } else { (upper, 1.0) };
        self.compute_pivot_row(position);
        let Some(choice) = self.choose_entering(sign, (self.values[leaving] - target).abs()) else {
            let rows = self.inverse_row.iter();
            self.farkas.clear();
            self.farkas.extend(
                rows.map(|(row, value)| (row as u32, -sign * value / self.scales[self.column_count + row])),
            );
            return Step::Blocked;
        };
        let entering = choice.variable as usize;
        self.compute_pivot_column(entering);
        let pivot = self.pivot_column.values[position];
        let error = ((pivot - self.pivot_row.values[entering]) / pivot).abs();
        let is_accurate = match self.factor.is_fresh() {
            true => error < 0.1,
            false => error < PIVOT_TOLERANCE && pivot.abs() >= DOUBTFUL_PIVOT,
        };
        if !is_accurate {
            return Step::Inaccurate;
        }
        self.stalled_steps = if choice.room > DUAL_TOLERANCE { 0 } else { self.stalled_steps + 1 };
        self.update_reduced_costs(leaving, entering, sign * choice.room.max(0.0) / choice.rate);
        self.flip_passed();
        self.update_weights(position, entering, pivot);
        self.exchange(position, entering, target, pivot);
        Step::Made
    }

    /// At an optimum: makes a row slack, if its dual is zero, by moving to a vertex of the same cost that may
    /// violate it. Then the row can be removed. Says whether it is slack.
    pub fn loosen_row(&mut self, row: usize) -> bool {
        let slack = self.column_count + row;
        if self.is_factor_stale || self.is_matrix_stale {
            self.refresh();
        }
        if self.is_row_slack(row) || self.reduced_costs[slack].abs() > DUAL_TOLERANCE {
            return self.is_row_slack(row);
        }
        self.compute_pivot_column(slack);
        let direction = if self.places[slack] == Place::Upper { 1.0 } else { -1.0 };
        let blocking = |(position, entry): (usize, f64)| {
            let variable = self.basic[position] as usize;
            let target = self.bounds[variable][usize::from(direction * entry < 0.0)];
            // The tolerance favours large pivots among the ties.
            let ratio = ((target - self.values[variable]).abs() + PRIMAL_TOLERANCE) / entry.abs();
            (entry.abs() > SAFE_PIVOT && ratio.is_finite()).then_some((ratio, position, target, entry))
        };
        let first = self.pivot_column.iter().filter_map(blocking).min_by(|a, b| a.0.total_cmp(&b.0));
        let Some((_, position, target, pivot)) = first else { return false };
        self.inverse_row.clear();
        self.inverse_row.add(position as u32, 1.0);
        self.factor.solve_transposed(&mut self.inverse_row, true);
        self.reduced_costs[slack] = 0.0;
        self.update_weights(position, slack, pivot);
        self.exchange(position, slack, target, pivot);
        true
    }

    fn choose_leaving(&mut self) -> Option<usize> {
        let mut best = None;
        let mut best_merit = 0.0;
        self.work += 2 * self.suspects.len() as u64;
        self.suspects.retain(|&position| {
            let position = position as usize;
            let violation = self.violations[position];
            if violation == 0.0 {
                self.is_suspect[position] = false;
                return false;
            }
            let weight = self.weights[self.basic[position] as usize];
            if violation > best_merit * weight || best.is_none() {
                best_merit = violation / weight;
                best = Some(position);
            }
            true
        });
        best
    }

    fn compute_pivot_row(&mut self, position: usize) {
        self.inverse_row.clear();
        self.inverse_row.add(position as u32, 1.0);
        self.factor.solve_transposed(&mut self.inverse_row, true);
        self.pivot_row.clear();
        let mut weight = 0.0;
        for (row, multiplier) in self.inverse_row.iter() {
            weight += multiplier * multiplier;
            self.pivot_row.add((self.column_count + row) as u32, multiplier);
            let entries = self.rows.line(row);
            for &(column, value) in entries {
                self.pivot_row.add(column, multiplier * value);
            }
            self.work += 4 + 2 * entries.len() as u64;
        }
        self.weights[self.basic[position] as usize] = weight;
    }

    /// `sign` is positive if the leaving variable is above its bounds.
    fn choose_entering(&mut self, sign: f64, violation: f64) -> Option<Candidate> {
        let candidates = &mut self.ratio_test.candidates;
        candidates.clear();
        for (variable, entry) in self.pivot_row.iter() {
            let direction = match self.places[variable] {
                Place::Basic | Place::Fixed => continue,
                Place::Lower => 1.0,
                Place::Upper => -1.0,
                Place::Free => (sign * entry).signum(),
            };
            let rate = sign * direction * entry;
            if rate > SMALLEST_PIVOT {
                let [lower, upper] = self.bounds[variable];
                let room = direction * self.reduced_costs[variable];
                candidates.push(Candidate {
                    variable: variable as u32,
                    rate,
                    room,
                    relief: rate * (upper - lower),
                });
            }
        }
        let choice = self.ratio_test.choose(violation);
        self.work += self.ratio_test.work + 5 * self.pivot_row.indices.len() as u64;
        choice
    }

    fn compute_pivot_column(&mut self, entering: usize) {
        self.pivot_column.clear();
        match entering.checked_sub(self.column_count) {
            Some(row) => self.pivot_column.add(row as u32, 1.0),
            None => {
                self.columns.line(entering).iter().for_each(|&(row, value)| self.pivot_column.add(row, value))
            }
        }
        self.factor.solve(&mut self.pivot_column, true);
    }

    fn update_reduced_costs(&mut self, leaving: usize, entering: usize, step: f64) {
        if step != 0.0 {
            for (variable, entry) in self.pivot_row.iter() {
                if self.places[variable] != Place::Basic {
                    self.reduced_costs[variable] -= step * entry;
                }
            }
        }
        self.reduced_costs[leaving] = -step;
        self.reduced_costs[entering] = 0.0;
    }

    /// Moves the variables whose reduced costs have changed sign to their other bounds.
    fn flip_passed(&mut self) {
        self.scratch.clear();
        while let Some(candidate) = self.ratio_test.candidates.pop() {
            let variable = candidate.variable as usize;
            let [lower, upper] = self.bounds[variable];
            let (place, value) = match self.places[variable] {
                Place::Lower => (Place::Upper, upper),
                _ => (Place::Lower, lower),
            };
            self.note_move(variable, value - self.values[variable]);
            self.places[variable] = place;
            self.values[variable] = value;
        }
        self.follow_moves();
    }

    fn update_weights(&mut self, position: usize, entering: usize, pivot: f64) {
        let weight = self.weights[self.basic[position] as usize];
        self.factor.solve(&mut self.inverse_row, false);
        for (other, entry) in self.pivot_column.iter() {
            let ratio = entry / pivot;
            let other_weight = &mut self.weights[self.basic[other] as usize];
            let updated = *other_weight + ratio * (ratio * weight - 2.0 * self.inverse_row.values[other]);
            *other_weight = updated.max(SMALLEST_WEIGHT);
        }
        self.weights[entering] = (weight / (pivot * pivot)).max(SMALLEST_WEIGHT);
    }

    /// Moves the entering variable until the one at `position` is at `target`, and swaps the two.
    fn exchange(&mut self, position: usize, entering: usize, target: f64, pivot: f64) {
        let leaving = self.basic[position] as usize;
        let step = (self.values[leaving] - target) / pivot;
        let column = std::mem::take(&mut self.pivot_column);
        column.iter().for_each(|(other, entry)| self.move_basic(other, -step * entry));
        self.work += 7 * column.indices.len() as u64;
        self.pivot_column = column;
        self.values[entering] += step;
        self.objective += self.costs[entering] * step;
        self.values[leaving] = target;
        self.places[leaving] = match self.bounds[leaving] {
            [lower, upper] if lower == upper => Place::Fixed,
            [lower, _] if lower == target => Place::Lower,
            _ => Place::Upper,
        };
        self.places[entering] = Place::Basic;
        self.basic[position] = entering as u32;
        self.position[entering] = position as u32;
        self.check(position);
        self.is_factor_stale =
            !self.factor.update(position, pivot) || self.factor.is_worn(self.recompute_work());
        self.steps += 1;
        self.work += STEP_WORK;
    }
}
