//! Messages between workers. Most carry a function, which the receiver calls in a new thread.

use super::Worker;
use crate::code::Stub;
use crate::fault::Fault;
use crate::heap::Kind;
use crate::outcome::{Outcome, Stop};
use crate::packet::{self, Packet, Purpose};
use crate::value::Value;
use dml_team::links::{End, opposite};
use dml_team::pool::Waker;
use dml_team::post::MAIN;

/// What a function is called about: it gets the variable at this end of a link, or `()`.
#[derive(Clone, Copy)]
pub(crate) enum Subject {
    Job,
    Bound(End),
    Demanded(End),
}

pub(crate) enum Mail {
    /// With the receiver's end of a link for each open variable in the packet, and whether it is by-need.
    Call {
        from: usize,
        subject: Subject,
        function: Vec<u8>,
        links: Vec<(End, bool)>,
    },
    Acknowledged(End),
    Alarm(u64),
    Fault(Fault),
    Dismissal,
}

impl Worker {
    fn link_entry(&mut self, end: End, variable: Value, lazy: Option<Value>) -> Value {
        let lazy = self.new_option(lazy);
        self.new_tuple(&[Value::small(end as i64), variable, lazy])
    }

    /// Gives the list of new links that this side must watch.
    pub(crate) fn post_call(&mut self, peer: usize, subject: Subject, function: Value) -> Value {
        let team = self.team();
        self.share_code(&team);
        let Packet { bytes, variables, .. } =
            packet::pack(self, function, if peer == MAIN { Purpose::Result } else { Purpose::Job });
        let (mut links, mut watched) = (Vec::new(), Vec::new());
        for variable in variables {
            let serial = self.serial();
            let end = self.workers.links.export(serial, peer, variable);
            let is_lazy =
                variable.is_logic_variable() && self.content(variable).as_kind(Kind::Need).is_some();
            links.push((opposite(end), is_lazy));
            if !is_lazy {
                watched.push(self.link_entry(end, variable, None));
            }
        }
        team.send(peer, Mail::Call { from: self.workers.number, subject, function: bytes, links });
        self.new_list(&watched)
    }

    pub(super) fn read_mail(&mut self) -> Result<(), Fault> {
        let team = self.team();
        let mails = team.post.collect(self.workers.number);
        self.share_code(&team);
        let mut outcome = Ok(());
        for mail in mails {
            match mail {
                Mail::Call { from, subject, function, links } => {
                    self.answer_call(from, subject, &function, &links)
                }
                Mail::Acknowledged(end) => self.workers.links.acknowledged(end),
                Mail::Alarm(serial) => self.ring_alarm(serial),
                Mail::Fault(fault) => outcome = outcome.and(Err(fault)),
                Mail::Dismissal => {
                    self.workers.team = None;
                    return Err(Fault::Exit(0));
                }
            }
        }
        outcome
    }

    fn answer_call(&mut self, from: usize, subject: Subject, function: &[u8], links: &[(End, bool)]) {
        let variable = match subject {
            Subject::Job => Some(Value::UNIT),
            Subject::Demanded(end) => self.workers.links.open(end).map(|(_, variable)| variable),
            Subject::Bound(end) => self.workers.links.bound_there(end).map(|(variable, acknowledge)| {
                if acknowledge {
                    self.team().send(from, Mail::Acknowledged(opposite(end)));
                }
                variable
            }),
        };
        // A machine that was replaced after a fault no longer knows its links.
        let Some(variable) = variable else { return };
        let (function, twins) = packet::unpack(self, function).expect("a worker of this process packed it");
        let mut entries = Vec::new();
        for (twin, &(end, is_lazy)) in twins.into_iter().zip(links) {
            let (linked, lazy) = if is_lazy { (self.new_variable(), Some(twin)) } else { (twin, None) };
            self.workers.links.import(end, from, linked);
            entries.push(self.link_entry(end, linked, lazy));
        }
        let entries = self.new_list(&entries);
        let argument = self.new_tuple(&[variable, entries]);
        self.spawn(Stub::Spawn, &[function, argument]);
    }

    /// Asks a pool. If it has no answer yet, the primitive runs again once the pool calls the waker.
    ///
    /// The thread waits for an ordinary variable, so a search whose workers all wait counts as a deadlock.
    pub(crate) fn ask_pool<T>(&mut self, ask: impl FnOnce(&mut Worker, Waker) -> Option<T>) -> Outcome<T> {
        let (team, worker, serial) = (self.team(), self.workers.number, self.serial());
        ask(self, Box::new(move || team.post.send(worker, Mail::Alarm(serial)))).ok_or_else(|| {
            let alarm = self.new_variable();
            self.workers.alarms.insert(serial, alarm);
            Stop::Wait(alarm)
        })
    }

    fn ring_alarm(&mut self, serial: u64) {
        if let Some(alarm) = self.workers.alarms.remove(&serial) {
            self.bind(alarm, Value::UNIT);
        }
    }
}
