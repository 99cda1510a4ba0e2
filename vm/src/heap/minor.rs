//! Emptying the nursery: Cheney's algorithm, with the top of the old space as its queue.

use super::{Heap, Object};
use crate::value::Value;

impl Heap {
    /// Moves a young object to the old space, unless it has moved, and gives its new value.
    #[inline(always)]
    pub fn promote(&mut self, value: Value) -> Value {
        if !self.is_young(value) {
            return value;
        }
        let from = (value.0 & !7) as *mut u64;
        // SAFETY: a young object starts with its header, or the even address that it moved to.
        unsafe {
            if *from & 1 == 1 {
                let words = 1 + (*from >> 32) as usize;
                let to = self.allocate_old(words);
                if words <= 4 && to.add(4) <= self.old.end && from.add(4) <= self.limit {
                    // A fixed size beats a call, and what is copied in excess is never read.
                    to.cast::<[u64; 4]>().write(from.cast::<[u64; 4]>().read());
                } else {
                    std::ptr::copy_nonoverlapping(from, to, words);
                }
                *from = to as u64;
            }
            Value(*from | value.0 & 7)
        }
    }

    /// During a minor collection: whether the value is old or has been promoted.
    pub fn has_survived(&self, value: Value) -> bool {
        !self.is_young(value) || value.object().header() & 1 == 0
    }

    /// Promotes all that the remembered slots and the promoted objects reach.
    pub fn promote_reachable(&mut self) {
        while let Some(slot) = self.remembered.pop() {
            // SAFETY: remembered slots are outside the nursery, and stay put in a minor collection.
            unsafe { *slot = self.promote(*slot) };
        }
        while self.scanned < self.old_next {
            let object = Object(self.scanned);
            self.scanned = self.scanned.wrapping_add(1 + object.len());
            if object.holds_values() {
                for index in 1..=object.len() {
                    // SAFETY: the slot is one of the object's fields.
                    unsafe {
                        let slot = object.0.add(index).cast::<Value>();
                        if self.is_young(*slot) {
                            *slot = self.promote(*slot);
                        }
                    }
                }
            }
        }
    }

    pub fn reset_nursery(&mut self) {
        if cfg!(debug_assertions) {
            // SAFETY: nothing in the nursery is live. Wiping it makes a missed root fail at once.
            unsafe { self.nursery.start.write_bytes(0xfd, self.young_bytes() / 8) };
        }
        self.next = self.nursery.start;
        self.wants_collection = false;
    }
}
