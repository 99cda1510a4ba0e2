//! This process's place among the ranks of `mpirun`.

use super::Machine;
use crate::packet;
use crate::workers::cluster::COORDINATOR;
use dml_compiler::bytecode::con;
use dml_team::cluster::{Helper, Job, Role};

/// Membership, for as long as it lives. Rank 0 runs the program; the others [`help`](Cluster::help).
pub struct Cluster {
    rank: usize,
    helper: Option<Helper>,
}

impl Cluster {
    /// Call it at most once in a process. Outside `mpirun` the process is rank 0 of one.
    pub fn join() -> Cluster {
        match dml_team::cluster::join() {
            Role::Helper(helper) => return Cluster { rank: helper.rank(), helper: Some(helper) },
            Role::Unsupported(0) => {
                eprintln!("dml: only rank 0 works, as this dml was built without the feature mpi")
            }
            Role::Unsupported(rank) => {
                eprintln!(
                    "dml: rank {rank} does nothing, as this dml was built without the feature mpi; \
                     outside mpirun, unset PMI_RANK and OMPI_COMM_WORLD_RANK"
                );
                return Cluster { rank, helper: None };
            }
            Role::Coordinator(coordinator) => *COORDINATOR.lock() = Some(coordinator),
            Role::Alone => {}
        }
        Cluster { rank: 0, helper: None }
    }

    pub fn is_helper(&self) -> bool {
        self.rank > 0
    }

    /// Takes part in rank 0's searches until its program ends. The machine has loaded that program, and has
    /// not run it.
    pub fn help(&mut self, vm: &mut Machine) {
        let Some(helper) = &mut self.helper else { return };
        vm.workers.is_helper = true;
        vm.serials = (self.rank as u64) << 40..(self.rank as u64 + 1) << 40;
        // Limits are for rank 0 to apply.
        vm.config.time_limit = None;
        let program = crate::packet::identity::build_digest(&vm.program);
        while let Some(job) = helper.next_job(Some(program)) {
            vm.reset_limits();
            vm.running(|vm| vm.run_job(job, self.rank));
        }
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        COORDINATOR.lock().take();
    }
}

impl Machine {
    fn run_job(&mut self, job: Job, rank: usize) {
        let seat = self.occupy(job.seat);
        let fault = packet::unpack(self, &job.function)
            .and_then(|(function, _)| self.call_main(function, seat).err());
        for mut occupied in std::mem::take(&mut self.workers.seats).into_iter().flatten() {
            let message =
                self.new_string(format!("rank {rank} could not finish its part: {fault:?}").as_bytes());
            let caught = [self.new_con(con::FAIL, &[message]), self.new_vector(&[])];
            let error = self.new_tuple(&caught);
            occupied.leave(Some(self.pack_result(error)));
        }
    }
}
