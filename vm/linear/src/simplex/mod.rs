//! A revised simplex over columns with bounds and piecewise-linear costs.
//!
//! Each row says that one column, the row's own, equals a sum of others. A constraint is a bound on a
//! column and a wish is a [`Kink`] in its cost, so neither needs error variables. Nonbasic columns may
//! rest anywhere within their bounds; the basic ones are always recomputed from them.

mod bands;
mod column;
mod factor;
mod nucleus;
mod price;
mod squares;
mod step;

pub use column::{Column, Kink, Side};

use crate::Error;
use crate::number::{Approx, Point};
use factor::Factor;

/// The index of a column.
pub type Col = usize;

#[derive(Clone, Debug)]
struct Row {
    own: Col,
    terms: Vec<(Col, f64)>,
}

/// Working storage. It can be rebuilt at any time, so a clone starts without it.
#[derive(Debug, Default)]
struct Scratch {
    factor: Factor,
    by_row: Vec<Approx>,
    by_column: Vec<Approx>,
    moves: Vec<price::Move>,
    corners: Vec<step::Stop>,
}

impl Clone for Scratch {
    fn clone(&self) -> Scratch {
        Scratch::default()
    }
}

#[derive(Clone, Debug, Default)]
pub struct Simplex {
    pub columns: Vec<Column>,
    rows: Vec<Row>,
    vacant: Vec<Col>,
    /// The levels that have kinks, strongest first, and how many each has.
    levels: Vec<(u64, usize)>,
    weights: bands::Span,
    /// A nonbasic column has moved since the basic ones were computed.
    stale: bool,
    /// A basic column may be out of its bounds.
    doubtful: bool,
    /// The last solve ended in numbers that are no place to start from.
    spoilt: bool,
    scratch: Scratch,
}

impl Simplex {
    pub fn bytes(&self) -> usize {
        self.columns.len() * size_of::<Column>() + self.rows.len() * 3 * size_of::<Row>()
    }

    pub fn add_column(&mut self, value: Point) -> Col {
        if let Some(col) = self.vacant.pop() {
            self.columns[col] = Column::free(value);
            return col;
        }
        self.columns.push(Column::free(value));
        self.columns.len() - 1
    }

    /// A new column that equals the sum of `terms`, which must be distinct columns without rows.
    pub fn add_row(&mut self, terms: Vec<(Col, f64)>) -> Col {
        let row = self.rows.len() as u32;
        let mut value = Point::default();
        for &(col, factor) in &terms {
            value = value.plus(factor, self.columns[col].value);
            self.columns[col].entries.push((row, factor));
        }
        let own = self.add_column(value.settled());
        let column = &mut self.columns[own];
        (column.basic, column.row) = (true, Some(row));
        column.entries.push((row, -1.0));
        self.rows.push(Row { own, terms });
        self.stale |= !value.is_finite();
        self.scratch.factor.invalidate();
        own
    }

    /// The sum that defines a column; empty for a column without a row.
    pub fn definition(&self, col: Col) -> &[(Col, f64)] {
        self.columns[col].row.map_or(&[], |row| &self.rows[row as usize].terms)
    }

    pub fn is_used(&self, col: Col) -> bool {
        self.columns[col].row.is_none() && !self.columns[col].entries.is_empty()
    }

    /// Removes a column that no other row uses, with its row. The next factorisation mends the basis.
    pub fn remove(&mut self, col: Col) {
        self.set_kink(col, None);
        if let Some(row) = self.columns[col].row {
            for (used, _) in self.rows.swap_remove(row as usize).terms {
                let entries = &mut self.columns[used].entries;
                if let Some(place) = entries.iter().rposition(|entry| entry.0 == row) {
                    entries.swap_remove(place);
                }
            }
            let last = self.rows.len() as u32;
            if let Some(moved) = self.rows.get(row as usize) {
                self.columns[moved.own].row = Some(row);
                for used in moved.terms.iter().map(|term| term.0).chain([moved.own]) {
                    let entries = &mut self.columns[used].entries;
                    entries.iter_mut().filter(|entry| entry.0 == last).for_each(|entry| entry.0 = row);
                }
            }
        }
        self.scratch.factor.invalidate();
        self.columns[col] = Column::free(Point::default());
        self.vacant.push(col);
    }

    /// `lower` must not exceed `upper`.
    pub fn set_bounds(&mut self, col: Col, lower: Point, upper: Point) {
        let column = &mut self.columns[col];
        (column.lower, column.upper) = (lower, upper);
        if column.basic {
            self.doubtful |= column.broken().is_some();
        } else if column.clamp() && !column.entries.is_empty() {
            self.stale = true;
        }
    }

    /// Moves a nonbasic column, as far as its bounds allow.
    pub fn set_value(&mut self, col: Col, value: Point) {
        let column = &mut self.columns[col];
        if !column.basic && column.value != value {
            column.value = value;
            column.clamp();
            self.stale = true;
        }
    }

    pub fn set_kink(&mut self, col: Col, kink: Option<Kink>) {
        let column = &mut self.columns[col];
        let old = std::mem::replace(&mut column.kink, kink);
        column.note_side();
        if let Some(kink) = &kink {
            if self.levels.is_empty() {
                self.weights = bands::Span::default();
            }
            self.weights.include(kink);
        }
        let (old, new) = (old.map(|kink| kink.level), kink.map(|kink| kink.level));
        if old == new {
            return;
        }
        let find = |levels: &[(u64, usize)], level| levels.binary_search_by_key(&level, |entry| entry.0);
        if let Some(Ok(place)) = old.map(|level| find(&self.levels, level)) {
            self.levels[place].1 -= 1;
            if self.levels[place].1 == 0 {
                self.levels.remove(place);
            }
        }
        if let Some(level) = new {
            match find(&self.levels, level) {
                Ok(place) => self.levels[place].1 += 1,
                Err(place) => self.levels.insert(place, (level, 1)),
            }
        }
    }

    /// Brings the newest row within its bounds by moving a column that occurs nowhere else, if there is
    /// one with room, and returns that column. Most definitions are absorbed so, without a solve.
    pub fn absorb(&mut self, own: Col) -> Option<Col> {
        let column = &self.columns[own];
        let side = column.broken().or(column.is_pinned().then_some(Side::Lower))?;
        if self.stale || !column.basic {
            return None;
        }
        let (target, shortfall) = (column.bound(side), column.bound(side).minus(column.value));
        let (col, value) = self.definition(own).iter().rev().find_map(|&(col, factor)| {
            let column = &self.columns[col];
            let value = column.value.plus(1.0, shortfall.over(factor)).settled();
            let is_loose = column.entries.len() == 1 && !column.basic && !column.is_pinned();
            (is_loose && value.is_finite() && column.broken_by(&value).is_none()).then_some((col, value))
        })?;
        (self.columns[col].value, self.columns[col].basic) = (value, true);
        (self.columns[own].value, self.columns[own].basic) = (target, false);
        self.scratch.factor.invalidate();
        Some(col)
    }

    /// Runs `change`, which is known to leave the columns it touches within their bounds if it succeeds.
    pub fn trusting<T>(&mut self, change: impl FnOnce(&mut Simplex) -> Option<T>) -> Option<T> {
        let doubtful = self.doubtful;
        change(self).inspect(|_| self.doubtful = doubtful)
    }

    /// Makes sure that the basis is square, regular and factorised.
    fn factorise(&mut self) {
        while !self.scratch.factor.is_current() {
            let defects = self.scratch.factor.rebuild(&self.columns, &self.rows);
            for col in defects.surplus {
                self.columns[col].basic = false;
                self.stale |= self.columns[col].clamp();
            }
            for row in defects.uncovered {
                self.columns[self.rows[row].own].basic = true;
                self.scratch.factor.invalidate();
            }
        }
    }

    /// Leaves in `by_column` the values of the basic columns when the nonbasic ones are as `given`.
    /// Returns false, and does nothing, if all that is given is zero.
    fn follow(&mut self, given: impl Fn(Col, &Column) -> Approx) -> bool {
        let Scratch { factor, by_row, by_column, .. } = &mut self.scratch;
        reset(by_row, self.rows.len());
        reset(by_column, self.columns.len());
        let mut any = false;
        for (col, column) in self.columns.iter().enumerate().filter(|(_, column)| !column.basic) {
            let value = given(col, column);
            if !value.is_zero() {
                any = true;
                for &(row, factor) in &column.entries {
                    by_row[row as usize] = by_row[row as usize].plus(-factor, value);
                }
            }
        }
        if any {
            factor.solve(by_row, by_column);
        }
        any
    }

    /// Goes back to the basis of the rows' own columns, with the others at their kinks or near zero.
    fn restart(&mut self) {
        for column in &mut self.columns {
            column.basic = column.row.is_some();
            column.value = column.kink.map_or(Point::default(), |kink| kink.at);
            column.clamp();
        }
        self.scratch.factor.invalidate();
        self.stale = true;
    }

    /// Recomputes the basic columns.
    fn refresh(&mut self) -> Result<(), Error> {
        self.factorise();
        if !self.stale {
            return Ok(());
        }
        self.follow(|_, column| column.value.real);
        let mut has_delta = false;
        for (column, &real) in self.columns.iter_mut().zip(&self.scratch.by_column) {
            if column.basic {
                column.value = Point { real, delta: Approx::ZERO };
            } else {
                has_delta |= !column.value.delta.is_zero();
            }
        }
        if has_delta {
            self.follow(|_, column| column.value.delta);
        }
        let (mut finite, mut doubtful) = (true, false);
        for (column, &delta) in self.columns.iter_mut().zip(&self.scratch.by_column) {
            if column.basic {
                if has_delta {
                    column.value.delta = delta;
                }
                column.note_side();
                finite &= column.value.is_finite();
                doubtful = doubtful || column.broken().is_some();
            }
        }
        (self.stale, self.doubtful) = (!finite, doubtful);
        if finite { Ok(()) } else { Err(Error::NotFinite) }
    }

    /// A direction in which the point can move without moving any pinned column, and so general that
    /// it moves every column that any such direction moves.
    pub fn free_direction(&mut self) -> Vec<Approx> {
        loop {
            self.factorise();
            let given = |col, column: &Column| if column.is_pinned() { Approx::ZERO } else { generic(col) };
            self.follow(given);
            let moved = |(col, column): &(Col, &Column)| {
                column.basic && column.is_pinned() && !self.scratch.by_column[*col].is_zero()
            };
            let pinned: Vec<Col> =
                self.columns.iter().enumerate().filter(moved).map(|(col, _)| col).collect();
            if !pinned.into_iter().any(|col| self.evict(col, |_, column| !column.is_pinned())) {
                let columns = self.columns.iter().zip(&self.scratch.by_column).enumerate();
                let follows = |column: &Column| column.basic && !column.is_pinned();
                return columns
                    .map(|(col, (column, &rate))| if follows(column) { rate } else { given(col, column) })
                    .collect();
            }
        }
    }

    /// The largest value for δ, up to `limit`, that leaves every column well within its bounds.
    pub fn room_for_delta(&self, limit: f64) -> f64 {
        let mut epsilon = limit;
        for column in &self.columns {
            for (low, high) in [(column.lower, column.value), (column.value, column.upper)] {
                let gap = high.minus(low);
                if gap.real.value > 0.0 && gap.delta.value < 0.0 {
                    epsilon = epsilon.min(gap.real.value / -gap.delta.value / 2.0);
                }
            }
        }
        epsilon
    }
}

/// A number between 1 and 2 that depends only on `seed`, and has no linear relation with the others.
pub fn generic(seed: usize) -> Approx {
    let mut bits = (seed as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ (bits >> 31)).wrapping_mul(0xd6e8_feb8_6659_fd93);
    bits = (bits ^ (bits >> 29)).wrapping_mul(0xca5a_8263_9512_1157);
    (1.0 + (bits >> 12) as f64 / (1u64 << 52) as f64).into()
}

fn reset(vector: &mut Vec<Approx>, length: usize) {
    vector.clear();
    vector.resize(length, Approx::ZERO);
}
