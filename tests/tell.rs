//! The solutions of `tell e` are exactly the values for which the plain `e` is true.

mod common;

use common::{Random, dml, scratch, stderr, stdout};

const PRELUDE: &str = r#"
val table = Vector.fromList [3, ~1, 0, 2]
val names = Vector.fromList ["a", "b", "a"]
fun fact n = if n <= 0 then 1 else n * fact (n - 1)
fun count (p, [], n) = n | count (p, x :: xs, n) = count (p, xs, if p x then n + 1 else n)
fun classify 0 = 5 | classify 1 = ~2 | classify 2 = 0 | classify 3 = 1 | classify n = n
fun both (0, 0) = 1 | both (_, 1) = 2 | both (a, _) = a
val range = [~2, ~1, 0, 1, 2, 3]
val triples = List.concat (List.concat (map (fn x => map (fn y => map (fn z => (x, y, z)) [0, 1, 2]) range) range))
fun check (number, e) =
  let fun script () =
        let val all = (FD.range (~2, 3), FD.range (~2, 3), FD.range (0, 2)) in tell e all; all end
      val told = Search.all script
      val plain = List.filter (fn all => e all handle Div => false | Subscript => false) triples
  in if told = plain then print "same\n" else inspect (number, told, plain) end
"#;

fn integer(random: &mut Random, depth: usize) -> String {
    if depth == 0 {
        return random.pick(&["x", "y", "z", "x", "y", "0", "1", "2", "~1", "3"]).into();
    }
    let shape = random.pick(&[
        "I + I",
        "I - I",
        "I * I",
        "I div I",
        "I mod I",
        "abs I",
        "~ I",
        "Int.min (I, I)",
        "Int.max (I, I)",
        "I",
        "I",
        "if B then I else I",
        "Vector.sub (table, I)",
        "List.nth ([I, I, I], I)",
        "classify I",
        "both (I, I)",
        "case I of 0 => I | 2 => I | n => n + 1",
        "count (fn n => n > I, [I, I, I], 0)",
        "fact (I mod 5)",
        "#1 (if B then (I, I) else (I, 0))",
        "length (List.filter (fn n => n > 0) [I, I])",
        "I handle Div => 1",
        "size (Int.toString I)",
        "getOpt (if B then SOME I else NONE, I)",
        "(if B then abs else ~) I",
        "let val cell = ref I in if B then cell := I else (); !cell end",
        "let val shared = I in shared * shared end",
        "(if B then raise Domain else I) handle Domain => I",
        "if B then raise Subscript else I",
"case List.nth ([(SOME I, I), (SOME 0, 1), (NONE, I)], y mod 3) of (SOME 1, 0) => I | (NONE, _) => (ref 0 := 1; 2) | (_, n) => n",
    ]);
    fill(random, shape, depth)
}

fn boolean(random: &mut Random, depth: usize) -> String {
    let comparisons = ["I = I", "I <> I", "I < I", "I <= I", "I > I", "I >= I"];
    let compounds = [
        "not B",
        "B andalso B",
        "B orelse B",
        "if B then B else B",
        "B = B",
        "(I, I) = (I, I)",
        "[I, I] <> [I, I]",
        "List.exists (fn n => n = I) [I, I]",
        "List.all (fn n => n <= I) [I, I, I]",
        "Vector.sub (names, I) = \"a\"",
        "(if B then \"p\" else \"q\") = (if B then \"q\" else \"r\")",
        "case (B, B) of (true, false) => B | _ => B",
        "Vector.sub (names, I) <> Vector.sub (names, I)",
        "Int.compare (I, I) = LESS",
    ];
    let is_simple = depth <= 1 || random.below(3) == 0;
    let shape = random.pick(if is_simple { &comparisons } else { &compounds });
    fill(random, shape, depth.max(1))
}

/// Replaces each `I` and `B` that stands alone by an expression.
fn fill(random: &mut Random, shape: &str, depth: usize) -> String {
    let mut text = String::from("(");
    for (at, letter) in shape.char_indices() {
        let stands_alone = !shape[at + 1..].starts_with(char::is_alphabetic);
        let smaller = if random.below(3) == 0 { 0 } else { depth - 1 };
        match letter {
            'I' if stands_alone => text += &integer(random, smaller),
            'B' if stands_alone => text += &boolean(random, smaller),
            _ => text.push(letter),
        }
    }
    text + ")"
}

fn compare(seed: u64, count: usize, stressed: bool) {
    let mut random = Random(seed);
    let checks = (0..count).map(|number| {
        format!("val () = check ({number}, fn (x, y, z) => {})\n", boolean(&mut random, 2 + number % 3))
    });
    let path = scratch(&format!("tell-{seed}.dml"), &(PRELUDE.to_owned() + &checks.collect::<String>()));
    let output = dml()
        .args(["--time-limit", "200"])
        .arg(&path)
        .envs(stressed.then_some(("DML_STRESS", "1")))
        .output()
        .unwrap();
    let (out, expected) = (stdout(&output), "same\n".repeat(count));
    assert!(out == expected, "{}: {}\n{}", path.display(), out.replace("same\n", ""), stderr(&output));
}

#[test]
fn told_expressions_have_the_solutions_of_plain_ones() {
    (1..=4).for_each(|seed| compare(seed, 600, false));
}

#[test]
fn also_with_the_collector_running_at_every_chance() {
    compare(5, 100, true);
}
