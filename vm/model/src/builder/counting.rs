//! Constraints that count values, as sums of Booleans.

use super::Builder;
use crate::{Constraint, Domain, Lit, Reify, Relation, View};
use std::collections::BTreeMap;

/// Items are compared pair by pair if together they have this many times more values than there are pairs.
const VALUES_PER_PAIR: u64 = 4;
const FEW_VALUES: u64 = 1000;

impl Builder {
    /// The terms whose sum is the number of items in the set.
    pub fn tally(&mut self, items: &[View], set: &Domain) -> Vec<(i64, View)> {
        let mut term = |&item: &View| {
            let is_in = self.is_in(item, set);
            (1, self.indicator(is_in))
        };
        items.iter().map(&mut term).collect()
    }

    /// `count` of the items are in the set.
    pub fn among(&mut self, items: &[View], set: &Domain, count: View) {
        let mut terms = self.tally(items, set);
        terms.push((-1, count));
        self.require_linear(&terms, Relation::Eq, 0);
    }

    /// Each listed value occurs as often as its count says.
    pub fn cardinality(&mut self, items: &[View], counts: &[(i64, View)]) {
        counts.iter().for_each(|&(value, count)| self.among(items, &Domain::range(value, value), count));
        let listed = Domain::from_values(counts.iter().map(|count| count.0));
        if listed.size() == counts.len() as u64 {
            let is_covered = |&item: &View| {
                self.model.size(item) <= listed.size()
                    && self.model.values(item).all(|value| listed.contains(value))
            };
            let relation = if items.iter().all(is_covered) { Relation::Eq } else { Relation::Le };
            let terms: Vec<_> = counts.iter().map(|count| (1, count.1)).collect();
            let total = self.linear(&terms, relation, items.len() as i64, Reify::Always);
            self.imply(total);
        }
    }

    /// For each value the literals that an item has it, unless there are too many values.
    fn by_value(&self, items: &[View]) -> Option<BTreeMap<i64, Vec<Lit>>> {
        let values = items.iter().map(|&item| self.model.size(item)).fold(0, u64::saturating_add);
        let count = items.len() as u64;
        if values > FEW_VALUES + VALUES_PER_PAIR * count * count {
            return None;
        }
        let mut holders = BTreeMap::<i64, Vec<Lit>>::new();
        for &item in items {
            self.model
                .values(item)
                .for_each(|value| holders.entry(value).or_default().push(item.is(Relation::Eq, value)));
        }
        Some(holders)
    }

    /// The items take `count` different values.
    pub fn nvalue(&mut self, items: &[View], count: View) {
        let is_first = |builder: &mut Builder, at: usize| {
            let repeats = items[..at].iter().map(|&earlier| builder.equal(earlier, items[at])).collect();
            !builder.any(repeats)
        };
        let occurs: Vec<Lit> = match self.by_value(items) {
            Some(holders) => holders.into_values().map(|lits| self.any(lits)).collect(),
            None => (0..items.len()).map(|at| is_first(self, at)).collect(),
        };
        let mut terms: Vec<_> = occurs.into_iter().map(|lit| (1, self.indicator(lit))).collect();
        terms.push((-1, count));
        self.require_linear(&terms, Relation::Eq, 0);
    }

    /// No value occurs twice, unless it is in `except`.
    pub fn distinct_except(&mut self, items: &[View], except: &Domain) {
        if let Some(holders) = self.by_value(items) {
            let groups =
                holders.into_iter().filter(|(value, lits)| lits.len() > 1 && !except.contains(*value));
            return groups.for_each(|(_, lits)| self.require(Constraint::AtMostOne(lits)));
        }
        for (at, &item) in items.iter().enumerate() {
            let is_exempt = self.is_in(item, except);
            for &earlier in &items[..at] {
                let differ = self.linear(&[(1, item), (-1, earlier)], Relation::Ne, 0, Reify::If(!is_exempt));
                self.require(differ);
            }
        }
    }

    /// An item is a weight and a bin. Each load is the weight of its bin's items.
    pub fn bin_packing(&mut self, items: &[(i64, View)], loads: &[View]) {
        items.iter().for_each(|item| self.require_index(item.1, loads.len()));
        for (bin, &load) in (0..).zip(loads) {
            let inside = |&(weight, item): &(i64, View)| (weight, self.indicator(item.is(Relation::Eq, bin)));
            let mut terms: Vec<_> = items.iter().map(inside).collect();
            terms.push((-1, load));
            self.require_linear(&terms, Relation::Eq, 0);
        }
        if let Some(total) = items.iter().try_fold(0i64, |total, item| total.checked_add(item.0)) {
            let terms: Vec<_> = loads.iter().map(|&load| (1, load)).collect();
            let all = self.linear(&terms, Relation::Eq, total, Reify::Always);
            self.imply(all);
        }
    }

    pub(super) fn require_index(&mut self, index: View, length: usize) {
        for bound in [index.is(Relation::Ge, 0), index.is(Relation::Le, length as i64 - 1)] {
            if self.model.truth(bound) != Some(true) {
                self.require_any(vec![bound]);
            }
        }
    }
}
