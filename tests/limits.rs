//! Limits hold wherever a program spends its time or memory, and garbage does not count.

mod common;

use common::{dml, stderr, stdout};

fn assert_stopped(limit: [&str; 2], program: &str, message: &str) {
    let output = dml().args(limit).args(["-e", program]).output().unwrap();
    assert_eq!(output.status.code(), Some(4), "{program}: {}", stderr(&output));
    assert!(stderr(&output).contains(message), "{program}: {}", stderr(&output));
    assert_eq!(stdout(&output), "", "{program}");
}

#[test]
fn the_time_limit_holds_everywhere() {
    for program in [
        "let fun spin () = spin () in spin () end",
        "let fun square n = square (n * n) in square 3 end",
        "tell let fun spin n = spin (n + 1) in spin 0 end",
        "Search.one (fn () => let fun spin () = spin () in spin () end)",
        "Search.count (fn () => FD.list (30, 0, 9))",
        "Search.Parallel.count (fn () => FD.list (30, 0, 9))",
        "Parallel.map (fn n => let fun spin () = spin () in spin () end) [1, 2]",
        "OS.Process.sleep (Time.fromSeconds 1000)",
        // Each round of propagation raises a bound a little.
        "let val x = FD.range (1, 100000000000000) in tell x mod 7 = 1 andalso x mod 14 = 2 end",
    ] {
        assert_stopped(["--time-limit", "0.2"], program, "time limit");
    }
}

#[test]
fn the_memory_limit_holds_everywhere() {
    for program in [
        "let fun deeper n = 1 + deeper n in deeper 0 end",
        "let fun double text = double (text ^ text) in double \"ab\" end",
        "Array.array (1000000000, 0)",
        "Search.one (fn () => let fun more () = (FD.range (0, 9); more ()) in more () end)",
        "Search.one (fn () => let fun deeper n = 1 + deeper n in deeper 0 end)",
        "let val root = Space.new (fn () => FD.list (999, 0, 9)) fun keep all = keep (Space.clone root :: all) in keep [] end",
        "Parallel.map (fn n => let fun deeper n = 1 + deeper n in deeper 0 end) [1, 2]",
    ] {
        assert_stopped(["--memory-limit", "30M"], program, "memory limit");
    }
}

#[test]
fn streams_dead_threads_and_dead_spaces_are_collected() {
    for (program, result) in [
        (
            "let val stream = lvar ()
                 fun produce (n, tail) =
                   if n > 3000000 then ignore (tail <- []) else let val next = lvar () in tail <- n :: next; produce (n + 1, next) end
             in spawn produce (1, stream); foldl (fn (n, sum) => sum + length (List.tabulate (n mod 3, ignore)) - n mod 3 + n) 0 stream end",
            "4500001500000\n",
        ),
        ("let fun go 0 = 0 | go n = (spawn wait (lvar ()); go (n - 1)) in go 1000000 end", "0\n"),
        (
            "let val root = Space.new (fn () => FD.list (999, 0, 9)) fun go 0 = 0 | go n = (Space.clone root; go (n - 1)) in go 100000 end",
            "0\n",
        ),
    ] {
        let output = dml().args(["--memory-limit", "20M", "-e", program]).output().unwrap();
        assert_eq!(stdout(&output), result, "{program}: {}", stderr(&output));
    }
}
