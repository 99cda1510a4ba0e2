//! Terms: immutable expressions over open values.

use crate::heap::{Kind, Object};
use crate::value::Value;

macro_rules! operations {
    ($($(#[$meta:meta])* $op:ident $name:literal,)*) => {
        #[derive(Clone, Copy, PartialEq, Eq, Debug)]
        pub(crate) enum Op { $($(#[$meta])* $op),* }

        impl Op {
            const ALL: &[Op] = &[$(Op::$op),*];

            pub fn name(self) -> &'static str {
                [$($name),*][self as usize]
            }
        }
    };
}

operations! {
    Add "+", Sub "-", Mul "*", Div "div", Mod "mod", Divide "/", Neg "~", Abs "abs", Min "min", Max "max",
    ToReal "real",
    /// Of numbers or of Booleans.
    Eq "=", Lt "<", Le "<=",
    /// Equality of trees.
    Same "same",
    Not "not", And "andalso", Or "orelse",
    /// A condition and two values of any kind.
    If "if",
    /// An index and a vector.
    Select "select",
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Sort {
    Integer,
    Real,
    Boolean,
    Tree,
    /// A variable that nothing is known of.
    Unknown,
}

impl Sort {
    pub fn is_numeric(self) -> bool {
        matches!(self, Sort::Integer | Sort::Real)
    }

    /// Of a value that is of one or the other.
    pub fn either(self, other: Sort) -> Sort {
        match (self, other) {
            (Sort::Unknown, sort) | (sort, Sort::Unknown) => sort,
            _ if self == other => self,
            _ if self.is_numeric() && other.is_numeric() => Sort::Real,
            _ => Sort::Tree,
        }
    }
}

/// In a term's tag, above its operation and sort: it has a real in it, or a variable that may become one.
pub(crate) const MAY_BE_REAL: u32 = 1 << 16;

/// A term's identity holds its height in this many low bits.
pub(crate) const HEIGHT_BITS: u32 = 10;

impl Op {
    pub fn of(term: Object) -> Op {
        Op::ALL[term.tag() as usize & 0xff]
    }
}

pub(crate) fn height(value: Value) -> usize {
    value.as_kind(Kind::Term).map_or(0, |term| term.get(0).as_count() % (1 << HEIGHT_BITS))
}

/// For a `Select`, the index and then the items.
pub(crate) fn operands(term: Object) -> impl DoubleEndedIterator<Item = Value> + Clone {
    let items = (Op::of(term) == Op::Select).then(|| term.get(2).object().fields());
    term.fields().skip(1).take(if items.is_some() { 1 } else { 3 }).chain(items.into_iter().flatten())
}
