//! The compiler without a machine. `UPDATE_EXPECT=1 cargo test -p dml-compiler` renews the snapshots.

mod code;
mod diagnostics;
mod fuzz;
mod host;
mod scale;
mod session;
mod text;
mod verify;
