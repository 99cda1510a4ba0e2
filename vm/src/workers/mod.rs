//! Workers: machines on other cores, each with its own heap and the same code.
//!
//! Values cross as packets. What the workers share is in the crate `dml_team`; this module joins it to the
//! machine, and `stdlib/dml/parallel` and `stdlib/dml/search` decide what is done with it.

mod board;
mod cluster;
mod identity;
mod learning;
mod mail;
mod pack;
mod pools;
mod progress;
mod saving;
mod seats;
mod team;
mod unpack;

pub use cluster::Cluster;

use crate::collect::Visit;
use crate::fault::Fault;
use crate::machine::Machine;
use crate::primitive::Primitive;
use crate::value::Value;
use dml_team::links::Links;
use dml_team::post::MAIN;
use rustc_hash::FxHashMap;
use std::sync::Arc;
use team::Team;

pub(crate) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("Worker.count", 0, |vm, _| Ok(Value::count(vm.worker_count()))),
    Primitive::effect("Worker.pick", 0, |vm, _| Ok(Value::count(vm.team().pick()))),
    Primitive::effect("Worker.send", 2, mail::send),
    Primitive::effect("Worker.bind", 2, mail::bind),
    Primitive::effect("Worker.demand", 2, mail::demand),
    Primitive::effect("Worker.trace", 0, mail::trace),
    Primitive::effect("Worker.throw", 2, mail::throw),
    Primitive::pure("Pool.available", 0, |vm, _| Ok(Value::bool(vm.is_main_level()))),
    Primitive::pure("Checkpoint.isKept", 0, |vm, _| Ok(Value::bool(vm.checkpoint_path().is_some()))),
    Primitive::effect("Checkpoint.isPlain", 1, |vm, args| Ok(Value::bool(identity::is_plain(vm, args[0])))),
    Primitive::effect("Checkpoint.begin", 1, saving::begin),
    Primitive::effect("Checkpoint.resume", 2, saving::resume),
    Primitive::effect("Checkpoint.add", 2, saving::add),
    Primitive::effect("Checkpoint.isDue", 1, saving::is_due),
    Primitive::effect("Checkpoint.save", 2, saving::save),
    Primitive::effect("Checkpoint.end", 1, saving::end),
    Primitive::effect("Checkpoint.refuse", 1, saving::refuse),
    Primitive::effect("Pool.open", 4, pools::open),
    Primitive::effect("Pool.tasks", 1, pools::open_tasks),
    Primitive::effect("Pool.news", 1, pools::news),
    Primitive::effect("Pool.cancel", 1, pools::cancel),
    Primitive::effect("Pool.close", 1, pools::close),
    Primitive::effect("Board.ranks", 0, |_, _| Ok(Value::count(cluster::free_helpers()))),
    Primitive::effect("Board.open", 3, board::open),
    Primitive::effect("Board.exchange", 3, board::exchange),
    Primitive::effect("Seat.exchange", 3, board::exchange_at_seat),
    Primitive::effect("Seat.join", 2, seats::join),
    Primitive::effect("Seat.take", 1, seats::take),
    Primitive::effect("Seat.poll", 1, seats::poll),
    Primitive::effect("Seat.bound", 1, seats::bound),
    Primitive::effect("Seat.report", 7, seats::report),
    Primitive::effect("Seat.leave", 2, seats::leave),
    Primitive::pure("Search.size", 1, progress::size),
    Primitive::effect("Search.fingerprint", 2, progress::fingerprint),
    Primitive::store("Search.stopLearning", 0, learning::stop),
    Primitive::store("Search.nogoods", 1, learning::nogoods),
    Primitive::effect("Search.clock", 0, |_, _| Ok(Value::small(progress::clock()))),
    Primitive::effect("Search.progress", 5, progress::show),
    Primitive::effect("Progress.isDue", 1, progress::is_due),
    Primitive::effect("Progress.show", 1, progress::show_text),
    Primitive::effect("Progress.note", 1, progress::note),
    Primitive::effect("Search.erase", 0, progress::erase),
    Primitive::effect("Search.summary", 5, progress::summary),
];

/// One machine's part in the team.
#[derive(Default)]
pub(crate) struct Workers {
    /// Made when first needed.
    team: Option<Arc<Team>>,
    number: usize,
    /// Set on a rank that helps another process.
    is_helper: bool,
    links: Links<Value>,
    /// Variables to bind when a pool has something to say, by serial.
    alarms: FxHashMap<u64, Value>,
    pools: pools::Pools,
    saving: saving::Saving,
    seats: Vec<Option<seats::Occupied>>,
    progress: progress::Line,
}

impl Workers {
    pub fn visit(&mut self, visit: Visit) {
        self.links.variables_mut().chain(self.alarms.values_mut()).for_each(visit);
    }
}

impl Drop for Workers {
    fn drop(&mut self) {
        self.team.iter().filter(|_| self.number == MAIN).for_each(|team| team.dismiss());
    }
}

impl Machine {
    pub(crate) fn is_main_worker(&self) -> bool {
        self.workers.number == MAIN
    }

    /// Whether this is the program's own machine, outside every space.
    fn is_main_level(&self) -> bool {
        self.spaces.depth() == 0 && self.workers.number == MAIN && !self.workers.is_helper
    }
}

/// Between turns: handles any mail.
pub(crate) fn poll(vm: &mut Machine) -> Result<(), Fault> {
    match &vm.workers.team {
        Some(team) if team.post.has_mail(vm.workers.number) => vm.read_mail(),
        _ => Ok(()),
    }
}

/// With nothing to run: the main machine waits a while for the others. False if none can send it anything.
pub(crate) fn idle(vm: &mut Machine) -> Result<bool, Fault> {
    if vm.workers.number != MAIN || vm.workers.team.as_ref().is_none_or(|team| team.post.is_quiet()) {
        return Ok(false);
    }
    poll(vm)?;
    if vm.scheduler.ready.is_empty() {
        vm.wait_for_message()?;
    }
    Ok(true)
}
