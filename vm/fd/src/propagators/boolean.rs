//! Clauses, conjunctions and parity.

use super::{Demand, Prop, Small, Tie};
use crate::propagator::{Advice, Change, Events, Propagator, Status, Subscriber};
use crate::{Cells, Constraint, Domains, Halt, Lit, Outcome, Reify, Relation, Store, Var};
use std::rc::Rc;

fn confine(domains: &mut Domains, lits: &[Lit]) -> Outcome {
    lits.iter().try_for_each(|lit| domains.set_bounds(lit.var(), 0, 1))
}

pub(super) fn post_or(store: &mut Store, mut lits: Vec<Lit>, reify: Reify) -> Outcome {
    confine(&mut store.domains, &lits)?;
    let result = match Demand::of(&mut store.domains, reify)? {
        Demand::Nothing => return Ok(()),
        Demand::Truth(false) => return lits.iter().try_for_each(|&lit| store.domains.set_true(!lit)),
        Demand::Truth(true) => None,
        Demand::Tied(result, Tie::Iff) => Some(result),
        Demand::Tied(condition, _) => {
            lits.push(!condition);
            None
        }
    };
    lits.retain(|&lit| !store.is_false(lit));
    lits.sort_unstable();
    lits.dedup();
    if lits.iter().any(|&lit| store.is_true(lit)) || lits.windows(2).any(|pair| pair[0] == !pair[1]) {
        return result.map_or(Ok(()), |result| store.domains.set_true(result));
    }
    let prop = match (&lits[..], result) {
        ([], None) => return Err(Halt::Failed),
        ([], Some(result)) => return store.domains.set_true(!result),
        (&[only], None) => return store.domains.set_true(only),
        (&[only], Some(result)) => return post_xor(store, &[only, !result]),
        (&[a, b], None) => Prop::Small(Small::Clause2 { a, b }),
        (&[a, b], Some(result)) => Prop::Small(Small::Or { a, b, result }),
        (&[a, b, c], None) => Prop::Small(Small::Clause3 { a, b, c }),
        _ => {
            let watches = store.domains.new_cells(1);
            store.domains.set_cell(watches, 0, 1 << 32);
            Prop::Clause(Rc::new(Clause { lits: lits.into(), result, watches }))
        }
    };
    store.add(prop);
    Ok(())
}

pub(super) fn post_and(store: &mut Store, mut lits: Vec<Lit>, reify: Reify) -> Outcome {
    confine(&mut store.domains, &lits)?;
    match reify {
        Reify::Always => lits.iter().try_for_each(|&lit| store.domains.set_true(lit)),
        Reify::If(condition) => {
            confine(&mut store.domains, &[condition])?;
            lits.iter().try_for_each(|&lit| post_or(store, vec![!condition, lit], Reify::Always))
        }
        Reify::Iff(result) => {
            lits.iter_mut().for_each(|lit| *lit = !*lit);
            post_or(store, lits, Reify::Iff(!result))
        }
    }
}

/// A disjunction that is true, or equal to `result`.
///
/// It watches two literals. Every other literal before the second is false, so the watches only move forward
/// and a branch of the search reads the clause once. A literal that is not watched costs one comparison.
pub(crate) struct Clause {
    lits: Box<[Lit]>,
    result: Option<Lit>,
    /// Two positions in one word. The second is past the end if at most one literal can be true.
    watches: Cells,
}

impl Clause {
    #[inline]
    fn watches(&self, domains: &Domains) -> (usize, usize) {
        let word = domains.cell(self.watches, 0);
        (word as u32 as usize, (word >> 32) as usize)
    }

    #[inline]
    fn next_possible(&self, domains: &Domains, from: usize) -> usize {
        (from..self.lits.len()).find(|&at| !domains.is_false(self.lits[at])).unwrap_or(self.lits.len())
    }

    fn conclude(&self, domains: &mut Domains, truth: bool) -> Outcome<Status> {
        match self.result {
            Some(result) => domains.set_true(if truth { result } else { !result })?,
            None if truth => {}
            None => return Err(Halt::Failed),
        }
        Ok(Status::Subsumed)
    }
}

impl Propagator for Clause {
    fn subscribe(&self, to: &mut Subscriber) {
        for (index, &lit) in self.lits.iter().enumerate() {
            to.advise(
                lit.var(),
                if self.result.is_some() { Events::FIXED } else { Events::falsifying(lit) },
                index,
            );
        }
        if let Some(result) = self.result {
            to.advise(result.var(), Events::FIXED, self.lits.len());
        }
    }

    #[inline]
    fn advise(&self, domains: &mut Domains, index: usize, change: &Change) -> Outcome<Advice> {
        let (first, second) = self.watches(domains);
        let status = match self.lits.get(index) {
            Some(lit) if (change.new.min == 1) == lit.is_positive() => self.conclude(domains, true)?,
            Some(_) if index != first && index != second => return Ok(Advice::Skip),
            _ => self.propagate(domains)?,
        };
        Ok(if status == Status::Subsumed { Advice::Subsumed } else { Advice::Skip })
    }

    fn propagate(&self, domains: &mut Domains) -> Outcome<Status> {
        let required = self.result.map_or(Some(true), |result| domains.truth(result));
        if required == Some(false) {
            self.lits.iter().try_for_each(|&lit| domains.set_true(!lit))?;
            return Ok(Status::Subsumed);
        }
        let (mut first, mut second) = self.watches(domains);
        second = self.next_possible(domains, second);
        if domains.is_false(self.lits[first]) {
            (first, second) = (second, self.next_possible(domains, second + 1));
        }
        match (self.lits.get(first), self.lits.get(second)) {
            (None, _) => self.conclude(domains, false),
            (Some(&only), None) if required.is_some() => domains.set_true(only).map(|()| Status::Subsumed),
            (Some(&a), b) if domains.is_true(a) || b.is_some_and(|&b| domains.is_true(b)) => {
                self.conclude(domains, true)
            }
            _ => {
                domains.set_cell(self.watches, 0, first as u64 | (second as u64) << 32);
                Ok(Status::NoFixpoint)
            }
        }
    }

    fn describe(&self, _: &Domains) -> Option<Constraint> {
        Some(Constraint::Or {
            lits: self.lits.to_vec(),
            reify: self.result.map_or(Reify::Always, Reify::Iff),
        })
    }
}

pub(super) fn post_xor(store: &mut Store, lits: &[Lit]) -> Outcome {
    confine(&mut store.domains, lits)?;
    let mut odd = true;
    let mut open = Vec::with_capacity(lits.len());
    for &lit in lits {
        odd ^= store.truth(lit).unwrap_or(!lit.is_positive());
        open.extend(Some(lit.var()).filter(|&var| !store.is_fixed(var)));
    }
    open.sort_unstable();
    // A variable cancels itself.
    let vars: Vec<Var> =
        open.chunk_by(Var::eq).filter(|same| same.len() % 2 == 1).map(|same| same[0]).collect();
    match vars[..] {
        [] if odd => return Err(Halt::Failed),
        [] => {}
        [only] => store.domains.set_true(Lit::new(only, odd))?,
        [x, y] if odd => store.post(Constraint::linear(vec![(1, x), (-1, y)], Relation::Ne, 0))?,
        [x, y] => store.post(Constraint::Equal(x, y))?,
        [x, y, z] => {
            store.add(Prop::Small(Small::TiedEq { tie: Tie::Iff, lit: Lit::new(z, odd), x, y, c: 0 }))
        }
        _ => store.add_propagator(Parity { vars: vars.into(), odd }),
    }
    Ok(())
}

struct Parity {
    vars: Box<[Var]>,
    odd: bool,
}

impl Propagator for Parity {
    fn subscribe(&self, to: &mut Subscriber) {
        to.wake_all(&self.vars, Events::FIXED);
    }

    fn propagate(&self, domains: &mut Domains) -> Outcome<Status> {
        let (mut odd, mut open) = (self.odd, None);
        for &var in &self.vars {
            match domains.value(var) {
                Some(value) => odd ^= value == 1,
                None if open.replace(var).is_some() => return Ok(Status::Fixpoint),
                None => {}
            }
        }
        match open {
            Some(var) => domains.set_true(Lit::new(var, odd))?,
            None if odd => return Err(Halt::Failed),
            None => {}
        }
        Ok(Status::Subsumed)
    }

    fn describe(&self, _: &Domains) -> Option<Constraint> {
        let lits = self.vars.iter().enumerate().map(|(index, &var)| Lit::new(var, index > 0 || self.odd));
        Some(Constraint::Xor { lits: lits.collect() })
    }
}
