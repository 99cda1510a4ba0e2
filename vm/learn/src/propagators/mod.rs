//! Propagators with reasons. [`crate::propagator`] has the recipe for a new one.

pub(crate) mod least;
pub(crate) mod power;
pub(crate) mod product;
pub(crate) mod wide;
