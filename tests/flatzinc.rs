//! `dml fzn` with each of MiniZinc's flags, and the files that `dml minizinc` writes.

mod common;

use common::{dml, scratch, stderr, stdout};
use std::io::{BufRead, BufReader, Read};
use std::process::{Command, Output, Stdio};

const COUNTING: &str = "var 1..3: x :: output_var; solve satisfy;";
const CLIMBING: &str =
    "var 1..3: x :: output_var; solve :: int_search([x], input_order, indomain_min) maximize x;";

fn solve(name: &str, model: &str, flags: &str) -> Output {
    dml()
        .arg("fzn")
        .args(flags.split_whitespace())
        .arg(scratch(&format!("{name}.fzn"), model))
        .output()
        .unwrap()
}

/// The output on one line, with `|` after each solution.
fn brief(name: &str, model: &str, flags: &str) -> String {
    let output = solve(name, model, flags);
    assert!(output.status.success(), "{}", stderr(&output));
    stdout(&output).replace("----------", "|").replace(['\n', ' ', ';'], "")
}

/// Pigeons in different holes, with the last hole used to be minimised. The proof takes `holes!` steps.
fn pigeons(count: usize, holes: usize, annotation: &str) -> String {
    let names: Vec<String> = (0..count).map(|number| format!("p{number}")).collect();
    let mut model = String::from_iter(names.iter().map(|name| format!("var 1..{holes}: {name};\n")));
    model += "var int: last :: output_var;\n";
    for (at, one) in names.iter().enumerate() {
        model.extend(names[..at].iter().map(|other| format!("constraint int_ne({one}, {other});\n")));
    }
    model
        + &format!(
            "constraint array_int_maximum(last, [{}]);\nsolve {annotation} minimize last;",
            names.join(",")
        )
}

#[test]
fn flags_choose_the_solutions_that_are_printed() {
    for (model, flags, expected) in [
        (COUNTING, "", "x=1|"),
        (COUNTING, "-n 2", "x=1|x=2|"),
        (COUNTING, "-n 4", "x=1|x=2|x=3|=========="),
        (COUNTING, "-a", "x=1|x=2|x=3|=========="),
        (COUNTING, "-a -f -r -5", "x=1|x=2|x=3|=========="),
        (CLIMBING, "", "x=3|=========="),
        (CLIMBING, "-i", "x=1|x=2|x=3|=========="),
        (CLIMBING, "-a -n 2", "x=1|x=2|"),
        ("var 1..2: x; constraint int_lt(x, x); solve minimize x;", "", "=====UNSATISFIABLE====="),
        ("solve minimize 4;", "", "|=========="),
    ] {
        assert_eq!(brief("flags", model, flags), expected, "{flags} on {model}");
    }
    assert_eq!(brief("flags", COUNTING, "-a -p 2").matches('|').count(), 3);
}

#[test]
fn every_engine_proves_the_optimum() {
    for (annotation, flags) in [
        ("", ""),
        ("", "-f"),
        ("", "-p 2"),
        (":: restart_luby(2)", ""),
        (":: restart_linear(3)", ""),
        (":: restart_geometric(1.5, 2)", ""),
        (":: restart_constant(1000)", ""),
        (":: relax_and_reconstruct([p0, p1, p2], 50)", ""),
    ] {
        assert_eq!(
            brief("engines", &pigeons(6, 9, annotation), flags),
            "last=6|==========",
            "{annotation} {flags}"
        );
    }
}

#[test]
fn values_may_take_all_64_bits() {
    let model =
        "var int: x :: output_var; constraint int_lin_le([-1], [x], -9000000000000000000); solve minimize x;";
    assert_eq!(brief("wide", model, ""), "x=9000000000000000000|==========");
}

#[test]
fn a_time_limit_keeps_the_best_solution_and_claims_nothing() {
    let output = brief("limit", &pigeons(20, 20, ""), "-t 1000 -s");
    assert!(output.starts_with("last=20|%%%mzn-stat:initTime="), "{output}");
    assert!(output.ends_with("nSolutions=1%%%mzn-stat:objective=20%%%mzn-stat-end"), "{output}");
    assert_eq!(brief("limit", &pigeons(20, 19, ""), "-t 50"), "=====UNKNOWN=====");
}

#[cfg(unix)]
#[test]
fn a_signal_does_the_same() {
    for signal in ["INT", "TERM"] {
        let model = scratch("signal.fzn", &pigeons(20, 20, ""));
        let mut command = dml();
        let mut child = command
            .args(["fzn", "-v", "-s"])
            .arg(model)
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let mut progress = BufReader::new(child.stderr.take().unwrap()).lines();
        assert!(progress.any(|line| line.unwrap().starts_with("% solution 1")));
        Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]).status().unwrap();
        let mut output = String::new();
        child.stdout.take().unwrap().read_to_string(&mut output).unwrap();
        assert!(child.wait().unwrap().success());
        assert!(output.starts_with("last = 20;\n----------\n%%%mzn-stat"), "{output}");
    }
}

#[test]
fn what_minizinc_writes_at_the_edges_is_read() {
    let alias = r#"{"variables": {"s": {"type": "set of int", "rhs": {"set": [[1, 2]]}}},
        "constraints": [], "output": ["s"], "solve": {"method": "satisfy"}}"#;
    assert_eq!(brief("edges", alias, ""), "s={1,2}|");
    for (item, expected) in [
        ("constraint set_in(x, 2..infinity);", "x=2|x=3|"),
        ("constraint set_in_reif(x, -infinity..1 union 3..infinity, false);", "x=2|"),
        ("var -infinity..1: y = x;", "x=1|"),
        ("array [1..0] of var float: f = []; constraint int_le(x, 1);", "x=1|"),
    ] {
        let model = format!("var 1..3: x :: output_var; {item} solve satisfy;");
        assert_eq!(brief("edges", &model, "-a"), format!("{expected}=========="), "{item}");
    }
}

#[test]
fn a_chain_of_ordered_sets_is_counted_without_search() {
    let sets = (0..20).map(|at| format!("var set of 1..6: s{at} :: output_var;"));
    let sizes = (0..20).map(|at| format!("constraint set_card(s{at}, 3);"));
    let order = (1..20).map(|at| format!("constraint set_lt(s{}, s{at});", at - 1));
    let model = String::from_iter(sets.chain(sizes).chain(order)) + "solve satisfy;";
    let output = brief("chain", &model, "-a -s");
    assert!(output.contains("s19={4,5,6}|==========") && output.contains("failures=0%"), "{output}");
}

#[test]
fn limits_hold_while_a_model_is_read() {
    let sets = (0..60).map(|at| format!("var set of 1..4000000: s{at};"));
    let model = String::from_iter(sets) + "solve satisfy;";
    assert_eq!(brief("huge", &model, "-t 50"), "=====UNKNOWN=====");
    let output = solve("huge", &model, "--memory-limit 50M");
    assert_eq!(output.status.code(), Some(4), "{}", stderr(&output));
}

#[test]
fn linear_constraints_on_floats_are_solved() {
    let declarations =
        "var 0..9: n :: output_var; var -9.0..9.0: x :: output_var; var float: y; var bool: b;";
    for (items, expected) in [
        ("int2float(n, y); float_lin_eq([1.0, -0.4], [x, y], 0.0); float_le(1.0, x); minimize y", "n=3x=1.2"),
        ("int_eq(n, 0); float_abs(x, y); float_lt(x, 2.0); maximize y", "n=0x=-9.0"),
        ("int2float(n, y); float_max(x, 2.5, y); float_le(x, 4.5); maximize x", "n=4x=4.0"),
        ("int2float(n, y); array_float_minimum(y, [x, 2.5]); float_ne(x, 0.0); minimize x", "n=1x=1.0"),
        ("array_float_element(n, [2.5, -1.5, -11.0], x); minimize x", "n=2x=-1.5"),
        (
            "int2float(n, y); float_div(y, 3.0, x); float_times(x, 0.3, 0.7); minimize n",
            "n=7x=2.3333333333333335",
        ),
        ("bool2int(b, n); float_eq_reif(x, 9.0, b); maximize x", "n=1x=9.0"),
        ("bool2int(b, n); float_le_imp(x, -2.0, b); float_plus(x, 2.0, 0.0); maximize n", "n=1x=-2.0"),
    ] {
        let (constraints, goal) = items.rsplit_once("; ").unwrap();
        let constraints = constraints.replace("; ", "; constraint ");
        let model = format!("{declarations} constraint {constraints}; solve {goal};");
        assert_eq!(brief("floats", &model, ""), format!("{expected}|=========="), "{items}");
    }
    let json = r#"{"variables": {"x": {"type": "float", "domain": [[0.5, 1.5], [4.0, 6.25]]}}, "output": ["x"],
        "constraints": [{"id": "float_le", "args": [2, "x"]}], "solve": {"method": "minimize", "objective": "x"}}"#;
    assert_eq!(brief("floats", json, ""), "x=4.0|==========");
}

#[test]
fn a_list_with_floats_is_complete_only_if_the_integers_decide_them() {
    let model = |relation: &str| {
        format!(
            "var 1..2: n; var 0.0..9.0: y; var 0.0..9.0: x :: output_var; array [1..1] of var int: ns \
             :: output_array([1..1]) = [n]; constraint int2float(n, y); constraint {relation}(x, y); solve satisfy;"
        )
    };
    for (relation, is_complete) in [("float_eq", true), ("float_le", false)] {
        let output = brief("lists", &model(relation), "-a");
        assert_eq!((output.matches('|').count(), output.ends_with("=====")), (2, is_complete), "{output}");
    }
}

#[test]
fn floats_with_separate_values_are_all_listed() {
    let output = brief("separate", "var {0.5, 1.25, 4.0}: x :: output_var; solve satisfy;", "-a");
    let mut solutions: Vec<&str> = output.split('|').collect();
    solutions.sort_unstable();
    assert_eq!(solutions, ["==========", "x=0.5", "x=1.25", "x=4.0"]);
}

#[test]
fn a_model_with_floats_steers_its_restarts() {
    let model = "var 1..5: status; var 0.0..1.0: x :: output_var; var float: old; var bool: first; var bool: later;
        constraint fzn_on_restart_status(status); constraint fzn_on_restart_sol_float(x, old);
        constraint int_eq_reif(status, 1, first); constraint bool_not(first, later);
        constraint float_eq_imp(x, 0.5, first); constraint float_plus_imp(old, 0.25, x, later); solve maximize x;";
    assert_eq!(brief("float-restarts", model, "-a"), "x=0.5|x=0.75|x=1.0|==========");
}

#[test]
fn an_unbounded_objective_is_reported() {
    for (model, expected) in [
        ("var int: x; solve minimize x;", "=====UNBOUNDED====="),
        ("var 1.5..infinity: x; solve maximize x;", "=====UNBOUNDED====="),
        (
            "var int: x; var int: y; constraint int_lin_eq([2, -3], [x, y], 1); solve maximize x;",
            "=====UNBOUNDED=====",
        ),
        ("var int: x; var 1..2: y; constraint int_lt(y, y); solve minimize x;", "=====UNSATISFIABLE====="),
        ("var int: x; var 1..2: y; constraint int_lt(y, x); solve minimize x;", "|=========="),
    ] {
        for flags in ["", "-f -a"] {
            assert_eq!(brief("unbounded", model, flags), expected, "{model}");
        }
    }
}

#[test]
fn a_model_steers_its_restarts() {
    // After the first round, x is its value in the last solution plus the number of the round.
    let model =
        "var 1..5: status; var 0..99: x :: output_var; var 0..99: old; var 0..9: round; var 0..9: last;
        var bool: first; var bool: later; var bool: done;
        constraint fzn_on_restart_status(status); constraint fzn_on_restart_sol_int(x, old);
        constraint fzn_on_restart_last_val_int(round, last); constraint fzn_on_restart_complete(done);
        constraint int_eq_reif(status, 1, first); constraint bool_not(first, later);
        constraint int_lin_eq_imp([1, 1], [x, round], 0, first);
        constraint int_lin_eq_imp([1, -1], [round, last], 1, later);
        constraint int_lin_eq_imp([1, -1, -1], [x, old, round], 0, later);
        constraint int_le_reif(4, round, done); solve maximize x;";
    assert_eq!(brief("restarts", model, "-a"), "x=0|x=1|x=3|x=6|x=10|==========");
}

#[test]
fn bad_input_is_named_with_its_line() {
    for item in [
        "var float: f; constraint float_times(f, f, f);",
        "constraint float_sin(1.0, 1.0);",
        "constraint int_lin_eq([1], [], 0);",
    ] {
        let output = solve("bad", &format!("var bool: b;\n{item}\nsolve satisfy;"), "");
        assert_eq!(output.status.code(), Some(2));
        assert!(stderr(&output).contains("bad.fzn:2: "), "{}", stderr(&output));
    }
}

#[test]
fn an_overflow_is_an_error() {
    let model = "var 4000000000..4000000001: x; var int: y; constraint int_times(x, x, y); solve satisfy;";
    let output = solve("overflow", model, "");
    assert_eq!(stdout(&output), "=====ERROR=====\n");
    assert!(!output.status.success() && stderr(&output).contains("overflow"), "{}", stderr(&output));
}

#[cfg(unix)]
#[test]
fn the_configuration_names_a_launcher_and_a_library_that_exist() {
    let home = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("a user's home");
    assert!(dml().arg("minizinc").env("HOME", &home).output().unwrap().status.success());
    let solvers = home.join(".minizinc/solvers");
    let configuration: serde_json::Value =
        serde_json::from_slice(&std::fs::read(solvers.join("dml.msc")).unwrap()).unwrap();
    let path = |key: &str| solvers.join(configuration[key].as_str().unwrap());
    assert!(path("mznlib").join("fzn_cumulative.mzn").is_file());
    let output = Command::new(path("executable")).arg(scratch("launched.fzn", COUNTING)).output().unwrap();
    assert_eq!(stdout(&output), "x = 1;\n----------\n");
}
