//! Linear forms, constraints on them, and what can go wrong.

use std::fmt;

use crate::number::Approx;

/// A real variable. A [`Store`](crate::Store) numbers them from 0 in the order they are made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub u32);

/// A sum of multiples of variables, plus a constant. A variable may occur more than once.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Form {
    pub terms: Vec<(Var, f64)>,
    pub constant: f64,
}

impl Form {
    pub fn new(terms: impl IntoIterator<Item = (Var, f64)>, constant: f64) -> Form {
        Form { terms: terms.into_iter().collect(), constant }
    }

    pub fn negated(&self) -> Form {
        Form::new(self.terms.iter().map(|&(var, factor)| (var, -factor)), -self.constant)
    }

    /// The same form with each variable once, in order, and without those that cancel.
    pub fn collected(&self) -> Result<Form, Error> {
        let mut terms = self.terms.clone();
        terms.sort_by_key(|&(var, _)| var);
        let mut collected = Vec::with_capacity(terms.len());
        for run in terms.chunk_by(|a, b| a.0 == b.0) {
            let sum = run.iter().fold(Approx::ZERO, |sum, &(_, factor)| sum.plus(1.0, factor.into()));
            finite(sum.value)?;
            if !sum.settled().is_zero() {
                collected.push((run[0].0, sum.value));
            }
        }
        Ok(Form { terms: collected, constant: finite(self.constant)? })
    }
}

impl From<Var> for Form {
    fn from(var: Var) -> Form {
        Form::new([(var, 1.0)], 0.0)
    }
}

pub(crate) fn finite(number: f64) -> Result<f64, Error> {
    if number.is_finite() { Ok(number) } else { Err(Error::NotFinite) }
}

/// How a form compares with zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Equal,
    AtMost,
    Below,
    Differs,
}

impl Relation {
    pub fn holds(self, value: f64) -> bool {
        match self {
            Relation::Equal => value == 0.0,
            Relation::AtMost => value <= 0.0,
            Relation::Below => value < 0.0,
            Relation::Differs => value != 0.0,
        }
    }
}

/// The statement that `form` stands in `relation` to zero.
#[derive(Clone, Debug, PartialEq)]
pub struct Constraint {
    pub form: Form,
    pub relation: Relation,
}

impl Constraint {
    pub fn new(form: Form, relation: Relation) -> Constraint {
        Constraint { form, relation }
    }

    pub fn negated(&self) -> Constraint {
        match self.relation {
            Relation::Equal => Constraint::new(self.form.clone(), Relation::Differs),
            Relation::Differs => Constraint::new(self.form.clone(), Relation::Equal),
            Relation::AtMost => Constraint::new(self.form.negated(), Relation::Below),
            Relation::Below => Constraint::new(self.form.negated(), Relation::AtMost),
        }
    }
}

/// The cost of a form's distance from zero: one weight, at least 0, for each side.
#[derive(Clone, Debug, PartialEq)]
pub struct Penalty {
    pub form: Form,
    pub below: f64,
    pub above: f64,
}

/// Why a request was refused. The store or solver still means what it meant before.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Error {
    Infeasible,
    /// The cost comes as near as one likes to this value, but strict constraints keep it above.
    Unattained(f64),
    NotFinite,
    Unbounded,
    Unstable,
    TooLarge,
    Unsupported,
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Error::Infeasible => "the linear constraints have no solution",
            Error::Unattained(_) => "the objective has no least value",
            Error::NotFinite => "a number in a linear constraint is infinite or not a number",
            Error::Unbounded => "the objective is unbounded",
            Error::Unstable => "the linear constraints are too ill-conditioned to solve in floating point",
            Error::TooLarge => "the linear problem is too large",
            Error::Unsupported => "the solver has no such variable, or cannot keep such a constraint",
        })
    }
}

impl std::error::Error for Error {}
