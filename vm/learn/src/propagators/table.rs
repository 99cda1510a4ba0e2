//! A table that is too long for a literal a row. Bits tell which rows are still possible, as in Compact Table
//! (Demeulenaere and others, 2016), and reasons are worked out on demand.

use crate::check::Assumed;
use crate::propagator::{Priority, Propagator, Subscription};
use crate::state::{Outcome, Position, State};
use crate::terms::{Atom, Lit};

const BITS: usize = u64::BITS as usize;

/// One value of one column.
struct Value {
    lit: Lit,
    /// Its rows, as the numbers of words and the bits in them.
    rows: Vec<(u32, u64)>,
    /// The place among those at which a row was last possible.
    support: usize,
}

/// Other constraints give each column one of its values.
pub(crate) struct Table {
    values: Vec<Value>,
    width: usize,
    /// The rows, as places in `values`.
    cells: Vec<u32>,
    possible: Vec<u64>,
    /// The length of the trail when a word lost rows, its number and what it was.
    history: Vec<(Position, u32, u64)>,
    has_run: bool,
}

impl Table {
    /// The cells are places among the literals.
    pub fn new(lits: Vec<Lit>, width: usize, cells: Vec<u32>) -> Table {
        let mut values: Vec<Value> =
            lits.into_iter().map(|lit| Value { lit, rows: Vec::new(), support: 0 }).collect();
        for (row, places) in cells.chunks_exact(width).enumerate() {
            let (word, bit) = ((row / BITS) as u32, 1 << (row % BITS));
            for &place in places {
                match values[place as usize].rows.last_mut().filter(|last| last.0 == word) {
                    Some(last) => last.1 |= bit,
                    None => values[place as usize].rows.push((word, bit)),
                }
            }
        }
        let possible = vec![u64::MAX; (cells.len() / width).div_ceil(BITS)];
        Table { values, width, cells, possible, history: Vec::new(), has_run: false }
    }

    pub fn subscriptions(&self, state: &State) -> Vec<Subscription> {
        (0..)
            .zip(&self.values)
            .map(|(tag, value)| Subscription { side: state.atom(!value.lit).side, tag })
            .collect()
    }

    fn strike_out(&mut self, state: &mut State, value: u32) {
        let Value { lit, rows, .. } = &self.values[value as usize];
        if !state.is_false(*lit) {
            return;
        }
        state.ticks += rows.len() as u64 / 2;
        for &(word, bits) in rows {
            let possible = &mut self.possible[word as usize];
            if *possible & bits != 0 {
                self.history.extend((state.level() > 0).then_some((state.now(), word, *possible)));
                *possible &= !bits;
            }
        }
    }
}

impl Propagator for Table {
    fn name(&self) -> &'static str {
        "table"
    }

    fn priority(&self) -> Priority {
        Priority::Moderate
    }

    fn propagate(&mut self, state: &mut State, changes: &[u32]) -> Outcome {
        let all = if std::mem::replace(&mut self.has_run, true) { 0 } else { self.values.len() as u32 };
        changes.iter().copied().chain(0..all).for_each(|value| self.strike_out(state, value));
        state.ticks += self.values.len() as u64 / 2;
        let has_row = |&(word, bits): &(u32, u64)| self.possible[word as usize] & bits != 0;
        for (place, value) in (0..).zip(&mut self.values) {
            if state.is_false(value.lit) || has_row(&value.rows[value.support]) {
                continue;
            }
            let found = value.rows.iter().position(has_row);
            state.ticks += found.unwrap_or(value.rows.len()) as u64 / 2;
            match found {
                Some(support) => value.support = support,
                None => state.infer_lazily(state.atom(!value.lit), place)?,
            }
        }
        Ok(())
    }

    /// Each row of the value is put down to the earliest of its other values to go.
    fn explain(&self, state: &State, _: Atom, hint: u32, position: Position, reason: &mut Vec<Atom>) {
        let mut unexplained = vec![0; self.possible.len()];
        let rows = &self.values[hint as usize].rows;
        rows.iter().for_each(|&(word, bits)| unexplained[word as usize] = bits);
        for word in rows.iter().map(|row| row.0 as usize) {
            while unexplained[word] != 0 {
                let row = word * BITS + unexplained[word].trailing_zeros() as usize;
                let cells = self.cells[row * self.width..][..self.width].iter();
                let gone =
                    cells.map(|&at| &self.values[at as usize]).filter(|it| state.was_true(!it.lit, position));
                let Some(first) = gone.min_by_key(|value| state.position_of_lit(value.lit)) else {
                    unreachable!("a row is struck out only by one of its values")
                };
                reason.push(state.atom(!first.lit));
                first.rows.iter().for_each(|&(word, bits)| unexplained[word as usize] &= !bits);
            }
        }
    }

    fn refutes(&self, assumed: &Assumed) -> bool {
        let is_gone = |&at: &u32| assumed.is_false(self.values[at as usize].lit);
        let mut is_supported = vec![false; self.values.len()];
        let possible = self.cells.chunks_exact(self.width).filter(|row| !row.iter().any(is_gone));
        possible.flatten().for_each(|&at| is_supported[at as usize] = true);
        self.values
            .iter()
            .zip(is_supported)
            .any(|(value, is_supported)| !is_supported && assumed.is_true(value.lit))
    }

    fn keeps_history(&self) -> bool {
        true
    }

    fn backtracked(&mut self, state: &State) {
        while let Some((_, word, bits)) = self.history.pop_if(|change| change.0 > state.now()) {
            self.possible[word as usize] = bits;
        }
    }
}
