//! What search learns. All clones of a store share it, so it outlives failures and restarts.

use crate::propagator::Subscriber;
use crate::propagators::Prop;
use crate::{Brancher, Domains, ValueChoice, Var, VarChoice};
use std::cell::{Cell, Ref, RefCell};

/// A small seeded generator (SplitMix64).
#[derive(Clone, Copy, Debug, Default)]
pub struct Rng(pub u64);

impl Rng {
    /// A number less than `limit`, which is positive.
    pub fn below(&mut self, limit: u64) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((u128::from(mixed ^ mixed >> 31) * u128::from(limit)) >> 64) as u64
    }
}

/// Scores in which a later bump counts for more than an earlier one.
pub(super) struct Scores {
    values: Vec<f64>,
    bump: f64,
}

impl Default for Scores {
    fn default() -> Scores {
        Scores { values: Vec::new(), bump: 1.0 }
    }
}

impl Scores {
    /// At least 1.
    #[inline]
    pub fn get(&self, index: usize) -> f64 {
        1.0 + self.values.get(index).unwrap_or(&0.0)
    }

    fn bump(&mut self, index: usize) {
        if self.values.len() <= index {
            self.values.resize(index + 1, 0.0);
        }
        self.values[index] += self.bump;
    }

    fn age(&mut self, decay: f64) {
        self.bump /= decay;
        if self.bump > 1e100 {
            self.values.iter_mut().for_each(|value| *value *= 1e-90);
            self.bump *= 1e-90;
        }
    }
}

const WEIGHT_DECAY: f64 = 0.999;
const ACTIVITY_DECAY: f64 = 0.99;
const TASK_DECAY: f64 = 0.99;

#[derive(Default)]
pub(crate) struct Learning {
    /// Failures by propagator, if a brancher wants them.
    weights: RefCell<Option<Scores>>,
    /// Failures by variable, if a scheduling brancher wants them.
    task_weights: RefCell<Option<Scores>>,
    activity: RefCell<Scores>,
    solution: RefCell<Vec<Option<i64>>>,
    seed: Cell<u64>,
    rng: Cell<Rng>,
}

impl Learning {
    pub(super) fn prepare_for(&self, choice: VarChoice, schedules: bool) {
        if choice == VarChoice::DomWDeg {
            self.weights.borrow_mut().get_or_insert_default();
        }
        if schedules {
            self.task_weights.borrow_mut().get_or_insert_default();
        }
    }

    /// Nothing learnt, and random numbers that depend only on the seed and on `state`.
    pub(super) fn blank(&self, brancher: &Brancher, state: impl FnOnce() -> u64) -> Learning {
        let blank = Learning::default();
        blank.prepare_for(brancher.variable, false);
        if brancher.variable == VarChoice::Random
            || matches!(brancher.value, ValueChoice::Random | ValueChoice::OutRandom)
        {
            blank.seed(self.seed.get() ^ state());
        }
        blank
    }

    /// Notes that a propagator failed.
    pub fn blame(&self, id: u32, prop: &Prop) {
        self.activity.borrow_mut().age(ACTIVITY_DECAY);
        if let Some(weights) = &mut *self.weights.borrow_mut() {
            weights.bump(id as usize);
            weights.age(WEIGHT_DECAY);
        }
        if let Some(weights) = &mut *self.task_weights.borrow_mut() {
            let mut subscriber = Subscriber::default();
            prop.subscribe(&mut subscriber);
            subscriber.wanted.iter().for_each(|wanted| weights.bump(wanted.var.index()));
            weights.age(TASK_DECAY);
        }
    }

    pub fn note_activity(&self, var: Var) {
        self.activity.borrow_mut().bump(var.index());
    }

    pub(super) fn weights(&self) -> Ref<'_, Option<Scores>> {
        self.weights.borrow()
    }

    pub(super) fn task_weights(&self) -> Ref<'_, Option<Scores>> {
        self.task_weights.borrow()
    }

    pub(super) fn activity(&self) -> Ref<'_, Scores> {
        self.activity.borrow()
    }

    pub(super) fn remember(&self, domains: &Domains, vars: impl Iterator<Item = Var>) {
        let mut solution = self.solution.borrow_mut();
        for var in vars {
            if solution.len() <= var.index() {
                solution.resize(var.index() + 1, None);
            }
            solution[var.index()] = domains.value(var);
        }
    }

    pub(super) fn remembered(&self, var: Var) -> Option<i64> {
        *self.solution.borrow().get(var.index())?
    }

    pub(super) fn seed(&self, seed: u64) {
        self.seed.set(seed);
        self.rng.set(Rng(seed));
    }

    pub(super) fn random_below(&self, limit: u64) -> u64 {
        let mut rng = self.rng.get();
        let number = rng.below(limit);
        self.rng.set(rng);
        number
    }
}
