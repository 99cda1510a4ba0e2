//! Choosing one point of a region.

use super::state::State;
use crate::number::{Approx, Point};
use crate::simplex::{Side, Simplex};
use crate::{Error, Var};

impl State {
    /// The value of each variable at one point. Corners are preferred, as they have the roundest numbers.
    pub fn sample(&mut self) -> Result<Vec<Approx>, Error> {
        let mut point = self.closed_point()?;
        if !self.avoids_disequalities(&point) {
            let inside = concrete(&self.simplex);
            let mut step = self.room_along_freedom(&inside);
            point = inside.clone();
            // The direction crosses each excluded hyperplane once, so each spoils one step at most.
            for _ in 0..=self.disequalities.len() {
                if self.avoids_disequalities(&point) {
                    break;
                }
                point =
                    inside.iter().zip(&self.notes).map(|(at, notes)| at.plus(step, notes.freedom)).collect();
                step *= 0.9;
            }
        }
        Ok(self.variables.iter().map(|each| each.fixed.unwrap_or(point[each.column].settled())).collect())
    }

    pub fn fix_all(&mut self) -> Result<(), Error> {
        if self.variables.iter().any(|variable| variable.fixed.is_none()) {
            for (index, value) in self.sample()?.into_iter().enumerate() {
                if self.variables[index].fixed.is_none() {
                    self.declare_fixed(Var(index as u32), value);
                }
            }
            self.close_all();
        }
        Ok(())
    }

    /// A point that keeps away only from the bounds that are really strict.
    fn closed_point(&self) -> Result<Vec<Approx>, Error> {
        let mut closed = self.simplex.clone();
        for (col, (column, notes)) in self.simplex.columns.iter().zip(&self.notes).enumerate() {
            let bound = |side: Side| match notes.strict[side as usize] {
                true => column.bound(side),
                false => Point::new(column.bound(side).real, 0.0),
            };
            closed.set_bounds(col, bound(Side::Lower), bound(Side::Upper));
            closed.set_value(col, Point::new(column.value.real, 0.0));
        }
        closed.find_feasible().map(|()| concrete(&closed))
    }

    fn avoids_disequalities(&self, point: &[Approx]) -> bool {
        self.disequalities.iter().all(|&(col, excluded)| !point[col].minus(excluded).is_zero())
    }

    /// A step along the general direction that stays inside the region.
    fn room_along_freedom(&self, inside: &[Approx]) -> f64 {
        let columns = self.simplex.columns.iter().zip(&self.notes).zip(inside);
        let rooms =
            columns.filter(|((_, notes), _)| !notes.freedom.is_zero()).map(|((column, notes), at)| {
                let wall = column.bound(if notes.freedom.value > 0.0 { Side::Upper } else { Side::Lower });
                (wall.real.value - at.value) / notes.freedom.value / 2.0
            });
        rooms.fold(visible_step(&self.simplex), f64::min)
    }
}

/// A step that rounding cannot lose.
fn visible_step(simplex: &Simplex) -> f64 {
    simplex.columns.iter().map(|column| 1e-9 * column.value.real.value.abs()).fold(1.0, f64::max)
}

fn concrete(simplex: &Simplex) -> Vec<Approx> {
    let epsilon = simplex.room_for_delta(visible_step(simplex));
    simplex.columns.iter().map(|column| column.value.at(epsilon)).collect()
}
