//! Dividing the memory that the system allows: the machine's, a container's, or a `ulimit` on address space.
//!
//! A machine reserves address space for all that it may ever need. Under `ulimit -v` or `-d` a reservation counts
//! as much as memory in use, so each gets a share, and over a third is left for stacks and the solvers.

use std::sync::LazyLock;

/// The main machine's data may take one part in this many, and all other workers' together one in that many.
const MAIN_SHARE: usize = 3;

const WORKERS_SHARE: usize = 8;

/// For a table that grows with the program's code.
const TABLE_SHARE: usize = 256;

/// The allocator reserves 64 MB for each thread, and a worker's stacks and tables come on top.
const BYTES_PER_WORKER: usize = 512 << 20;

/// A heap may overshoot its limit between two collections.
const HEAP_SLACK: usize = 16 << 20;

static RATION: LazyLock<Option<usize>> = LazyLock::new(|| {
    let limits = std::fs::read_to_string("/proc/self/limits").ok()?;
    let soft_limit = |line: &str| {
        let rest = line.strip_prefix("Max address space").or(line.strip_prefix("Max data size"))?;
        rest.split_whitespace().next()?.parse().ok()
    };
    limits.lines().filter_map(soft_limit).min()
});

/// Whether the process has a limit on its address space.
pub fn is_in_force() -> bool {
    RATION.is_some()
}

/// Half of the machine's memory, or of its container's.
pub(crate) fn default_memory_limit() -> usize {
    let read = |path: &str, word: usize| {
        std::fs::read_to_string(path).ok()?.split_whitespace().nth(word)?.parse::<usize>().ok()
    };
    let physical = read("/proc/meminfo", 1).map_or(8 << 30, |kilobytes| kilobytes * 1024);
    physical.min(read("/sys/fs/cgroup/memory.max", 0).unwrap_or(physical)) / 2
}

pub(crate) fn memory_limit(wanted: usize) -> usize {
    RATION.map_or(wanted, |ration| wanted.min(ration / MAIN_SHARE))
}

pub(crate) fn memory_limit_of_a_worker(wanted: usize, workers: usize) -> usize {
    RATION.map_or(wanted, |ration| wanted.min(ration / WORKERS_SHARE / workers))
}

pub(crate) fn workers(wanted: usize) -> usize {
    RATION.map_or(wanted, |ration| wanted.min(ration / BYTES_PER_WORKER).max(1))
}

pub(crate) fn heap_bytes(memory_limit: usize) -> usize {
    let limit = memory_limit.min(1 << 40).next_multiple_of(1 << 21);
    if is_in_force() { limit + limit / 4 + HEAP_SLACK } else { 2 * limit + (1 << 28) }
}

pub(crate) fn table_bytes(wanted: usize) -> usize {
    RATION.map_or(wanted, |ration| wanted.min((ration / TABLE_SHARE).next_multiple_of(1 << 21)))
}

/// The last resort, when the system refuses the address space that the limit allows.
#[cold]
pub(crate) fn exit_out_of_memory() -> ! {
    crate::meter::give_up();
    eprintln!("dml: out of memory");
    std::process::exit(4)
}
