//! Rules, where the command line takes part. The rest is in `programs/rules`.

mod common;

use common::{dml, scratch, stderr, stdout};

#[test]
fn the_print_controller_finds_the_schedules_of_the_paper() {
    let schedules = |copies| {
        stdout(&dml().args(["run", "examples/print-controller.dml", "--", copies]).output().unwrap())
    };
    assert!(schedules("2").ends_with("\nschedules: 3\n"));
    let three = schedules("3");
    assert!(three.ends_with("\nschedules: 8\n"));
    assert!(three.contains("<Print 3:4> <SimplePrint 4:6> <Load 6:7> <FormKeep 6:8> <Print 7:8>\n"));
}

#[test]
fn the_time_limit_names_the_last_rules_fired() {
    let program = "open Rules infix 1 ==>
        val lamp = class \"Lamp\" []
        val blink = rule \"blink\" ([lamp {}] ==> [lamp {}]) []
        val _ = all (repeat blink) (startWithin 10000000000 ([], [lamp {}]))";
    let output =
        dml().args(["run", "--time-limit", "2"]).arg(scratch("blink.dml", program)).output().unwrap();
    assert_eq!(output.status.code(), Some(4));
    assert!(stderr(&output).contains("the last rules fired were blink, blink"), "{}", stderr(&output));
}
