//! The kernel's names for variables, bounds and literals.

use dml_model::INFINITY;
use std::ops::{Neg, Not};

/// A variable or its negation. Only lower bounds are kept: an upper bound is a lower one of the negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Side(pub(crate) u32);

impl Side {
    /// The variable that is fixed to 0.
    pub const ZERO: Side = Side(0);

    pub fn of_var(var: usize) -> Side {
        Side(2 * var as u32)
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub fn var(self) -> usize {
        self.index() / 2
    }

    #[inline]
    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    /// The variable itself.
    #[inline]
    pub fn positive(self) -> Side {
        Side(self.0 & !1)
    }

    #[inline]
    pub fn at_least(self, bound: i64) -> Atom {
        Atom { side: self, bound }
    }

    #[inline]
    pub fn at_most(self, bound: i64) -> Atom {
        Atom { side: -self, bound: -bound }
    }

    /// Its value, given those of all variables.
    #[inline]
    pub fn value(self, values: &[i64]) -> i64 {
        if self.is_negated() { -values[self.var()] } else { values[self.var()] }
    }
}

impl Neg for Side {
    type Output = Side;

    #[inline]
    fn neg(self) -> Side {
        Side(self.0 ^ 1)
    }
}

/// `side >= bound`. Trail entries and reasons are made of these.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Atom {
    pub side: Side,
    pub bound: i64,
}

impl Atom {
    pub const TRUE: Atom = Atom { side: Side::ZERO, bound: 0 };
}

impl Not for Atom {
    type Output = Atom;

    #[inline]
    fn not(self) -> Atom {
        Atom { side: -self.side, bound: 1 - self.bound }
    }
}

/// An atom that has been given a number, so that clauses can hold it and it can have an activity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lit(pub(crate) u32);

impl Lit {
    pub const TRUE: Lit = Lit(0);
    pub const FALSE: Lit = Lit(1);

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The number that it shares with its negation.
    #[inline]
    pub fn pair(self) -> usize {
        self.index() / 2
    }

    #[inline]
    pub(crate) fn of_pair(pair: usize) -> Lit {
        Lit(2 * pair as u32)
    }

    #[inline]
    pub(crate) fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    /// Itself if `sign` is true, and otherwise its negation.
    #[inline]
    pub fn signed(self, sign: bool) -> Lit {
        Lit(self.0 ^ u32::from(!sign))
    }
}

impl Not for Lit {
    type Output = Lit;

    #[inline]
    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}

/// `scale * side + offset`, with a positive scale. A view of an unbounded variable has scale 1 and offset 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct View {
    pub side: Side,
    pub scale: i64,
    pub offset: i64,
}

impl View {
    pub fn constant(value: i64) -> View {
        View { side: Side::ZERO, scale: 1, offset: value }
    }

    pub fn plus(self, amount: i64) -> View {
        View { offset: self.offset + amount, ..self }
    }

    /// The view's value when its side has this one.
    #[inline]
    pub fn image(self, value: i64) -> i64 {
        self.scale * value + self.offset
    }

    #[inline]
    pub fn at_least(self, bound: i64) -> Atom {
        let target = bound - self.offset;
        let bound = if self.scale == 1 { target } else { -(-target).div_euclid(self.scale) };
        Atom { side: self.side, bound }
    }

    #[inline]
    pub fn at_most(self, bound: i64) -> Atom {
        (-self).at_least(-bound)
    }
}

impl From<Side> for View {
    fn from(side: Side) -> View {
        View { side, scale: 1, offset: 0 }
    }
}

impl Neg for View {
    type Output = View;

    #[inline]
    fn neg(self) -> View {
        View { side: -self.side, scale: self.scale, offset: -self.offset }
    }
}

/// The nearest bound that an atom can have.
pub fn clamp(bound: i128) -> i64 {
    bound.clamp(-i128::from(INFINITY), INFINITY.into()) as i64
}
