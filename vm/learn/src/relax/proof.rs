//! Turning the simplex's multipliers into an inequality in integers, and pruning by that alone.
//!
//! Any multipliers give a valid inequality, so rounding errors can only make it weaker.

use super::link::{Goal, Link};
use super::lp::Lp;
use crate::state::{Outcome, Position, State};
use crate::terms::Atom;

/// The multipliers are scaled so that no sum of coefficients is larger than this.
const LARGEST_FACTOR: f64 = (1_u64 << 61) as f64;
/// Below the root, an integer's bound is moved only by at least this part of its range.
const LEAST_NARROWING: i64 = 8;

/// A term `factor * link` that is above its least value at the root.
#[derive(Clone, Copy)]
struct Premise {
    column: u32,
    factor: i64,
    low: i64,
    /// How much of the sum that accounts for.
    weight: i128,
}

/// An inequality that has pruned, with the bounds that it had.
struct Record {
    position: Position,
    /// The lightest first.
    premises: Vec<Premise>,
    /// The bound on the goal that it rests on.
    limit: Atom,
    /// How far the least sum is from violating it.
    slack: i128,
}

/// A bound on a term of a record.
struct Inference {
    record: usize,
    term: Premise,
}

#[derive(Default)]
pub struct Prover {
    factors: Vec<i64>,
    listed: Vec<u32>,
    records: Vec<Record>,
    inferences: Vec<Inference>,
    pub work: u64,
    pub fixed: u64,
}

/// `scale * cost >= constant + Σ factor * column`, with the factors in the prover.
#[derive(Clone, Copy)]
pub struct Inequality {
    scale: i128,
    constant: i128,
}

impl Prover {
    /// Sums the rows of the simplex by these multipliers, and takes that from the cost, which may be empty.
    pub fn derive(&mut self, lp: &Lp, cost: &[(u32, i64)], multipliers: &[(u32, f64)]) -> Option<Inequality> {
        let largest_cost = cost.iter().map(|term| term.1.abs()).max().unwrap_or(0) as f64;
        let sizes = multipliers.iter().map(|&(row, multiplier)| multiplier.abs() * lp.active_row(row).1);
        let size = largest_cost + sizes.sum::<f64>();
        if !(size > 0.0 && size < LARGEST_FACTOR) {
            return None;
        }
        let scale = 1_i64 << ((LARGEST_FACTOR / size).min(LARGEST_FACTOR) as u64).ilog2();
        self.factors.resize(lp.columns.len(), 0);
        self.listed.drain(..).for_each(|column| self.factors[column as usize] = 0);
        cost.iter().for_each(|&(column, value)| self.add(column, scale * value));
        let mut constant = 0;
        for &(row, multiplier) in multipliers {
            let (row, _) = lp.active_row(row);
            let multiplier = (multiplier * scale as f64).round() as i64;
            // A multiplier of the wrong sign would need a side that the row lacks.
            if multiplier < 0 || (multiplier > 0 && row.is_equation()) {
                constant += i128::from(multiplier) * i128::from(row.upper);
                row.terms.iter().for_each(|&(column, value)| self.add(column, -multiplier * value));
                self.work += 10 + 2 * row.terms.len() as u64;
            }
        }
        self.work += 2 * cost.len() as u64;
        Some(Inequality { scale: scale.into(), constant })
    }

    /// A column that cancels and comes back is listed twice. Taking its factor out mends that.
    #[inline]
    fn add(&mut self, column: u32, amount: i64) {
        let factor = &mut self.factors[column as usize];
        if *factor == 0 {
            self.listed.push(column);
        }
        *factor += amount;
    }

    /// Fails or narrows by the inequality that was just derived. It has a goal if it had a cost.
    pub fn apply(
        &mut self,
        state: &mut State,
        links: &[Link],
        goal: Option<&Goal>,
        sum: Inequality,
    ) -> Outcome {
        self.work += 14 * self.listed.len() as u64;
        let mut least = sum.constant;
        let mut terms = Vec::with_capacity(self.listed.len());
        for column in self.listed.drain(..) {
            let factor = std::mem::take(&mut self.factors[column as usize]);
            if factor != 0 {
                let link = links[column as usize].signed(factor > 0);
                let (low, size) = (link.low(state), i128::from(factor.abs()));
                least += size * i128::from(low);
                terms.push(Premise { column, factor, low, weight: size * i128::from(low - link.lower) });
            }
        }
        let (limit, most) = match goal {
            None => (Atom::TRUE, 0),
            Some(goal) => {
                if state.level() == 0 {
                    state.infer(goal.at_least(least, sum.scale), &[])?;
                }
                let bound = state.max(goal.view);
                (goal.view.at_most(bound), sum.scale * goal.cost_up_to(bound))
            }
        };
        let mut record = Record { position: state.now(), premises: Vec::new(), limit, slack: most - least };
        let narrowings: Vec<(Premise, Atom)> = match record.slack {
            ..0 => Vec::new(),
            slack => {
                terms.iter().filter_map(|&term| Some((term, narrowing(state, links, term, slack)?))).collect()
            }
        };
        if record.slack >= 0 && narrowings.is_empty() {
            return Ok(());
        }
        terms.retain(|term| term.weight > 0);
        terms.sort_unstable_by_key(|term| (term.weight, term.column));
        self.work += 25 * terms.len() as u64;
        record.premises = terms;
        if record.slack < 0 {
            let mut reason = Vec::new();
            record.explain(links, None, -record.slack - 1, &mut reason);
            return state.fail(&reason);
        }
        if state.level() == 0 {
            self.forget_from(0);
        }
        self.records.push(record);
        self.fixed += narrowings.len() as u64;
        for (term, atom) in narrowings {
            self.inferences.push(Inference { record: self.records.len() - 1, term });
            state.infer_lazily(atom, self.inferences.len() as u32 - 1)?;
        }
        Ok(())
    }

    pub fn explain(&self, links: &[Link], atom: Atom, hint: u32, reason: &mut Vec<Atom>) {
        let Inference { record, term } = self.inferences[hint as usize];
        let record = &self.records[record];
        let opposite = links[term.column as usize].signed(term.factor > 0).low_by(|_| (!atom).bound);
        let spare = i128::from(term.factor.abs()) * i128::from(opposite - term.low) - record.slack - 1;
        record.explain(links, Some(term.column), spare, reason);
    }

    /// Drops the records of the trail from this position on.
    pub fn forget_from(&mut self, position: Position) {
        while self.records.pop_if(|record| record.position >= position).is_some() {}
        while self.inferences.pop_if(|inference| inference.record >= self.records.len()).is_some() {}
    }
}

/// The bound on a term that the slack gives, if it is worth having.
fn narrowing(state: &State, links: &[Link], term: Premise, slack: i128) -> Option<Atom> {
    let size = i128::from(term.factor.abs());
    let link = links[term.column as usize].signed(term.factor > 0);
    let range = link.high(state) - term.low;
    if size * i128::from(range) <= slack {
        return None;
    }
    let room = (slack / size) as i64;
    let is_worthwhile = state.level() == 0 || range - room > range / LEAST_NARROWING;
    link.view.filter(|_| is_worthwhile).map(|view| view.at_most(term.low + room))
}

impl Record {
    /// Appends the bounds that it rests on, less the lightest ones that `spare` can do without.
    fn explain(&self, links: &[Link], except: Option<u32>, mut spare: i128, reason: &mut Vec<Atom>) {
        reason.push(self.limit);
        for premise in self.premises.iter().filter(|premise| Some(premise.column) != except) {
            if premise.weight <= spare {
                spare -= premise.weight;
                continue;
            }
            let size = i128::from(premise.factor.abs());
            let easing = if spare < size { 0 } else { spare / size };
            spare -= easing * size;
            let link = links[premise.column as usize].signed(premise.factor > 0);
            reason.extend(link.view.map(|view| view.at_least(premise.low - easing as i64)));
        }
    }
}
