//! The minimum or maximum of an array, on bounds.

use super::{Prop, Small};
use crate::propagator::{Advice, Cost, Events, Propagator, Status, Subscriber};
use crate::{Constraint, Domains, Halt, Outcome, Store, Var};

pub(super) fn post<const MAX: bool>(store: &mut Store, mut vars: Vec<Var>, result: Var) -> Outcome {
    vars.sort_unstable();
    vars.dedup();
    match vars[..] {
        [] => Err(Halt::Failed),
        [only] => store.post(Constraint::Equal(only, result)),
        [x, y] if result != x && result != y => {
            store.add(Prop::Small(Small::Extremum { greatest: MAX, x, y, result }));
            Ok(())
        }
        _ => {
            store.add_propagator(Extremum::<MAX> { vars: vars.into(), result });
            Ok(())
        }
    }
}

/// One pass for two variables.
#[inline]
pub(super) fn of_two<const MAX: bool>(domains: &mut Domains, x: Var, y: Var, result: Var) -> Outcome<Advice> {
    let (bounds, confine) = (Extremum::<MAX>::bounds, Extremum::<MAX>::confine);
    let ((x_min, x_max), (y_min, y_max)) = (bounds(domains, x), bounds(domains, y));
    confine(domains, result, x_min.max(y_min), x_max.max(y_max))?;
    let (min, max) = bounds(domains, result);
    confine(domains, x, if y_max < min { min } else { x_min }, max)?;
    confine(domains, y, if x_max < min { min } else { y_min }, max)?;
    Ok(if max == x_min.max(y_min) { Advice::Subsumed } else { Advice::Skip })
}

/// Written as the maximum. The minimum sees each value `v` as `!v`, which reverses the order without overflow.
struct Extremum<const MAX: bool> {
    vars: Box<[Var]>,
    result: Var,
}

impl<const MAX: bool> Extremum<MAX> {
    #[inline]
    fn bounds(domains: &Domains, var: Var) -> (i64, i64) {
        let (min, max) = domains.bounds(var);
        if MAX { (min, max) } else { (!max, !min) }
    }

    #[inline]
    fn confine(domains: &mut Domains, var: Var, min: i64, max: i64) -> Outcome {
        if MAX { domains.set_bounds(var, min, max) } else { domains.set_bounds(var, !max, !min) }
    }
}

impl<const MAX: bool> Propagator for Extremum<MAX> {
    fn subscribe(&self, to: &mut Subscriber) {
        to.wake_all(&self.vars, Events::BOUNDS);
        to.wake(self.result, Events::BOUNDS);
    }

    fn propagate(&self, domains: &mut Domains) -> Outcome<Status> {
        // The greatest lower bound, and the two greatest upper bounds.
        let (mut floor, mut top, mut runner_up, mut leader) = (i64::MIN, i64::MIN, i64::MIN, self.vars[0]);
        for &var in &self.vars {
            let (min, max) = Self::bounds(domains, var);
            floor = floor.max(min);
            runner_up = runner_up.max(max.min(top));
            if max > top {
                (top, leader) = (max, var);
            }
        }
        Self::confine(domains, self.result, floor, top)?;
        let (min, max) = Self::bounds(domains, self.result);
        let before = domains.prunings();
        if max < top {
            self.vars.iter().try_for_each(|&var| Self::confine(domains, var, i64::MIN, max))?;
        }
        if runner_up < min {
            Self::confine(domains, leader, min, max)?;
        }
        Ok(if max == floor {
            Status::Subsumed
        } else if domains.prunings() == before {
            Status::Fixpoint
        } else {
            Status::NoFixpoint
        })
    }

    fn describe(&self, _: &Domains) -> Option<Constraint> {
        let (vars, result) = (self.vars.to_vec(), self.result);
        Some(if MAX { Constraint::Max { vars, result } } else { Constraint::Min { vars, result } })
    }

    fn cost(&self) -> Cost {
        if self.vars.len() <= 3 { Cost::Constant } else { Cost::Linear }
    }
}
