//! Any text gets a message, or code that keeps the machine's rules.
#![no_main]

#[allow(dead_code, reason = "the compiler's tests use the rest")]
#[path = "../../compiler/tests/compiler/host.rs"]
mod host;
#[path = "../../compiler/tests/compiler/verify.rs"]
mod verify;

use dml_compiler::{File, is_incomplete};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    is_incomplete(&String::from_utf8_lossy(bytes));
    match host::compile_file(File { name: "input.dml".to_owned(), bytes: bytes.to_vec() }) {
        Ok(compiled) => drop(compiled.warnings.render(false)),
        Err(errors) => assert!(errors.render(false).contains("Error")),
    }
});
