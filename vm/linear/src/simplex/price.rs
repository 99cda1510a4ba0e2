//! The main loop, and the choice of a column to move.
//!
//! Broken bounds are mended first. Then each level is made optimal among the moves that cost the
//! stronger levels nothing, so no number of weak wishes can outweigh a strong one.

use super::factor::gather;
use super::{Col, Column, Scratch, Side, Simplex, reset};
use crate::Error;
use crate::number::Approx;

/// After this many steps that go nowhere, Bland's rule takes over, and that cannot cycle.
const PATIENCE: usize = 30;
/// After rounding has broken a feasible point this often, slight breaches are forgiven.
const MOST_RELAPSES: usize = 8;
/// Slight is within this many times the noise.
const SLIGHT: f64 = 1e3;
/// Up to this many rows, an answer is computed from a fresh factorisation, for its last digits.
const FRESH_ROWS: usize = 128;

/// A way in which a nonbasic column can move.
#[derive(Clone, Copy, Debug)]
pub struct Move {
    pub col: Col,
    pub rising: bool,
    /// The change in cost for each unit moved.
    pub slope: Approx,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    Feasibility,
    Level(u64),
}

impl Column {
    #[inline]
    pub(super) fn can_move(&self, rising: bool) -> bool {
        if rising {
            !self.upper.is_finite() || self.value.compare(&self.upper).is_lt()
        } else {
            !self.lower.is_finite() || self.value.compare(&self.lower).is_gt()
        }
    }

    /// Whether a nonbasic column that moves so is above its kink.
    #[inline]
    pub(super) fn moves_above(&self, rising: bool) -> bool {
        let order = self.kink.as_ref().map(|kink| self.value.compare(&kink.at));
        order.is_some_and(|order| if order.is_eq() { rising } else { order.is_gt() })
    }

    #[inline]
    fn slope(&self, goal: Goal, above: impl FnOnce() -> bool) -> f64 {
        match (goal, &self.kink) {
            (Goal::Feasibility, _) => {
                self.broken().map_or(0.0, |side| if side == Side::Lower { -1.0 } else { 1.0 })
            }
            (Goal::Level(level), Some(kink)) if kink.level == level => {
                if above() {
                    kink.slope_above
                } else {
                    kink.slope_below
                }
            }
            _ => 0.0,
        }
    }
}

impl Simplex {
    /// Finds a point within all bounds. After `Infeasible`, [`conflict`](Self::conflict) says why.
    pub fn find_feasible(&mut self) -> Result<(), Error> {
        if self.stale || self.doubtful { self.run(false, false) } else { Ok(()) }
    }

    /// As `find_feasible`, for bounds that have been met before.
    pub fn regain_feasible(&mut self) -> Result<(), Error> {
        if self.stale || self.doubtful { self.run(false, true) } else { Ok(()) }
    }

    /// Finds a point within all bounds whose costs are lexicographically least.
    pub fn optimise(&mut self) -> Result<(), Error> {
        self.run(true, false)
    }

    /// A gap as narrow as the noise can look closed from one basis and open from the next. Moving the
    /// bounds that are only just broken settles the matter. Returns whether there were any.
    fn forgive(&mut self) -> bool {
        let mut any = false;
        for column in &mut self.columns {
            let Some(side) = column.broken() else { continue };
            if column.value.real.blurred(SLIGHT).minus(column.bound(side).real).is_zero() {
                any = true;
                match side {
                    _ if column.is_pinned() => (column.lower, column.upper) = (column.value, column.value),
                    Side::Lower => column.lower = column.value,
                    Side::Upper => column.upper = column.value,
                }
            }
        }
        any
    }

    fn run(&mut self, with_costs: bool, known_feasible: bool) -> Result<(), Error> {
        if self.spoilt {
            self.restart();
        }
        let result = self.iterate(with_costs, known_feasible);
        self.spoilt = matches!(result, Err(Error::NotFinite | Error::Unstable));
        self.stale |= self.spoilt;
        result
    }

    fn iterate(&mut self, with_costs: bool, mut known_feasible: bool) -> Result<(), Error> {
        let (mut stalled, mut relapses, mut was_feasible) = (0, 0, false);
        let limit = 10_000 + 200 * self.columns.len();
        for round in 0..limit {
            self.refresh()?;
            let weary = round > limit / 4;
            if relapses > MOST_RELAPSES || weary {
                self.forgive();
            }
            self.doubtful = self.doubtful && self.columns.iter().any(|column| column.broken().is_some());
            relapses += usize::from(was_feasible && self.doubtful);
            was_feasible = !self.doubtful;
            known_feasible |= was_feasible;
            let cautious = stalled > PATIENCE;
            let choice = if self.doubtful || with_costs { self.choose(cautious, weary) } else { None };
            let verdict = match choice {
                Some((goal, chosen)) => match self.step(goal, chosen, cautious) {
                    Some(moved) => {
                        stalled = if moved { 0 } else { stalled + 1 };
                        continue;
                    }
                    None if goal == Goal::Feasibility => Err(Error::Unstable),
                    None => Err(Error::Unbounded),
                },
                None if self.doubtful && known_feasible && self.forgive() => continue,
                None if self.doubtful && known_feasible => Err(Error::Unstable),
                None if self.doubtful => Err(Error::Infeasible),
                None => Ok(()),
            };
            if !self.scratch.factor.has_updates() || verdict.is_ok() && self.rows.len() > FRESH_ROWS {
                return verdict;
            }
            self.scratch.factor.invalidate();
            self.stale = true;
        }
        Err(Error::Unstable)
    }

    fn choose(&mut self, cautious: bool, weary: bool) -> Option<(Goal, Move)> {
        self.list_moves();
        let goals = if self.doubtful { 1 } else { self.levels.len() };
        for index in 0..goals {
            if self.scratch.moves.is_empty() {
                break;
            }
            let goal = if self.doubtful { Goal::Feasibility } else { Goal::Level(self.levels[index].0) };
            self.price_moves(goal);
            if weary {
                self.flatten_faint_slopes(goal);
            }
            let mut gainful = self.scratch.moves.iter().filter(|option| option.slope.value < 0.0);
            let chosen = match cautious {
                true => gainful.next(),
                // Among equals the newest column moves, which is the one a user has just constrained.
                false => gainful.rev().min_by(|a, b| a.slope.value.total_cmp(&b.slope.value)),
            };
            if let Some(&chosen) = chosen {
                return Some((goal, chosen));
            }
            self.scratch.moves.retain(|option| option.slope.is_zero());
        }
        None
    }

    /// A slope as faint as the noise can look downhill all the way round a loop of bases.
    fn flatten_faint_slopes(&mut self, goal: Goal) {
        let slopes =
            self.columns.iter().flat_map(|column| [false, true].map(|above| column.slope(goal, || above)));
        let steepest = Approx::from(slopes.fold(0.0, |steepest, slope| slope.abs().max(steepest)));
        for option in &mut self.scratch.moves {
            if steepest.blurred(SLIGHT).plus(1.0, option.slope).minus(steepest).is_zero() {
                option.slope = Approx::ZERO;
            }
        }
    }

    fn list_moves(&mut self) {
        self.scratch.moves.clear();
        for (col, column) in self.columns.iter().enumerate().filter(|(_, column)| !column.basic) {
            for rising in [false, true] {
                if column.can_move(rising) {
                    self.scratch.moves.push(Move { col, rising, slope: Approx::ZERO });
                }
            }
        }
    }

    /// What it costs to raise each nonbasic column by one: with the slope that it has on the way down, and up.
    fn banded_slopes(&mut self, goal: Goal) -> [Vec<Approx>; 2] {
        [false, true].map(|rising| {
            self.banded_costs(
                |column| column.slope(goal, || column.above).into(),
                |column| column.slope(goal, || column.moves_above(rising)).into(),
            )
        })
    }

    fn price_moves(&mut self, goal: Goal) {
        if self.weights.is_wide() && goal != Goal::Feasibility {
            let [down, up] = self.banded_slopes(goal);
            for option in &mut self.scratch.moves {
                option.slope = if option.rising { up[option.col] } else { down[option.col].times(-1.0) };
            }
            return;
        }
        self.price(|_, column| column.slope(goal, || column.above).into());
        let Scratch { moves, by_row, .. } = &mut self.scratch;
        for option in moves {
            let column = &self.columns[option.col];
            let own = column.slope(goal, || column.moves_above(option.rising));
            let slope = gather(own.into(), &column.entries, by_row);
            option.slope = if option.rising { slope } else { slope.times(-1.0) };
        }
    }

    /// Prices the rows, given what a unit of each basic column costs.
    pub(super) fn price(&mut self, cost: impl Fn(Col, &Column) -> Approx) {
        let Scratch { factor, by_row, by_column, .. } = &mut self.scratch;
        let costs = self.columns.iter().enumerate();
        by_column.clear();
        by_column
            .extend(costs.map(|(col, column)| if column.basic { cost(col, column) } else { Approx::ZERO }));
        reset(by_row, self.rows.len());
        if by_column.iter().any(|cost| !cost.is_zero()) {
            factor.solve_transposed(by_column, by_row);
        }
    }

    /// At the latest prices: what it costs to raise a nonbasic column, whose own cost is `own`, by one.
    pub(super) fn reduced_cost(&self, col: Col, own: Approx) -> Approx {
        gather(own, &self.columns[col].entries, &self.scratch.by_row)
    }

    /// The cost of the present point at each level, the strongest first, rounded to hide its noise.
    pub fn costs(&self) -> Vec<f64> {
        let mut costs = vec![0.0; self.levels.len()];
        for (column, kink) in self.columns.iter().filter_map(|column| Some((column, column.kink?))) {
            let offset = column.value.real.minus(kink.at.real).value;
            let place = self.levels.partition_point(|entry| entry.0 < kink.level);
            costs[place] += offset * if offset > 0.0 { kink.slope_above } else { kink.slope_below };
        }
        const DROPPED_BITS: u32 = 12;
        let rounded = |cost: f64| ((cost.abs().to_bits() >> (DROPPED_BITS - 1)) + 1) >> 1 << DROPPED_BITS;
        costs.into_iter().map(|cost| f64::from_bits(rounded(cost))).collect()
    }

    /// After `Infeasible`: bounds that cannot all hold, each with its factor in the sum that shows it.
    pub fn conflict(&mut self) -> Vec<(Col, Side, f64)> {
        self.price(|_, column| column.slope(Goal::Feasibility, || false).into());
        let blamed = |(col, column): (Col, &Column)| {
            if column.basic {
                return column.broken().map(|side| (col, side, 1.0));
            }
            let cost = self.reduced_cost(col, Approx::ZERO).value;
            (cost != 0.0).then_some((col, if cost > 0.0 { Side::Lower } else { Side::Upper }, cost.abs()))
        };
        self.columns.iter().enumerate().filter_map(blamed).collect()
    }

    /// After `optimise` with kinks at one level: the further bounds that leave just the optimal points.
    /// They come from complementary slackness, so they are exact and add no dense row for the cost.
    pub fn optimal_face(&mut self, level: u64) -> Vec<(Col, Side, Approx)> {
        let goal = Goal::Level(level);
        let banded = self.weights.is_wide().then(|| self.banded_slopes(goal));
        self.price(|_, column| column.slope(goal, || column.above).into());
        let mut bounds = Vec::new();
        for (col, column) in self.columns.iter().enumerate().filter(|(_, column)| !column.is_pinned()) {
            for (side, rising) in [(Side::Lower, false), (Side::Upper, true)] {
                let above = if column.basic { column.above } else { column.moves_above(rising) };
                let own = column.slope(goal, || above);
                let cost = match &banded {
                    _ if column.basic => 0.0,
                    Some(slopes) => slopes[usize::from(rising)][col].value,
                    None => self.reduced_cost(col, own.into()).value,
                };
                if if rising { cost > 0.0 } else { cost < 0.0 } {
                    bounds.push((col, side, column.value.real));
                } else if let Some(kink) = column.corner().filter(|_| above != rising) {
                    bounds.push((col, side, kink.at.real));
                }
            }
        }
        bounds
    }
}
