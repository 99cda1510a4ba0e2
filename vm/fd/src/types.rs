//! The plain data that every part shares.

use std::fmt;
use std::ops::Not;

/// As an upper bound: there is none. It stands for every integer from here up, and is never a value.
pub const INFINITY: i64 = i64::MAX;
/// As a lower bound: there is none.
pub const NEG_INFINITY: i64 = i64::MIN;

/// A variable. A store numbers them from 0 in the order they are made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub u32);

impl Var {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A variable over 0 and 1, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lit(u32);

impl Lit {
    /// The literal that is true when `var` is 1 (if `positive`) or 0.
    #[inline]
    pub fn new(var: Var, positive: bool) -> Lit {
        Lit(var.0 << 1 | u32::from(positive))
    }

    #[inline]
    pub fn var(self) -> Var {
        Var(self.0 >> 1)
    }

    #[inline]
    pub fn is_positive(self) -> bool {
        self.0 & 1 == 1
    }

    pub(crate) fn to_bits(self) -> u32 {
        self.0
    }

    #[inline]
    pub(crate) fn from_bits(bits: u32) -> Lit {
        Lit(bits)
    }
}

impl From<Var> for Lit {
    fn from(var: Var) -> Lit {
        Lit::new(var, true)
    }
}

impl Not for Lit {
    type Output = Lit;

    #[inline]
    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}

/// Why propagation ended short of its fixpoint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// There is no solution.
    Failed,
    /// Any solution needs a value past 64 bits.
    Overflow,
    /// The interrupt flag was set. Propagating again goes on from there.
    Interrupted,
}

impl fmt::Display for Halt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Halt::Failed => "the constraints have no solution",
            Halt::Overflow => "a value does not fit in 64 bits",
            Halt::Interrupted => "propagation was interrupted",
        })
    }
}

impl std::error::Error for Halt {}

pub type Outcome<T = ()> = Result<T, Halt>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    Eq,
    Ne,
    Le,
    Ge,
}

impl Relation {
    pub fn holds<T: Ord>(self, left: T, right: T) -> bool {
        match self {
            Relation::Eq => left == right,
            Relation::Ne => left != right,
            Relation::Le => left <= right,
            Relation::Ge => left >= right,
        }
    }
}

/// One side of a binary choice. It means the same in every store of a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Decision {
    pub var: Var,
    pub relation: Relation,
    pub value: i64,
}

impl Decision {
    /// The other side of the choice.
    pub fn negated(self) -> Decision {
        let (relation, value) = match self.relation {
            Relation::Eq => (Relation::Ne, self.value),
            Relation::Ne => (Relation::Eq, self.value),
            Relation::Le => (Relation::Ge, self.value.saturating_add(1)),
            Relation::Ge => (Relation::Le, self.value.saturating_sub(1)),
        };
        Decision { var: self.var, relation, value }
    }
}
