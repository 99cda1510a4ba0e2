//! What handlers keep in the processor's registers, and the steps that they share.
//!
//! Every method is inlined, and is safe under the facts that `handler!` lists.
#![allow(unsafe_op_in_unsafe_fn)]

use super::{Exit, Handler};
use crate::heap::{Kind, header};
use crate::processor::Cell;
use crate::store::Store;
use crate::value::Value;

#[derive(Clone, Copy)]
pub(super) struct State {
    pub pc: *const Cell,
    pub fp: *mut Value,
    pub hp: *mut u64,
    pub vm: *mut Store,
    pub fuel: isize,
}

pub(super) const REAL: u64 = header(Kind::Real, 0, 1);

/// A pointer to an object that is determined.
#[inline(always)]
pub(super) fn is_object(word: u64) -> bool {
    word & 7 == 0
}

#[inline(always)]
pub(super) fn is_open(word: u64) -> bool {
    Value(word).is_open()
}

#[inline(always)]
pub(super) unsafe fn header_of(object: u64) -> u64 {
    *(object as *const u64)
}

#[inline(always)]
pub(super) unsafe fn has_header(word: u64, header: u64) -> bool {
    is_object(word) && header_of(word) == header
}

#[inline(always)]
pub(super) unsafe fn has_kind(word: u64, kind: Kind) -> bool {
    is_object(word) && header_of(word) as u8 == kind as u8
}

#[inline(always)]
pub(super) unsafe fn field(object: u64, index: usize) -> *mut u64 {
    (object as *mut u64).add(1 + index)
}

impl Cell {
    /// Where a branch goes, as a distance in bytes held in `c` and `d`.
    #[inline(always)]
    pub(super) fn distance(&self) -> isize {
        (u32::from(self.c) | u32::from(self.d) << 16) as i32 as isize
    }

    /// An item of the table that `word` points to.
    #[inline(always)]
    pub(super) unsafe fn table(&self, index: usize) -> u64 {
        *(self.word as *const u64).add(index)
    }
}

impl State {
    #[inline(always)]
    pub unsafe fn layers<'a>(&self) -> &'a mut Store {
        &mut *self.vm
    }

    #[inline(always)]
    pub unsafe fn cell(&self) -> &'static Cell {
        &*self.pc
    }

    #[inline(always)]
    pub unsafe fn get(&self, register: u16) -> u64 {
        (*self.fp.add(register.into())).0
    }

    #[inline(always)]
    pub unsafe fn set(&self, register: u16, word: u64) {
        *self.fp.add(register.into()) = Value(word);
    }

    /// Lets another handler try the same instruction.
    #[inline(always)]
    pub unsafe fn pass(self, handler: Handler) -> Exit {
        handler(self.pc, self.fp, self.hp, self.vm, self.fuel)
    }

    #[inline(always)]
    pub unsafe fn go(mut self, to: *const Cell) -> Exit {
        self.pc = to;
        #[cfg(unoptimised)]
        return self.exit(Exit::Continue);
        #[cfg(not(unoptimised))]
        self.pass(super::handler_of(to))
    }

    #[inline(always)]
    pub unsafe fn next(self) -> Exit {
        self.go(self.pc.add(1))
    }

    /// Writes register `a` and goes on.
    #[inline(always)]
    pub unsafe fn give(self, word: u64) -> Exit {
        self.set(self.cell().a, word);
        self.next()
    }

    #[inline(always)]
    pub unsafe fn branch(self, taken: bool) -> Exit {
        if taken {
            // Keeps this a branch, which the processor predicts, rather than a select.
            std::arch::asm!("", options(nomem, nostack, preserves_flags));
            return self.go(self.pc.byte_offset(self.cell().distance()));
        }
        self.next()
    }

    /// Goes to a place from which the thread could run for ever, so it spends fuel.
    #[inline(always)]
    pub unsafe fn go_around(mut self, to: *const Cell) -> Exit {
        self.fuel -= 1;
        self.pc = to;
        if self.fuel < 0 {
            std::hint::cold_path();
            return self.pass(super::control::pause);
        }
        self.go(to)
    }

    /// Enters a function from the call in the current cell, whose `b` is the base register.
    #[inline(always)]
    pub unsafe fn call(mut self, entry: *const Cell) -> Exit {
        self.fp = self.fp.add(self.cell().b.into());
        *self.fp.sub(1) = Value(self.pc as u64 | 1);
        if self.fp > self.layers().core.stack_limit {
            std::hint::cold_path();
            self.pc = entry;
            return self.pass(super::control::pause);
        }
        self.go_around(entry)
    }

    #[inline(always)]
    pub unsafe fn return_with(mut self, word: u64) -> Exit {
        self.pc = ((*self.fp.sub(1)).0 - 1) as *const Cell;
        self.fp = self.fp.sub(self.cell().b.into());
        self.give(word)
    }

    #[inline(always)]
    pub unsafe fn exit(self, exit: Exit) -> Exit {
        let vm = self.layers();
        (vm.core.pc, vm.core.fp, vm.core.fuel, vm.heap.next) = (self.pc, self.fp, self.fuel, self.hp);
        // If the optimiser knew the result, it would call rather than jump here, and callers would need a frame.
        std::hint::black_box(exit)
    }

    #[inline(always)]
    pub unsafe fn has_room(&self, fields: usize) -> bool {
        self.hp.wrapping_add(1 + fields) <= self.layers().heap.limit
    }

    /// Follows `has_room`.
    #[inline(always)]
    pub unsafe fn allocate(&mut self, header: u64, fields: usize) -> u64 {
        let object = self.hp;
        *object = header;
        self.hp = object.add(1 + fields);
        object as u64
    }

    #[inline(always)]
    pub unsafe fn give_real(mut self, number: f64) -> Exit {
        if !self.has_room(1) {
            std::hint::cold_path();
            return self.pass(super::control::slow);
        }
        let object = self.allocate(REAL, 1);
        *field(object, 0) = number.to_bits();
        self.give(object)
    }

    /// Writes through the barrier, unless its buffer is full.
    #[inline(always)]
    pub unsafe fn store(&self, slot: *mut u64, word: u64) -> bool {
        let heap = &mut self.layers().heap;
        if heap.must_remember(slot.cast(), Value(*slot), Value(word)) {
            let len = heap.remembered.len();
            if len == heap.remembered.capacity() {
                return false;
            }
            heap.remembered.as_mut_ptr().add(len).write(slot.cast());
            heap.remembered.set_len(len + 1);
        }
        *slot = word;
        true
    }
}
