//! Linear constraints, each as the cheapest thing that says it: a clause, a group, an edge or a sum.

use super::Loader;
use crate::engine::Term;
use crate::propagators::wide::{Row, WideSum};
use crate::state::{Conflict, Outcome};
use crate::terms::{Lit, Side, View, clamp};
use dml_model::{INFINITY, LARGEST, Linear, Relation, floor_div};

/// Two variables that must be equal, or differ, are tied value by value if one has at most so many values.
const FEW_VALUES: u64 = 256;
/// The same, when that holds only under a condition.
const FEW_GUARDED_VALUES: u64 = 40;
/// After so many clauses of that kind, only variables with [`HANDFUL`] values get more.
const MOST_OPTIONAL_CLAUSES: usize = 2_000_000;
const HANDFUL: u64 = 4;

/// A sum of multiples of views, less a constant.
pub type Terms<'a> = &'a [(i64, View)];

impl Loader<'_> {
    pub(super) fn post_linear(&mut self, linear: &Linear) -> Outcome {
        let term = |&(factor, var): &(i64, dml_model::Var)| Ok((factor, self.view(var.into())?));
        let terms = linear.terms.iter().map(term).collect::<Outcome<Vec<_>>>()?;
        let (holds, fails) = self.guards(linear.reify)?;
        let rhs = i128::from(linear.rhs);
        match linear.relation {
            Relation::Le => self.post_either(self.row(&terms, 1, rhs), holds, fails),
            Relation::Ge => self.post_either(self.row(&terms, -1, -rhs), holds, fails),
            Relation::Eq => self.post_equation(&terms, rhs, holds, fails),
            Relation::Ne => self.post_equation(&terms, rhs, fails, holds),
        }
    }

    /// `sign * Σ terms <= limit`, without its fixed variables.
    fn row(&self, terms: Terms, sign: i128, mut limit: i128) -> Row {
        let mut open = Vec::with_capacity(terms.len());
        for &(factor, view) in terms {
            let factor = sign * i128::from(factor);
            limit = limit.saturating_sub(factor * i128::from(self.value(view).unwrap_or(view.offset)));
            open.extend(self.value(view).is_none().then(|| (factor * i128::from(view.scale), view.side)));
        }
        Row::new(open, limit, Vec::new())
    }

    /// If `guard` is true, the terms add up to at most `limit`.
    pub fn post_at_most(&mut self, terms: Terms, limit: i64, guard: Lit) -> Outcome {
        self.post_row(self.row(terms, 1, limit.into()), guard)
    }

    /// If `guard` is true, the terms add up to `total`.
    pub fn post_equal(&mut self, terms: Terms, total: i64, guard: Lit) -> Outcome {
        self.post_equation(terms, total.into(), guard, Lit::FALSE)
    }

    /// If `guard` is true, the terms do not add up to `total`.
    pub fn post_unequal(&mut self, terms: Terms, total: i64, guard: Lit) -> Outcome {
        self.post_equation(terms, total.into(), Lit::FALSE, guard)
    }

    /// A literal that is true exactly when the terms add up to at most `limit`.
    pub fn truth_of_at_most(&mut self, terms: Terms, limit: i64) -> Outcome<Lit> {
        self.truth_of(self.row(terms, 1, limit.into()))
    }

    fn post_either(&mut self, row: Row, holds: Lit, fails: Lit) -> Outcome {
        if fails == !holds && row.terms.len() == 2 && self.engine.state.is_open(holds) {
            if let Some(known) = self.known_truth(&row) {
                self.clause(&[!known, holds])?;
                return self.clause(&[known, !holds]);
            }
            self.names.truths.insert(row.clone(), holds);
        }
        if !self.engine.state.is_false(fails) {
            self.post_row(negation(&row), fails)?;
        }
        self.post_row(row, holds)
    }

    fn known_truth(&self, row: &Row) -> Option<Lit> {
        let truths = &self.names.truths;
        truths.get(row).copied().or_else(|| truths.get(&negation(row)).map(|&lit| !lit))
    }

    fn truth_of(&mut self, row: Row) -> Outcome<Lit> {
        let (least, most) = self.extent(&row);
        match row.terms[..] {
            _ if most <= row.limit || least > row.limit => return Ok(Lit::TRUE.signed(most <= row.limit)),
            [(_, side)] => return Ok(self.at_most(side.into(), clamp(row.limit))),
            _ => {}
        }
        if let Some(known) = self.known_truth(&row) {
            return Ok(known);
        }
        let truth = self.engine.new_lit();
        self.post_either(row, truth, !truth).map(|()| truth)
    }

    /// The least and the greatest sum; the ends of 128 bits if there is none.
    fn extent(&self, row: &Row) -> (i128, i128) {
        let state = &self.engine.state;
        let least = |negated: bool| {
            let low = |side: Side| {
                Some(state.low(if negated { -side } else { side })).filter(|&low| low > -INFINITY)
            };
            let add =
                |sum: i128, term: &(i128, Side)| sum.checked_add(term.0.checked_mul(low(term.1)?.into())?);
            row.terms.iter().try_fold(0, add).unwrap_or(-i128::MAX)
        };
        (least(false), -least(true))
    }

    fn post_row(&mut self, row: Row, guard: Lit) -> Outcome {
        let (least, most) = self.extent(&row);
        if most <= row.limit || self.engine.state.is_false(guard) {
            return Ok(());
        } else if least > row.limit {
            return self.clause(&[!guard]);
        }
        let guard = if self.engine.state.is_true(guard) { Lit::TRUE } else { guard };
        let state = &self.engine.state;
        let is_binary = |side: Side| state.high(side) - state.low(side) == 1;
        match row.terms[..] {
            [(_, side)] => {
                let holds = self.at_most(side.into(), clamp(row.limit));
                self.clause(&[!guard, holds])
            }
            [switch, other] | [other, switch] if is_binary(switch.1) => {
                self.post_switch(switch, other, row.limit, guard)
            }
            _ if !self.is_narrow(&row) => self.post_wide(row, guard),
            [(1, x), (1, y)] => self.engine.add_edge(x, -y, -row.limit as i64, guard),
            _ => self.post_sum(&row, (row.limit - least) as i64, (most - row.limit) as i64, guard),
        }
    }

    /// Whether every partial sum is within the largest value.
    fn is_narrow(&self, row: &Row) -> bool {
        let state = &self.engine.state;
        let size = |&(factor, side): &(i128, Side)| {
            factor.saturating_mul(state.low(side).abs().max(state.high(side).abs()).into())
        };
        row.terms.iter().map(size).fold(row.limit.saturating_abs(), i128::saturating_add) <= LARGEST.into()
    }

    /// Each of the two values of `switch` gives the other term a bound.
    fn post_switch(&mut self, switch: (i128, Side), other: (i128, Side), limit: i128, guard: Lit) -> Outcome {
        let low = self.engine.state.low(switch.1);
        for value in [low, low + 1] {
            let room = limit.saturating_sub(switch.0.saturating_mul(value.into()));
            let is_reached = self.at_least(switch.1.into(), value);
            let fits = self.at_most(other.1.into(), clamp(floor_div(room, other.0)));
            self.clause(&[!guard, !is_reached, fits])?;
        }
        Ok(())
    }

    fn post_wide(&mut self, mut row: Row, guard: Lit) -> Outcome {
        if !row.fits() {
            self.engine.state.has_overflowed = true;
            return Err(Conflict);
        }
        row.guards = vec![self.engine.state.atom(guard)];
        let sides: Vec<Side> = row.terms.iter().map(|term| term.1).chain([row.guards[0].side]).collect();
        self.engine.add_propagator(WideSum { row, guard }, sides);
        Ok(())
    }

    /// The limit is `slack` above the least sum, and `excess` below the greatest.
    fn post_sum(&mut self, row: &Row, slack: i64, excess: i64, guard: Lit) -> Outcome {
        let state = &self.engine.state;
        let terms: Vec<Term> =
            row.terms.iter().map(|&(factor, side)| Term { factor: factor as i64, side }).collect();
        let lightest = terms.iter().map(|term| term.factor).min().unwrap_or(1);
        let is_binary = terms.iter().all(|term| state.high(term.side) - state.low(term.side) == 1);
        let is_group = is_binary && guard == Lit::TRUE && 2 * lightest > slack;
        if lightest < excess && !is_group {
            self.engine.add_sum(&terms, row.limit as i64, guard);
            return Ok(());
        }
        let at_top = |term: &Term| self.at_least(term.side.into(), self.engine.state.high(term.side));
        let tops: Vec<Lit> = terms.iter().map(at_top).collect();
        if lightest >= excess {
            return self.clause(&tops.iter().map(|&top| !top).chain([!guard]).collect::<Vec<_>>());
        }
        self.engine.add_at_most_one(&tops)?;
        let mut too_heavy = terms.iter().zip(&tops).filter(|(term, _)| term.factor > slack);
        too_heavy.try_for_each(|(_, &top)| self.clause(&[!top]))
    }

    /// The terms add up to `total` if `equal` is true, and do not if `unequal` is.
    fn post_equation(&mut self, terms: Terms, total: i128, equal: Lit, unequal: Lit) -> Outcome {
        let (at_most, at_least) = (self.row(terms, 1, total), self.row(terms, -1, -total));
        if at_most.limit != -at_least.limit {
            // The factors' common divisor does not divide the total.
            return self.clause(&[!equal]);
        }
        match at_most.terms[..] {
            [(_, side)] => {
                let holds = self.equal(side.into(), clamp(at_most.limit))?;
                self.clause(&[!equal, holds])?;
                return self.clause(&[!unequal, !holds]);
            }
            [x, y] if self.is_narrow(&at_most) => {
                let [x, y] = [x, y].map(|(factor, side)| View { side, scale: factor as i64, offset: 0 });
                if self.tie_values(x, (-y).plus(at_most.limit as i64), equal, unequal)? {
                    return Ok(());
                }
            }
            _ => {}
        }
        if self.engine.state.is_false(unequal) {
            self.post_row(at_most, equal)?;
            return self.post_row(at_least, equal);
        }
        let (not_above, not_below) = (self.truth_of(at_most)?, self.truth_of(at_least)?);
        self.clause(&[not_above, not_below])?;
        self.clause(&[!equal, not_above])?;
        self.clause(&[!equal, not_below])?;
        self.clause(&[!unequal, !not_above, !not_below])
    }

    /// States `x = y` and `x <> y` value by value, if there are few values, and tells whether it did.
    fn tie_values(&mut self, x: View, y: View, equal: Lit, unequal: Lit) -> Outcome<bool> {
        let state = &self.engine.state;
        let most = match state.is_true(equal) || state.is_true(unequal) {
            _ if self.names.optional_clauses > MOST_OPTIONAL_CLAUSES => HANDFUL,
            true => FEW_VALUES,
            false => FEW_GUARDED_VALUES,
        };
        let (x, y) = if self.size(x) <= self.size(y) { (x, y) } else { (y, x) };
        let must_equal = !self.engine.state.is_false(equal);
        if self.size(if must_equal { y } else { x }) > most {
            return Ok(false);
        }
        for value in self.values(x) {
            if !must_equal && !self.contains(y, value) {
                continue;
            }
            let (ours, theirs) = (self.equal(x, value)?, self.equal(y, value)?);
            self.clause(&[!equal, !ours, theirs])?;
            self.clause(&[!equal, ours, !theirs])?;
            self.clause(&[!unequal, !ours, !theirs])?;
            self.names.optional_clauses += if must_equal { 3 } else { 1 };
        }
        for value in if must_equal { self.values(y) } else { Vec::new() } {
            if !self.contains(x, value) {
                let theirs = self.equal(y, value)?;
                self.clause(&[!equal, !theirs])?;
            }
        }
        Ok(true)
    }
}

fn negation(row: &Row) -> Row {
    let terms = row.terms.iter().map(|&(factor, side)| (factor, -side)).collect();
    Row { terms, limit: -row.limit - 1, guards: Vec::new() }
}
