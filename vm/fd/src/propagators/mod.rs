//! The built-in propagators, and how each constraint becomes some of them.

mod abs;
mod arithmetic;
mod boolean;
mod disjunctive;
mod distinct;
mod extremum;
pub(crate) mod interval;
mod linear;
mod member;
mod small;

use crate::propagator::{Advice, Change, Cost, Propagator, Status, Subscriber};
use crate::{Constraint, Domains, Lit, Outcome, Reify, Store, Strength, Var};
pub(crate) use arithmetic::Operation;
pub(crate) use linear::post as post_linear;
pub(crate) use small::Small;
use std::rc::Rc;
use std::sync::atomic::AtomicBool;

/// A propagator as the model holds it. The commonest kinds are called without a virtual call.
#[derive(Clone)]
pub(crate) enum Prop {
    Small(Small),
    Linear(Rc<linear::Linear>),
    Clause(Rc<boolean::Clause>),
    Custom { cost: Cost, aliased: bool, effort: u16, propagator: Rc<dyn Propagator> },
}

impl Prop {
    #[inline]
    pub fn cost(&self) -> Cost {
        match self {
            Prop::Small(_) | Prop::Clause(_) => Cost::Constant,
            Prop::Linear(linear) => linear.cost(),
            Prop::Custom { cost, .. } => *cost,
        }
    }

    pub fn subscribe(&self, to: &mut Subscriber) {
        match self {
            Prop::Small(small) => small.subscribe(to),
            Prop::Linear(linear) => linear.subscribe(to),
            Prop::Clause(clause) => clause.subscribe(to),
            Prop::Custom { propagator, .. } => propagator.subscribe(to),
        }
    }

    #[inline]
    pub fn propagate(&self, domains: &mut Domains, interrupt: &AtomicBool) -> Outcome<Status> {
        match self {
            Prop::Small(small) => small.first_run(domains),
            Prop::Linear(linear) => linear.propagate(domains),
            Prop::Clause(clause) => clause.propagate(domains),
            Prop::Custom { aliased, propagator, .. } => {
                Ok(match propagator.propagate_until(domains, interrupt)? {
                    Status::Fixpoint if *aliased => Status::NoFixpoint,
                    status => status,
                })
            }
        }
    }

    #[inline(always)]
    pub fn advise(&self, domains: &mut Domains, index: usize, change: &Change) -> Outcome<Advice> {
        match self {
            Prop::Small(small) => small.advise(domains, change),
            Prop::Linear(linear) => linear.advise(domains, index, change),
            Prop::Clause(clause) => clause.advise(domains, index, change),
            Prop::Custom { propagator, .. } => propagator.advise(domains, index, change),
        }
    }

    pub fn describe(&self, domains: &Domains) -> Option<Constraint> {
        match self {
            Prop::Small(small) => Some(small.describe()),
            Prop::Linear(linear) => linear.describe(domains),
            Prop::Clause(clause) => clause.describe(domains),
            Prop::Custom { propagator, .. } => propagator.describe(domains),
        }
    }
}

/// Which implications tie a literal to a constraint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tie {
    Iff,
    /// The constraint holds if the literal is true.
    If,
    /// The constraint does not hold if the literal is false.
    OnlyIf,
}

impl Tie {
    /// The tie between the negations of the literal and of the constraint.
    fn contraposed(self) -> Tie {
        match self {
            Tie::Iff => Tie::Iff,
            Tie::If => Tie::OnlyIf,
            Tie::OnlyIf => Tie::If,
        }
    }

    /// Whether a literal with this truth says anything about the constraint.
    #[inline]
    fn binds(self, truth: bool) -> bool {
        self != if truth { Tie::OnlyIf } else { Tie::If }
    }

    /// Tells the literal that the constraint is known to hold, or known not to.
    #[inline]
    fn settle(self, domains: &mut Domains, lit: Lit, holds: bool) -> Outcome {
        if self.binds(!holds) { domains.set_true(if holds { lit } else { !lit }) } else { Ok(()) }
    }
}

/// What a `Reify` asks for, given what is known of its literal.
enum Demand {
    Nothing,
    Truth(bool),
    Tied(Lit, Tie),
}

impl Demand {
    fn of(domains: &mut Domains, reify: Reify) -> Outcome<Demand> {
        let (lit, tie) = match reify {
            Reify::Always => return Ok(Demand::Truth(true)),
            Reify::Iff(lit) => (lit, Tie::Iff),
            Reify::If(lit) => (lit, Tie::If),
        };
        domains.set_bounds(lit.var(), 0, 1)?;
        Ok(match domains.truth(lit) {
            None => Demand::Tied(lit, tie),
            Some(truth) if tie.binds(truth) => Demand::Truth(truth),
            Some(_) => Demand::Nothing,
        })
    }
}

/// The bound on values and offsets below which a few of them can be added without overflow.
const NARROW: i64 = 1 << 60;

fn is_narrow(domains: &Domains, var: Var) -> bool {
    domains.min(var) >= -NARROW && domains.max(var) <= NARROW
}

pub(crate) fn post(store: &mut Store, constraint: Constraint) -> Outcome {
    match constraint {
        Constraint::Linear { terms, relation, rhs, reify, strength } => {
            linear::post(store, &terms, relation, rhs, reify, strength)
        }
        Constraint::Equal(x, y) => {
            linear::post(store, &[(1, x), (-1, y)], crate::Relation::Eq, 0, Reify::Always, Strength::Domain)
        }
        Constraint::Member { var, set, reify } => member::post(store, var, set, reify),
        Constraint::Or { lits, reify } => boolean::post_or(store, lits, reify),
        Constraint::And { lits, reify } => boolean::post_and(store, lits, reify),
        Constraint::Xor { lits } => boolean::post_xor(store, &lits),
        Constraint::Abs { x, result } => abs::post(store, x, result),
        Constraint::Times { x, y, result } => arithmetic::post(store, Operation::Times, x, y, result),
        Constraint::Div { x, y, result, rounding } => {
            arithmetic::post(store, Operation::Div(rounding), x, y, result)
        }
        Constraint::Mod { x, y, result, rounding } => {
            arithmetic::post(store, Operation::Mod(rounding), x, y, result)
        }
        Constraint::Pow { x, y, result } => arithmetic::post(store, Operation::Pow, x, y, result),
        Constraint::Min { vars, result } => extremum::post::<false>(store, vars, result),
        Constraint::Max { vars, result } => extremum::post::<true>(store, vars, result),
        Constraint::Distinct { vars, strength } => distinct::post(store, vars, strength),
        Constraint::Disjunctive { tasks, strict } => disjunctive::post(store, tasks, strict),
        Constraint::Order { x, x_gap, y, y_gap, x_first } => {
            disjunctive::post_order(store, (x, x_gap), (y, y_gap), x_first)
        }
        Constraint::Global(global) => global.post(store),
    }
}
