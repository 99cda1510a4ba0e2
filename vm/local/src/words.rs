//! Tables and automata. The violation is the number of items that would have to change.

use crate::state::Scratch;
use crate::values::from_anywhere;
use crate::wishes::{Goal, Planner};
use dml_model::{Automaton, Constraint, Model, Relation, Rows, View};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// In a larger table, any missing row counts as one change.
const MOST_CELLS_TO_SCAN: usize = 512;
/// How many rows are looked at for one that is near.
const MOST_ROWS_TO_SAMPLE: usize = 200;
const UNREACHABLE: i64 = 1 << 40;

/// A table with its rows in order.
pub struct Table {
    rows: Arc<Rows>,
    order: Vec<u32>,
    /// No two rows differ in the last column alone.
    is_function: bool,
}

/// The model's tables, by address, since many constraints share one.
pub struct Tables(FxHashMap<usize, Table>);

impl Tables {
    pub fn new(model: &Model) -> Tables {
        let mut tables = FxHashMap::default();
        for entry in &model.constraints {
            if let Constraint::Table { rows, .. } = &entry.constraint {
                tables.entry(Arc::as_ptr(rows).addr()).or_insert_with(|| Table::new(rows));
            }
        }
        Tables(tables)
    }

    pub fn of(&self, rows: &Arc<Rows>) -> &Table {
        &self.0[&Arc::as_ptr(rows).addr()]
    }
}

fn row(rows: &Rows, at: usize) -> &[i64] {
    &rows.cells[at * rows.width..][..rows.width]
}

fn differences(row: &[i64], items: &[View], values: &[i64]) -> usize {
    row.iter().zip(items).filter(|(cell, item)| item.value(values) != **cell).count()
}

impl Table {
    fn new(rows: &Arc<Rows>) -> Table {
        let mut order: Vec<u32> = (0..rows.iter().len() as u32).collect();
        order.sort_unstable_by_key(|&at| row(rows, at as usize));
        let key = |at: u32| &row(rows, at as usize)[..rows.width - 1];
        let is_function = order.windows(2).all(|pair| key(pair[0]) != key(pair[1]));
        Table { rows: rows.clone(), order, is_function }
    }

    /// Whether most values of the other items have a row, and so settle the last.
    pub fn gives_last(&self, model: &Model, items: &[View]) -> bool {
        let sizes = items[..items.len() - 1].iter().map(|&item| model.size(item));
        self.is_function && sizes.fold(1, u64::saturating_mul) <= 2 * self.order.len() as u64
    }

    /// A row that starts with the values of these items.
    fn find(&self, items: &[View], values: &[i64], scratch: &mut Scratch) -> Option<&[i64]> {
        scratch.ticks += items.len() as u64 + 3 * u64::from((self.order.len() + 1).ilog2());
        scratch.numbers.clear();
        scratch.numbers.extend(items.iter().map(|item| item.value(values)));
        let compare = |&at: &u32| row(&self.rows, at as usize)[..items.len()].cmp(&scratch.numbers);
        let place = self.order.binary_search_by(compare).ok()?;
        Some(row(&self.rows, self.order[place] as usize))
    }

    pub fn last(&self, items: &[View], values: &[i64], scratch: &mut Scratch) -> Option<i64> {
        self.find(&items[..items.len() - 1], values, scratch)?.last().copied()
    }

    pub fn edits(&self, items: &[View], values: &[i64], scratch: &mut Scratch) -> i64 {
        if self.find(items, values, scratch).is_some() {
            return 0;
        }
        if items.len() <= 2 || self.rows.cells.len() > MOST_CELLS_TO_SCAN {
            return 1;
        }
        scratch.ticks += self.rows.cells.len() as u64 / 2;
        self.rows.iter().map(|row| differences(row, items, values)).min().unwrap_or(1) as i64
    }
}

/// Fills in, for each number of items read and each state, the fewest changes that lead there.
fn fill_layers(automaton: &Automaton, items: &[View], values: &[i64], layers: &mut Vec<i64>) -> u64 {
    let states = automaton.moves.len();
    layers.clear();
    layers.resize(states * (items.len() + 1), UNREACHABLE);
    layers[automaton.start as usize] = 0;
    let mut steps = layers.len();
    for (at, item) in items.iter().enumerate() {
        let (before, after) = layers[at * states..].split_at_mut(states);
        let symbol = item.value(values);
        let price = if item.as_constant().is_some() { UNREACHABLE } else { 1 };
        for (moves, &changes) in automaton.moves.iter().zip(&*before).filter(|pair| *pair.1 < UNREACHABLE) {
            steps += moves.len();
            for &(read, next) in moves {
                let total = changes + if read == symbol { 0 } else { price };
                after[next as usize] = after[next as usize].min(total);
            }
        }
    }
    steps as u64 / 2
}

/// Whether the word is accepted by the first move that fits each symbol, which is quick to see.
fn is_plainly_accepted(automaton: &Automaton, items: &[View], values: &[i64]) -> bool {
    let end = items.iter().try_fold(automaton.start, |state, item| {
        let symbol = item.value(values);
        automaton.moves[state as usize].iter().find(|step| step.0 == symbol).map(|step| step.1)
    });
    end.is_some_and(|state| automaton.is_accepting[state as usize])
}

pub fn edits(automaton: &Automaton, items: &[View], values: &[i64], scratch: &mut Scratch) -> i64 {
    scratch.ticks += 2 * items.len() as u64;
    if is_plainly_accepted(automaton, items, values) {
        return 0;
    }
    scratch.ticks += fill_layers(automaton, items, values, &mut scratch.numbers);
    let ends = scratch.numbers[automaton.moves.len() * items.len()..].iter().zip(&automaton.is_accepting);
    let fewest = ends.filter(|end| *end.1).map(|end| *end.0).min();
    fewest.unwrap_or(UNREACHABLE).min(items.len() as i64 + 1)
}

impl Planner<'_> {
    /// Wishes for a row that is near. With a goal for the last item, the row meets it if one does.
    pub fn mend_table(&mut self, items: &[View], rows: &Rows, goal: Option<Goal>) {
        let (net, values) = (self.net, &self.state.values);
        let inputs = &items[..items.len() - usize::from(goal.is_some())];
        let sample = from_anywhere(rows.iter().len(), self.random).take(MOST_ROWS_TO_SAMPLE);
        let mut best = None;
        for row in sample.map(|at| row(rows, at)) {
            self.ticks += 2 + row.len() as u64;
            let misses_goal = goal.is_some_and(|goal| goal.gap(row[row.len() - 1]) > 0);
            // The noise lets a row that is a little further win now and then.
            let remoteness = 4 * differences(row, inputs, values) + self.random.below(6);
            let rank = (misses_goal, remoteness);
            let is_possible = || items.iter().zip(row).all(|(&item, &cell)| net.allows(item, cell));
            if best.is_none_or(|(least, _)| rank < least) && is_possible() {
                best = Some((rank, row));
            }
        }
        for (&item, &cell) in inputs.iter().zip(best.map_or(&[][..], |best| best.1)) {
            self.wish_view(item, Relation::Eq, cell);
        }
    }

    /// Wishes for one or all of the changes that lead to a nearest accepted word.
    pub fn mend_word(&mut self, items: &[View], automaton: &Automaton) {
        let (net, values) = (self.net, &self.state.values);
        let states = automaton.moves.len();
        self.ticks += 2 * fill_layers(automaton, items, values, &mut self.plan.numbers);
        let layers = &self.plan.numbers;
        let ends = from_anywhere(states, self.random).filter(|&state| automaton.is_accepting[state]);
        let Some(mut state) = ends.min_by_key(|state| layers[items.len() * states + state]) else { return };
        let mut edits = std::mem::take(&mut self.plan.pairs);
        edits.clear();
        for (at, &item) in items.iter().enumerate().rev() {
            let symbol = item.value(values);
            let mut best = None;
            for (source, moves) in automaton.moves.iter().enumerate() {
                for &(read, _) in moves.iter().filter(|step| step.1 as usize == state) {
                    let price = match read == symbol {
                        true => 0,
                        false if net.allows(item, read) => 1,
                        false => items.len() as i64,
                    };
                    let way = (layers[at * states + source] + price, self.random.bits(), source, read);
                    best = Some(best.map_or(way, |best| way.min(best)));
                }
            }
            let Some((_, _, source, read)) = best else { break };
            if read != symbol {
                edits.push((at as i64, read));
            }
            state = source;
        }
        self.random.shuffle(&mut edits);
        let count = if self.random.chance(0.5) { 1 } else { edits.len() };
        for &(at, symbol) in edits.iter().take(count) {
            self.wish_view(items[at as usize], Relation::Eq, symbol);
        }
        self.plan.pairs = edits;
    }
}
