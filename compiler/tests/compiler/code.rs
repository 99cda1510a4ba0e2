//! The shape of the code for the idioms that speed depends on.

use crate::host::{listing, units};
use expect_test::expect_file;

fn snapshot(name: &str, program: &str) {
    expect_file![format!("snapshots/{name}.code")]
        .assert_eq(&format!("{program}\n\n{}", listing(&units(program))));
}

#[test]
fn known_calls_need_no_moves() {
    snapshot("fib", "fun fib n = if n < 2 then n else fib (n - 1) + fib (n - 2)\nval () = print (fib 20)");
}

#[test]
fn a_fold_becomes_a_loop() {
    snapshot(
        "fold",
        "fun weigh k items = List.foldl (fn (x, sum) => sum + k * x) 0 items\nval _ = print weigh",
    );
}

#[test]
fn tuples_and_options_that_do_not_escape_are_not_built() {
    let program = "fun order (a, b) = if a < b then (a, b) else (b, a)
fun gap (a, b) = let val (low, high) = order (a, b) in case SOME (high - low) of SOME d => d | NONE => 0 end
val _ = print gap";
    snapshot("tuples", program);
}

#[test]
fn a_match_of_several_places_has_a_table() {
    snapshot("zip", "fun zip (x :: xs, y :: ys) = (x, y) :: zip (xs, ys) | zip _ = []\nval _ = print zip");
}

#[test]
fn dml_forms_become_primitives() {
    let program = "val x = thread print 1
val () = (tell 3 < x andalso not (x = 5); tellfeature#age (x, 2); prefer 1 x = 4; spawn x <- 4)
val _ = print (choice 10 | 20)";
    snapshot("forms", program);
}

#[test]
fn operations_that_can_wait_or_raise_stay() {
    snapshot("effects", "fun f (x, y) = (x + 1; #a y; (x, y); 1 div 0; x * 0; ())\nval _ = print f");
}

#[test]
fn a_thread_lets_go_of_its_closure_before_it_calls() {
    snapshot("thread", "val (read, stream, done) = print 1\nval () = spawn (read stream; done <- ())");
}

#[test]
fn only_what_a_declared_function_names_is_global() {
    let globals = |program| units(program).last().unwrap().global_count;
    assert_eq!(globals("val stream = print 1 val _ = spawn print stream"), 0);
    assert_eq!(globals("val table = print 1 fun find k = sub (table, k) val _ = print find"), 1);
}
