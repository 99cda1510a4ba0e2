//! Domains that span more than 64 values.
//!
//! Their holes live in a block of `words`, made at the first hole. A block is either a bitmap,
//! `[origin, census, bits...]`, or a sorted list of holes that do not touch, `[count, capacity, low, high, ...]`.
//! The census of a long bitmap is its length and its number of set bits, in half a word each; otherwise it is 0.
//! What a block says outside the domain's bounds means nothing, so moving a bound never writes to it.

use super::read::rebase;
use super::{Domain, Domains, low_bits};
use crate::bitset::count;

pub(super) const NO_HOLES: u64 = 0;
const BITMAP: u64 = 1;
const LIST: u64 = 2;

/// A bitmap may be this many words longer than the list that it replaces.
const BITMAP_ALLOWANCE: u64 = 24;

/// A list that fills up is left behind as dead weight, and so are its successors. A bitmap may be this many times
/// longer than the next list.
const REGROWTH_ALLOWANCE: u64 = 4;
/// The lengths of the bitmaps that have a census. Shorter ones are quickly counted.
const COUNTED_WORDS: std::ops::Range<u64> = 8..1 << 26;

enum Holes<'a> {
    None,
    Bitmap { origin: i64, words: &'a [u64] },
    List(&'a [[u64; 2]]),
}

/// The index of the first hole that ends at `value` or later.
fn hole_from(holes: &[[u64; 2]], value: i64) -> usize {
    holes.partition_point(|hole| (hole[1] as i64) < value)
}

fn hole_around(holes: &[[u64; 2]], value: i64) -> Option<(i64, i64)> {
    let &[low, high] = holes.get(hole_from(holes, value))?;
    (low as i64 <= value).then_some((low as i64, high as i64))
}

/// The bits `i` for which `origin + i` is from `low` to `high`.
#[inline]
fn span_bits(origin: i64, low: i64, high: i64) -> u64 {
    let low = low.max(origin);
    if high < low { 0 } else { rebase(low_bits(high.abs_diff(low).min(63)), low, origin) }
}

/// The distance from bit `at` to the next bit that is set after xor with `flip`, or more than `limit`.
#[inline]
fn scan_up(words: &[u64], at: u64, limit: u64, flip: u64) -> u64 {
    let mut distance = 0;
    while distance <= limit {
        let position = at + distance;
        let rest = (words[(position / 64) as usize] ^ flip) >> (position % 64);
        if rest != 0 {
            return distance + u64::from(rest.trailing_zeros());
        }
        distance += 64 - position % 64;
    }
    distance
}

impl Domains {
    #[inline]
    fn holes(&self, domain: &Domain) -> Holes<'_> {
        let at = (domain.bits >> 2) as usize;
        match domain.bits & 3 {
            NO_HOLES => Holes::None,
            BITMAP => Holes::Bitmap { origin: self.words[at] as i64, words: &self.words[at + 2..] },
            _ => Holes::List(self.words[at + 2..][..2 * self.words[at] as usize].as_chunks().0),
        }
    }

    /// For a value within the bounds.
    pub(super) fn wide_contains(&self, domain: &Domain, value: i64) -> bool {
        match self.holes(domain) {
            Holes::None => true,
            Holes::Bitmap { origin, words } => {
                let at = (value - origin) as usize;
                words[at / 64] >> (at % 64) & 1 == 1
            }
            Holes::List(holes) => hole_around(holes, value).is_none(),
        }
    }

    /// The least member from `value` up, for a value within the bounds.
    #[inline]
    pub(super) fn wide_next(&self, domain: &Domain, value: i64) -> i64 {
        match self.holes(domain) {
            Holes::None => value,
            Holes::Bitmap { origin, words } => {
                value + scan_up(words, (value - origin) as u64, u64::MAX, 0) as i64
            }
            Holes::List(holes) => hole_around(holes, value).map_or(value, |(_, high)| high + 1),
        }
    }

    /// The greatest member from `value` down, for a value within the bounds.
    #[inline]
    pub(super) fn wide_previous(&self, domain: &Domain, value: i64) -> i64 {
        match self.holes(domain) {
            Holes::None => value,
            Holes::Bitmap { origin, words } => {
                let at = (value - origin) as u64;
                let mut index = (at / 64) as usize;
                let mut word = words[index] & low_bits(at % 64);
                while word == 0 {
                    index -= 1;
                    word = words[index];
                }
                origin + (index as i64 * 64 + i64::from(word.ilog2()))
            }
            Holes::List(holes) => hole_around(holes, value).map_or(value, |(low, _)| low - 1),
        }
    }

    /// The last of the consecutive members that `member` is among.
    pub(super) fn wide_run_end(&self, domain: &Domain, member: i64) -> i64 {
        match self.holes(domain) {
            Holes::None => domain.max,
            Holes::Bitmap { origin, words } => {
                let limit = (domain.max - member) as u64;
                member + (scan_up(words, (member - origin) as u64, limit, u64::MAX) - 1).min(limit) as i64
            }
            Holes::List(holes) => holes
                .get(hole_from(holes, member))
                .map_or(domain.max, |hole| domain.max.min(hole[0] as i64 - 1)),
        }
    }

    pub(super) fn wide_bits(&self, domain: &Domain, from: i64) -> u64 {
        let within = span_bits(from, domain.min, domain.max);
        if within == 0 {
            return 0;
        }
        match self.holes(domain) {
            Holes::None => within,
            Holes::Bitmap { origin, words } if from < origin => within & rebase(words[0], origin, from),
            Holes::Bitmap { origin, words } => {
                let at = (from - origin) as usize;
                let next = words.get(at / 64 + 1).copied().unwrap_or(0);
                within & ((u128::from(next) << 64 | u128::from(words[at / 64])) >> (at % 64)) as u64
            }
            Holes::List(holes) => holes[hole_from(holes, from)..]
                .iter()
                .take_while(|hole| hole[0] as i64 <= from.saturating_add(63))
                .fold(within, |bits, hole| bits & !span_bits(from, hole[0] as i64, hole[1] as i64)),
        }
    }

    pub(super) fn wide_size(&self, domain: &Domain) -> u64 {
        match self.holes(domain) {
            Holes::None => domain.width().saturating_add(1),
            Holes::Bitmap { origin, words } => {
                let (first, last) = ((domain.min - origin) as usize, (domain.max - origin) as usize);
                let census = self.words[(domain.bits >> 2) as usize + 1];
                let (length, inside) = ((census >> 32) as usize, &words[first / 64..=last / 64]);
                let all = if census != 0 && length < 2 * inside.len() {
                    u64::from(census as u32)
                        - count(&words[..first / 64])
                        - count(&words[last / 64 + 1..length])
                } else {
                    count(inside)
                };
                let below = words[first / 64] & !(u64::MAX << (first % 64));
                let above = words[last / 64] & !low_bits(last as u64 % 64);
                all - count(&[below, above])
            }
            Holes::List(holes) => {
                let inner = holes[hole_from(holes, domain.min)..hole_from(holes, domain.max)].iter();
                let missing: u64 = inner.map(|hole| hole[1].wrapping_sub(hole[0]) + 1).sum();
                (domain.width() - missing).saturating_add(1)
            }
        }
    }

    /// The part of `domain` between two of its members.
    #[inline]
    pub(super) fn wide_within(&self, domain: &Domain, min: i64, max: i64) -> Domain {
        let mut part = Domain { min, max, bits: domain.bits };
        if part.is_small() {
            part.bits = low_bits(part.width());
            if domain.bits != NO_HOLES {
                part.bits &= self.wide_bits(domain, min);
            }
        }
        part
    }

    /// Removes a range that lies strictly between the bounds. If that takes a new block, it has `room` for more holes.
    pub(super) fn wide_punch(&mut self, mut domain: Domain, low: i64, high: i64, room: usize) -> Domain {
        let at = (domain.bits >> 2) as usize;
        if domain.bits == NO_HOLES || domain.bits & 3 == LIST && self.words[at] == self.words[at + 1] {
            domain.bits = self.new_block(&domain, room);
        }
        self.punch_block(domain.bits, low, high);
        domain
    }

    fn new_block(&mut self, domain: &Domain, room: usize) -> u64 {
        let holes = match self.holes(domain) {
            Holes::List(holes) => holes[hole_from(holes, domain.min)..hole_from(holes, domain.max)].to_vec(),
            _ => Vec::new(),
        };
        let at = self.words.len();
        let capacity = holes.len() + room.max(holes.len() + 2);
        let bitmap_words = domain.width() / 64 + 1;
        let allowance = if holes.is_empty() { 1 } else { REGROWTH_ALLOWANCE };
        if bitmap_words <= BITMAP_ALLOWANCE + allowance * 2 * capacity as u64 {
            let is_counted = COUNTED_WORDS.contains(&bitmap_words);
            let census = if is_counted { bitmap_words << 32 | (64 * bitmap_words) } else { 0 };
            self.words.extend([domain.min as u64, census]);
            self.words.resize(at + 2 + bitmap_words as usize, u64::MAX);
            let block = (at as u64) << 2 | BITMAP;
            holes.iter().for_each(|hole| self.punch_block(block, hole[0] as i64, hole[1] as i64));
            block
        } else {
            self.words.extend([holes.len() as u64, capacity as u64]);
            self.words.extend(holes.as_flattened());
            self.words.resize(at + 2 + 2 * capacity, 0);
            (at as u64) << 2 | LIST
        }
    }

    fn punch_block(&mut self, block: u64, low: i64, high: i64) {
        let at = (block >> 2) as usize;
        if block & 3 == LIST {
            return self.insert_hole(at, low, high);
        }
        let origin = self.words[at] as i64;
        let (first, last) = (low - origin, high - origin);
        for index in first / 64..=last / 64 {
            let word = at + 2 + index as usize;
            let (gone, census) = (self.words[word] & span_bits(index * 64, first, last), self.words[at + 1]);
            self.set_word(word, self.words[word] ^ gone);
            if census != 0 {
                self.set_word(at + 1, census - u64::from(gone.count_ones()));
            }
        }
    }

    fn insert_hole(&mut self, at: usize, mut low: i64, mut high: i64) {
        let (count, list) = (self.words[at] as usize, at + 2);
        let holes = self.words[list..][..2 * count].as_chunks::<2>().0;
        // The holes from `first` up to `after` touch the new one and become part of it.
        let first = hole_from(holes, low - 1);
        let after = holes.partition_point(|hole| hole[0] as i64 <= high + 1);
        if first < after {
            low = low.min(holes[first][0] as i64);
            high = high.max(holes[after - 1][1] as i64);
        }
        let (source, target, tail) = (list + 2 * after, list + 2 * (first + 1), 2 * (count - after));
        if target > source {
            (0..tail).rev().for_each(|i| self.set_word(target + i, self.words[source + i]));
        } else if target < source {
            (0..tail).for_each(|i| self.set_word(target + i, self.words[source + i]));
        }
        self.set_word(list + 2 * first, low as u64);
        self.set_word(list + 2 * first + 1, high as u64);
        self.set_word(at, (count + first + 1 - after) as u64);
    }
}
