//! Each warning names its place and its cure, once; `--strict` makes it an error; correct code earns none.

mod common;

use common::{dml, scratch, stderr, stdout};

/// The output and the warnings of a program, which must also fail under `--strict` if it has any.
fn run(name: &str, source: &str) -> (String, String) {
    let path = scratch(&format!("warning-{name}.dml"), source);
    let output = dml().arg(&path).output().unwrap();
    assert!(output.status.success(), "{}", stderr(&output));
    let strict = dml().arg("--strict").arg(&path).output().unwrap();
    assert_eq!(
        strict.status.code(),
        Some(if output.stderr.is_empty() { 0 } else { 2 }),
        "{}",
        stderr(&strict)
    );
    assert!(!stderr(&strict).contains("Warning:"));
    (stdout(&output), stderr(&output))
}

#[test]
fn a_warning_is_given_once_for_its_place_on_any_worker() {
    let source = r#"
        fun complain n = (Warning.here {message = "odd " ^ show n, cure = "make it even"}; n)
        val () = inspect (length (Parallel.map complain [1, 3, 5, 7]) + complain 9)
        val () = Warning.about (complain, {message = "about", cure = "none"})
        val () = Warning.inText ([(("data.txt", "one\ntwo"), 4, 7, "this")], {message = "two", cure = "none"})"#;
    let (printed, warnings) = run("once", source);
    assert_eq!((printed.as_str(), warnings.matches("Warning:").count()), ("13\n", 3), "{warnings}");
    assert!(["warning-once.dml:2", "make it even", "data.txt:2"].iter().all(|text| warnings.contains(text)));
}

#[test]
fn strict_covers_the_compilers_warnings() {
    let path = scratch("warning-compiler.dml", "fun f a = a fun g () = f -1");
    let status = |flags: &[&str]| dml().arg("check").args(flags).arg(&path).output().unwrap().status.code();
    assert_eq!([status(&[]), status(&["--strict"])], [Some(0), Some(2)]);
}

#[test]
fn a_host_collects_the_warnings() {
    let mut runtime = dml::Runtime::default();
    runtime.load("model.dml", r#"val _ = [Warning.here {message = "odd", cure = "none"}]"#).unwrap();
    assert!(runtime.take_run_warnings().concat().contains("model.dml:1"));
    assert!(runtime.take_run_warnings().is_empty());
}

#[track_caller]
fn assert_warns(name: &str, source: &str, text: &str) {
    let (_, warnings) = run(name, source);
    assert_eq!(warnings.matches("Warning:").count(), 1, "{source}\n{warnings}");
    assert!(warnings.contains(text) && warnings.contains(&format!("{name}.dml:1")), "{source}\n{warnings}");
}

fn script(body: &str) -> String {
    format!(
        r#"val _ = Search.count (fn () => let val (b, x, s) = (FD.bool (), FD.range (0, 3), FD.oneOf ["a", "b"]) in {body}; x end)"#
    )
}

#[test]
fn a_constraint_on_different_kinds_is_named() {
    for (body, cure) in [
        ("tell b <> 1 orelse x = 3", "if b then 1 else 0"),
        (r#"tell x = "10""#, "Int.fromString"),
        (r#"tell (x, 1) <> ("10", 1)"#, "Int.fromString"),
        (r#"x == "10""#, "Int.fromString"),
        ("tell s = 1", "Int.fromString"),
        ("tell x + 1 = SOME 2", "structured"),
    ] {
        assert_warns("kinds", &script(body), cure);
    }
}

#[test]
fn a_dropped_comparison_is_named() {
    for body in ["x + 1 = 3", "x > 0 andalso x < 2", "if true then x > 0 else ()", "app (fn n => x > n) [1]"]
    {
        assert_warns("dropped", &script(body), "tell");
    }
    assert_warns("dropped", "val _ = 1 < 2", "tell");
}

#[test]
fn a_script_with_outer_variables_is_named() {
    for search in ["Search.one", "Search.count", "Search.Parallel.all", "Engine.all Engine.breadthFirst"] {
        assert_warns(
            "outer",
            &format!("val xs = FD.list (2, 1, 2) val _ = {search} (fn () => xs)"),
            "inside the script",
        );
    }
}

#[test]
fn correct_code_earns_no_warning() {
    let bodies = [
        r#"tell FD.oneOf [1, "a"] <> 1"#,
        r#"tell s <> "c" andalso x <> 7"#,
        "ignore (x = 1)",
        "x > 0 orelse fail ()",
    ];
    for body in bodies {
        let source = format!("val outer = FD.range (1, 2) {}", script(&format!("FD.branch [x]; {body}")));
        assert_eq!(run("correct", &source).1, "", "{body}");
    }
}
