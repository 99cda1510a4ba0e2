//! Bounds propagation of a linear constraint with unbounded variables, or with sums past 64 bits.

use super::{Control, Normal};
use crate::propagator::{Events, Propagator, Status, Subscriber};
use crate::propagators::Demand;
use crate::propagators::interval::{self, HUGE, div_floor};
use crate::{Constraint, Domains, Halt, Outcome, Var};

pub(super) struct WideLinear {
    pub normal: Normal,
    /// As posted, since the normal form may not fit in 64 bits.
    pub source: Constraint,
}

/// How far the least value of a sum is below a limit.
struct Slack {
    /// Counting only the terms that have a least value.
    finite: i128,
    unbounded_terms: usize,
}

impl Slack {
    fn is_below(&self, amount: i128) -> bool {
        self.unbounded_terms == 0 && self.finite < amount
    }
}

/// The bound of `var` at which `coefficient * var` is least, if it has one.
fn least_at(domains: &Domains, coefficient: i128, var: Var) -> Option<i128> {
    let (min, max) = interval::of(domains, var);
    Some(if coefficient > 0 { min } else { max }).filter(|bound| bound.abs() != HUGE)
}

impl WideLinear {
    /// The slack of `sign * terms <= sign * rhs - gap`.
    fn slack(&self, domains: &Domains, sign: i128, gap: i128) -> Outcome<Slack> {
        let mut slack = Slack { finite: sign * self.normal.rhs - gap, unbounded_terms: 0 };
        for &(coefficient, var) in &self.normal.terms {
            match least_at(domains, sign * coefficient, var) {
                Some(bound) => {
                    let rest = (sign * coefficient)
                        .checked_mul(bound)
                        .and_then(|term| slack.finite.checked_sub(term));
                    slack.finite = rest.ok_or(Halt::Overflow)?;
                }
                None => slack.unbounded_terms += 1,
            }
        }
        Ok(slack)
    }

    fn enforce(&self, domains: &mut Domains, sign: i128, gap: i128) -> Outcome {
        let slack = self.slack(domains, sign, gap)?;
        for &(coefficient, var) in &self.normal.terms {
            let coefficient = sign * coefficient;
            let from = match (least_at(domains, coefficient, var), slack.unbounded_terms) {
                (Some(bound), 0) => bound,
                (None, 1) => 0,
                _ => continue,
            };
            let steps = div_floor(slack.finite.max(-HUGE), coefficient.abs());
            if coefficient > 0 {
                domains.set_max_wide(var, from.saturating_add(steps))?;
            } else {
                domains.set_min_wide(var, from.saturating_sub(steps))?;
            }
        }
        Ok(())
    }

    /// Keeps the sum from equalling the right side, once only one variable is open.
    fn avoid(&self, domains: &mut Domains, below: &Slack) -> Outcome {
        let mut open = self.normal.terms.iter().filter(|term| !domains.is_fixed(term.1));
        if let (Some(&(coefficient, var)), None) = (open.next(), open.next())
            && below.finite.checked_rem(coefficient) == Some(0)
        {
            let value =
                least_at(domains, coefficient, var).unwrap_or(0).saturating_add(below.finite / coefficient);
            if let Ok(value) = i64::try_from(value) {
                domains.remove(var, value)?;
            }
        }
        Ok(())
    }
}

impl Propagator for WideLinear {
    fn subscribe(&self, to: &mut Subscriber) {
        self.normal.terms.iter().for_each(|term| to.wake(term.1, Events::BOUNDS));
        if let Control::Tied(lit, _) = self.normal.control {
            to.wake(lit.var(), Events::FIXED);
        }
    }

    fn propagate(&self, domains: &mut Domains) -> Outcome<Status> {
        let Normal { equation, control, .. } = self.normal;
        let (below, above) = (self.slack(domains, 1, 0)?, self.slack(domains, -1, 0)?);
        let refuted = below.is_below(0) || equation && above.is_below(0);
        if refuted || above.is_below(1) && (!equation || below.is_below(1)) {
            return control.settle(domains, !refuted).map(|()| Status::Subsumed);
        }
        match control.demand(domains) {
            Demand::Nothing => return Ok(Status::Subsumed),
            Demand::Tied(..) => {}
            Demand::Truth(true) if equation => {
                self.enforce(domains, 1, 0)?;
                self.enforce(domains, -1, 0)?;
            }
            Demand::Truth(true) => self.enforce(domains, 1, 0)?,
            Demand::Truth(false) if equation => self.avoid(domains, &below)?,
            Demand::Truth(false) => self.enforce(domains, -1, 1)?,
        }
        Ok(if self.normal.is_narrow(domains) { Status::Outgrown } else { Status::NoFixpoint })
    }

    fn describe(&self, _: &Domains) -> Option<Constraint> {
        Some(self.source.clone())
    }
}
