//! What an abandoned depth-first search has proved, so that a restart does not search it again.

use crate::propagator::{Cost, Events, Propagator, Status, Subscriber};
use crate::{Constraint, Decision, Domains, Outcome, Relation, Store};

/// A decision on the path at which the search stopped.
#[derive(Clone, Copy, Debug)]
pub enum Step {
    /// Its negation has yet to be searched.
    Assumed(Decision),
    /// Its negation is exhausted, so it holds wherever the assumptions before it do.
    Forced(Decision),
}

struct Nogoods(Vec<Step>);

impl Store {
    pub fn post_nogoods(&mut self, mut path: Vec<Step>) {
        while path.pop_if(|step| matches!(step, Step::Assumed(_))).is_some() {}
        if !path.is_empty() {
            self.add_propagator(Nogoods(path));
        }
    }
}

fn is_entailed(domains: &Domains, Decision { var, relation, value }: Decision) -> bool {
    match relation {
        Relation::Eq => domains.value(var) == Some(value),
        Relation::Ne => !domains.contains(var, value),
        Relation::Le => domains.max(var) <= value,
        Relation::Ge => domains.min(var) >= value,
    }
}

fn impose(domains: &mut Domains, decision: Decision) -> Outcome {
    domains.restrict(decision.var, decision.relation, decision.value)
}

impl Propagator for Nogoods {
    fn subscribe(&self, to: &mut Subscriber) {
        for &step in &self.0 {
            let awaited = match step {
                Step::Assumed(decision) => decision,
                Step::Forced(decision) => decision.negated(),
            };
            let events = match awaited.relation {
                Relation::Eq => Events::FIXED,
                Relation::Ne => Events::DOMAIN,
                Relation::Le => Events::MAX,
                Relation::Ge => Events::MIN,
            };
            to.wake(awaited.var, events);
        }
    }

    fn propagate(&self, domains: &mut Domains) -> Outcome<Status> {
        // Nothing follows past a second open assumption.
        let mut open = None;
        for &step in &self.0 {
            match (step, open) {
                (Step::Assumed(decision), _) if is_entailed(domains, decision) => {}
                (Step::Assumed(decision), None) if is_entailed(domains, decision.negated()) => break,
                (Step::Assumed(decision), None) => open = Some(decision),
                (Step::Assumed(_), Some(_)) => break,
                (Step::Forced(decision), None) => impose(domains, decision)?,
                (Step::Forced(decision), Some(assumption)) if is_entailed(domains, decision.negated()) => {
                    return impose(domains, assumption.negated()).map(|()| Status::Subsumed);
                }
                (Step::Forced(_), Some(_)) => {}
            }
        }
        Ok(if open.is_some() { Status::NoFixpoint } else { Status::Subsumed })
    }

    /// It removes only what the search has no more use for.
    fn describe(&self, _: &Domains) -> Option<Constraint> {
        None
    }

    fn cost(&self) -> Cost {
        Cost::Constant
    }
}
