//! Variables, affine views of them, and statements about one variable.

use crate::INFINITY;
use std::ops::{Neg, Not};

/// An integer variable. A Boolean is a variable over 0 and 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub u32);

impl Var {
    /// Every model's first variable, which is fixed to 0. Constants are views of it.
    pub const ZERO: Var = Var(0);

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn is(self, relation: Relation, value: i64) -> Lit {
        Lit { var: self, relation, value: value.clamp(-INFINITY, INFINITY) }
    }

    /// That this Boolean is true.
    pub fn truth(self) -> Lit {
        self.is(Relation::Ge, 1)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Relation {
    Eq,
    Ne,
    Le,
    Ge,
}

impl Relation {
    #[inline]
    pub fn holds<T: PartialOrd>(self, left: T, right: T) -> bool {
        match self {
            Relation::Eq => left == right,
            Relation::Ne => left != right,
            Relation::Le => left <= right,
            Relation::Ge => left >= right,
        }
    }

    /// The relation after both sides are negated.
    pub fn mirrored(self) -> Relation {
        match self {
            Relation::Le => Relation::Ge,
            Relation::Ge => Relation::Le,
            symmetric => symmetric,
        }
    }
}

/// A comparison of a variable with a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lit {
    pub var: Var,
    pub relation: Relation,
    pub value: i64,
}

impl Lit {
    pub const TRUE: Lit = Lit { var: Var::ZERO, relation: Relation::Le, value: 0 };
    pub const FALSE: Lit = Lit { var: Var::ZERO, relation: Relation::Ge, value: 1 };

    pub fn constant(truth: bool) -> Lit {
        if truth { Lit::TRUE } else { Lit::FALSE }
    }

    #[inline]
    pub fn holds(self, values: &[i64]) -> bool {
        self.relation.holds(values[self.var.index()], self.value)
    }
}

impl Not for Lit {
    type Output = Lit;

    #[inline]
    fn not(self) -> Lit {
        let (relation, value) = match self.relation {
            Relation::Eq => (Relation::Ne, self.value),
            Relation::Ne => (Relation::Eq, self.value),
            Relation::Le => (Relation::Ge, self.value + 1),
            Relation::Ge => (Relation::Le, self.value - 1),
        };
        Lit { var: self.var, relation, value }
    }
}

/// `scale * var + offset`, where the scale is not 0.
///
/// Its values are within [`LARGEST`](crate::LARGEST), unless it is an unbounded variable or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct View {
    pub var: Var,
    pub scale: i64,
    pub offset: i64,
}

impl View {
    pub fn constant(value: i64) -> View {
        View { var: Var::ZERO, scale: 1, offset: value }
    }

    pub fn as_constant(self) -> Option<i64> {
        (self.var == Var::ZERO).then_some(self.offset)
    }

    pub fn plus(self, amount: i64) -> View {
        View { offset: self.offset + amount, ..self }
    }

    /// The same view, when its variable is `image`.
    pub fn through(self, image: View) -> View {
        View {
            var: image.var,
            scale: self.scale * image.scale,
            offset: self.scale * image.offset + self.offset,
        }
    }

    #[inline]
    pub fn value(self, values: &[i64]) -> i64 {
        self.scale * values[self.var.index()] + self.offset
    }

    /// The comparison of the view with a constant, as one of its variable.
    pub fn is(self, relation: Relation, value: i64) -> Lit {
        let target = (i128::from(value) - i128::from(self.offset)) * i128::from(self.scale.signum());
        let scale = i128::from(self.scale.abs());
        let relation = if self.scale < 0 { relation.mirrored() } else { relation };
        let quotient = match relation {
            _ if scale == 1 => target,
            Relation::Le => floor_div(target, scale),
            Relation::Ge => ceil_div(target, scale),
            _ if target % scale == 0 => target / scale,
            _ => return Lit::constant(relation == Relation::Ne),
        };
        self.var.is(relation, quotient.clamp(-i128::from(INFINITY), INFINITY.into()) as i64)
    }
}

impl From<Var> for View {
    fn from(var: Var) -> View {
        View { var, scale: 1, offset: 0 }
    }
}

impl Neg for View {
    type Output = View;

    fn neg(self) -> View {
        View { var: self.var, scale: -self.scale, offset: -self.offset }
    }
}

/// The quotient, rounded down.
#[inline]
pub fn floor_div(dividend: i128, divisor: i128) -> i128 {
    if divisor > 0 { dividend.div_euclid(divisor) } else { (-dividend).div_euclid(-divisor) }
}

/// The quotient, rounded up.
#[inline]
pub fn ceil_div(dividend: i128, divisor: i128) -> i128 {
    -floor_div(-dividend, divisor)
}

/// The greatest common divisor, which is not negative.
pub fn gcd(mut a: i128, mut b: i128) -> i128 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a.abs()
}
