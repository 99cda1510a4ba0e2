//! The system's allocator with a [meter](dml_vm::meter) on it, so that running out of memory never ends Python.
#![allow(unsafe_code)]

use dml_vm::meter;
use std::alloc::{GlobalAlloc, Layout, System};

struct Metered;

#[global_allocator]
static ALLOCATOR: Metered = Metered;

/// A layout's size always fits in an `isize`.
#[inline]
fn metered(growth: isize, allocate: impl FnOnce() -> *mut u8) -> *mut u8 {
    meter::charge(growth);
    let block = allocate();
    if block.is_null() {
        meter::give_up();
    }
    block
}

// SAFETY: each method passes its arguments on to `System` as they are, and the meter neither allocates nor unwinds.
unsafe impl GlobalAlloc for Metered {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        metered(layout.size() as isize, || unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        metered(layout.size() as isize, || unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        metered(size as isize - layout.size() as isize, || unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) };
        meter::charge(-(layout.size() as isize));
    }
}
