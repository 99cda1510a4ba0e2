//! Bounds that chase each other in small steps, as with `x < y` and `y < x` on wide domains.
//!
//! When one propagation has moved a bound many times, the inequalities that moved it last are added up so that
//! the other moving variables cancel. The sum says at once where the chase would end.

use super::Engine;
use crate::propagators::wide::Row;
use crate::state::{NOWHERE, Outcome, Position, Reason};
use crate::terms::{Lit, Side};
use dml_model::gcd;

/// A propagation is looked at after this many steps, and again at intervals that vary, to meet every bound.
const FIRST_LOOK: u32 = 256;
const MOST_ELIMINATIONS: usize = 2000;
/// The propagator's number in the reasons that a sum of rows gives.
const DERIVED: u32 = u32::MAX;

#[derive(Default)]
pub(super) struct Chase {
    steps: u32,
    looks: u32,
}

impl Chase {
    #[inline]
    pub fn forget(&mut self) {
        *self = Chase::default();
    }

    #[inline]
    pub fn is_due(&mut self) -> bool {
        self.steps += 1;
        self.steps > FIRST_LOOK + self.looks % 7
    }
}

impl Engine {
    #[cold]
    pub(super) fn cut_chase_short(&mut self, position: usize) -> Outcome {
        (self.chase.steps, self.chase.looks) = (0, self.chase.looks + 1);
        let Some(row) = self.cycle_through(position as Position) else { return Ok(()) };
        self.state.running = DERIVED;
        row.propagate(&mut self.state)
    }

    /// The sum of the inequalities that led from the side's previous entry to this one.
    fn cycle_through(&mut self, position: Position) -> Option<Row> {
        const LEAST_REPEATS: usize = 4;
        let (state, entry) = (&self.state, self.state.trail[position as usize]);
        let before = |&at: &Position| Some(state.trail[at as usize].previous).filter(|&at| at != NOWHERE);
        let oldest = std::iter::successors(Some(position), before).nth(LEAST_REPEATS)?;
        if state.trail[oldest as usize].level != entry.level {
            return None;
        }
        let mut row = self.row_behind(position)?;
        let mut horizon = position;
        for _ in 0..MOST_ELIMINATIONS {
            let state = &self.state;
            let others = row.terms.iter().filter(|term| term.1.var() != entry.side.var());
            let moved = |side: Side| state.entry_before(side, horizon);
            let Some(latest) =
                others.filter_map(|term| moved(term.1)).max().filter(|&at| at > entry.previous)
            else {
                return Some(row);
            };
            horizon = latest;
            self.state.ticks += row.terms.len() as u64;
            if let Some(other) = self.row_behind(latest) {
                row = eliminate(&row, &other, self.state.trail[latest as usize].side)?;
            }
        }
        None
    }

    /// The inequality that set an entry's bound, if it was one.
    fn row_behind(&self, position: Position) -> Option<Row> {
        let entry = &self.state.trail[position as usize];
        let guarded = |terms, limit: i64, guard: Lit| Row {
            terms,
            limit: limit.into(),
            guards: vec![self.state.atom(guard)],
        };
        match entry.reason {
            Reason::Edge(id) => {
                let edge = &self.edges[id as usize];
                Some(guarded(vec![(1, edge.from), (1, -edge.to)], -edge.gap, edge.guard))
            }
            Reason::Term { sum, .. } => {
                let sum = &self.sums[sum as usize];
                let terms = sum.terms.iter().map(|(term, _)| (term.factor.into(), term.side));
                Some(guarded(terms.collect(), sum.limit, sum.guard))
            }
            Reason::Stored { propagator, .. } | Reason::Lazy { propagator, .. } => {
                self.propagator(propagator)?.row(&self.state, entry.side)
            }
            _ => None,
        }
    }
}

/// A sum of the two rows in which `side`, which the first has and the second has negated, cancels.
fn eliminate(first: &Row, second: &Row, side: Side) -> Option<Row> {
    let factor = |row: &Row, side: Side| row.terms.iter().find(|term| term.1 == side).map(|term| term.0);
    let (ours, theirs) = (factor(first, side)?, factor(second, -side)?);
    let common = gcd(ours, theirs);
    let mut terms = Vec::with_capacity(first.terms.len() + second.terms.len());
    let mut limit: i128 = 0;
    for (row, times) in [(first, theirs / common), (second, ours / common)] {
        for &(factor, side) in &row.terms {
            terms.push((factor.checked_mul(times)?, side));
        }
        limit = limit.checked_add(row.limit.checked_mul(times)?)?;
    }
    let mut guards = [&first.guards[..], &second.guards[..]].concat();
    guards.sort_unstable();
    guards.dedup();
    Some(Row::new(terms, limit, guards)).filter(Row::fits)
}
