//! Any constraint, tied to a literal.
//!
//! The constraint is posted in a private store. A run narrows a clone of that store to the current domains and
//! propagates it. A failure makes the literal false; while the literal is true, the prunings are copied back.

use super::Global;
use crate::propagator::{Cost, Events, Propagator, Status, Subscriber};
use crate::{Constraint, Domains, Halt, Lit, Outcome, Store, Var};
use rustc_hash::FxHashMap;
use std::cell::Cell;
use std::sync::atomic::AtomicBool;

/// The most values of a last open variable that are tried one by one when the constraint must not hold.
const TRIED_VALUES: u64 = 64;
/// Posting cannot be interrupted, so it gives the private store only so many short turns. Runs do the rest.
const TURNS_AT_POSTING: usize = 64;

struct Reified {
    constraint: Constraint,
    lit: Lit,
    iff: bool,
    /// Variable `i` of `private` stands for `vars[i]`.
    vars: Box<[Var]>,
    private: Store,
    /// An interrupted trial, so that no work is lost however often that happens.
    paused: Cell<Option<Box<Paused>>>,
}

struct Paused {
    /// The ranges of each variable when the trial began.
    start: Vec<Vec<(i64, i64)>>,
    trial: Store,
}

pub(super) fn post(store: &mut Store, constraint: Constraint, lit: Lit, iff: bool) -> Outcome {
    store.domains_mut().set_bounds(lit.var(), 0, 1)?;
    if store.is_true(lit) {
        return store.post(constraint);
    }
    let (mut vars, mut numbers, mut renamed) = (Vec::new(), FxHashMap::default(), constraint.clone());
    renamed.map_vars(&mut |var| {
        *numbers.entry(var).or_insert_with(|| {
            vars.push(var);
            Var(vars.len() as u32 - 1)
        })
    });
    let mut private = Store::default();
    for &var in &vars {
        private.new_var(store.min(var), store.max(var))?;
    }
    let posted = private.post(renamed);
    let mut turns = (0..TURNS_AT_POSTING).map(|_| private.propagate_until(&AtomicBool::new(true)));
    match posted.and_then(|()| turns.find(|&turn| turn != Err(Halt::Interrupted)).unwrap_or(Ok(()))) {
        Ok(()) => store.add_propagator(Reified {
            constraint,
            lit,
            iff,
            vars: vars.into(),
            private,
            paused: Cell::new(None),
        }),
        Err(Halt::Failed) => store.domains_mut().set_true(!lit)?,
        Err(halt) => return Err(halt),
    }
    Ok(())
}

/// Keeps the values of `var` that `original` has in `source`.
fn narrow(domains: &mut Domains, var: Var, source: &Domains, original: Var) -> Outcome {
    match source.domain(original).small_bits() {
        Some(bits) => domains.keep_bits(var, source.min(original), bits),
        None => domains.keep_ranges(var, &source.ranges(original).collect::<Vec<_>>()),
    }
}

/// `None` for a failure.
fn unless_failed<T>(outcome: Outcome<T>) -> Outcome<Option<T>> {
    outcome.map(Some).or_else(|halt| if halt == Halt::Failed { Ok(None) } else { Err(halt) })
}

impl Reified {
    fn pairs(&self) -> impl Iterator<Item = (Var, Var)> + '_ {
        self.vars.iter().copied().zip((0..).map(Var))
    }

    fn assume(&self, domains: &Domains, interrupt: &AtomicBool) -> Outcome<Store> {
        let start = || Vec::from_iter(self.vars.iter().map(|&var| Vec::from_iter(domains.ranges(var))));
        let mut trial = match self.paused.take().filter(|paused| paused.start == start()) {
            Some(paused) => paused.trial,
            None => {
                let mut trial = self.private.clone();
                self.pairs()
                    .try_for_each(|(outer, inner)| narrow(trial.domains_mut(), inner, domains, outer))?;
                trial
            }
        };
        match trial.propagate_until(interrupt) {
            Err(Halt::Interrupted) => {
                self.paused.set(Some(Box::new(Paused { start: start(), trial })));
                Err(Halt::Interrupted)
            }
            outcome => outcome.map(|()| trial),
        }
    }

    /// Removes the values of the last open variable with which the constraint holds.
    fn refute(domains: &mut Domains, trial: &Store, outer: Var, inner: Var) -> Outcome {
        for value in trial.values(inner) {
            let mut case = trial.clone();
            if unless_failed(case.domains_mut().fix(inner, value).and_then(|()| case.propagate()))?.is_some()
            {
                domains.remove(outer, value)?;
            }
        }
        Ok(())
    }
}

impl Propagator for Reified {
    fn subscribe(&self, to: &mut Subscriber) {
        to.wake_all(&self.vars, Events::DOMAIN);
        to.wake(self.lit.var(), Events::FIXED);
    }

    fn propagate(&self, domains: &mut Domains) -> Outcome<Status> {
        self.propagate_until(domains, &AtomicBool::new(false))
    }

    fn propagate_until(&self, domains: &mut Domains, interrupt: &AtomicBool) -> Outcome<Status> {
        let truth = domains.truth(self.lit);
        let open: Vec<_> = self.pairs().filter(|&(outer, _)| !domains.is_fixed(outer)).take(2).collect();
        if truth == Some(false) && (!self.iff || open.len() > 1) {
            return Ok(if self.iff { Status::Fixpoint } else { Status::Subsumed });
        }
        let Some(trial) = unless_failed(self.assume(domains, interrupt))? else {
            return domains.set_true(!self.lit).map(|()| Status::Subsumed);
        };
        match (truth, &open[..]) {
            (_, []) if self.iff => domains.set_true(self.lit)?,
            (Some(true), _) => {
                self.pairs().try_for_each(|(outer, inner)| narrow(domains, outer, &trial, inner))?
            }
            (Some(false), &[(outer, inner)]) if trial.size(inner) <= TRIED_VALUES => {
                return Reified::refute(domains, &trial, outer, inner).map(|()| Status::Subsumed);
            }
            _ => {}
        }
        Ok(if open.is_empty() { Status::Subsumed } else { Status::Fixpoint })
    }

    fn describe(&self, _: &Domains) -> Option<Constraint> {
        let constraint = Box::new(self.constraint.clone());
        Some(Global::Reified { constraint, lit: self.lit, iff: self.iff }.into())
    }

    fn cost(&self) -> Cost {
        Cost::Cubic
    }
}
