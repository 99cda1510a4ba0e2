//! The checkpoint file: what it keeps, and what it refuses.
#![cfg(not(loom))]

use dml_team::checkpoint::inputs::{Input, Inputs, Source};
use dml_team::checkpoint::{Checkpoint, Constructor, Content, Record, Refusal, Search, Stamp};
use dml_team::wire::digest;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

fn record() -> Record {
    let read_during = vec![(Input::new(Source::File, "data"), u64::MAX)];
    let stamp = Stamp { build: 7, script: 8, read_before: 9, read_during };
    let search = Search { stamp, progress: [1, 2][..].into(), batches: vec![[4][..].into()] };
    let red = Constructor { home: "program".into(), name: "Red".into(), fields: 0, namesakes: 1 };
    Record { constructors: vec![(40, red)], content: Content::Search(search) }
}

fn open(path: &Path, program: u64) -> Result<Checkpoint, Refusal> {
    Checkpoint::open(path, program, Vec::new)
}

/// A checkpoint of program 1, which has saved its second search.
fn saved(name: &str) -> PathBuf {
    let path = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(name);
    let _ = std::fs::remove_file(&path);
    open(&path, 1).unwrap().save(1, record()).unwrap();
    path
}

#[test]
fn a_saved_search_resumes_and_the_others_start_afresh() {
    let checkpoint = open(&saved("resumed"), 1).unwrap();
    assert_eq!([0, 1, 2].map(|number| checkpoint.record(number)), [None, Some(&record()), None]);
}

#[test]
fn another_program_is_refused() {
    assert!(matches!(open(&saved("foreign"), 2), Err(Refusal::OtherProgram)));
}

#[test]
fn what_a_search_read_is_asked_again() {
    let path = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("input");
    let (file, inputs) = (Input::new(Source::File, &path), Inputs::new(&[], 0));
    std::fs::write(&path, "3").unwrap();
    let before = inputs.begin(0);
    inputs.note(&file);
    let read = inputs.read_during(0);
    inputs.end(0);
    assert_eq!(inputs.begin(1), before);
    assert_eq!(inputs.resume(1, &read), Ok(()));
    std::fs::write(&path, "7").unwrap();
    assert_eq!(inputs.resume(2, &read), Err(file));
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
        assert!(matches!(open(&path, 1), Err(Refusal::Damaged | Refusal::NotACheckpoint)));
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
        let outcome = open(&path, 1);
        assert!(!matches!(outcome, Err(Refusal::Unreadable(_))));
    }
}
