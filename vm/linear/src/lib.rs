//! Linear constraints over reals.
#![forbid(unsafe_code)]
