//! Rows for the constraints that speak of single values.

use super::encode::Encoder;
use super::row::{Meaning, Sum};
use dml_model::{Automaton, Relation, Rows, View};
use std::collections::{BTreeMap, BTreeSet};

/// A table with more cells than this, or an unrolled automaton with more moves, is left out.
const MOST_CELLS: usize = 20_000;

impl Encoder<'_> {
    /// The values of an index that are places in an array, if it is used by value.
    fn places(&self, index: View, length: usize) -> Option<Vec<usize>> {
        let places = || self.model.values(index).filter_map(|place| usize::try_from(place).ok());
        self.is_by_value(index.var).then(|| places().filter(|&place| place < length).collect())
    }

    /// The number that the index picks.
    fn picked(&mut self, index: View, places: &[usize], number: impl Fn(usize) -> i64) -> Sum {
        // Measuring from the commonest number keeps the row short.
        let mut numbers: Vec<i64> = places.iter().map(|&place| number(place)).collect();
        numbers.sort_unstable();
        let base = numbers.chunk_by(|a, b| a == b).rev().max_by_key(|run| run.len()).map_or(0, |run| run[0]);
        let mut sum = Sum::constant(base);
        for &place in places {
            sum.add(i128::from(number(place)) - i128::from(base), &self.equals(index, place as i64));
        }
        sum
    }

    pub fn lookup(&mut self, index: View, items: &[i64], result: View) {
        let Some(places) = self.places(index, items.len()) else { return };
        let value = self.picked(index, &places, |place| items[place]);
        let own = self.view(result);
        self.define(own, &value);
        if self.model.size(result) > 2 && self.is_by_value(result.var) {
            let mut sources: BTreeMap<i64, Sum> =
                self.model.values(result).map(|value| (value, Sum::default())).collect();
            for place in places {
                sources.entry(items[place]).or_default().add(1, &self.equals(index, place as i64));
            }
            self.equate_values(result, sources);
        }
    }

    fn equate_values(&mut self, view: View, truths: BTreeMap<i64, Sum>) {
        for (value, truth) in truths {
            let own = self.equals(view, value);
            self.equate(own, &truth);
        }
    }

    pub fn element(&mut self, index: View, items: &[View], result: View) {
        let model = self.model;
        let Some(places) = self.places(index, items.len()) else { return };
        let own = self.view(result);
        if items.iter().all(|item| model.domain(item.var).is_bounded()) {
            let least = self.picked(index, &places, |place| model.bounds(items[place]).0);
            let most = self.picked(index, &places, |place| model.bounds(items[place]).1);
            self.at_most(least, &own);
            self.at_most(own.clone(), &most);
        }
        for place in places.into_iter().filter(|&place| model.size(items[place]) > 1) {
            let difference = self.view(items[place]).plus(-1, &own);
            let guard = index.is(Relation::Eq, place as i64);
            self.guarded(guard, difference.times(-1));
            self.guarded(guard, difference);
        }
    }

    pub fn distinct(&mut self, items: &[View]) {
        if !items.iter().all(|item| self.is_by_value(item.var)) {
            return self.spread(items);
        }
        let mut takers: BTreeMap<i64, Sum> = BTreeMap::new();
        for &item in items {
            for value in self.model.values(item) {
                takers.entry(value).or_default().add(1, &self.equals(item, value));
            }
        }
        let is_permutation = takers.len() == items.len();
        let one = Sum::constant(1);
        for count in takers.into_values() {
            if is_permutation { self.equate(count, &one) } else { self.at_most(count, &one) }
        }
    }

    /// Different items add up to no less than consecutive values from their lower bounds on, and likewise above.
    fn spread(&mut self, items: &[View]) {
        if !items.iter().all(|item| self.model.domain(item.var).is_bounded()) {
            return;
        }
        for side in [items.to_vec(), items.iter().map(|&item| -item).collect()] {
            let mut lows: Vec<i64> = side.iter().map(|&item| self.model.bounds(item).0).collect();
            lows.sort_unstable();
            for index in 1..lows.len() {
                lows[index] = lows[index].max(lows[index - 1] + 1);
            }
            let total = side.iter().fold(Sum::default(), |total, &item| total.plus(1, &self.view(item)));
            self.at_most(Sum::constant(lows.into_iter().map(i128::from).sum::<i128>()), &total);
        }
    }

    pub fn inverse(&mut self, [left, right]: &[Vec<View>; 2]) {
        if !left.iter().chain(right).all(|item| self.is_by_value(item.var)) {
            return;
        }
        self.distinct(left);
        for (place, &item) in right.iter().enumerate() {
            let mirror = |encoder: &mut Encoder, value: i64| match usize::try_from(value)
                .ok()
                .and_then(|at| left.get(at))
            {
                Some(&other) => encoder.equals(other, place as i64),
                None => Sum::default(),
            };
            if self.model.size(item) > 2 && !self.is_encoded(item.var) {
                self.encode(item.var, |encoder, value| {
                    Some(mirror(encoder, item.scale * value + item.offset))
                });
            } else {
                let truths = self.model.values(item).map(|value| (value, mirror(self, value))).collect();
                self.equate_values(item, truths);
            }
        }
    }

    pub fn table(&mut self, items: &[View], rows: &Rows) {
        let model = self.model;
        let is_possible = |row: &&[i64]| {
            items
                .iter()
                .zip(*row)
                .all(|(item, &value)| model.truth(item.is(Relation::Eq, value)) != Some(false))
        };
        if rows.cells.len() > MOST_CELLS {
            return;
        }
        let rows: Vec<&[i64]> = rows.iter().filter(is_possible).collect();
        let product = items.iter().fold(1, |product: u64, &item| product.saturating_mul(model.size(item)));
        if product <= 2 * rows.len() as u64 && items.iter().all(|item| self.is_by_value(item.var)) {
            return self.forbid_others(items, &rows);
        }
        let choices: Vec<u32> = rows.iter().map(|_| self.column(Meaning::Hidden, 0, 1)).collect();
        self.equate(Sum::of(choices.iter().copied()), &Sum::constant(1));
        for (place, &item) in items.iter().enumerate() {
            self.follow_choices(item, rows.iter().map(|row| row[place]).zip(choices.iter().copied()));
        }
    }

    /// The item has the value of the one choice that is made.
    fn follow_choices(&mut self, item: View, choices: impl Iterator<Item = (i64, u32)>) {
        if self.is_by_value(item.var) {
            let mut truths: BTreeMap<i64, Sum> =
                self.model.values(item).map(|value| (value, Sum::default())).collect();
            choices.for_each(|(value, column)| truths.entry(value).or_default().terms.push((column, 1)));
            self.equate_values(item, truths);
        } else {
            let terms = choices.map(|(value, column)| (column, value.into())).collect();
            let own = self.view(item);
            self.define(own, &Sum { terms, ..Sum::default() });
        }
    }

    /// For a table that allows most rows: clauses against the others, each for all values of one item.
    fn forbid_others(&mut self, items: &[View], rows: &[&[i64]]) {
        let Some((&last, firsts)) = items.split_last() else { return };
        let mut allowed: BTreeMap<Vec<i64>, Vec<i64>> = BTreeMap::from([(Vec::new(), Vec::new())]);
        for &item in firsts {
            let values: Vec<i64> = self.model.values(item).collect();
            let longer = |prefix: Vec<i64>| {
                values.iter().map(move |&value| ([&prefix[..], &[value]].concat(), Vec::new()))
            };
            allowed = allowed.into_keys().flat_map(longer).collect();
        }
        for row in rows {
            allowed.entry(row[..firsts.len()].to_vec()).or_default().push(row[firsts.len()]);
        }
        for (prefix, values) in allowed {
            let others = firsts.iter().zip(prefix).map(|(item, value)| item.is(Relation::Ne, value));
            self.clause(others.chain(values.into_iter().map(|value| last.is(Relation::Eq, value))));
        }
    }

    /// One unit flows through the unrolled automaton.
    pub fn regular(&mut self, items: &[View], automaton: &Automaton) {
        let Some(layers) = self.unroll(items, automaton) else { return };
        let mut arriving = BTreeMap::from([(automaton.start, Sum::constant(1))]);
        for (&item, layer) in items.iter().zip(layers) {
            let mut balances = std::mem::take(&mut arriving);
            let mut choices = Vec::new();
            for (from, symbol, to) in layer {
                let column = self.column(Meaning::Hidden, 0, 1);
                balances.entry(from).or_default().terms.push((column, -1));
                arriving.entry(to).or_default().terms.push((column, 1));
                choices.push((symbol, column));
            }
            balances.into_values().for_each(|balance| self.equate(balance, &Sum::default()));
            self.follow_choices(item, choices.into_iter());
        }
    }

    /// For each item, the moves that lie on an accepted path.
    fn unroll(&self, items: &[View], automaton: &Automaton) -> Option<Vec<Vec<(u32, i64, u32)>>> {
        let mut layers: Vec<Vec<(u32, i64, u32)>> = Vec::new();
        let mut states = BTreeSet::from([automaton.start]);
        let mut count = 0;
        for item in items {
            let moves = |&from: &u32| {
                automaton.moves[from as usize].iter().map(move |&(symbol, to)| (from, symbol, to))
            };
            let is_possible =
                |step: &(u32, i64, u32)| self.model.truth(item.is(Relation::Eq, step.1)) != Some(false);
            let layer: Vec<(u32, i64, u32)> = states.iter().flat_map(moves).filter(is_possible).collect();
            count += layer.len();
            if count > MOST_CELLS {
                return None;
            }
            states = layer.iter().map(|step| step.2).collect();
            layers.push(layer);
        }
        states.retain(|&state| automaton.is_accepting[state as usize]);
        for layer in layers.iter_mut().rev() {
            layer.retain(|step| states.contains(&step.2));
            states = layer.iter().map(|step| step.0).collect();
        }
        Some(layers)
    }
}
