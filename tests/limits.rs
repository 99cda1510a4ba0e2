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
        (
            // The consumer answers each thousandth item, so the producer cannot run ahead of it.
            "let val stream = lvar ()
                 fun produce (n, tail) =
                   let val (next, seen) = (lvar (), if n mod 1000 = 0 then lvar () else ())
                   in tail <- (n, seen) :: next; wait seen; if n < 1000000 then produce (n + 1, next) else next <- [] end
                 val total = Parallel.thread (fn () => foldl (fn ((n, seen), sum) => (seen == (); sum + n)) 0 stream)
             in produce (1, stream); wait total end",
            "500000500000\n",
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

#[test]
fn the_deepest_source_needs_no_large_stack_from_the_command_or_a_host() {
    let nested = |open: &str, middle: &str, close: &str| open.repeat(4900) + middle + &close.repeat(4900);
    let program = [
        format!("val x = {}", nested("let val a = ", "7", " in a end")),
        format!("val f = {}", nested("fn y => ", "x", "")),
        format!("functor F (X : sig end) = struct val z = {} end", nested("(1 + ", "x", ")")),
        format!("fun g (0, {}) = y | g _ = x", nested("SOME (", "y", ")")),
    ]
    .join("\n");
    let file = common::scratch("deep.dml", &format!("{program} val () = inspect (g (1, NONE))"));
    assert_eq!(stdout(&dml().arg(&file).output().unwrap()), "7\n");
    let piped = dml().stdin(std::fs::File::open(&file).unwrap()).output().unwrap();
    assert!(stdout(&piped).starts_with("7\n"), "{}", stderr(&piped));
    let mut runtime = dml::Runtime::default();
    runtime.load("deep", program).unwrap();
    assert_eq!(runtime.eval::<i32>("g (1, NONE)").unwrap(), 7);
}

#[test]
fn a_hosts_time_limit_holds_inside_one_operation_on_huge_integers() {
    let mut runtime = dml::Runtime::default();
    let loaded = "fun number bits = IntInf.<< (1, bits) div 1000003 val (huge, half) = (number 0w40000000, number 0w20000000)";
    runtime.load("numbers", loaded).unwrap();
    runtime.machine().config.time_limit = Some(std::time::Duration::from_millis(50));
    // Each would take many seconds.
    for operation in ["huge * (huge + 1) > 0", "huge div half > 0", "size (Int.toString huge) > 0"] {
        let error = runtime.eval::<bool>(operation).unwrap_err();
        assert!(matches!(error.fault(), Some(dml::Fault::TimeLimit)), "{operation}: {error}");
    }
}

#[test]
fn walking_a_stream_takes_linear_time() {
    let from = "fun from n = byneed (fn () => if n > 200000 then [] else n :: from (n + 1))
                fun raising n = byneed (fn () => if n > 500 then raise Div else n :: raising (n + 1))";
    for walk in [
        "List.nth (from 0, 200000)",
        "Vector.length (Vector.fromList (from 1))",
        "valOf (Search.one (fn () => List.nth (from 0, 200000)))",
        "List.nth (raising 0, 600) handle Div => 200000",
    ] {
        let output = dml().args(["--time-limit", "30", "-e", &format!("{from}; {walk}")]).output().unwrap();
        assert_eq!(stdout(&output), "200000\n", "{walk}: {}", stderr(&output));
    }
}

#[test]
fn a_stopped_search_that_nobody_handles_shows_its_result() {
    let program = "Engine.maximize (Engine.limit [Engine.Nodes 50] Engine.depthFirst) (fn () => FD.list (9, 0, 99), hd)";
    assert_stopped(["--time-limit", "30"], program, "SOME [");
}

#[test]
fn a_limit_on_address_space_is_shared_out() {
    for flag in ["-v", "-d"] {
        let run = |program: &str| {
            let script = format!("ulimit {flag} 1500000; exec \"$0\" --workers 8 -e \"$1\"");
            let mut shell = std::process::Command::new("sh");
            shell.args(["-c", &script, env!("CARGO_BIN_EXE_dml"), program]).output().unwrap()
        };
        let small = run("Search.Parallel.count (fn () => FD.list (4, 0, 9))");
        assert_eq!(stdout(&small), "10000\n", "{}", stderr(&small));
        let runaway = run("Search.Parallel.one (fn () => let fun deeper n = 1 + deeper n in deeper 0 end)");
        assert_eq!(runaway.status.code(), Some(4), "{}", stderr(&runaway));
    }
}

#[test]
fn an_inherited_rank_silences_no_other_command() {
    let run =
        |arguments: &[&str]| dml().envs([("PMI_RANK", "1"), ("PMI_SIZE", "2")]).args(arguments).output();
    assert_eq!(stdout(&run(&["-e", "1 + 1"]).unwrap()), "2\n");
    assert!(stdout(&run(&["fzn", "tests/programs/flatzinc/truncated-mod.fzn"]).unwrap()).contains("-----"));
}
