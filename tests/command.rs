//! The `dml` command, as a shell sees it.

mod common;

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};

struct Run {
    status: i32,
    stdout: String,
    stderr: String,
}

fn command(arguments: &[&str]) -> Command {
    let mut command = common::dml();
    command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

fn finish(child: Child) -> Run {
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run {
        status: output.status.code().unwrap_or(-1),
        stdout: text(output.stdout),
        stderr: text(output.stderr),
    }
}

fn dml(arguments: &[&str], input: &str) -> Run {
    let mut child = command(arguments).spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    finish(child)
}

fn scratch(name: &str, text: &str) -> String {
    common::scratch(&format!("command-{name}"), text).display().to_string()
}

#[test]
fn an_expression_prints_its_value_unless_that_is_unit() {
    assert_eq!(dml(&["-e", "rev [1, 2]"], "").stdout, "[2, 1]\n");
    assert_eq!(dml(&["-e", "print \"a\""], "").stdout, "a");
}

#[test]
fn a_program_gets_its_arguments_and_finds_the_files_it_uses() {
    scratch("greeting.sml", "val greeting = \"hello\"");
    let main =
        scratch("main.dml", "use \"command-greeting.sml\"; inspect (greeting, CommandLine.arguments ());");
    for line in [&["run", &main, "--seed", "1", "--", "--seed"][..], &[&main, "--", "--seed"]] {
        assert_eq!(dml(line, "").stdout, "(\"hello\", [\"--seed\"])\n");
    }
}

#[test]
fn each_kind_of_ending_has_its_status() {
    let spin = "let fun spin () = spin () in spin () end";
    let endings: [(&[&str], i32, &str); 7] = [
        (&["-e", "hd []"], 1, "uncaught exception Empty"),
        (&["-e", "wait (lvar ())"], 1, "deadlock"),
        (&["-e", "1 +"], 2, "1 +"),
        (&["run", "no-such-file.dml"], 2, "cannot read no-such-file.dml"),
        (&["--memory-limit", "lots"], 2, "512M"),
        (&["-e", "OS.Process.exit 3"], 3, ""),
        (&["--time-limit", "0.05", "-e", spin], 4, "time limit"),
    ];
    for (line, status, message) in endings {
        let run = dml(line, "");
        assert_eq!((run.status, &*run.stdout), (status, ""), "{line:?}");
        assert!(run.stderr.contains(message), "{}", run.stderr);
    }
}

#[test]
fn the_end_of_a_program_runs_exit_actions_and_flushes_files() {
    let log = scratch("log.txt", "");
    let source = format!(
        "val log = TextIO.openOut {log:?}; OS.Process.atExit (fn () => TextIO.output (log, \"bye\"))"
    );
    assert_eq!(dml(&[&scratch("exit.dml", &source)], "").status, 0);
    assert_eq!(std::fs::read_to_string(log).unwrap(), "bye");
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let mut child = command(&["-e", "while true do print \"y\\n\""]).spawn().unwrap();
    drop(child.stdout.take());
    let run = finish(child);
    assert_eq!((run.status, &*run.stderr), (0, ""));
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let unclosed = "TextIO.output (TextIO.openOut \"/dev/full\", \"x\")";
    for line in [["-e", "print \"x\""], ["-e", "1"], ["-e", unclosed], ["completions", "bash"]] {
        let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
        let run = finish(command(&line).stdout(full).spawn().unwrap());
        assert!(run.status != 0 && run.stderr.contains("No space left"), "{line:?}: {}", run.stderr);
    }
}

#[test]
fn a_thread_that_waits_for_input_does_not_stop_the_others() {
    let source = "val line = thread TextIO.inputLine TextIO.stdIn;
                  OS.Process.sleep (Time.fromMilliseconds 10); print \"ready\\n\"; print (valOf line)";
    let mut child = command(&["-e", source]).spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert_eq!(lines.next().unwrap(), "ready");
    child.stdin.take().unwrap().write_all(b"echo\n").unwrap();
    assert_eq!(lines.next().unwrap(), "echo");
    assert_eq!(finish(child).status, 0);
}

#[test]
fn a_signal_lets_a_search_report_even_if_it_is_sent_twice() {
    let source = "Search.count (fn () => (OS.Process.system \"kill $PPID; kill $PPID\"; FD.list (30, 0, 9)))
                  handle Search.Stopped _ => ~1";
    let run = dml(&["-e", source], "");
    assert_eq!((run.status, &*run.stdout), (0, "~1\n"));
}

#[test]
fn the_repl_keeps_its_bindings_through_errors() {
    let run = dml(&[], "val x = 1;\nval x = hd [];\nfun f 0 = x\n  | f n = n;\nf 0;\nFD.range (1, 3)");
    assert_eq!(run.stdout, "val x = 1\nval f = fn\nval it = 1\nval it = _{1..3}\n");
    assert!(run.status == 1 && run.stderr.contains("Empty"));
}

#[test]
fn a_blocked_input_goes_on_when_a_later_one_binds_its_variable() {
    let run = dml(&[], "val x = lvar ();\nval y = x + 1;\nval z = y * 2;\nval () = ignore (x == 4);\n");
    assert_eq!((run.status, &*run.stdout), (0, "val x = _\nval y = 5\nval z = 10\n"));
}

#[test]
fn a_call_waits_for_the_blocked_input_that_defines_the_function() {
    let inputs =
        "val x = lvar ();\nval f = let val k = ref (x + 1) in fn n => n * !k end;\nf 2;\nval _ = x == 4;\n";
    assert_eq!(dml(&[], inputs).stdout, "val x = _\nval f = fn\nval it = 10\n");
}

#[test]
fn every_command_has_help_with_an_example() {
    let help = dml(&["--help"], "").stdout;
    let listed = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .map_while(|line| line.split_whitespace().next());
    let commands: Vec<_> = listed.filter(|name| *name != "help").collect();
    assert!(commands.contains(&"run"));
    for name in commands {
        for line in [[name, "--help"], ["help", name]] {
            let help = dml(&line, "").stdout;
            assert!(help.contains("Example") && help.contains(&format!("  dml {name} ")), "{line:?}: {help}");
        }
    }
}
