//! A constraint model as plain data, which threads can share.
//!
//! The learning kernel, presolve, the relaxation and local search all read it. It has few kinds of
//! constraint: a [`Builder`] states the others in terms of those.
//!
//! ```
//! use dml_model::{Constraint, Domain, Model, Reify, Relation};
//!
//! let mut model = Model::default();
//! let x = model.new_var(Domain::range(1, 9));
//! let y = model.new_var(Domain::range(1, 9));
//! model.add(Constraint::linear(vec![(2, x), (-1, y)], Relation::Eq, 0, Reify::Always));
//! assert!(model.is_solution(&[0, 3, 6]));
//! ```
#![forbid(unsafe_code)]

mod builder;
mod constraint;
mod cost;
mod domain;
mod meaning;
mod model;
mod presolve;
mod random;
mod reals;
mod terms;

pub use builder::{Builder, Outer};
pub use constraint::{Automaton, Constraint, Linear, Reify, Rounding, Rows, Task};
pub use domain::{Domain, INFINITY, LARGEST};
pub use meaning::{divide, power};
pub use model::{Entry, Model, Phase, Pick, Role, Select};
pub use presolve::Presolved;
pub use random::Random;
pub use reals::{MixedRow, MixedSum, Reals, Sign, Unknown};
pub use terms::{Lit, Relation, Var, View, ceil_div, floor_div, gcd};
