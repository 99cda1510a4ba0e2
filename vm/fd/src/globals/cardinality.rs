//! Global cardinality, as a flow from variables to values.

use super::Global;
use super::flow::Flow;
use super::ranks::Ranks;
use crate::bitset::{count, has, insert, members, refill};
use crate::propagator::{Cost, Events, Propagator, Status, Subscriber};
use crate::{Constraint, Domains, Halt, IntSet, Outcome, Relation, Store, Var};
use std::cell::RefCell;

/// Domain-consistent on the variables, given the bounds of the counts. The slots are the ranks of the
/// counted values, and one more for all other values.
struct Cardinality {
    vars: Box<[Var]>,
    ranks: Ranks,
    /// Each counted rank, once, with its count.
    counts: Box<[(usize, Var)]>,
    scratch: RefCell<Scratch>,
}

#[derive(Default)]
struct Scratch {
    flow: Flow,
    /// The positions of the variables in the flow: those with more than one slot.
    open: Vec<usize>,
    /// For each position, the slot that it had in the last flow.
    hints: Vec<u32>,
    /// For each slot, the variables that must take it, and the others that can.
    sure: Vec<i64>,
    maybe: Vec<i64>,
}

pub(super) fn post(store: &mut Store, vars: Vec<Var>, mut counts: Vec<(i64, Var)>) -> Outcome {
    counts.sort_by_key(|&(value, _)| value);
    for pair in counts.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
        store.post(Constraint::Equal(pair[0].1, pair[1].1))?;
    }
    counts.dedup_by_key(|&mut (value, _)| value);
    if let [(value, count)] = counts[..] {
        return store.post(Global::Among { vars, values: IntSet::from_values([value]), count }.into());
    }
    let total = vars.len() as i64;
    counts.iter().try_for_each(|&(_, count)| store.domains_mut().set_bounds(count, 0, total))?;
    let ranks = Ranks::new(counts.iter().map(|&(value, _)| value));
    let closed = vars.iter().all(|&var| store.ranges(var).all(|(low, high)| ranks.set.covers(low, high)));
    let terms = counts.iter().map(|&(_, count)| (1, count)).collect();
    store.post(Constraint::linear(terms, if closed { Relation::Eq } else { Relation::Le }, total))?;
    let counts = counts.iter().map(|&(value, count)| (ranks.rank(value), count)).collect();
    let scratch = RefCell::new(Scratch { hints: vec![0; vars.len()], ..Scratch::default() });
    store.add_propagator(Cardinality { vars: vars.into(), ranks, counts, scratch });
    Ok(())
}

impl Cardinality {
    fn read_rows(&self, domains: &Domains, scratch: &mut Scratch) {
        let Scratch { flow, open, hints, sure, maybe } = scratch;
        let other = self.ranks.len();
        flow.words = (other + 2).div_ceil(64);
        flow.rows.clear();
        flow.assigned.clear();
        open.clear();
        refill(sure, other + 1, 0);
        refill(maybe, other + 1, 0);
        for (position, &var) in self.vars.iter().enumerate() {
            let start = flow.rows.len();
            let used = self.ranks.used.iter().enumerate();
            flow.rows.extend(used.map(|(at, &word)| self.ranks.present(domains, var, at, word)));
            flow.rows.resize(start + flow.words, 0);
            let row = &mut flow.rows[start..];
            if count(row) < domains.size(var) {
                insert(row, other);
            }
            if count(row) == 1 {
                members(row).for_each(|slot| sure[slot] += 1);
                flow.rows.truncate(start);
            } else {
                members(row).for_each(|slot| maybe[slot] += 1);
                open.push(position);
                flow.assigned.push(hints[position]);
            }
        }
    }
}

impl Propagator for Cardinality {
    fn subscribe(&self, to: &mut Subscriber) {
        to.wake_all(&self.vars, Events::DOMAIN);
        self.counts.iter().for_each(|&(_, count)| to.wake(count, Events::BOUNDS));
    }

    fn propagate(&self, domains: &mut Domains) -> Outcome<Status> {
        let scratch = &mut *self.scratch.borrow_mut();
        self.read_rows(domains, scratch);
        let Scratch { flow, open, hints, sure, maybe } = scratch;
        let other = self.ranks.len();
        refill(&mut flow.low, other + 1, 0);
        refill(&mut flow.high, other + 1, open.len() as i64 + 1);
        let mut counts_fixed = true;
        for &(rank, count) in &self.counts {
            domains.set_bounds(count, sure[rank], sure[rank] + maybe[rank])?;
            flow.low[rank] = (domains.min(count) - sure[rank]).max(0);
            flow.high[rank] = domains.max(count) - sure[rank];
            counts_fixed &= domains.is_fixed(count);
        }
        if open.is_empty() {
            return Ok(Status::Subsumed);
        }
        if !flow.satisfy() {
            return Err(Halt::Failed);
        }
        flow.analyse();
        let before = domains.prunings();
        for (row, &position) in open.iter().enumerate() {
            hints[position] = flow.assigned[row];
            let (var, slots, usable) = (self.vars[position], flow.row(row), flow.usable(row));
            if has(slots, other) && !has(usable, other) {
                domains.keep_ranges(var, self.ranks.set.ranges())?;
            }
            for (at, used) in self.ranks.used.iter().enumerate() {
                let gone = slots[at] & used & !usable[at];
                if gone != 0 {
                    self.ranks.remove(domains, var, at, gone)?;
                }
            }
        }
        // Pruning may tighten the counts.
        Ok(if counts_fixed || domains.prunings() == before { Status::Fixpoint } else { Status::NoFixpoint })
    }

    fn describe(&self, _: &Domains) -> Option<Constraint> {
        let counts = self.counts.iter().map(|&(rank, count)| (self.ranks.value(rank), count)).collect();
        Some(Global::Cardinality { vars: self.vars.to_vec(), counts }.into())
    }

    fn cost(&self) -> Cost {
        Cost::Quadratic
    }
}
