//! Address space that is reserved at once and backed by memory as it is touched, so that what
//! lives in it never moves as it grows.
#![allow(unsafe_code)]

use memmap2::{MmapMut, MmapOptions};

pub(crate) struct Region {
    map: MmapMut,
    pub start: *mut u64,
    pub end: *mut u64,
}

const PAGE_MULTIPLE: usize = 1 << 21;

impl Region {
    /// Settles for less where address space is rationed.
    pub fn reserve(mut bytes: usize) -> Region {
        loop {
            match MmapOptions::new().len(bytes).no_reserve_swap().map_anon() {
                Ok(mut map) => {
                    let range = map.as_mut_ptr_range();
                    return Region { map, start: range.start.cast(), end: range.end.cast() };
                }
                Err(_) if bytes > 16 * PAGE_MULTIPLE => bytes = (bytes / 4).next_multiple_of(PAGE_MULTIPLE),
                Err(_) => crate::ration::exit_out_of_memory(),
            }
        }
    }

    pub fn bytes(&self) -> usize {
        self.map.len()
    }

    /// Large pages make a growing heap cheaper; a small heap stays small without them.
    pub fn use_large_pages_from(&self, offset: usize) {
        #[cfg(target_os = "linux")]
        if offset < self.bytes() {
            let _ = self.map.advise_range(memmap2::Advice::HugePage, offset, self.bytes() - offset);
        }
    }

    /// Gives back the memory of a range that holds nothing any more.
    pub(super) fn release(&self, from: usize, to: usize) {
        let from = from.next_multiple_of(PAGE_MULTIPLE);
        #[cfg(unix)]
        if from < to {
            // SAFETY: nothing reads the range before writing it again.
            let _ = unsafe {
                self.map.unchecked_advise_range(memmap2::UncheckedAdvice::DontNeed, from, to - from)
            };
        }
    }
}
