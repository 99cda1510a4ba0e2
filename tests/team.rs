//! The board and the solver's portfolio on several workers, whatever the number of cores.

mod common;

use common::{ROOT, dml, stderr, stdout};

/// Runs a program of `tests/team`, and compares what it prints with its comments.
fn check(name: &str, workers: &str) {
    let path = format!("{ROOT}/tests/team/{name}.dml");
    let source = std::fs::read_to_string(&path).unwrap();
    let expected = source.lines().filter_map(|line| line.split_once("(*=> ")?.1.strip_suffix(" *)"));
    let output = dml().args(["run", "--time-limit", "200", "--workers", workers, &path]).output().unwrap();
    assert!(output.status.success(), "{}", stderr(&output));
    assert_eq!(stdout(&output).lines().collect::<Vec<_>>(), expected.collect::<Vec<_>>());
}

#[test]
fn members_of_a_board_hear_each_other() {
    check("board", "3");
}
