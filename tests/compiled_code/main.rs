//! Random programs give the same effects and results compiled as under a direct evaluator.

mod meaning;
mod phrases;

use dml::Runtime;
use meaning::{Machine, Stop, Value};
use phrases::{Generator, Type};

const PRELUDE: &str = "
    datatype shape = A | B of int | C of int * int | D of shape * shape
    exception E of int
    val notes = ref []
    fun note n = (notes := n :: !notes; n)
    fun outcome f = let val n = f () handle E n => 1000 + n | Match => ~1001 | Bind => ~1002 | Div => ~1003
                    in rev (n :: !notes) before notes := [] end";

/// Declarations that end with `finish`, and what `outcome` should give for that.
fn program(seed: u64) -> Option<(Vec<String>, Vec<i64>)> {
    let mut generator = Generator::new(seed);
    let mut machine = Machine::default();
    let mut environment = Vec::new();
    let mut texts = Vec::new();
    for _ in 0..4 {
        let declaration = generator.declaration(4);
        (declaration.run)(&mut machine, &mut environment).ok()?;
        texts.push(declaration.text);
    }
    let (observation, result) = (generator.observation(), generator.expression(&Type::Int, 4));
    // What a top-level function names is kept in globals.
    texts.push(format!("fun finish () = ({}; {})", observation.text, result.text));
    let last = match (observation.run)(&mut machine, &environment)
        .and_then(|_| (result.run)(&mut machine, &environment))
    {
        Ok(Value::Int(number)) => number,
        Err(Stop::Raised(number)) => 1000 + number,
        Err(Stop::Match) => -1001,
        Err(Stop::Bind) => -1002,
        Err(Stop::Div) => -1003,
        _ => return None,
    };
    machine.notes.push(last);
    Some((texts, machine.notes))
}

/// `DML_FUZZ_ROUNDS` asks for a longer run.
#[test]
fn compiled_programs_mean_what_they_say() {
    let rounds: u64 = std::env::var("DML_FUZZ_ROUNDS").map_or(1500, |rounds| rounds.parse().unwrap());
    let mut checked = 0;
    for batch in 0..rounds.div_ceil(100) {
        let mut runtime = Runtime::builder().build();
        runtime.load("prelude", PRELUDE).unwrap();
        for seed in batch * 100..(batch + 1) * 100 {
            let Some((declarations, expected)) = program(seed) else { continue };
            let whole = declarations.join("\n");
            // As local declarations, as one unit of top-level ones, and as one unit each.
            let actual = match seed % 3 {
                0 => runtime.eval(&format!("let {whole} in outcome finish end")),
                1 => runtime
                    .load("whole", format!("{whole} val answer = outcome finish"))
                    .and_then(|()| runtime.eval("answer")),
                _ => declarations
                    .iter()
                    .try_for_each(|it| runtime.load("part", it))
                    .and_then(|()| runtime.eval("outcome finish")),
            };
            assert_eq!(actual.map_err(|error| error.to_string()), Ok(expected), "seed {seed}:\n{whole}");
            checked += 1;
        }
    }
    assert!(checked > rounds / 2);
}
