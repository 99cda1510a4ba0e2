//! Parallel search through the command: checkpoints, limits, and faults on other workers.

use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::time::Duration;

const QUEENS: &str = "
fun queens n () =
  let val rows = FD.list (n, 1, n)
      fun safe [] = ()
        | safe (q :: rest) = (foldl (fn (r, gap) => ((tell abs (q - r) <> gap); gap + 1)) 1 rest; safe rest)
  in FD.distinct rows; safe rows; FD.branch rows; rows end
val size = valOf (Int.fromString (hd (CommandLine.arguments ())))
";

/// Sleeps in every solution, so that a search lasts a while and costs little.
const SLOW: &str = "
fun slow () = let val rows = queens size () in app wait rows; OS.Process.sleep (Time.fromMilliseconds 4); rows end
";

struct Case {
    program: PathBuf,
    checkpoint: PathBuf,
}

impl Case {
    fn new(name: &str, source: &str) -> Case {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("workers").join(name);
        let _ = std::fs::remove_dir_all(&folder);
        std::fs::create_dir_all(&folder).unwrap();
        let case = Case { program: folder.join("program.dml"), checkpoint: folder.join("saved") };
        case.write(source);
        case
    }

    fn write(&self, source: &str) {
        std::fs::write(&self.program, [QUEENS, SLOW, source].concat()).unwrap();
    }

    fn command(&self, flags: &[&str], size: u32) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_dml"));
        command.arg("run").arg(&self.program).args(flags).args(["--", &size.to_string()]);
        command
    }

    fn saving(&self, flags: &[&str], size: u32) -> Command {
        self.command(&[flags, &["--checkpoint", self.checkpoint.to_str().unwrap()]].concat(), size)
    }

    /// Runs the program until it gets to the end, killing it a little later each time.
    fn run_with_kills(&self, size: u32) -> String {
        for round in 0.. {
            let workers = (1 + round % 3).to_string();
            let mut child =
                self.saving(&["--workers", &workers], size).stdout(Stdio::piped()).spawn().unwrap();
            std::thread::sleep(Duration::from_millis(190 + 23 * round));
            child.kill().unwrap();
            let output = child.wait_with_output().unwrap();
            if output.status.code().is_some() {
                assert!(round > 0, "the first run was killed");
                return printed(output);
            }
        }
        unreachable!()
    }
}

fn printed(output: Output) -> String {
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[track_caller]
fn assert_fails(mut command: Command, status: i32, message: &str) {
    let output = command.output().unwrap();
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(status) && errors.contains(message), "{}: {errors}", output.status);
}

#[test]
fn a_killed_count_resumes_exactly() {
    let case = Case::new("count", "val () = inspect (Search.count (queens 6), Search.Parallel.count slow)");
    assert_eq!(case.run_with_kills(9), "(4, 352)\n");
}

#[test]
fn a_killed_enumeration_keeps_its_solutions_in_order() {
    let source = "val () = inspect (Search.Parallel.all slow = Engine.all Engine.depthFirst (queens size))";
    assert_eq!(Case::new("all", source).run_with_kills(9), "true\n");
}

#[test]
fn a_time_limit_gives_the_best_so_far_and_a_checkpoint_goes_on_from_it() {
    let source = "
        fun slower () = slow () before OS.Process.sleep (Time.fromMilliseconds (if Limit.workers () = 1 then 200 else 0))
        fun cost rows = foldl (fn (row, sum) => 10 * sum + row) 0 rows
        val () = inspect (Search.Parallel.maximize (slower, cost)) handle Search.Stopped best => inspect (isSome best)";
    let case = Case::new("limit", source);
    let run = |flags: &[&str]| printed(case.saving(flags, 9).output().unwrap());
    assert_eq!(run(&["--workers", "1", "--time-limit", "1.5"]), "true\n");
    assert_eq!(run(&["--workers", "3"]), "SOME [9, 7, 4, 2, 8, 6, 1, 3, 5]\n");
}

#[test]
fn an_unhandled_limit_exits_with_four() {
    let case = Case::new("unhandled", "val _ = Search.Parallel.count (queens size)");
    assert_fails(case.command(&["--time-limit", "0.1"], 30), 4, "limit");
}

#[test]
fn a_checkpoint_that_does_not_belong_is_refused_and_kept() {
    let case = Case::new("refused", "val () = inspect (Search.Parallel.count (queens size))");
    assert_eq!(printed(case.saving(&[], 6).output().unwrap()), "4\n");
    let good = std::fs::read(&case.checkpoint).unwrap();
    let assert_refused = |content: &[u8], size, why| {
        std::fs::write(&case.checkpoint, content).unwrap();
        assert_fails(case.saving(&[], size), 2, why);
        assert_eq!(std::fs::read(&case.checkpoint).unwrap(), content);
    };
    assert_refused(&good[..good.len() - 1], 6, "damaged");
    assert_refused(b"my notes\n", 6, "not a checkpoint");
    assert_refused(&good, 7, "other input");
    case.write("val () = inspect (1 + Search.Parallel.count (queens size))");
    assert_refused(&good, 6, "another program");
}

#[test]
fn a_checkpoint_that_cannot_be_written_is_reported() {
    let case = Case::new("unwritable", "val () = inspect (Search.Parallel.count (queens size))");
    let path = case.checkpoint.join("missing/saved");
    assert_fails(
        case.command(&["--checkpoint", path.to_str().unwrap()], 6),
        2,
        "cannot write the checkpoint",
    );
}

#[test]
fn a_script_that_differs_between_workers_is_reported() {
    let source = "
        fun script () = (FD.range (0, Time.toNanoseconds (Time.now ()) mod 1000000007), slow ())
        val () = inspect (Search.Parallel.count script)";
    assert_fails(Case::new("fickle", source).command(&["--workers", "2"], 8), 1, "does not replay");

    // Plain choices, whose widths spell the time.
    let source = "
        fun pause () = OS.Process.sleep (Time.fromMilliseconds 2)
        fun tree 0 = ()
          | tree n = if n mod 2 = 0 then (choice tree (n div 2) | pause ()) else choice tree (n div 2) | pause () | ()
        fun script () = let val n = Time.toNanoseconds (Time.now ()) in tree (n div 1000 mod 1000000007 * 1024); tree 15 end
        val () = inspect (Search.Parallel.count script)";
    assert_fails(Case::new("plain", source).command(&["--workers", "2"], 0), 1, "does not replay");
}

#[test]
fn a_deadlock_across_workers_is_reported() {
    let source =
        "val (x, y) = (lvar (), lvar ()) val _ = Parallel.thread (fn () => x <- y + 1) val _ = y <- x + 1";
    assert_fails(Case::new("deadlock", source).command(&[], 0), 1, "deadlock");
    let source = "val never = lvar () val _ = Search.Parallel.count (fn () => queens (wait never) ())";
    assert_fails(Case::new("starved", source).command(&[], 0), 1, "deadlock");
}

#[test]
fn an_exception_on_a_worker_ends_the_program() {
    for (name, source) in [
        ("returned", "val _ = Parallel.thread (fn () => 1 div size)"),
        ("spawned", "val _ = Parallel.thread (fn () => spawn 1 div size)"),
        ("searched", "val _ = Search.Parallel.all (fn () => 1 div size)"),
    ] {
        assert_fails(Case::new(name, source).command(&[], 0), 1, "Div");
    }
}

#[test]
fn two_workers_that_bind_one_variable_must_agree() {
    let source =
        "val x = lvar () val _ = Parallel.thread (fn () => x == 1) val _ = x == size val () = inspect x";
    let case = Case::new("disagree", source);
    assert_eq!(printed(case.command(&[], 1).output().unwrap()), "1\n");
    assert_fails(case.command(&[], 2), 1, "Unify");
}
