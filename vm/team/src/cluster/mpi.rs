//! The network of an MPI job.

use super::Network;
use mpi::environment::Universe;
use mpi::traits::{Communicator, Destination, MatchedReceiveVec, Source};

/// Dropping it finalises MPI. Only the thread that made it calls MPI.
pub struct Mpi(Universe);

impl Mpi {
    pub fn start() -> Mpi {
        let (universe, _) =
            mpi::initialize_with_threading(mpi::Threading::Funneled).expect("a process joins once");
        Mpi(universe)
    }
}

impl Network for Mpi {
    fn send(&mut self, rank: usize, message: &[u8]) {
        self.0.world().process_at_rank(rank as mpi::Rank).send(message);
    }

    fn receive(&mut self) -> Option<(usize, Vec<u8>)> {
        // Open MPI looks at its queue before it drives the transports, so one probe can miss what has come.
        let probe = || self.0.world().any_process().immediate_matched_probe();
        let (message, status) = probe().or_else(probe)?.matched_receive_vec();
        Some((status.source_rank() as usize, message))
    }
}
