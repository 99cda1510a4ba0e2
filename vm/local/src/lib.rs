//! Weighted local search on violations, which finds solutions where a tree finds none.
//!
//! Every variable always has a value. The search moves the free variables and computes those that a
//! constraint defines. It picks a violated constraint, traces what would mend it back to free variables,
//! and takes a move, or a chain of them, that lowers the weighted sum of all violations. If there is none,
//! the constraint's weight grows. The ideas are those of Feasibility Jump (Luteberget and Sartor, 2023) and
//! ViolationLS (Davies, Didier and Perron, 2024).
//!
//! ```
//! use dml_local::Walker;
//! use dml_model::{Constraint, Domain, Model};
//!
//! let mut model = Model::default();
//! let items = (0..9).map(|_| model.new_var(Domain::range(1, 9)).into()).collect();
//! model.add(Constraint::Distinct(items));
//! let mut walker = Walker::new(model.into(), 1);
//! assert!(walker.run(1000).is_some());
//! ```
#![forbid(unsafe_code)]

mod circuit;
mod companions;
mod definitions;
mod functions;
mod lists;
mod network;
mod start;
mod state;
mod tasks;
mod values;
mod walker;
mod weights;
mod wishes;
mod words;

pub use walker::Walker;
