//! Distinct values, by their bounds. If `k` items lie within `k` values, a Hall interval, the others stay out.
//!
//! The items take the least free value in the order of their upper bounds. A run of taken values that reaches
//! the upper bound of the latest item is a Hall interval.

use super::throttle::Throttle;
use crate::check::Assumed;
use crate::propagator::{Priority, Propagator};
use crate::state::{Outcome, State};
use crate::terms::{Atom, View};

const TICKS_PER_ITEM: u64 = 6;

#[derive(Clone, Copy)]
struct Item {
    view: View,
    low: i64,
    high: i64,
    /// The slot of its lower bound.
    first_slot: usize,
}

/// One of the values that are taken once every item has one.
#[derive(Clone, Copy)]
struct Slot {
    value: i64,
    /// Itself while it is free, and otherwise a later slot, with none free between them.
    next: usize,
    owner: usize,
    /// For the last slot of a run of taken values, the first.
    run_start: usize,
}

/// Raises lower bounds. Upper bounds are those of the negated views.
struct Sweep {
    /// By their lower bounds.
    items: Vec<Item>,
    by_high: Vec<usize>,
    slots: Vec<Slot>,
    /// The first and last slots of the Hall intervals, which are disjoint and in rising order.
    halls: Vec<(usize, usize)>,
    reason: Vec<Atom>,
}

impl Sweep {
    fn new(views: impl Iterator<Item = View>) -> Sweep {
        let items: Vec<Item> = views.map(|view| Item { view, low: 0, high: 0, first_slot: 0 }).collect();
        let by_high = (0..items.len()).collect();
        Sweep { items, by_high, slots: Vec::new(), halls: Vec::new(), reason: Vec::new() }
    }

    fn lay_out(&mut self, state: &State) {
        for item in &mut self.items {
            (item.low, item.high) = (state.min(item.view), state.max(item.view));
        }
        self.items.sort_unstable_by_key(|item| item.low);
        self.by_high.sort_unstable_by_key(|&at| self.items[at].high);
        self.slots.clear();
        self.halls.clear();
        let mut value = i64::MIN;
        for (at, item) in self.items.iter_mut().enumerate() {
            value = item.low.max(value + 1);
            item.first_slot = at - (value - item.low) as usize;
            self.slots.push(Slot { value, next: at, owner: 0, run_start: at });
        }
        self.slots.push(Slot { value: i64::MAX, next: self.items.len(), owner: 0, run_start: 0 });
    }

    fn first_free(&mut self, mut slot: usize) -> usize {
        while self.slots[slot].next != slot {
            self.slots[slot].next = self.slots[self.slots[slot].next].next;
            slot = self.slots[slot].next;
        }
        slot
    }

    fn run(&mut self, state: &mut State) -> Outcome {
        state.ticks += TICKS_PER_ITEM * self.items.len() as u64;
        self.lay_out(state);
        for turn in 0..self.items.len() {
            let owner = self.by_high[turn];
            let item = self.items[owner];
            let hall = self.halls.get(self.halls.partition_point(|hall| hall.1 < item.first_slot));
            if let Some(&(_, last)) = hall.filter(|hall| hall.0 <= item.first_slot) {
                self.push_past(state, item, last)?;
            }
            let slot = self.first_free(item.first_slot);
            (self.slots[slot].owner, self.slots[slot].next) = (owner, slot + 1);
            let follows_taken = slot > 0 && self.slots[slot - 1].next != slot - 1;
            let first = if follows_taken { self.slots[slot - 1].run_start } else { slot };
            let last = self.first_free(slot) - 1;
            self.slots[last].run_start = first;
            self.note_hall(first, last, slot, item.high);
        }
        Ok(())
    }

    /// The slots from `first` to `last` are taken, but their values may have gaps.
    fn note_hall(&mut self, first: usize, last: usize, slot: usize, high: i64) {
        let end = slot.saturating_add((high - self.slots[slot].value) as usize);
        if end > last || self.slots[end].value != high {
            return;
        }
        let is_apart = |at: usize| high - self.slots[at].value != (end - at) as i64;
        let (mut start, mut within) = (first, slot);
        while start < within {
            let middle = start.midpoint(within);
            if is_apart(middle) { start = middle + 1 } else { within = middle }
        }
        while self.halls.last().is_some_and(|hall| hall.0 >= start) {
            self.halls.pop();
        }
        self.halls.push((start, end));
    }

    /// The reason is the shortest Hall interval that ends at `last` and holds the item's lower bound.
    fn push_past(&mut self, state: &mut State, item: Item, last: usize) -> Outcome {
        let (mut first, mut needed) = (last + 1, item.first_slot);
        while first > needed {
            first -= 1;
            needed = needed.min(self.items[self.slots[first].owner].first_slot);
        }
        let (low, high) = (self.slots[first].value, self.slots[last].value);
        self.reason.clear();
        self.reason.push(item.view.at_least(low));
        for slot in &self.slots[first..=last] {
            let view = self.items[slot.owner].view;
            self.reason.extend([view.at_least(low), view.at_most(high)]);
        }
        state.infer(item.view.at_least(high + 1), &self.reason)
    }
}

pub(crate) struct Hall {
    sweeps: [Sweep; 2],
    /// Set if literals of values keep the items distinct anyway.
    throttle: Option<Throttle>,
}

impl Hall {
    pub fn new(items: &[View], is_redundant: bool) -> Hall {
        let sweeps = [Sweep::new(items.iter().copied()), Sweep::new(items.iter().map(|&item| -item))];
        Hall { sweeps, throttle: is_redundant.then(Throttle::default) }
    }
}

impl Propagator for Hall {
    fn name(&self) -> &'static str {
        "hall"
    }

    fn priority(&self) -> Priority {
        Priority::Costly
    }

    fn propagate(&mut self, state: &mut State, _: &[u32]) -> Outcome {
        let mut rule = |state: &mut State| self.sweeps.iter_mut().try_for_each(|sweep| sweep.run(state));
        match &mut self.throttle {
            Some(throttle) => throttle.run(state, rule),
            None => rule(state),
        }
    }

    fn refutes(&self, assumed: &Assumed) -> bool {
        let bounds = |item: &Item| (assumed.min(item.view), assumed.max(item.view));
        let mut ranges: Vec<(i64, i64)> = self.sweeps[0].items.iter().map(bounds).collect();
        ranges.sort_unstable_by_key(|range| range.1);
        ranges.iter().any(|&(low, _)| {
            let above = ranges.iter().filter(|range| range.0 >= low);
            (1..).zip(above).any(|(count, range)| count > range.1 - low + 1)
        })
    }
}
