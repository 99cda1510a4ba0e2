//! All different. At every strength a fixed value leaves the other domains at once; the stronger reasoning
//! waits in a queue.

mod hall;
mod matching;

use crate::propagator::{Action, Advice, Change, Cost, Events, Propagator, Status, Subscriber};
use crate::{Constraint, Domains, Halt, Outcome, Relation, Store, Strength, Var};
use std::cell::Cell;

pub(super) fn post(store: &mut Store, vars: Vec<Var>, strength: Strength) -> Outcome {
    let mut taken: Vec<i64> = vars.iter().filter_map(|&var| store.value(var)).collect();
    let open: Box<[Var]> = vars.into_iter().filter(|&var| !store.is_fixed(var)).collect();
    if has_repeat(&mut taken) || has_repeat(&mut open.clone()) {
        return Err(Halt::Failed);
    }
    for &var in &open {
        taken.iter().try_for_each(|&value| store.domains.remove(var, value))?;
    }
    match open[..] {
        [] | [_] => {}
        [x, y] => store.post(Constraint::linear(vec![(1, x), (-1, y)], Relation::Ne, 0))?,
        _ => {
            let strength = if strength == Strength::Default { Strength::Domain } else { strength };
            let copies = match strength {
                Strength::Value => 0,
                Strength::Bounds => 2,
                _ => 1,
            };
            let hints = (0..copies).flat_map(|_| 0..open.len() as i64).map(Cell::new).collect();
            store.add_propagator(Distinct { vars: open, strength, hints });
        }
    }
    Ok(())
}

fn has_repeat<T: Ord>(items: &mut [T]) -> bool {
    items.sort_unstable();
    items.windows(2).any(|pair| pair[0] == pair[1])
}

struct Distinct {
    vars: Box<[Var]>,
    strength: Strength,
    /// The last matching, or the last orders by bounds, that any clone found. What is pruned does not depend on it.
    hints: Box<[Cell<i64>]>,
}

impl Propagator for Distinct {
    fn subscribe(&self, to: &mut Subscriber) {
        let events = match self.strength {
            Strength::Value => Events::FIXED,
            Strength::Bounds => Events::BOUNDS,
            _ => Events::DOMAIN,
        };
        (0..).zip(&self.vars).for_each(|(index, &var)| to.request(var, events, Action::QueueOrAdvise(index)));
    }

    fn advise(&self, domains: &mut Domains, index: usize, change: &Change) -> Outcome<Advice> {
        let value = change.new.min;
        for others in
            [&self.vars[..index], &self.vars[index + 1..]].into_iter().flat_map(|side| side.chunks(64))
        {
            // Gathering them first avoids a branch that cannot be predicted.
            let mut holders = others
                .iter()
                .rfold(0, |holders, &var| holders << 1 | u64::from(domains.contains(var, value)));
            while holders != 0 {
                domains.remove(others[holders.trailing_zeros() as usize], value)?;
                holders &= holders - 1;
            }
        }
        Ok(if self.strength == Strength::Value { Advice::Skip } else { Advice::Run })
    }

    fn propagate(&self, domains: &mut Domains) -> Outcome<Status> {
        match self.strength {
            Strength::Value => Ok(Status::Fixpoint),
            Strength::Bounds => hall::prune(domains, &self.vars, &self.hints),
            _ => matching::prune(domains, &self.vars, &self.hints),
        }
    }

    fn describe(&self, _: &Domains) -> Option<Constraint> {
        Some(Constraint::Distinct { vars: self.vars.to_vec(), strength: self.strength })
    }

    fn cost(&self) -> Cost {
        Cost::Quadratic
    }
}
