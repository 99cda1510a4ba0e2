//! `dml config`: its flags, its formats, its scale, and its search against brute force.
//! The language itself is tested by the files in `programs/config`.

mod common;

use common::{ROOT, Random};
use std::io::Write;
use std::path::Path;
use std::process::Stdio;

struct Outcome {
    status: i32,
    out: String,
    err: String,
}

/// Resolves `source`, saved under `name`, which must be unique among the tests.
fn resolve_typing(name: &str, source: impl AsRef<[u8]>, flags: &[&str], typed: &str) -> Outcome {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("config-{name}"));
    std::fs::write(&path, source).unwrap();
    let mut command = common::dml();
    command.arg("config").arg(&path).args(flags);
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(typed.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Outcome { status: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) }
}

fn resolve(name: &str, source: impl AsRef<[u8]>, flags: &[&str]) -> Outcome {
    resolve_typing(name, source, flags, "")
}

fn solved(name: &str, source: impl AsRef<[u8]>, flags: &[&str]) -> String {
    let outcome = resolve(name, source, flags);
    assert_eq!(outcome.status, 0, "{}", outcome.err);
    outcome.out
}

fn squeezed(text: &str) -> String {
    text.split_whitespace().collect()
}

#[test]
fn the_examples_give_their_results() {
    common::check_all(&common::files_under(&Path::new(ROOT).join("examples/config"), &["sf"]), false, true);
}

const AWKWARD: &str = r#"{
  "texts": ["no", "1.10", "007", "", "null", "~", "a: b", " x ", "Y", "1e3", "é\u0085\n\"\\", "2020-01-02"],
  "numbers": [-1, 2.0, 1.0e+21, 0.1],
  "odd key": {"": true, "on": [], "0": {}},
  "rows": [{"a": [{"b": 1}], "c": {"d": [[1], [2, "x"]]}}, {}]
}"#;

#[test]
fn data_survives_a_round_trip_through_each_format() {
    for format in ["json", "yaml", "toml", "sf"] {
        let written = solved("awkward.json", AWKWARD, &["--format", format]);
        let back = squeezed(&solved(&format!("back.{format}"), &written, &[]));
        assert_eq!(back, squeezed(AWKWARD), "{written}");
    }
}

#[test]
fn yaml_quotes_what_an_older_reader_would_misread() {
    let yaml = solved("plain.yaml", "a: no\nb: 1.10\nc: 007\nd: web\ne: 7", &["--format", "yaml"]);
    assert_eq!(yaml, "a: \"no\"\nb: \"1.10\"\nc: \"007\"\nd: web\ne: 7\n");
}

#[test]
fn toml_refuses_null_by_its_path() {
    let outcome = resolve("null.sf", "sfConfig extends { a extends { b; } }", &["--format", "toml"]);
    assert_eq!((outcome.status, outcome.out.as_str()), (2, ""));
    assert!(outcome.err.contains("a:b"), "{}", outcome.err);
}

#[test]
fn files_may_be_utf16_with_windows_line_ends() {
    let units = "\u{feff}sfConfig extends {\r\n  name \"é\"; // é\r\n}\r\n".encode_utf16();
    let bytes: Vec<u8> = units.flat_map(u16::to_le_bytes).collect();
    assert_eq!(squeezed(&solved("utf16.sf", bytes, &[])), r#"{"name":"é"}"#);
}

#[test]
fn a_guessed_encoding_gets_a_warning() {
    let outcome = resolve("latin.sf", b"sfConfig extends { name \"\xe9\"; }", &[]);
    assert_eq!(squeezed(&outcome.out), r#"{"name":"é"}"#);
    assert!(outcome.err.contains("not UTF-8"), "{}", outcome.err);
}

const SERVICE: &str = r#"Base extends Constraint { threads 4; }
sfConfig extends {
  web extends Base {
    threads 8;
    version "1.0";
    [sfConstraintAutoVar] size VAR "[1..9]";
    queue (threads * size);
    [sfConstraint] floor "size gte 3";
  }
}"#;

#[test]
fn set_replaces_values_and_constrains_variables() {
    let flags = ["--set", "web.threads=2", "--set", "web:size=5", "--set", "web:version=2"];
    let expected = r#"{"web":{"threads":2,"version":"2","size":5,"queue":10}}"#;
    assert_eq!(squeezed(&solved("set.sf", SERVICE, &flags)), expected);

    let clash = resolve("set.sf", SERVICE, &["--set", "web:size=2"]);
    assert!(
        clash.status == 3 && clash.err.contains("is set to 2") && clash.err.contains("floor"),
        "{}",
        clash.err
    );
    let slip = resolve("set.sf", SERVICE, &["--set", "web:sise=2"]);
    assert!(slip.status == 2 && slip.err.contains("`size`"), "{}", slip.err);
}

#[test]
fn set_replaces_a_link_and_constrains_the_variables_of_a_vector() {
    let source = r#"sfConfig extends {
      a extends Constraint { [sfConstraintAutoVar] x VAR "[1..9]"; pair [VAR "[1..9]", VAR "[1..9]"]; }
      y a:x;
    }"#;
    let out = solved("set-link.sf", source, &["--set", "y=5", "--set", "a:pair=[2, 3]"]);
    assert_eq!(squeezed(&out), r#"{"a":{"x":1,"pair":[2,3]},"y":5}"#);
    assert_eq!(resolve("set-link.sf", source, &["--set", "a:pair=[2, 30]"]).status, 3);
    assert_eq!(resolve("set-link.sf", source, &["--set", "a:pair=[2]"]).status, 2);
}

#[test]
fn set_does_not_replace_what_is_final() {
    let outcome = resolve("set-final.sf", "sfConfig extends { [sfFinal] port 1; }", &["--set", "port=2"]);
    assert!(outcome.status == 2 && outcome.err.contains("`port` is final"), "{}", outcome.err);
}

#[test]
fn why_follows_links_overrides_and_constraints() {
    let story = solved("why.sf", SERVICE, &["--why", "web.queue"]);
    for part in
        ["web:queue = 24", "web:threads = 8", "overriding", "why.sf:1: threads 4", "automatic", "web:floor"]
    {
        assert!(story.contains(part), "{part} is missing from\n{story}");
    }
}

#[test]
fn ask_narrows_ranges_refuses_outsiders_and_undoes() {
    let source = r#"sfConfig extends Constraint {
      [sfConstraintUserVar] x VAR "[a, b, c]"; [sfConstraintUserVar] y VAR "[a, b, c]";
      [sfConstraint] -- "x neq y";
    }"#;
    let outcome = resolve_typing("ask.sf", source, &["--ask"], "a\na\nundo\ny = a\nc\n\n");
    assert_eq!(squeezed(&outcome.out), r#"{"x":"c","y":"a"}"#, "{}", outcome.err);
    assert!(
        outcome.err.contains("y in [b, c]") && outcome.err.contains("a is not in [b, c]"),
        "{}",
        outcome.err
    );

    let unanswered = resolve_typing("ask.sf", source, &["--ask"], "b\n");
    assert!(unanswered.status == 2 && unanswered.err.contains("`y` is left open; its range is [a, c]"));
}

#[test]
fn long_chains_of_prototypes_links_and_constraints_resolve() {
    let chain = |line: fn(usize) -> String| (1..=3000).rev().map(line).collect::<String>();
    let prototypes = chain(|i| format!("P{i} extends P{} {{ a{i} {i}; last {i}; }}\n", i - 1));
    let out = solved("prototypes.sf", format!("P0 extends {{}} {prototypes} sfConfig extends P3000;"), &[]);
    assert!(out.contains("\"last\": 3000") && out.contains("\"a1\": 1,"));

    let links = chain(|i| {
        format!("c{i} extends Constraint {{ p c{}:x; x VAR; [sfConstraint] -- \"x is p + 1\"; }}\n", i - 1)
    });
    let out = solved("links.sf", format!("sfConfig extends {{ {links} c0 extends {{ x 0; }} }}"), &[]);
    assert!(out.contains("\"x\": 3000"));
}

#[test]
fn deep_nesting_does_not_overflow() {
    let source = format!("sfConfig extends {{ x {}1{}; }}", "(".repeat(50_000), ")".repeat(50_000));
    assert_eq!(squeezed(&solved("deep.sf", source, &[])), r#"{"x":1}"#);
}

/// Components with one variable each, and rules that compare a component with earlier ones.
struct Puzzle {
    /// The order in which each component tries its values.
    orders: Vec<[i64; 3]>,
    rules: Vec<Rule>,
}

/// `x[owner] + x[left] - x[right]` in a relation to a constant.
struct Rule {
    owner: usize,
    left: usize,
    right: usize,
    relation: usize,
    constant: i64,
}

const COMPONENTS: usize = 6;

impl Rule {
    fn holds(&self, x: &[i64]) -> bool {
        let sum = x[self.owner] + x[self.left] - x[self.right];
        [sum == self.constant, sum != self.constant, sum > self.constant][self.relation % 3]
    }
}

impl Puzzle {
    fn new(seed: u64) -> Puzzle {
        let mut random = Random(seed);
        let mut below = |bound| random.below(bound);
        let orders = (0..COMPONENTS).map(|_| [[1, 2, 3], [3, 1, 2], [2, 3, 1]][below(3)]).collect();
        let rule = |_| {
            let owner = 1 + below(COMPONENTS - 1);
            Rule {
                owner,
                left: below(owner),
                right: below(owner),
                relation: below(6),
                constant: below(5) as i64,
            }
        };
        Puzzle { orders, rules: (0..5).map(rule).collect() }
    }

    fn source(&self, extra: &str) -> String {
        let mut text = String::from("sfConfig extends {\n");
        for (i, order) in self.orders.iter().enumerate() {
            text += &format!("[sfTemp] c{i} extends Constraint {{ x VAR \"[1..3]\";\n");
            text += &format!("[sfConstraint] a \"member(x, {order:?})\";\n");
            for (n, rule) in self.rules.iter().enumerate().filter(|(_, rule)| rule.owner == i) {
                let sign = ["eq", "neq", "gt", "==", "\\==", ">"][rule.relation];
                text += &format!("gap{n} (c{}:x - c{}:x);\n", rule.left, rule.right);
                text += &format!("[sfConstraint] rule{n} \"x + gap{n} {sign} {}\";\n", rule.constant);
            }
            text += "}\n";
        }
        let row: Vec<_> = (0..COMPONENTS).map(|i| format!("c{i}:x")).collect();
        format!("{text}{extra}\nrow [{}]; }}", row.join(", "))
    }

    /// In the order of chronological backtracking.
    fn solutions(&self, is_active: impl Fn(usize) -> bool) -> Vec<Vec<i64>> {
        let extend = |rows: Vec<Vec<i64>>, order: &[i64; 3]| {
            rows.iter().flat_map(|row| order.map(|value| [row.as_slice(), &[value]].concat())).collect()
        };
        let mut rows = self.orders.iter().fold(vec![Vec::new()], extend);
        rows.retain(|row| self.rules.iter().enumerate().all(|(n, rule)| !is_active(n) || rule.holds(row)));
        rows
    }
}

fn rows(json: &str) -> Vec<Vec<i64>> {
    let digits = |line: &str| line.chars().filter_map(|c| c.to_digit(10)).map(i64::from).collect();
    json.lines().filter(|line| line.contains("\"row\"")).map(digits).collect()
}

#[test]
fn solutions_optima_and_conflicts_agree_with_brute_force() {
    const OBJECTIVE: &str =
        "aim extends Constraint { [sfConstraint] -- \"maximize(c1:x - 2 * c3:x + c5:x)\"; }";
    for seed in 0..24 {
        let puzzle = Puzzle::new(seed);
        let (source, mut expected) = (puzzle.source(""), puzzle.solutions(|_| true));
        let first = resolve("puzzle.sf", &source, &[]);
        if expected.is_empty() {
            assert_eq!(first.status, 3, "{source}");
            assert!(first.err.contains("Error: no solution"), "{}", first.err);
            for conflict in first.err.split("Error: no solution").skip(1) {
                let is_named = |n: usize| conflict.contains(&format!("rule{n}"));
                assert!(puzzle.solutions(is_named).is_empty(), "{}", first.err);
                for spare in (0..puzzle.rules.len()).filter(|&n| is_named(n)) {
                    assert!(!puzzle.solutions(|n| n != spare && is_named(n)).is_empty(), "{}", first.err);
                }
            }
            continue;
        }
        assert_eq!(rows(&first.out), expected[..1], "{source}{}", first.err);

        let best = expected.iter().min_by_key(|x| 2 * x[3] - x[1] - x[5]).cloned();
        assert_eq!(rows(&solved("puzzle.sf", puzzle.source(OBJECTIVE), &[])).pop(), best, "{source}");

        let mut listed = rows(&solved("puzzle.sf", &source, &["--all"]));
        listed.sort();
        expected.sort();
        assert_eq!(listed, expected, "{source}");
    }
}
