//! A rank other than 0: it waits for jobs, and reaches the pool by messages.

use super::Network;
use super::message::Message;
use crate::Bytes;
use crate::board::Note;
use crate::ledger::Report;
use crate::pool::{NO_BOUND, Take, Waker};
use crate::seat::{Seat, Signals};
use crate::wire::Wire;
use std::cell::RefCell;
use std::rc::Rc;
use std::time::{Duration, Instant};

/// Probing costs as much as a node, so a busy helper does it only this often.
const PROBE_PERIOD: Duration = Duration::from_micros(100);
const LONGEST_NAP: Duration = Duration::from_millis(2);

#[derive(Clone)]
struct Line(Rc<RefCell<dyn Network>>);

impl Line {
    fn send(&self, message: &Message) {
        self.0.borrow_mut().send(0, &message.to_bytes());
    }

    fn receive(&self) -> Option<Message> {
        Message::from_bytes(&self.0.borrow_mut().receive()?.1)
    }

    /// Naps, since a blocking receive would spin on a core that another rank may need.
    fn wait(&self) -> Message {
        let began = Instant::now();
        loop {
            match self.receive() {
                Some(message) => return message,
                None => std::thread::sleep((began.elapsed() / 8).min(LONGEST_NAP)),
            }
        }
    }
}

pub struct Helper {
    rank: usize,
    line: Line,
    has_quit: bool,
}

pub struct Job {
    pub function: Bytes,
    pub seat: Box<dyn Seat>,
}

impl Helper {
    pub fn new(rank: usize, network: impl Network + 'static) -> Helper {
        Helper { rank, line: Line(Rc::new(RefCell::new(network))), has_quit: false }
    }

    pub fn rank(&self) -> usize {
        self.rank
    }

    /// Waits for a search, or for the program's end. Those of any program but this one are refused.
    pub fn next_job(&mut self, program: Option<u64>) -> Option<Job> {
        while !self.has_quit {
            match self.line.wait() {
                Message::Job(author, function) if program == Some(author) => {
                    let signals = Signals { cancelled: false, wanted: false, bound: NO_BOUND };
                    let seat = RemoteSeat { line: self.line.clone(), signals, probed: Instant::now() };
                    return Some(Job { function, seat: Box::new(seat) });
                }
                Message::Job(..) => self.line.send(&Message::Refuse),
                Message::Quit => self.has_quit = true,
                // Sent before the coordinator knew that the seat was left.
                _ => {}
            }
        }
        None
    }
}

impl Drop for Helper {
    fn drop(&mut self) {
        self.next_job(None);
    }
}

struct RemoteSeat {
    line: Line,
    signals: Signals,
    probed: Instant,
}

impl RemoteSeat {
    fn note(&mut self, message: &Message) {
        match *message {
            Message::Want => self.signals.wanted = true,
            Message::Bound(bound) => self.signals.bound = self.signals.bound.min(bound),
            Message::Cancel => self.signals.cancelled = true,
            _ => {}
        }
    }
}

impl Seat for RemoteSeat {
    /// Waits for the answer: a helper has nothing else to do.
    fn take(&mut self, _: Waker) -> Take {
        self.line.send(&Message::Take);
        loop {
            match self.line.wait() {
                Message::Task(task) => {
                    self.signals.wanted = false;
                    return task.map_or(Take::Done, Take::Task);
                }
                message => self.note(&message),
            }
        }
    }

    fn signals(&mut self) -> Signals {
        if self.probed.elapsed() > PROBE_PERIOD {
            while let Some(message) = self.line.receive() {
                self.note(&message);
            }
            self.probed = Instant::now();
        }
        self.signals
    }

    fn report(&mut self, report: Report) {
        self.signals.wanted &= report.given.is_none();
        self.signals.bound = self.signals.bound.min(report.best.as_ref().map_or(NO_BOUND, |best| best.0));
        self.line.send(&Message::Report(report));
    }

    /// Waits for the answer, so that two long messages never block each other.
    fn exchange(&mut self, member: usize, note: &Note, _: Waker) -> Option<Note> {
        self.line.send(&Message::Note(member, note.clone()));
        loop {
            match self.line.wait() {
                Message::Note(_, news) => return Some(news),
                message => self.note(&message),
            }
        }
    }

    fn leave(self: Box<Self>, error: Option<Bytes>) {
        self.line.send(&Message::Leave(error));
    }
}
