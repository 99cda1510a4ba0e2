//! The passes recurse as deep as the source nests, so they run on a stack of their own.

/// Enough for [`MAX_NESTING`](crate::MAX_NESTING). Only the pages that are used take memory.
const WANTED_BYTES: usize = 256 << 20;
const FEWEST_BYTES: usize = 8 << 20;

pub fn on_large_stack<T>(job: impl FnOnce() -> T) -> T {
    // Where address space is rationed, a smaller stack still serves ordinary programs.
    let mut sizes = std::iter::successors(Some(WANTED_BYTES), |bytes| Some(bytes / 2))
        .take_while(|&bytes| bytes >= FEWEST_BYTES);
    match sizes.find(|&bytes| is_available(bytes + FEWEST_BYTES)) {
        Some(bytes) => stacker::grow(bytes, job),
        None => job(),
    }
}

/// It asks the system and not the allocator, which a host may be metering.
fn is_available(bytes: usize) -> bool {
    memmap2::MmapMut::map_anon(bytes).is_ok()
}
