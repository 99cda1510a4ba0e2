//! Counting the variables that take a value from a set.

use super::Global;
use crate::bitset::{full_word, ones};
use crate::propagator::{Action, Advice, Change, Events, Propagator, Status, Subscriber};
use crate::{Cells, Constraint, Domains, Halt, IntSet, Outcome, Store, Var};

/// The cell with the number of variables known to be inside the set.
const SURE: usize = 0;
/// The cell with the number not known to be outside it.
const POSSIBLE: usize = 1;
/// The first cell of the set of undecided positions.
const OPEN: usize = 2;

/// What is said of the number.
#[derive(Clone, Copy)]
pub(super) enum Count {
    Is(Var),
    Within(i64, i64),
}

struct Among {
    /// Sorted, so that a change leads to its positions.
    vars: Box<[Var]>,
    values: IntSet,
    /// The set's value, if it has just one.
    single: Option<i64>,
    count: Count,
    state: Cells,
}

pub(super) fn post(store: &mut Store, mut vars: Vec<Var>, values: IntSet, count: Count) -> Outcome {
    vars.sort_unstable();
    let single = match values.ranges() {
        &[(low, high)] if low == high => Some(low),
        _ => None,
    };
    let domains = store.domains_mut();
    let state = domains.new_cells(OPEN + vars.len().div_ceil(64));
    domains.set_cell(state, POSSIBLE, vars.len() as u64);
    (0..vars.len().div_ceil(64)).for_each(|at| domains.set_cell(state, OPEN + at, full_word(vars.len(), at)));
    let among = Among { vars: vars.into(), values, single, count, state };
    for position in 0..among.vars.len() {
        among.decide(domains, position);
    }
    store.add_propagator(among);
    Ok(())
}

impl Among {
    /// Whether all the values of `var` are inside the set, or all outside.
    #[inline]
    fn side(&self, domains: &Domains, var: Var) -> Option<bool> {
        if let Some(value) = self.single {
            return if domains.contains(var, value) {
                domains.is_fixed(var).then_some(true)
            } else {
                Some(false)
            };
        }
        let mut side = None;
        for (low, high) in domains.ranges(var) {
            let inside = match self.values.range_from(low) {
                Some((start, end)) if start <= low && high <= end => true,
                Some((start, _)) if start <= high => return None,
                _ => false,
            };
            if *side.get_or_insert(inside) != inside {
                return None;
            }
        }
        side
    }

    /// The advisor is called once for each.
    #[inline]
    fn positions(&self, var: Var) -> impl Iterator<Item = usize> {
        // Variables that were made together need no search.
        let guess = var.index().saturating_sub(self.vars[0].index());
        let is_first = self.vars.get(guess) == Some(&var) && (guess == 0 || self.vars[guess - 1] != var);
        let first = if is_first { guess } else { self.vars.partition_point(|&other| other < var) };
        (first..self.vars.len()).take_while(move |&position| self.vars[position] == var)
    }

    /// Counts the variable at `position` if it was open and is no longer.
    #[inline]
    fn decide(&self, domains: &mut Domains, position: usize) -> bool {
        let (at, bit) = (OPEN + position / 64, 1 << (position % 64));
        let open = domains.cell(self.state, at);
        if open & bit == 0 {
            return false;
        }
        let Some(inside) = self.side(domains, self.vars[position]) else { return false };
        domains.set_cell(self.state, at, open & !bit);
        let (sure, possible) = self.tally(domains);
        let (cell, value) = if inside { (SURE, sure + 1) } else { (POSSIBLE, possible - 1) };
        domains.set_cell(self.state, cell, value as u64);
        true
    }

    #[inline]
    fn limits(&self, domains: &Domains) -> (i64, i64) {
        match self.count {
            Count::Is(count) => domains.bounds(count),
            Count::Within(least, most) => (least, most),
        }
    }

    #[inline]
    fn tally(&self, domains: &Domains) -> (i64, i64) {
        (domains.cell(self.state, SURE) as i64, domains.cell(self.state, POSSIBLE) as i64)
    }
}

impl Propagator for Among {
    fn subscribe(&self, to: &mut Subscriber) {
        if let Count::Is(count) = self.count {
            to.wake(count, Events::BOUNDS);
        }
        for (position, &var) in self.vars.iter().enumerate() {
            match self.single {
                Some(value) => to.request(var, Events::DOMAIN, Action::AdviseOnValue(value)),
                None => to.advise(var, Events::DOMAIN, position),
            }
        }
    }

    fn advise(&self, domains: &mut Domains, position: usize, change: &Change) -> Outcome<Advice> {
        let decided = match self.single {
            Some(_) => self.positions(change.var).any(|position| self.decide(domains, position)),
            None => self.decide(domains, position),
        };
        if !decided {
            return Ok(Advice::Skip);
        }
        let ((sure, possible), (min, max)) = (self.tally(domains), self.limits(domains));
        Ok(match self.count {
            Count::Within(..) if min <= sure && possible <= max => Advice::Subsumed,
            Count::Is(_) if min < sure || possible < max => Advice::Run,
            _ if sure < max && min < possible => Advice::Skip,
            _ => Advice::Run,
        })
    }

    fn propagate(&self, domains: &mut Domains) -> Outcome<Status> {
        let (sure, possible) = self.tally(domains);
        if let Count::Is(count) = self.count {
            domains.set_bounds(count, sure, possible)?;
        }
        let (min, max) = self.limits(domains);
        if min.max(sure) > max.min(possible) {
            return Err(Halt::Failed);
        }
        if sure < max && min < possible {
            return Ok(Status::Fixpoint);
        }
        for at in 0..self.vars.len().div_ceil(64) {
            for var in ones(domains.cell(self.state, OPEN + at)).map(|bit| self.vars[at * 64 + bit]) {
                if sure == max {
                    self.values
                        .ranges()
                        .iter()
                        .try_for_each(|&(low, high)| domains.remove_range(var, low, high))?;
                } else {
                    domains.keep_ranges(var, self.values.ranges())?;
                }
            }
        }
        Ok(Status::Subsumed)
    }

    fn describe(&self, _: &Domains) -> Option<Constraint> {
        let (vars, values) = (self.vars.to_vec(), self.values.clone());
        Some(match self.count {
            Count::Is(count) => Global::Among { vars, values, count }.into(),
            Count::Within(least, most) => Global::AmongWithin { vars, values, least, most }.into(),
        })
    }
}
