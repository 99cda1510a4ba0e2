//! Starting the other workers, and giving them the code.

use super::Worker;
use super::mail::Mail;
use crate::fault::Fault;
use dml_compiler::bytecode::Unit;
use dml_team::post::{MAIN, Post};
use dml_team::seat::LocalSeat;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

/// As much as the main thread has, since unoptimised instruction handlers nest.
const STACK_BYTES: usize = 8 << 20;

/// Makes a machine for the worker of this number, and serves the team with it.
pub(crate) type Career = Arc<dyn Fn(Arc<Team>, usize) + Send + Sync>;

/// What a worker needs from its machine to start a team or join one.
pub(crate) struct Recruiting {
    pub count: usize,
    pub career: Career,
    /// Has this machine look at its mail.
    pub doorbell: Arc<dyn Fn() + Send + Sync>,
}

pub(crate) struct Team {
    pub post: Post<Mail>,
    /// The main machine's, as of its latest message.
    units: Mutex<Vec<Arc<Unit>>>,
    /// Seats that wait for their workers, by pool and number.
    pub invitations: Mutex<FxHashMap<(u64, usize), LocalSeat>>,
    career: Career,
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
            if thread.spawn(move || (team.career)(team.clone(), worker)).is_err() {
                self.post.send(MAIN, Mail::Fault(Fault::MemoryLimit));
            }
        }
    }

    pub fn dismiss(&self) {
        (1..=self.started.len()).for_each(|worker| self.post.send(worker, Mail::Dismissal));
    }
}

impl Worker {
    pub(crate) fn worker_count(&self) -> usize {
        self.workers.recruiting.count
    }

    pub(crate) fn team(&mut self) -> Arc<Team> {
        if let Some(team) = &self.workers.team {
            return team.clone();
        }
        let team = Arc::new(Team {
            post: Post::new(self.worker_count()),
            units: Mutex::default(),
            invitations: Mutex::default(),
            career: self.workers.recruiting.career.clone(),
            started: (0..self.worker_count()).map(|_| AtomicBool::new(false)).collect(),
            turn: AtomicUsize::new(0),
        });
        self.join_team(team.clone(), MAIN);
        team
    }

    pub(crate) fn join_team(&mut self, team: Arc<Team>, number: usize) {
        team.post.attend(number, self.workers.recruiting.doorbell.clone());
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
}
