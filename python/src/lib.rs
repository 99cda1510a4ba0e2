//! The module `dml._native`. `python/dml/_native.pyi` describes what it offers.
#![deny(unsafe_code)]

mod allocator;
mod conversation;
mod data;
mod errors;
mod objects;
mod server;
mod values;

use pyo3::prelude::*;
use std::collections::HashMap;
use std::ffi::OsString;

#[pyfunction]
fn command(py: Python<'_>, words: Vec<OsString>, launcher: Vec<String>) -> u8 {
    py.detach(|| dml::command::main(words, Some(launcher)))
}

#[pymodule]
#[pyo3(name = "_native")]
fn native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    let numbered = dml_packed::Operation::ALL.iter().zip(0..);
    let operations: HashMap<_, i64> =
        numbered.map(|(operation, code)| (format!("{operation:?}"), code)).collect();
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add("OPERATIONS", operations)?;
    module.add("IS_DECISION", dml_packed::IS_DECISION)?;
    module.add("IS_BOOLEAN", dml_packed::IS_BOOLEAN)?;
    module.add_class::<conversation::Machine>()?;
    module.add_function(wrap_pyfunction!(command, module)?)
}
