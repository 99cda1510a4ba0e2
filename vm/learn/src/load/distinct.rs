//! Distinct values, inverse permutations and circuits.

use super::Loader;
use crate::propagators::circuit::{Arc, Circuit, Graph};
use crate::propagators::hall::Hall;
use crate::propagators::reach::Reach;
use crate::state::{Conflict, Outcome};
use crate::terms::{Lit, View};
use std::rc::Rc;

/// Items get a literal for each value if they have at most so many values on average, or twice their number.
const FEW_VALUES: u64 = 200;
/// They get none if that would be more than so many.
const MOST_VALUE_LITS: u64 = 300_000;
/// Once all the constraints together have used so many, only those with twice as many values as items get more.
const MOST_LITS_OF_ALL: u64 = 1_000_000;
/// With literals for the values, fewer open items than this gain nothing from Hall intervals.
const FEWEST_FOR_HALL: usize = 4;

impl Loader<'_> {
    pub fn post_distinct(&mut self, items: &[View]) -> Outcome {
        match *items {
            [] | [_] => return Ok(()),
            [x, y] => return self.post_unequal(&[(1, x), (-1, y)], 0, Lit::TRUE),
            _ => {}
        }
        let count = items.len() as u64;
        let total = items.iter().map(|&item| self.size(item)).fold(0, u64::saturating_add);
        let few = if self.names.distinct_lits > MOST_LITS_OF_ALL { 0 } else { FEW_VALUES };
        let is_encoded = total <= MOST_VALUE_LITS.min(count * few.max(2 * count));
        if is_encoded {
            self.names.distinct_lits += total;
            self.post_distinct_values(items)?;
        }
        if !is_encoded || items.iter().filter(|&&item| self.size(item) > 2).count() >= FEWEST_FOR_HALL {
            let sides = items.iter().flat_map(|item| [item.side, -item.side]);
            self.engine.add_propagator(Hall::new(items, is_encoded), sides);
        }
        Ok(())
    }

    /// Each value is taken at most once, and in a permutation at least once.
    fn post_distinct_values(&mut self, items: &[View]) -> Outcome {
        let mut takers: Vec<(i64, usize)> = Vec::new();
        for (at, &item) in items.iter().enumerate() {
            takers.extend(self.values(item).into_iter().map(|value| (value, at)));
        }
        takers.sort_unstable();
        let groups = takers.chunk_by(|a, b| a.0 == b.0);
        let spare = groups.clone().count().checked_sub(items.len()).ok_or(Conflict)?;
        for group in groups.filter(|group| spare == 0 || group.len() > 1) {
            let value = group[0].0;
            if let Some(&(_, owner)) = group.iter().find(|taker| self.value(items[taker.1]) == Some(value)) {
                let mut others = group.iter().filter(|taker| taker.1 != owner);
                others.try_for_each(|taker| self.bind(items[taker.1], value, Lit::FALSE))?;
                continue;
            }
            let lits = group.iter().map(|taker| self.equal(items[taker.1], value));
            let lits = lits.collect::<Outcome<Vec<Lit>>>()?;
            self.engine.add_at_most_one(&lits)?;
            if spare == 0 {
                self.clause(&lits)?;
            }
        }
        Ok(())
    }

    pub fn post_inverse(&mut self, forth: &[View], back: &[View]) -> Outcome {
        let last = forth.len() as i64 - 1;
        forth.iter().chain(back).try_for_each(|&item| self.confine(item, 0, last))?;
        for (ours, theirs) in [(forth, back), (back, forth)] {
            for (at, &item) in (0..).zip(ours) {
                for value in self.values(item) {
                    if !self.contains(theirs[value as usize], at) {
                        self.bind(item, value, Lit::FALSE)?;
                    }
                }
            }
        }
        for (at, &item) in (0..).zip(forth) {
            for value in self.values(item) {
                let lit = self.equal(item, value)?;
                self.bind(back[value as usize], at, lit)?;
            }
        }
        Ok(())
    }

    pub fn post_circuit(&mut self, successors: &[View], partial: bool) -> Outcome {
        for (node, &successor) in (0..).zip(successors) {
            self.confine(successor, 0, successors.len() as i64 - 1)?;
            if !partial && successors.len() > 1 {
                self.bind(successor, node, Lit::FALSE)?;
            }
        }
        self.post_distinct_values(successors)?;
        let (mut arcs, mut loops) = (Vec::new(), Vec::new());
        for (from, &successor) in (0..).zip(successors) {
            loops.push(self.equal(successor, from.into())?);
            for to in self.values(successor).into_iter().filter(|&to| to != i64::from(from)) {
                arcs.push(Arc { from, to: to as u32, lit: self.equal(successor, to)? });
            }
        }
        let graph = Rc::new(Graph::new(arcs, loops));
        let circuit = Circuit::new(graph.clone(), &self.engine.state);
        let subscriptions = circuit.subscriptions(&self.engine.state);
        self.engine.add_propagator(Reach::new(graph), subscriptions.iter().map(|each| each.side));
        self.engine.add_propagator(circuit, subscriptions);
        Ok(())
    }
}
