//! Bin packing, after Shaw (2004): load bounds, sums that no subset of the candidates reaches, and a lower
//! bound on the number of bins.

use super::bounds::confine;
use super::{Global, Indexed};
use crate::bitset::refill;
use crate::propagator::{Cost, Events, Propagator, Status, Subscriber};
use crate::{Constraint, Domains, Halt, Outcome, Store, Var};
use std::cell::RefCell;
use std::cmp::Reverse;

/// The total weight is below this, so that a few totals can be added.
const WEIGHT_LIMIT: i64 = 1 << 61;

struct Packing {
    loads: Indexed,
    /// Weights and bins, heaviest first, without the weightless.
    items: Box<[(i64, Var)]>,
    total: i64,
    scratch: RefCell<Scratch>,
}

#[derive(Default)]
struct Scratch {
    /// For each bin, the weight that is in it, and the open items that may still go there.
    packed: Vec<i64>,
    candidates: Vec<Vec<(i64, Var)>>,
    weights: Vec<i64>,
}

pub(super) fn post(store: &mut Store, loads: Indexed, mut items: Vec<(i64, Var)>) -> Outcome {
    let domains = store.domains_mut();
    items.iter().try_for_each(|&(_, bin)| confine(domains, bin, loads.offset, loads.vars.len()))?;
    if items.iter().any(|&(weight, _)| weight < 0) {
        return Err(Halt::Failed);
    }
    let total = items.iter().fold(0i64, |total, &(weight, _)| total.saturating_add(weight));
    if total >= WEIGHT_LIMIT {
        return Err(Halt::Overflow);
    }
    loads.vars.iter().try_for_each(|&load| domains.set_bounds(load, 0, total))?;
    items.retain(|&(weight, _)| weight > 0);
    items.sort_by_key(|&(weight, _)| Reverse(weight));
    let scratch = Scratch { candidates: vec![Vec::new(); loads.vars.len()], ..Scratch::default() };
    store.add_propagator(Packing { loads, items: items.into(), total, scratch: RefCell::new(scratch) });
    Ok(())
}

/// Tries to show that no subset of `weights`, which decrease, has a sum from `low` to `high`. If so it gives
/// a lower and a higher number with no sum strictly between them.
fn gap(weights: &[i64], total: i64, low: i64, high: i64) -> Option<(i64, i64)> {
    if low <= 0 || high >= total || high - low + 1 >= *weights.first()? {
        return None;
    }
    // The `big` heaviest and all from `small` on weigh less than `low`. So a sum that reaches it has more than
    // `big` of those before `small`, and weighs at least as much as the lightest such choice.
    let (mut small, mut below) = (weights.len(), 0);
    while small > 0 && below + weights[small - 1] < low {
        small -= 1;
        below += weights[small];
    }
    let (mut big, mut heavy, mut above) = (0, 0, weights[small.checked_sub(1)?]);
    while above <= high {
        heavy += weights[big];
        below += weights[big];
        big += 1;
        if heavy >= low {
            return None;
        }
        while below >= low {
            below -= weights[small];
            above += weights[small] - weights[small - big];
            small += 1;
        }
        above += weights[small.checked_sub(big + 1)?];
    }
    Some((below, above))
}

/// Whether Martello and Toth's second bound shows that `weights`, which decrease, need more than `bins` bins.
fn needs_more(weights: &[i64], capacity: i64, bins: usize) -> bool {
    let (large, small) = weights.split_at(weights.partition_point(|&weight| 2 * weight > capacity));
    let weigh = |weights: &[i64]| weights.iter().map(|&weight| i128::from(weight)).sum::<i128>();
    let (mut wanted, mut room) = (weigh(small), bins as i128 * i128::from(capacity) - weigh(large));
    let mut gaps = large.iter().map(|&weight| capacity - weight).peekable();
    // Items of at least the threshold cannot use the room beside a large item that leaves less.
    large.len() > bins
        || small.iter().rev().any(|&threshold| {
            while let Some(wasted) = gaps.next_if(|&gap| gap < threshold) {
                room -= i128::from(wasted);
            }
            let overfull = wanted > room;
            wanted -= i128::from(threshold);
            overfull
        })
}

impl Packing {
    fn sort_items(&self, domains: &Domains, scratch: &mut Scratch) {
        refill(&mut scratch.packed, self.loads.vars.len(), 0);
        scratch.candidates.iter_mut().for_each(Vec::clear);
        for &(weight, var) in &self.items {
            let place = |bin: i64| (bin - self.loads.offset) as usize;
            match domains.value(var) {
                Some(bin) => scratch.packed[place(bin)] += weight,
                None => {
                    domains.values(var).for_each(|bin| scratch.candidates[place(bin)].push((weight, var)))
                }
            }
        }
    }

    fn balance_loads(&self, domains: &mut Domains, scratch: &Scratch) -> Outcome {
        let (mut least, mut most) = (0i128, 0i128);
        for ((&load, &packed), candidates) in
            self.loads.vars.iter().zip(&scratch.packed).zip(&scratch.candidates)
        {
            domains.set_bounds(load, packed, packed + candidates.iter().map(|item| item.0).sum::<i64>())?;
            least += i128::from(domains.min(load));
            most += i128::from(domains.max(load));
        }
        for &load in &self.loads.vars {
            let (min, max) = domains.bounds(load);
            domains.set_min_wide(load, i128::from(self.total + max) - most)?;
            domains.set_max_wide(load, i128::from(self.total + min) - least)?;
        }
        Ok(())
    }

    fn fill_bin(&self, domains: &mut Domains, place: usize, scratch: &mut Scratch) -> Outcome {
        let (load, bin) = (self.loads.vars[place], self.loads.offset + place as i64);
        let (packed, candidates, weights) =
            (scratch.packed[place], &scratch.candidates[place], &mut scratch.weights);
        weights.clear();
        weights.extend(candidates.iter().map(|item| item.0));
        let total: i64 = weights.iter().sum();
        if let Some((_, above)) = gap(weights, total, domains.min(load) - packed, domains.min(load) - packed)
        {
            domains.set_min(load, packed + above)?;
        }
        if let Some((below, _)) = gap(weights, total, domains.max(load) - packed, domains.max(load) - packed)
        {
            domains.set_max(load, packed + below)?;
        }
        let (low, high) = (domains.min(load) - packed, domains.max(load) - packed);
        let (mut previous, mut barred, mut needed) = (0, false, false);
        for (position, &(weight, var)) in candidates.iter().enumerate() {
            // From here on `weights[1..]` are those of the other candidates.
            weights.swap(0, position);
            if weight != previous {
                let (others, rest) = (&weights[1..], total - weight);
                barred = weight > high || gap(others, rest, low - weight, high - weight).is_some();
                needed = rest < low || gap(others, rest, low, high).is_some();
                previous = weight;
            }
            if barred {
                domains.remove(var, bin)?;
            }
            if needed {
                domains.fix(var, bin)?;
            }
        }
        Ok(())
    }

    /// Sees each bin as one of the largest capacity, holding an item that stands for all it cannot take.
    fn check_bin_count(&self, domains: &Domains, scratch: &mut Scratch) -> Outcome {
        let room = |(&load, packed): (&Var, &i64)| domains.max(load) - packed;
        let rooms = self.loads.vars.iter().zip(&scratch.packed).map(room);
        let capacity = rooms.clone().max().unwrap_or(0);
        scratch.weights.clear();
        scratch.weights.extend(self.items.iter().filter(|item| !domains.is_fixed(item.1)).map(|item| item.0));
        scratch.weights.extend(rooms.map(|room| capacity - room).filter(|&weight| weight > 0));
        scratch.weights.sort_unstable_by_key(|&weight| Reverse(weight));
        if needs_more(&scratch.weights, capacity, self.loads.vars.len()) { Err(Halt::Failed) } else { Ok(()) }
    }
}

impl Propagator for Packing {
    fn subscribe(&self, to: &mut Subscriber) {
        to.wake_all(&self.loads.vars, Events::BOUNDS);
        self.items.iter().for_each(|&(_, bin)| to.wake(bin, Events::DOMAIN));
    }

    fn propagate(&self, domains: &mut Domains) -> Outcome<Status> {
        let (scratch, before) = (&mut *self.scratch.borrow_mut(), domains.prunings());
        self.sort_items(domains, scratch);
        self.balance_loads(domains, scratch)?;
        if scratch.candidates.iter().all(Vec::is_empty) {
            return Ok(Status::Subsumed);
        }
        (0..self.loads.vars.len()).try_for_each(|place| self.fill_bin(domains, place, scratch))?;
        if domains.prunings() == before {
            self.check_bin_count(domains, scratch)?;
        }
        Ok(Status::NoFixpoint)
    }

    fn describe(&self, _: &Domains) -> Option<Constraint> {
        Some(Global::BinPacking { loads: self.loads.clone(), items: self.items.to_vec() }.into())
    }

    fn cost(&self) -> Cost {
        Cost::Quadratic
    }
}
