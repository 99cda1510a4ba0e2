//! Both syntaxes, the annotations, and the messages for bad input.

mod common;

use common::{printed, solutions};
use dml_fd::{Decision, Relation, Rng, Store};
use dml_flatzinc::{Goal, LIBRARY, Model, Plan, Restart};
use std::time::{Duration, Instant};

const TEXT: &str = r#"% A comment; with "quotes".
predicate own(array [int] of var int: x, set of int: s);
int: three = 0x3;
float: unused = 1.5e-3;
set of int: odd = {1, 3, 5};
array [1..2] of int: weights = [1, -0o1];
var {1, 3, 4}: x :: output_var :: mzn_path("a \" (b");
var 0..9: X_INTRODUCED_0_ :: var_is_introduced;
var bool: b :: output_var;
var 0..2: alias = X_INTRODUCED_0_;
array [1..2] of var int: grid :: output_array([1..1, 0..1]) = [alias, 7];
constraint set_in(x, odd) :: "named";
constraint int_lin_eq(weights, [x, grid[1]], three) :: domain :: defines_var(x);
constraint int_le_reif(x, 2, b);
solve :: seq_search([int_search([x], input_order, indomain_max, complete)]) satisfy;
"#;

const JSON: &str = r#"{
  "constraints": [
    {"id": "set_in", "args": ["x", {"set": [[1, 1], [3, 3], [5, 5]]}]},
    {"id": "int_lin_eq", "args": ["weights", ["x", "y"], 3], "ann": ["domain"], "defines": "x"},
    {"id": "int_le_reif", "args": ["x", 2, "b"]}
  ],
  "variables": {
    "x": {"type": "int", "domain": [[1, 1], [3, 4]]},
    "y": {"type": "int", "domain": [[0, 2]], "introduced": true},
    "b": {"type": "bool"}
  },
  "arrays": {
    "weights": {"a": [1, -1]},
    "grid": {"a": ["y", 7], "ann": [{"id": "output_array", "args": [[{"set": [[1, 1]]}, {"set": [[0, 1]]}]]}]}
  },
  "output": ["x", "b", "grid"],
  "solve": {"method": "satisfy", "ann": [{"id": "int_search", "args": [["x"], "input_order", "indomain_max", "complete"]}]},
  "version": "1.0"
}"#;

#[test]
fn text_and_json_say_the_same() {
    let windows = format!("\u{feff}{}", TEXT.replace('\n', "\r\n"));
    for source in [TEXT, JSON, &windows, &TEXT.replace('\n', "\r")] {
        assert_eq!(printed(source), ["x = 3;\nb = false;\ngrid = array2d(1..1, 0..1, [0, 7]);\n"]);
    }
}

#[test]
fn equal_variables_share_one() {
    let source =
        "var bool: b; var -4..4: i :: output_var; var {-3, 1, 2}: j :: output_var; var bool: c :: output_var;
        constraint int_eq(j, i); constraint bool_eq(c, b); constraint bool2int(b, i); solve satisfy;";
    assert_eq!(printed(source), ["i = 1;\nj = 1;\nc = true;\n"]);
    let mut store = Store::default();
    let outputs =
        Model::read(source.as_bytes()).unwrap().post(&mut store, Plan::default()).unwrap().unwrap().outputs;
    assert_eq!(outputs, [outputs[0]; 3]);
}

#[test]
fn declarations_alone_can_be_unsatisfiable() {
    for declaration in
        ["var 3..2: x;", "var {}: x;", "var {1, 5}: x = 3;", "array [1..1] of var 0..1: x = [2];"]
    {
        assert_eq!(solutions(&format!("{declaration} solve satisfy;")).len(), 0, "{declaration}");
    }
}

#[test]
fn hidden_variables_need_one_witness() {
    let source = "var 1..2: x :: output_var; var 1..9: y; constraint int_lt(x, y); solve satisfy;";
    assert_eq!(solutions(source), [[1], [2]]);
}

#[test]
fn annotations_steer_the_search() {
    let first = |annotation: &str| {
        let source =
            format!("var 1..9: x :: output_var; var 2..4: y :: output_var; solve :: {annotation} satisfy;");
        let mut store = Store::default();
        let posted =
            Model::read(source.as_bytes()).unwrap().post(&mut store, Plan::default()).unwrap().unwrap();
        let Decision { var, relation, value } = store.next_decision().unwrap();
        (if var == posted.outputs[0] { "x" } else { "y" }, relation, value)
    };
    assert_eq!(first("int_search([3, x, y], first_fail, indomain_max, complete)"), ("y", Relation::Eq, 4));
    assert_eq!(first("int_search([y, x], largest, indomain_split)"), ("x", Relation::Le, 5));
    assert_eq!(first("warm_start([x], [6]) :: int_search([x], smallest, indomain)"), ("x", Relation::Eq, 6));

    let model =
        Model::read(b"var 1..2: x; solve :: restart_geometric(1.5, 10) :: mine(x) maximize x;").unwrap();
    assert_eq!((model.goal(), model.restart()), (Goal::Maximize, Some(Restart::Geometric(10, 1.5))));
    assert_eq!(model.ignored(), ["mine"]);
}

fn complaint(source: &str) -> String {
    let posted =
        Model::read(source.as_bytes()).and_then(|model| model.post(&mut Store::default(), Plan::default()));
    posted.unwrap_err().to_string()
}

#[test]
fn bad_input_is_named_with_its_line() {
    for (item, message) in [
        ("var set of 0.0..1.0: f;", "a set variable must be one of integers"),
        (
            "constraint float_sin(x, x);",
            "the predicate `float_sin` is not supported: constraints on floats must be linear",
        ),
        ("constraint mine_reif(x);", "the predicate `mine_reif` is not supported"),
        ("constraint int_le(x, y);", "`y` is not declared"),
        ("constraint int_le(x);", "`int_le` takes 2 arguments, but has 1"),
        ("constraint int_le(x, [1]);", "argument 2 of `int_le` must be an integer or an integer variable"),
        ("constraint int_le_reif(x, 1, x);", "argument 3 of `int_le_reif` must be a Boolean"),
        ("constraint int_lin_le([1, 2], [x], 3);", "`int_lin_le`: the arrays must have the same length"),
        (
            "constraint int_le(x, 99999999999999999999);",
            "overflow: 99999999999999999999 does not fit in 64 bits",
        ),
        ("constraint int_le(x 1);", "expected `,` or `)`, found `1`"),
        ("constraint int_le(x, 1)", "expected `;`, found `solve`"),
        ("var set of int: s;", "a set variable needs a finite domain"),
        ("var set of 0..9000000000: s;", "a set variable may range over 4194304 values at most"),
        ("constraint set_card(x, 1);", "argument 1 of `set_card` must be a set of integers"),
        ("var 1..2: x;", "`x` is declared twice"),
        ("array [1..2] of int: a = [1];", "`a` must be an array of 2 items"),
        ("var bool: b = 2;", "the value of `b` must be a Boolean"),
        ("var 1..2: é;", "unexpected character 'é'"),
    ] {
        assert_eq!(
            complaint(&format!("var 1..2: x;\n{item}\nsolve satisfy;\n")),
            format!("line 2: {message}")
        );
    }
    assert_eq!(complaint(""), "line 1: expected a solve item, found the end of the file");
    assert_eq!(complaint(&JSON.replace("constraints", "rules")), "line 1: the model has no \"constraints\"");
    assert!(complaint(&format!("solve :: {}", "[".repeat(100_000))).contains("nested 100 deep"));
    assert_eq!(complaint(&JSON.replace("[\"x\", 2,", "[\"z\", 2,")), "line 5: `z` is not declared");
    assert_eq!(complaint(&JSON.replace("\"bool\"", "\"real\"")), "line 10: there is no type \"real\"");
}

#[test]
fn damaged_files_are_refused_or_read_but_never_panic() {
    for source in [TEXT, JSON].map(str::as_bytes) {
        for at in 0..source.len() - 2 {
            assert!(Model::read(&source[..at]).is_err());
            for patch in [&b""[..], b"\xff", b"9", b"[", b"\\"] {
                let damaged = [&source[..at], patch, &source[at + 1..]].concat();
                let _ = Model::read(&damaged).map(|model| model.post(&mut Store::default(), Plan::default()));
            }
        }
    }
}

const GLOBALS: &str = "var 0..3: x; var -1..4: y; var int: z; var bool: b; var set of 1..3: s :: output_var;
constraint dml_regular([x, y], 2, 2, [1, 2, 0, 2], 1, {2});
constraint dml_table_int_reif([x, z], [1, 2, 2, 0], 2, b);
constraint dml_int_element(x, [y, z, 7], z, 0);
constraint dml_int_element(y, [5, 6, 7], z, 1);
constraint dml_subcircuit_imp([x, y], 1, b);
constraint dml_inverse([x, 2], 1, [1, y], 1);
constraint dml_bin_packing([z, 3], 1, [x, y], [6, 3]);
constraint fzn_global_cardinality([x, y, z], [1, 2], [x, 1]);
constraint fzn_cumulative([x, y, z], [2, 1, y], [1, 2, 1], 3);
constraint fzn_diffn([x, y, 0], [z, 0, 0], [1, 2, 1], [1, 3, 1]);
constraint fzn_nvalue(3, [x, y, z]);
constraint set_le_reif(s, 1..2, b);
constraint set_in(z, s);
constraint set_card({1, 3}, y);
constraint array_var_set_element(x, [s, 0..2], s);
solve minimize z;";

/// Runs for `DML_FUZZ_SECONDS`, or one second.
#[test]
fn mutated_files_never_panic() {
    const PATCHES: [&str; 12] = [
        "",
        "0",
        "-1",
        "64",
        "9223372036854775806",
        "-9223372036854775807",
        "4611686018427387904",
        "[]",
        "{}",
        "..",
        "\"",
        "::",
    ];
    let seconds = std::env::var("DML_FUZZ_SECONDS").map_or(1, |seconds| seconds.parse().unwrap());
    let (deadline, mut rng) = (Instant::now() + Duration::from_secs(seconds), Rng(0));
    let mut below = |limit: usize| rng.below(limit as u64) as usize;
    while Instant::now() < deadline {
        let mut pieces: Vec<&str> = [TEXT, JSON, GLOBALS, GLOBALS][below(4)]
            .split_inclusive(|c: char| !c.is_alphanumeric() && c != '_')
            .collect();
        let numbers: Vec<usize> =
            (0..pieces.len()).filter(|&at| pieces[at].starts_with(|c: char| c.is_numeric())).collect();
        let mut patched = Vec::new();
        for _ in 0..=below(3) {
            let at = if below(3) == 0 { below(pieces.len()) } else { numbers[below(numbers.len())] };
            let patch =
                if below(4) == 0 { pieces[below(pieces.len())] } else { PATCHES[below(PATCHES.len())] };
            patched.push((at, format!("{patch}{}", pieces[at].trim_start_matches(char::is_alphanumeric))));
        }
        patched.iter().for_each(|(at, piece)| pieces[*at] = piece);
        let source = pieces.concat();
        let attempt = || {
            let mut store = Store::default();
            let _ = Model::read(source.as_bytes()).map(|model| model.post(&mut store, Plan::default()));
            // With the flag set it does a bounded amount of work.
            let _ = store.propagate_until(&true.into());
        };
        assert!(std::panic::catch_unwind(attempt).is_ok(), "{source}");
    }
}

#[test]
fn the_library_is_whole_and_declares_only_what_is_built_in() {
    fn files(path: &std::path::Path) -> usize {
        std::fs::read_dir(path).map_or(1, |entries| entries.map(|entry| files(&entry.unwrap().path())).sum())
    }
    assert_eq!(files(concat!(env!("CARGO_MANIFEST_DIR"), "/minizinc").as_ref()), LIBRARY.len());
    let declarations = LIBRARY.iter().flat_map(|(_, text)| text.split("predicate ").skip(1));
    for declaration in
        declarations.filter(|text| text.split_once(')').is_some_and(|(_, rest)| rest.starts_with(';')))
    {
        let (name, parameters) = declaration.split_once(')').unwrap().0.split_once('(').unwrap();
        let arguments = vec!["\"\""; parameters.matches(':').count()].join(",");
        let message = complaint(&format!("constraint {name}({arguments}); solve satisfy;"));
        assert!(message.contains("argument 1 of"), "{message}");
    }
}
