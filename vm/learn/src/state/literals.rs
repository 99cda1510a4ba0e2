//! Making variables and literals, and disposing of literals.

use super::ladder::{Ladder, Rung};
use super::{Bound, NOWHERE, Shape, State};
use crate::terms::{Atom, Lit, Side};

impl State {
    pub(crate) fn pair_count(&self) -> usize {
        self.positions.len()
    }

    pub(crate) fn new_var(&mut self, low: i64, high: i64) -> Side {
        let side = Side::of_var(self.var_count());
        self.root_lows.extend([low, -high]);
        let shapes = if high - low == 1 {
            let lit = self.new_pair(side.at_least(high));
            [Shape::Boolean(lit), Shape::Boolean(!lit)]
        } else {
            self.ladders.push(Ladder::default());
            [Shape::Ladder(self.ladders.len() as u32 - 1); 2]
        };
        self.bounds.extend([Bound::new(low, shapes[0]), Bound::new(-high, shapes[1])]);
        side
    }

    fn new_pair(&mut self, atom: Atom) -> Lit {
        let pair = self.free_pairs.pop().map_or(self.pair_count(), |pair| pair as usize);
        if pair == self.pair_count() {
            self.truths.extend([0; 2]);
            self.atoms.extend([atom; 2]);
            self.positions.push(NOWHERE);
            self.is_disposable.push(false);
        }
        let lit = Lit::of_pair(pair);
        self.atoms[lit.index()] = atom;
        self.atoms[(!lit).index()] = !atom;
        lit
    }

    /// Whether the variable was made with just two values, so that it is one literal.
    #[inline]
    pub fn is_boolean(&self, side: Side) -> bool {
        matches!(self.bounds[side.index()].shape(), Shape::Boolean(_))
    }

    /// The literal of an atom that the root leaves open, if it has one.
    #[inline]
    pub(crate) fn existing_lit(&self, atom: Atom) -> Option<Lit> {
        match self.bounds[atom.side.index()].shape() {
            Shape::Boolean(lit) => Some(lit),
            Shape::Ladder(index) => {
                let is_positive = !atom.side.is_negated();
                let threshold = if is_positive { atom.bound } else { (!atom).bound };
                self.ladders[index as usize].find(threshold).ok().map(|lit| lit.signed(is_positive))
            }
        }
    }

    /// The literal of an atom, which is made if need be, and stays.
    pub fn lit(&mut self, atom: Atom) -> Lit {
        let lit = self.disposable_lit(atom);
        self.is_disposable[lit.pair()] = false;
        lit
    }

    /// As `lit`, for a learnt clause.
    pub(crate) fn disposable_lit(&mut self, atom: Atom) -> Lit {
        if self.root_low(atom.side) >= atom.bound {
            return Lit::TRUE;
        } else if -self.root_low(-atom.side) < atom.bound {
            return Lit::FALSE;
        }
        let index = match self.bounds[atom.side.index()].shape() {
            Shape::Boolean(lit) => return lit,
            Shape::Ladder(index) => index as usize,
        };
        let is_positive = !atom.side.is_negated();
        let rising = if is_positive { atom } else { !atom };
        let lit = self.ladders[index]
            .find(rising.bound)
            .unwrap_or_else(|place| self.add_rung(index, place, rising));
        lit.signed(is_positive)
    }

    fn add_rung(&mut self, index: usize, place: usize, atom: Atom) -> Lit {
        let lit = self.new_pair(atom);
        self.is_disposable[lit.pair()] = true;
        let (is_true, is_false) = (self.holds(atom), self.holds(!atom));
        let truth = i8::from(is_true) - i8::from(is_false);
        self.truths[lit.index()] = truth;
        self.truths[(!lit).index()] = -truth;
        if truth != 0 {
            self.positions[lit.pair()] =
                self.position_of(if is_true { atom } else { !atom }).unwrap_or(NOWHERE);
        }
        let ladder = &mut self.ladders[index];
        ladder.rungs.insert(place, Rung { threshold: atom.bound, lit });
        ladder.open_from += usize::from(is_true);
        ladder.open_to += usize::from(!is_false);
        self.ticks += (ladder.rungs.len() - place) as u64 / 16;
        lit
    }

    /// At the root: frees the disposable literals that are not in use, and tells `freed` their pairs.
    pub(crate) fn dispose_of_lits(&mut self, is_used: &[bool], mut freed: impl FnMut(usize)) {
        for var in 0..self.var_count() {
            let side = Side::of_var(var);
            let Shape::Ladder(index) = self.bounds[side.index()].shape() else { continue };
            let (low, high) = (self.low(side), self.high(side));
            let ladder = &mut self.ladders[index as usize];
            ladder.rungs.retain(|rung| {
                let pair = rung.lit.pair();
                let stays = is_used[pair] || !self.is_disposable[pair];
                if !stays {
                    // A literal that counts as decided is never branched on.
                    self.truths[2 * pair..][..2].copy_from_slice(&[1, -1]);
                    self.free_pairs.push(pair as u32);
                    freed(pair);
                }
                stays
            });
            ladder.locate(low, high);
        }
    }

    /// The number of pairs in use.
    pub(crate) fn live_pairs(&self) -> usize {
        self.pair_count() - self.free_pairs.len()
    }
}
