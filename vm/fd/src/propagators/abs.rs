//! Absolute value: domain-consistent if the argument has few values, and on bounds otherwise.

use crate::propagator::{Cost, Events, Propagator, Status, Subscriber};
use crate::{Constraint, Domains, INFINITY, NEG_INFINITY, Outcome, Store, Var};

pub(super) fn post(store: &mut Store, x: Var, result: Var) -> Outcome {
    let keeps_holes = store.min(x) > -64 && store.max(x) < 64;
    store.add_propagator(Abs { x, result, keeps_holes });
    Ok(())
}

struct Abs {
    x: Var,
    result: Var,
    /// The magnitudes fit in one word.
    keeps_holes: bool,
}

/// Negates a bound, which may be infinite.
#[inline]
fn opposite(bound: i64) -> i64 {
    if bound == INFINITY { NEG_INFINITY } else { bound.saturating_neg() }
}

impl Abs {
    fn prune_values(&self, domains: &mut Domains) -> Outcome {
        // Bit `i` stands for the magnitude `i`, and after reversal for `i - 63`.
        domains.keep_bits(
            self.result,
            0,
            domains.bits(self.x, 0) | domains.bits(self.x, -63).reverse_bits(),
        )?;
        let gone = !domains.bits(self.result, 0);
        domains.remove_bits(self.x, 0, gone)?;
        domains.remove_bits(self.x, -63, gone.reverse_bits())
    }

    fn prune_bounds(&self, domains: &mut Domains) -> Outcome {
        let (min, max) = domains.bounds(self.x);
        domains.set_bounds(self.result, min.max(opposite(max)).max(0), max.max(opposite(min)))?;
        let (least, most) = domains.bounds(self.result);
        let low = if min > -least { least } else { opposite(most) };
        domains.set_bounds(self.x, low, if max < least { -least } else { most })?;
        if least == most { domains.remove_range(self.x, 1 - least, least - 1) } else { Ok(()) }
    }
}

impl Propagator for Abs {
    fn subscribe(&self, to: &mut Subscriber) {
        to.wake_all(&[self.x, self.result], if self.keeps_holes { Events::DOMAIN } else { Events::BOUNDS });
    }

    fn propagate(&self, domains: &mut Domains) -> Outcome<Status> {
        let before = domains.bounds(self.x);
        if self.keeps_holes { self.prune_values(domains) } else { self.prune_bounds(domains) }?;
        Ok(if domains.is_fixed(self.result) && self.x != self.result {
            Status::Subsumed
        } else if self.keeps_holes || domains.bounds(self.x) == before {
            Status::Fixpoint
        } else {
            Status::NoFixpoint
        })
    }

    fn describe(&self, _: &Domains) -> Option<Constraint> {
        Some(Constraint::Abs { x: self.x, result: self.result })
    }

    fn cost(&self) -> Cost {
        Cost::Constant
    }
}
