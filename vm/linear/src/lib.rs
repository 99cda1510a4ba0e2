//! Linear constraints over the reals. This crate knows nothing of the heap or the language.
//!
//! There are two front ends to one sparse revised simplex:
//!
//! - [`Store`] only ever gains constraints, as a computation space does. It clones, undoes, notices
//!   the variables that become fixed, and narrows itself to the best points of an objective.
//! - [`Solver`] keeps one best point while constraints come and go and values are edited.
//!
//! No tableau is ever formed: each answer is computed from the constraints as they were given, through
//! a sparse factorisation. A chain of constraints therefore stays sparse, and errors do not build up.
#![forbid(unsafe_code)]

mod form;
mod number;
mod simplex;
mod solver;
mod store;

pub use form::{Constraint, Error, Form, Penalty, Relation, Var};
pub use solver::{Handle, Solver, Strength};
pub use store::{Mark, Store};
