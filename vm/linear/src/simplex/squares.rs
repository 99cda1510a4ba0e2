//! Least squares: an active-set method that runs conjugate gradients among the columns off their bounds.
//!
//! Here the slopes of a kink are the weights of the squared distance on each side, and δ is ignored.

use super::{Col, Column, Simplex, bands};
use crate::Error;
use crate::number::{Approx, Point};

impl Column {
    fn offset(&self) -> Approx {
        self.kink.map_or(Approx::ZERO, |kink| self.value.real.minus(kink.at.real))
    }

    fn weight(&self, above: bool) -> f64 {
        self.kink.map_or(0.0, |kink| if above { kink.slope_above } else { -kink.slope_below })
    }

    /// The weight that a short move meets.
    fn weight_ahead(&self, rising: bool) -> f64 {
        let offset = self.offset().value;
        self.weight(if offset == 0.0 { rising } else { offset > 0.0 })
    }

    /// The greater weight on either side of the present value.
    fn weight_around(&self) -> f64 {
        self.weight_ahead(true).max(self.weight_ahead(false))
    }

    /// Half the derivative of the cost.
    fn pull(&self) -> Approx {
        let offset = self.offset();
        offset.times(self.weight(offset.value > 0.0))
    }

    /// The distance to the bound ahead.
    fn room(&self, rising: bool) -> f64 {
        let (low, high) = if rising { (self.value, self.upper) } else { (self.lower, self.value) };
        high.real.minus(low.real).value.max(0.0)
    }
}

/// The search direction, and the squared length of the gradient it came from.
struct Conjugate {
    direction: Vec<f64>,
    norm: f64,
}

impl Simplex {
    /// From a point within all bounds, moves to one with the least weighted sum of squares.
    pub fn least_squares(&mut self) -> Result<(), Error> {
        let mut previous: Option<Conjugate> = None;
        let (mut stalled, mut idle) = (false, 0);
        for _ in 0..20_000 + 500 * self.columns.len() {
            self.refresh()?;
            if self.weights.is_wide() && self.free_heavy_columns() {
                previous = None;
            }
            let Some(search) = self.descent(previous.take(), stalled) else { return Ok(()) };
            self.follow(|col, _| search.direction[col].into());
            let rates = self.scratch.by_column.iter().zip(&search.direction);
            let rates: Vec<f64> = rates.map(|(basic, nonbasic)| basic.value + nonbasic).collect();
            let (best, smooth) = self.line_minimum(&rates);
            let wall = self.nearest_wall(&rates).filter(|wall| wall.1 <= best);
            let distance = wall.map_or(best, |wall| wall.1);
            let mut moved = false;
            for (column, &rate) in self.columns.iter_mut().zip(&rates) {
                let old = column.value.real;
                column.value.real = old.plus(distance, rate.into()).settled().value.into();
                moved |= !column.value.real.minus(old).is_zero();
            }
            self.stale = true;
            stalled = !moved && wall.is_some();
            if let Some((col, _)) = wall {
                if self.columns[col].basic && !self.evict(col, |col, _| search.direction[col] != 0.0) {
                    return Err(Error::Unstable);
                }
                let column = &mut self.columns[col];
                column.value = if rates[col] > 0.0 { column.upper } else { column.lower };
                continue;
            }
            // Steps too small to see mean that the gradient is all rounding noise.
            idle = if moved { 0 } else { idle + 1 };
            if idle > 20 {
                return self.refresh();
            }
            previous = smooth.then_some(search);
        }
        Err(Error::Unstable)
    }

    /// A light column that drags a heavy one along takes steps too small to see. So wherever it can, the
    /// heavy one becomes nonbasic in its place. Returns whether any did.
    fn free_heavy_columns(&mut self) -> bool {
        let mut any = false;
        for col in 0..self.columns.len() {
            let lighter = self.columns[col].weight_around() / bands::WIDTH.sqrt();
            let is_light_and_loose = |_, column: &Column| {
                column.weight_around() < lighter && column.room(true) > 0.0 && column.room(false) > 0.0
            };
            any |= self.columns[col].basic && lighter > 0.0 && self.evict(col, is_light_and_loose);
        }
        any
    }

    /// A direction for the nonbasic columns that lowers the cost. A column leaves its bound only when
    /// the free ones have little left to gain; when `stalled` it is the first that can, by Bland's rule.
    fn descent(&mut self, previous: Option<Conjugate>, stalled: bool) -> Option<Conjugate> {
        let banded = self.weights.is_wide().then(|| self.banded_costs(Column::pull, Column::pull));
        self.price(|_, column| column.pull());
        let stiffness = |column: &Column, rising: bool| match banded {
            Some(_) => column.weight_ahead(rising),
            None => column.weight(true).max(column.weight(false)),
        };
        let mut direction = vec![0.0; self.columns.len()];
        let (mut norm, mut release) = (0.0, None::<(Col, f64)>);
        for (col, column) in self.columns.iter().enumerate().filter(|(_, column)| !column.basic) {
            let downhill = -banded
                .as_ref()
                .map_or_else(|| self.reduced_cost(col, column.pull()), |costs| costs[col])
                .value;
            if downhill == 0.0 || column.room(downhill > 0.0) == 0.0 {
                continue;
            }
            if column.room(downhill < 0.0) > 0.0 {
                let stiffness = stiffness(column, downhill > 0.0);
                direction[col] = if stiffness > 0.0 { downhill / stiffness } else { downhill };
                norm += direction[col] * downhill;
            } else if release.is_none_or(|other| !stalled && downhill.abs() > other.1.abs()) {
                release = Some((col, downhill));
            }
        }
        let steepest = direction.iter().zip(&self.columns).map(|(rate, column)| {
            let stiffness = stiffness(column, *rate > 0.0);
            rate.abs() * if stiffness > 0.0 { stiffness } else { 1.0 }
        });
        let steepest = steepest.fold(0.0, f64::max);
        if let Some((col, downhill)) = release.filter(|option| option.1.abs() > 100.0 * steepest) {
            direction.fill(0.0);
            direction[col] = downhill;
            return Some(Conjugate { direction, norm: f64::INFINITY });
        }
        if let Some(previous) = previous {
            let carried = norm / previous.norm;
            direction.iter_mut().zip(previous.direction).for_each(|(new, old)| *new += carried * old);
        }
        (norm > 0.0).then_some(Conjugate { direction, norm })
    }

    /// How far along `rates` the cost is least, and whether it is one quadratic all the way there.
    fn line_minimum(&self, rates: &[f64]) -> (f64, bool) {
        let (mut slope, mut curvature) = (0.0, 0.0);
        let mut changes = Vec::new();
        for (column, &rate) in self.columns.iter().zip(rates).filter(|(_, rate)| **rate != 0.0) {
            let offset = column.offset().value;
            let above = if offset == 0.0 { rate > 0.0 } else { offset > 0.0 };
            let weight = column.weight(above);
            slope += weight * offset * rate;
            curvature += weight * rate * rate;
            if offset * rate < 0.0 && column.weight(!above) != weight {
                changes.push((-offset / rate, (column.weight(!above) - weight) * rate * rate));
            }
        }
        changes.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut reached, mut smooth) = (0.0, true);
        for (distance, change) in changes {
            let slope_there = slope + curvature * (distance - reached);
            if slope_there >= 0.0 {
                break;
            }
            (reached, slope, smooth) = (distance, slope_there, false);
            curvature = Approx::from(curvature).plus(1.0, change.into()).settled().value;
        }
        (if slope < 0.0 && curvature > 0.0 { reached - slope / curvature } else { reached }, smooth)
    }

    fn nearest_wall(&self, rates: &[f64]) -> Option<(Col, f64)> {
        let moving = rates.iter().enumerate().filter(|(_, rate)| **rate != 0.0);
        let walls = moving.map(|(col, &rate)| (col, self.columns[col].room(rate > 0.0) / rate.abs()));
        walls.filter(|wall| wall.1.is_finite()).min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// Puts every nonbasic column back within its bounds, δ included.
    pub fn restore_deltas(&mut self) {
        for column in self.columns.iter_mut().filter(|column| !column.basic) {
            column.value = Point { real: column.value.real, delta: Approx::ZERO };
            column.clamp();
        }
        self.stale = true;
    }
}
