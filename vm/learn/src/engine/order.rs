//! Activities: which literals took part in recent conflicts, and the sign that each had last.

use crate::terms::{Lit, Side};

const ABSENT: u32 = u32::MAX;
const RESCALE_ABOVE: f64 = 1e100;
const DEFAULT_DECAY: f64 = 0.95;

#[derive(Clone, Copy)]
struct Standing {
    activity: f64,
    /// Where it is in the heap.
    place: u32,
    /// Whether its positive literal was the true one last time.
    sign: bool,
}

/// A heap of the pairs of literals that have any activity. A decided pair may linger in it.
pub(crate) struct Order {
    pairs: Vec<Standing>,
    /// For each variable, the activity of all its bounds together.
    var_activities: Vec<f64>,
    heap: Vec<u32>,
    increment: f64,
    /// What is left of an activity after each conflict.
    pub decay: f64,
}

impl Default for Order {
    fn default() -> Order {
        Order {
            pairs: Vec::new(),
            var_activities: Vec::new(),
            heap: Vec::new(),
            increment: 1.0,
            decay: DEFAULT_DECAY,
        }
    }
}

impl Order {
    #[inline]
    pub fn grow(&mut self, pairs: usize) {
        if self.pairs.len() < pairs {
            self.pairs.resize(pairs, Standing { activity: 0.0, place: ABSENT, sign: false });
        }
    }

    /// The literal was true, and is open again.
    #[inline]
    pub fn reopen(&mut self, lit: Lit) {
        let pair = lit.pair();
        self.pairs[pair].sign = !lit.is_negated();
        if self.pairs[pair].place == ABSENT && self.pairs[pair].activity > 0.0 {
            self.heap.push(pair as u32);
            self.sift_up(self.heap.len() - 1);
        }
    }

    /// The literal is decided, so it joins the heap when it is reopened.
    #[inline]
    pub fn bump(&mut self, lit: Lit) {
        self.pairs[lit.pair()].activity += self.increment;
        if self.pairs[lit.pair()].place != ABSENT {
            self.sift_up(self.pairs[lit.pair()].place as usize);
        }
    }

    #[inline]
    pub fn note_conflict(&mut self, side: Side) {
        if self.var_activities.len() <= side.var() {
            self.var_activities.resize(side.var() + 1, 0.0);
        }
        self.var_activities[side.var()] += self.increment;
    }

    /// About how many recent conflicts the variable took part in.
    pub fn conflicts_of(&self, side: Side) -> f64 {
        self.var_activities.get(side.var()).map_or(0.0, |activity| activity / self.increment)
    }

    pub fn decay(&mut self) {
        self.increment /= self.decay;
        if self.increment > RESCALE_ABOVE {
            self.pairs
                .iter_mut()
                .map(|pair| &mut pair.activity)
                .chain(&mut self.var_activities)
                .for_each(|each| *each /= RESCALE_ABOVE);
            self.increment /= RESCALE_ABOVE;
        }
    }

    /// The pair is no longer in use.
    pub fn forget(&mut self, pair: usize) {
        self.pairs[pair].activity = 0.0;
        if self.pairs[pair].place != ABSENT {
            self.sift_down(self.pairs[pair].place as usize);
        }
    }

    /// The most active pair's literal that was true last time.
    #[inline]
    pub fn pop(&mut self) -> Option<Lit> {
        let top = *self.heap.first()? as usize;
        self.heap.swap_remove(0);
        self.pairs[top].place = ABSENT;
        if !self.heap.is_empty() {
            self.sift_down(0);
        }
        Some(Lit::of_pair(top).signed(self.pairs[top].sign))
    }

    fn put(&mut self, place: usize, pair: u32) {
        self.heap[place] = pair;
        self.pairs[pair as usize].place = place as u32;
    }

    fn sift_up(&mut self, mut place: usize) {
        let pair = self.heap[place];
        let activity = self.pairs[pair as usize].activity;
        while place > 0 && self.pairs[self.heap[(place - 1) / 2] as usize].activity < activity {
            self.put(place, self.heap[(place - 1) / 2]);
            place = (place - 1) / 2;
        }
        self.put(place, pair);
    }

    fn sift_down(&mut self, mut place: usize) {
        let pair = self.heap[place];
        let activity_at = |order: &Order, place: usize| order.pairs[order.heap[place] as usize].activity;
        let activity = activity_at(self, place);
        while 2 * place + 1 < self.heap.len() {
            let (left, right) = (2 * place + 1, 2 * place + 2);
            let is_right = right < self.heap.len() && activity_at(self, right) > activity_at(self, left);
            let child = left + usize::from(is_right);
            if activity_at(self, child) <= activity {
                break;
            }
            self.put(place, self.heap[child]);
            place = child;
        }
        self.put(place, pair);
    }
}
