//! The life of another worker's machine.

use super::outside::Message;
use super::{Config, Journal, Machine};
use crate::fault::Fault;
use crate::meter::Wearing;
use crate::ration;
use crate::workers::{Mail, Recruiting, Team};
use crossbeam::channel::Sender;
use dml_team::post::MAIN;
use std::sync::Arc;

const MOST_WORKERS: usize = 1024;

/// For a machine with this configuration, whose messages go to `inbox`.
pub(super) fn recruiting(config: &Config, journal: &Journal, inbox: Sender<Message>) -> Recruiting {
    let count = ration::workers(config.workers.clamp(1, MOST_WORKERS));
    let memory_limit = ration::memory_limit_of_a_worker(config.memory_limit, count);
    // The main machine's timer sets the interrupt that they all share.
    let (config, journal) = (Config { time_limit: None, memory_limit, ..config.clone() }, journal.clone());
    let wearing = Wearing::current();
    Recruiting {
        count,
        career: Arc::new(move |team, number| wearing.during(|| work(&config, &journal, &team, number))),
        doorbell: Arc::new(move || drop(inbox.send(Box::new(|vm| vm.poll_mail())))),
    }
}

/// After a fault, the worker goes on with a new machine.
fn work(config: &Config, journal: &Journal, team: &Arc<Team>, number: usize) {
    loop {
        let mut vm = Machine::assemble(config.clone(), journal.clone());
        vm.join_team(team.clone(), number);
        match vm.running(|vm| vm.serve(team)) {
            _ if vm.workers.team.is_none() => return,
            // The main machine sees these for itself.
            Fault::TimeLimit | Fault::Interrupted => {}
            fault => team.post.send(MAIN, Mail::Fault(fault)),
        }
    }
}

impl Machine {
    fn serve(&mut self, team: &Team) -> Fault {
        loop {
            if let Err(fault) = self.serve_until_rest(team) {
                return fault;
            }
        }
    }

    fn serve_until_rest(&mut self, team: &Team) -> Result<(), Fault> {
        if team.post.rest(self.workers.number) {
            let Ok(message) = self.outside.inbox.recv() else { return Ok(()) };
            // The host may have cleared the interrupt since.
            self.limits = self.config.limits();
            message(self)?;
        }
        self.poll_mail()?;
        self.run_until_quiet()
    }
}
