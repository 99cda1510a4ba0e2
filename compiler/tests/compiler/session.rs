//! Incremental compilation, and the library's rules.

use crate::host::{Memory, listing, units};
use crate::verify::verify;
use dml_compiler::{Binding, Compiled, Diagnostics, Dialect, Session, is_incomplete};

fn enter(session: &mut Session, text: &str) -> Result<Compiled, Diagnostics> {
    session.compile(&mut Memory, "input", text.as_bytes(), Dialect::Dml)
}

#[test]
fn a_failed_input_changes_nothing() {
    let after = |failure: Option<&str>| {
        let mut session = Session::new();
        let mut units = enter(&mut session, "val a = print 1 fun f x = x + a").unwrap().units;
        failure.into_iter().for_each(|failure| assert!(enter(&mut session, failure).is_err()));
        units.extend(enter(&mut session, "datatype t = B of int; {b = B (f (length [a]))}").unwrap().units);
        verify(&units);
        (
            listing(&units),
            units
                .iter()
                .map(|it| (it.sources.len(), it.constructors.len(), it.global_count))
                .collect::<Vec<_>>(),
        )
    };
    assert_eq!(after(None), after(Some("datatype u = A val a = {z = map} infix f; missing")));
}

#[test]
fn an_input_reports_what_it_binds() {
    let input = "val a = 1 val (b, a) = (2, 3) datatype t = A exception E structure S = struct end; 4";
    let words =
        enter(&mut Session::new(), input).unwrap().bindings.into_iter().map(|binding| match binding {
            Binding::Value { name, .. } => format!("val {name}"),
            Binding::Other { keyword, name } => format!("{keyword} {name}"),
        });
    assert_eq!(
        words.collect::<Vec<_>>(),
        ["val b", "val a", "datatype t", "exception E", "structure S", "val it"]
    );
}

#[test]
fn an_input_can_be_taken_back() {
    let mut session = Session::new();
    enter(&mut session, "val kept = 1").unwrap();
    enter(&mut session, "val lost = raise Div").unwrap();
    session.forget_latest_input();
    assert!(enter(&mut session, "kept").is_ok() && enter(&mut session, "lost").is_err());
}

#[test]
fn library_files_are_compiled_only_when_named() {
    assert_eq!(units("val _ = (length [], map)").len(), 2);
    assert_eq!(units("fun map length = length val _ = map 1").len(), 1);
    assert_eq!(units("fun f green = 1").len(), 1);
    assert_eq!(units("fun f Red = 1").len(), 2);
}

#[test]
fn a_library_function_is_compiled_once_and_only_when_needed() {
    let mut session = Session::new();
    let mut compiled = |input| {
        let units = enter(&mut session, input).map_or(Vec::new(), |compiled| compiled.units);
        units.iter().flat_map(|unit| &unit.functions).filter(|function| function.name == "map").count()
    };
    assert_eq!(compiled("length [1]"), 0);
    assert_eq!(compiled("map print [1]; missing"), 0);
    assert_eq!(compiled("map print [1]"), 1);
    assert_eq!(compiled("List.map print [2]"), 0);
}

#[test]
fn a_used_file_has_its_own_dialect() {
    assert!(listing(&units("val a = 1\nuse \"part.sml\"\nval _ = print (part + a)")).contains("= 8\n"));
}

#[test]
fn wishes_go_to_the_library_whatever_the_user_binds() {
    let program = "structure Hierarchy = struct fun op prefer _ = () end val _ = prefer 1 true";
    assert!(listing(&units(program)).contains("primitive Array.sub"));
}

#[test]
fn completion_sees_the_user_and_the_library() {
    let mut session = Session::new();
    enter(&mut session, "val lemon = 1 structure S = struct structure T = struct val x = 1 end end").unwrap();
    assert_eq!(session.completions(&mut Memory, "le"), ["lemon", "length"]);
    assert_eq!(session.completions(&mut Memory, "List.f"), ["List.filter", "List.foldl"]);
    assert_eq!(session.completions(&mut Memory, "S.T."), ["S.T.x"]);
}

#[test]
fn unfinished_input_is_told_from_wrong_input() {
    for text in
        ["let val x = 1", "fun f x =", "(1,", "(* note", "\"a\\", "1 +", "if a then b", "case x of", "x =="]
    {
        assert!(is_incomplete(text), "{text}");
    }
    for text in ["", "1", "val x = 1;", "op +", "infix 5 +", "1)", "\"open", "val = 3 (", "fun f 0 = 1"] {
        assert!(!is_incomplete(text), "{text}");
    }
}
