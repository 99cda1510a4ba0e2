//! A worker's part in parallel searches: the pools that it has opened, and the seats that it holds.

use super::Worker;
use crate::outcome::Outcome;
use crate::packet::{self, Purpose};
use crate::value::Value;
use dml_compiler::bytecode::con;
use dml_team::Bytes;
use dml_team::pool::{NO_BOUND, Pool};
use dml_team::seat::Seat;
use rustc_hash::FxHashMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

pub(crate) struct Search {
    pub pool: Arc<Pool>,
    /// If it is saved: its open tasks as of the latest news.
    pub open: Vec<Bytes>,
    pub has_helpers: bool,
}

#[derive(Default)]
pub(crate) struct Pools {
    pub searches: FxHashMap<u64, Search>,
}

impl Drop for Pools {
    fn drop(&mut self) {
        self.searches.values().for_each(|search| search.pool.cancel());
    }
}

impl Worker {
    pub(crate) fn search(&mut self, id: Value) -> Outcome<(u64, Arc<Pool>)> {
        let id = self.int(id)? as u64;
        let pool = self.workers.pools.searches.get(&id).map(|search| (id, search.pool.clone()));
        pool.ok_or_else(|| self.exception(con::FAIL, "the search has ended"))
    }

    /// A part of a search, whose variables are linked to nothing.
    pub(crate) fn pack_result(&self, value: Value) -> Bytes {
        packet::pack(self, value, Purpose::Result).bytes.into()
    }

    pub(crate) fn unpack_result(&mut self, bytes: &[u8]) -> Outcome {
        let value = packet::unpack(self, bytes).map(|(value, _)| value);
        value.ok_or_else(|| self.exception(con::FAIL, "a part of the search is damaged"))
    }

    /// Gives the number by which the program names the seat.
    pub(crate) fn occupy(&mut self, seat: Box<dyn Seat>) -> Value {
        let seats = &mut self.workers.seats;
        let index = seats.iter().position(Option::is_none).unwrap_or(seats.len());
        seats.resize_with(seats.len().max(index + 1), || None);
        seats[index] =
            Some(Occupied { seat: Some(seat), bound: NO_BOUND, report_due: Instant::now() + REPORT_PERIOD });
        Value::count(index)
    }

    pub(crate) fn occupied(&mut self, seat: Value) -> Outcome<&mut Occupied> {
        let index = self.interpreter.index(seat, self.workers.seats.len())?;
        self.workers.seats[index].as_mut().map_or(crate::outcome::raise(con::SUBSCRIPT), Ok)
    }

    pub(crate) fn seat(&mut self, seat: Value) -> Outcome<&mut Box<dyn Seat>> {
        self.occupied(seat)?.seat.as_mut().map_or(crate::outcome::raise(con::SUBSCRIPT), Ok)
    }

    pub(crate) fn pack_option(&mut self, option: Value) -> Outcome<Option<Bytes>> {
        Ok(self.option(option)?.map(|content| self.pack_result(content)))
    }
}

/// How stale the caller's counts, and so its limits and its checkpoint, may be.
pub(crate) const REPORT_PERIOD: Duration = Duration::from_millis(100);

pub(crate) struct Occupied {
    pub seat: Option<Box<dyn Seat>>,
    /// The latest that the worker was told of.
    pub bound: i64,
    pub report_due: Instant,
}

impl Occupied {
    pub fn leave(&mut self, error: Option<Bytes>) {
        self.seat.take().into_iter().for_each(|seat| seat.leave(error.clone()));
    }
}

/// A machine that ends early must not keep the caller waiting.
impl Drop for Occupied {
    fn drop(&mut self) {
        self.leave(None);
    }
}
