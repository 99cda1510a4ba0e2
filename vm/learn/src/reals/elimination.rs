//! Sparse Gaussian elimination in fractions.

use super::number::Rational;
use super::program::{Terms, collected};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

struct Step {
    row: usize,
    column: usize,
    pivot: Rational,
    /// The other entries of the row.
    rest: Terms,
    /// The multiples of the row that were taken from later rows.
    multiples: Terms,
}

/// A largest invertible part of a matrix, factorised. Vectors have an entry for each row or each column.
#[derive(Default)]
pub(super) struct Elimination {
    steps: Vec<Step>,
    /// The number of entries that were computed.
    pub work: u64,
}

/// The rows that are still to be eliminated.
struct Remainder {
    rows: Vec<Terms>,
    /// For each column, the rows that hold it or once did.
    holders: Vec<Vec<u32>>,
    counts: Vec<u32>,
    /// Columns that may be left in only one row, which cost nothing to eliminate.
    singletons: Vec<u32>,
    shortest: BinaryHeap<Reverse<(usize, u32)>>,
}

impl Remainder {
    fn new(rows: Vec<Terms>, columns: usize) -> Remainder {
        let mut holders = vec![Vec::new(); columns];
        for (row, terms) in (0..).zip(&rows) {
            terms.iter().for_each(|term| holders[term.0 as usize].push(row));
        }
        let counts: Vec<u32> = holders.iter().map(|rows| rows.len() as u32).collect();
        let singletons = (0..columns as u32).filter(|&column| counts[column as usize] == 1).collect();
        let shortest = rows.iter().map(Vec::len).zip(0..).map(Reverse).collect();
        Remainder { rows, holders, counts, singletons, shortest }
    }

    fn place(&self, row: u32, column: u32) -> Option<usize> {
        self.rows[row as usize].binary_search_by_key(&column, |term| term.0).ok()
    }

    /// A row, and a place in it, that cause little fill.
    fn pivot(&mut self) -> Option<(u32, usize)> {
        while let Some(column) = self.singletons.pop() {
            let mut holders = self.holders[column as usize].iter();
            let found = holders.find_map(|&row| Some((row, self.place(row, column)?)));
            if found.is_some() && self.counts[column as usize] == 1 {
                return found;
            }
        }
        loop {
            let Reverse((length, row)) = self.shortest.pop()?;
            let terms = &self.rows[row as usize];
            if length > 0 && length == terms.len() {
                return Some((row, (0..length).min_by_key(|&at| self.counts[terms[at].0 as usize])?));
            }
        }
    }

    fn take(&mut self, row: u32) -> Terms {
        let terms = std::mem::take(&mut self.rows[row as usize]);
        terms.iter().for_each(|term| self.counts[term.0 as usize] -= 1);
        terms
    }

    /// Takes a multiple of `others` from a row, which loses its entry at `place`.
    fn subtract(&mut self, row: u32, place: usize, multiple: &Rational, others: &Terms) {
        for term in others {
            if self.place(row, term.0).is_none() {
                self.holders[term.0 as usize].push(row);
            }
        }
        let mut terms = self.take(row);
        terms.remove(place);
        terms.extend(others.iter().map(|(column, entry)| (*column, -(multiple * entry))));
        let terms = collected(terms);
        terms.iter().for_each(|term| self.counts[term.0 as usize] += 1);
        self.shortest.push(Reverse((terms.len(), row)));
        self.rows[row as usize] = terms;
    }
}

impl Elimination {
    /// The terms of each row are in order. A row may be empty.
    pub fn new(rows: Vec<Terms>, columns: usize) -> Elimination {
        let (mut remainder, mut result) = (Remainder::new(rows, columns), Elimination::default());
        while let Some((row, place)) = remainder.pivot() {
            let mut rest = remainder.take(row);
            let (column, pivot) = rest.remove(place);
            let mut multiples = Vec::new();
            for other in std::mem::take(&mut remainder.holders[column as usize]) {
                let Some(place) = remainder.place(other, column) else { continue };
                let multiple = &remainder.rows[other as usize][place].1 / &pivot;
                remainder.subtract(other, place, &multiple, &rest);
                multiples.push((other, multiple));
            }
            let lone =
                rest.iter().map(|term| term.0).filter(|&column| remainder.counts[column as usize] == 1);
            remainder.singletons.extend(lone);
            result.work += ((rest.len() + 1) * (multiples.len() + 1)) as u64;
            result.steps.push(Step { row: row as usize, column: column as usize, pivot, rest, multiples });
        }
        result
    }

    /// The row and the column of each pivot.
    pub fn pivots(&self) -> impl Iterator<Item = (usize, usize)> {
        self.steps.iter().map(|step| (step.row, step.column))
    }

    /// The values of the pivots' columns that give the pivots' rows these sums.
    pub fn solve(&self, mut sums: Vec<Rational>, columns: usize) -> Vec<Rational> {
        for step in &self.steps {
            let sum = sums[step.row].clone();
            take_multiple(&mut sums, &sum, &step.multiples);
        }
        let mut values = vec![Rational::ZERO; columns];
        for step in self.steps.iter().rev() {
            values[step.column] = (&sums[step.row] - dot(&step.rest, &values)) / &step.pivot;
        }
        values
    }

    /// The multipliers of the pivots' rows whose sum has these entries in the pivots' columns.
    pub fn solve_transposed(&self, mut entries: Vec<Rational>, rows: usize) -> Vec<Rational> {
        let mut multipliers = vec![Rational::ZERO; rows];
        for step in &self.steps {
            multipliers[step.row] = &entries[step.column] / &step.pivot;
            take_multiple(&mut entries, &multipliers[step.row], &step.rest);
        }
        for step in self.steps.iter().rev() {
            let later = dot(&step.multiples, &multipliers);
            multipliers[step.row] -= later;
        }
        multipliers
    }
}

pub(super) fn dot(terms: &Terms, values: &[Rational]) -> Rational {
    let present = terms.iter().filter(|term| !values[term.0 as usize].is_zero());
    present.fold(Rational::ZERO, |sum, (place, entry)| sum + entry * &values[*place as usize])
}

pub(super) fn take_multiple(values: &mut [Rational], multiple: &Rational, terms: &Terms) {
    if !multiple.is_zero() {
        terms.iter().for_each(|(place, entry)| values[*place as usize] -= multiple * entry);
    }
}
