//! A sparse LU factorisation of the basis, with the pivots made since as a product of updates.

use std::ops::Range;

use super::{Col, Column, Row, nucleus};
use crate::number::Approx;

const MOST_UPDATES: usize = 48;

/// One step of the elimination.
#[derive(Debug)]
struct Pivot {
    row: u32,
    col: u32,
    value: f64,
    /// In `entries`: the rest of the row, by column.
    rest: Range<u32>,
}

/// The multiples of a pivot's row that were taken from other rows.
#[derive(Debug)]
struct Sweep {
    row: u32,
    multiples: Range<u32>,
}

/// An exchange of columns, with the entering one in terms of the old basis.
#[derive(Debug)]
struct Update {
    entering: Col,
    leaving: Col,
    value: f64,
    rest: Range<u32>,
}

/// What keeps the basic columns from being a basis.
#[derive(Default)]
pub struct Defects {
    pub surplus: Vec<Col>,
    pub uncovered: Vec<usize>,
}

#[derive(Debug, Default)]
pub struct Factor {
    current: bool,
    pivots: Vec<Pivot>,
    sweeps: Vec<Sweep>,
    updates: Vec<Update>,
    entries: Vec<(u32, f64)>,
    /// The work of a solve without the updates.
    base_size: usize,
    /// During elimination: the entries left in each row and column, or `DONE`.
    row_counts: Vec<u32>,
    column_counts: Vec<u32>,
}

const DONE: u32 = u32::MAX;

impl Factor {
    pub fn is_current(&self) -> bool {
        self.current
    }

    pub fn has_updates(&self) -> bool {
        !self.updates.is_empty()
    }

    pub fn invalidate(&mut self) {
        self.current = false;
    }

    /// Factorises as much of the basic columns as is regular.
    pub(super) fn rebuild(&mut self, columns: &[Column], rows: &[Row]) -> Defects {
        self.pivots.clear();
        self.sweeps.clear();
        self.updates.clear();
        self.entries.clear();
        self.row_counts.clear();
        self.row_counts.resize(rows.len(), 0);
        self.column_counts.clear();
        self.column_counts.extend(columns.iter().map(|column| if column.basic { 0 } else { DONE }));
        self.peel(columns, rows);
        let mut defects = Defects::default();
        let basic = columns.iter().filter(|column| column.basic).count();
        if self.pivots.len() < rows.len().max(basic) {
            let open = (0..rows.len()).filter(|&row| self.row_counts[row] != DONE);
            let remaining = open.map(|row| (row, self.open_terms(&rows[row]).collect())).collect();
            nucleus::eliminate(remaining, self);
            defects.surplus = (0..columns.len()).filter(|&col| self.column_counts[col] != DONE).collect();
            defects.uncovered = (0..rows.len()).filter(|&row| self.row_counts[row] != DONE).collect();
        }
        self.base_size = self.entries.len() + self.pivots.len();
        self.current = true;
        defects
    }

    fn open_terms<'a>(&'a self, row: &'a Row) -> impl Iterator<Item = (Col, f64)> + 'a {
        row.terms.iter().copied().filter(|&(col, _)| self.column_counts[col] != DONE)
    }

    /// Takes the rows and columns with one entry, again and again. That needs no arithmetic and makes
    /// no new entries, and for chains and trees it is the whole job.
    fn peel(&mut self, columns: &[Column], rows: &[Row]) {
        for (index, row) in rows.iter().enumerate() {
            if columns[row.own].basic {
                let start = self.entries.len();
                let basic = row.terms.iter().filter(|&&(col, _)| self.column_counts[col] != DONE);
                self.entries.extend(basic.map(|&(col, factor)| (col as u32, factor)));
                self.close_pivot(index, row.own, -1.0, start);
                continue;
            }
            for &(col, _) in &row.terms {
                if self.column_counts[col] != DONE {
                    self.column_counts[col] += 1;
                    self.row_counts[index] += 1;
                }
            }
        }
        let mut lone_rows: Vec<usize> = (0..rows.len()).filter(|&row| self.row_counts[row] == 1).collect();
        while let Some(row) = lone_rows.pop() {
            let Some((col, value)) = self.open_terms(&rows[row]).next() else { continue };
            let start = self.entries.len();
            self.close_pivot(row, col, value, start);
            for &(other, factor) in &columns[col].entries {
                let count = &mut self.row_counts[other as usize];
                if *count != DONE {
                    *count -= 1;
                    self.entries.push((other, factor / value));
                    lone_rows.extend((*count == 1).then_some(other as usize));
                }
            }
            self.close_sweep(row, start);
        }
        let mut lone_columns: Vec<Col> =
            (0..columns.len()).filter(|&col| self.column_counts[col] == 1).collect();
        while let Some(col) = lone_columns.pop() {
            let open = columns[col].entries.iter().find(|entry| self.row_counts[entry.0 as usize] != DONE);
            let Some(&(row, value)) = open else { continue };
            let start = self.entries.len();
            for &(other, factor) in &rows[row as usize].terms {
                let count = &mut self.column_counts[other];
                if *count != DONE && other != col {
                    *count -= 1;
                    self.entries.push((other as u32, factor));
                    lone_columns.extend((*count == 1).then_some(other));
                }
            }
            self.close_pivot(row as usize, col, value, start);
        }
    }

    /// Records one step of elimination: the rest of the pivot's row, and the multiples of that row.
    pub(super) fn record(
        &mut self,
        row: usize,
        pivot: (Col, f64),
        rest: &[(Col, Approx)],
        swept: &[(usize, f64)],
    ) {
        let start = self.entries.len();
        self.entries.extend(rest.iter().map(|&(col, factor)| (col as u32, factor.value)));
        self.close_pivot(row, pivot.0, pivot.1, start);
        let start = self.entries.len();
        self.entries.extend(swept.iter().map(|&(other, multiple)| (other as u32, multiple)));
        self.close_sweep(row, start);
    }

    fn close_pivot(&mut self, row: usize, col: Col, value: f64, start: usize) {
        (self.row_counts[row], self.column_counts[col]) = (DONE, DONE);
        self.pivots.push(Pivot { row: row as u32, col: col as u32, value, rest: self.since(start) });
    }

    fn close_sweep(&mut self, row: usize, start: usize) {
        if start < self.entries.len() {
            self.sweeps.push(Sweep { row: row as u32, multiples: self.since(start) });
        }
    }

    fn since(&self, start: usize) -> Range<u32> {
        start as u32..self.entries.len() as u32
    }

    #[inline]
    fn slice(&self, range: &Range<u32>) -> &[(u32, f64)] {
        &self.entries[range.start as usize..range.end as usize]
    }

    /// Exchanges two columns. `rates` says how each basic column moves when `entering` rises by one.
    pub fn exchange(&mut self, entering: Col, leaving: Col, rates: &[Approx]) {
        if self.updates.len() >= MOST_UPDATES || self.entries.len() > 3 * self.base_size {
            return self.invalidate();
        }
        let start = self.entries.len();
        let others = rates.iter().enumerate().filter(|&(col, rate)| col != leaving && !rate.is_zero());
        self.entries.extend(others.map(|(col, rate)| (col as u32, -rate.value)));
        self.updates.push(Update {
            entering,
            leaving,
            value: -rates[leaving].value,
            rest: self.since(start),
        });
    }

    /// Solves `B x = by_row` into `by_column`, which must start as zeros. Spoils `by_row`.
    pub fn solve(&self, by_row: &mut [Approx], by_column: &mut [Approx]) {
        for sweep in &self.sweeps {
            scatter(by_row[sweep.row as usize].settled(), self.slice(&sweep.multiples), by_row);
        }
        for pivot in self.pivots.iter().rev() {
            let sum = gather(by_row[pivot.row as usize], self.slice(&pivot.rest), by_column);
            if !sum.is_zero() {
                by_column[pivot.col as usize] = sum.over(pivot.value);
            }
        }
        for update in &self.updates {
            let value = std::mem::take(&mut by_column[update.leaving]).over(update.value);
            by_column[update.entering] = value;
            if !value.is_zero() {
                for &(col, factor) in self.slice(&update.rest) {
                    by_column[col as usize] = by_column[col as usize].plus(-factor, value).settled();
                }
            }
        }
    }

    /// Solves `y B = by_column` into `by_row`. Spoils `by_column`.
    pub fn solve_transposed(&self, by_column: &mut [Approx], by_row: &mut [Approx]) {
        for update in self.updates.iter().rev() {
            let sum = gather(by_column[update.entering], self.slice(&update.rest), by_column);
            by_column[update.leaving] = sum.over(update.value);
        }
        for pivot in &self.pivots {
            let mut value = by_column[pivot.col as usize].settled();
            if !value.is_zero() {
                value = value.over(pivot.value);
                scatter(value, self.slice(&pivot.rest), by_column);
            }
            by_row[pivot.row as usize] = value;
        }
        for sweep in self.sweeps.iter().rev() {
            let row = sweep.row as usize;
            by_row[row] = gather(by_row[row], self.slice(&sweep.multiples), by_row);
        }
    }
}

/// Takes multiples of `value` from places in `vector`.
#[inline]
fn scatter(value: Approx, entries: &[(u32, f64)], vector: &mut [Approx]) {
    if !value.is_zero() {
        for &(place, factor) in entries {
            vector[place as usize] = vector[place as usize].plus(-factor, value);
        }
    }
}

/// Takes multiples of places in `vector` from `start`.
#[inline]
pub(super) fn gather(start: Approx, entries: &[(u32, f64)], vector: &[Approx]) -> Approx {
    entries.iter().fold(start, |sum, &(place, factor)| sum.plus(-factor, vector[place as usize])).settled()
}
