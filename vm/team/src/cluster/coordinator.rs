//! Rank 0's thread for the network. It sits in the pool on behalf of every helper.

use super::Network;
use super::message::Message;
use crate::Bytes;
use crate::board::Note;
use crate::pool::{NO_BOUND, Pool, Take, Waker};
use crate::wire::Wire;
use crossbeam::channel::{Sender, unbounded};
use parking_lot::Mutex;
use std::collections::VecDeque;
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

const LONGEST_NAP: Duration = Duration::from_millis(1);

/// The messages of one search, in both directions.
#[derive(Clone, Copy, Debug, Default)]
pub struct Traffic {
    pub messages: u64,
    pub bytes: u64,
    pub tasks: u64,
    /// Time spent on anything but napping.
    pub busy: Duration,
    /// A rank that took no part, as its program differs.
    pub refused: Option<usize>,
}

struct Search {
    pool: Arc<Pool>,
    first_seat: usize,
    job: Message,
    on_end: Box<dyn FnOnce() + Send>,
}

pub struct Coordinator {
    helpers: usize,
    searches: Option<Sender<Search>>,
    thread: Option<JoinHandle<()>>,
    current: Mutex<Option<Arc<Pool>>>,
    traffic: Arc<Mutex<Traffic>>,
}

impl Coordinator {
    /// `connect` runs on the network's thread.
    pub fn start<N: Network>(helpers: usize, connect: impl FnOnce() -> N + Send + 'static) -> Coordinator {
        let (searches, requests) = unbounded::<Search>();
        let traffic = Arc::new(Mutex::new(Traffic::default()));
        let shared = traffic.clone();
        let thread = std::thread::spawn(move || {
            let mut network = connect();
            for search in requests {
                *shared.lock() = Traffic::default();
                Relay::new(&mut network, &search, helpers, &shared).run(&search.job);
                (search.on_end)();
            }
            (1..=helpers).for_each(|rank| network.send(rank, &Message::Quit.to_bytes()));
        });
        Coordinator {
            helpers,
            searches: Some(searches),
            thread: Some(thread),
            current: Mutex::new(None),
            traffic,
        }
    }

    pub fn helpers(&self) -> usize {
        self.helpers
    }

    /// Helpers take part in one search at a time.
    pub fn is_free(&self) -> bool {
        self.current.lock().as_ref().is_none_or(|pool| pool.is_cancelled())
    }

    /// The helpers take the seats from `first_seat` on. `on_end` is called when they have all left.
    pub fn share(
        &self,
        pool: Arc<Pool>,
        first_seat: usize,
        job: (u64, Bytes),
        on_end: Box<dyn FnOnce() + Send>,
    ) {
        *self.current.lock() = Some(pool.clone());
        let search = Search { pool, first_seat, job: Message::Job(job.0, job.1), on_end };
        // The thread ends only when this sender is dropped.
        self.searches.as_ref().inspect(|searches| drop(searches.send(search)));
    }

    /// Of the latest search.
    pub fn traffic(&self) -> Traffic {
        *self.traffic.lock()
    }
}

impl Drop for Coordinator {
    fn drop(&mut self) {
        self.current.lock().iter().for_each(|pool| pool.cancel());
        self.searches = None;
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Activity {
    Idle,
    Working,
    /// Working, and asked to give some of its work.
    Asked,
    Left,
}

struct Relay<'a> {
    network: &'a mut dyn Network,
    pool: &'a Pool,
    first_seat: usize,
    /// By rank; rank 0 counts as having left.
    activities: Vec<Activity>,
    seated: usize,
    /// The ranks for which the pool may now have an answer.
    woken: Arc<Mutex<VecDeque<usize>>>,
    /// By rank: the member and its note, if it waits for the board and not for a task.
    notes: Vec<Option<(usize, Note)>>,
    last_asked: (usize, Instant),
    told_bound: i64,
    told_cancel: bool,
    traffic: &'a Mutex<Traffic>,
}

impl<'a> Relay<'a> {
    fn new(
        network: &'a mut dyn Network,
        search: &'a Search,
        helpers: usize,
        traffic: &'a Mutex<Traffic>,
    ) -> Self {
        Relay {
            network,
            pool: &search.pool,
            first_seat: search.first_seat,
            activities: std::iter::once(Activity::Left).chain(vec![Activity::Idle; helpers]).collect(),
            seated: helpers,
            woken: Arc::default(),
            notes: vec![None; helpers + 1],
            last_asked: (0, Instant::now()),
            told_bound: NO_BOUND,
            told_cancel: false,
            traffic,
        }
    }

    fn run(mut self, job: &Message) {
        self.broadcast(job);
        let mut heard = Instant::now();
        while self.seated > 0 {
            let began = Instant::now();
            while let Some((rank, bytes)) = self.network.receive() {
                self.count(&bytes);
                self.hear(rank, &bytes);
                heard = began;
            }
            self.pass_on_signals();
            let woken = std::mem::take(&mut *self.woken.lock());
            woken.into_iter().for_each(|rank| self.answer(rank));
            self.ask_for_work();
            self.traffic.lock().busy += began.elapsed();
            std::thread::sleep((heard.elapsed() / 2).min(LONGEST_NAP));
        }
    }

    fn count(&self, message: &[u8]) {
        let mut traffic = self.traffic.lock();
        traffic.messages += 1;
        traffic.bytes += message.len() as u64;
    }

    fn send(&mut self, rank: usize, message: &[u8]) {
        self.count(message);
        self.network.send(rank, message);
    }

    fn broadcast(&mut self, message: &Message) {
        let bytes = message.to_bytes();
        for rank in 0..self.activities.len() {
            if self.activities[rank] != Activity::Left {
                self.send(rank, &bytes);
            }
        }
    }

    fn hear(&mut self, rank: usize, message: &[u8]) {
        match Message::from_bytes(message) {
            Some(Message::Take) => {
                self.activities[rank] = Activity::Idle;
                self.take_for(rank);
            }
            Some(Message::Report(report)) => {
                if report.given.is_some() {
                    self.activities[rank] = Activity::Working;
                }
                self.pool.report(self.first_seat + rank - 1, report);
            }
            Some(Message::Note(member, note)) => self.exchange_for(rank, member, note),
            Some(Message::Leave(error)) => self.leave(rank, error),
            _ => {
                self.traffic.lock().refused = Some(rank);
                self.leave(rank, None);
            }
        }
    }

    fn leave(&mut self, rank: usize, error: Option<Bytes>) {
        self.activities[rank] = Activity::Left;
        self.seated -= 1;
        self.pool.leave(error);
    }

    fn waker(&self, rank: usize) -> Waker {
        let woken = self.woken.clone();
        Box::new(move || woken.lock().push_back(rank))
    }

    fn answer(&mut self, rank: usize) {
        match self.notes[rank].take() {
            Some((member, note)) => self.exchange_for(rank, member, note),
            None => self.take_for(rank),
        }
    }

    fn exchange_for(&mut self, rank: usize, member: usize, note: Note) {
        match self.pool.exchange(member, &note, self.waker(rank)) {
            Some(news) => self.send(rank, &Message::Note(member, news).to_bytes()),
            None => self.notes[rank] = Some((member, note)),
        }
    }

    fn take_for(&mut self, rank: usize) {
        let task = match self.pool.take(self.first_seat + rank - 1, self.waker(rank)) {
            Take::Wait => return,
            Take::Done => None,
            Take::Task(task) => {
                self.activities[rank] = Activity::Working;
                self.traffic.lock().tasks += 1;
                Some(task)
            }
        };
        self.send(rank, &Message::Task(task).to_bytes());
    }

    fn pass_on_signals(&mut self) {
        if self.pool.bound() < self.told_bound {
            self.told_bound = self.pool.bound();
            self.broadcast(&Message::Bound(self.told_bound));
        }
        if self.pool.is_cancelled() && !std::mem::replace(&mut self.told_cancel, true) {
            self.broadcast(&Message::Cancel);
        }
    }

    /// Asks one helper, in turn, for each task that is lacking; and one more if those are slow to give.
    fn ask_for_work(&mut self) {
        let shortage = self.pool.shortage();
        if shortage == 0 {
            return;
        }
        let asked = self.activities.iter().filter(|&&activity| activity == Activity::Asked).count();
        let overdue = usize::from(self.last_asked.1.elapsed() > LONGEST_NAP);
        let (ranks, last) = (self.activities.len(), self.last_asked.0);
        let in_turn = (1..=ranks).map(|step| (last + step) % ranks);
        let working = in_turn.filter(|&rank| self.activities[rank] == Activity::Working);
        for rank in working.take(shortage.saturating_sub(asked).max(overdue)).collect::<Vec<_>>() {
            self.activities[rank] = Activity::Asked;
            self.last_asked = (rank, Instant::now());
            self.send(rank, &Message::Want.to_bytes());
        }
    }
}
