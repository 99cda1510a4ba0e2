//! Running the `dml` command on a file, and checking it against the marks in its comments.
//!
//! `=> text` is the next line of output (blanks aside), or for `.sf` a path and its JSON, or for
//! `.fzn` a count of solutions. `! exit N`, `! stderr TEXT` and `! args WORDS` say the rest.
#![allow(dead_code, reason = "each test file uses a part")]

use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering};

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

pub fn dml() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_dml"));
    command.current_dir(ROOT).stdin(Stdio::null()).env_remove("DML_STRESS").env_remove("DML_LIBRARY");
    command
}

pub fn scratch(name: &str, text: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    std::fs::write(&path, text).unwrap();
    path
}

pub fn stdout(output: &Output) -> String {
    String::from_utf8_lossy(&output.stdout).into_owned()
}

pub fn stderr(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into_owned()
}

pub fn files_under(folder: &Path, extensions: &[&str]) -> Vec<PathBuf> {
    let mut entries: Vec<PathBuf> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    entries.sort();
    let is_wanted =
        |path: &PathBuf| extensions.iter().any(|wanted| path.extension().is_some_and(|it| it == *wanted));
    let expand = |path: PathBuf| if path.is_dir() { files_under(&path, extensions) } else { vec![path] };
    entries.into_iter().flat_map(expand).filter(is_wanted).collect()
}

fn marks<'a>(text: &'a str, sign: &str) -> Vec<&'a str> {
    let (block, slashes, percent) = (format!("(*{sign} "), format!("//{sign} "), format!("%{sign} "));
    let in_line = |line: &'a str| {
        let in_blocks = line.split(&block).skip(1).filter_map(|rest| rest.split(" *)").next());
        let to_end = line.split_once(&slashes).or(line.split_once(&percent)).map(|(_, rest)| rest.trim());
        in_blocks.chain(to_end).collect::<Vec<_>>()
    };
    text.lines().flat_map(in_line).collect()
}

fn squeezed<'a>(lines: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    lines.into_iter().map(|line| line.split_whitespace().collect()).collect()
}

fn has_values(wanted: &[&str], output: &str) -> bool {
    let found: serde_json::Value = serde_json::from_str(output).unwrap_or_default();
    wanted.iter().filter_map(|mark| mark.split_once(' ')).all(|(path, value)| {
        found.pointer(&format!("/{}", path.replace('.', "/"))) == serde_json::from_str(value).ok().as_ref()
    })
}

fn has_count(wanted: &str, output: &str) -> bool {
    let count: usize = wanted.trim_start_matches("solutions ").parse().unwrap();
    let ending = if count == 0 { "=====UNSATISFIABLE=====" } else { "==========" };
    output.lines().filter(|&line| line == "----------").count() == count
        && output.lines().any(|line| line == ending)
}

/// With `any_output`, a program that has no `=>` marks may print what it likes.
pub fn check(path: &Path, stressed: bool, any_output: bool) -> Result<(), String> {
    let text = String::from_utf8_lossy(&std::fs::read(path).unwrap()).into_owned();
    let (wanted, demands) = (marks(&text, "=>"), marks(&text, "!"));
    let demanded = |kind: &'static str| demands.iter().filter_map(move |demand| demand.strip_prefix(kind));
    let extension = path.extension().unwrap().to_str().unwrap();
    let mut command = dml();
    match extension {
        "sf" => command.args(["config", "--format", "json"]),
        "fzn" => command.args(["fzn", "-a"]),
        _ => command.args(["run", "--time-limit", "200"]),
    };
    command.arg(path).args(demanded("args ").flat_map(|words| ["--"].into_iter().chain(words.split(' '))));
    let output = command.envs(stressed.then_some(("DML_STRESS", "1"))).output().unwrap();
    let (out, err) = (stdout(&output), stderr(&output));
    let is_right = match extension {
        "sf" => has_values(&wanted, &out),
        "fzn" => wanted.iter().all(|count| has_count(count, &out)),
        _ => (any_output && wanted.is_empty()) || squeezed(wanted.iter().copied()) == squeezed(out.lines()),
    };
    let status = demanded("exit ").next().map_or(0, |status| status.parse().unwrap());
    if is_right && output.status.code() == Some(status) && demanded("stderr ").all(|text| err.contains(text))
    {
        return Ok(());
    }
    let (wanted, got) = (squeezed(wanted), squeezed(out.lines()));
    let differences: Vec<_> = wanted.iter().zip(&got).filter(|(wanted, got)| wanted != got).take(5).collect();
    let counts = (wanted.len(), got.len());
    Err(format!(
        "{}: {}; lines wanted and got: {counts:?} {differences:?}\n{err}",
        path.display(),
        output.status
    ))
}

/// Checks the files on every core, and reports all that fail.
pub fn check_all(paths: &[PathBuf], stressed: bool, any_output: bool) {
    assert!(!paths.is_empty());
    let next = AtomicUsize::new(0);
    let work = || {
        let mine = std::iter::from_fn(|| paths.get(next.fetch_add(1, Ordering::Relaxed)));
        mine.filter_map(|path| check(path, stressed, any_output).err()).collect::<Vec<_>>()
    };
    let faults: Vec<String> = std::thread::scope(|scope| {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let workers: Vec<_> = (0..cores).map(|_| scope.spawn(work)).collect();
        workers.into_iter().flat_map(|worker| worker.join().unwrap()).collect()
    });
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

/// SplitMix64.
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ mixed >> 31) % bound as u64) as usize
    }

    pub fn pick<'a>(&mut self, options: &[&'a str]) -> &'a str {
        options[self.below(options.len())]
    }
}
