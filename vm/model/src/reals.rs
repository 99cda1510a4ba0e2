//! The part of a model that has real variables. All of it is linear.

use crate::{Reify, Var};

/// A variable of either kind. Real ones count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Unknown {
    Real(u32),
    Integer(Var),
}

/// `Σ coefficient * unknown + constant`. The numbers are finite, and an unknown may occur several times.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct MixedSum {
    pub terms: Vec<(f64, Unknown)>,
    pub constant: f64,
}

impl MixedSum {
    pub fn constant(constant: f64) -> MixedSum {
        MixedSum { terms: Vec::new(), constant }
    }

    /// `self + factor * other`.
    pub fn plus(mut self, factor: f64, other: &MixedSum) -> MixedSum {
        self.terms.extend(other.terms.iter().map(|&(coefficient, unknown)| (factor * coefficient, unknown)));
        self.constant += factor * other.constant;
        self
    }

    pub fn times(&self, factor: f64) -> MixedSum {
        MixedSum::default().plus(factor, self)
    }

    pub fn is_finite(&self) -> bool {
        self.constant.is_finite() && self.terms.iter().all(|term| term.0.is_finite())
    }

    /// Its value, in floating point.
    pub fn value(&self, integers: &[i64], reals: &[f64]) -> f64 {
        let value = |unknown| match unknown {
            Unknown::Real(index) => reals[index as usize],
            Unknown::Integer(var) => integers[var.index()] as f64,
        };
        self.terms
            .iter()
            .fold(self.constant, |sum, &(coefficient, unknown)| sum + coefficient * value(unknown))
    }
}

impl From<Unknown> for MixedSum {
    fn from(unknown: Unknown) -> MixedSum {
        MixedSum { terms: vec![(1.0, unknown)], constant: 0.0 }
    }
}

/// How a sum compares with zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sign {
    Zero,
    NotZero,
    NotPositive,
    Negative,
}

impl Sign {
    /// The sign that the negation of a sum has, if the sum does not have this one.
    pub fn opposite(self) -> Sign {
        match self {
            Sign::Zero => Sign::NotZero,
            Sign::NotZero => Sign::Zero,
            Sign::NotPositive => Sign::Negative,
            Sign::Negative => Sign::NotPositive,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct MixedRow {
    pub sum: MixedSum,
    pub sign: Sign,
    pub reify: Reify,
}

/// Real variables, and the rows that tie them to each other and to the integers of a [`Model`](crate::Model).
/// A bound is a row of one term.
#[derive(Clone, Debug, Default)]
pub struct Reals {
    pub count: u32,
    pub rows: Vec<MixedRow>,
    /// What to minimise, in place of the model's objective.
    pub cost: Option<MixedSum>,
}

impl Reals {
    pub fn new_real(&mut self) -> Unknown {
        self.count += 1;
        Unknown::Real(self.count - 1)
    }

    pub fn add(&mut self, sum: MixedSum, sign: Sign, reify: Reify) {
        self.rows.push(MixedRow { sum, sign, reify });
    }
}
