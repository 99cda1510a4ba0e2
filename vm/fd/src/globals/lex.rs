//! Lexicographic order.

use super::Global;
use super::bounds::{high, low};
use crate::propagator::{Events, Propagator, Status, Subscriber};
use crate::{Cells, Constraint, Domains, Halt, Outcome, Store, Var};

struct Lex {
    pairs: Box<[(Var, Var)]>,
    strict: bool,
    /// The number of leading pairs that are fixed and equal.
    settled: Cells,
}

pub(super) fn post(store: &mut Store, left: Vec<Var>, right: Vec<Var>, strict: bool) -> Outcome {
    // When one is a prefix of the other, the lengths decide.
    let strict = if left.len() == right.len() { strict } else { left.len() > right.len() };
    let pairs = left.into_iter().zip(right).filter(|(x, y)| x != y).collect();
    let settled = store.domains_mut().new_cells(1);
    store.add_propagator(Lex { pairs, strict, settled });
    Ok(())
}

impl Lex {
    /// Whether the pairs from `start` on cannot be in order.
    fn is_out_of_order(&self, domains: &Domains, start: usize) -> bool {
        let mut best = self.pairs[start..].iter().map(|&(x, y)| domains.min(x).cmp(&domains.max(y)));
        best.find(|order| order.is_ne()).map_or(self.strict, |order| order.is_gt())
    }
}

impl Propagator for Lex {
    fn subscribe(&self, to: &mut Subscriber) {
        self.pairs.iter().for_each(|&(x, y)| to.wake_all(&[x, y], Events::BOUNDS));
    }

    fn propagate(&self, domains: &mut Domains) -> Outcome<Status> {
        for position in domains.cell(self.settled, 0) as usize..self.pairs.len() {
            let (x, y) = self.pairs[position];
            if domains.min(x) != domains.max(y) {
                let gap = i128::from(self.is_out_of_order(domains, position + 1));
                domains.set_max_wide(x, high(domains, y) - gap)?;
                domains.set_min_wide(y, low(domains, x) + gap)?;
            }
            if domains.max(x) < domains.min(y) {
                return Ok(Status::Subsumed);
            }
            if domains.min(x) != domains.max(y) {
                domains.set_cell(self.settled, 0, position as u64);
                return Ok(Status::Fixpoint);
            }
            domains.fix(x, domains.max(y))?;
            domains.fix(y, domains.min(x))?;
        }
        if self.strict { Err(Halt::Failed) } else { Ok(Status::Subsumed) }
    }

    fn describe(&self, _: &Domains) -> Option<Constraint> {
        let (left, right) = self.pairs.iter().copied().unzip();
        Some(Global::Lex { left, right, strict: self.strict }.into())
    }
}
