mod common;

use common::{Disk, Random, SEEDS, rounds, sources};
use dml_compiler::{Diagnostics, File, MAX_NESTING, Session, Severity};
use dml_types::{Analyser, Wanted};

fn file(name: &str, text: &str) -> [File; 1] {
    [File { name: name.to_owned(), bytes: text.into() }]
}

fn check(name: &str, text: &str) -> Diagnostics {
    dml_types::check(&mut Disk, &file(name, text))
}

/// The specification of `it'`, in a program that has no errors.
fn inferred(name: &str, text: &str) -> String {
    let analysis =
        Analyser::default().run(&mut Disk, &file(name, text), Wanted::NameAt(text.find("it'").unwrap()));
    assert!(analysis.diagnostics.is_empty(), "{}", analysis.diagnostics.render(false));
    analysis.subject.unwrap().specification.replace("val it' : ", "")
}

/// The text under each label of the only error.
fn places(name: &str, text: &str) -> Vec<String> {
    let errors = check(name, text);
    assert_eq!(errors.messages.len(), 1, "{text}\n{}", errors.render(false));
    errors.messages[0]
        .labels
        .iter()
        .map(|(span, _)| text[span.start as usize..span.end as usize].to_owned())
        .collect()
}

#[test]
fn standard_ml_gets_its_principal_types() {
    for (text, wanted) in [
        ("fun it' f g x = f (g x)", "('a -> 'b) -> ('c -> 'a) -> 'c -> 'b"),
        ("fun it' (x, []) = false | it' (x, y :: r) = x = y orelse it' (x, r)", "''a * ''a list -> bool"),
        ("fun it' x = x + x", "int -> int"),
        ("fun it' x = x + x val y = it' 2.0", "real -> real"),
        ("val it' = Word8.andb (0w1, 0w2) + 0w3", "Word8.word"),
        ("val it' = ref [] val () = it' := [1]", "int list ref"),
        ("type point = {x : int, y : int} fun it' (p : point) = #x p", "point -> int"),
        ("fun it' (x : 'key) = [x]", "'key -> 'key list"),
        ("infixr 5 ++ fun a ++ b = a :: b val it' = 1 ++ 2 ++ []", "int list"),
        ("structure S :> sig type t val x : t end = struct type t = int val x = 1 end val it' = S.x", "S.t"),
        (
            "structure S : sig type t val x : t end = struct type t = int val x = 1 end val it' = S.x + 1",
            "int",
        ),
        (
            "functor F (type t val x : t) = struct val y = [x] end structure A = F (type t = char val x = #\"a\") val it' = A.y",
            "char list",
        ),
        ("val it' = Map.insert (Map.empty, \"a\", 1.0)", "(string, real) Map.map"),
        (
            "structure M = BinaryMapFn (type ord_key = int val compare = Int.compare) val it' : char M.map = M.empty",
            "char M.map",
        ),
        ("type 'a same = 'a fun it' (x : _ same) y = (y : 'b same) : 'b", "_ same -> 'b same -> 'b"),
    ] {
        assert_eq!(inferred("test.sml", text), wanted, "{text}");
    }
}

#[test]
fn dml_has_types_for_what_it_adds() {
    for (text, wanted) in [
        ("fun it' person = #age person + 1", "{age : int, ...} -> int"),
        ("fun it' r = r.inner.x ^ r.y", "{inner : {x : string, ...}, y : string, ...} -> string"),
        ("fun it' x = x + x val both = (it' 1, it' 2.0)", "'number -> 'number"),
        ("val it' = lvar () val _ = it' <- [1]", "int list"),
        ("val it' = lvar (); tell it' + it' = it'; tell it' = 1.5", "real"),
        ("val it' = thread choice \"a\" | \"b\"", "string"),
        ("val it' = lvar () val () = tellfeature#age (it', 7)", "{age : int, ...}"),
        ("val it' = Search.one (fn () => FD.list (3, 1, 3))", "int list option"),
        ("val it' = Space.new (fn () => true)", "bool space"),
        ("fun it' x = prefer strong x = 1", "int -> unit"),
        ("fun it' (xs : 'sequence) (n : 'number) = n + n", "'sequence -> 'number -> 'number"),
        ("val it' = List val n = it'.length [] ^ \"dynamic\"", "_"),
        ("fun it' (0 : _) = 1 | it' (a, _) = a | it' \"s\" = 2", "_ -> int"),
        ("datatype t = End | Call of unit -> t fun it' x = x = End", "t -> bool"),
    ] {
        assert_eq!(inferred("test.dml", text), wanted, "{text}");
    }
}

#[test]
fn an_error_shows_both_places() {
    for (text, wanted) in [
        ("val b = FD.bool () val () = tell b <> 1", &["1", "b"][..]),
        ("val x = lvar () val _ = x <- 1 val _ = x ^ \"s\"", &["x", "^", "1"]),
        ("val x = if true then 1 else \"one\"", &["\"one\"", "1"]),
        ("fun f (n : int) = n val _ = f true", &["true", "f", "int"]),
        ("fun f 0 = 1 | f n = 2.0", &["2.0", "1"]),
        ("val x : string = 3", &["3", "string"]),
        ("val _ = tell 3", &["3", "tell"]),
        ("val _ = prefer 1 true", &["1", "prefer"]),
        ("val _ = size \"a\" 2", &["size \"a\"", "2"]),
        ("structure S : sig val x : int end = struct val x = true end", &["x", "x", "int", "true"]),
        ("fun f r = #age r + 1 val _ = f {name = 1}", &["{name = 1}", "f", "#age"]),
    ] {
        assert_eq!(places("test.dml", text), wanted, "{text}");
    }
}

#[test]
fn ill_typed_programs_are_refused_in_both_dialects() {
    for (text, wanted) in [
        ("fun f x = x x", "contain itself"),
        ("val _ = (fn x => x) = (fn x => x)", "cannot be compared"),
        ("val r = ref NONE val _ = (r := SOME 1; r := SOME true)", "Boolean is not a number"),
        ("val r : 'a list ref = ref []", "only one type"),
        ("fun f (x : 'a) = x + 1", "stands for any type"),
        ("fun f x = let val y : 'a = x in y end", "outside its scope"),
        ("val _ = 1 + 2.0", "`real n`"),
        ("val _ = 1.0 div 2.0", "an integer or a word"),
        ("val _ = 0w1 + Word8.fromInt 1 + Word.fromInt 1", "`Word8.word`"),
        ("val x : (int, int) list = []", "takes 1 argument"),
        ("val x : integer = 1", "no type `integer`"),
        ("type t = 'a list", "not bound"),
        (
            "structure S :> sig type t val x : t end = struct type t = int val x = 1 end val _ = S.x + 1",
            "`S.t`",
        ),
        ("structure S : sig val f : 'a -> 'a end = struct fun f x = x + 1 end", "the signature asks"),
        ("structure S : sig type t = int end = struct type t = real end", "should be `int`"),
        ("structure S : sig eqtype t end = struct type t = int -> int end", "admit equality"),
        ("structure S : sig datatype t = A end = struct datatype t = A | B end", "constructors"),
        ("structure S : sig type t end = struct end", "no type `t`"),
        (
            "functor F () = struct datatype t = T end structure A = F () and B = F () val _ = [A.T, B.T]",
            "`B.t`",
        ),
        ("signature S = sig type t = int end where type t = real", "not abstract"),
        ("datatype t = A val a = A datatype t = B val _ = [a, B]", "two different types"),
    ] {
        for name in ["test.sml", "test.dml"] {
            let report = check(name, text).render(false);
            assert!(report.contains(wanted), "{name}: {text}\n{report}");
        }
    }
}

#[test]
fn standard_ml_is_stricter() {
    for text in [
        "fun age person = #age person",
        "fun age p = #age p val _ = (age {age = 1}, age {age = 2, name = 3})",
        "val _ = 1.0 = 2.0",
        "fun same (x : 'a) = x = x",
        "fun double x = x + x; val _ = double 2.0",
        "val r = ref NONE datatype t = T val _ = r := SOME T",
        "datatype t = nil",
    ] {
        assert!(!check("test.sml", text).is_empty(), "{text}");
        assert_eq!(check("test.dml", text).render(false), "");
    }
}

#[test]
fn types_and_modules_that_explode_are_refused_with_a_place() {
    let chain = |first: &str, next: fn(usize, usize) -> String| {
        (1..60).fold(first.to_owned(), |text, n| text + "\n" + &next(n, n - 1))
    };
    for text in [
        chain("fun f0 x = (x, x)", |n, m| format!("fun f{n} x = f{m} (f{m} x)")),
        chain("val x0 = 1", |n, m| format!("val x{n} = (x{m}, x{m})")),
        chain("type t0 = int", |n, m| format!("type t{n} = t{m} * t{m}")) + " fun f (x : t59) = x = x",
        chain("signature S0 = sig type t end", |n, m| {
            format!("signature S{n} = sig structure A : S{m} and B : S{m} end")
        }),
    ] {
        let errors = check("test.sml", &text);
        assert!(errors.messages[0].message.contains("may have at most"), "{}", errors.render(false));
        assert!(!errors.messages[0].labels.is_empty());
    }
}

#[test]
fn the_deepest_and_longest_phrases_are_checked() {
    let depth = MAX_NESTING / 2 - 10;
    let nested = |open: &str, middle: &str, close: &str| {
        format!("{}{middle}{}", open.repeat(depth), close.repeat(depth))
    };
    for text in [
        format!("val x = {}", nested("((", "1", "))")),
        format!("val x = {}", nested("let val x = ", "1", " in x end")),
        nested("structure S = struct ", "", " end"),
        format!("val x = {}1", "1 + ".repeat(50_000)),
        format!("val x = [{}1]", "1, ".repeat(50_000)),
    ] {
        assert_eq!(check("test.dml", &text).messages, []);
    }
}

#[test]
fn the_examples_are_well_typed() {
    for example in sources("examples") {
        assert_eq!(dml_types::check(&mut Disk, &[example]).render(false), "");
    }
}

/// The interface is written apart from the code that it describes.
#[test]
fn the_interface_has_just_the_names_that_the_library_has() {
    let interface =
        sources("stdlib/dml/basis").into_iter().find(|it| it.name.ends_with("interface.sml")).unwrap();
    let interface = String::from_utf8(interface.bytes).unwrap();
    let outermost = interface.lines().filter_map(|line| line.strip_prefix("  structure ")?.split(' ').next());
    let (mut analyser, session) = (Analyser::default(), Session::new());
    for structure in outermost.chain(["OS.Path", "OS.FileSys", "OS.Process"]) {
        let text = format!("val _ = {structure}.x");
        let candidates =
            analyser.run(&mut Disk, &file("test.sml", &text), Wanted::NameAt(text.len())).candidates;
        let mut specified: Vec<_> = candidates.iter().map(|it| format!("{structure}.{}", it.name)).collect();
        specified.sort();
        assert_eq!(specified, session.completions(&mut Disk, &format!("{structure}.")));
    }
}

#[test]
fn damaged_programs_get_a_verdict() {
    let (mut random, mut analyser) = (Random(1), Analyser::default());
    for seed in SEEDS {
        assert!(
            Session::check(&mut Disk, &file("test.dml", seed))
                .messages
                .iter()
                .all(|it| it.severity == Severity::Warning)
        );
        assert_eq!(check("test.dml", seed).render(false), "");
    }
    let mut refused = 0;
    for round in 0..rounds(300) {
        let name = ["test.dml", "test.sml"][round % 2];
        let text = random.damage(SEEDS[round % SEEDS.len()]);
        let text = dml_compiler::tree::mend(&text, dml_compiler::Dialect::of_file(name)).text;
        let errors =
            analyser.run(&mut Disk, &file(name, &text), Wanted::NameAt(random.below(text.len()))).diagnostics;
        assert!(errors.messages.iter().all(|it| !it.labels.is_empty()), "{text}\n{}", errors.render(false));
        refused += usize::from(!errors.is_empty());
    }
    assert!(refused > rounds(300) / 10);
}
