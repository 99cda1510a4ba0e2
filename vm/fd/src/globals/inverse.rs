//! Two arrays that are inverse permutations.

use super::Global;
use super::bounds::confine;
use crate::bitset::{full_word, ones};
use crate::propagator::{Advice, Change, Events, Propagator, Status, Subscriber};
use crate::{Cells, Constraint, Domains, Halt, Outcome, Store, Strength, Var};

/// An array whose first item has the index `offset`.
#[derive(Clone, Debug)]
pub struct Indexed {
    pub vars: Vec<Var>,
    pub offset: i64,
}

/// Mirrors each removal and each assignment on the other side, as soon as it hears of it.
struct Inverse {
    sides: [Indexed; 2],
    /// For each variable, the positions on the other side whose removal it has not yet mirrored.
    known: Cells,
}

pub(super) fn post(store: &mut Store, sides: [Indexed; 2], strength: Strength) -> Outcome {
    let len = sides[0].vars.len();
    if len != sides[1].vars.len() {
        return Err(Halt::Failed);
    }
    let domains = store.domains_mut();
    for (side, other) in [(0, 1), (1, 0)] {
        sides[side].vars.iter().try_for_each(|&var| confine(domains, var, sides[other].offset, len))?;
    }
    let words = len.div_ceil(64);
    let known = domains.new_cells(2 * len * words);
    (0..2 * len * words).for_each(|at| domains.set_cell(known, at, full_word(len, at % words)));
    if matches!(strength, Strength::Bounds | Strength::Domain) {
        store.post(Constraint::Distinct { vars: sides[0].vars.clone(), strength })?;
    }
    store.add_propagator(Inverse { sides, known });
    Ok(())
}

impl Inverse {
    /// The variables are numbered through both sides.
    #[inline]
    fn mirror(&self, domains: &mut Domains, number: usize) -> Outcome {
        let len = self.sides[0].vars.len();
        let (side, position) = if number < len { (0, number) } else { (1, number - len) };
        let (own, other) = (&self.sides[side], &self.sides[1 - side]);
        let (var, index, words) = (own.vars[position], own.offset + position as i64, len.div_ceil(64));
        if let Some(value) = domains.value(var) {
            domains.fix(other.vars[(value - other.offset) as usize], index)?;
        }
        for at in 0..words {
            let known = domains.cell(self.known, number * words + at);
            let lost = known & !domains.bits(var, other.offset + 64 * at as i64);
            domains.set_cell(self.known, number * words + at, known & !lost);
            ones(lost).try_for_each(|bit| domains.remove(other.vars[at * 64 + bit], index))?;
        }
        Ok(())
    }
}

impl Propagator for Inverse {
    fn subscribe(&self, to: &mut Subscriber) {
        let vars = self.sides.iter().flat_map(|side| &side.vars);
        vars.enumerate().for_each(|(number, &var)| to.advise(var, Events::DOMAIN, number));
    }

    fn advise(&self, domains: &mut Domains, number: usize, _: &Change) -> Outcome<Advice> {
        self.mirror(domains, number).map(|()| Advice::Skip)
    }

    fn propagate(&self, domains: &mut Domains) -> Outcome<Status> {
        (0..2 * self.sides[0].vars.len()).try_for_each(|number| self.mirror(domains, number))?;
        Ok(Status::NoFixpoint)
    }

    fn describe(&self, _: &Domains) -> Option<Constraint> {
        Some(Global::Inverse { sides: Box::new(self.sides.clone()), strength: Strength::Default }.into())
    }
}
