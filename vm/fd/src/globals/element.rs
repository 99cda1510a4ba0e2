//! Indexing an array of variables, domain-consistently.

use super::bounds::confine;
use super::{Constants, Global, lookup};
use crate::bitset::ones;
use crate::propagator::{Advice, Change, Events, Propagator, Status, Subscriber};
use crate::set::normalize;
use crate::{Cells, Constraint, Domains, INFINITY, NEG_INFINITY, Outcome, Store, Var};
use smallvec::SmallVec;
use std::rc::Rc;

/// The widest result, in words, whose supports are gathered as bits and not as ranges.
const DENSE_WORDS: usize = 32;

struct Element {
    index: Var,
    offset: i64,
    array: Rc<[Var]>,
    result: Var,
    /// The positions that the index had at first, in increasing order.
    reachable: Box<[u32]>,
    /// The size of the result when the index was last filtered. While it stays, the advisor keeps the index right.
    filtered: Cells,
}

pub(super) fn post(store: &mut Store, index: Var, offset: i64, array: Rc<[Var]>, result: Var) -> Outcome {
    confine(store.domains_mut(), index, offset, array.len())?;
    if let Some(values) = array.iter().map(|&var| store.value(var)).collect::<Option<Vec<_>>>() {
        return lookup::post(store, index, offset, Constants::new(&values), result);
    }
    let reachable = store.values(index).map(|value| (value - offset) as u32).collect();
    let filtered = store.domains_mut().new_cells(1);
    store.add_propagator(Element { index, offset, array, result, reachable, filtered });
    Ok(())
}

impl Element {
    #[inline]
    fn item(&self, index: i64) -> Var {
        self.array[(index - self.offset) as usize]
    }

    /// Removes the indices whose items share no value with the result.
    fn filter_index(&self, domains: &mut Domains) -> Outcome {
        let (result, mut next) = (domains.domain(self.result), Some(domains.min(self.index)));
        while let Some(origin) = next {
            let mut gone = 0;
            for bit in ones(domains.bits(self.index, origin)) {
                let item = self.item(origin + bit as i64);
                let shares = match result.small_bits() {
                    Some(wanted) => domains.bits(item, result.min) & wanted != 0,
                    None => domains.overlap(item, self.result, 0),
                };
                gone |= u64::from(!shares) << bit;
            }
            if gone != 0 {
                domains.remove_bits(self.index, origin, gone)?;
            }
            next = origin.checked_add(64).and_then(|from| domains.next_value(self.index, from));
        }
        Ok(())
    }

    fn filter_small_result(&self, domains: &mut Domains, mut unsupported: u64) -> Outcome {
        let origin = domains.min(self.result);
        for index in domains.values(self.index) {
            unsupported &= !domains.bits(self.item(index), origin);
            if unsupported == 0 {
                return Ok(());
            }
        }
        domains.remove_bits(self.result, origin, unsupported)
    }

    fn filter_wide_result(&self, domains: &mut Domains) -> Outcome {
        let (mut min, mut max) = (INFINITY, NEG_INFINITY);
        // A run of values that the items are seen to cover; often it spans the result.
        let mut covered = (INFINITY, NEG_INFINITY);
        let spans = |covered: (i64, i64), (min, max): (i64, i64)| covered.0 <= min && max <= covered.1;
        for item in domains.values(self.index).map(|index| self.item(index)) {
            let (low, high) = domains.bounds(item);
            (min, max) = (min.min(low), max.max(high));
            if !spans(covered, (low, high)) && domains.is_interval(item) {
                if low <= covered.1 && covered.0 <= high {
                    covered = (covered.0.min(low), covered.1.max(high));
                } else if covered.0 > covered.1 || high.abs_diff(low) > covered.1.abs_diff(covered.0) {
                    covered = (low, high);
                }
                if spans(covered, domains.bounds(self.result)) {
                    return Ok(());
                }
            }
        }
        domains.set_bounds(self.result, min, max)?;
        if spans(covered, domains.bounds(self.result)) {
            Ok(())
        } else if domains.domain(self.result).width() < 64 * DENSE_WORDS as u64 {
            self.punch_by_bits(domains)
        } else {
            let items = domains.values(self.index).map(|index| self.item(index));
            let mut ranges: Vec<_> = items.flat_map(|item| domains.ranges(item)).collect();
            normalize(&mut ranges);
            domains.keep_ranges(self.result, &ranges)
        }
    }

    fn punch_by_bits(&self, domains: &mut Domains) -> Outcome {
        let (min, max) = domains.bounds(self.result);
        let word_of = |value: i64| (value.clamp(min, max) - min) as usize / 64;
        let origin = |at: usize| min + 64 * at as i64;
        let mut unsupported: SmallVec<[u64; DENSE_WORDS]> =
            (0..=word_of(max)).map(|at| domains.bits(self.result, origin(at))).collect();
        for item in domains.values(self.index).map(|index| self.item(index)) {
            for at in word_of(domains.min(item))..=word_of(domains.max(item)) {
                if unsupported[at] != 0 {
                    unsupported[at] &= !domains.bits(item, origin(at));
                }
            }
        }
        let mut gone = unsupported.iter().enumerate().filter(|(_, word)| **word != 0);
        gone.try_for_each(|(at, &word)| domains.remove_bits(self.result, origin(at), word))
    }

    fn equate(&self, domains: &mut Domains, index: i64) -> Outcome<Status> {
        let item = self.item(index);
        domains.keep_shifted(self.result, item, 0)?;
        domains.keep_shifted(item, self.result, 0)?;
        Ok(if domains.is_fixed(item) { Status::Subsumed } else { Status::Fixpoint })
    }
}

impl Propagator for Element {
    fn subscribe(&self, to: &mut Subscriber) {
        to.wake_all(&[self.index, self.result], Events::DOMAIN);
        for &position in &self.reachable {
            to.advise(self.array[position as usize], Events::DOMAIN, position as usize);
        }
    }

    fn advise(&self, domains: &mut Domains, position: usize, change: &Change) -> Outcome<Advice> {
        let index = self.offset + position as i64;
        if !domains.contains(self.index, index) {
            return Ok(Advice::Skip);
        }
        if domains.is_fixed(self.index) {
            let is_done = self.equate(domains, index)? == Status::Subsumed;
            return Ok(if is_done { Advice::Subsumed } else { Advice::Skip });
        }
        if !domains.overlap(change.var, self.result, 0) {
            return domains.remove(self.index, index).map(|()| Advice::Run);
        }
        // Losing values that the result does not have changes nothing.
        if let (Some(old), Some(new)) = (change.old.small_bits(), change.new.small_bits()) {
            let lost = old & !(new << (change.new.min - change.old.min));
            if lost & domains.bits(self.result, change.old.min) == 0 {
                return Ok(Advice::Skip);
            }
        }
        Ok(if domains.is_fixed(self.result) { Advice::Skip } else { Advice::Run })
    }

    fn propagate(&self, domains: &mut Domains) -> Outcome<Status> {
        if let Some(index) = domains.value(self.index) {
            return self.equate(domains, index);
        }
        let size = domains.size(self.result);
        if size != domains.cell(self.filtered, 0) || size == u64::MAX {
            self.filter_index(domains)?;
            if let Some(index) = domains.value(self.index) {
                return self.equate(domains, index);
            }
        }
        match domains.domain(self.result).small_bits() {
            Some(values) => self.filter_small_result(domains, values)?,
            None => self.filter_wide_result(domains)?,
        }
        domains.set_cell(self.filtered, 0, domains.size(self.result));
        Ok(Status::Fixpoint)
    }

    fn describe(&self, _: &Domains) -> Option<Constraint> {
        let Element { index, offset, result, .. } = *self;
        Some(Global::Element { index, offset, array: self.array.clone(), result }.into())
    }
}
