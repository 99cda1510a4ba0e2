//! The board and the solver's portfolio on several workers, whatever the number of cores.

mod common;

use common::{ROOT, dml, scratch, stderr, stdout};
use std::path::Path;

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

#[test]
fn a_team_gives_the_answers_of_one_worker() {
    check("solver", "3");
}

/// Runs a program that has `ruler` and `work`, and gives its output and its statistics.
fn resumed(program: &Path, work: u64) -> (String, String) {
    let mut command = dml();
    command.args(["run", "--stats", "--workers", "1", "--checkpoint"]).arg(program.with_extension("saved"));
    let output = command.arg(program).arg("--").arg(work.to_string()).output().unwrap();
    assert!(output.status.success(), "{}", stderr(&output));
    (stdout(&output), stderr(&output))
}

fn saved_program(name: &str, body: &str) -> std::path::PathBuf {
    let limit = "val work = [Solver.Work (valOf (Int.fromString (hd (CommandLine.arguments ()))))]\n";
    let program = scratch(name, &[include_str!("team/models.dml"), limit, body].concat());
    let _ = std::fs::remove_file(program.with_extension("saved"));
    program
}

#[test]
fn a_checkpoint_keeps_the_best_solution_and_the_bound() {
    // The function in the solution cannot be stored, so the script has to make it again.
    let program = saved_program(
        "team-best.dml",
        "fun script () = let val places = ruler 8 () in (places, fn () => isRuler places) end
         val {status, cost, bound, best = SOME (_, isRight), ...} =
           Solver.minimizeWith work (script, List.last o #1)
         val () = inspect (status, cost, bound, isRight ())",
    );
    let (early, _) = resumed(&program, 300_000);
    assert!(early.starts_with("(Feasible, SOME") && !early.contains("NONE"), "{early}");
    let (again, statistics) = resumed(&program, 0);
    assert_eq!(again, early);
    assert!(statistics.contains("by checkpoint"), "{statistics}");
    for work in [1_000_000_000, 0] {
        assert_eq!(resumed(&program, work).0, "(Optimal, SOME 34, SOME 34, true)\n");
    }
}

#[test]
fn a_checkpoint_keeps_a_refutation_but_does_not_invent_one() {
    let program = saved_program(
        "team-none.dml",
        "fun script () = let val places = ruler 7 () in tell List.last places < 25; places end
         val () = inspect (#status (Solver.satisfyWith work script))",
    );
    let statuses = [0, 0, 1_000_000_000, 0].map(|work| resumed(&program, work).0);
    assert_eq!(statuses, ["Unknown\n", "Unknown\n", "Infeasible\n", "Infeasible\n"]);
}

#[test]
fn flatzinc_is_solved_by_a_team() {
    const MARKS: usize = 8;
    let pairs = (0..MARKS).flat_map(|last| (0..last).map(move |first| (first, last)));
    let (mut variables, mut constraints, mut gaps) = (String::new(), String::new(), Vec::new());
    for mark in 0..MARKS {
        variables += &format!("var 0..64: m{mark} :: output_var;\n");
    }
    for (first, last) in pairs {
        let gap = format!("g{first}_{last}");
        variables += &format!("var 1..64: {gap};\n");
        constraints += &format!("constraint int_lin_eq([1, -1, -1], [m{last}, m{first}, {gap}], 0);\n");
        gaps.push(gap);
    }
    constraints += &format!("constraint fzn_all_different_int([{}]);\n", gaps.join(", "));
    let model = scratch(
        "team.fzn",
        &format!("{variables}{constraints}constraint int_eq(m0, 0);\nsolve minimize m7;\n"),
    );
    let output = dml().args(["fzn", "-f", "-s", "-p", "2"]).arg(model).output().unwrap();
    let text = stdout(&output);
    assert!(
        text.contains("m7 = 34;\n----------\n==========\n") && text.contains("objectiveBound=34"),
        "{text}"
    );
}
