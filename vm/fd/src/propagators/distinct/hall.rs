//! Bounds consistency for all different.
//!
//! Variables, by increasing upper bound, each take the least free value that they can. When that fills a stretch
//! of values up to the variable's upper bound, the stretch is a Hall interval, which later variables must leave.

use crate::propagator::Status;
use crate::propagators::interval::{self, Interval};
use crate::{Domains, Halt, Outcome, Var};
use std::cell::{Cell, RefCell};

/// The values from one lower bound up to the next. They are taken in order.
#[derive(Clone, Copy)]
struct Bucket {
    start: i128,
    free: i128,
    /// Itself, or a later bucket once it is full.
    next: usize,
    /// The first of the full buckets just before it, or itself.
    first: usize,
}

#[derive(Default)]
struct Scratch {
    /// By position.
    spans: Vec<Interval>,
    homes: Vec<usize>,
    buckets: Vec<Bucket>,
    halls: Vec<Interval>,
}

thread_local! {
    static SCRATCH: RefCell<Scratch> = RefCell::default();
}

/// `orders` has the positions twice, as the last run in any clone sorted them by lower and by upper bound.
pub(super) fn prune(domains: &mut Domains, vars: &[Var], orders: &[Cell<i64>]) -> Outcome<Status> {
    SCRATCH.with_borrow_mut(|scratch| {
        scratch.spans.clear();
        scratch.spans.extend(vars.iter().map(|&var| interval::of(domains, var)));
        let (by_min, by_max) = orders.split_at(vars.len());
        sort_nearly_sorted(by_min, |at| scratch.spans[at].0);
        sort_nearly_sorted(by_max, |at| scratch.spans[at].1);
        let [by_min, by_max] = [by_min, by_max].map(|order| order.iter().map(|at| at.get() as usize));
        scratch
            .raise_minima(by_min.clone(), by_max.clone(), |at, min| domains.set_min_wide(vars[at], min))?;
        scratch.spans.iter_mut().for_each(|span| *span = (-span.1, -span.0));
        scratch.raise_minima(by_max.rev(), by_min.rev(), |at, min| domains.set_max_wide(vars[at], -min))?;
        Ok(Status::NoFixpoint)
    })
}

fn sort_nearly_sorted(order: &[Cell<i64>], key: impl Fn(usize) -> i128) {
    for next in 1..order.len() {
        let (item, mut at) = (order[next].get(), next);
        while at > 0 && key(order[at - 1].get() as usize) > key(item as usize) {
            order[at].set(order[at - 1].get());
            at -= 1;
        }
        order[at].set(item);
    }
}

fn first_with_room(buckets: &mut [Bucket], mut at: usize) -> usize {
    while buckets[at].next != at {
        buckets[at].next = buckets[buckets[at].next].next;
        at = buckets[at].next;
    }
    at
}

impl Scratch {
    fn raise_minima(
        &mut self,
        by_min: impl Iterator<Item = usize>,
        by_max: impl Iterator<Item = usize>,
        mut raise: impl FnMut(usize, i128) -> Outcome,
    ) -> Outcome {
        let Scratch { spans, homes, buckets, halls } = self;
        homes.resize(spans.len(), 0);
        buckets.clear();
        for position in by_min {
            let start = spans[position].0;
            if buckets.last().is_none_or(|last| last.start != start) {
                buckets.push(Bucket { start, free: start, next: buckets.len(), first: buckets.len() });
            }
            homes[position] = buckets.len() - 1;
        }
        halls.clear();
        for position in by_max {
            let (min, max) = spans[position];
            let around = halls.get(halls.partition_point(|hall| hall.1 < min)).filter(|hall| hall.0 <= min);
            around.map_or(Ok(()), |hall| raise(position, hall.1 + 1))?;
            let mut at = first_with_room(buckets, homes[position]);
            if buckets[at].free > max {
                return Err(Halt::Failed);
            }
            buckets[at].free += 1;
            if buckets.get(at + 1).is_some_and(|next| next.start == buckets[at].free) {
                let first = buckets[at].first;
                buckets[at].next = at + 1;
                at = first_with_room(buckets, at);
                buckets[at].first = first;
            }
            if buckets[at].free > max {
                let start = buckets[buckets[at].first].start;
                while halls.pop_if(|inner| inner.0 >= start).is_some() {}
                halls.push((start, max));
            }
        }
        Ok(())
    }
}
