//! `dml check --types`, `dml fmt` and `dml lsp` as commands. The crates under `tools/` test what they do.

mod common;

use common::{dml, scratch, stderr, stdout};
use serde_json::{Value, json};
use std::fs;
use std::io::Write;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::Stdio;

#[test]
fn types_are_checked_only_on_request() {
    let slip = scratch("slip.dml", "val b = FD.bool ()\nval () = print \"ran\"\nfun rule () = tell b <> 1\n");
    assert!(dml().arg("check").arg(&slip).status().unwrap().success());
    assert_eq!(stdout(&dml().arg(&slip).output().unwrap()), "ran");
    let output = dml().args(["check", "--types"]).arg(&slip).output().unwrap();
    assert_eq!((output.status.code(), stdout(&output).as_str()), (Some(2), ""));
    assert!(stderr(&output).contains("slip.dml:3") && stderr(&output).contains("`b` has type `bool`"));
}

#[test]
fn several_files_are_one_program_and_a_library_file_may_name_primitives() {
    scratch("typed-part.dml", "val part = 1");
    let (first, second) =
        (scratch("typed-a.dml", "use \"typed-part.dml\""), scratch("typed-b.dml", "val s = part ^ \"\""));
    let output = dml().args(["check", "--types"]).args([first, second]).output().unwrap();
    assert!(stderr(&output).contains("`part` has type `int`"), "{}", stderr(&output));
    assert!(dml().args(["check", "--types", "stdlib/dml/core/variables.dml"]).status().unwrap().success());
}

#[test]
fn fmt_checks_or_rewrites_and_leaves_what_does_not_parse() {
    let (untidy, broken) = (scratch("untidy.dml", "val  x=1\r\n"), scratch("broken.dml", "val  x=(1"));
    let link = untidy.with_file_name("link.dml");
    let _ = fs::remove_file(&link);
    symlink(&untidy, &link).unwrap();
    fs::set_permissions(&untidy, fs::Permissions::from_mode(0o750)).unwrap();
    let checked = dml().args(["fmt", "--check"]).arg(&untidy).output().unwrap();
    assert_eq!((checked.status.code(), stdout(&checked).trim()), (Some(1), untidy.to_str().unwrap()));
    assert_eq!(fs::read_to_string(&untidy).unwrap(), "val  x=1\r\n");
    let output = dml().arg("fmt").args([&broken, &link]).output().unwrap();
    assert!(output.status.code() == Some(2) && stderr(&output).contains("broken.dml:1"));
    assert_eq!(fs::read_to_string(&broken).unwrap(), "val  x=(1");
    assert_eq!(fs::read_to_string(&untidy).unwrap(), "val x = 1\r\n");
    assert!(link.is_symlink() && fs::metadata(&untidy).unwrap().permissions().mode() & 0o777 == 0o750);
    assert!(dml().args(["fmt", "--check"]).arg(&untidy).status().unwrap().success());
}

/// The diagnostics that the server gives for a document that was never saved.
fn diagnostics(name: &str, text: &str) -> Vec<Value> {
    let document =
        json!({"uri": format!("file:///nowhere/{name}"), "languageId": "", "version": 1, "text": text});
    let mut server = dml().arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    for message in [
        json!({"id": 1, "method": "initialize", "params": {"capabilities": {}}}),
        json!({"method": "textDocument/didOpen", "params": {"textDocument": document}}),
        json!({"id": 2, "method": "shutdown"}),
        json!({"method": "exit"}),
    ] {
        let body = message.to_string();
        write!(server.stdin.as_ref().unwrap(), "Content-Length: {}\r\n\r\n{body}", body.len()).unwrap();
    }
    drop(server.stdin.take());
    let output = server.wait_with_output().unwrap();
    assert!(output.status.success());
    let text = stdout(&output);
    let bodies = text.split("Content-Length: ").filter_map(|frame| frame.split_once("\r\n\r\n"));
    let mut messages = bodies.map(|(_, body)| serde_json::from_str::<Value>(body).unwrap());
    messages.find_map(|message| message["params"]["diagnostics"].as_array().cloned()).unwrap()
}

#[test]
fn the_server_never_runs_a_program() {
    assert_eq!(
        diagnostics("exit.dml", "val () = print \"Content-Length: 1\" val () = OS.Process.exit 3").len(),
        0
    );
}

#[test]
fn the_server_reads_configurations() {
    assert_eq!(diagnostics("good.sf", "sfConfig extends { a 1; }").len(), 0);
    for (text, line, character) in [
        ("sfConfig extends {\n  name \"é😀\"; a = ; }", 1, 16),
        ("sfConfig extends {\n  web extends Missing; }", 1, 14),
        ("sfConfig extends {\n  c extends Constraint { [sfConstraint] -- \"x < < 1\"; } }", 1, 48),
    ] {
        let found = diagnostics("bad.sf", text);
        assert_eq!(found[0]["range"]["start"], json!({"line": line, "character": character}), "{found:?}");
    }
}

#[test]
fn the_files_for_vs_code_are_json() {
    for path in common::files_under(&std::path::Path::new(common::ROOT).join("editors"), &["json"]) {
        assert!(serde_json::from_slice::<Value>(&fs::read(&path).unwrap()).is_ok(), "{}", path.display());
    }
}
