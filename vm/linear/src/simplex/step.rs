//! Moving one column as far as pays, and exchanging it for the column that stops it.

use super::price::{Goal, Move};
use super::{Col, Column, Kink, Scratch, Side, Simplex, reset};
use crate::number::{Approx, Point};

/// A place where a column meets a bound or a corner.
#[derive(Clone, Copy, Debug)]
pub struct Stop {
    distance: Point,
    col: Col,
    target: Point,
    /// How fast the column moves.
    speed: f64,
    /// How much of the gain for each unit is lost beyond this place.
    loss: f64,
}

impl Column {
    /// The kink, unless its two slopes are the same.
    pub(super) fn corner(&self) -> Option<&Kink> {
        self.kink.as_ref().filter(|kink| kink.slope_below != kink.slope_above)
    }

    /// The first bound ahead that must not be passed.
    fn wall(&self, rising: bool) -> Option<Point> {
        let ahead = if rising { Side::Upper } else { Side::Lower };
        Some(self.bound(ahead)).filter(|bound| bound.is_finite() && self.broken() != Some(ahead))
    }
}

impl Simplex {
    /// Returns whether the point moved, or `None` if nothing stops the move. Unless `cautious`, the step
    /// runs through as many corners as leave it gainful.
    pub(super) fn step(&mut self, goal: Goal, chosen: Move, cautious: bool) -> Option<bool> {
        self.trace(chosen.col);
        let mut corners = std::mem::take(&mut self.scratch.corners);
        corners.clear();
        let mut stop = self.find_stops(goal, chosen, cautious, &mut corners);
        corners.retain(|corner| stop.is_none_or(|wall| corner.distance.compare(&wall.distance).is_lt()));
        corners.sort_by(|a, b| {
            let real = (a.distance.real.value + 0.0).total_cmp(&(b.distance.real.value + 0.0));
            real.then((a.distance.delta.value + 0.0).total_cmp(&(b.distance.delta.value + 0.0)))
        });
        let mut slope = chosen.slope;
        for corner in &corners {
            slope = slope.plus(1.0, corner.loss.into());
            if slope.settled().value >= 0.0 {
                stop = Some(*corner);
                break;
            }
            if goal != Goal::Feasibility {
                self.columns[corner.col].above ^= true;
            }
        }
        self.scratch.corners = corners;
        let stop = stop?;
        if stop.col != chosen.col {
            self.columns[chosen.col].above = self.columns[chosen.col].moves_above(chosen.rising);
            self.exchange(chosen.col, stop.col);
        }
        self.columns[stop.col].value = stop.target;
        self.stale = true;
        Some(!stop.distance.is_zero())
    }

    /// The nearest place that cannot be passed. Those that can be passed at a loss go to `corners`.
    fn find_stops(&self, goal: Goal, chosen: Move, cautious: bool, corners: &mut Vec<Stop>) -> Option<Stop> {
        let sign = if chosen.rising { 1.0 } else { -1.0 };
        let rates = self.scratch.by_column.iter().enumerate().filter(|(_, rate)| !rate.is_zero());
        let mut nearest: Option<Stop> = None;
        for (col, rate) in rates.map(|(col, rate)| (col, sign * rate.value)).chain([(chosen.col, sign)]) {
            let column = &self.columns[col];
            let rising = rate > 0.0;
            let mut meet = |target: Point, bend: f64| {
                let distance = target.minus(column.value).over(rate);
                let stop = Stop { distance, col, target, speed: rate.abs(), loss: bend * rate.abs() };
                if bend.is_finite() && !cautious {
                    corners.push(stop);
                } else if nearest.is_none_or(|other| stop.precedes(&other, cautious)) {
                    nearest = Some(stop);
                }
            };
            if let Some(wall) = column.wall(rising) {
                meet(wall, f64::INFINITY);
            }
            match (goal, column.corner()) {
                (Goal::Feasibility, _) => {
                    let behind = if rising { Side::Lower } else { Side::Upper };
                    if column.broken() == Some(behind) {
                        meet(column.bound(behind), 1.0);
                    }
                }
                (Goal::Level(level), Some(kink)) if kink.level <= level => {
                    let above = if column.basic { column.above } else { column.moves_above(rising) };
                    let passable = kink.level == level && column.basic;
                    if above != rising {
                        meet(
                            kink.at,
                            if passable { kink.slope_above - kink.slope_below } else { f64::INFINITY },
                        );
                    }
                }
                _ => {}
            }
        }
        nearest
    }

    /// Leaves in `by_column` how each basic column moves when the nonbasic `col` rises by one.
    pub(super) fn trace(&mut self, col: Col) {
        let Scratch { factor, by_row, by_column, .. } = &mut self.scratch;
        reset(by_row, self.rows.len());
        reset(by_column, self.columns.len());
        for &(row, factor) in &self.columns[col].entries {
            by_row[row as usize] = (-factor).into();
        }
        factor.solve(by_row, by_column);
    }

    /// `entering` must have just been traced.
    pub(super) fn exchange(&mut self, entering: Col, leaving: Col) {
        self.scratch.factor.exchange(entering, leaving, &self.scratch.by_column);
        self.columns[entering].basic = true;
        self.columns[leaving].basic = false;
    }

    /// Makes `leaving` nonbasic where it is, for the `eligible` column that moves it fastest. If none
    /// moves it, returns false and leaves `by_column` as it was.
    pub(super) fn evict(&mut self, leaving: Col, eligible: impl Fn(Col, &Column) -> bool) -> bool {
        let saved = std::mem::take(&mut self.scratch.by_column);
        self.price(|col, _| if col == leaving { 1.0.into() } else { Approx::ZERO });
        let options =
            self.columns.iter().enumerate().filter(|&(col, column)| !column.basic && eligible(col, column));
        let speeds = options.map(|(col, _)| (col, self.reduced_cost(col, Approx::ZERO).value.abs()));
        let fastest = speeds.filter(|option| option.1 > 0.0).max_by(|a, b| a.1.total_cmp(&b.1));
        if let Some((entering, _)) = fastest {
            self.trace(entering);
            if !self.scratch.by_column[leaving].is_zero() {
                self.exchange(entering, leaving);
                let column = &mut self.columns[leaving];
                if column.is_pinned() {
                    column.value = column.lower;
                }
                return true;
            }
        }
        self.scratch.by_column = saved;
        false
    }
}

impl Stop {
    /// Ties go to the largest pivot, or under Bland's rule to the first column.
    fn precedes(&self, other: &Stop, cautious: bool) -> bool {
        let order = self.distance.compare(&other.distance);
        order.is_lt()
            || order.is_eq() && if cautious { self.col < other.col } else { self.speed > other.speed }
    }
}
