//! Clauses, and what watches each literal.

use crate::terms::{Lit, Side};

/// Something that must hear when a literal becomes true.
#[derive(Clone, Copy)]
pub(crate) struct Watch {
    /// While this is true there is nothing to do. The watch of a value keeps the value here.
    pub blocker: Lit,
    target: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Watcher {
    Clause(u32),
    /// One of the model's clauses of two or three literals, which all watch it and which is kept nowhere else.
    /// The others are the blocker and this one, which is false if there is no third.
    Short(Lit),
    /// A learnt clause of two literals, of which the blocker is the other. It is also kept at this place.
    LearntBinary(u32),
    AtMostOne(u32),
    Edge(u32),
    Sum(u32),
    /// See [`Watch::as_value`].
    Value,
}

const KIND_SHIFT: u32 = 29;
const INDEX_MASK: u32 = (1 << KIND_SHIFT) - 1;
/// The kinds of the watches on `side <> value` and on `side = value`.
const UNEQUAL: u32 = 6;
const EQUAL: u32 = 7;

impl Watch {
    #[inline]
    pub fn new(watcher: Watcher, blocker: Lit) -> Watch {
        let (kind, index) = match watcher {
            Watcher::Clause(place) => (0, place),
            Watcher::Short(third) => (1, third.0),
            Watcher::LearntBinary(place) => (2, place),
            Watcher::AtMostOne(group) => (3, group),
            Watcher::Edge(edge) => (4, edge),
            Watcher::Sum(sum) => (5, sum),
            Watcher::Value => unreachable!("`of_value` makes these"),
        };
        Watch { blocker, target: kind << KIND_SHIFT | index }
    }

    pub fn of_value(side: Side, value: i32, is_equal: bool) -> Watch {
        Watch {
            blocker: Lit(value as u32),
            target: if is_equal { EQUAL } else { UNEQUAL } << KIND_SHIFT | side.0,
        }
    }

    /// The side and the value that the literal is about, and whether it says that they are equal.
    #[inline]
    pub fn as_value(self) -> Option<(Side, i32, bool)> {
        let kind = self.target >> KIND_SHIFT;
        (kind >= UNEQUAL).then_some((Side(self.target & INDEX_MASK), self.blocker.0 as i32, kind == EQUAL))
    }

    #[inline]
    pub fn watcher(self) -> Watcher {
        let index = self.target & INDEX_MASK;
        match self.target >> KIND_SHIFT {
            0 => Watcher::Clause(index),
            1 => Watcher::Short(Lit(index)),
            2 => Watcher::LearntBinary(index),
            3 => Watcher::AtMostOne(index),
            4 => Watcher::Edge(index),
            5 => Watcher::Sum(index),
            _ => Watcher::Value,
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
        self.add_watch(lit, Watch::new(watcher, blocker));
    }

    pub fn add_watch(&mut self, lit: Lit, watch: Watch) {
        if self.watches.len() <= lit.index() {
            self.watches.resize_with(2 * lit.pair() + 2, Vec::new);
        }
        self.watches[lit.index()].push(watch);
    }

    /// Adds a clause of at least two literals.
    pub fn add(&mut self, lits: &[Lit], merit: Merit) -> u32 {
        let place = self.words.len() as u32;
        if lits.len() <= 3 && !merit.is_learnt() {
            let three = [lits[0], lits[1], lits.get(2).copied().unwrap_or(Lit::FALSE)];
            for (at, &lit) in lits.iter().enumerate() {
                self.watch(
                    !lit,
                    Watcher::Short(three[if at == 2 { 1 } else { 2 }]),
                    three[usize::from(at == 0)],
                );
            }
            return place;
        }
        let watcher = if lits.len() == 2 { Watcher::LearntBinary(place) } else { Watcher::Clause(place) };
        self.words.extend([Lit(lits.len() as u32), Lit(0), Lit(2)]);
        self.words.extend_from_slice(lits);
        self.set_merit(place, merit);
        self.has_learnt |= merit.is_learnt();
        if !self.has_learnt {
            self.learnt_from = self.words.len();
        }
        self.watch(!lits[0], watcher, lits[1]);
        self.watch(!lits[1], watcher, lits[0]);
        place
    }
}
