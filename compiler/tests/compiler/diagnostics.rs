//! A snapshot of each message.

use crate::host::{compile_file, file};
use expect_test::expect_file;

fn snapshot(name: &str, extension: &str, programs: &[&str]) {
    let messages = programs.iter().map(|program| {
        let messages = compile_file(file(&format!("test.{extension}"), program))
            .map_or_else(|errors| errors, |it| it.warnings);
        assert!(!messages.is_empty(), "no message for {program}");
        messages.render(false)
    });
    expect_file![format!("snapshots/{name}.txt")].assert_eq(&messages.collect::<Vec<_>>().join("\n"));
}

#[test]
fn lexical_errors() {
    let programs = [
        "val x = 1 (* open (* nested *)",
        "foldl (op *) 1 [2] (*)",
        "val s = \"open\nval t = 1",
        r#"val s = "a\qb" val t = "\300" val c = #"ab""#,
        "val s = \"a\\  b\"",
        "val half = .5 val one = 1.",
        "val s = “hi”",
        "val x = (f y).z",
        "val w = 0wx10000000000000000 val r = 1e999",
    ];
    snapshot("lexical", "dml", &programs);
}

#[test]
fn syntax_errors() {
    let programs = [
        "fun f x =\n  let val y = x\n  in y + 1\n\nval z = f 2",
        "structure S = struct\n  val x = 1",
        "val x = (1 + 2\nval y = [1, 2,]\nval z = [1; 2]",
        "fun f x = if x then print \"yes\"\nval y = 1",
        "val f = fn x -> x",
        "fun f x => x",
        "val y = let x = 1 in x end",
        "val y = case 1 of | 1 => 2",
        "val y = let val x = 1 in print x; end",
        "val thread = 1",
        "fun f choice = 1",
        "val b = (true and false)",
        "fun f x = val y = 1",
        "val x : = 1",
        "val x =",
        "val x = 1 end",
        "val y = case 1 of 1 => 2\n  3 => 4",
        "structure S = struct\n  fun f x = (x\n  fun g x = x\n  fun h = => 1\nend",
        "signature S = sig fun f : int end",
        "print \"a\" if true then 1 else 2",
    ];
    snapshot("syntax", "dml", &programs);
}

#[test]
fn unbound_names() {
    let programs = [
        "val total = 1 val a = totl + lenght [] + nothingLikeIt",
        "val a = List.mapp val b = Lst.map val c = filter",
        "val a = unprovided",
        "fun f (a, b) = a != b && a",
        "fun f x = x*-1",
        "open Missing structure S : NONE_SUCH = Make (struct end)",
        "functor F (X : sig val x : int end) = struct val y = X.z end",
        "hen",
        "val secret = 1 val a = nosy",
        "use \"absent.dml\"\nuse \"self.dml\"\nfun f () = use \"part.sml\"",
        "always 1 = 1",
    ];
    snapshot("unbound", "dml", &programs);
    snapshot("unbound-in-sml", "sml", &["val x = spawn 1 val y = 1 == 2 val z = List"]);
}

#[test]
fn usual_slips() {
    let programs = [
        "val x = -1",
        "val x = 2 * -1",
        "fun f x = x val y = f -1",
        "val x = map + [1]; val y = 1 +",
        "fun add a b = a + b val three = add (1, 2)",
        "val ones = map (fn x => 1, [2])",
        "fun add (a, b) = a + b val three = add 1 2",
    ];
    snapshot("slips", "dml", &programs);
}

#[test]
fn bad_declarations() {
    let programs = [
        "fun f 0 = 1 | g n = n",
        "fun f NONE = 0 | f SOME x = x",
        "fun first x :: rest = x",
        "fun f = 1",
        "fun f (x, x) = x",
        "val r = {a = 1, a = 2}",
        "fun f (Some x) = x",
        "fun f SOME = 1 fun g (NONE x) = NONE x",
        "fun f 1.5 = 0",
        "fun f (1 as x) = x",
        "val rec x = 1",
        "exception E = length",
        "structure S : sig val lenth : int exception E end = struct val length = 1 val E = 2 end",
    ];
    snapshot("declarations", "dml", &programs);
}

#[test]
fn redundant_clauses() {
    let programs = [
        "fun f 1 = 1 | f 2 = 2 | f 1 = 3",
        "datatype t = Leaf | Node fun f Leef = 0 | f Node = 1",
        "fun f (SOME _, _) = 1 | f (_, 0) = 2 | f (SOME 1, 0) = 3",
        "val x = 1 handle _ => 2 | Div => 3",
    ];
    snapshot("redundant", "dml", &programs);
}

#[test]
fn a_missing_module_is_one_error() {
    for program in [
        "functor F (X : sig val a : int val b : int end) = struct val c = X.a end structure S = F (Nope) val d = S.c",
        "structure S : NOPE = struct val a = 1 end val b = S.a",
        "structure S = Nope (struct end) val a = S.a + S.T.b",
    ] {
        assert_eq!(crate::host::compile(program).unwrap_err().messages.len(), 1, "{program}");
    }
}

#[test]
fn sound_programs_get_no_warning() {
    let program = "fun pair a b = (a, b) val f = pair (1, 2)
                   fun g true = 1 | g false = 2 | g _ = 3
                   fun h x = x -1";
    assert_eq!(crate::host::compile(program).unwrap().warnings.render(false), "");
}

#[test]
fn a_very_long_line_is_shown_only_around_the_place() {
    let items = "1, ".repeat(1000);
    let errors =
        crate::host::compile(&format!("val s = \"é\"\nval xs = [{items}oops, {items}2]")).unwrap_err();
    let (before, after) = (&items[items.len() - 40..], &items[..34]);
    let expected = format!(
        "Error: unbound name `oops`\n  test.dml:2:3011\n    {before}oops, {after}\n    {}^ not declared before this point\n",
        " ".repeat(40)
    );
    assert_eq!(errors.render(false), expected);
}
