//! Gaussian elimination that keeps a matrix sparse: singletons first, then Markowitz's rule with a
//! threshold (Suhl and Suhl, 1990).

use crate::sparse::{Lines, NOISE};

pub(crate) const NONE: u32 = u32::MAX;

/// A pivot is at least this share of the largest entry of its column.
const THRESHOLD: f64 = 0.1;
/// A column whose entries are all smaller than this depends on the others.
const SMALLEST_PIVOT: f64 = 1e-9;
/// How many lines are searched for a better pivot once there is one.
const LINES_SEARCHED: usize = 4;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Pivot {
    pub row: u32,
    pub column: u32,
    pub value: f64,
}

/// Lines in doubly linked lists, by how many entries they have.
#[derive(Clone, Debug, Default)]
struct Buckets {
    first: Vec<u32>,
    next: Vec<u32>,
    previous: Vec<u32>,
}

impl Buckets {
    fn reset(&mut self, size: usize) {
        self.first.clear();
        self.first.resize(size + 1, NONE);
        self.next.resize(size, NONE);
        self.previous.resize(size, NONE);
    }

    fn insert(&mut self, line: u32, count: usize) {
        let next = std::mem::replace(&mut self.first[count], line);
        self.next[line as usize] = next;
        self.previous[line as usize] = NONE;
        if next != NONE {
            self.previous[next as usize] = line;
        }
    }

    fn remove(&mut self, line: u32, count: usize) {
        let (previous, next) = (self.previous[line as usize], self.next[line as usize]);
        match previous {
            NONE => self.first[count] = next,
            _ => self.next[previous as usize] = next,
        }
        if next != NONE {
            self.previous[next as usize] = previous;
        }
    }

    fn with_count(&self, count: usize) -> impl Iterator<Item = u32> + '_ {
        let some = |line: u32| (line != NONE).then_some(line);
        std::iter::successors(some(self.first[count]), move |&line| some(self.next[line as usize]))
    }
}

/// The result of an elimination, and its buffers.
#[derive(Clone, Debug, Default)]
pub(crate) struct Elimination {
    /// Fewer than the matrix has columns if it is singular.
    pub pivots: Vec<Pivot>,
    /// For each pivot, the multiples of its row that were taken from other rows.
    pub lower: Lines,
    /// For each pivot, the rest of its row, by column.
    pub upper: Lines,
    pub row_rank: Vec<u32>,
    pub column_rank: Vec<u32>,
    pub work: u64,
    by_row: Lines,
    counts: Vec<u32>,
    singletons: Vec<u32>,
    columns: Vec<Vec<(u32, f64)>>,
    rows: Vec<Vec<u32>>,
    column_buckets: Buckets,
    row_buckets: Buckets,
    multipliers: Vec<f64>,
}

impl Elimination {
    /// Eliminates the square matrix that has these columns.
    pub fn run(&mut self, matrix: &Lines) {
        let size = matrix.len();
        self.pivots.clear();
        self.lower.clear();
        self.upper.clear();
        for ranks in [&mut self.row_rank, &mut self.column_rank] {
            ranks.clear();
            ranks.resize(size, NONE);
        }
        self.by_row.transpose(matrix, size);
        self.work = (12 * size + 6 * matrix.entries.len()) as u64;
        self.take_column_singletons(matrix);
        self.take_row_singletons(matrix);
        if self.pivots.len() < size {
            self.load_kernel(matrix);
            while let Some(pivot) = self.choose_pivot(size) {
                self.eliminate(pivot);
            }
        }
    }

    /// Records a pivot whose entries in `lower` and `upper` have been pushed.
    pub fn record(&mut self, pivot: Pivot) {
        self.row_rank[pivot.row as usize] = self.pivots.len() as u32;
        self.column_rank[pivot.column as usize] = self.pivots.len() as u32;
        self.pivots.push(pivot);
        self.lower.end_line();
        self.upper.end_line();
    }

    fn take_column_singletons(&mut self, matrix: &Lines) {
        self.counts.clear();
        self.counts.extend((0..matrix.len()).map(|column| matrix.line(column).len() as u32));
        self.singletons.clear();
        self.singletons.extend((0..matrix.len() as u32).filter(|&column| self.counts[column as usize] == 1));
        let mut next = 0;
        while let Some(&column) = self.singletons.get(next) {
            next += 1;
            let left =
                matrix.line(column as usize).iter().find(|entry| self.row_rank[entry.0 as usize] == NONE);
            let Some(&(row, value)) = left.filter(|entry| entry.1.abs() >= SMALLEST_PIVOT) else { continue };
            for &(other, entry) in self.by_row.line(row as usize) {
                if other != column {
                    self.upper.entries.push((other, entry));
                    self.counts[other as usize] -= 1;
                    if self.counts[other as usize] == 1 {
                        self.singletons.push(other);
                    }
                }
            }
            self.record(Pivot { row, column, value });
        }
    }

    /// The rows that are left have no entries in the columns that were taken as singletons.
    fn take_row_singletons(&mut self, matrix: &Lines) {
        for row in 0..matrix.len() {
            self.counts[row] = self.by_row.line(row).len() as u32;
        }
        self.singletons.clear();
        let is_singleton = |&row: &u32| self.row_rank[row as usize] == NONE && self.counts[row as usize] == 1;
        self.singletons.extend((0..matrix.len() as u32).filter(is_singleton));
        while let Some(row) = self.singletons.pop() {
            let entries = self.by_row.line(row as usize);
            let left = entries.iter().find(|entry| self.column_rank[entry.0 as usize] == NONE);
            let Some(&(column, value)) = left.filter(|entry| entry.1.abs() >= SMALLEST_PIVOT) else {
                continue;
            };
            for &(other, entry) in matrix.line(column as usize) {
                if other != row && self.row_rank[other as usize] == NONE {
                    self.lower.entries.push((other, entry / value));
                    self.counts[other as usize] -= 1;
                    if self.counts[other as usize] == 1 {
                        self.singletons.push(other);
                    }
                }
            }
            self.record(Pivot { row, column, value });
        }
    }

    fn load_kernel(&mut self, matrix: &Lines) {
        let size = matrix.len();
        self.columns.resize_with(size, Vec::new);
        self.rows.resize_with(size, Vec::new);
        self.multipliers.resize(size, 0.0);
        self.column_buckets.reset(size);
        self.row_buckets.reset(size);
        for line in 0..size {
            if self.column_rank[line] == NONE {
                let left = matrix.line(line).iter().filter(|entry| self.row_rank[entry.0 as usize] == NONE);
                self.columns[line].clear();
                self.columns[line].extend(left);
                self.column_buckets.insert(line as u32, self.columns[line].len());
            }
            if self.row_rank[line] == NONE {
                let columns = self.by_row.line(line).iter().map(|entry| entry.0);
                self.rows[line].clear();
                self.rows[line].extend(columns.filter(|&column| self.column_rank[column as usize] == NONE));
                self.row_buckets.insert(line as u32, self.rows[line].len());
            }
        }
    }

    fn choose_pivot(&mut self, size: usize) -> Option<Pivot> {
        let mut best = None;
        let mut least_fill = usize::MAX;
        let mut searched = 0;
        for count in 1..=size - self.pivots.len() {
            let by_column = self.column_buckets.with_count(count).map(|column| (column, NONE));
            let by_row = self.row_buckets.with_count(count).map(|row| (NONE, row));
            for (only_column, only_row) in by_column.chain(by_row) {
                let columns = match only_row {
                    NONE => std::slice::from_ref(&only_column),
                    _ => &self.rows[only_row as usize],
                };
                for &column in columns {
                    let entries = &self.columns[column as usize];
                    self.work += 2 * entries.len() as u64;
                    let largest = entries.iter().fold(0.0, |most, entry| entry.1.abs().max(most));
                    let least = (THRESHOLD * largest).max(SMALLEST_PIVOT);
                    for &(row, value) in entries {
                        if value.abs() >= least && (only_row == NONE || row == only_row) {
                            let fill = (entries.len() - 1) * (self.rows[row as usize].len() - 1);
                            if fill < least_fill {
                                least_fill = fill;
                                best = Some(Pivot { row, column, value });
                            }
                        }
                    }
                }
                searched += 1;
                if best.is_some() && (searched >= LINES_SEARCHED || least_fill <= (count - 1) * (count - 1)) {
                    return best;
                }
            }
        }
        best
    }

    fn eliminate(&mut self, pivot: Pivot) {
        let first = self.lower.entries.len();
        let pivot_column = std::mem::take(&mut self.columns[pivot.column as usize]);
        self.column_buckets.remove(pivot.column, pivot_column.len());
        for &(row, value) in &pivot_column {
            let columns = &mut self.rows[row as usize];
            self.row_buckets.remove(row, columns.len());
            self.work += 8 + columns.len() as u64 / 2;
            forget(columns, pivot.column);
            if row != pivot.row {
                self.lower.entries.push((row, value / pivot.value));
            }
        }
        self.columns[pivot.column as usize] = pivot_column;
        let pivot_row = std::mem::take(&mut self.rows[pivot.row as usize]);
        for &column in &pivot_row {
            self.update_column(column, pivot.row, first);
        }
        self.rows[pivot.row as usize] = pivot_row;
        for &(row, _) in &self.lower.entries[first..] {
            self.row_buckets.insert(row, self.rows[row as usize].len());
        }
        self.record(pivot);
    }

    /// Takes the pivot's row from the others in one column. The multipliers start at `first` in `lower`.
    fn update_column(&mut self, column: u32, pivot_row: u32, first: usize) {
        let entries = &mut self.columns[column as usize];
        let multipliers = &self.lower.entries[first..];
        self.work += 8 + 2 * (entries.len() + multipliers.len()) as u64;
        self.column_buckets.remove(column, entries.len());
        let place = entries.iter().position(|entry| entry.0 == pivot_row).expect("rows and columns agree");
        let (_, factor) = entries.swap_remove(place);
        self.upper.entries.push((column, factor));
        for &(row, multiplier) in multipliers {
            self.multipliers[row as usize] = multiplier;
        }
        entries.retain_mut(|(row, value)| {
            *value -= factor * std::mem::take(&mut self.multipliers[*row as usize]);
            let stays = value.abs() > NOISE;
            if !stays && multipliers.iter().any(|entry| entry.0 == *row) {
                forget(&mut self.rows[*row as usize], column);
                return false;
            }
            true
        });
        for &(row, _) in multipliers {
            let fill = -factor * std::mem::take(&mut self.multipliers[row as usize]);
            if fill.abs() > NOISE {
                entries.push((row, fill));
                self.rows[row as usize].push(column);
            }
        }
        self.column_buckets.insert(column, entries.len());
    }
}

fn forget(columns: &mut Vec<u32>, column: u32) {
    let place = columns.iter().position(|&other| other == column).expect("rows and columns agree");
    columns.swap_remove(place);
}
