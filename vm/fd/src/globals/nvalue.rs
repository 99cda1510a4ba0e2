//! The number of distinct values.
//!
//! Variables with disjoint domains bound it from below, and a matching of variables to values from above.

use super::Global;
use super::flow::Flow;
use crate::bitset::{has, insert, refill};
use crate::propagator::{Cost, Events, Propagator, Status, Subscriber};
use crate::set::normalize;
use crate::{Constraint, Domains, Halt, Outcome, Store, Var};
use std::cell::RefCell;

/// The widest span of values that the matching is tried on.
const MATCHED_SPAN: u64 = 4096;

struct NValue {
    vars: Box<[Var]>,
    count: Var,
    flow: RefCell<Flow>,
}

pub(super) fn post(store: &mut Store, mut vars: Vec<Var>, count: Var) -> Outcome {
    vars.sort_unstable();
    vars.dedup();
    store.add_propagator(NValue { vars: vars.into(), count, flow: RefCell::default() });
    Ok(())
}

impl NValue {
    fn bound_below(&self, domains: &mut Domains, taken: &[i64], open: &[Var]) -> Outcome {
        let mut newcomers = open.to_vec();
        newcomers.retain(|&var| !taken.iter().any(|&value| domains.contains(var, value)));
        newcomers.sort_by_key(|&var| domains.max(var));
        let mut apart: Vec<Var> = Vec::new();
        for var in newcomers {
            if !apart.iter().any(|&other| domains.overlap(var, other, 0)) {
                apart.push(var);
            }
        }
        let least = (taken.len() + apart.len()) as i64;
        domains.set_min(self.count, least)?;
        if domains.max(self.count) == least {
            let singles = taken.iter().map(|&value| (value, value));
            let mut allowed = singles.chain(apart.iter().flat_map(|&var| domains.ranges(var))).collect();
            normalize(&mut allowed);
            open.iter().try_for_each(|&var| domains.keep_ranges(var, &allowed))?;
        }
        Ok(())
    }

    /// The slots of the flow are the values, which hold one variable each, and a spare slot for the variables
    /// that repeat a value.
    fn bound_above(&self, domains: &mut Domains, min: i64, span: usize) -> Outcome {
        let flow = &mut *self.flow.borrow_mut();
        flow.words = (span + 2).div_ceil(64);
        refill(&mut flow.rows, self.vars.len() * flow.words, 0);
        for (row, &var) in flow.rows.chunks_exact_mut(flow.words).zip(&self.vars) {
            (0..span.div_ceil(64)).for_each(|at| row[at] = domains.bits(var, min + 64 * at as i64));
            insert(row, span);
        }
        flow.assigned.resize(self.vars.len(), 0);
        refill(&mut flow.low, span + 1, 0);
        refill(&mut flow.high, span + 1, 1);
        loop {
            let most = domains.max(self.count);
            flow.high[span] = self.vars.len() as i64 - most;
            if flow.satisfy() {
                break;
            }
            domains.set_max(self.count, most - 1)?;
        }
        if !domains.is_fixed(self.count) {
            return Ok(());
        }
        flow.analyse();
        // A variable that may be spare may take any value.
        for (row, &var) in self.vars.iter().enumerate().filter(|&(row, _)| !has(flow.usable(row), span)) {
            for (at, usable) in flow.usable(row)[..span.div_ceil(64)].iter().enumerate() {
                domains.remove_bits(var, min + 64 * at as i64, !usable)?;
            }
        }
        Ok(())
    }
}

impl Propagator for NValue {
    fn subscribe(&self, to: &mut Subscriber) {
        to.wake_all(&self.vars, Events::DOMAIN);
        to.wake(self.count, Events::BOUNDS);
    }

    fn propagate(&self, domains: &mut Domains) -> Outcome<Status> {
        let mut taken: Vec<i64> = self.vars.iter().filter_map(|&var| domains.value(var)).collect();
        taken.sort_unstable();
        taken.dedup();
        let open: Vec<Var> = self.vars.iter().copied().filter(|&var| !domains.is_fixed(var)).collect();
        domains.set_max(self.count, (taken.len() + open.len()) as i64)?;
        self.bound_below(domains, &taken, &open)?;
        if open.is_empty() {
            return Ok(Status::Subsumed);
        }
        let bounds = self.vars.iter().map(|&var| domains.bounds(var));
        let (min, max) =
            bounds.reduce(|all, one| (all.0.min(one.0), all.1.max(one.1))).ok_or(Halt::Failed)?;
        if max.abs_diff(min) < MATCHED_SPAN {
            self.bound_above(domains, min, (max - min) as usize + 1)?;
        }
        Ok(Status::NoFixpoint)
    }

    fn describe(&self, _: &Domains) -> Option<Constraint> {
        Some(Global::NValue { vars: self.vars.to_vec(), count: self.count }.into())
    }

    fn cost(&self) -> Cost {
        Cost::Quadratic
    }
}
