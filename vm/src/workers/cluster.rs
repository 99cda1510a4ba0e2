//! The other ranks of `mpirun`, as rank 0 sees them.

use dml_team::Bytes;
use dml_team::cluster::{Coordinator, Traffic};
use dml_team::pool::Pool;
use parking_lot::Mutex;
use std::sync::Arc;

/// A process is in one cluster at most, whichever of its machines searches.
pub(crate) static COORDINATOR: Mutex<Option<Coordinator>> = Mutex::new(None);

pub(crate) fn free_helpers() -> usize {
    COORDINATOR.lock().as_ref().filter(|coordinator| coordinator.is_free()).map_or(0, Coordinator::helpers)
}

pub(crate) fn share(pool: Arc<Pool>, first_seat: usize, job: (u64, Bytes), on_end: Box<dyn FnOnce() + Send>) {
    if let Some(coordinator) = &*COORDINATOR.lock() {
        coordinator.share(pool, first_seat, job, on_end);
    }
}

pub(crate) fn traffic() -> Option<Traffic> {
    COORDINATOR.lock().as_ref().map(Coordinator::traffic)
}
