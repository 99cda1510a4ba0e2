//! A checkpoint changes no result, answers for no other data, and outlives the library that wrote it.

mod common;

use common::{ROOT, dml, stderr, stdout};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

struct Folder(PathBuf);

impl Folder {
    fn new(name: &str, program: &str) -> Folder {
        let folder = Folder(Path::new(env!("CARGO_TARGET_TMPDIR")).join("checkpoints").join(name));
        let _ = fs::remove_dir_all(&folder.0);
        fs::create_dir_all(&folder.0).unwrap();
        folder.write("program.dml", program);
        folder
    }

    fn released(name: &str, edit: impl Fn(String) -> String, copy: &str) -> Folder {
        let original = Path::new(ROOT).join("tests/checkpoints").join(name);
        let folder = Folder::new(copy, &edit(fs::read_to_string(original.with_extension("dml")).unwrap()));
        fs::copy(original.with_extension("saved"), folder.0.join("saved")).unwrap();
        folder
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.0.join(name), text).unwrap();
    }

    fn saved(&self) -> Vec<u8> {
        fs::read(self.0.join("saved")).unwrap()
    }

    fn command(&self) -> Command {
        let mut command = dml();
        command.current_dir(&self.0).args(["run", "program.dml", "--checkpoint", "saved"]);
        command
    }

    fn run(&self) -> Output {
        self.command().output().unwrap()
    }

    /// Runs with a library in which every constructor and function has another number.
    fn run_with_other_library(&self) -> Output {
        let library = self.0.join("library");
        for file in common::files_under(&Path::new(ROOT).join("stdlib/dml"), &["dml", "sml"]) {
            let copy = library.join(file.strip_prefix(Path::new(ROOT).join("stdlib/dml")).unwrap());
            fs::create_dir_all(copy.parent().unwrap()).unwrap();
            fs::write(copy, fs::read_to_string(file).unwrap() + "\ndatatype added = Added | AddedToo\n")
                .unwrap();
        }
        self.command().env("DML_LIBRARY", library).output().unwrap()
    }

    #[track_caller]
    fn assert_refused(&self, run: impl Fn(&Folder) -> Output, reason: &str) {
        let (before, output) = (self.saved(), run(self));
        assert!(output.status.code() == Some(2) && stderr(&output).contains(reason), "{}", stderr(&output));
        assert_eq!(self.saved(), before);
    }
}

#[track_caller]
fn quietly(output: Output) -> String {
    assert!(output.status.success() && output.stderr.is_empty(), "{}", stderr(&output));
    stdout(&output)
}

#[test]
fn solutions_hold_the_programs_own_references() {
    let folder = Folder::new(
        "copies",
        "val r = ref 1
         val SOME f = Search.one (fn () => let val x = FD.range (2, 3) in fn () => x * !r end)
         val () = (r := 5; inspect (f ()))
         val SOME (s, _) = Search.maximize (fn () => (r, FD.range (0, 5)), #2)
         val () = (s := 7; inspect (!r))
         val () = inspect (map (fn f => f ()) (Search.Parallel.all (fn () => let val x = FD.range (1, 3) in fn () => x end)))",
    );
    for output in [folder.run(), folder.run(), folder.run_with_other_library()] {
        assert_eq!(quietly(output), "10\n7\n[1, 2, 3]\n");
    }
}

#[test]
fn a_script_has_its_effects_once() {
    let folder =
        Folder::new("effects", r#"val _ = Search.all (fn () => (print "a"; print (choice "b" | "c")))"#);
    assert_eq!(quietly(folder.run()), "abc");
}

#[test]
fn a_solution_that_was_read_back_may_feed_the_next_search() {
    let folder = Folder::new(
        "chain",
        "val shared = [1, 2]
         val first = Search.all (fn () => (FD.range (1, 2), shared))
         val () = inspect (Search.count (fn () => (FD.range (1, length first), shared)))",
    );
    assert_eq!([folder.run(), folder.run()].map(quietly), ["2\n"; 2]);
}

#[test]
fn data_that_has_changed_is_refused_wherever_it_was_read() {
    let read = r#"valOf (Int.fromString (TextIO.inputAll (TextIO.openIn "data.txt")))"#;
    let places = [
        ("before", format!("val n = {read} fun cost x = abs (wait x - n)")),
        ("at-the-leaves", format!("fun cost x = (wait x; abs (x - {read}))")),
    ];
    for (place, cost) in &places {
        for search in ["Search", "Search.Parallel"] {
            let program = format!(
                "{cost} fun script () = let val x = FD.range (0, 9) in FD.branch [x]; (x, cost x) end
                 val () = inspect ({search}.minimize (script, #2))"
            );
            let folder = Folder::new(&format!("stale-{place}-{search}"), &program);
            folder.write("data.txt", "3");
            assert_eq!([folder.run(), folder.run()].map(quietly), ["SOME (3, 0)\n"; 2]);
            folder.write("data.txt", "7");
            folder.assert_refused(Folder::run, "other input");
            folder.assert_refused(Folder::run_with_other_library, "other input");
        }
    }
}

#[test]
fn the_environment_and_the_arguments_are_inputs() {
    let folder = Folder::new(
        "environment",
        r#"val () = inspect (Search.one (fn () => (OS.Process.getEnv "SIZE", CommandLine.arguments ())))"#,
    );
    assert_eq!(quietly(folder.run()), "SOME (NONE, [])\n");
    folder.assert_refused(|folder| folder.command().env("SIZE", "2").output().unwrap(), "variable SIZE");
    folder.assert_refused(|folder| folder.command().args(["--", "x"]).output().unwrap(), "an argument");
}

#[test]
fn another_library_resumes_an_unfinished_search() {
    for search in ["Search", "Search.Parallel"] {
        // The first run ends itself at a late leaf, through a file that the checkpoint does not rest on.
        let program = format!(
            r#"datatype side = Left of int | Right
               fun side x = {{side = if x mod 2 = 0 then Left x else Right}}
               fun isFirstRun () = (OS.FileSys.mkDir "ran"; true) handle OS.SysErr _ => false
               fun script () =
                 let val x = FD.range (1, 30)
                 in FD.branch [x];
                    if wait x = 25 andalso isFirstRun () then OS.Process.exit 9 else print ".";
                    OS.Process.sleep (Time.fromMilliseconds 20);
                    side x
                 end
               val () = inspect ({search}.all script = List.tabulate (30, fn i => side (i + 1)))"#
        );
        let folder = Folder::new(&format!("unfinished-{search}"), &program);
        assert_eq!(folder.command().args(["--workers", "1"]).output().unwrap().status.code(), Some(9));
        let printed = quietly(folder.run_with_other_library());
        assert!(printed.ends_with("true\n") && printed.matches('.').count() < 30, "{printed}");
    }
}

#[test]
fn format_one_resumes_where_it_stopped() {
    let folder = Folder::released("two-searches", |text| text, "two-searches");
    let output = folder.command().arg("--stats").output().unwrap();
    let errors = stderr(&output);
    assert_eq!(stdout(&output), "SOME 44\n365596\n", "{errors}");
    assert!(errors.contains("unverified"), "{errors}");
    // From the start, the two searches take over three million.
    let commits =
        errors.split("commits ").nth(1).and_then(|rest| rest.split(',').next()?.parse::<u32>().ok());
    assert!(commits.is_some_and(|commits| commits < 2_000_000), "{errors}");
    assert!(folder.saved().starts_with(b"DML checkpoint 2"));
    assert_eq!(stdout(&folder.run()), "SOME 44\n365596\n");
}

#[test]
fn format_one_gives_back_records_and_constructors() {
    let folder = Folder::released("constructors", |text| text, "constructors");
    for output in [folder.run(), folder.run_with_other_library()] {
        let expected = "true\nSOME (Large {name = \"0.5\", width = 2})\n\"same\"\nSOME 4\n";
        assert_eq!(stdout(&output), expected, "{}", stderr(&output));
        assert!(stderr(&output).contains("unverified"));
    }
}

#[test]
fn format_one_is_refused_if_it_does_not_fit() {
    let other_paths = Folder::released("two-searches", |text| text.replace("14", "15"), "other-paths");
    other_paths.assert_refused(Folder::run, "does not fit");
    let other_best =
        Folder::released("two-searches", |text| text.replace("(9, 0, 81)", "(8, 0, 81)"), "other-best");
    other_best.assert_refused(Folder::run, "does not fit");
}
