//! A mailbox for each worker. A worker with nothing to do sleeps until its bell rings.
//!
//! Worker 0 runs the main program. It ends that, or reports a deadlock, once the post is quiet: every other
//! worker rests, and no message is on its way.

use crate::sync::{AtomicBool, AtomicUsize, Mutex};
use crossbeam::utils::CachePadded;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

pub const MAIN: usize = 0;

/// Ends a worker's sleep, or else its next one.
pub type Bell = Arc<dyn Fn() + Send + Sync>;

struct Inbox<M> {
    messages: Vec<M>,
    resting: bool,
    bell: Option<Bell>,
}

struct Mailbox<M> {
    inbox: Mutex<Inbox<M>>,
    has_mail: AtomicBool,
}

pub struct Post<M> {
    mailboxes: Vec<CachePadded<Mailbox<M>>>,
    /// The holds, and the workers other than the main one that do not rest. One with mail does not rest.
    busy: AtomicUsize,
}

impl<M> Post<M> {
    /// The workers other than the main one start out resting.
    pub fn new(others: usize) -> Post<M> {
        let mailbox = |worker| {
            let inbox = Inbox { messages: Vec::new(), resting: worker != MAIN, bell: None };
            CachePadded::new(Mailbox { inbox: Mutex::new(inbox), has_mail: AtomicBool::new(false) })
        };
        Post { mailboxes: (0..=others).map(mailbox).collect(), busy: AtomicUsize::new(0) }
    }

    /// The bell rings for later mail only.
    pub fn attend(&self, worker: usize, bell: Bell) {
        self.mailboxes[worker].inbox.lock().bell = Some(bell);
    }

    /// The sender is the main worker, a worker that does not rest, or has a hold.
    pub fn send(&self, worker: usize, message: M) {
        let mailbox = &self.mailboxes[worker];
        let mut inbox = mailbox.inbox.lock();
        inbox.messages.push(message);
        if std::mem::take(&mut inbox.resting) {
            self.hold();
        }
        mailbox.has_mail.store(true, Relaxed);
        let bell = inbox.bell.clone().filter(|_| inbox.messages.len() == 1);
        drop(inbox);
        bell.into_iter().for_each(|ring| ring());
    }

    #[inline]
    pub fn has_mail(&self, worker: usize) -> bool {
        self.mailboxes[worker].has_mail.load(Relaxed)
    }

    /// In the order sent.
    pub fn collect(&self, worker: usize) -> Vec<M> {
        let mailbox = &self.mailboxes[worker];
        let mut inbox = mailbox.inbox.lock();
        mailbox.has_mail.store(false, Relaxed);
        std::mem::take(&mut inbox.messages)
    }

    /// Says that a worker will do nothing until it gets mail. Refused if it has some.
    pub fn rest(&self, worker: usize) -> bool {
        let mut inbox = self.mailboxes[worker].inbox.lock();
        if !inbox.messages.is_empty() {
            return false;
        }
        let was_busy = !std::mem::replace(&mut inbox.resting, true);
        drop(inbox);
        if was_busy {
            self.release();
        }
        true
    }

    pub fn is_resting(&self, worker: usize) -> bool {
        self.mailboxes[worker].inbox.lock().resting
    }

    /// Keeps the post from being quiet until `release`, on behalf of a sender that is not a worker.
    pub fn hold(&self) {
        self.busy.fetch_add(1, Relaxed);
    }

    pub fn release(&self) {
        // Release, so that whoever finds no one busy also finds the mail that they sent.
        if self.busy.fetch_sub(1, Release) == 1 {
            let bell = self.mailboxes[MAIN].inbox.lock().bell.clone();
            bell.into_iter().for_each(|ring| ring());
        }
    }

    /// For the main worker: whether no more mail can come unless it sends some.
    pub fn is_quiet(&self) -> bool {
        self.busy.load(Acquire) == 0 && !self.has_mail(MAIN)
    }
}
