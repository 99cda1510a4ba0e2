//! The factors `L U` of a basis, with the update of Forrest and Tomlin (1972).
//!
//! Everything here is indexed by rank, the order of the pivots, so that both factors are triangular as they
//! stand. An update retires one rank and appends a new one. A solve keeps the ranks that it has yet to visit
//! in a set of bits, so that a sparse result costs little more than its entries.

use crate::eliminate::{Elimination, NONE, Pivot};
use crate::sparse::{Lines, NOISE, Scattered};

/// The factors are made afresh after this many updates at the latest.
const MOST_UPDATES: usize = 150;
/// How far the pivot of an update may be from what the tableau says it is, relatively.
const UPDATE_TOLERANCE: f64 = 1e-6;

/// A vector by rank, with a bit for each entry that may not be zero.
#[derive(Clone, Debug, Default)]
struct Frontier {
    values: Vec<f64>,
    bits: Vec<u64>,
}

impl Frontier {
    #[inline]
    fn add(&mut self, rank: u32, amount: f64) {
        self.values[rank as usize] += amount;
        self.bits[rank as usize / 64] |= 1 << (rank % 64);
    }

    #[inline]
    fn subtract(&mut self, line: &[(u32, f64)], factor: f64) -> u64 {
        for &(rank, value) in line {
            self.add(rank, -factor * value);
        }
        line.len() as u64 + 4
    }

    /// Takes out the entries from the first to the last. `visit` may add later ones.
    #[inline]
    fn drain_up(&mut self, mut visit: impl FnMut(&mut Frontier, usize, f64)) {
        for word in 0..self.bits.len() {
            while self.bits[word] != 0 {
                let rank = word * 64 + self.bits[word].trailing_zeros() as usize;
                self.bits[word] &= self.bits[word] - 1;
                let value = std::mem::take(&mut self.values[rank]);
                if value.abs() > NOISE {
                    visit(self, rank, value);
                }
            }
        }
    }

    /// Takes out the entries from the last to the first. `visit` may add earlier ones.
    #[inline]
    fn drain_down(&mut self, mut visit: impl FnMut(&mut Frontier, usize, f64)) {
        for word in (0..self.bits.len()).rev() {
            while self.bits[word] != 0 {
                let bit = self.bits[word].ilog2() as usize;
                self.bits[word] ^= 1 << bit;
                let value = std::mem::take(&mut self.values[word * 64 + bit]);
                if value.abs() > NOISE {
                    visit(self, word * 64 + bit, value);
                }
            }
        }
    }
}

/// An entry of a column that an update appended to `U`, in a list for its row.
#[derive(Clone, Copy, Debug)]
struct Appended {
    next: u32,
    rank: u32,
    value: f64,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Factor {
    pub work: u64,
    size: usize,
    elimination: Elimination,
    lower_columns: Lines,
    lower_rows: Lines,
    upper_columns: Lines,
    upper_rows: Lines,
    /// One over the diagonal of `U`, or 0 for a retired rank.
    inverse_diagonal: Vec<f64>,
    first_appended: Vec<u32>,
    appended: Vec<Appended>,
    /// For each update, the rank that it retired, and the multiples of later rows that it took from that row.
    retired: Vec<u32>,
    etas: Lines,
    rank_of_position: Vec<u32>,
    position_of_rank: Vec<u32>,
    frontier: Frontier,
    spare: Frontier,
    /// The entering column before the solve with `U`, and the leaving row after the solve with it.
    spike: Vec<(u32, f64)>,
    leaving: Vec<(u32, f64)>,
    /// What the updates have added to the cost of solves.
    update_work: u64,
}

impl Factor {
    /// Factorises the basis that has these columns. Where it is singular, the columns at the returned
    /// positions have been replaced by unit columns of the returned rows.
    pub fn build(&mut self, basis: &Lines) -> Vec<(u32, u32)> {
        let size = basis.len();
        let done = &mut self.elimination;
        done.run(basis);
        let unranked =
            |ranks: &[u32]| (0..size as u32).filter(|&line| ranks[line as usize] == NONE).collect();
        let mut replaced = Vec::new();
        let rank = done.pivots.len() as u32;
        if done.pivots.len() < size {
            let (columns, rows): (Vec<u32>, Vec<u32>) =
                (unranked(&done.column_rank), unranked(&done.row_rank));
            replaced.extend(columns.into_iter().zip(rows));
            replaced.iter().for_each(|&(column, row)| done.record(Pivot { row, column, value: 1.0 }));
        }
        std::mem::swap(&mut self.lower_columns, &mut done.lower);
        std::mem::swap(&mut self.upper_rows, &mut done.upper);
        for entry in &mut self.lower_columns.entries {
            entry.0 = done.row_rank[entry.0 as usize];
        }
        for entry in &mut self.upper_rows.entries {
            entry.0 = done.column_rank[entry.0 as usize];
            if entry.0 >= rank {
                entry.1 = 0.0;
            }
        }
        self.lower_rows.transpose(&self.lower_columns, size);
        self.upper_columns.transpose(&self.upper_rows, size);
        self.inverse_diagonal.clear();
        self.inverse_diagonal.extend(done.pivots.iter().map(|pivot| 1.0 / pivot.value));
        self.position_of_rank.clear();
        self.position_of_rank.extend(done.pivots.iter().map(|pivot| pivot.column));
        self.rank_of_position.clone_from(&done.column_rank);
        self.work += done.work;
        self.forget_updates(size);
        replaced
    }

    fn forget_updates(&mut self, size: usize) {
        self.size = size;
        self.first_appended.clear();
        self.first_appended.resize(size + MOST_UPDATES, NONE);
        self.appended.clear();
        self.retired.clear();
        self.etas.clear();
        self.update_work = 0;
        for frontier in [&mut self.frontier, &mut self.spare] {
            frontier.values.resize(size + MOST_UPDATES, 0.0);
            frontier.bits.resize((size + MOST_UPDATES).div_ceil(64), 0);
        }
    }

    pub fn is_fresh(&self) -> bool {
        self.retired.is_empty()
    }

    /// Whether the updates have cost more than new factors would, with `overhead` for what goes with them.
    pub fn is_worn(&self, overhead: u64) -> bool {
        self.retired.len() >= MOST_UPDATES || self.update_work > self.elimination.work + overhead
    }

    /// Solves `B x = vector` in place: it comes by row and leaves by position. If the vector `is_entering`,
    /// the next update brings it into the basis.
    pub fn solve(&mut self, vector: &mut Scattered, is_entering: bool) {
        let mut work = self.frontier.bits.len() as u64 + self.etas.entries.len() as u64;
        for (row, value) in vector.iter() {
            self.spare.add(self.elimination.row_rank[row], value);
        }
        vector.clear();
        self.spare.drain_up(|rest, rank, value| {
            work += rest.subtract(self.lower_columns.line(rank), value);
            self.frontier.add(rank as u32, value);
        });
        for (update, &retired) in self.retired.iter().enumerate() {
            let mut value = std::mem::take(&mut self.frontier.values[retired as usize]);
            for &(rank, multiplier) in self.etas.line(update) {
                value -= multiplier * self.frontier.values[rank as usize];
            }
            if value.abs() > NOISE {
                self.frontier.add((self.size + update) as u32, value);
            }
        }
        if is_entering {
            self.spike.clear();
            self.frontier.drain_up(|_, rank, value| self.spike.push((rank as u32, value)));
            self.frontier.subtract(&self.spike, -1.0);
        }
        self.frontier.drain_down(|rest, rank, value| {
            let value = value * self.inverse_diagonal[rank];
            if value != 0.0 {
                work += rest.subtract(self.upper_columns.line(rank), value);
                let position = self.position_of_rank[rank];
                vector.values[position as usize] = value;
                vector.indices.push(position);
            }
        });
        self.work += work;
    }

    /// Solves `y B = vector` in place: it comes by position and leaves by row. If it `is_leaving`, it is a
    /// unit vector, and the next update replaces the column at its position.
    pub fn solve_transposed(&mut self, vector: &mut Scattered, is_leaving: bool) {
        let mut work = (self.frontier.bits.len() + self.retired.len()) as u64;
        for (position, value) in vector.iter() {
            self.spare.add(self.rank_of_position[position], value);
        }
        vector.clear();
        if is_leaving {
            self.leaving.clear();
        }
        self.spare.drain_up(|rest, rank, value| {
            let value = value * self.inverse_diagonal[rank];
            if value == 0.0 {
                return;
            }
            if rank < self.size {
                work += rest.subtract(self.upper_rows.line(rank), value);
            }
            let mut next = self.first_appended[rank];
            while let Some(entry) = self.appended.get(next as usize) {
                rest.add(entry.rank, -value * entry.value);
                next = entry.next;
                work += 2;
            }
            self.frontier.add(rank as u32, value);
            if is_leaving {
                self.leaving.push((rank as u32, value));
            }
        });
        for (update, &retired) in self.retired.iter().enumerate().rev() {
            let value = std::mem::take(&mut self.frontier.values[self.size + update]);
            if value.abs() > NOISE {
                self.frontier.add(retired, value);
                work += self.frontier.subtract(self.etas.line(update), value);
            }
        }
        self.frontier.drain_down(|rest, rank, value| {
            work += rest.subtract(self.lower_rows.line(rank), value);
            let row = self.elimination.pivots[rank].row;
            vector.values[row as usize] = value;
            vector.indices.push(row);
        });
        self.work += work;
    }

    /// Puts the entering column at the leaving position, where the tableau has `pivot`. Returns false if
    /// that was inaccurate, and then the factors must be built again.
    pub fn update(&mut self, position: usize, pivot: f64) -> bool {
        let old = self.rank_of_position[position];
        let new = (self.size + self.retired.len()) as u32;
        let old_diagonal = 1.0 / std::mem::take(&mut self.inverse_diagonal[old as usize]);
        let dense = &mut self.spare.values;
        for &(rank, value) in &self.spike {
            dense[rank as usize] = value;
        }
        let products = self.leaving.iter().map(|&(rank, value)| value * dense[rank as usize]);
        let diagonal = old_diagonal * products.sum::<f64>();
        for &(rank, value) in &self.spike {
            dense[rank as usize] = 0.0;
            if rank != old {
                let next =
                    std::mem::replace(&mut self.first_appended[rank as usize], self.appended.len() as u32);
                self.appended.push(Appended { next, rank: new, value });
                self.upper_columns.entries.push((rank, value));
            }
        }
        self.upper_columns.end_line();
        let others = self.leaving.iter().filter(|entry| entry.0 != old);
        self.etas.push(others.map(|&(rank, value)| (rank, -value * old_diagonal)));
        self.retired.push(old);
        self.inverse_diagonal.push(1.0 / diagonal);
        self.position_of_rank.push(position as u32);
        self.rank_of_position[position] = new;
        self.work += 2 * (self.spike.len() + self.leaving.len()) as u64;
        self.update_work += (self.etas.entries.len() + self.appended.len() / 2 + self.retired.len()) as u64;
        (diagonal - old_diagonal * pivot).abs() <= UPDATE_TOLERANCE * diagonal.abs()
    }
}
