//! Bounds consistency for all different.
//!
//! Variables, by increasing upper bound, each take the least free value that they can. When that fills a stretch
//! of values up to the variable's upper bound, the stretch is a Hall interval, which later variables must leave.

use crate::propagator::Status;
use crate::propagators::interval::{self, Interval};
use crate::{Domains, Halt, Outcome, Var};
use std::cell::RefCell;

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
    spans: Vec<(Interval, Var)>,
    buckets: Vec<Bucket>,
    halls: Vec<Interval>,
}

thread_local! {
    static SCRATCH: RefCell<Scratch> = RefCell::default();
}

pub(super) fn prune(domains: &mut Domains, vars: &[Var]) -> Outcome<Status> {
    SCRATCH.with_borrow_mut(|scratch| {
        scratch.raise_minima(domains, vars, false)?;
        scratch.raise_minima(domains, vars, true)?;
        Ok(Status::NoFixpoint)
    })
}

fn first_with_room(buckets: &mut [Bucket], mut at: usize) -> usize {
    while buckets[at].next != at {
        buckets[at].next = buckets[buckets[at].next].next;
        at = buckets[at].next;
    }
    at
}

impl Scratch {
    fn raise_minima(&mut self, domains: &mut Domains, vars: &[Var], mirrored: bool) -> Outcome {
        let Scratch { spans, buckets, halls } = self;
        spans.clear();
        spans.extend(vars.iter().map(|&var| {
            let (min, max) = interval::of(domains, var);
            (if mirrored { (-max, -min) } else { (min, max) }, var)
        }));
        buckets.clear();
        buckets.extend(spans.iter().map(|&((min, _), _)| Bucket {
            start: min,
            free: min,
            next: 0,
            first: 0,
        }));
        buckets.sort_unstable_by_key(|bucket| bucket.start);
        buckets.dedup_by_key(|bucket| bucket.start);
        buckets.iter_mut().enumerate().for_each(|(at, bucket)| (bucket.next, bucket.first) = (at, at));
        spans.sort_unstable_by_key(|&((_, max), _)| max);
        halls.clear();
        for &((min, max), var) in spans.iter() {
            let around = halls.get(halls.partition_point(|hall| hall.1 < min)).filter(|hall| hall.0 <= min);
            match around {
                Some(&(_, end)) if mirrored => domains.set_max_wide(var, -end - 1)?,
                Some(&(_, end)) => domains.set_min_wide(var, end + 1)?,
                None => {}
            }
            let home = buckets.partition_point(|bucket| bucket.start < min);
            let mut at = first_with_room(buckets, home);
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
