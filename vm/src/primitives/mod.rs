//! The machine's own primitives, by topic.

mod control;
mod domains;
mod globals;
mod learner;
mod numbers;
mod screen;
mod sequences;
mod spaces;
mod structure;
mod variables;
mod warnings;

pub(crate) use screen::{Screen, Screened};
pub(crate) use spaces::RELATIONS;

pub(crate) use learner::reals::LoadedReals;

use crate::primitive::Primitive;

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
    crate::reals::PRIMITIVES,
    crate::reals::SIMPLEX_PRIMITIVES,
    crate::workers::PRIMITIVES,
];
