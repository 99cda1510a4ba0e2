//! Linear inequalities in 128 bits, over variables that may have no bounds.

use crate::check::Assumed;
use crate::propagator::{Priority, Propagator};
use crate::state::{Outcome, State};
use crate::terms::{Atom, Lit, Side, clamp};
use dml_model::{INFINITY, floor_div, gcd};

/// While all of `guards` hold, the terms add up to at most `limit`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Row {
    /// Positive factors of different variables.
    pub terms: Vec<(i128, Side)>,
    pub limit: i128,
    pub guards: Vec<Atom>,
}

impl Row {
    /// Joins the terms of each variable, and divides by their common factor.
    pub fn new(mut terms: Vec<(i128, Side)>, limit: i128, guards: Vec<Atom>) -> Row {
        for term in terms.iter_mut().filter(|term| term.1.is_negated()) {
            *term = (-term.0, -term.1);
        }
        terms.sort_unstable_by_key(|term| term.1);
        terms.dedup_by(|next, kept| {
            let is_same = next.1 == kept.1;
            if is_same {
                kept.0 = kept.0.saturating_add(next.0);
            }
            is_same
        });
        terms.retain(|term| term.0 != 0 && term.1 != Side::ZERO);
        let common =
            terms.iter().fold(0, |common, term| if common == 1 { 1 } else { gcd(common, term.0) }).max(1);
        for term in &mut terms {
            let factor = if common == 1 { term.0 } else { term.0 / common };
            *term = if factor < 0 { (-factor, -term.1) } else { (factor, term.1) };
        }
        Row { terms, limit: floor_div(limit, common), guards }
    }

    /// Whether every partial sum fits in 128 bits.
    pub fn fits(&self) -> bool {
        let weight = self.terms.iter().fold(0, |weight: i128, term| weight.saturating_add(term.0));
        weight < 1 << 64 && self.limit.unsigned_abs() < 1 << 125
    }

    /// The limit less the least sum of the bounded terms, and the sides of the others.
    fn slack(&self, low: impl Fn(Side) -> i64) -> (i128, Vec<Side>) {
        let (mut slack, mut unbounded) = (self.limit, Vec::new());
        for &(factor, side) in &self.terms {
            if low(side) == -INFINITY {
                unbounded.push(side);
            } else {
                slack -= factor * i128::from(low(side));
            }
        }
        (slack, unbounded)
    }

    fn is_violated(&self, low: impl Fn(Side) -> i64) -> bool {
        let (slack, unbounded) = self.slack(low);
        slack < 0 && unbounded.is_empty()
    }

    /// The lower bounds of all terms but one.
    fn lows(&self, state: &State, except: Side) -> Vec<Atom> {
        let others = self.terms.iter().filter(|term| term.1 != except);
        others.map(|term| term.1.at_least(state.low(term.1))).collect()
    }

    /// The guards hold.
    pub fn propagate(&self, state: &mut State) -> Outcome {
        state.ticks += 4 * self.terms.len() as u64;
        let (slack, unbounded) = self.slack(|side| state.low(side));
        if slack < 0 && unbounded.is_empty() {
            return state.fail(&[self.lows(state, Side::ZERO), self.guards.clone()].concat());
        }
        for &(factor, side) in &self.terms {
            let room = match unbounded[..] {
                [] => slack + factor * i128::from(state.low(side)),
                [only] if only == side => slack,
                _ => continue,
            };
            let atom = side.at_most(clamp(floor_div(room, factor)));
            if !state.holds(atom) {
                state.infer(atom, &[self.lows(state, side), self.guards.clone()].concat())?;
            }
        }
        Ok(())
    }
}

/// A row with one guard.
pub(crate) struct WideSum {
    pub row: Row,
    pub guard: Lit,
}

impl Propagator for WideSum {
    fn name(&self) -> &'static str {
        "wide sum"
    }

    fn priority(&self) -> Priority {
        Priority::Cheap
    }

    fn propagate(&mut self, state: &mut State, _: &[u32]) -> Outcome {
        if state.is_true(self.guard) {
            self.row.propagate(state)
        } else if state.is_open(self.guard) && self.row.is_violated(|side| state.low(side)) {
            state.infer(state.atom(!self.guard), &self.row.lows(state, Side::ZERO))
        } else {
            Ok(())
        }
    }

    fn refutes(&self, assumed: &Assumed) -> bool {
        assumed.is_true(self.guard) && self.row.is_violated(|side| assumed.low(side))
    }

    fn row(&self, state: &State, _: Side) -> Option<Row> {
        state.is_true(self.guard).then(|| self.row.clone())
    }
}
