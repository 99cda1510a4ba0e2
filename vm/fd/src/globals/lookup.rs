//! Indexing an array of constants, domain-consistently.

use super::Global;
use super::bounds::confine;
use super::pairs::Pairs;
use super::ranks::Ranks;
use crate::bitset::{count, has, insert, meet, members, ones, refill, unite};
use crate::propagator::{Events, Propagator, Status, Subscriber};
use crate::{Cells, Constraint, Domains, Halt, IntSet, Outcome, Store, Var};
use std::cell::RefCell;
use std::rc::Rc;

/// An array of constants, prepared once for all the constraints that index it.
#[derive(Debug)]
pub struct Constants {
    ranks: Ranks,
    /// The rank of each item.
    items: Box<[u32]>,
    /// For each rank the set of its positions, if there are few ranks.
    positions: Box<[u64]>,
    /// Each item as a bit, if both the positions and the values fit in a word.
    partners: Option<Rc<[u64]>>,
}

impl Constants {
    pub(crate) fn values(&self) -> impl Iterator<Item = i64> {
        self.items.iter().map(|&rank| self.ranks.value(rank as usize))
    }

    pub fn new(values: &[i64]) -> Rc<Constants> {
        let ranks = Ranks::new(values.iter().copied());
        let items: Box<[u32]> = values.iter().map(|&value| ranks.rank(value) as u32).collect();
        let small = ranks.small_origin().is_some() && items.len() <= 64;
        let partners = small.then(|| items.iter().map(|rank| 1 << rank).collect());
        let words = items.len().div_ceil(64);
        let mut positions = Vec::new();
        if !small && ranks.len() <= 128 {
            positions.resize(ranks.len() * words, 0);
            for (position, &rank) in items.iter().enumerate() {
                insert(&mut positions[rank as usize * words..], position);
            }
        }
        Rc::new(Constants { ranks, items, positions: positions.into(), partners })
    }
}

struct Lookup {
    index: Var,
    offset: i64,
    array: Rc<Constants>,
    result: Var,
    /// The ranks that the result had after the last run.
    known: Cells,
}

#[derive(Default)]
struct Scratch {
    indices: Vec<u64>,
    present: Vec<u64>,
    supported: Vec<u64>,
    kept: Vec<u64>,
}

thread_local! {
    static SCRATCH: RefCell<Scratch> = RefCell::default();
}

pub(super) fn post(store: &mut Store, index: Var, offset: i64, array: Rc<Constants>, result: Var) -> Outcome {
    let domains = store.domains_mut();
    confine(domains, index, offset, array.items.len())?;
    // Holes cost memory in every clone, so none are made for the items that the index cannot reach.
    let mut reachable = vec![0; array.ranks.words()];
    domains.values(index).for_each(|at| insert(&mut reachable, array.items[(at - offset) as usize] as usize));
    let values = IntSet::from_values(members(&reachable).map(|rank| array.ranks.value(rank)));
    domains.keep_ranges(result, values.ranges())?;
    if let (Some(partners), Some(y_origin)) = (array.partners.clone(), array.ranks.small_origin()) {
        let source = Global::Lookup { index, offset, array, result };
        store.add_propagator(Pairs { x: index, x_origin: offset, y: result, y_origin, partners, source });
    } else {
        let known = domains.new_cells(array.ranks.words());
        reachable.iter().enumerate().for_each(|(at, &word)| domains.set_cell(known, at, word));
        store.add_propagator(Lookup { index, offset, array, result, known });
    }
    Ok(())
}

impl Lookup {
    /// Finds the indices to keep and the ranks they support, from whichever side has less to visit.
    fn match_up(&self, scratch: &mut Scratch) {
        let Scratch { indices, present, supported, kept } = scratch;
        let (array, words) = (&*self.array, self.array.items.len().div_ceil(64));
        refill(supported, present.len(), 0);
        refill(kept, words, 0);
        if !array.positions.is_empty() && count(present) * words as u64 <= 2 * count(indices) {
            for rank in members(present) {
                let positions = &array.positions[rank * words..][..words];
                if meet(positions, indices) {
                    insert(supported, rank);
                    unite(kept, positions);
                }
            }
            return;
        }
        for (at, &word) in indices.iter().enumerate() {
            for bit in ones(word) {
                let rank = array.items[at * 64 + bit] as usize;
                kept[at] |= u64::from(has(present, rank)) << bit;
                insert(supported, rank);
            }
        }
        supported.iter_mut().zip(present).for_each(|(supported, present)| *supported &= *present);
    }

    fn filter(&self, domains: &mut Domains, scratch: &mut Scratch) -> Outcome<Status> {
        let ranks = &self.array.ranks;
        refill(&mut scratch.indices, self.array.items.len().div_ceil(64), 0);
        let (min, max) = domains.bounds(self.index);
        for at in (min - self.offset) as usize / 64..=(max - self.offset) as usize / 64 {
            scratch.indices[at] = domains.bits(self.index, self.offset + 64 * at as i64);
        }
        let known = domains.cells(self.known, ranks.words()).iter().enumerate();
        scratch.present.clear();
        scratch.present.extend(known.map(|(at, &word)| ranks.present(domains, self.result, at, word)));
        self.match_up(scratch);

        let first = members(&scratch.supported).next().ok_or(Halt::Failed)?;
        let last_word = scratch.supported.iter().rposition(|&word| word != 0).ok_or(Halt::Failed)?;
        let last = last_word * 64 + scratch.supported[last_word].ilog2() as usize;
        domains.set_bounds(self.result, ranks.value(first), ranks.value(last))?;
        for (at, (&present, &supported)) in scratch.present.iter().zip(&scratch.supported).enumerate() {
            if present != supported {
                ranks.remove(domains, self.result, at, present & !supported)?;
            }
            domains.set_cell(self.known, at, supported);
        }
        for (at, (&indices, &kept)) in scratch.indices.iter().zip(&scratch.kept).enumerate() {
            if indices & !kept != 0 {
                domains.remove_bits(self.index, self.offset + 64 * at as i64, indices & !kept)?;
            }
        }
        Ok(if first == last { Status::Subsumed } else { Status::Fixpoint })
    }
}

impl Propagator for Lookup {
    fn subscribe(&self, to: &mut Subscriber) {
        to.wake_all(&[self.index, self.result], Events::DOMAIN);
    }

    fn propagate(&self, domains: &mut Domains) -> Outcome<Status> {
        if let Some(index) = domains.value(self.index) {
            let rank = self.array.items[(index - self.offset) as usize];
            domains.fix(self.result, self.array.ranks.value(rank as usize))?;
            return Ok(Status::Subsumed);
        }
        SCRATCH.with_borrow_mut(|scratch| self.filter(domains, scratch))
    }

    fn describe(&self, _: &Domains) -> Option<Constraint> {
        let Lookup { index, offset, result, .. } = *self;
        Some(Global::Lookup { index, offset, array: self.array.clone(), result }.into())
    }
}
