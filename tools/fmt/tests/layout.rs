#[path = "../../types/tests/common/mod.rs"]
mod common;

use common::{Random, SEEDS, rounds, sources};
use dml_compiler::tree::{Element, Node, Symbols, Tree, mend};
use dml_compiler::{Dialect, File, MAX_NESTING, decode_text};
use dml_fmt::{format, format_file};

fn formatted(name: &str, text: &str) -> String {
    format(name, text).unwrap_or_else(|errors| panic!("{text}\n{}", errors.render(false)))
}

fn parse(name: &str, text: &str) -> Tree {
    Tree::parse(text.into(), 0, Dialect::of_file(name), &mut Symbols::default()).unwrap()
}

fn squeezed(text: &str) -> String {
    text.lines().map(str::trim_start).collect()
}

/// The tree in brackets, and then the comments.
fn essence(name: &str, text: &str) -> (String, Vec<String>) {
    fn show(node: Node) -> String {
        let part = |element| match element {
            Element::Token(token) => squeezed(node.tree().token_text(token)),
            Element::Node(inner) => show(inner),
        };
        format!("{:?}<{}>", node.kind(), node.elements().into_iter().map(part).collect::<Vec<_>>().join(" "))
    }
    let tree = parse(name, text);
    let comments = tree.comments.iter().map(|bytes| squeezed(&text[bytes.clone()])).collect();
    (dml_compiler::tree::on_large_stack(|| show(tree.root())), comments)
}

fn assert_faithful_and_stable(name: &str, text: &str) {
    let once = formatted(name, text);
    assert_eq!(essence(name, &once), essence(name, text));
    let twice = formatted(name, &once);
    assert!(twice == once, "{name} is unstable:\n{once}\nthen\n{twice}");
}

#[test]
fn the_style_does_not_depend_on_the_old_layout() {
    let style = include_str!("style.dml");
    let (heading, code) = style.split_once("\n\n").unwrap();
    let paragraphs: Vec<_> =
        code.split("\n\n").map(|it| it.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    assert_eq!(formatted("style.dml", &format!("{heading}\n\n{}", paragraphs.join("\n\n"))), style);
}

#[test]
fn comments_stay_where_they_stand() {
    for (text, wanted) in [
        ("val x=1 (* one *)\nval long=2   (* two *)", "val x = 1    (* one *)\nval long = 2 (* two *)\n"),
        ("val x = f (* inline *)   y", "val x = f (* inline *) y\n"),
        ("\n\n(* a *)\n\n\n(* b *)\nval x = 1\n\n(* end *)", "(* a *)\n\n(* b *)\nval x = 1\n\n(* end *)\n"),
        (
            "val p = ( a (* first *)\n, b (* second *)\n)",
            "val p =\n  (a, (* first *)\n   b  (* second *)\n   )\n",
        ),
        (
            "local\n(* one\n   two *)\nval x = 1\n(* last *)\nin end",
            "local\n  (* one\n     two *)\n  val x = 1\n  (* last *)\nin\nend\n",
        ),
        ("val s = \"a\\\n\\b\"", "val s =\n  \"a\\\n  \\b\"\n"),
        ("(* only *)", "(* only *)\n"),
        ("  \n", ""),
    ] {
        assert_eq!(formatted("test.dml", text), wanted);
    }
}

#[test]
fn tokens_that_would_merge_stay_apart() {
    let text = "val x = (~ 1, ~x, !(!r), # * r, (op * ), ( * ), ~(f y))\n";
    assert_eq!(formatted("test.dml", text), text);
}

#[test]
fn every_source_of_the_repository_keeps_its_tree() {
    for file in
        ["examples", "stdlib/dml/basis", "stdlib/dml/core", "stdlib/dml/search"].into_iter().flat_map(sources)
    {
        assert_faithful_and_stable(&file.name, &decode_text(&file.bytes));
    }
}

#[test]
fn any_program_keeps_its_tree_with_comments_anywhere() {
    const GAPS: [&str; 9] = [
        "\n",
        "\n\n\n",
        "\t",
        " (* c *) ",
        " (* c *)\n",
        "\n(* c *)\n\n",
        "\n(* c *) ",
        " (* a *) (* b *)\n(* c *)\n",
        "\n   (* (* c *)\n      d *)\n",
    ];
    let mut random = Random(7);
    for round in 0..rounds(600) {
        let source = mend(&random.damage(SEEDS[round % SEEDS.len()]), Dialect::Dml).text;
        let (tree, rarity) = (parse("test.dml", &source), 2 + random.below(40));
        let mut text = String::new();
        for token in 0..tree.lexemes.len() {
            text += tree.token_text(token);
            if tree.token_text(token).len() == 1
                && tree.token_text(token).starts_with(char::is_alphabetic)
                && round % 4 == 0
            {
                text += "_with_a_long_name";
            }
            text += if random.below(rarity) == 0 { GAPS[random.below(GAPS.len())] } else { " " };
        }
        assert_faithful_and_stable("test.dml", &text);
    }
}

#[test]
fn deep_and_long_phrases_stay_in_proportion() {
    let depth = MAX_NESTING / 3 - 10;
    let nested = |open: &str, close: &str| format!("val x = {}1{}", open.repeat(depth), close.repeat(depth));
    for text in [
        nested("f (fn x => ", ")"),
        nested("let val x = ", " in x end"),
        nested("if a then b else ", ""),
        nested("1 + ", ""),
    ] {
        assert!(formatted("test.dml", &text).len() < 30 * text.len());
    }
}

#[test]
fn encodings_and_line_ends_are_kept() {
    let little = |text: &str| -> Vec<u8> { text.encode_utf16().flat_map(u16::to_le_bytes).collect() };
    let big = |text: &str| text.encode_utf16().flat_map(u16::to_be_bytes).collect();
    type Encode = fn(&str) -> Vec<u8>;
    let encodings: [(&str, Encode); 6] = [
        ("", |text| text.into()),
        ("\u{feff}", |text| text.into()),
        ("", |text| text.chars().map(|it| it as u8).collect()),
        ("\u{feff}", little),
        ("", little),
        ("\u{feff}", big),
    ];
    for (mark, encode) in encodings {
        for end in ["\n", "\r\n", "\r"] {
            let bytes = encode(&format!("{mark}val x=\"é\"{end}val  y=2{end}"));
            let wanted = encode(&format!("{mark}val x = \"é\"{end}val y = 2{end}"));
            assert_eq!(format_file(&File { name: String::from("test.dml"), bytes }).unwrap(), wanted);
        }
    }
    let lone_surrogate = [&little("\u{feff}val x=\"")[..], &[0, 0xD8], &little("\"")[..]].concat();
    assert!(format_file(&File { name: String::from("test.dml"), bytes: lone_surrogate }).is_err());
}
