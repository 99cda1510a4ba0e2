//! The standard library.
#![forbid(unsafe_code)]
