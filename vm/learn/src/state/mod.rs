//! Bounds and literals on one trail.
//!
//! The bounds are the truth. A literal is a name for one bound, and is marked true when its variable's bound
//! passes it, so nothing links the two but the [`Ladder`].

mod ladder;
mod literals;

use crate::terms::{Atom, Lit, Side, View};
use dml_model::{INFINITY, LARGEST};
use ladder::Ladder;

/// A place on the trail.
pub type Position = u32;
pub(crate) const NOWHERE: Position = u32::MAX;

/// The state has no solution. It has recorded why.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Conflict;

pub type Outcome<T = ()> = Result<T, Conflict>;

/// Why a bound holds. Most are turned into atoms only if conflict analysis asks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reason {
    /// A decision, or a fact at the root.
    Given,
    Lit(Lit),
    Lits(Lit, Lit),
    /// The side is at least this bound.
    Bound {
        side: Side,
        bound: i32,
    },
    /// The side has this value.
    Fixed {
        side: Side,
        value: i32,
    },
    /// The values in between are impossible.
    Skip,
    Clause(u32),
    Edge(u32),
    /// The edge cannot hold, so its guard is false.
    BrokenEdge(u32),
    Term {
        sum: u32,
        term: u32,
    },
    /// The sum is too large, so its guard is false.
    BrokenSum(u32),
    /// Atoms that a propagator gave at once, from this place in `State::stored`.
    Stored {
        propagator: u32,
        place: u32,
    },
    Lazy {
        propagator: u32,
        hint: u32,
    },
}

#[derive(Clone, Copy)]
pub(crate) struct Entry {
    pub side: Side,
    /// The side's entry before this one.
    pub previous: Position,
    pub old: i64,
    pub bound: i64,
    pub reason: Reason,
    pub level: u32,
}

#[derive(Clone, Copy)]
enum Shape {
    /// The literal that is true when this side is at its greatest.
    Boolean(Lit),
    Ladder(u32),
}

#[derive(Clone, Copy)]
struct Bound {
    low: i64,
    latest: Position,
    /// The shape and whether the engine has listeners, in the room that is left in this cache line.
    facts: u32,
}

const IS_LADDER: u32 = 1 << 31;
const HAS_LISTENERS: u32 = 1 << 30;

impl Bound {
    fn new(low: i64, shape: Shape) -> Bound {
        let facts = match shape {
            Shape::Boolean(lit) => lit.0,
            Shape::Ladder(index) => IS_LADDER | index,
        };
        Bound { low, latest: NOWHERE, facts }
    }

    #[inline]
    fn shape(self) -> Shape {
        let index = self.facts & (HAS_LISTENERS - 1);
        if self.facts & IS_LADDER == 0 { Shape::Boolean(Lit(index)) } else { Shape::Ladder(index) }
    }
}

/// Where a decision level begins.
#[derive(Clone, Copy)]
struct Level {
    trail: usize,
    stored: usize,
}

/// What propagators read and narrow.
pub struct State {
    bounds: Vec<Bound>,
    root_lows: Vec<i64>,
    ladders: Vec<Ladder>,
    /// For each literal: 1 if it is true, -1 if it is false, and otherwise 0.
    pub(crate) truths: Vec<i8>,
    atoms: Vec<Atom>,
    /// For each pair of literals that is decided, the entry that did it.
    positions: Vec<Position>,
    /// For each pair, whether only learnt clauses hold it, so that it can go with them.
    is_disposable: Vec<bool>,
    free_pairs: Vec<u32>,
    pub(crate) trail: Vec<Entry>,
    levels: Vec<Level>,
    /// Each run of atoms begins with one whose bound is their number.
    stored: Vec<Atom>,
    /// Literals that became true, and whose watchers have yet to hear of it.
    pub(crate) pending: Vec<Lit>,
    /// The atom that was refused, and why it had to hold.
    pub(crate) refused: (Atom, Reason),
    pub(crate) running: u32,
    /// Work done so far. A tick is about one look at a literal or a term.
    pub ticks: u64,
    /// How often a bound has moved at the root.
    pub(crate) root_changes: u64,
    /// Whether something was refuted only because it needed a value past [`LARGEST`].
    pub has_overflowed: bool,
}

impl Default for State {
    fn default() -> State {
        let zero = Bound::new(0, Shape::Ladder(0));
        State {
            bounds: vec![zero; 2],
            root_lows: vec![0; 2],
            ladders: vec![Ladder::default()],
            truths: vec![1, -1],
            atoms: vec![Atom::TRUE, !Atom::TRUE],
            positions: vec![NOWHERE],
            is_disposable: vec![false],
            free_pairs: Vec::new(),
            trail: Vec::new(),
            levels: Vec::new(),
            stored: Vec::new(),
            pending: Vec::new(),
            refused: (Atom::TRUE, Reason::Given),
            running: 0,
            ticks: 0,
            root_changes: 0,
            has_overflowed: false,
        }
    }
}

/// Reading.
impl State {
    pub fn var_count(&self) -> usize {
        self.bounds.len() / 2
    }

    #[inline]
    pub fn low(&self, side: Side) -> i64 {
        self.bounds[side.index()].low
    }

    #[inline]
    pub fn high(&self, side: Side) -> i64 {
        -self.low(-side)
    }

    #[inline]
    pub fn is_fixed(&self, side: Side) -> bool {
        self.low(side) == self.high(side)
    }

    /// The lower bound that holds whatever is decided.
    #[inline]
    pub fn root_low(&self, side: Side) -> i64 {
        self.root_lows[side.index()]
    }

    #[inline]
    pub fn min(&self, view: View) -> i64 {
        view.image(self.low(view.side))
    }

    #[inline]
    pub fn max(&self, view: View) -> i64 {
        view.image(self.high(view.side))
    }

    #[inline]
    pub fn holds(&self, atom: Atom) -> bool {
        self.low(atom.side) >= atom.bound
    }

    #[inline]
    pub fn is_true(&self, lit: Lit) -> bool {
        self.truths[lit.index()] > 0
    }

    #[inline]
    pub fn is_false(&self, lit: Lit) -> bool {
        self.truths[lit.index()] < 0
    }

    #[inline]
    pub fn is_open(&self, lit: Lit) -> bool {
        self.truths[lit.index()] == 0
    }

    #[inline]
    pub fn atom(&self, lit: Lit) -> Atom {
        self.atoms[lit.index()]
    }

    /// The number of decisions in force.
    #[inline]
    pub fn level(&self) -> u32 {
        self.levels.len() as u32
    }

    /// The position that the next entry will have.
    #[inline]
    pub fn now(&self) -> Position {
        self.trail.len() as Position
    }

    /// The lower bound just before the entry at `position` was made.
    #[inline]
    pub fn low_before(&self, side: Side, position: Position) -> i64 {
        let Bound { mut low, latest: mut at, .. } = self.bounds[side.index()];
        while at != NOWHERE && at >= position {
            let entry = &self.trail[at as usize];
            (low, at) = (entry.old, entry.previous);
        }
        low
    }

    #[inline]
    pub fn min_before(&self, view: View, position: Position) -> i64 {
        view.image(self.low_before(view.side, position))
    }

    #[inline]
    pub fn max_before(&self, view: View, position: Position) -> i64 {
        -self.min_before(-view, position)
    }

    #[inline]
    pub fn was_true(&self, lit: Lit, position: Position) -> bool {
        self.is_true(lit) && self.position_of_lit(lit).is_none_or(|at| at < position)
    }

    /// The entry that made a true literal so, unless that is long past at the root.
    #[inline]
    pub fn position_of_lit(&self, lit: Lit) -> Option<Position> {
        Some(self.positions[lit.pair()]).filter(|&at| at != NOWHERE)
    }

    /// The entry that made a true atom so, unless it holds at the root.
    #[inline]
    pub fn position_of(&self, atom: Atom) -> Option<Position> {
        if self.root_low(atom.side) >= atom.bound {
            return None;
        }
        let mut at = self.latest(atom.side);
        while self.trail[at as usize].old >= atom.bound {
            at = self.trail[at as usize].previous;
        }
        Some(at)
    }

    #[inline]
    pub(crate) fn latest(&self, side: Side) -> Position {
        self.bounds[side.index()].latest
    }

    #[inline]
    pub(crate) fn has_listeners(&self, side: Side) -> bool {
        self.bounds[side.index()].facts & HAS_LISTENERS != 0
    }

    pub(crate) fn note_listeners(&mut self, side: Side) {
        self.bounds[side.index()].facts |= HAS_LISTENERS;
    }

    /// The side's last entry before `position`.
    pub(crate) fn entry_before(&self, side: Side, position: Position) -> Option<Position> {
        let mut at = self.latest(side);
        while at != NOWHERE && at >= position {
            at = self.trail[at as usize].previous;
        }
        Some(at).filter(|&at| at != NOWHERE)
    }

    /// Where the entries of the level after `level` begin.
    pub(crate) fn end_of_level(&self, level: u32) -> usize {
        self.levels.get(level as usize).map_or(self.trail.len(), |next| next.trail)
    }

    pub(crate) fn stored_at(&self, place: u32) -> &[Atom] {
        let (count, atoms) = self.stored[place as usize..].split_at(1);
        &atoms[..count[0].bound as usize]
    }
}

/// Narrowing.
impl State {
    /// Makes `atom` true because the atoms of `reason` are.
    #[inline]
    pub fn infer(&mut self, atom: Atom, reason: &[Atom]) -> Outcome {
        if self.holds(atom) {
            return Ok(());
        }
        let place = self.stored.len() as u32;
        self.stored.push(Side::ZERO.at_least(reason.len() as i64));
        self.stored.extend_from_slice(reason);
        self.ticks += reason.len() as u64;
        self.raise(atom, Reason::Stored { propagator: self.running, place })
    }

    /// Makes `atom` true. The running propagator gets `hint` back if it is asked to explain.
    #[inline]
    pub fn infer_lazily(&mut self, atom: Atom, hint: u32) -> Outcome {
        self.raise(atom, Reason::Lazy { propagator: self.running, hint })
    }

    /// Reports that these true atoms cannot hold together.
    pub fn fail(&mut self, reason: &[Atom]) -> Outcome {
        self.infer(!Atom::TRUE, reason)
    }

    #[inline]
    pub(crate) fn raise(&mut self, atom: Atom, reason: Reason) -> Outcome {
        if self.holds(atom) || atom.bound < -LARGEST {
            return Ok(());
        }
        let high = self.high(atom.side);
        if atom.bound > high.min(LARGEST) {
            self.has_overflowed |= high == INFINITY;
            self.refused = (atom, reason);
            return Err(Conflict);
        }
        self.push(atom, reason);
        Ok(())
    }

    #[inline]
    pub(crate) fn set(&mut self, lit: Lit, reason: Reason) -> Outcome {
        self.raise(self.atom(lit), reason)
    }

    /// The atom is open.
    #[inline]
    pub(crate) fn push(&mut self, Atom { side, bound }: Atom, reason: Reason) {
        let (position, level) = (self.now(), self.level());
        let current = &mut self.bounds[side.index()];
        let Bound { low: old, latest: previous, .. } = *current;
        (current.low, current.latest) = (bound, position);
        self.trail.push(Entry { side, previous, old, bound, reason, level });
        if level == 0 {
            self.root_lows[side.index()] = bound;
            self.root_changes += 1;
        }
        let mut mark = |lit: Lit| {
            self.truths[lit.index()] = 1;
            self.truths[(!lit).index()] = -1;
            self.positions[lit.pair()] = position;
            self.pending.push(lit);
        };
        match self.bounds[side.index()].shape() {
            Shape::Boolean(lit) => mark(lit),
            Shape::Ladder(index) => {
                let Ladder { rungs, open_from, open_to } = &mut self.ladders[index as usize];
                if side.is_negated() {
                    while *open_to > 0 && rungs[*open_to - 1].threshold > -bound {
                        *open_to -= 1;
                        mark(!rungs[*open_to].lit);
                    }
                } else {
                    while let Some(rung) = rungs.get(*open_from).filter(|rung| rung.threshold <= bound) {
                        mark(rung.lit);
                        *open_from += 1;
                    }
                }
            }
        }
    }

    pub(crate) fn open_level(&mut self) {
        self.levels.push(Level { trail: self.trail.len(), stored: self.stored.len() });
    }

    /// Makes the newest level part of the one below it.
    pub(crate) fn merge_level(&mut self) {
        if let Some(level) = self.levels.pop() {
            self.trail[level.trail..].iter_mut().for_each(|entry| entry.level -= 1);
        }
    }

    /// Goes back to the end of `level`, and tells `reopened` each literal that was true.
    #[inline]
    pub(crate) fn undo_to(&mut self, level: u32, mut reopened: impl FnMut(Lit)) {
        let Some(&start) = self.levels.get(level as usize) else { return };
        self.levels.truncate(level as usize);
        self.stored.truncate(start.stored);
        self.pending.clear();
        let mut unmark = |lit: Lit| {
            self.truths[lit.index()] = 0;
            self.truths[(!lit).index()] = 0;
            reopened(lit);
        };
        for Entry { side, previous, old, .. } in self.trail.drain(start.trail..).rev() {
            let current = &mut self.bounds[side.index()];
            (current.low, current.latest) = (old, previous);
            match self.bounds[side.index()].shape() {
                Shape::Boolean(lit) => unmark(lit),
                Shape::Ladder(index) => {
                    let Ladder { rungs, open_from, open_to } = &mut self.ladders[index as usize];
                    if side.is_negated() {
                        while let Some(rung) = rungs.get(*open_to).filter(|rung| rung.threshold <= -old) {
                            unmark(!rung.lit);
                            *open_to += 1;
                        }
                    } else {
                        while *open_from > 0 && rungs[*open_from - 1].threshold > old {
                            *open_from -= 1;
                            unmark(rungs[*open_from].lit);
                        }
                    }
                }
            }
        }
    }

    /// At the root, where no entry needs its reason: empties the trail.
    pub(crate) fn forget_history(&mut self) {
        self.trail.drain(..).for_each(|entry| self.bounds[entry.side.index()].latest = NOWHERE);
        self.positions.fill(NOWHERE);
        self.stored.clear();
    }
}
