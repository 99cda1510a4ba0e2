//! Tables, by the compact-table algorithm: the rows that still fit are a bitset, and so are those of each value.

use super::Global;
use super::pairs::Pairs;
use super::ranks::Ranks;
use crate::bitset::{count, full_word, has, insert, members, ones, refill};
use crate::propagator::{Cost, Events, Propagator, Status, Subscriber};
use crate::{Cells, Constraint, Domains, Halt, Outcome, Store, Var};
use std::cell::{Cell, RefCell};
use std::rc::Rc;

/// A column with more ranks than this keeps no bitset for each, unless the table is short.
const FEW_RANKS: usize = 512;
const FEW_WORDS: usize = 1 << 18;

/// The rows of a table, prepared once for all the constraints that use it.
#[derive(Debug)]
pub struct Tuples {
    rows: usize,
    columns: Box<[Column]>,
    /// For two columns that each fit in a word, the values of the second that go with each of the first.
    partners: Option<Rc<[u64]>>,
}

#[derive(Debug)]
struct Column {
    ranks: Ranks,
    /// The rank in each row.
    cells: Box<[u32]>,
    /// The rows of each rank; empty if that would take too much memory.
    supports: Box<[u64]>,
    /// Where this column starts among the words of all columns' ranks, and among those ranks.
    first_word: usize,
    first_rank: usize,
}

impl Tuples {
    pub(crate) fn row_count(&self) -> usize {
        self.rows
    }

    /// The rows, one after the other.
    pub(crate) fn cells(&self) -> impl Iterator<Item = i64> {
        let row = |row: usize| {
            self.columns.iter().map(move |column| column.ranks.value(column.cells[row] as usize))
        };
        (0..self.rows).flat_map(row)
    }

    /// `values` holds `rows` rows of equal length, one after the other.
    pub fn new(rows: usize, values: &[i64]) -> Rc<Tuples> {
        let (arity, words) = (values.len().checked_div(rows).unwrap_or(0), rows.div_ceil(64));
        let (mut first_word, mut first_rank) = (0, 0);
        let mut columns = Vec::with_capacity(arity);
        for position in 0..arity {
            let values = values[position..].iter().step_by(arity).take(rows).copied();
            let ranks = Ranks::new(values.clone());
            let cells: Box<[u32]> = values.map(|value| ranks.rank(value) as u32).collect();
            let mut supports = Vec::new();
            if ranks.len() <= FEW_RANKS || ranks.len() * words <= FEW_WORDS {
                supports.resize(ranks.len() * words, 0);
                for (row, &rank) in cells.iter().enumerate() {
                    insert(&mut supports[rank as usize * words..], row);
                }
            }
            let next = (first_word + ranks.words(), first_rank + ranks.len());
            columns.push(Column { ranks, cells, supports: supports.into(), first_word, first_rank });
            (first_word, first_rank) = next;
        }
        let partners = match &columns[..] {
            [x, y] if x.ranks.small_origin().and(y.ranks.small_origin()).is_some() => {
                let mut partners = vec![0; x.ranks.len()];
                x.cells.iter().zip(&y.cells).for_each(|(&x, y)| partners[x as usize] |= 1 << y);
                Some(partners.into())
            }
            _ => None,
        };
        Rc::new(Tuples { rows, columns: columns.into(), partners })
    }
}

struct Table {
    vars: Box<[Var]>,
    tuples: Rc<Tuples>,
    /// The rows that still fit.
    live: Cells,
    /// For each column, the ranks that its variable had after the last run.
    known: Cells,
    /// For each rank, the word where it last found a row. Empty for short tables.
    residues: Box<[Cell<u32>]>,
}

#[derive(Default)]
struct Scratch {
    /// The words of live rows that are not 0: their places and contents.
    live: Vec<(u32, u64)>,
    mask: Vec<u64>,
    present: Vec<u64>,
    supported: Vec<u64>,
}

thread_local! {
    static SCRATCH: RefCell<Scratch> = RefCell::default();
}

pub(super) fn post(store: &mut Store, vars: Vec<Var>, tuples: Rc<Tuples>) -> Outcome {
    if tuples.rows == 0 || vars.len() != tuples.columns.len() {
        return Err(Halt::Failed);
    }
    let domains = store.domains_mut();
    for (&var, column) in vars.iter().zip(&tuples.columns) {
        domains.keep_ranges(var, column.ranks.set.ranges())?;
    }
    let [_, .., last] = &*tuples.columns else { return Ok(()) };
    if let Some(partners) = tuples.partners.clone() {
        let (x, x_origin, y, y_origin) =
            (vars[0], tuples.columns[0].ranks.value(0), vars[1], last.ranks.value(0));
        store.add_propagator(Pairs {
            x,
            x_origin,
            y,
            y_origin,
            partners,
            source: Global::Table { vars, tuples },
        });
        return Ok(());
    }
    let words = tuples.rows.div_ceil(64);
    let live = domains.new_cells(words);
    (0..words).for_each(|at| domains.set_cell(live, at, full_word(tuples.rows, at)));
    let known = domains.new_cells(last.first_word + last.ranks.words());
    let used = tuples.columns.iter().flat_map(|column| &column.ranks.used);
    used.enumerate().for_each(|(at, &word)| domains.set_cell(known, at, word));
    let residues = vec![Cell::new(0); if words > 2 { last.first_rank + last.ranks.len() } else { 0 }];
    store.add_propagator(Table { vars: vars.into(), tuples, live, known, residues: residues.into() });
    Ok(())
}

impl Table {
    fn words(&self) -> usize {
        self.tuples.rows.div_ceil(64)
    }

    #[inline]
    fn known<'a>(&self, domains: &'a Domains, column: &Column) -> &'a [u64] {
        &domains.cells(self.known, column.first_word + column.ranks.words())[column.first_word..]
    }

    /// Drops the rows in which `column` has a rank that is `known` but no longer present.
    fn drop_rows(&self, column: &Column, known: &[u64], scratch: &mut Scratch) {
        let Scratch { live, mask, present, .. } = scratch;
        let left = count(present);
        let lost = count(known) - left;
        if column.supports.is_empty()
            || (left.min(lost) > 8 && rows_in(live) < left.min(lost) * live.len() as u64 / 2)
        {
            for (at, word) in live.iter_mut() {
                for bit in ones(*word) {
                    *word &=
                        !(u64::from(!has(present, column.cells[*at as usize * 64 + bit] as usize)) << bit);
                }
            }
            return;
        }
        let words = self.words();
        if lost <= left {
            for (at, (known, present)) in known.iter().zip(&*present).enumerate() {
                for bit in ones(known & !present) {
                    let rows = &column.supports[(at * 64 + bit) * words..][..words];
                    live.iter_mut().for_each(|(at, word)| *word &= !rows[*at as usize]);
                }
            }
            return;
        }
        refill(mask, live.len(), 0);
        for rank in members(present) {
            let rows = &column.supports[rank * words..][..words];
            mask.iter_mut().zip(&*live).for_each(|(mask, (at, _))| *mask |= rows[*at as usize]);
        }
        live.iter_mut().zip(&*mask).for_each(|((_, word), mask)| *word &= mask);
    }

    /// Finds the ranks of `column` that occur in a live row.
    fn find_supported(&self, domains: &Domains, column: &Column, rows: u64, scratch: &mut Scratch) {
        let Scratch { live, supported, .. } = scratch;
        let (known, words) = (self.known(domains, column), self.words());
        refill(supported, known.len(), 0);
        if column.supports.is_empty() || rows <= 2 * count(known) {
            for &(at, word) in &*live {
                ones(word).for_each(|bit| insert(supported, column.cells[at as usize * 64 + bit] as usize));
            }
            return;
        }
        let all_live = domains.cells(self.live, words);
        for rank in members(known) {
            let rows = &column.supports[rank * words..][..words];
            let residue = self.residues.get(column.first_rank + rank);
            let guess = residue.map_or(0, |residue| residue.get() as usize);
            if rows[guess] & all_live[guess] == 0 {
                let Some((at, _)) = live.iter().find(|(at, word)| rows[*at as usize] & word != 0) else {
                    continue;
                };
                residue.inspect(|residue| residue.set(*at));
            }
            insert(supported, rank);
        }
    }

    fn filter(&self, domains: &mut Domains, scratch: &mut Scratch) -> Outcome<Status> {
        let columns = || self.vars.iter().copied().zip(&self.tuples.columns).enumerate();
        let (mut changed, mut last_changed, mut rows_went) = (0, 0, false);
        for (position, (var, column)) in columns() {
            let known = self.known(domains, column);
            let present =
                known.iter().enumerate().map(|(at, &word)| column.ranks.present(domains, var, at, word));
            if present.clone().eq(known.iter().copied()) {
                continue;
            }
            scratch.present.clear();
            scratch.present.extend(present);
            if changed == 0 {
                let live = (0..).zip(domains.cells(self.live, self.words()).iter().copied());
                scratch.live.clear();
                scratch.live.extend(live.filter(|(_, word)| *word != 0));
            }
            (changed, last_changed) = (changed + 1, position);
            self.drop_rows(column, known, scratch);
            for (at, &word) in scratch.present.iter().enumerate() {
                domains.set_cell(self.known, column.first_word + at, word);
            }
            scratch.live.retain(|&(at, word)| {
                rows_went |= domains.cell(self.live, at as usize) != word;
                domains.set_cell(self.live, at as usize, word);
                word != 0
            });
            if scratch.live.is_empty() {
                return Err(Halt::Failed);
            }
        }
        if !rows_went {
            return Ok(Status::Fixpoint);
        }
        let (rows, mut open) = (rows_in(&scratch.live), 0);
        for (position, (var, column)) in columns() {
            if count(self.known(domains, column)) == 1 {
                continue;
            }
            // The values left to a variable that alone has changed have lost no rows.
            if changed > 1 || position != last_changed {
                self.find_supported(domains, column, rows, scratch);
                for (at, &supported) in scratch.supported.iter().enumerate() {
                    let gone = domains.cell(self.known, column.first_word + at) & !supported;
                    if gone != 0 {
                        domains.set_cell(self.known, column.first_word + at, supported);
                        column.ranks.remove(domains, var, at, gone)?;
                    }
                }
            }
            open += usize::from(count(self.known(domains, column)) > 1);
        }
        Ok(if open <= 1 { Status::Subsumed } else { Status::Fixpoint })
    }
}

fn rows_in(live: &[(u32, u64)]) -> u64 {
    live.iter().map(|(_, word)| u64::from(word.count_ones())).sum()
}

impl Propagator for Table {
    fn subscribe(&self, to: &mut Subscriber) {
        to.wake_all(&self.vars, Events::DOMAIN);
    }

    fn propagate(&self, domains: &mut Domains) -> Outcome<Status> {
        SCRATCH.with_borrow_mut(|scratch| self.filter(domains, scratch))
    }

    fn describe(&self, _: &Domains) -> Option<Constraint> {
        Some(Global::Table { vars: self.vars.to_vec(), tuples: self.tuples.clone() }.into())
    }

    fn cost(&self) -> Cost {
        if self.words() > 2 { Cost::Quadratic } else { Cost::Linear }
    }
}
