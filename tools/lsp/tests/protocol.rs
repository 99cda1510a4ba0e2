//! Drives the server as an editor does, through pipes.

#[path = "../../types/tests/common/mod.rs"]
mod common;

use common::{Disk, Random, SEEDS, rounds};
use dml_compiler::Diagnostics;
use dml_lsp::Surroundings;
use lsp_server::Message;
use serde_json::{Value, json};
use std::collections::HashMap;
use std::io::{BufRead, BufReader, PipeReader, PipeWriter, Read, Write, pipe};
use std::path::Path;
use std::thread::JoinHandle;

const URI: &str = "file:///nowhere/caf%C3%A9/main.dml";

struct Editor {
    to_server: PipeWriter,
    from_server: BufReader<PipeReader>,
    server: JoinHandle<bool>,
    text: String,
    diagnostics: HashMap<String, Value>,
}

impl Editor {
    fn start(options: Value) -> Editor {
        let ((input, to_server), (from_server, output)) = (pipe().unwrap(), pipe().unwrap());
        let server = std::thread::spawn(move || {
            let library_folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("library");
            let check_configuration = &mut |_: &str, _: &str| Diagnostics::default();
            dml_lsp::serve(
                input,
                output,
                Surroundings { library: &mut Disk, library_folder, check_configuration },
            )
            .unwrap()
        });
        let from_server = BufReader::new(from_server);
        let mut editor =
            Editor { to_server, from_server, server, text: String::new(), diagnostics: HashMap::new() };
        let answer =
            editor.request("initialize", json!({"capabilities": {}, "initializationOptions": options}));
        assert_eq!(answer["result"]["capabilities"]["hoverProvider"], true);
        editor
    }

    fn with(text: &str) -> Editor {
        let mut editor = Editor::start(json!({}));
        editor.open(URI, text);
        editor
    }

    fn send(&mut self, message: Value) {
        serde_json::from_value::<Message>(message).unwrap().write(&mut self.to_server).unwrap();
    }

    fn open(&mut self, uri: &str, text: &str) {
        self.text = text.to_owned();
        let document = json!({"uri": uri, "languageId": "dml", "version": 1, "text": text});
        self.send(json!({"method": "textDocument/didOpen", "params": {"textDocument": document}}));
    }

    /// The next response. Diagnostics that come first are kept.
    fn response(&mut self) -> Value {
        loop {
            let mut header = String::new();
            while !header.ends_with("\r\n\r\n") {
                assert!(self.from_server.read_line(&mut header).unwrap() > 0, "the server has gone");
            }
            let mut body = vec![0; header["Content-Length:".len()..].trim().parse().unwrap()];
            self.from_server.read_exact(&mut body).unwrap();
            let message: Value = serde_json::from_slice(&body).unwrap();
            let Some(uri) = message["params"]["uri"].as_str() else { return message };
            self.diagnostics.insert(uri.to_owned(), message["params"]["diagnostics"].clone());
        }
    }

    fn request(&mut self, method: &str, params: Value) -> Value {
        self.send(json!({"id": 1, "method": method, "params": params}));
        self.response()
    }

    /// The position of the `‸` in a piece of the text.
    fn position(&self, marked: &str) -> Value {
        let offset = self.text.find(&marked.replace('‸', "")).unwrap() + marked.find('‸').unwrap();
        let before = &self.text[..offset];
        json!({"line": before.matches('\n').count(), "character": before.rsplit('\n').next().unwrap().encode_utf16().count()})
    }

    fn ask_with(&mut self, method: &str, marked: &str, mut params: Value) -> Value {
        params["textDocument"] = json!({"uri": URI});
        params["position"] = self.position(marked);
        self.request(&format!("textDocument/{method}"), params)
    }

    fn ask(&mut self, method: &str, marked: &str) -> Value {
        self.ask_with(method, marked, json!({}))["result"].take()
    }

    fn problems(&mut self, uri: &str) -> Vec<Value> {
        self.request("$/anything", json!({}));
        self.diagnostics[uri].as_array().unwrap().clone()
    }

    fn completions(&mut self, marked: &str) -> Vec<String> {
        strings(&self.ask("completion", marked), "label")
    }

    fn renamed(&mut self, marked: &str, name: &str) -> Result<String, String> {
        let answer = self.ask_with("rename", marked, json!({"newName": name}));
        let edits =
            answer["result"]["changes"][URI].as_array().ok_or(answer["error"]["message"].to_string())?;
        let mut lines: Vec<Vec<u16>> = self.text.lines().map(|line| line.encode_utf16().collect()).collect();
        for edit in edits.iter().rev() {
            let number = |path: &str| edit.pointer(path).unwrap().as_u64().unwrap() as usize;
            let units = number("/range/start/character")..number("/range/end/character");
            lines[number("/range/start/line")]
                .splice(units, edit["newText"].as_str().unwrap().encode_utf16());
        }
        Ok(lines.iter().map(|line| String::from_utf16(line).unwrap()).collect::<Vec<_>>().join("\n"))
    }
}

fn strings(items: &Value, field: &str) -> Vec<String> {
    items.as_array().unwrap().iter().map(|item| item[field].as_str().unwrap().to_owned()).collect()
}

#[test]
fn diagnostics_follow_edits_after_text_that_is_not_ascii() {
    let mut editor = Editor::with("(* é *)\r\nval s = \"😀é\" ^ 1\r\nfun f _ = 0 | f 1 = 2");
    let problems = editor.problems(URI);
    assert_eq!(problems.iter().map(|it| it["severity"].as_u64().unwrap()).collect::<Vec<_>>(), [2, 1]);
    let range = json!({"start": {"line": 1, "character": 16}, "end": {"line": 1, "character": 17}});
    assert_eq!(problems[1]["range"], range);
    assert_eq!(problems[1]["relatedInformation"][0]["location"]["range"]["start"], editor.position("‸^"));
    let change = json!({"textDocument": {"uri": URI, "version": 2}, "contentChanges": [{"range": range, "text": "\"ü\""}]});
    editor.send(json!({"method": "textDocument/didChange", "params": change}));
    assert_eq!(editor.problems(URI).len(), 1);
    editor.send(json!({"method": "textDocument/didClose", "params": {"textDocument": {"uri": URI}}}));
    assert_eq!(editor.problems(URI).len(), 0);
}

#[test]
fn type_errors_can_be_turned_off() {
    let mut editor = Editor::start(json!({"types": false}));
    editor.open(URI, "val x = [1, true] val y = z");
    assert_eq!(editor.problems(URI).len(), 1);
}

#[test]
fn a_file_that_does_not_parse_is_still_understood() {
    for broken in [
        "val half = size (\"é\"",
        "fun half x = if x then",
        "val half = let val",
        "val half = \"open",
        "val half = 1)",
        "val half = List.",
    ] {
        let mut editor = Editor::with(&format!(
            "val first = 1\n{broken}\nval wrong = first ^ \"s\"\nval other = (half, unknown)\nval last = 0"
        ));
        let problems = editor.problems(URI);
        let starts_at = |marked| problems.iter().any(|it| it["range"]["start"] == editor.position(marked));
        assert!(
            problems[0]["message"].as_str().is_some() && starts_at("‸first ^") && starts_at("‸unknown"),
            "{broken}: {problems:?}"
        );
        assert!(
            editor.ask("hover", "‸first ^")["contents"]["value"]
                .as_str()
                .unwrap()
                .contains("val first : int")
        );
    }
}

#[test]
fn hover_gives_the_type_and_the_comment() {
    let mut editor =
        Editor::with("(* Doubles ``` it. *)\nfun twice x = [x, x]\nval _ = (\"😀\", twice 1, FD.helper ())");
    let hover = editor.ask("hover", "tw‸ice 1");
    assert_eq!(hover["contents"]["value"], "````dml\n(* Doubles ``` it. *)\nval twice : 'a -> 'a list\n````");
    assert_eq!(hover["range"]["start"], editor.position("‸twice 1"));
    assert_eq!(editor.ask("hover", "[‸x")["contents"]["value"], "```dml\nval x : 'a\n```");
    let library = editor.ask("hover", "FD.‸helper")["contents"]["value"].to_string();
    assert!(library.contains("val helper : unit -> int") && library.contains("(* "), "{library}");
    assert_eq!(editor.ask("hover", "Dou‸bles"), Value::Null);
}

#[test]
fn completion_offers_what_is_in_scope() {
    let mut editor = Editor::with("val early = {age = 1, name = \"é\"}\nfun f parameter = (par");
    let names = editor.completions("(par‸");
    assert!(
        ["parameter", "early", "f", "Search", "print", "andalso"]
            .iter()
            .all(|it| names.iter().any(|name| name == it))
    );
    editor.open(URI, "val early = {age = 1, name = \"é\"}\nval n = early.\nval m = List.\nval later = 1");
    assert_eq!(editor.completions("early.‸").len(), 2);
    let names = editor.completions("List.‸");
    assert!(names.contains(&String::from("tabulate")) && !names.contains(&String::from("early")));
}

#[test]
fn definitions_are_found_in_the_file_and_in_the_library() {
    let mut editor = Editor::with(
        "structure S : sig val x : int end = struct val x = 1 end\nval _ = (\"é😀\", S.x, FD.range)",
    );
    assert_eq!(editor.ask("definition", "S.‸x")["range"]["start"], editor.position("‸x = 1"));
    assert_eq!(editor.ask("definition", "‸S.x")["range"]["start"], editor.position("‸S :"));
    let found = editor.ask("definition", "FD.‸range");
    let copy = Path::new(env!("CARGO_TARGET_TMPDIR")).join("library/stdlib/core/fd.dml");
    assert!(found["uri"].as_str().unwrap().ends_with("library/stdlib/core/fd.dml"));
    let (line, column) = (&found["range"]["start"]["line"], &found["range"]["start"]["character"]);
    let text = std::fs::read_to_string(copy).unwrap();
    assert!(
        text.lines().nth(line.as_u64().unwrap() as usize).unwrap()[column.as_u64().unwrap() as usize..]
            .starts_with("range")
    );
}

#[test]
fn references_and_renaming_reach_used_files() {
    let other = "file:///nowhere/caf%C3%A9/part.dml";
    let mut editor = Editor::start(json!({}));
    editor.open(other, "val shared = 1");
    editor.open(URI, "use \"part.dml\"\nval x = shared + (fn shared => shared) 1");
    assert_eq!(editor.problems(URI).len(), 0);
    let all = editor.ask_with("references", "‸shared +", json!({"context": {"includeDeclaration": true}}));
    assert_eq!(strings(&all["result"], "uri"), [URI, other]);
    let uses = editor.ask_with("references", "‸shared +", json!({"context": {"includeDeclaration": false}}));
    assert_eq!(strings(&uses["result"], "uri"), [URI]);
    let answer = editor.ask_with("rename", "‸shared +", json!({"newName": "common"}));
    assert_eq!(answer["result"]["changes"][other][0]["newText"], "common");
}

#[test]
fn renaming_keeps_the_meaning() {
    let mut editor = Editor::with(
        "signature S = sig val f : int -> int end\nstructure A : S = struct fun f 0 = 0 | f n = f 0 end\nval _ = (\"😀\", A.f)",
    );
    assert_eq!(
        editor.renamed("A.‸f", "go").unwrap(),
        editor.text.replace(" f ", " go ").replace("A.f", "A.go")
    );
    editor.open(URI, "val y = 1 fun f {x, z} = x + y + length z");
    assert_eq!(editor.renamed("‸x +", "w").unwrap(), "val y = 1 fun f {x = w, z} = w + y + length z");
    for (marked, name, reason) in [
        ("‸x +", "y", "would change"),
        ("‸x +", "length", "would change"),
        ("‸x +", "NONE", "would change"),
        ("‸y =", "div", "would change"),
        ("‸x +", "tell", "not a name"),
        ("‸x +", "a b", "not a name"),
        ("‸length", "size'", "library"),
    ] {
        assert!(editor.renamed(marked, name).unwrap_err().contains(reason), "{name}");
    }
}

#[test]
fn symbols_and_formatting() {
    let mut editor = Editor::with(
        "structure S = struct datatype t = A|B infix ++ fun a ++ b = a end\r\nval (x, y)=(1, 2)",
    );
    let symbols = editor.ask("documentSymbol", "‸S");
    assert_eq!(strings(&symbols, "name"), ["S", "x", "y"]);
    assert_eq!(strings(&symbols[0]["children"], "name"), ["t", "++"]);
    assert_eq!(strings(&symbols[0]["children"][0]["children"], "name"), ["A", "B"]);
    let options = json!({"options": {"tabSize": 8, "insertSpaces": false}});
    let edits = editor.ask_with("formatting", "‸S", options.clone());
    assert!(
        edits["result"][0]["newText"].as_str().unwrap().ends_with("\r\nend\r\n\r\nval (x, y) = (1, 2)\r\n")
    );
    editor.open(URI, "val S = (");
    assert_eq!(editor.ask_with("formatting", "‸S", options)["result"], Value::Null);
}

#[test]
fn malformed_requests_get_errors_and_the_server_goes_on() {
    let mut editor = Editor::with("val x = 1");
    let deep = "[".repeat(100_000);
    for (body, code) in [
        (&b"{oops"[..], -32700),
        (b"\xFF", -32700),
        (deep.as_bytes(), -32700),
        (b"[1]", -32600),
        (b"{\"id\": 1.5, \"method\": \"m\"}", -32600),
    ] {
        write!(
            editor.to_server,
            "stray\nContent-Length: 99999999999999\r\n\r\nContent-Length: {}\r\n\r\n",
            body.len()
        )
        .unwrap();
        editor.to_server.write_all(body).unwrap();
        assert_eq!(editor.response()["error"]["code"], code);
    }
    editor.send(json!({"method": "textDocument/didChange", "params": 7}));
    assert_eq!(editor.request("textDocument/hover", json!({"position": "here"}))["error"]["code"], -32602);
    assert_eq!(editor.request("nothing", json!({}))["error"]["code"], -32601);
    let far = json!({"textDocument": {"uri": URI}, "position": {"line": 99, "character": 4_000_000_000u32}});
    assert_eq!(editor.request("textDocument/hover", far).get("result"), Some(&Value::Null));
    assert!(editor.ask("hover", "‸x").is_object());
    editor.request("shutdown", Value::Null);
    editor.send(json!({"method": "exit"}));
    assert!(editor.server.join().unwrap());
}

#[test]
fn no_text_makes_a_request_fail() {
    const PIECES: [&str; 10] = ["\"", "(*", "é", "😀", "\0", "\u{feff}", "\r", ".", "#\"", "\\"];
    let (mut random, mut editor) = (Random(3), Editor::start(json!({})));
    for round in 0..rounds(60) {
        let mut text = random.damage(SEEDS[round % SEEDS.len()]);
        text.insert_str(
            text.floor_char_boundary(random.below(text.len())),
            PIECES[random.below(PIECES.len())],
        );
        editor.open(URI, &text);
        let position = json!({"line": random.below(3), "character": random.below(120)});
        let params = json!({"textDocument": {"uri": URI}, "position": position, "newName": "other", "context": {"includeDeclaration": true, "triggerKind": 1}});
        for method in ["hover", "completion", "definition", "references", "rename", "documentSymbol"] {
            let answer = editor.request(&format!("textDocument/{method}"), params.clone());
            assert!(answer["error"].is_null() || answer["error"]["code"] == -32803, "{text}\n{answer}");
        }
        assert!(!editor.diagnostics[URI].to_string().contains("the server failed"), "{text}");
    }
}
