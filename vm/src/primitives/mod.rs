//! The machine's own primitives, by topic.

mod control;
mod domains;
mod globals;
mod learner;
mod linear;
mod numbers;
mod screen;
mod sequences;
mod simplex;
mod spaces;
mod structure;
mod variables;
mod warnings;
mod workers;

use crate::machine::Primitive;
pub use warnings::with_labels;

pub(crate) const TABLES: &[&[Primitive]] = &[
    control::PRIMITIVES,
    domains::PRIMITIVES,
    globals::PRIMITIVES,
    learner::PRIMITIVES,
    learner::reals::PRIMITIVES,
    numbers::PRIMITIVES,
    screen::PRIMITIVES,
    sequences::PRIMITIVES,
    spaces::PRIMITIVES,
    structure::PRIMITIVES,
    variables::PRIMITIVES,
    warnings::PRIMITIVES,
    linear::PRIMITIVES,
    simplex::PRIMITIVES,
    workers::PRIMITIVES,
];
