//! Long programs give code in proportion, and deep ones are compiled or refused, never a crash.

use crate::host::{Memory, file};
use dml_compiler::{MAX_NESTING, Session};

/// The number of instructions, or the first message.
fn size(program: &str) -> Result<usize, String> {
    let compiled = Session::new().compile_program(&mut Memory, &[file("test.dml", program)]);
    let units = compiled.map_err(|errors| errors.messages[0].message.clone())?.units;
    Ok(units.iter().flat_map(|unit| &unit.functions).map(|function| function.code.len()).sum())
}

fn series(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

#[test]
fn long_programs_give_code_in_proportion() {
    let count = 20_000;
    assert!(
        size(&format!("print [{}]", series(100_000, ",", |i| format!("({i}, SOME \"s\")")))).unwrap() < 20
    );
    let programs = [
        format!("print [{}]", series(count, ",", |i| format!("print {i}"))),
        format!("val x = print 0; print ({})", series(count, " + ", |_| "x".into())),
        format!("val x = print 0; print ({} :: [])", series(count, " :: ", |_| "x".into())),
        format!("val x = print 0; print ({})", series(count, " andalso ", |_| "x".into())),
        format!("({})", series(count, ";", |i| format!("print {i}"))),
        series(count, "\n", |i| format!("val x{i} = print {i}"))
            + &series(count, "", |i| format!("; print x{i}")),
        format!("fun {}; print f", series(count, "|", |i| format!("f {i} = print {i}"))),
        format!("fun {}; print f", series(count, "|", |i| format!("f \"{i}\" = print {i}"))),
        format!(
            "fun {}; print f",
            series(2000, "|", |i| [format!("f ({i}, _) = 1"), format!("f (_, {i}) = 2")][i % 2].clone())
        ),
    ];
    for program in programs {
        assert!((2000..8 * count).contains(&size(&program).unwrap()), "{}", &program[..60]);
    }
}

#[test]
fn inlining_is_bounded() {
    let doubling = series(200, "\n", |i| format!("fun f{} x = f{i} (f{i} x)", i + 1));
    assert!(size(&format!("val f0 = print {doubling}; f200 1")).unwrap() < 5000);
    let chain = series(5000, "\n", |i| format!("fun f{} x = print (f{i} x)", i + 1));
    assert!(size(&format!("val f0 = print {chain}; f5000 1")).unwrap() < 20_000);
    let pairs = series(60, "\n", |i| format!("val p{} = (p{i}, p{i})", i + 1));
    assert!(size(&format!("val p0 = 1 {pairs}; print p60")).unwrap() < 200);
    assert!(size("fun twice f = (f f; f f); twice twice").unwrap() < 2000);
}

#[test]
fn nesting_is_compiled_up_to_the_limit_and_refused_past_it() {
    let forms = [
        ("print ", "(", "1", ")", 1),
        ("print ", "[", "print", "]", 1),
        ("print ", "(1 + print ", "1", ")", 1),
        ("val x = print 0; ", "if x then 1 else ", "2", "", 1),
        ("val x = print 0; ", "case x of 1 => 2 | _ => ", "3", "", 1),
        ("val f = ", "fn x => ", "x", "", 1),
        ("val y = ", "let val x = ", "1", " in x end", 2),
        ("val y = ", "(print ", "1", " handle Div => 2)", 1),
        ("val f = fn ", "[", "x", "]", 1),
        ("type t = ", "(", "int", ")", 1),
        ("", "local in ", "", " end", 1),
        ("", "structure S = struct ", "", " end", 2),
        ("signature S = ", "sig include ", "sig end", " end", 1),
    ];
    for (start, open, middle, close, levels) in forms {
        let end = if start.ends_with("fn ") { " => x" } else { "" };
        let nested = |depth| format!("{start}{}{middle}{}{end}", open.repeat(depth), close.repeat(depth));
        assert!(size(&nested(MAX_NESTING / levels - 5)).is_ok(), "{open}");
        assert_eq!(
            size(&nested(MAX_NESTING + 5)),
            Err("phrases may nest at most 10000 deep".into()),
            "{open}"
        );
    }
    let wide_tuple = format!("({})", series(70_000, ",", |_| "print".into()));
    assert_eq!(size(&wide_tuple), Err("a tuple or a record may have at most 60000 items".into()));
    let long_pattern = format!("val [{}] = 1", series(MAX_NESTING + 5, ",", |_| "_".into()));
    assert_eq!(size(&long_pattern), Err("a pattern may have at most 10000 parts".into()));
}

#[test]
fn modules_that_multiply_or_chain_are_refused() {
    let doubling = series(60, "\n", |i| format!("functor F{} (X : sig end) = F{i} (F{i} (X))", i + 1));
    let message = size(&format!("functor F0 (X : sig end) = X {doubling}")).unwrap_err();
    assert!(message.starts_with("a program may expand at most 100000"), "{message}");
    let chain =
        series(MAX_NESTING + 5, "\n", |i| format!("structure S{} = struct structure A = S{i} end", i + 1));
    assert_eq!(
        size(&format!("structure S0 = struct end {chain}")),
        Err("modules may nest at most 10000 deep".into())
    );
}
