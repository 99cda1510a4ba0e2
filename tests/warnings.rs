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
