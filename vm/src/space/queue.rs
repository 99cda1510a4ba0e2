//! The threads of one space that can run.

use crate::heap::{Pass, Visit};
use crate::value::Value;
use std::collections::VecDeque;

/// It notes how far in from each end there may be young threads, so a minor collection skips the middle.
#[derive(Default)]
pub(crate) struct RunQueue {
    threads: VecDeque<Value>,
    new_in_front: usize,
    new_at_back: usize,
}

impl std::ops::Deref for RunQueue {
    type Target = VecDeque<Value>;

    fn deref(&self) -> &VecDeque<Value> {
        &self.threads
    }
}

impl RunQueue {
    #[inline]
    pub fn push_back(&mut self, thread: Value) {
        self.threads.push_back(thread);
        self.new_at_back += 1;
    }

    pub fn push_front(&mut self, thread: Value) {
        self.threads.push_front(thread);
        self.new_in_front += 1;
    }

    #[inline]
    pub fn pop_front(&mut self) -> Option<Value> {
        self.threads.pop_front()
    }

    #[inline]
    pub fn truncate(&mut self, len: usize) {
        self.threads.truncate(len);
    }

    pub fn visit(&mut self, pass: Pass, visit: Visit) {
        let len = self.threads.len();
        let front = if pass.young_only { std::mem::take(&mut self.new_in_front).min(len) } else { len };
        let back = if pass.young_only { std::mem::take(&mut self.new_at_back).min(len - front) } else { 0 };
        self.threads.range_mut(..front).for_each(&mut *visit);
        self.threads.range_mut(len - back..).for_each(visit);
    }
}
