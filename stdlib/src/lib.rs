//! The standard library: DML source, embedded in the binary, and the primitives that it needs.
#![forbid(unsafe_code)]

mod clock;

mod files;
mod folder;
mod integers;
mod library;
mod os;
mod reals;
mod strings;

pub use files::flush_files;
pub use library::Library;

use dml_vm::Primitive;
use std::sync::LazyLock;

/// The tables of primitives that a machine needs, beside its own, to run the library.
pub fn primitives() -> Vec<&'static [Primitive]> {
    LazyLock::force(&clock::STARTED);
    vec![
        clock::PRIMITIVES,
        files::PRIMITIVES,
        integers::PRIMITIVES,
        os::PRIMITIVES,
        reals::PRIMITIVES,
        strings::PRIMITIVES,
    ]
}
