//! Searching with several processes. Rank 0 runs the program and holds the pool. Every other rank is a helper:
//! it loads the same code without running it, and takes a seat in each search that rank 0 shares.
//!
//! The protocol needs only a [`Network`]. With the feature `mpi`, [`join`] finds one under `mpirun`.

mod coordinator;
mod helper;
mod message;
#[cfg(feature = "mpi")]
mod mpi;

pub use coordinator::{Coordinator, Traffic};
pub use helper::{Helper, Job};

/// Messages between two ranks arrive in the order sent.
pub trait Network {
    fn send(&mut self, rank: usize, message: &[u8]);
    /// A message that has come, and its sender. It does not wait.
    fn receive(&mut self) -> Option<(usize, Vec<u8>)>;
}

pub enum Role {
    Alone,
    Coordinator(Coordinator),
    Helper(Helper),
    /// One of several ranks, in a build without MPI. This is its rank.
    Unsupported(usize),
}

/// This process's rank and the number of ranks, as the launcher gives them.
fn launched() -> Option<(usize, usize)> {
    let number = |name: &str| std::env::var(name).ok()?.parse().ok();
    let names = [("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"), ("PMI_RANK", "PMI_SIZE")];
    names.into_iter().find_map(|(rank, size)| number(rank).zip(number(size))).filter(|&(_, size)| size > 1)
}

/// Call it once in a process. Dropping the role leaves the cluster.
pub fn join() -> Role {
    match launched() {
        None => Role::Alone,
        #[cfg(feature = "mpi")]
        Some((0, size)) => Role::Coordinator(Coordinator::start(size - 1, mpi::Mpi::start)),
        #[cfg(feature = "mpi")]
        Some((rank, _)) => Role::Helper(Helper::new(rank, mpi::Mpi::start())),
        #[cfg(not(feature = "mpi"))]
        Some((rank, _)) => Role::Unsupported(rank),
    }
}
