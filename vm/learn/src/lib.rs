//! A constraint solver that learns from its failures: lazy clause generation.
//!
//! A [`Learner`] loads a [`dml_model::Model`] and searches it a slice of work at a time. It holds mechanisms only:
//! which settings to use, what to assume and when to stop is up to its caller.
//!
//! ```
//! use dml_learn::{Answer, Learner};
//! use dml_model::{Constraint, Domain, Model, Reify, Relation};
//!
//! let mut model = Model::default();
//! let (x, y) = (model.new_var(Domain::range(0, 40)), model.new_var(Domain::range(0, 40)));
//! model.add(Constraint::linear(vec![(7, x), (10, y)], Relation::Eq, 17, Reify::Always));
//! let mut learner = Learner::new(model);
//! assert_eq!(learner.next(&[], 1000), Answer::Found);
//! assert_eq!(learner.solution()[1..], [1, 1]);
//! assert_eq!(learner.next(&[x.is(Relation::Ge, 2)], 1000), Answer::Refuted(vec![0]));
//! ```
#![forbid(unsafe_code)]

mod check;
mod encoding;
mod engine;
mod learner;
mod load;
mod neighbourhood;
mod propagator;
mod propagators;
#[allow(dead_code)]
mod reals;
mod relax;
mod search;
mod state;
mod terms;

pub use engine::Statistics;
pub use learner::{Answer, CostParts, Learner, Setting, SharedBound};
pub use neighbourhood::Neighbourhood;
pub use propagators::consultant::Interest;
pub use reals::{RealPart, RealSolution, has_improving_ray};
pub use relax::{RelaxationReport, Relaxing};
pub use search::branch::Branching;
pub use search::restarts::Restarts;

/// The parts that a propagator with reasons is written against.
pub mod kernel {
    pub use crate::check::Assumed;
    pub use crate::encoding::Encodings;
    pub use crate::engine::{Engine, Term, weaken};
    pub use crate::load::{Loader, Names};
    pub use crate::propagator::{Priority, Propagator, Subscription};
    pub use crate::propagators::wide::Row;
    pub use crate::state::{Conflict, Outcome, Position, State};
    pub use crate::terms::{Atom, Lit, Side, View, clamp};
}
