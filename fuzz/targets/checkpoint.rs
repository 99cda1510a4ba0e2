//! Any content is refused or read. It is given a good seal, so that it gets as far as the parser.
#![no_main]

use dml_team::checkpoint::{Checkpoint, Refusal};
use dml_team::wire::digest;

libfuzzer_sys::fuzz_target!(|content: &[u8]| {
    let mut bytes = [b"DML checkpoint ", content].concat();
    bytes.extend(digest([&bytes[..]]).to_le_bytes());
    let path = std::env::temp_dir().join(format!("dml-fuzz-{}", std::process::id()));
    std::fs::write(&path, bytes).unwrap();
    let outcome = Checkpoint::open(&path, 1, Vec::new);
    std::fs::remove_file(&path).unwrap();
    assert!(!matches!(outcome, Err(Refusal::Unreadable(_))));
});
