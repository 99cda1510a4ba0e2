//! Comparators and live constraints against their definitions, by brute force. These programs are apart
//! from `tests/programs` because they are too long to run with the collector under stress.

mod common;

use common::{dml, stderr, stdout};

fn agrees(program: &str, seeds: &str) {
    let output = dml().args(["run", program, "--", seeds]).output().unwrap();
    assert_eq!(stdout(&output), "agreed\n", "{}", stderr(&output));
}

#[test]
fn comparators_agree_with_their_definitions() {
    agrees("tests/wishes/definitions.dml", "60");
}

#[test]
fn marks_products_and_mixed_domains_agree_with_the_definitions() {
    agrees("tests/wishes/marks.dml", "40");
}

#[test]
fn large_hierarchies_reach_their_known_optima() {
    agrees("tests/wishes/large.dml", "");
}

#[test]
fn second_attempts_find_least_moves_and_planted_solutions() {
    agrees("tests/wishes/second-attempt.dml", "60");
}

#[test]
fn live_steps_are_best_or_change_nothing() {
    agrees("tests/wishes/steps.dml", "60");
}
