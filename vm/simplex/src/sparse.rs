//! Sparse vectors and matrices.

/// Results smaller than this are rounding noise, and count as zero.
pub(crate) const NOISE: f64 = 1e-13;

/// Stands for a sum that has cancelled, so that its index is not listed a second time.
const CANCELLED: f64 = 1e-100;

/// A dense vector that lists the places where it may not be zero.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scattered {
    pub values: Vec<f64>,
    pub indices: Vec<u32>,
}

impl Scattered {
    pub fn reset(&mut self, length: usize) {
        self.clear();
        self.values.resize(length, 0.0);
    }

    pub fn clear(&mut self) {
        for &index in &self.indices {
            self.values[index as usize] = 0.0;
        }
        self.indices.clear();
    }

    #[inline]
    pub fn add(&mut self, index: u32, amount: f64) {
        let value = &mut self.values[index as usize];
        if *value == 0.0 {
            self.indices.push(index);
        }
        let sum = *value + amount;
        *value = if sum == 0.0 { CANCELLED } else { sum };
    }

    pub fn iter(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.indices.iter().map(|&index| (index as usize, self.values[index as usize]))
    }
}

/// The rows, or the columns, of a matrix, one after the other.
#[derive(Clone, Debug)]
pub(crate) struct Lines {
    starts: Vec<u32>,
    pub entries: Vec<(u32, f64)>,
}

impl Default for Lines {
    fn default() -> Lines {
        Lines { starts: vec![0], entries: Vec::new() }
    }
}

impl Lines {
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn clear(&mut self) {
        self.starts.truncate(1);
        self.entries.clear();
    }

    #[inline]
    pub fn line(&self, index: usize) -> &[(u32, f64)] {
        &self.entries[self.starts[index] as usize..self.starts[index + 1] as usize]
    }

    /// Makes a line of the entries that were pushed since the last one.
    pub fn end_line(&mut self) {
        self.starts.push(self.entries.len() as u32);
    }

    pub fn push(&mut self, entries: impl IntoIterator<Item = (u32, f64)>) {
        self.entries.extend(entries);
        self.end_line();
    }

    /// Becomes the transpose of `other`, whose entries have indices below `count`.
    pub fn transpose(&mut self, other: &Lines, count: usize) {
        self.starts.clear();
        self.starts.resize(count + 2, 0);
        for &(index, _) in &other.entries {
            self.starts[index as usize + 2] += 1;
        }
        for index in 2..count + 2 {
            self.starts[index] += self.starts[index - 1];
        }
        self.entries.resize(other.entries.len(), (0, 0.0));
        for line in 0..other.len() {
            for &(index, value) in other.line(line) {
                let next = &mut self.starts[index as usize + 1];
                self.entries[*next as usize] = (line as u32, value);
                *next += 1;
            }
        }
        self.starts.pop();
    }
}
