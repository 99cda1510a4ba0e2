//! Generated nests of tail-recursive functions, which the compiler inlines into nested loops,
//! against a direct evaluation.

mod common;

use common::{Random, dml, scratch, stderr, stdout};

/// A counter, which only grows, and two values that are shuffled.
type State = [i64; 3];

/// How the two values are passed on: the source, and what it means.
type Shuffle = (&'static str, fn(State) -> [i64; 2]);

const SHUFFLES: [Shuffle; 7] = [
    ("b, c", |[_, b, c]| [b, c]),
    ("b, c", |[_, b, c]| [b, c]),
    ("c, b", |[_, b, c]| [c, b]),
    ("b, b", |[_, b, _]| [b, b]),
    ("a, 7", |[a, _, _]| [a, 7]),
    ("(b + c) mod 97, b", |[_, b, c]| [(b + c) % 97, b]),
    ("b, if c > b then c - b else a", |[a, b, c]| [b, if c > b { c - b } else { a }]),
];

/// `if a mod period <> 0 then` again `else` done, with a call of the level below in one of three places.
struct Level {
    period: i64,
    inner_call: usize,
    shuffles: [Shuffle; 3],
    /// Whether the level below hands its result over as an exception.
    raises: bool,
}

fn source(levels: &[Level]) -> String {
    let function = |(depth, level): (usize, &Level)| {
        let [to_inner, again, done] = level.shuffles.map(|shuffle| shuffle.0);
        let with_inner = |place: usize, rest: String| match depth
            .checked_sub(1)
            .filter(|_| level.inner_call == place)
        {
            Some(below) if level.raises => {
                format!(
                    "let val (a, b, c) = (raise Done (f{below} (a, {to_inner}))) handle Done all => all in {rest} end"
                )
            }
            Some(below) => format!("let val (a, b, c) = f{below} (a, {to_inner}) in {rest} end"),
            None => rest,
        };
        let arms =
            (with_inner(1, format!("f{depth} (a + 1, {again})")), with_inner(2, format!("(a, {done})")));
        let test = format!("if a mod {} <> 0 andalso a < 300 then {} else {}", level.period, arms.0, arms.1);
        format!("  fun f{depth} (a, b, c) = {}\n", with_inner(0, test))
    };
    levels.iter().enumerate().map(function).collect()
}

fn evaluate(levels: &[Level], mut state: State) -> State {
    let Some((level, below)) = levels.split_last() else { return state };
    let shuffled = |which: usize, state: State, step: i64| {
        let [b, c] = level.shuffles[which].1(state);
        [state[0] + step, b, c]
    };
    let with_inner = |place: usize, state: State| {
        if level.inner_call == place && !below.is_empty() {
            evaluate(below, shuffled(0, state, 0))
        } else {
            state
        }
    };
    loop {
        state = with_inner(0, state);
        if state[0] % level.period == 0 || state[0] >= 300 {
            return shuffled(2, with_inner(2, state), 0);
        }
        state = shuffled(1, with_inner(1, state), 1);
    }
}

#[test]
fn nested_loops_compute_what_their_functions_mean() {
    let (mut random, mut program, mut expected) =
        (Random(1), String::from("exception Done of _\n"), String::new());
    for _ in 0..3000 {
        let depth = 1 + random.below(4);
        let mut level = || Level {
            period: 2 + random.below(6) as i64,
            inner_call: random.below(4) % 3,
            shuffles: [(); 3].map(|()| SHUFFLES[random.below(SHUFFLES.len())]),
            raises: random.below(6) == 0,
        };
        let levels: Vec<Level> = (0..depth).map(|_| level()).collect();
        let (functions, top) = (source(&levels), depth - 1);
        program += &match random.below(2) {
            0 => format!("val () = let\n{functions}in inspect (f{top} (1, 2, 3)) end\n"),
            _ => format!("val () = let\n{functions}in inspect (wait f{top} (1, 2, 3)) end\n"),
        };
        let [a, b, c] = evaluate(&levels, [1, 2, 3]);
        expected += &format!("({a}, {b}, {c})\n");
    }
    let output = dml().args(["--time-limit", "60"]).arg(scratch("loops.dml", &program)).output().unwrap();
    let wrong = stdout(&output).lines().zip(expected.lines()).position(|(got, wanted)| got != wanted);
    assert!(stdout(&output) == expected, "first wrong program: {wrong:?}\n{}", stderr(&output));
}

#[test]
fn closures_made_in_a_top_level_loop_keep_their_own_round() {
    let mut program = String::new();
    let steps = [
        "fn () => n + f ()",
        "let val m = n * 1 in fn () => m + f () end",
        "let fun g () = n + f () in g end",
    ];
    for (number, step) in steps.iter().enumerate() {
        program += &format!(
            "fun chain (n, f) = if n = 0 then (n, f) else chain (n - 1, {step})
             val (n{number}, f{number}) = chain (4, fn () => 0)
             fun total{number} () = n{number} + f{number} ()
             val () = inspect (wait total{number} ())\n"
        );
    }
    let path = scratch("rounds.dml", &program);
    for arguments in [vec![path.to_str().unwrap()], vec!["-e", &program]] {
        assert_eq!(stdout(&dml().args(arguments).output().unwrap()), "10\n".repeat(steps.len()));
    }
}
