//! Activities: which literals took part in recent conflicts, and the sign that each had last.

use crate::terms::{Lit, Side};

const ABSENT: u32 = u32::MAX;
const RESCALE_ABOVE: f64 = 1e100;
const DEFAULT_DECAY: f64 = 0.95;

/// A heap of the pairs of literals that have any activity. A decided pair may linger in it.
pub(crate) struct Order {
    activities: Vec<f64>,
    /// For each variable, the activity of all its bounds together.
    var_activities: Vec<f64>,
    heap: Vec<u32>,
    places: Vec<u32>,
    /// For each pair, whether its positive literal was the true one last time.
    signs: Vec<bool>,
    increment: f64,
    /// What is left of an activity after each conflict.
    pub decay: f64,
}

impl Default for Order {
    fn default() -> Order {
        Order {
            activities: Vec::new(),
            var_activities: Vec::new(),
            heap: Vec::new(),
            places: Vec::new(),
            signs: Vec::new(),
            increment: 1.0,
            decay: DEFAULT_DECAY,
        }
    }
}

impl Order {
    #[inline]
    pub fn grow(&mut self, pairs: usize) {
        if self.places.len() < pairs {
            self.activities.resize(pairs, 0.0);
            self.places.resize(pairs, ABSENT);
            self.signs.resize(pairs, false);
        }
    }

    /// The literal was true, and is open again.
    #[inline]
    pub fn reopen(&mut self, lit: Lit) {
        let pair = lit.pair();
        self.signs[pair] = !lit.is_negated();
        if self.places[pair] == ABSENT && self.activities[pair] > 0.0 {
            self.heap.push(pair as u32);
            self.sift_up(self.heap.len() - 1);
        }
    }

    /// The literal is decided, so it joins the heap when it is reopened.
    #[inline]
    pub fn bump(&mut self, lit: Lit) {
        self.activities[lit.pair()] += self.increment;
        if self.places[lit.pair()] != ABSENT {
            self.sift_up(self.places[lit.pair()] as usize);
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
            self.activities
                .iter_mut()
                .chain(&mut self.var_activities)
                .for_each(|each| *each /= RESCALE_ABOVE);
            self.increment /= RESCALE_ABOVE;
        }
    }

    /// The pair is no longer in use.
    pub fn forget(&mut self, pair: usize) {
        self.activities[pair] = 0.0;
        if self.places[pair] != ABSENT {
            self.sift_down(self.places[pair] as usize);
        }
    }

    /// The most active pair's literal that was true last time.
    #[inline]
    pub fn pop(&mut self) -> Option<Lit> {
        let top = *self.heap.first()? as usize;
        self.heap.swap_remove(0);
        self.places[top] = ABSENT;
        if !self.heap.is_empty() {
            self.sift_down(0);
        }
        Some(Lit::of_pair(top).signed(self.signs[top]))
    }

    fn put(&mut self, place: usize, pair: u32) {
        self.heap[place] = pair;
        self.places[pair as usize] = place as u32;
    }

    fn sift_up(&mut self, mut place: usize) {
        let pair = self.heap[place];
        let activity = self.activities[pair as usize];
        while place > 0 && self.activities[self.heap[(place - 1) / 2] as usize] < activity {
            self.put(place, self.heap[(place - 1) / 2]);
            place = (place - 1) / 2;
        }
        self.put(place, pair);
    }

    fn sift_down(&mut self, mut place: usize) {
        let pair = self.heap[place];
        let activity_at = |order: &Order, place: usize| order.activities[order.heap[place] as usize];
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
