//! Any relation between two variables whose values each fit in a word.

use super::Global;
use crate::bitset::ones;
use crate::propagator::{Cost, Events, Propagator, Status, Subscriber};
use crate::{Constraint, Domains, Outcome, Var};
use std::rc::Rc;

/// Both variables must already be confined to their words.
pub(super) struct Pairs {
    pub x: Var,
    pub x_origin: i64,
    pub y: Var,
    pub y_origin: i64,
    /// For each value of `x`, the values of `y` that go with it.
    pub partners: Rc<[u64]>,
    pub source: Global,
}

impl Propagator for Pairs {
    fn subscribe(&self, to: &mut Subscriber) {
        to.wake_all(&[self.x, self.y], Events::DOMAIN);
    }

    fn propagate(&self, domains: &mut Domains) -> Outcome<Status> {
        let ys = domains.bits(self.y, self.y_origin);
        let (mut x_kept, mut y_kept, mut shared) = (0, 0, ys);
        for bit in ones(domains.bits(self.x, self.x_origin)) {
            let partners = self.partners[bit] & ys;
            x_kept |= u64::from(partners != 0) << bit;
            y_kept |= partners;
            shared &= if partners == 0 { ys } else { partners };
        }
        domains.keep_bits(self.x, self.x_origin, x_kept)?;
        domains.keep_bits(self.y, self.y_origin, y_kept)?;
        Ok(if shared == y_kept { Status::Subsumed } else { Status::Fixpoint })
    }

    fn describe(&self, _: &Domains) -> Option<Constraint> {
        Some(self.source.clone().into())
    }

    fn cost(&self) -> Cost {
        Cost::Constant
    }
}
