//! Domain consistency for all different, on rows of bits.
//!
//! A Hall set is `k` variables with only `k` values between them, so only variables with few values can be in
//! one, and only they are matched to values. Those that can reach no unmatched value form the Hall sets. Each keeps
//! the values of its strongly connected component, and all other variables lose the values of all of them.

use crate::bitset::has;
use crate::propagator::Status;
use crate::{Domains, Halt, Outcome, Var};
use std::cell::{Cell, RefCell};

/// Values spread wider than this are numbered, rather than given a bit each.
const WIDEST_DIRECT: u64 = 1 << 10;

#[derive(Default)]
struct Scratch {
    /// The positions and sizes of the open variables.
    open: Vec<(u32, u32)>,
    with_size: Vec<u32>,
    /// The position of each row's variable.
    members: Vec<u32>,
    columns: Columns,
    rows: Vec<u64>,
    sets: Vec<u64>,
    graph: Links,
}

/// What the bits of a row stand for.
#[derive(Default)]
struct Columns {
    origin: i64,
    /// Empty if bit `i` is just `origin + i`.
    numbered: Vec<i64>,
}

#[derive(Default)]
struct Links {
    /// By row.
    matched: Vec<u32>,
    /// By column; valid for the columns that are not free.
    owner: Vec<u32>,
    /// By column, the row from which the search for a free column got there.
    reached_from: Vec<u32>,
    work: Vec<u32>,
    tight: Vec<u32>,
}

thread_local! {
    static SCRATCH: RefCell<Scratch> = RefCell::default();
}

pub(super) fn prune(domains: &mut Domains, vars: &[Var], hints: &[Cell<i64>]) -> Outcome<Status> {
    SCRATCH.with_borrow_mut(|scratch| {
        scratch.choose_members(domains, vars);
        if scratch.open.len() <= 1 {
            return Ok(Status::Subsumed);
        }
        if !scratch.members.is_empty() {
            match scratch.fill_rows(domains, vars) {
                1 => scratch.filter::<1>(domains, vars, hints, 1)?,
                2 => scratch.filter::<2>(domains, vars, hints, 2)?,
                words => scratch.filter::<0>(domains, vars, hints, words)?,
            }
        }
        Ok(Status::Fixpoint)
    })
}

#[inline]
fn toggle(set: &mut [u64], column: u32) {
    set[column as usize / 64] ^= 1 << (column % 64);
}

#[inline]
fn first_common(a: &[u64], b: &[u64]) -> Option<u32> {
    (0..)
        .zip(a.iter().zip(b))
        .find_map(|(at, (a, b))| (a & b != 0).then(|| at * 64 + (a & b).trailing_zeros()))
}

/// Moves the columns of `row` out of `unseen`, visiting each.
#[inline]
fn take_unseen(row: &[u64], unseen: &mut [u64], mut visit: impl FnMut(u32)) {
    for (at, (row, unseen)) in (0..).zip(row.iter().zip(unseen)) {
        let mut new = row & *unseen;
        *unseen &= !new;
        while new != 0 {
            visit(at * 64 + new.trailing_zeros());
            new &= new - 1;
        }
    }
}

impl Columns {
    #[inline]
    fn value(&self, column: u32) -> i64 {
        if self.numbered.is_empty() {
            self.origin + i64::from(column)
        } else {
            self.numbered[column as usize]
        }
    }

    #[inline]
    fn column(&self, value: i64) -> u64 {
        if self.numbered.is_empty() {
            value.wrapping_sub(self.origin) as u64
        } else {
            self.numbered.binary_search(&value).map_or(u64::MAX, |at| at as u64)
        }
    }

    /// Removes the values of the columns in `gone`, the `at`-th word of a row.
    #[inline]
    fn remove(&self, domains: &mut Domains, var: Var, at: usize, mut gone: u64) -> Outcome {
        if gone != 0 && self.numbered.is_empty() {
            return domains.remove_bits(var, self.origin + 64 * at as i64, gone);
        }
        while gone != 0 {
            domains.remove(var, self.numbered[at * 64 + gone.trailing_zeros() as usize])?;
            gone &= gone - 1;
        }
        Ok(())
    }
}

impl Scratch {
    fn choose_members(&mut self, domains: &Domains, vars: &[Var]) {
        let too_many = vars.len() as u32 + 1;
        self.open.clear();
        self.with_size.clear();
        self.with_size.resize(vars.len() + 2, 0);
        for (position, &var) in (0..).zip(vars).filter(|&(_, &var)| !domains.is_fixed(var)) {
            let size = if domains.is_bounded(var) {
                domains.size(var).min(too_many.into()) as u32
            } else {
                too_many
            };
            self.open.push((position, size));
            self.with_size[size as usize] += 1;
        }
        // A Hall set of all the open variables prunes nothing, so one less is the most that matters.
        let (mut count, mut largest) = (0, 0);
        for (size, with_size) in (0..self.open.len() as u32).zip(&self.with_size) {
            count += with_size;
            if count >= size {
                largest = size;
            }
        }
        self.members.clear();
        self.members.extend(self.open.iter().filter(|open| open.1 <= largest).map(|open| open.0));
    }

    /// Returns the number of words in a row.
    fn fill_rows(&mut self, domains: &Domains, vars: &[Var]) -> usize {
        let members = || self.members.iter().map(|&position| vars[position as usize]);
        let bounds = members().map(|var| domains.bounds(var));
        let (min, max) = bounds.fold((i64::MAX, i64::MIN), |all, one| (all.0.min(one.0), all.1.max(one.1)));
        self.columns.origin = min;
        self.columns.numbered.clear();
        self.rows.clear();
        if max.abs_diff(min) < WIDEST_DIRECT.max(4 * self.members.len() as u64) {
            let words = (max - min) / 64 + 1;
            for var in members() {
                self.rows.extend((0..words).map(|at| domains.bits(var, min + 64 * at)));
            }
            return words as usize;
        }
        self.columns.numbered.extend(members().flat_map(|var| domains.values(var)));
        self.columns.numbered.sort_unstable();
        self.columns.numbered.dedup();
        let words = self.columns.numbered.len().div_ceil(64);
        self.rows.resize(words * self.members.len(), 0);
        for (var, row) in members().zip(self.rows.chunks_mut(words)) {
            domains.values(var).for_each(|value| toggle(row, self.columns.column(value) as u32));
        }
        words
    }

    /// `WORDS` is `words` where that is worth compiling for, and 0 otherwise.
    fn filter<const WORDS: usize>(
        &mut self,
        domains: &mut Domains,
        vars: &[Var],
        hints: &[Cell<i64>],
        words: usize,
    ) -> Outcome {
        let words = if WORDS == 0 { words } else { WORDS };
        let Scratch { open, members, columns, rows, sets, graph, .. } = self;
        let row = |index: u32| &rows[index as usize * words..][..words];
        let var_of = |index: u32| vars[members[index as usize] as usize];
        sets.clear();
        sets.resize(3 * words, u64::MAX);
        let (free, rest) = sets.split_at_mut(words);
        let (unseen, component) = rest.split_at_mut(words);
        let component = &mut component[..words];

        graph.reset(members.len(), 64 * words);
        for (index, &position) in (0..).zip(members.iter()) {
            let hint = columns.column(hints[position as usize].get());
            if hint < 64 * words as u64 && has(row(index), hint as usize) && has(free, hint as usize) {
                toggle(free, hint as u32);
                graph.link(index, hint as u32);
            } else {
                graph.tight.push(index);
            }
        }
        if !graph.tight.is_empty() {
            while let Some(index) = graph.tight.pop() {
                graph.augment(index, row, free, unseen)?;
            }
            for (&position, &column) in members.iter().zip(&graph.matched) {
                hints[position as usize].set(columns.value(column));
            }
        }

        graph.tight.extend(0..members.len() as u32);
        graph.spread(row, free);
        if graph.tight.is_empty() {
            return Ok(());
        }
        // The columns that are still not free are the Hall sets' values.
        let mut tight = graph.tight.iter().map(|&index| members[index as usize]).peekable();
        for &(position, _) in open.iter().filter(|open| tight.next_if_eq(&open.0).is_none()) {
            (0..words).try_for_each(|at| columns.remove(domains, vars[position as usize], at, !free[at]))?;
        }
        let remaining = free;
        remaining.iter_mut().for_each(|word| *word = !*word);
        while let Some(&pivot) = graph.tight.first() {
            graph.find_component(pivot, row, remaining, unseen, component);
            for &index in graph.work.iter() {
                let row = row(index);
                (0..words).try_for_each(|at| {
                    columns.remove(domains, var_of(index), at, row[at] & !component[at])
                })?;
            }
            remaining.iter_mut().zip(component.iter()).for_each(|(remaining, done)| *remaining &= !done);
        }
        Ok(())
    }
}

impl Links {
    #[inline]
    fn reset(&mut self, rows: usize, columns: usize) {
        self.matched.resize(rows, 0);
        if self.owner.len() < columns {
            self.owner.resize(columns, 0);
            self.reached_from.resize(columns, 0);
        }
        self.tight.clear();
    }

    #[inline]
    fn link(&mut self, row: u32, column: u32) {
        self.matched[row as usize] = column;
        self.owner[column as usize] = row;
    }

    /// Matches `start`, by a breadth-first search for a free column.
    #[inline(always)]
    fn augment<'a>(
        &mut self,
        start: u32,
        row: impl Fn(u32) -> &'a [u64],
        free: &mut [u64],
        unseen: &mut [u64],
    ) -> Outcome {
        unseen.fill(u64::MAX);
        self.work.clear();
        let (mut index, mut next) = (start, 0);
        let mut column = loop {
            if let Some(column) = first_common(row(index), free) {
                break column;
            }
            take_unseen(row(index), unseen, |column| {
                self.reached_from[column as usize] = index;
                self.work.push(self.owner[column as usize]);
            });
            index = *self.work.get(next).ok_or(Halt::Failed)?;
            next += 1;
        };
        toggle(free, column);
        while index != start {
            let given_up = self.matched[index as usize];
            self.link(index, column);
            (index, column) = (self.reached_from[given_up as usize], given_up);
        }
        self.link(start, column);
        Ok(())
    }

    /// Takes out of `tight` the rows that lead to a column of `set`, and adds their own columns to it.
    #[inline(always)]
    fn spread<'a>(&mut self, row: impl Fn(u32) -> &'a [u64], set: &mut [u64]) {
        loop {
            let before = self.tight.len();
            self.tight.retain(|&index| {
                let leads = first_common(row(index), set).is_some();
                if leads {
                    toggle(set, self.matched[index as usize]);
                }
                !leads
            });
            if self.tight.len() == before {
                break;
            }
        }
    }

    /// Moves the rows of `pivot`'s component from `tight` to `work`, and puts their columns in `component`.
    #[inline(always)]
    fn find_component<'a>(
        &mut self,
        pivot: u32,
        row: impl Fn(u32) -> &'a [u64],
        remaining: &[u64],
        unseen: &mut [u64],
        component: &mut [u64],
    ) {
        unseen.copy_from_slice(remaining);
        toggle(unseen, self.matched[pivot as usize]);
        self.work.clear();
        self.work.push(pivot);
        let mut next = 0;
        while let Some(&index) = self.work.get(next) {
            take_unseen(row(index), unseen, |column| self.work.push(self.owner[column as usize]));
            next += 1;
        }
        // Of the rows that the pivot leads to, those that lead back move to the front.
        component.fill(0);
        toggle(component, self.matched[pivot as usize]);
        let (mut inside, mut before) = (1, 0);
        while inside != before {
            before = inside;
            for at in before..self.work.len() {
                let index = self.work[at];
                if first_common(row(index), component).is_some() {
                    toggle(component, self.matched[index as usize]);
                    self.work.swap(at, inside);
                    inside += 1;
                }
            }
        }
        self.work.truncate(inside);
        self.tight.retain(|&index| !has(component, self.matched[index as usize] as usize));
    }
}
