//! Compacting the old space, right after a minor collection.
//!
//! Marking sets a bit for every live word. An object's new address is then the count of set bits
//! before it, so one pass both slides the objects and mends their fields. Order is preserved, and
//! no second space is needed.

use super::{Heap, Kind, Object};
use crate::value::Value;

pub(crate) struct Marker {
    start: usize,
    bits: Vec<u64>,
    /// The live words before each word of `bits`.
    before: Vec<usize>,
    pending: Vec<Object>,
    /// Handles of spaces that have been marked; their contents are for the caller to mark.
    pub reached_spaces: Vec<Object>,
}

impl Marker {
    fn word_of(&self, value: Value) -> usize {
        (value.0 as usize - self.start) / 8
    }

    pub fn is_marked(&self, value: Value) -> bool {
        let word = self.word_of(value);
        self.bits[word / 64] >> (word % 64) & 1 == 1
    }

    #[inline]
    pub fn mark(&mut self, value: Value) {
        let Some(object) = value.as_object().filter(|_| !self.is_marked(value)) else { return };
        let mut word = self.word_of(value);
        let end = word + 1 + object.len();
        while word < end {
            let count = (end - word).min(64 - word % 64);
            self.bits[word / 64] |= u64::MAX >> (64 - count) << (word % 64);
            word += count;
        }
        if object.holds_values() {
            self.pending.push(object);
        }
    }

    pub fn mark_reachable(&mut self) {
        while let Some(object) = self.pending.pop() {
            if object.kind() == Kind::Space {
                self.reached_spaces.push(object);
            }
            // The first field is taken first, so that a list needs no stack.
            // SAFETY: marking writes no object, and moves none.
            unsafe { object.words() }.iter().rev().for_each(|&word| self.mark(Value(word)));
        }
    }

    pub fn plan_moves(&mut self) {
        let mut live = 0;
        self.before = Vec::with_capacity(self.bits.len());
        for bits in &self.bits {
            self.before.push(live);
            live += bits.count_ones() as usize;
        }
    }

    /// Where a byte offset in the old space goes.
    #[inline]
    pub fn moved_offset(&self, offset: usize) -> usize {
        let word = offset / 8;
        let below = self.bits[word / 64] & ((1 << (word % 64)) - 1);
        8 * (self.before[word / 64] + below.count_ones() as usize)
    }

    #[inline]
    pub fn moved(&self, value: Value) -> Value {
        if !value.is_pointer() {
            return value;
        }
        Value((self.start + self.moved_offset(value.0 as usize - self.start)) as u64 | value.0 & 7)
    }

    fn next_live(&self, word: usize) -> Option<usize> {
        let first = self.bits[word / 64] >> (word % 64);
        if first != 0 {
            return Some(word + first.trailing_zeros() as usize);
        }
        let block = (word / 64 + 1..self.bits.len()).find(|&block| self.bits[block] != 0)?;
        Some(block * 64 + self.bits[block].trailing_zeros() as usize)
    }
}

impl Heap {
    fn statics_mut(&mut self) -> &mut [Value] {
        // SAFETY: that many statics have been written.
        unsafe { std::slice::from_raw_parts_mut(self.statics.start.cast(), self.static_count) }
    }

    pub fn start_marking(&mut self) -> Marker {
        let mut marker = Marker {
            start: self.old.start as usize,
            bits: vec![0; self.old_bytes() / 512 + 1],
            before: Vec::new(),
            pending: Vec::new(),
            reached_spaces: Vec::new(),
        };
        self.statics_mut().iter().for_each(|&value| marker.mark(value));
        marker
    }

    /// Slides the marked objects down. The caller has mended its own roots.
    pub fn compact(&mut self, marker: &Marker) {
        self.statics_mut().iter_mut().for_each(|value| *value = marker.moved(*value));
        let (mut word, mut to) = (0, self.old.start);
        while let Some(live) = marker.next_live(word) {
            let object = Object(self.old.start.wrapping_add(live));
            let words = 1 + object.len();
            // SAFETY: `to` is never above the object, so copying upwards reads each word first.
            unsafe {
                if object.holds_values() {
                    *to = object.header();
                    for index in 1..words {
                        *to.add(index) = marker.moved(Value(*object.0.add(index))).0;
                    }
                } else if to != object.0 {
                    std::ptr::copy(object.0, to, words);
                }
            }
            to = to.wrapping_add(words);
            word = live + words;
        }
        let used = self.old_bytes();
        (self.old_next, self.scanned) = (to, to);
        self.old.release(2 * self.old_bytes() + (16 << 20), used);
    }
}
