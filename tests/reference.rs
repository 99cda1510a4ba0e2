//! Generated programs that mix threads, choices, references, arrays, nested searches and
//! collection, against an evaluator that knows none of that machinery: it enumerates worlds.

mod common;

use common::{Random, dml, scratch, stderr, stdout};

enum Expr {
    Number(i64),
    Sum(Box<Expr>, Box<Expr>),
    Choice(Box<Expr>, Box<Expr>),
    /// Fails if the value is a multiple of 5.
    Filter(Box<Expr>),
    Read(usize),
    Write(usize, Box<Expr>),
    /// Evaluated by another thread, which hands the value over in one of several ways.
    Remote(usize, Box<Expr>),
    /// Adds a finite-domain variable over 0..2, which is branched on.
    Domain(Box<Expr>),
    /// A digest of all solutions, found by one of several engines, from a copy of the state.
    Search(usize, Box<Expr>),
    /// A child space that is made before the expression, and cloned and merged after it.
    Child(Box<Expr>),
    Garbage(Box<Expr>),
}

type State = [i64; 3];

const PRELUDE: &str = r#"
fun fresh (a, b, c) = (ref a, ref b, Array.array (2, c))
fun read ((a, _, _), 0) = !a | read ((_, b, _), 1) = !b | read ((_, _, c), _) = Array.sub (c, 1)
fun write (((a, _, _), 0), v) = (a := v; v) | write (((_, b, _), 1), v) = (b := v; v)
  | write (((_, _, c), _), v) = (Array.update (c, 1, v); v)
fun copy s = fresh (read (s, 0), read (s, 1), read (s, 2))
fun filter v = if v mod 5 = 0 then fail () else v
fun remote (0, f) = wait (thread f ())
  | remote (1, f) = wait (byneed f)
  | remote (2, f) = let val {put, get} = channel () in spawn put (f ()); get () end
  | remote (_, f) =
      let val x = lvar ()
          val child = Space.new (fn () => (x + 0, ref ()))
      in spawn (f (), 1) == (x, lvar ()); Space.ask child; #1 (Space.merge child) end
fun domain v = let val x = FD.range (0, 2) in FD.branch [x]; v + x end
fun cloning space =
  case Space.ask space of
    Space.Alternatives n =>
      List.concat (List.tabulate (n, fn i => let val c = Space.clone space in Space.commit (c, i + 1); cloning c end))
  | Space.Succeeded => [Space.merge space]
  | _ => []
fun replaying (root, path) =
  let val space = Space.clone root
  in Space.replay (space, rev path);
     case Space.ask space of
       Space.Alternatives n => List.concat (List.tabulate (n, fn i => replaying (root, Space.decision (space, i + 1) :: path)))
     | _ => cloning space
  end
fun search (engine, f) =
  let fun script () = let val cell = ref (f ()) in fn () => !cell end
      val found = case engine of 0 => Search.all script | 1 => cloning (Space.new script) | _ => replaying (Space.new script, [])
  in foldl (fn (get, digest) => (digest * 31 + get ()) mod 1009) 7 found end
fun child f =
  let val space = Space.new (fn () => choice 10 | 20)
      val v = (Space.ask space; f ())
      val twin = Space.clone space
  in Space.commit (space, 1); Space.commit (twin, 2); v + Space.merge space + Space.merge twin end
fun garbage v = hd (List.tabulate (300, fn _ => v))
"#;

fn generate(random: &mut Random, depth: usize) -> Expr {
    if depth == 0 {
        return if random.below(2) == 0 {
            Expr::Read(random.below(3))
        } else {
            Expr::Number(random.below(9) as i64)
        };
    }
    let (shape, variant) = (random.below(12), random.below(12));
    let mut inner = || Box::new(generate(random, depth - 1));
    match shape {
        0..=2 => Expr::Sum(inner(), inner()),
        3 | 4 => Expr::Choice(inner(), inner()),
        5 => Expr::Filter(inner()),
        6 => Expr::Write(variant % 3, inner()),
        7 => Expr::Remote(variant % 4, inner()),
        8 => Expr::Domain(inner()),
        9 => Expr::Search(variant % 3, inner()),
        10 => Expr::Child(inner()),
        _ => Expr::Garbage(inner()),
    }
}

fn source(expr: &Expr) -> String {
    match expr {
        Expr::Number(number) => number.to_string(),
        Expr::Sum(left, right) => format!("({} + {})", source(left), source(right)),
        Expr::Choice(left, right) => format!("(choice {} | {})", source(left), source(right)),
        Expr::Filter(inner) => format!("(filter {})", source(inner)),
        Expr::Read(cell) => format!("(read (s, {cell}))"),
        Expr::Write(cell, inner) => format!("(write ((s, {cell}), {}))", source(inner)),
        Expr::Remote(way, inner) => format!("(remote ({way}, fn () => {}))", source(inner)),
        Expr::Domain(inner) => format!("(domain {})", source(inner)),
        Expr::Search(engine, inner) => {
            format!("(search ({engine}, fn () => let val s = copy s in {} end))", source(inner))
        }
        Expr::Child(inner) => format!("(child (fn () => {}))", source(inner)),
        Expr::Garbage(inner) => format!("(garbage {})", source(inner)),
    }
}

/// Every outcome, in depth-first order.
fn worlds(expr: &Expr, state: State) -> Vec<(i64, State)> {
    let after = |inner: &Expr, next: &dyn Fn(i64, State) -> Vec<(i64, State)>| {
        worlds(inner, state).into_iter().flat_map(|(value, state)| next(value, state)).collect()
    };
    match expr {
        Expr::Number(number) => vec![(*number, state)],
        Expr::Read(cell) => vec![(state[*cell], state)],
        Expr::Sum(left, right) => after(left, &|first, state| {
            worlds(right, state).into_iter().map(|(second, state)| (first + second, state)).collect()
        }),
        Expr::Choice(left, right) => [worlds(left, state), worlds(right, state)].concat(),
        Expr::Filter(inner) => {
            after(inner, &|value, state| if value % 5 == 0 { vec![] } else { vec![(value, state)] })
        }
        Expr::Write(cell, inner) => after(inner, &|value, mut state| {
            state[*cell] = value;
            vec![(value, state)]
        }),
        Expr::Remote(_, inner) | Expr::Garbage(inner) => worlds(inner, state),
        Expr::Domain(inner) => {
            after(inner, &|value, state| (0..3).map(|extra| (value + extra, state)).collect())
        }
        Expr::Search(_, inner) => {
            vec![(
                worlds(inner, state).into_iter().fold(7, |digest, (value, _)| (digest * 31 + value) % 1009),
                state,
            )]
        }
        Expr::Child(inner) => after(inner, &|value, state| vec![(value + 30, state)]),
    }
}

fn run(name: &str, program: &str, stressed: bool) -> std::process::Output {
    let path = scratch(name, &format!("{PRELUDE}val s = fresh (1, 2, 3)\n{program}"));
    dml()
        .args(["--time-limit", "200"])
        .arg(path)
        .envs(stressed.then_some(("DML_STRESS", "1")))
        .output()
        .unwrap()
}

fn small_expression(random: &mut Random) -> Expr {
    let is_small =
        |expr: &Expr| source(expr).matches("domain").count() + source(expr).matches("choice").count() <= 6;
    std::iter::repeat_with(|| generate(random, 5)).find(is_small).unwrap()
}

#[test]
fn searches_find_what_the_reference_finds() {
    for (seed, count, stressed) in [(1, 1500, false), (2, 150, true)] {
        let mut random = Random(seed);
        let exprs: Vec<Expr> =
            (0..count).map(|at| Expr::Search(at % 3, Box::new(small_expression(&mut random)))).collect();
        let program: String =
            exprs.iter().map(|expr| format!("val () = inspect {}\n", source(expr))).collect();
        let output = run(&format!("reference-{seed}.dml"), &program, stressed);
        assert!(output.status.success(), "{}", stderr(&output));
        assert_eq!(stdout(&output).lines().count(), count);
        for (expr, line) in exprs.iter().zip(stdout(&output).lines()) {
            assert_eq!(line, worlds(expr, [1, 2, 3])[0].0.to_string(), "{}", source(expr));
        }
    }
}

#[test]
fn top_level_backtracking_finds_what_the_reference_finds() {
    let mut random = Random(3);
    for stressed in [false, true] {
        let exprs: Vec<Expr> = (0..150).map(|_| small_expression(&mut random)).collect();
        let line = |expr| format!("val () = choice (inspect {}; fail ()) | ()\n", source(expr));
        let output = run("reference-top.dml", &exprs.iter().map(line).collect::<String>(), stressed);
        let values = exprs.iter().flat_map(|expr| worlds(expr, [1, 2, 3]));
        let expected: String = values.map(|(value, _)| format!("{value}\n")).collect();
        assert!(stdout(&output) == expected, "{}", stderr(&output));
    }
}
