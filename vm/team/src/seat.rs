//! A worker's view of a pool, in this process or in another.

use crate::Bytes;
use crate::board::Note;
use crate::ledger::Report;
use crate::pool::{Pool, Take, Waker};
use std::sync::Arc;

#[derive(Clone, Copy, Debug)]
pub struct Signals {
    pub cancelled: bool,
    /// Another worker waits for a task.
    pub wanted: bool,
    pub bound: i64,
}

pub trait Seat {
    fn take(&mut self, waker: Waker) -> Take;
    /// Cheap enough to call after every dive.
    fn signals(&mut self) -> Signals;
    fn report(&mut self, report: Report);
    /// As [`Pool::exchange`].
    fn exchange(&mut self, member: usize, note: &Note, waker: Waker) -> Option<Note>;
    fn leave(self: Box<Self>, error: Option<Bytes>);
}

pub struct LocalSeat {
    pub pool: Arc<Pool>,
    pub number: usize,
}

impl Seat for LocalSeat {
    fn take(&mut self, waker: Waker) -> Take {
        self.pool.take(self.number, waker)
    }

    fn signals(&mut self) -> Signals {
        let pool = &self.pool;
        Signals { cancelled: pool.is_cancelled(), wanted: pool.shortage() > 0, bound: pool.bound() }
    }

    fn report(&mut self, report: Report) {
        self.pool.report(self.number, report);
    }

    fn exchange(&mut self, member: usize, note: &Note, waker: Waker) -> Option<Note> {
        self.pool.exchange(member, note, waker)
    }

    fn leave(self: Box<Self>, error: Option<Bytes>) {
        self.pool.leave(error);
    }
}
