//! The checkpoint file: what it keeps, and what it refuses.
#![cfg(not(loom))]

use dml_team::checkpoint::{Checkpoint, Refusal};
use dml_team::ledger::{Ledger, Tally};
use dml_team::wire::digest;
use std::path::PathBuf;
use std::time::{Duration, Instant};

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

/// Damage that comes with a good digest gets as far as the parser. `DML_FUZZ_SECONDS` says for how long to try.
#[test]
fn no_content_makes_the_reader_panic() {
    let path = saved("fuzzed");
    let good = std::fs::read(&path).unwrap();
    let seconds = std::env::var("DML_FUZZ_SECONDS").map_or(1, |seconds| seconds.parse().unwrap());
    let (end, mut state) = (Instant::now() + Duration::from_secs(seconds), 1u64);
    let mut below = |bound: usize| {
        state = digest([&state.to_le_bytes()[..]]);
        (state >> 20) as usize % bound
    };
    while Instant::now() < end {
        let mut bytes = good[..good.len() - 8].to_vec();
        for _ in 0..=below(4) {
            let at = below(bytes.len());
            let filling = [0xff, 0x80, 0, below(256) as u8][below(4)];
            bytes.splice(at..at + below(2), vec![filling; below(11)]);
        }
        bytes.extend(digest([&bytes[..]]).to_le_bytes());
        std::fs::write(&path, &bytes).unwrap();
        let outcome = Checkpoint::open(&path, 1).and_then(|mut file| file.start(10, Ledger::default()));
        assert!(!matches!(outcome, Err(Refusal::Unreadable(_))));
    }
}
