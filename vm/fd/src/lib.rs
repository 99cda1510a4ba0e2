//! Finite-domain constraints over 64-bit integers.
//!
//! A [`Store`] holds variables, constraints and branchers. It does not search: its caller clones it, or
//! [marks](Store::mark) it, and commits it to one side of a [`Decision`].
//!
//! ```
//! use dml_fd::{Constraint, Relation, Store};
//!
//! let mut store = Store::default();
//! let (x, y) = (store.new_var(1, 10)?, store.new_var(1, 9)?);
//! store.post(Constraint::linear(vec![(2, x), (-1, y)], Relation::Eq, 0))?;
//! store.propagate()?;
//! assert_eq!(store.values(y).collect::<Vec<_>>(), [2, 4, 6, 8]);
//! # Ok::<(), dml_fd::Halt>(())
//! ```
#![forbid(unsafe_code)]

mod absorb;
mod bitset;
mod branch;
mod constraint;
mod creep;
mod domains;
mod engine;
pub mod expr;
pub mod globals;
mod model;
pub mod nogoods;
mod overflow;
pub mod propagator;
mod propagators;
mod record;
mod set;
mod store;
mod trail;
mod types;

pub use branch::{Brancher, Rng, ValueChoice, VarChoice};
pub use constraint::{Constraint, Reify, Rounding, Strength, Task};
pub use domains::{Cells, Domain, Domains};
pub use engine::{Statistics, effort, statistics};
pub use record::{Export, ExportError};
pub use set::IntSet;
pub use store::Store;
pub use trail::Mark;
pub use types::{Decision, Halt, INFINITY, Lit, NEG_INFINITY, Outcome, Relation, Var};
