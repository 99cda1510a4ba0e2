//! Damaged configurations are resolved, or refused with a message. `DML_FUZZ_SECONDS` says for how long to try.

mod common;

use common::{ROOT, Random, dml, files_under, scratch, stderr};
use std::path::Path;
use std::time::Instant;

const FRAGMENTS: &[&str] = &[
    "{",
    "}",
    "[",
    "]",
    "(",
    ")",
    ";",
    "\"",
    ":",
    ",",
    "--",
    "..",
    "\\",
    "/*",
    "#include ",
    "#merge ",
    " :: ",
    "version(",
    "amount(",
    "findall(",
    " extends ",
    " VAR ",
    "NULL",
    "LAZY ",
    "ROOT:",
    "PARENT:",
    "[sfConstraint] ",
    " is ",
    " = ",
    " eq ",
    " / 0",
    "-1",
    "1.5",
    "1e999",
    "[]",
    "true",
    "é",
    "99999999999999999999999",
    "member(",
    "allocate(",
    "alldifferent(",
    "\n",
];

fn damage(random: &mut Random, text: &str) -> String {
    let mut words: Vec<&str> = text.split_inclusive(|letter: char| !letter.is_alphanumeric()).collect();
    for _ in 0..=random.below(3) {
        let (at, other) = (random.below(words.len()), random.below(words.len()));
        match random.below(4) {
            0 => words[at] = "",
            1 => words[at] = words[other],
            2 => words[at] = random.pick(FRAGMENTS),
            _ => words.insert(at, random.pick(FRAGMENTS)),
        }
    }
    words.concat()
}

#[test]
fn damaged_configurations_get_an_answer_or_a_message() {
    let seconds = std::env::var("DML_FUZZ_SECONDS").map_or(1, |seconds| seconds.parse().unwrap());
    let without_comments =
        |text: String| text.lines().filter(|line| !line.starts_with("//")).collect::<Vec<_>>().join("\n");
    let files = files_under(&Path::new(ROOT).join("tests/programs/config"), &["sf"]);
    let samples: Vec<String> =
        files.iter().map(|file| without_comments(std::fs::read_to_string(file).unwrap())).collect();
    let (mut random, started, mut faults) = (Random(1), Instant::now(), Vec::new());
    while started.elapsed().as_secs() < seconds && faults.len() < 10 {
        let sample = &samples[random.below(samples.len())];
        let text = damage(&mut random, sample);
        let output =
            dml().args(["config", "--time-limit", "2"]).arg(scratch("fuzzed.sf", &text)).output().unwrap();
        if !matches!(output.status.code(), Some(0 | 2..=4)) {
            faults.push(format!("{text}\n{}", stderr(&output)));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
