//! Starting the other workers, and their life.

use super::mail::Mail;
use super::poll;
use crate::fault::Fault;
use crate::limits::Limits;
use crate::machine::{Config, Journal, Machine};
use crate::ration;
use dml_compiler::bytecode::Unit;
use dml_team::post::{MAIN, Post};
use dml_team::seat::LocalSeat;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

const MOST_WORKERS: usize = 1024;
/// As much as the main thread has, since unoptimised instruction handlers nest.
const STACK_BYTES: usize = 8 << 20;

pub(super) struct Team {
    pub post: Post<Mail>,
    /// The main machine's, as of its latest message.
    units: Mutex<Vec<Arc<Unit>>>,
    /// Seats that wait for their workers, by pool and number.
    pub invitations: Mutex<FxHashMap<(u64, usize), LocalSeat>>,
    config: Config,
    journal: Arc<Journal>,
    started: Vec<AtomicBool>,
    turn: AtomicUsize,
}

impl Team {
    /// The workers other than the main one, in turn; but a resting one if there is any.
    pub fn pick(&self) -> usize {
        let (count, turn) = (self.started.len(), self.turn.fetch_add(1, Relaxed));
        let resting = (1..=count).find(|&worker| self.post.is_resting(worker));
        resting.unwrap_or(1 + turn % count)
    }

    /// Starts the worker's thread if need be.
    pub fn send(self: &Arc<Team>, worker: usize, mail: Mail) {
        self.post.send(worker, mail);
        if worker != MAIN && !self.started[worker - 1].swap(true, Relaxed) {
            let team = self.clone();
            let thread = std::thread::Builder::new().name(format!("worker {worker}")).stack_size(STACK_BYTES);
            if thread.spawn(move || team.work(worker)).is_err() {
                self.post.send(MAIN, Mail::Fault(Fault::MemoryLimit));
            }
        }
    }

    pub fn dismiss(&self) {
        (1..=self.started.len()).for_each(|worker| self.post.send(worker, Mail::Dismissal));
    }

    /// After a fault, the worker goes on with a new machine.
    fn work(self: Arc<Team>, worker: usize) {
        loop {
            let mut vm = Machine::new(self.config.clone());
            vm.join_team(self.clone(), worker);
            match vm.serve(&self) {
                _ if vm.workers.team.is_none() => return,
                // The main machine sees these for itself.
                Fault::TimeLimit | Fault::Interrupted => {}
                fault => self.post.send(MAIN, Mail::Fault(fault)),
            }
        }
    }
}

impl Machine {
    pub(super) fn worker_count(&self) -> usize {
        ration::workers(self.config.workers.clamp(1, MOST_WORKERS))
    }

    pub(super) fn team(&mut self) -> Arc<Team> {
        if let Some(team) = &self.workers.team {
            return team.clone();
        }
        let memory_limit = ration::memory_limit_of_a_worker(self.config.memory_limit, self.worker_count());
        let team = Arc::new(Team {
            post: Post::new(self.worker_count()),
            units: Mutex::default(),
            invitations: Mutex::default(),
            // The main machine's timer sets the interrupt that they all share.
            config: Config { time_limit: None, memory_limit, ..self.config.clone() },
            journal: self.journal.clone(),
            started: (0..self.worker_count()).map(|_| AtomicBool::new(false)).collect(),
            turn: AtomicUsize::new(0),
        });
        self.join_team(team.clone(), MAIN);
        team
    }

    fn join_team(&mut self, team: Arc<Team>, number: usize) {
        let inbox = self.scheduler.parking.sender.clone();
        team.post.attend(number, Arc::new(move || drop(inbox.send(Box::new(poll)))));
        self.journal = team.journal.clone();
        (self.workers.team, self.workers.number) = (Some(team), number);
    }

    /// Brings the team's code up to the main machine's, or this machine's up to the team's.
    pub(super) fn share_code(&mut self, team: &Team) {
        let mut units = team.units.lock();
        let (shared, own) = (units.len(), self.program.units.len());
        units.extend(self.program.units.iter().skip(shared).cloned());
        let missing: Vec<_> = units.iter().skip(own).cloned().collect();
        drop(units);
        missing.into_iter().for_each(|unit| self.load(unit));
    }

    fn serve(&mut self, team: &Team) -> Fault {
        loop {
            if let Err(fault) = self.serve_until_rest(team) {
                return fault;
            }
        }
    }

    fn serve_until_rest(&mut self, team: &Team) -> Result<(), Fault> {
        if team.post.rest(self.workers.number) {
            let Ok(message) = self.scheduler.parking.inbox.recv() else { return Ok(()) };
            // The host may have cleared the interrupt since.
            self.limits = Limits::start(&self.config);
            message(self)?;
        }
        poll(self)?;
        self.run_until_quiet()
    }
}
