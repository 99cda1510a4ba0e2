//! Searches under `mpirun`, on loopback. `.ci/mpi` runs these.
#![cfg(feature = "mpi")]

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

const QUEENS: &str = include_str!("../bench/search/queens.dml");
const GOLOMB: &str = include_str!("../bench/search/golomb.dml");

fn scratch(name: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("ranks-{name}"))
}

fn mpirun(name: &str, ranks: u32, source: &str, arguments: &[&str]) -> Output {
    let program = scratch(name).with_extension("dml");
    std::fs::write(&program, source).unwrap();
    let mut command = Command::new("mpirun");
    command.args(["--allow-run-as-root", "--oversubscribe", "--timeout", "120", "--mca", "pml", "ob1"]);
    command.args([
        "--mca",
        "btl",
        "self,tcp",
        "--mca",
        "btl_tcp_if_include",
        "lo",
        "--mca",
        "oob_tcp_if_include",
        "lo",
    ]);
    command.args(["-n", &ranks.to_string(), env!("CARGO_BIN_EXE_dml"), "run", "--workers", "1"]);
    command.arg(program).args(arguments).output().unwrap()
}

fn printed(output: Output) -> String {
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn eight_ranks_share_a_count_and_print_it_once() {
    // A smaller board can be done before the other ranks have connected.
    let output = mpirun("count", 8, QUEENS, &["--stats", "--", "13"]);
    let statistics = String::from_utf8_lossy(&output.stderr).into_owned();
    assert_eq!(printed(output), "73712\n");
    assert!(statistics.contains("ranks: messages") && !statistics.contains("tasks 0,"), "{statistics}");
}

#[test]
fn ranks_share_a_bound() {
    assert_eq!(printed(mpirun("bound", 3, GOLOMB, &["--", "9"])), "44\n");
}

#[test]
fn solutions_and_exceptions_come_back_from_other_ranks() {
    let source = include_str!("programs/search/work-stealing.dml");
    let expected = source.lines().filter_map(|line| line.split_once("(*=> ")?.1.strip_suffix(" *)"));
    assert_eq!(
        printed(mpirun("cases", 3, source, &[])).lines().collect::<Vec<_>>(),
        expected.collect::<Vec<_>>()
    );
}

#[test]
fn a_checkpoint_resumes_on_another_number_of_ranks() {
    let path = scratch("saved");
    let _ = std::fs::remove_file(&path);
    let run = |ranks, flags: &[&str]| {
        mpirun(
            "resume",
            ranks,
            QUEENS,
            &[flags, &["--checkpoint", path.to_str().unwrap(), "--", "13"]].concat(),
        )
    };
    assert_eq!(run(3, &["--time-limit", "0.3"]).status.code(), Some(4));
    assert_eq!(printed(run(2, &[])), "73712\n");
}

#[test]
fn a_syntax_error_is_reported_once() {
    let output = mpirun("syntax", 3, "val x = missing", &[]);
    assert_eq!(output.status.code(), Some(2));
    assert_eq!(String::from_utf8_lossy(&output.stderr).matches("val x = missing").count(), 1);
}

#[test]
fn ranks_join_the_solver() {
    // Rank 0 only idles, so the solution and the proof are the other ranks'.
    let body = "
        val idling = Solver.Engine (fn _ => {name = \"idle\", seeking = 1E9, improving = 1E9, tactic = SOME})
        val options = [idling, Solver.Only [\"steady\"], Solver.Repeatable]
        val {status, cost, statistics, ...} = Solver.minimizeWith options (ruler 7, List.last)
        val () = inspect (status, cost, #work statistics < 1000000000)";
    let source = [include_str!("team/models.dml"), body].concat();
    assert_eq!(printed(mpirun("solver", 3, &source, &[])), "(Optimal, SOME 25, true)\n");
}
