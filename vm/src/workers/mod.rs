//! Workers: machines on other cores, each with its own heap and the same code.
//!
//! Values cross as packets. What the workers share is in the crate `dml_team`; this module joins it to the
//! machine, and `stdlib/dml/parallel` and `stdlib/dml/search` decide what is done with it.

pub(crate) mod cluster;
mod line;
mod mail;
mod searches;
mod team;

pub(crate) use mail::{Mail, Subject};
pub(crate) use searches::{REPORT_PERIOD, Search};
pub(crate) use team::{Recruiting, Team};

use crate::fault::Fault;
use crate::heap::{Heap, Pass, Visit};
use crate::interpret::Interpreter;
use crate::layer::rests_on;
use crate::space::Spaces;
use crate::value::Value;
use dml_team::links::Links;
use dml_team::post::MAIN;
use rustc_hash::FxHashMap;
use std::sync::Arc;

pub struct Worker {
    pub(crate) interpreter: Interpreter,
    pub(crate) workers: Workers,
}
rests_on!(Worker, interpreter: Interpreter);

/// One machine's part in the team.
pub(crate) struct Workers {
    recruiting: Recruiting,
    /// Made when first needed.
    pub team: Option<Arc<Team>>,
    pub number: usize,
    /// Set on a rank that helps another process.
    pub is_helper: bool,
    pub links: Links<Value>,
    /// Variables to bind when a pool has something to say, by serial.
    alarms: FxHashMap<u64, Value>,
    pub pools: searches::Pools,
    pub seats: Vec<Option<searches::Occupied>>,
    pub progress: line::Line,
}

impl Drop for Workers {
    fn drop(&mut self) {
        self.team.iter().filter(|_| self.number == MAIN).for_each(|team| team.dismiss());
    }
}

impl Worker {
    pub(crate) fn new(interpreter: Interpreter, recruiting: Recruiting) -> Worker {
        let (links, alarms, pools, seats, progress) = Default::default();
        let workers = Workers {
            recruiting,
            team: None,
            number: MAIN,
            is_helper: false,
            links,
            alarms,
            pools,
            seats,
            progress,
        };
        Worker { interpreter, workers }
    }

    /// As `Store::roots`.
    pub(crate) fn roots(&mut self) -> (&mut Heap, &mut Spaces, impl FnMut(Pass, Visit)) {
        let ((heap, spaces, mut below), own) = (self.interpreter.roots(), &mut self.workers);
        (heap, spaces, move |pass, visit: Visit| {
            below(pass, visit);
            own.links.variables_mut().chain(own.alarms.values_mut()).for_each(visit);
        })
    }

    /// Between turns: handles any mail.
    pub(crate) fn poll_mail(&mut self) -> Result<(), Fault> {
        match &self.workers.team {
            Some(team) if team.post.has_mail(self.workers.number) => self.read_mail(),
            _ => Ok(()),
        }
    }

    pub(crate) fn is_main_worker(&self) -> bool {
        self.workers.number == MAIN
    }

    /// Whether this is the program's own machine, outside every space.
    pub(crate) fn is_main_level(&self) -> bool {
        self.spaces.depth() == 0 && self.workers.number == MAIN && !self.workers.is_helper
    }
}
