//! The values that a walk starts from.

use crate::network::Network;
use crate::values::{another, from_anywhere, nearest, preimage, width};
use dml_model::{Constraint, Random, View};
use rustc_hash::FxHashSet;

/// How many values an item tries for one that is unused.
const MOST_PROBES: usize = 1000;

/// Each value is the one nearest to 0, or a random one if `scatter`. Permutations and circuits start
/// whole where that is easy, and hints come before all else.
pub fn fill(net: &Network, values: &mut [i64], scatter: bool, random: &mut Random) {
    let model = &net.model;
    for (value, domain) in values.iter_mut().zip(&model.domains) {
        *value = nearest(domain, 0);
        if scatter && random.below(domain.size().min(64) as usize) > 0 {
            *value = another(domain, *value, random);
        }
    }
    let is_set = model.vars().map(|var| !net.is_free(var) || width(model.domain(var)) == 0).collect();
    let mut dealer = Dealer { net, values, random, is_set, used: FxHashSet::default() };
    let constraints = || model.constraints.iter().map(|entry| &entry.constraint);
    for constraint in constraints() {
        if let Constraint::Circuit { successors, partial } = constraint {
            dealer.deal_circuit(successors, *partial);
        }
    }
    for constraint in constraints() {
        match constraint {
            Constraint::Inverse(sides) => dealer.deal_inverse(sides),
            Constraint::Distinct(items) => dealer.deal(items),
            _ => {}
        }
    }
    for &(var, value) in model.hints.iter().filter(|_| !scatter) {
        values[var.index()] = nearest(model.domain(var), value);
    }
}

struct Dealer<'a> {
    net: &'a Network,
    values: &'a mut [i64],
    random: &'a mut Random,
    is_set: Vec<bool>,
    used: FxHashSet<i64>,
}

impl Dealer<'_> {
    fn set(&mut self, item: View, value: i64) {
        if !self.is_set[item.var.index()] && self.net.allows(item, value) {
            self.values[item.var.index()] = preimage(item, value);
            self.is_set[item.var.index()] = true;
        }
    }

    fn note_used(&mut self, items: &[View]) {
        let settled = items.iter().filter(|item| self.is_set[item.var.index()] && self.net.is_free(item.var));
        self.used = settled.map(|item| item.value(self.values)).collect();
    }

    /// Gives an item an unused value, if it has none yet and one is found.
    fn draw(&mut self, item: View) -> bool {
        if self.is_set[item.var.index()] {
            return true;
        }
        let (low, high) = self.net.model.bounds(item);
        let count = (high.abs_diff(low) as usize).saturating_add(1);
        if !self.net.model.domain(item.var).is_bounded() {
            return false;
        }
        let probes = from_anywhere(count, self.random).take(MOST_PROBES).map(|step| low + step as i64);
        let Some(value) =
            { probes }.find(|&value| !self.used.contains(&value) && self.net.allows(item, value))
        else {
            return false;
        };
        self.used.insert(value);
        self.set(item, value);
        true
    }

    fn deal(&mut self, items: &[View]) {
        self.note_used(items);
        for &item in items {
            self.draw(item);
        }
    }

    fn deal_inverse(&mut self, sides: &[Vec<View>; 2]) {
        let back_is_set = sides[1].iter().all(|item| self.is_set[item.var.index()]);
        let (forth, back) = (&sides[usize::from(back_is_set)], &sides[usize::from(!back_is_set)]);
        self.deal(forth);
        for (at, item) in (0..).zip(forth) {
            if let Some(&partner) = back.get(item.value(self.values) as usize) {
                self.set(partner, at);
            }
        }
    }

    /// Follows one path for as long as it can, and closes it only at the end.
    fn deal_circuit(&mut self, successors: &[View], partial: bool) {
        if partial {
            (0..).zip(successors).for_each(|(at, &successor)| self.set(successor, at));
        }
        self.note_used(successors);
        let first = (0..successors.len()).find(|&at| !self.used.contains(&(at as i64)));
        if let Some(first) = first {
            self.used.insert(first as i64);
            let mut at = first;
            for _ in successors {
                if !self.draw(successors[at]) {
                    self.set(successors[at], first as i64);
                    break;
                }
                at = (successors[at].value(self.values) as usize).min(successors.len() - 1);
            }
        }
        self.deal(successors);
    }
}
