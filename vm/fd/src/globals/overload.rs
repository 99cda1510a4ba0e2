//! Finding an interval whose tasks need more than a resource has, with Vilím's tree of energy envelopes.

use super::Demand;
use super::cumulative::Window;
use crate::Domains;
use crate::bitset::refill;

/// With a capacity and times below these, energies fit in 64 bits.
const CAPACITY_LIMIT: i64 = 1 << 20;
const TIME_LIMIT: i64 = 1 << 36;
const NO_ENVELOPE: i64 = i64::MIN / 2;

pub(super) struct Overload {
    /// The tasks in the orders of the last check, which are nearly right for the next.
    by_start: Vec<(i64, u32)>,
    by_end: Vec<(i64, u32)>,
    leaf: Vec<u32>,
    /// For each node, the energy of the tasks below it, and their envelope.
    tree: Vec<(i64, i64)>,
}

impl Overload {
    /// `None` if the times are too large to check.
    pub fn new(domains: &Domains, tasks: &[Demand]) -> Option<Overload> {
        let fits = |var| -TIME_LIMIT < domains.min(var) && domains.max(var) < TIME_LIMIT;
        let order: Vec<_> = (0..tasks.len() as u32).map(|task| (0, task)).collect();
        let leaf = vec![0; tasks.len()];
        let overload = Overload { by_start: order.clone(), by_end: order, leaf, tree: Vec::new() };
        tasks.iter().all(|task| fits(task.start) && fits(task.duration)).then_some(overload)
    }

    /// No task that takes time may be higher than `capacity`.
    pub fn is_found(&mut self, windows: &[Window], capacity: i64) -> bool {
        if capacity >= CAPACITY_LIMIT {
            return false;
        }
        // Time-tabling has dealt with the time before the first open task can start, so that is cut off.
        let open = windows.iter().filter(|window| window.earliest != window.latest);
        let Some(horizon) = open.map(|window| window.earliest).min() else { return false };
        let start_of = |window: &Window| window.earliest.max(horizon);
        let energy_of =
            |window: &Window| (window.earliest + window.duration - start_of(window)).max(0) * window.height;
        reorder(&mut self.by_start, |task| windows[task].earliest);
        reorder(&mut self.by_end, |task| windows[task].latest + windows[task].duration);
        let mut leaves = 0;
        for &(_, task) in &self.by_start {
            self.leaf[task as usize] = leaves;
            leaves += u32::from(energy_of(&windows[task as usize]) > 0);
        }
        let first_leaf = leaves.next_power_of_two() as usize;
        refill(&mut self.tree, 2 * first_leaf, (0, NO_ENVELOPE));
        for &(end, task) in &self.by_end {
            let window = &windows[task as usize];
            let energy = energy_of(window);
            if energy == 0 {
                continue;
            }
            let mut node = first_leaf + self.leaf[task as usize] as usize;
            self.tree[node] = (energy, capacity * start_of(window) + energy);
            while node > 1 {
                node /= 2;
                let (left, right) = (self.tree[2 * node], self.tree[2 * node + 1]);
                self.tree[node] = (left.0 + right.0, right.1.max(left.1 + right.0));
            }
            if self.tree[1].1 > capacity * end {
                return true;
            }
        }
        false
    }
}

/// Sorts by new keys; quickly, if few have moved.
fn reorder(order: &mut [(i64, u32)], key: impl Fn(usize) -> i64) {
    order.iter_mut().for_each(|entry| entry.0 = key(entry.1 as usize));
    if order.len() > 128 {
        return order.sort_by_key(|entry| entry.0);
    }
    for next in 1..order.len() {
        let (entry, mut place) = (order[next], next);
        while place > 0 && order[place - 1].0 > entry.0 {
            order[place] = order[place - 1];
            place -= 1;
        }
        order[place] = entry;
    }
}
