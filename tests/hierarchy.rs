//! Each comparator against its definition. This is apart from `tests/programs` because it is too long
//! to run with the collector under stress.

mod common;

use common::{dml, stderr, stdout};

#[test]
fn comparators_agree_with_their_definitions() {
    let output = dml().args(["run", "tests/hierarchy/definitions.dml", "--", "60"]).output().unwrap();
    assert_eq!(stdout(&output), "agreed\n", "{}", stderr(&output));
}
