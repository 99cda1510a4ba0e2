//! Membership in a constant set.

use super::{Demand, Tie};
use crate::propagator::{Events, Propagator, Status, Subscriber};
use crate::{Constraint, Domains, IntSet, Lit, Outcome, Reify, Store, Var};

pub(super) fn post(store: &mut Store, var: Var, set: IntSet, reify: Reify) -> Outcome {
    match Demand::of(&mut store.domains, reify)? {
        Demand::Nothing => {}
        Demand::Truth(truth) => enforce(&mut store.domains, var, &set, truth)?,
        Demand::Tied(lit, tie) => store.add_propagator(Member { var, set, lit, tie }),
    }
    Ok(())
}

fn enforce(domains: &mut Domains, var: Var, set: &IntSet, inside: bool) -> Outcome {
    if inside {
        domains.keep_ranges(var, set.ranges())
    } else {
        set.ranges().iter().try_for_each(|&(low, high)| domains.remove_range(var, low, high))
    }
}

struct Member {
    var: Var,
    set: IntSet,
    lit: Lit,
    tie: Tie,
}

impl Member {
    /// Whether all values are in the set, or none is; `None` if neither.
    fn verdict(&self, domains: &Domains) -> Option<bool> {
        let mut value = domains.min(self.var);
        let inside = self.set.contains(value);
        // Skips from one stretch of the set, or of its gaps, to the next member past it.
        loop {
            let past = match self.set.range_from(value) {
                Some((low, high)) if low <= value => inside.then(|| high.checked_add(1))?,
                next => (!inside).then(|| next.map(|range| range.0))?,
            };
            match past.and_then(|past| domains.next_value(self.var, past)) {
                Some(next) => value = next,
                None => return Some(inside),
            }
        }
    }
}

impl Propagator for Member {
    fn subscribe(&self, to: &mut Subscriber) {
        to.wake(self.var, Events::DOMAIN);
        to.wake(self.lit.var(), Events::FIXED);
    }

    fn propagate(&self, domains: &mut Domains) -> Outcome<Status> {
        match domains.truth(self.lit) {
            Some(truth) if self.tie.binds(truth) => enforce(domains, self.var, &self.set, truth)?,
            Some(_) => {}
            None => match self.verdict(domains) {
                Some(inside) => self.tie.settle(domains, self.lit, inside)?,
                None => return Ok(Status::Fixpoint),
            },
        }
        Ok(Status::Subsumed)
    }

    fn describe(&self, _: &Domains) -> Option<Constraint> {
        let reify = if self.tie == Tie::Iff { Reify::Iff(self.lit) } else { Reify::If(self.lit) };
        Some(Constraint::Member { var: self.var, set: self.set.clone(), reify })
    }
}
