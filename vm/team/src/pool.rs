//! One parallel search: its open tasks, its bound and its results.
//!
//! Each worker has a seat, and keeps its own stack of open alternatives in its own heap. To steal, a worker
//! waits in the pool; the shortage shows in an atomic that busy workers read between dives, and one of them
//! gives up the shallow end of its stack. So a busy worker takes no lock and writes no shared memory.

use crate::Bytes;
use crate::board::{Board, Note};
use crate::ledger::{Report, Tally};
use crate::sync::{AtomicBool, AtomicI64, AtomicUsize, Mutex};
use crossbeam::utils::CachePadded;
use std::collections::VecDeque;
use std::sync::atomic::Ordering::Relaxed;

/// Called once, when it is worth asking again.
pub type Waker = Box<dyn FnOnce() + Send>;

pub const NO_BOUND: i64 = i64::MAX;

#[derive(Debug, PartialEq, Eq)]
pub enum Take {
    Task(Bytes),
    /// The waker will be called.
    Wait,
    /// The search is complete or cancelled.
    Done,
}

/// What has happened since the caller last asked.
#[derive(Debug, Default)]
pub struct News {
    pub tally: Tally,
    pub batches: Vec<Bytes>,
    pub improved: Option<(i64, Bytes)>,
    pub error: Option<Bytes>,
    /// If the search is saved: the tasks that cover exactly what no news so far has covered.
    pub open: Vec<Bytes>,
    /// Every seat has been left.
    pub over: bool,
    /// Nothing is left to explore.
    pub complete: bool,
}

struct State {
    open: VecDeque<Bytes>,
    /// For each seat, what it has yet to explore as of its last report.
    claims: Vec<Option<Bytes>>,
    claimed: usize,
    seated: usize,
    waiting: Vec<(usize, Waker)>,
    least_cost: Option<i64>,
    news: Option<News>,
    caller: Option<Waker>,
}

/// Hints, written under the lock and read without it. No other memory is reached through them, and a worker
/// that reads a stale one only does needless work, so they are relaxed.
struct Signals {
    shortage: AtomicUsize,
    bound: AtomicI64,
    cancelled: AtomicBool,
}

pub struct Pool {
    state: Mutex<State>,
    signals: CachePadded<Signals>,
    is_saved: bool,
    /// Only a portfolio has one. It closes when the pool is cancelled.
    board: Option<Board>,
}

impl State {
    fn is_complete(&self) -> bool {
        self.open.is_empty() && self.claimed == 0
    }
}

impl Pool {
    /// Only solutions that cost less than `least_cost` are news.
    pub fn new(tasks: Vec<Bytes>, least_cost: Option<i64>, seats: usize, is_saved: bool) -> Pool {
        let signals = Signals {
            shortage: AtomicUsize::new(0),
            bound: AtomicI64::new(least_cost.unwrap_or(NO_BOUND)),
            cancelled: AtomicBool::new(false),
        };
        let state = State {
            open: tasks.into(),
            claims: vec![None; seats],
            claimed: 0,
            seated: seats,
            waiting: Vec::new(),
            least_cost,
            news: Some(News::default()),
            caller: None,
        };
        Pool { state: Mutex::new(state), signals: CachePadded::new(signals), is_saved, board: None }
    }

    /// A pool whose tasks are the places at a board, all but the caller's.
    pub fn with_board(places: Vec<Bytes>, in_lockstep: bool) -> Pool {
        let seats = places.len();
        Pool { board: Some(Board::new(seats + 1, in_lockstep)), ..Pool::new(places, None, seats, false) }
    }

    /// As [`Board::exchange`]. To one who has no place at a board, it is closed.
    pub fn exchange(&self, member: usize, note: &Note, waker: Waker) -> Option<Note> {
        match self.board.as_ref().filter(|board| member < board.size()) {
            Some(board) => board.exchange(member, note, waker),
            None => Some(Note { is_closed: true, ..Note::default() }),
        }
    }

    /// How many more workers wait than there are tasks.
    #[inline]
    pub fn shortage(&self) -> usize {
        self.signals.shortage.load(Relaxed)
    }

    #[inline]
    pub fn bound(&self) -> i64 {
        self.signals.bound.load(Relaxed)
    }

    #[inline]
    pub fn is_cancelled(&self) -> bool {
        self.signals.cancelled.load(Relaxed)
    }

    /// Changes the state, and then wakes whoever can go on.
    fn change<T>(&self, action: impl FnOnce(&mut State) -> T) -> T {
        let mut state = self.state.lock();
        let result = action(&mut state);
        let waiting = state.waiting.len();
        let ready =
            if self.is_cancelled() || state.is_complete() { waiting } else { state.open.len().min(waiting) };
        let mut wakers: Vec<Waker> = state.waiting.drain(..ready).map(|(_, waker)| waker).collect();
        if state.news.is_some() {
            wakers.extend(state.caller.take());
        }
        self.signals.shortage.store(waiting - ready, Relaxed);
        drop(state);
        wakers.into_iter().for_each(|wake| wake());
        result
    }

    /// The seat has no task.
    pub fn take(&self, seat: usize, waker: Waker) -> Take {
        self.change(|state| {
            state.waiting.retain(|waiter| waiter.0 != seat);
            if self.is_cancelled() || state.is_complete() {
                return Take::Done;
            }
            let Some(task) = state.open.pop_front() else {
                state.waiting.push((seat, waker));
                return Take::Wait;
            };
            state.claimed += usize::from(state.claims[seat].replace(task.clone()).is_none());
            Take::Task(task)
        })
    }

    pub fn report(&self, seat: usize, report: Report) {
        self.change(|state| {
            let news = state.news.get_or_insert_default();
            news.tally += report.tally;
            news.batches.extend(report.batch);
            if let Some(best) = report.best.filter(|best| state.least_cost.is_none_or(|old| best.0 < old)) {
                self.signals.bound.store(best.0, Relaxed);
                (state.least_cost, news.improved) = (Some(best.0), Some(best));
            }
            state.open.extend(report.given);
            if report.finished {
                state.claimed -= usize::from(state.claims[seat].take().is_some());
            } else if let (Some(claim), Some(left)) = (&mut state.claims[seat], report.left) {
                *claim = left;
            }
        });
    }

    /// Leaving before the search is complete cancels it.
    pub fn leave(&self, error: Option<Bytes>) {
        self.change(|state| {
            state.seated -= 1;
            let news = state.news.get_or_insert_default();
            news.error = news.error.take().or(error);
            self.signals.cancelled.store(true, Relaxed);
        });
        self.board.iter().for_each(Board::close);
    }

    pub fn cancel(&self) {
        self.change(|_| self.signals.cancelled.store(true, Relaxed));
        self.board.iter().for_each(Board::close);
    }

    /// `None` if the waker will be called.
    pub fn news(&self, waker: Waker) -> Option<News> {
        let mut state = self.state.lock();
        let (over, complete) = (state.seated == 0, state.is_complete());
        let news = state.news.take().or_else(|| over.then(News::default));
        if news.is_none() {
            state.caller = Some(waker);
        }
        let open = state.claims.iter().flatten().chain(&state.open).take_while(|_| self.is_saved);
        news.map(|news| News { open: open.cloned().collect(), over, complete, ..news })
    }
}
