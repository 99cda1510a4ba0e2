//! All different, apart from some values that may repeat.

use super::Global;
use crate::propagator::{Advice, Change, Events, Propagator, Status, Subscriber};
use crate::{Constraint, Domains, IntSet, Outcome, Var};

pub(super) struct DistinctExcept {
    pub vars: Box<[Var]>,
    pub except: IntSet,
}

impl DistinctExcept {
    fn claim(&self, domains: &mut Domains, position: usize) -> Outcome {
        let value = domains.value(self.vars[position]).filter(|&value| !self.except.contains(value));
        let Some(value) = value else { return Ok(()) };
        let mut others = self.vars[..position].iter().chain(&self.vars[position + 1..]);
        others.try_for_each(|&other| domains.remove(other, value))
    }
}

impl Propagator for DistinctExcept {
    fn subscribe(&self, to: &mut Subscriber) {
        self.vars.iter().enumerate().for_each(|(position, &var)| to.advise(var, Events::FIXED, position));
    }

    fn advise(&self, domains: &mut Domains, position: usize, _: &Change) -> Outcome<Advice> {
        self.claim(domains, position).map(|()| Advice::Skip)
    }

    fn propagate(&self, domains: &mut Domains) -> Outcome<Status> {
        (0..self.vars.len()).try_for_each(|position| self.claim(domains, position))?;
        Ok(Status::NoFixpoint)
    }

    fn describe(&self, _: &Domains) -> Option<Constraint> {
        Some(Global::DistinctExcept { vars: self.vars.to_vec(), except: self.except.clone() }.into())
    }
}
