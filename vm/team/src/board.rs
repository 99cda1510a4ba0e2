//! What the members of a portfolio tell each other: solutions, bounds, rumours such as short clauses, and
//! the verdict that ends the search.
//!
//! A member posts and reads in one step, between two slices of its work. In lockstep, what it reads depends
//! only on what was posted: a member's note number `n` is answered with all members' notes up to `n - 1`,
//! taken in the members' order. So a member waits only if it is a whole slice ahead of another.

use crate::Bytes;
use crate::pool::Waker;
use crate::sync::Mutex;
use crate::wire::wire_struct;
use std::collections::VecDeque;

/// Beyond this the oldest rumours are dropped, whether or not all have read them.
pub const MOST_RUMOUR_BYTES: usize = 1 << 20;

/// What a member posts, and also what it reads: all that is new to it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Note {
    /// A cost, and a solution that has it.
    pub best: Option<(i64, Bytes)>,
    /// No solution costs less.
    pub bound: Option<i64>,
    /// They reach each other member at most once.
    pub rumours: Vec<Bytes>,
    /// The first one stands, and nothing is posted after it.
    pub verdict: Option<Bytes>,
    /// In an answer: nothing more will be posted.
    pub is_closed: bool,
}
wire_struct!(Note { best, bound, rumours, verdict, is_closed });

#[derive(Default)]
struct Member {
    least_cost: Option<i64>,
    /// How many rumours had been posted when it last read.
    rumours_read: usize,
    /// In lockstep: its note for the round that is not yet complete.
    pending: Option<Note>,
    waker: Option<Waker>,
}

#[derive(Default)]
struct State {
    members: Vec<Member>,
    best: Option<(i64, Bytes)>,
    bound: Option<i64>,
    /// With their authors.
    rumours: VecDeque<(usize, Bytes)>,
    rumours_dropped: usize,
    rumour_bytes: usize,
    verdict: Option<Bytes>,
    is_closed: bool,
}

pub struct Board {
    state: Mutex<State>,
    in_lockstep: bool,
}

impl State {
    fn post(&mut self, author: usize, note: Note) {
        if self.is_closed {
            return;
        }
        if let Some(best) = note.best.filter(|best| self.best.as_ref().is_none_or(|old| best.0 < old.0)) {
            self.members[author].least_cost = Some(best.0);
            self.best = Some(best);
        }
        self.bound = self.bound.max(note.bound);
        for rumour in note.rumours {
            self.rumour_bytes += rumour.len();
            self.rumours.push_back((author, rumour));
        }
        while self.rumour_bytes > MOST_RUMOUR_BYTES
            && let Some((_, oldest)) = self.rumours.pop_front()
        {
            self.rumour_bytes -= oldest.len();
            self.rumours_dropped += 1;
        }
        self.is_closed = note.verdict.is_some();
        self.verdict = note.verdict;
    }

    fn read(&mut self, reader: usize) -> Note {
        let member = &mut self.members[reader];
        let best = self.best.clone().filter(|best| member.least_cost.is_none_or(|known| best.0 < known));
        member.least_cost = self.best.as_ref().map(|best| best.0);
        let unread = self.rumours.range(member.rumours_read.saturating_sub(self.rumours_dropped)..);
        let rumours = unread.filter(|rumour| rumour.0 != reader).map(|rumour| rumour.1.clone()).collect();
        member.rumours_read = self.rumours_dropped + self.rumours.len();
        Note { best, bound: self.bound, rumours, verdict: self.verdict.clone(), is_closed: self.is_closed }
    }

    /// Posts the pending notes, and returns the wakers of those that waited for that.
    fn end_round(&mut self) -> Vec<Waker> {
        for author in 0..self.members.len() {
            if let Some(note) = self.members[author].pending.take() {
                self.post(author, note);
            }
        }
        self.members.iter_mut().filter_map(|member| member.waker.take()).collect()
    }
}

impl Board {
    pub fn new(members: usize, in_lockstep: bool) -> Board {
        let members = std::iter::repeat_with(Member::default).take(members).collect();
        Board { state: Mutex::new(State { members, ..State::default() }), in_lockstep }
    }

    pub fn size(&self) -> usize {
        self.state.lock().members.len()
    }

    /// Posts a member's note, and returns what is new to it. `None`, in lockstep only, means that nothing
    /// was posted and that the waker will be called.
    pub fn exchange(&self, member: usize, note: &Note, waker: Waker) -> Option<Note> {
        let mut state = self.state.lock();
        if !self.in_lockstep || state.is_closed {
            state.post(member, note.clone());
            return Some(state.read(member));
        }
        if state.members[member].pending.is_some() {
            state.members[member].waker = Some(waker);
            return None;
        }
        let news = state.read(member);
        state.members[member].pending = Some(note.clone());
        if state.members.iter().all(|member| member.pending.is_some()) {
            let wakers = state.end_round();
            drop(state);
            wakers.into_iter().for_each(|wake| wake());
        }
        Some(news)
    }

    /// From now on no one waits. All that was posted can still be read.
    pub fn close(&self) {
        let mut state = self.state.lock();
        let wakers = state.end_round();
        state.is_closed = true;
        drop(state);
        wakers.into_iter().for_each(|wake| wake());
    }
}
