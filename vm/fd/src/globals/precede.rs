//! One value must occur before another does.

use super::Global;
use crate::propagator::{Events, Propagator, Status, Subscriber};
use crate::{Constraint, Domains, Outcome, Var};

pub(super) struct Precede {
    pub first: i64,
    pub second: i64,
    pub vars: Box<[Var]>,
}

impl Propagator for Precede {
    fn subscribe(&self, to: &mut Subscriber) {
        to.wake_all(&self.vars, Events::DOMAIN);
    }

    fn propagate(&self, domains: &mut Domains) -> Outcome<Status> {
        let mut vars = self.vars.iter().copied();
        let earliest = loop {
            let Some(var) = vars.next() else { return Ok(Status::Subsumed) };
            domains.remove(var, self.second)?;
            if domains.contains(var, self.first) {
                break var;
            }
        };
        if domains.is_fixed(earliest) {
            return Ok(Status::Subsumed);
        }
        match vars.find(|&var| domains.contains(var, self.first) || domains.value(var) == Some(self.second)) {
            Some(var) if !domains.contains(var, self.first) => {
                domains.fix(earliest, self.first).map(|()| Status::Subsumed)
            }
            _ => Ok(Status::Fixpoint),
        }
    }

    fn describe(&self, _: &Domains) -> Option<Constraint> {
        Some(Global::Precede { first: self.first, second: self.second, vars: self.vars.to_vec() }.into())
    }
}
