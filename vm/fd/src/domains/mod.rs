//! The state that search changes: flat arrays that a clone copies.

mod prune;
mod read;
mod snapshot;
mod wide;

pub(crate) use snapshot::Parked;

use crate::{Halt, INFINITY, NEG_INFINITY, Outcome, Var};
use snapshot::{Shadow, VARS_PER_PAGE, WORDS_PER_PAGE};
use std::collections::VecDeque;

/// A variable's values. Both bounds are members.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Domain {
    pub min: i64,
    pub max: i64,
    /// In a small domain bit `i` says that `min + i` is a member. In a wide one this leads to the holes.
    bits: u64,
}

impl Domain {
    fn interval(min: i64, max: i64) -> Domain {
        let mut domain = Domain { min, max, bits: wide::NO_HOLES };
        if domain.is_small() {
            domain.bits = low_bits(domain.width());
        }
        domain
    }

    /// The values `origin + i` for each bit `i` of `bits`, which is not 0.
    #[inline]
    fn from_bits(origin: i64, bits: u64) -> Domain {
        let first = bits.trailing_zeros();
        Domain { min: origin + i64::from(first), max: origin + i64::from(bits.ilog2()), bits: bits >> first }
    }

    /// `max - min`.
    #[inline]
    pub fn width(&self) -> u64 {
        self.max.wrapping_sub(self.min) as u64
    }

    #[inline]
    pub fn is_fixed(&self) -> bool {
        self.min == self.max
    }

    /// Whether the values fit in one word.
    #[inline]
    pub fn is_small(&self) -> bool {
        self.width() < 64
    }

    /// For a small domain, the word in which bit `i` says that `min + i` is a member.
    #[inline]
    pub fn small_bits(&self) -> Option<u64> {
        self.is_small().then_some(self.bits)
    }
}

/// Bits 0 to `last`, inclusive.
#[inline]
fn low_bits(last: u64) -> u64 {
    u64::MAX >> (63 - last)
}

/// Words of a propagator's own state.
#[derive(Clone, Copy, Debug)]
pub struct Cells(u32);

/// The bits of a variable's flag byte.
pub(crate) mod flag {
    /// It has a change that is not yet announced.
    pub const QUEUED: u8 = 1;
    /// That change is the work of the last queued propagator alone.
    pub const OWN: u8 = 2;
    pub const USER: u8 = 4;
    pub const WATCHED: u8 = 8;
    /// It is in the list of watched variables that changed.
    pub const REPORTED: u8 = 16;
    /// A layer above the base may subscribe to it.
    pub const LAYERED: u8 = 32;
    /// A brancher wants its activity.
    pub const ACTIVE: u8 = 64;
    /// The change that is not yet announced made a hole in a wide domain.
    pub const PUNCHED: u8 = 128;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Life {
    Idle,
    Queued,
    Dead,
}

pub(crate) enum Undo {
    Domain(Var, Domain),
    Word(u32, u64),
    Death(u32),
}

/// The domains of a store's variables, and the state of its propagators.
#[derive(Default)]
pub struct Domains {
    pub(crate) vars: Vec<Domain>,
    pub(crate) flags: Vec<u8>,
    /// Propagators' cells, and the holes of wide domains.
    pub(crate) words: Vec<u64>,
    /// By propagator.
    pub(crate) lives: Vec<Life>,
    /// Variables with unannounced changes, and their domains before them.
    pub(crate) changes: VecDeque<(Var, Domain)>,
    /// `flag::OWN` while a queued propagator runs, and 0 otherwise.
    pub(crate) own: u8,
    pub(crate) trailing: bool,
    pub(crate) trail: Vec<Undo>,
    prunings: u64,
    shadow: Shadow,
}

impl Domains {
    /// Copies everything but the trail.
    pub(crate) fn copy_from(&mut self, source: &Domains) {
        self.donate();
        copy(&mut self.vars, &source.vars);
        copy(&mut self.flags, &source.flags);
        copy(&mut self.words, &source.words);
        copy(&mut self.lives, &source.lives);
        self.forget_history();
        if !source.changes.is_empty() {
            self.changes.extend(&source.changes);
        }
    }

    #[inline]
    fn forget_history(&mut self) {
        self.changes.clear();
        self.trailing = false;
        self.trail.clear();
    }

    /// If the trail past `start` has grown longer than the state, keeps only the oldest value of each word.
    #[inline]
    pub(crate) fn limit_trail(&mut self, start: usize) {
        if self.trail.len() > start + 2 * (self.vars.len() + self.words.len() + self.lives.len()) + 4096 {
            let (mut vars, mut words) = (vec![false; self.vars.len()], vec![false; self.words.len()]);
            let mut recent = self.trail.split_off(start);
            recent.retain(|undo| match *undo {
                Undo::Domain(var, _) => !std::mem::replace(&mut vars[var.index()], true),
                Undo::Word(at, _) => !std::mem::replace(&mut words[at as usize], true),
                Undo::Death(_) => true,
            });
            self.trail.append(&mut recent);
        }
    }

    /// Takes back the trail past `length`, and all but the first `vars` variables, `words` words and `props` propagators.
    pub(crate) fn undo(&mut self, length: usize, vars: usize, words: usize, props: usize) {
        for undo in self.trail.drain(length..).rev() {
            match undo {
                Undo::Domain(var, domain) => {
                    self.vars[var.index()] = domain;
                    self.shadow.vars.soil(var.index() / VARS_PER_PAGE);
                }
                Undo::Word(at, word) => {
                    self.words[at as usize] = word;
                    self.shadow.words.soil(at as usize / WORDS_PER_PAGE);
                }
                Undo::Death(prop) => self.lives[prop as usize] = Life::Idle,
            }
        }
        self.vars.truncate(vars);
        self.flags.truncate(vars);
        self.words.truncate(words);
        self.lives.truncate(props);
        self.shadow.vars.soil_from(vars / VARS_PER_PAGE);
        self.shadow.words.soil_from(words / WORDS_PER_PAGE);
    }

    pub(crate) fn bytes(&self) -> usize {
        self.vars.capacity() * size_of::<Domain>()
            + self.flags.capacity()
            + self.words.capacity() * size_of::<u64>()
            + self.lives.capacity()
            + self.trail.capacity() * size_of::<Undo>()
    }

    pub(crate) fn push_var(&mut self, min: i64, max: i64, flags: u8) -> Outcome<Var> {
        if min > max {
            return Err(Halt::Failed);
        }
        if min == INFINITY || max == NEG_INFINITY {
            return Err(Halt::Overflow);
        }
        self.vars.push(Domain::interval(min, max));
        self.flags.push(flags);
        Ok(Var(self.vars.len() as u32 - 1))
    }

    /// Grows with every pruning, so that a loop can tell whether a pass changed anything.
    #[inline]
    pub fn prunings(&self) -> u64 {
        self.prunings
    }

    /// Allocates `count` words of state, all 0.
    pub fn new_cells(&mut self, count: usize) -> Cells {
        let start = self.words.len();
        self.words.resize(start + count, 0);
        Cells(start as u32)
    }

    #[inline]
    pub fn cell(&self, cells: Cells, index: usize) -> u64 {
        self.words[cells.0 as usize + index]
    }

    /// The first `count` words of `cells`.
    #[inline]
    pub fn cells(&self, cells: Cells, count: usize) -> &[u64] {
        &self.words[cells.0 as usize..][..count]
    }

    #[inline]
    pub fn set_cell(&mut self, cells: Cells, index: usize, value: u64) {
        self.set_word(cells.0 as usize + index, value);
    }

    #[inline]
    fn set_word(&mut self, at: usize, value: u64) {
        let old = std::mem::replace(&mut self.words[at], value);
        self.shadow.words.soil(at / WORDS_PER_PAGE);
        if self.trailing {
            self.record(Undo::Word(at as u32, old));
        }
    }

    #[inline]
    pub(crate) fn kill(&mut self, propagator: u32) {
        self.lives[propagator as usize] = Life::Dead;
        if self.trailing {
            self.record(Undo::Death(propagator));
        }
    }

    /// As `kill`, for one that may be dead.
    #[inline]
    pub(crate) fn kill_again(&mut self, propagator: u32) {
        if !self.trailing || self.lives[propagator as usize] != Life::Dead {
            self.kill(propagator);
        }
    }

    #[cold]
    fn record(&mut self, undo: Undo) {
        self.trail.push(undo);
    }

    /// Gives `var` a smaller domain.
    #[inline(always)]
    fn replace(&mut self, var: Var, new: Domain) -> Outcome {
        if new.min == INFINITY || new.max == NEG_INFINITY {
            return Err(Halt::Overflow);
        }
        let old = std::mem::replace(&mut self.vars[var.index()], new);
        self.prunings += 1;
        self.shadow.vars.soil(var.index() / VARS_PER_PAGE);
        let flags = &mut self.flags[var.index()];
        let before = std::mem::replace(flags, *flags & !flag::OWN | flag::QUEUED | self.own);
        if before & flag::QUEUED == 0 {
            self.changes.push_back((var, old));
        }
        if self.trailing {
            self.record(Undo::Domain(var, old));
        }
        Ok(())
    }
}

/// Reuses the buffer, and does not round its size up when it has to grow.
#[inline]
fn copy<T: Copy>(target: &mut Vec<T>, source: &[T]) {
    target.clear();
    target.reserve_exact(source.len());
    target.extend_from_slice(source);
}
