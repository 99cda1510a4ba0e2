//! Domain propagation of a linear equation, by trying the values of all variables but the largest.
//! While that would be too many tries it prunes only bounds.

use super::{Control, Normal};
use crate::propagator::{Cost, Events, Propagator, Status, Subscriber};
use crate::set::normalize;
use crate::{Cells, Constraint, Domains, Halt, Outcome, Reify, Relation, Strength, Var};
use std::cell::RefCell;

/// When domain strength was asked for, and when it is the default.
const MOST_TRIES: u64 = 1 << 14;
const MOST_TRIES_UNASKED: u64 = 1 << 8;

pub(super) fn is_wanted(normal: &Normal, strength: Strength) -> bool {
    let asked = strength == Strength::Domain || strength == Strength::Default && normal.terms.len() == 2;
    asked && normal.equation && matches!(normal.control, Control::Fixed(true))
}

pub(super) struct Supports {
    terms: Box<[(i64, Var)]>,
    rhs: i64,
    strength: Strength,
    /// Whether the values have been tried at least once.
    tried: Cells,
}

/// An open term, and the values found to be part of a solution.
#[derive(Default)]
struct Found {
    coefficient: i64,
    var: u32,
    size: u64,
    min: i64,
    /// Bit `i` is for `min + i`. Empty if the domain is too wide, and then `sparse` is used.
    dense: Vec<u64>,
    sparse: Vec<(i64, i64)>,
}

thread_local! {
    static FOUND: RefCell<Vec<Found>> = RefCell::default();
}

impl Found {
    fn reset(&mut self, domains: &Domains, coefficient: i64, var: Var) {
        (self.coefficient, self.var, self.size, self.min) =
            (coefficient, var.0, domains.size(var), domains.min(var));
        self.dense.clear();
        self.sparse.clear();
        let width = domains.domain(var).width();
        if width < 1 << 14 {
            // The spare word lets `add` write two without a test.
            self.dense.resize(width as usize / 64 + 2, 0);
        }
    }

    /// Adds the values `origin + i` for the bits `i`, which are members.
    #[inline]
    fn add(&mut self, origin: i64, bits: u64) {
        let first = origin + i64::from(bits.trailing_zeros());
        let mut bits = bits >> bits.trailing_zeros();
        if self.dense.is_empty() {
            while bits != 0 {
                let value = first + i64::from(bits.trailing_zeros());
                self.sparse.push((value, value));
                bits &= bits - 1;
            }
        } else {
            let at = (first - self.min) as usize;
            let shifted = u128::from(bits) << (at % 64);
            self.dense[at / 64] |= shifted as u64;
            self.dense[at / 64 + 1] |= (shifted >> 64) as u64;
        }
    }

    fn apply(&mut self, domains: &mut Domains) -> Outcome {
        let var = Var(self.var);
        let Some((_, words)) = self.dense.split_last() else {
            normalize(&mut self.sparse);
            return domains.keep_ranges(var, &self.sparse);
        };
        (0..).zip(words).try_for_each(|(index, word)| domains.remove_bits(var, self.min + 64 * index, !word))
    }
}

/// Records the solutions of `terms = rest`, and tells whether there are any.
fn search(domains: &Domains, terms: &mut [Found], rest: i64) -> bool {
    match terms {
        [] => rest == 0,
        [last] => {
            let value =
                if last.coefficient.abs() == 1 { rest * last.coefficient } else { rest / last.coefficient };
            let solves = value * last.coefficient == rest && domains.contains(Var(last.var), value);
            if solves {
                last.add(value, 1);
            }
            solves
        }
        [x, y] if x.coefficient.abs() == 1 && x.coefficient == -y.coefficient => {
            // Here y = x - offset, so a word of values is tried at once.
            let offset = rest * x.coefficient;
            let (mut origin, mut any) = (Some(x.min), false);
            while let Some(at) = origin {
                let both = domains.bits(Var(x.var), at) & domains.bits(Var(y.var), at - offset);
                if both != 0 {
                    x.add(at, both);
                    y.add(at - offset, both);
                    any = true;
                }
                origin = domains.next_value(Var(x.var), at + 64);
            }
            any
        }
        [first, others @ ..] => domains.values(Var(first.var)).fold(false, |any, value| {
            let solves = search(domains, others, rest - first.coefficient * value);
            if solves {
                first.add(value, 1);
            }
            any | solves
        }),
    }
}

impl Supports {
    pub fn new(domains: &mut Domains, normal: &Normal, strength: Strength) -> Supports {
        let mut terms: Box<[_]> =
            normal.terms.iter().map(|&(coefficient, var)| (coefficient as i64, var)).collect();
        terms.sort_by_key(|term| -term.0.abs());
        Supports { terms, rhs: normal.rhs as i64, strength, tried: domains.new_cells(1) }
    }

    fn most_tries(&self) -> u64 {
        if self.strength == Strength::Domain { MOST_TRIES } else { MOST_TRIES_UNASKED }
    }

    /// For two variables with consistent bounds, whether trying values is too costly or would remove none.
    fn is_done_by_bounds(&self, domains: &Domains, x: Var, y: Var) -> bool {
        let sizes = (domains.size(x), domains.size(y));
        // Once tried, each value of `y` is the image of an integer, which an interval `x` cannot lack.
        sizes.0.min(sizes.1) > self.most_tries()
            || sizes.0 == sizes.1 && domains.is_interval(x) && domains.cell(self.tried, 0) == 1
    }

    fn prune_bounds(&self, domains: &mut Domains) -> Outcome {
        let bounds = |domains: &Domains, (coefficient, var): (i64, Var)| {
            let (a, b) = (coefficient * domains.min(var), coefficient * domains.max(var));
            (a.min(b), a.max(b))
        };
        let all = self.terms.iter().map(|&term| bounds(domains, term));
        let (below, above) =
            all.fold((self.rhs, -self.rhs), |slack, term| (slack.0 - term.0, slack.1 + term.1));
        if below < 0 || above < 0 {
            return Err(Halt::Failed);
        }
        for &(coefficient, var) in &self.terms {
            let (rise, fall) = if coefficient > 0 { (below, above) } else { (above, below) };
            let (min, max) = domains.bounds(var);
            domains.set_bounds(var, max - fall / coefficient.abs(), min + rise / coefficient.abs())?;
        }
        Ok(())
    }

    fn prune_values(&self, domains: &mut Domains, found: &mut Vec<Found>) -> Outcome<Status> {
        if found.len() < self.terms.len() {
            found.resize_with(self.terms.len(), Found::default);
        }
        let (mut rest, mut count) = (self.rhs, 0);
        for &(coefficient, var) in &self.terms {
            if let Some(value) = domains.value(var) {
                rest -= coefficient * value;
            } else {
                found[count].reset(domains, coefficient, var);
                count += 1;
            }
        }
        let open = &mut found[..count];
        if let Some(largest) = (0..count).max_by_key(|&index| open[index].size) {
            open[largest..].rotate_left(1);
        }
        let tries = open.iter().rev().skip(1).fold(1, |tries: u64, term| tries.saturating_mul(term.size));
        if tries > self.most_tries() {
            return self.prune_bounds(domains).map(|()| Status::NoFixpoint);
        }
        domains.set_cell(self.tried, 0, 1);
        if !search(domains, open, rest) {
            return Err(Halt::Failed);
        }
        open.iter_mut().try_for_each(|term| term.apply(domains))?;
        Ok(if count <= 1 { Status::Subsumed } else { Status::Fixpoint })
    }
}

impl Propagator for Supports {
    fn subscribe(&self, to: &mut Subscriber) {
        self.terms.iter().for_each(|term| to.wake(term.1, Events::DOMAIN));
    }

    fn propagate(&self, domains: &mut Domains) -> Outcome<Status> {
        if let [(_, x), (_, y)] = self.terms[..] {
            let before = domains.prunings();
            self.prune_bounds(domains)?;
            if domains.prunings() != before {
                return Ok(Status::NoFixpoint);
            }
            if self.is_done_by_bounds(domains, x, y) {
                return Ok(if domains.is_fixed(x) { Status::Subsumed } else { Status::Fixpoint });
            }
        }
        FOUND.with_borrow_mut(|found| self.prune_values(domains, found))
    }

    fn describe(&self, _: &Domains) -> Option<Constraint> {
        let (terms, rhs) = (self.terms.to_vec(), self.rhs);
        Some(Constraint::Linear {
            terms,
            relation: Relation::Eq,
            rhs,
            reify: Reify::Always,
            strength: self.strength,
        })
    }

    fn cost(&self) -> Cost {
        if self.terms.len() == 2 { Cost::Linear } else { Cost::Quadratic }
    }
}
