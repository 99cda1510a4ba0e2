//! Propagators with reasons. [`crate::propagator`] has the recipe for a new one.

pub(crate) mod circuit;
pub(crate) mod consultant;
pub(crate) mod energy;
pub(crate) mod hall;
pub(crate) mod least;
pub(crate) mod machine;
pub(crate) mod notes;
pub(crate) mod power;
pub(crate) mod product;
pub(crate) mod reach;
pub(crate) mod table;
pub(crate) mod task;
pub(crate) mod throttle;
pub(crate) mod timetable;
pub(crate) mod wide;
