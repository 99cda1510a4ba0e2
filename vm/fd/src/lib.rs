//! Finite-domain constraints.
#![forbid(unsafe_code)]
