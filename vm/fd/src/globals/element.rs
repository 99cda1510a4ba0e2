//! Indexing an array of variables, domain-consistently.

use super::bitset::ones;
use super::bounds::confine;
use super::{Constants, Global, lookup};
use crate::propagator::{Advice, Change, Events, Propagator, Status, Subscriber};
use crate::set::normalize;
use crate::{Constraint, Domains, INFINITY, NEG_INFINITY, Outcome, Store, Var};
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
}

pub(super) fn post(store: &mut Store, index: Var, offset: i64, array: Rc<[Var]>, result: Var) -> Outcome {
    confine(store.domains_mut(), index, offset, array.len())?;
    if let Some(values) = array.iter().map(|&var| store.value(var)).collect::<Option<Vec<_>>>() {
        return lookup::post(store, index, offset, Constants::new(&values), result);
    }
    let reachable = store.values(index).map(|value| (value - offset) as u32).collect();
    store.add_propagator(Element { index, offset, array, result, reachable });
    Ok(())
}

impl Element {
    #[inline]
    fn item(&self, index: i64) -> Var {
        self.array[(index - self.offset) as usize]
    }

    /// Removes the indices whose items `supports` rejects.
    #[inline]
    fn filter_index(
        &self,
        domains: &mut Domains,
        mut supports: impl FnMut(&Domains, Var) -> bool,
    ) -> Outcome {
        let mut next = Some(domains.min(self.index));
        while let Some(origin) = next {
            let mut gone = 0;
            for bit in ones(domains.bits(self.index, origin)) {
                gone |= u64::from(!supports(domains, self.item(origin + bit as i64))) << bit;
            }
            if gone != 0 {
                domains.remove_bits(self.index, origin, gone)?;
            }
            next = origin.checked_add(64).and_then(|from| domains.next_value(self.index, from));
        }
        Ok(())
    }

    fn filter_small(&self, domains: &mut Domains, wanted: u64) -> Outcome {
        let (origin, mut supported) = (domains.min(self.result), 0);
        self.filter_index(domains, |domains, item| {
            let shared = domains.bits(item, origin) & wanted;
            supported |= shared;
            shared != 0
        })?;
        domains.keep_bits(self.result, origin, supported)
    }

    fn filter_wide(&self, domains: &mut Domains) -> Outcome {
        let (mut min, mut max) = (INFINITY, NEG_INFINITY);
        // A run of values that the items are seen to cover; often it spans the result.
        let mut covered = (INFINITY, NEG_INFINITY);
        self.filter_index(domains, |domains, item| {
            if !domains.overlap(item, self.result, 0) {
                return false;
            }
            let (low, high) = domains.bounds(item);
            (min, max) = (min.min(low), max.max(high));
            if (low < covered.0 || high > covered.1) && domains.is_interval(item) {
                if low <= covered.1 && covered.0 <= high {
                    covered = (covered.0.min(low), covered.1.max(high));
                } else if covered.0 > covered.1 || high.abs_diff(low) > covered.1.abs_diff(covered.0) {
                    covered = (low, high);
                }
            }
            true
        })?;
        domains.set_bounds(self.result, min, max)?;
        let result = domains.domain(self.result);
        if domains.is_fixed(self.index) || (covered.0 <= result.min && result.max <= covered.1) {
            Ok(())
        } else if result.width() < 64 * DENSE_WORDS as u64 {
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
        if !domains.contains(self.index, self.offset + position as i64) {
            return Ok(Advice::Skip);
        }
        // Losing values that the result does not have changes nothing.
        if let (Some(old), Some(new)) = (change.old.small_bits(), change.new.small_bits()) {
            let lost = old & !(new << (change.new.min - change.old.min));
            if lost & domains.bits(self.result, change.old.min) == 0 && !change.new.is_fixed() {
                return Ok(Advice::Skip);
            }
        }
        Ok(Advice::Run)
    }

    fn propagate(&self, domains: &mut Domains) -> Outcome<Status> {
        if !domains.is_fixed(self.index) {
            match domains.domain(self.result).small_bits() {
                Some(wanted) => self.filter_small(domains, wanted)?,
                None => self.filter_wide(domains)?,
            }
        }
        match domains.value(self.index) {
            Some(index) => self.equate(domains, index),
            None => Ok(Status::Fixpoint),
        }
    }

    fn describe(&self, _: &Domains) -> Option<Constraint> {
        let Element { index, offset, result, .. } = *self;
        Some(Global::Element { index, offset, array: self.array.clone(), result }.into())
    }
}
