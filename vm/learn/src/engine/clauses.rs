//! Clauses, and what watches each literal.

use crate::terms::Lit;

/// Something that must hear when a literal becomes true.
#[derive(Clone, Copy)]
pub(crate) struct Watch {
    /// While this is true there is nothing to do.
    pub blocker: Lit,
    target: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Watcher {
    Clause(u32),
    /// A clause of two literals, of which the blocker is the other.
    Binary,
    /// The same, but learnt, and so also kept at this place.
    LearntBinary(u32),
    AtMostOne(u32),
    Edge(u32),
    Sum(u32),
}

const KIND_SHIFT: u32 = 29;

impl Watch {
    #[inline]
    pub fn new(watcher: Watcher, blocker: Lit) -> Watch {
        let (kind, index) = match watcher {
            Watcher::Clause(place) => (0, place),
            Watcher::Binary => (1, 0),
            Watcher::LearntBinary(place) => (2, place),
            Watcher::AtMostOne(group) => (3, group),
            Watcher::Edge(edge) => (4, edge),
            Watcher::Sum(sum) => (5, sum),
        };
        Watch { blocker, target: kind << KIND_SHIFT | index }
    }

    #[inline]
    pub fn watcher(self) -> Watcher {
        let index = self.target & ((1 << KIND_SHIFT) - 1);
        match self.target >> KIND_SHIFT {
            0 => Watcher::Clause(index),
            1 => Watcher::Binary,
            2 => Watcher::LearntBinary(index),
            3 => Watcher::AtMostOne(index),
            4 => Watcher::Edge(index),
            _ => Watcher::Sum(index),
        }
    }
}

/// What decides whether a clause is kept.
#[derive(Clone, Copy)]
pub(crate) struct Merit {
    /// The number of decision levels in it; 0 if it is part of the model.
    pub glue: u16,
    /// The number of reductions that it will outlast without being used again.
    pub lives: u16,
}

impl Merit {
    pub const PERMANENT: Merit = Merit { glue: 0, lives: 0 };

    pub fn is_learnt(self) -> bool {
        self.glue > 0
    }
}

/// Before a clause's literals come its length, its merit, and where the last search for a watch ended.
pub(crate) const HEADER: usize = 3;
pub(crate) const RESUME: usize = 2;
const MERIT: usize = 1;

/// A clause is known by its place in one array. It watches its first two literals.
#[derive(Default)]
pub(crate) struct Clauses {
    pub words: Vec<Lit>,
    pub watches: Vec<Vec<Watch>>,
    /// No learnt clause lies before this place.
    pub learnt_from: usize,
    pub has_learnt: bool,
}

impl Clauses {
    #[inline]
    pub fn lits(&self, place: u32) -> &[Lit] {
        let place = place as usize;
        &self.words[place + HEADER..][..self.words[place].index()]
    }

    #[inline]
    pub fn merit(&self, place: u32) -> Merit {
        let word = self.words[place as usize + MERIT].0;
        Merit { glue: word as u16, lives: (word >> 16) as u16 }
    }

    #[inline]
    pub fn set_merit(&mut self, place: u32, merit: Merit) {
        self.words[place as usize + MERIT] = Lit(u32::from(merit.lives) << 16 | u32::from(merit.glue));
    }

    /// The places of the clauses from `from` on.
    pub fn places(&self, from: usize) -> impl Iterator<Item = u32> + '_ {
        let within = |place: usize| (place < self.words.len()).then_some(place);
        let next = move |&place: &usize| within(place + HEADER + self.words[place].index());
        std::iter::successors(within(from), next).map(|place| place as u32)
    }

    pub fn watch(&mut self, lit: Lit, watcher: Watcher, blocker: Lit) {
        if self.watches.len() <= lit.index() {
            self.watches.resize_with(2 * lit.pair() + 2, Vec::new);
        }
        self.watches[lit.index()].push(Watch::new(watcher, blocker));
    }

    /// Adds a clause of at least two literals.
    pub fn add(&mut self, lits: &[Lit], merit: Merit) -> u32 {
        let place = self.words.len() as u32;
        let watcher = match (lits.len(), merit.is_learnt()) {
            (2, false) => Watcher::Binary,
            (2, true) => Watcher::LearntBinary(place),
            _ => Watcher::Clause(place),
        };
        if watcher != Watcher::Binary {
            self.words.extend([Lit(lits.len() as u32), Lit(0), Lit(2)]);
            self.words.extend_from_slice(lits);
            self.set_merit(place, merit);
        }
        self.has_learnt |= merit.is_learnt();
        if !self.has_learnt {
            self.learnt_from = self.words.len();
        }
        self.watch(!lits[0], watcher, lits[1]);
        self.watch(!lits[1], watcher, lits[0]);
        place
    }
}
