//! Telling an overflow from a failure.
//!
//! Bounds that multiply each other leave 64 bits within a few dozen steps, also when they only do so because
//! there is no solution. So before an overflow is reported, two attempts are made to refute the store.

use crate::{Constraint, Halt, Outcome, Store, Var, creep};
use std::sync::atomic::AtomicBool;

/// The steps that elimination may take.
const EFFORT: usize = 1 << 22;
/// The nodes that the search among the bounded variables may take.
const MOST_NODES: usize = 10_000;

/// What to report for a store whose propagation has overflowed.
#[cold]
pub(crate) fn reconsider(store: &Store, interrupt: &AtomicBool) -> Halt {
    let attempt = || {
        eliminate_unbounded(store)?;
        search_bounded(store, interrupt)
    };
    if attempt() == Err(Halt::Failed) { Halt::Failed } else { Halt::Overflow }
}

/// A store with the same variables and domains, and no constraints.
fn domains_of(store: &Store) -> Outcome<Store> {
    let mut copy = Store::default();
    for var in (0..store.var_count() as u32).map(Var) {
        let (min, max) = store.bounds(var);
        if store.is_bounded(var) { copy.new_var(min, max) } else { copy.new_helper(min, max) }?;
        copy.domains.keep_ranges(var, &store.ranges(var).collect::<Vec<_>>())?;
    }
    Ok(copy)
}

fn is_bounded(store: &Store, constraint: &mut Constraint) -> bool {
    let mut all = true;
    constraint.map_vars(&mut |var| {
        all &= store.is_bounded(var);
        var
    });
    all
}

fn eliminate_unbounded(store: &Store) -> Outcome {
    let constraints = store.live_constraints().map(|(constraint, _)| constraint);
    let mut copy = domains_of(store)?;
    let outcome = creep::eliminate(&mut copy.domains, constraints, |var| !store.is_bounded(var), EFFORT);
    if outcome == Err(Halt::Failed) { outcome } else { Ok(()) }
}

/// Fails if the constraints on bounded variables alone have no solution.
fn search_bounded(store: &Store, interrupt: &AtomicBool) -> Outcome {
    let mut root = domains_of(store)?;
    for (mut constraint, _) in store.live_constraints() {
        if is_bounded(store, &mut constraint) {
            root.post(constraint)?;
        }
    }
    for var in (0..root.var_count() as u32).map(Var) {
        root.set_user(var, var.index() < store.var_count() && store.is_bounded(var) && store.degree(var) > 0);
    }
    root.set_branch_on_users(true);
    let mut open = vec![root];
    for _ in 0..MOST_NODES {
        let mut node = open.pop().ok_or(Halt::Failed)?;
        match node.propagate_plainly(interrupt) {
            Err(Halt::Failed) => continue,
            outcome => outcome?,
        }
        let Some(decision) = node.next_decision() else { break };
        for (side, mut child) in [(decision.negated(), node.clone()), (decision, node)] {
            match child.commit(side) {
                Err(Halt::Failed) => {}
                outcome => open.push(outcome.map(|()| child)?),
            }
        }
    }
    Ok(())
}
