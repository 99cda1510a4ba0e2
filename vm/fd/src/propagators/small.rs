//! Propagators on at most three variables. They have no state, fit in the model without a pointer, and run as
//! soon as a change is announced, because that costs less than queueing them.

use super::{Tie, extremum};
use crate::propagator::{Action, Advice, Change, Events, Status, Subscriber};
use crate::{Constraint, Domains, Halt, Lit, Outcome, Reify, Relation, Strength, Var};

/// Variables that are added to something are narrow, and the variables of one propagator differ, except
/// perhaps for a controlling literal.
#[derive(Clone, Copy)]
pub(crate) enum Small {
    /// `x = y + c`
    Eq {
        x: Var,
        y: Var,
        c: i64,
    },
    /// `x + y = c`
    Opposite {
        x: Var,
        y: Var,
        c: i64,
    },
    /// `x <> y + c`
    Ne {
        x: Var,
        y: Var,
        c: i64,
    },
    /// `x <= y + c`
    Le {
        x: Var,
        y: Var,
        c: i64,
    },
    /// `x + y = z + c`, on bounds
    Sum {
        x: Var,
        y: Var,
        z: Var,
        c: i64,
    },
    /// `result` is the greater of `x` and `y`, or the lesser; on bounds
    Extremum {
        greatest: bool,
        x: Var,
        y: Var,
        result: Var,
    },
    /// `lit` tied to `x = c`
    TiedEqValue {
        tie: Tie,
        lit: Lit,
        x: Var,
        c: i64,
    },
    /// `lit` tied to `x <= c`
    TiedLeValue {
        tie: Tie,
        lit: Lit,
        x: Var,
        c: i64,
    },
    /// `lit` tied to `x = y + c`
    TiedEq {
        tie: Tie,
        lit: Lit,
        x: Var,
        y: Var,
        c: i64,
    },
    /// `lit` tied to `x <= y + c`
    TiedLe {
        tie: Tie,
        lit: Lit,
        x: Var,
        y: Var,
        c: i64,
    },
    /// As `Constraint::Order`
    Order {
        x_first: Lit,
        x: Var,
        y: Var,
        x_gap: i32,
        y_gap: i32,
    },
    Clause2 {
        a: Lit,
        b: Lit,
    },
    Clause3 {
        a: Lit,
        b: Lit,
        c: Lit,
    },
    /// `result` is `a` or `b`
    Or {
        a: Lit,
        b: Lit,
        result: Lit,
    },
}

#[inline]
fn subsumed_if(done: bool) -> Outcome<Advice> {
    Ok(if done { Advice::Subsumed } else { Advice::Skip })
}

#[inline]
fn subsumed_after(pruning: Outcome) -> Outcome<Advice> {
    pruning.map(|()| Advice::Subsumed)
}

#[inline]
fn equal(domains: &mut Domains, x: Var, y: Var, c: i64) -> Outcome<Advice> {
    domains.keep_shifted(x, y, c)?;
    domains.keep_shifted(y, x, -c)?;
    subsumed_if(domains.is_fixed(x))
}

#[inline]
fn differ(domains: &mut Domains, x: Var, y: Var, c: i64) -> Outcome<Advice> {
    if let Some(value) = domains.value(x) {
        subsumed_after(domains.remove(y, value - c))
    } else if let Some(value) = domains.value(y) {
        subsumed_after(domains.remove(x, value + c))
    } else {
        Ok(Advice::Skip)
    }
}

#[inline]
fn at_most(domains: &mut Domains, x: Var, y: Var, c: i64) -> Outcome<Advice> {
    domains.set_max(x, domains.max(y) + c)?;
    domains.set_min(y, domains.min(x) - c)?;
    subsumed_if(domains.max(x) <= domains.min(y) + c)
}

#[inline]
fn sum(domains: &mut Domains, x: Var, y: Var, z: Var, c: i64) -> Outcome<Advice> {
    let ((x_min, x_max), (y_min, y_max)) = (domains.bounds(x), domains.bounds(y));
    let (z_min, z_max) = domains.bounds(z);
    let (below, above) = (z_max + c - x_min - y_min, x_max + y_max - z_min - c);
    let slack = below.min(above);
    let widest = (x_max - x_min).max(y_max - y_min).max(z_max - z_min);
    // One test settles the commonest case.
    if widest > slack {
        if slack < 0 {
            return Err(Halt::Failed);
        }
        if z_max - z_min > slack {
            domains.narrow(z, z_max - below, z_min + above)?;
        }
        if x_max - x_min > slack {
            domains.narrow(x, x_max - above, x_min + below)?;
        }
        if y_max - y_min > slack {
            domains.narrow(y, y_max - above, y_min + below)?;
        }
    }
    subsumed_if(widest == 0)
}

#[inline]
fn or(domains: &mut Domains, a: Lit, b: Lit, result: Lit) -> Outcome<Advice> {
    if domains.is_true(a) || domains.is_true(b) {
        return subsumed_after(domains.set_true(result));
    }
    match (domains.truth(result), domains.is_false(a), domains.is_false(b)) {
        (Some(false), ..) => subsumed_after(domains.set_true(!a).and_then(|()| domains.set_true(!b))),
        (_, true, true) => subsumed_after(domains.set_true(!result)),
        (Some(true), true, _) => subsumed_after(domains.set_true(b)),
        (Some(true), _, true) => subsumed_after(domains.set_true(a)),
        _ => Ok(Advice::Skip),
    }
}

impl Small {
    #[inline(never)]
    pub fn first_run(&self, domains: &mut Domains) -> Outcome<Status> {
        Ok(if self.run(domains)? == Advice::Subsumed { Status::Subsumed } else { Status::NoFixpoint })
    }

    /// Where it saves work, passes on only what changed.
    #[inline(always)]
    pub fn advise(&self, domains: &mut Domains, change: &Change) -> Outcome<Advice> {
        let only_bounds = !change.new.is_small() && !change.punched;
        match *self {
            Small::Eq { x, y, c } => {
                let (other, offset) = if change.var == x { (y, -c) } else { (x, c) };
                if only_bounds {
                    domains.set_bounds(other, change.new.min + offset, change.new.max + offset)?;
                } else {
                    domains.keep_shifted(other, change.var, offset)?;
                }
            }
            Small::Opposite { x, y, c } => {
                let other = if change.var == x { y } else { x };
                if only_bounds {
                    domains.set_bounds(other, c - change.new.max, c - change.new.min)?;
                } else {
                    domains.keep_mirrored(other, change.var, c)?;
                }
            }
            Small::Ne { x, y, c } => {
                let (other, offset) = if change.var == x { (y, -c) } else { (x, c) };
                domains.remove(other, change.new.min + offset)?;
            }
            _ => return self.run(domains),
        }
        subsumed_if(change.new.is_fixed())
    }

    /// One pass. Its own changes call it again, so it need not reach a fixpoint.
    #[inline(always)]
    fn run(&self, domains: &mut Domains) -> Outcome<Advice> {
        match *self {
            Small::Eq { x, y, c } => equal(domains, x, y, c),
            Small::Opposite { x, y, c } => {
                domains.keep_mirrored(x, y, c)?;
                domains.keep_mirrored(y, x, c)?;
                subsumed_if(domains.is_fixed(x))
            }
            Small::Ne { x, y, c } => differ(domains, x, y, c),
            Small::Le { x, y, c } => at_most(domains, x, y, c),
            Small::Extremum { greatest: true, x, y, result } => {
                extremum::of_two::<true>(domains, x, y, result)
            }
            Small::Extremum { x, y, result, .. } => extremum::of_two::<false>(domains, x, y, result),
            Small::Sum { x, y, z, c } => sum(domains, x, y, z, c),
            Small::TiedEqValue { tie, lit, x, c } => match domains.truth(lit) {
                Some(truth) if !tie.binds(truth) => Ok(Advice::Subsumed),
                Some(true) => subsumed_after(domains.fix(x, c)),
                Some(false) => subsumed_after(domains.remove(x, c)),
                None if !domains.contains(x, c) => subsumed_after(tie.settle(domains, lit, false)),
                None if domains.is_fixed(x) => subsumed_after(tie.settle(domains, lit, true)),
                None => Ok(Advice::Skip),
            },
            Small::TiedLeValue { tie, lit, x, c } => match domains.truth(lit) {
                Some(truth) if !tie.binds(truth) => Ok(Advice::Subsumed),
                Some(true) => subsumed_after(domains.set_max(x, c)),
                Some(false) => subsumed_after(domains.set_min(x, c + 1)),
                None if domains.min(x) > c => subsumed_after(tie.settle(domains, lit, false)),
                None if domains.max(x) <= c => subsumed_after(tie.settle(domains, lit, true)),
                None => Ok(Advice::Skip),
            },
            Small::TiedEq { tie, lit, x, y, c } => match domains.truth(lit) {
                Some(truth) if !tie.binds(truth) => Ok(Advice::Subsumed),
                Some(true) => equal(domains, x, y, c),
                Some(false) => differ(domains, x, y, c),
                None if !domains.overlap(x, y, c) => subsumed_after(tie.settle(domains, lit, false)),
                None if domains.is_fixed(x) & domains.is_fixed(y) => {
                    subsumed_after(tie.settle(domains, lit, true))
                }
                None => Ok(Advice::Skip),
            },
            Small::TiedLe { tie, lit, x, y, c } => match domains.truth(lit) {
                Some(truth) if !tie.binds(truth) => Ok(Advice::Subsumed),
                Some(true) => at_most(domains, x, y, c),
                Some(false) => at_most(domains, y, x, -c - 1),
                None if domains.min(x) > domains.max(y) + c => {
                    subsumed_after(tie.settle(domains, lit, false))
                }
                None if domains.max(x) <= domains.min(y) + c => {
                    subsumed_after(tie.settle(domains, lit, true))
                }
                None => Ok(Advice::Skip),
            },
            Small::Order { x_first, x, y, x_gap, y_gap } => {
                let (x_gap, y_gap) = (i64::from(x_gap), i64::from(y_gap));
                match domains.truth(x_first) {
                    Some(true) => return at_most(domains, x, y, -x_gap),
                    Some(false) => return at_most(domains, y, x, -y_gap),
                    None if domains.min(x) + x_gap > domains.max(y) => domains.set_true(!x_first)?,
                    None if domains.min(y) + y_gap > domains.max(x) => domains.set_true(x_first)?,
                    None => {}
                }
                Ok(Advice::Skip)
            }
            Small::Clause2 { a, b } => match (domains.is_false(a), domains.is_false(b)) {
                (true, _) => subsumed_after(domains.set_true(b)),
                (_, true) => subsumed_after(domains.set_true(a)),
                _ => Ok(Advice::Skip),
            },
            Small::Clause3 { a, b, c } => {
                match (domains.is_false(a), domains.is_false(b), domains.is_false(c)) {
                    (true, true, true) => Err(Halt::Failed),
                    (true, true, _) => subsumed_after(domains.set_true(c)),
                    (true, _, true) => subsumed_after(domains.set_true(b)),
                    (_, true, true) => subsumed_after(domains.set_true(a)),
                    _ => Ok(Advice::Skip),
                }
            }
            Small::Or { a, b, result } => or(domains, a, b, result),
        }
    }

    pub fn subscribe(&self, to: &mut Subscriber) {
        let mut on = |events: Events, vars: &[Var]| vars.iter().for_each(|&var| to.advise(var, events, 0));
        match *self {
            Small::Eq { x, y, .. } | Small::Opposite { x, y, .. } => on(Events::DOMAIN, &[x, y]),
            Small::Ne { x, y, c } => {
                to.request(x, Events::FIXED, Action::Differ(y, -c));
                to.request(y, Events::FIXED, Action::Differ(x, c));
            }
            Small::Le { x, y, .. } => {
                on(Events::MIN, &[x]);
                on(Events::MAX, &[y]);
            }
            Small::Sum { x, y, z, .. } | Small::Extremum { x, y, result: z, .. } => {
                on(Events::BOUNDS, &[x, y, z])
            }
            Small::TiedEqValue { lit, x, c, .. } => {
                on(Events::FIXED, &[lit.var()]);
                to.request(x, Events::DOMAIN, Action::AdviseOnValue(c));
            }
            Small::TiedLeValue { lit, x, c, .. } => {
                on(Events::FIXED, &[lit.var()]);
                to.request(x, Events::BOUNDS, Action::AdviseOnThreshold(c));
            }
            Small::TiedEq { tie, lit, x, y, .. } => {
                on(if tie == Tie::OnlyIf { Events::FIXED } else { Events::DOMAIN }, &[x, y]);
                on(Events::FIXED, &[lit.var()]);
            }
            Small::TiedLe { tie: Tie::If, lit, x, y, .. } => {
                on(Events::MIN, &[x]);
                on(Events::MAX, &[y]);
                on(Events::FIXED, &[lit.var()]);
            }
            Small::TiedLe { lit, x, y, .. } | Small::Order { x_first: lit, x, y, .. } => {
                on(Events::BOUNDS, &[x, y, lit.var()]);
            }
            Small::Clause2 { a, b } => {
                to.request(a.var(), Events::falsifying(a), Action::Imply(b));
                to.request(b.var(), Events::falsifying(b), Action::Imply(a));
            }
            Small::Clause3 { a, b, c } => {
                [a, b, c].into_iter().for_each(|lit| on(Events::falsifying(lit), &[lit.var()]));
            }
            Small::Or { a, b, result } => on(Events::FIXED, &[a.var(), b.var(), result.var()]),
        }
    }

    pub fn describe(&self) -> Constraint {
        let difference = |x, y| vec![(1, x), (-1, y)];
        match *self {
            Small::Eq { x, y, c } => Constraint::linear(difference(x, y), Relation::Eq, c),
            Small::Opposite { x, y, c } => Constraint::linear(vec![(1, x), (1, y)], Relation::Eq, c),
            Small::Ne { x, y, c } => Constraint::linear(difference(x, y), Relation::Ne, c),
            Small::Le { x, y, c } => Constraint::linear(difference(x, y), Relation::Le, c),
            Small::Extremum { greatest: true, x, y, result } => Constraint::Max { vars: vec![x, y], result },
            Small::Extremum { x, y, result, .. } => Constraint::Min { vars: vec![x, y], result },
            Small::Sum { x, y, z, c } => Constraint::Linear {
                terms: vec![(1, x), (1, y), (-1, z)],
                relation: Relation::Eq,
                rhs: c,
                reify: Reify::Always,
                strength: Strength::Bounds,
            },
            Small::TiedEqValue { tie, lit, x, c } => describe_tied(vec![(1, x)], true, c, lit, tie),
            Small::TiedLeValue { tie, lit, x, c } => describe_tied(vec![(1, x)], false, c, lit, tie),
            Small::TiedEq { tie, lit, x, y, c } => describe_tied(difference(x, y), true, c, lit, tie),
            Small::TiedLe { tie, lit, x, y, c } => describe_tied(difference(x, y), false, c, lit, tie),
            Small::Order { x_first, x, y, x_gap, y_gap } => {
                Constraint::Order { x, x_gap: x_gap.into(), y, y_gap: y_gap.into(), x_first }
            }
            Small::Clause2 { a, b } => Constraint::clause(vec![a, b]),
            Small::Clause3 { a, b, c } => Constraint::clause(vec![a, b, c]),
            Small::Or { a, b, result } => Constraint::Or { lits: vec![a, b], reify: Reify::Iff(result) },
        }
    }
}

/// The declarative form of `lit` tied to an equation, or to `terms <= rhs`.
pub(super) fn describe_tied(
    terms: Vec<(i64, Var)>,
    equation: bool,
    rhs: i64,
    lit: Lit,
    tie: Tie,
) -> Constraint {
    let relation = if equation { Relation::Eq } else { Relation::Le };
    match tie {
        Tie::Iff => Constraint::linear_if(terms, relation, rhs, Reify::Iff(lit)),
        Tie::If => Constraint::linear_if(terms, relation, rhs, Reify::If(lit)),
        Tie::OnlyIf if equation => Constraint::linear_if(terms, Relation::Ne, rhs, Reify::If(!lit)),
        Tie::OnlyIf => Constraint::linear_if(terms, Relation::Ge, rhs + 1, Reify::If(!lit)),
    }
}
