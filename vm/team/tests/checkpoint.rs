//! The checkpoint file: what it keeps, and what it refuses.
#![cfg(not(loom))]

use dml_team::checkpoint::{Checkpoint, Refusal};
use dml_team::ledger::{Ledger, Tally};
use std::path::PathBuf;

fn ledger() -> Ledger {
    Ledger {
        open: vec![[1, 2][..].into(), [3][..].into()],
        tally: Tally { nodes: u64::MAX, failures: 300, solutions: 0 },
        batches: vec![[4][..].into()],
        best: Some((i64::MIN, [5][..].into())),
    }
}

/// A checkpoint of program 1, whose one search is 10.
fn saved(name: &str) -> PathBuf {
    let path = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(name);
    let _ = std::fs::remove_file(&path);
    let mut checkpoint = Checkpoint::open(&path, 1).unwrap();
    assert_eq!(checkpoint.start(10, Ledger::default()).unwrap(), (0, Ledger::default()));
    checkpoint.save(0, ledger()).unwrap();
    path
}

#[test]
fn a_saved_search_resumes_and_the_next_starts_afresh() {
    let mut checkpoint = Checkpoint::open(&saved("resumed"), 1).unwrap();
    assert_eq!(checkpoint.start(10, Ledger::default()).unwrap(), (0, ledger()));
    assert_eq!(checkpoint.start(11, Ledger::default()).unwrap(), (1, Ledger::default()));
}

#[test]
fn another_program_or_search_is_refused() {
    let path = saved("foreign");
    assert!(matches!(Checkpoint::open(&path, 2), Err(Refusal::OtherProgram)));
    assert!(matches!(
        Checkpoint::open(&path, 1).unwrap().start(11, Ledger::default()),
        Err(Refusal::OtherSearch)
    ));
}

#[test]
fn every_truncation_and_flipped_bit_is_refused() {
    let path = saved("damaged");
    let good = std::fs::read(&path).unwrap();
    let truncated = (0..good.len()).map(|len| good[..len].to_vec());
    let flipped = (0..good.len() * 8).map(|bit| {
        let mut bytes = good.clone();
        bytes[bit / 8] ^= 1 << (bit % 8);
        bytes
    });
    for bytes in truncated.chain(flipped) {
        std::fs::write(&path, &bytes).unwrap();
        assert!(matches!(Checkpoint::open(&path, 1), Err(Refusal::Damaged | Refusal::NotACheckpoint)));
    }
}
