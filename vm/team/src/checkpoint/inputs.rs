//! What a program has learnt from outside, so that no checkpoint answers for data that has since changed.

use crate::wire::{Wire, digest, read_slice, write_slice};
use parking_lot::Mutex;
use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::fs;
use std::io::{self, Read};
use std::os::unix::ffi::OsStrExt;
use std::time::UNIX_EPOCH;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Source {
    /// The content of a regular file.
    File,
    /// Whether a path exists, and its kind, size, permissions and target.
    Status,
    ChangeTime,
    Folder,
    Variable,
    /// What cannot be asked again: a pipe, standard input, or the status of a command.
    Stream,
    Arguments,
    Seed,
}

/// In the order of their numbers in a file.
const SOURCES: [(Source, &str); 8] = [
    (Source::File, "the file "),
    (Source::Status, "the file "),
    (Source::ChangeTime, "the time of the file "),
    (Source::Folder, "the folder "),
    (Source::Variable, "the environment variable "),
    (Source::Stream, "what was read from "),
    (Source::Arguments, "an argument"),
    (Source::Seed, "the seed"),
];

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Input {
    pub source: Source,
    pub name: OsString,
}

impl Input {
    pub fn new(source: Source, name: impl AsRef<OsStr>) -> Input {
        Input { source, name: name.as_ref().to_owned() }
    }
}

impl std::fmt::Display for Input {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "{}{}", SOURCES[self.source as usize].1, self.name.display())
    }
}

impl Wire for Input {
    fn write(&self, out: &mut Vec<u8>) {
        (self.source as usize).write(out);
        write_slice(self.name.as_bytes(), out);
    }

    fn read(input: &mut &[u8]) -> Option<Input> {
        let (source, _) = *SOURCES.get(usize::read(input)?)?;
        Some(Input::new(source, OsStr::from_bytes(read_slice(input)?)))
    }
}

fn joined(earlier: u64, later: u64) -> u64 {
    digest([&earlier.to_le_bytes()[..], &later.to_le_bytes()])
}

/// A digest of the answers about one input, and the latest of them.
type Answers = BTreeMap<Input, (u64, u64)>;

#[derive(Default)]
struct State {
    /// All that was read while no saved search ran. A search that is not run again does not read again.
    between_searches: u64,
    /// For each search that runs, by its number.
    during: BTreeMap<usize, Answers>,
}

/// Shared by all workers.
pub struct Inputs {
    arguments: u64,
    seed: u64,
    state: Mutex<State>,
}

impl Inputs {
    pub fn new(arguments: &[String], seed: u64) -> Inputs {
        Inputs { arguments: digest(arguments.iter().map(String::as_bytes)), seed, state: Mutex::default() }
    }

    /// A digest of the input as it is now, if it can be asked again.
    pub fn probe(&self, input: &Input) -> Option<u64> {
        let name = &input.name;
        let answer = match input.source {
            Source::File => content(name),
            Source::Status => status(name),
            Source::ChangeTime => change_time(name),
            Source::Folder => listing(name),
            Source::Variable => Ok(digest(std::env::var_os(name).as_deref().map(OsStr::as_bytes))),
            Source::Arguments => Ok(self.arguments),
            Source::Seed => Ok(self.seed),
            Source::Stream => return None,
        };
        Some(answer.unwrap_or(0))
    }

    /// The program has asked about this input.
    pub fn note(&self, input: &Input) {
        self.note_answer(input, self.probe(input).unwrap_or(0));
    }

    /// The answer is a digest: what `probe` gave, or that of the next piece of a stream.
    pub fn note_answer(&self, input: &Input, answer: u64) {
        let mut state = self.state.lock();
        if state.during.is_empty() {
            state.between_searches = joined(state.between_searches, answer);
        }
        for answers in state.during.values_mut() {
            match answers.get_mut(input) {
                Some((_, latest)) if *latest == answer && input.source != Source::Stream => {}
                Some(known) => *known = (joined(known.0, answer), answer),
                None => drop(answers.insert(input.clone(), (answer, answer))),
            }
        }
    }

    /// Starts to list what is read for this search, and gives a digest of what was read before.
    pub fn begin(&self, search: usize) -> u64 {
        let mut state = self.state.lock();
        state.during.insert(search, Answers::new());
        state.between_searches
    }

    pub fn end(&self, search: usize) {
        self.state.lock().during.remove(&search);
    }

    pub fn read_during(&self, search: usize) -> Vec<(Input, u64)> {
        let state = self.state.lock();
        let answers = state.during.get(&search).into_iter().flatten();
        answers.map(|(input, &(answers, _))| (input.clone(), answers)).collect()
    }

    /// Takes over what an earlier run of the search read. Fails with the first that is not as it was.
    pub fn resume(&self, search: usize, earlier: &[(Input, u64)]) -> Result<(), Input> {
        let mut state = self.state.lock();
        let answers = state.during.entry(search).or_default();
        for (input, answer) in earlier {
            let now = answers.get(input).map(|known| known.0).or_else(|| self.probe(input));
            if now != Some(*answer) {
                return Err(input.clone());
            }
            answers.entry(input.clone()).or_insert((*answer, *answer));
        }
        Ok(())
    }
}

fn content(path: &OsStr) -> io::Result<u64> {
    const PIECE: u64 = 1 << 16;
    // Opening a pipe would wait, and reading it would take from the program.
    if !fs::metadata(path)?.is_file() {
        return Ok(1);
    }
    let (mut file, mut piece, mut whole) = (fs::File::open(path)?, Vec::new(), 2);
    while (&mut file).take(PIECE).read_to_end(&mut piece)? > 0 {
        whole = joined(whole, digest([&piece[..]]));
        piece.clear();
    }
    Ok(whole)
}

fn status(path: &OsStr) -> io::Result<u64> {
    use std::os::unix::fs::MetadataExt;
    let target = fs::read_link(path).unwrap_or_default();
    let file = fs::metadata(path).or_else(|_| fs::symlink_metadata(path))?;
    let size = if file.is_file() { file.len() } else { 0 };
    Ok(digest([&file.mode().to_le_bytes()[..], &size.to_le_bytes(), target.as_os_str().as_bytes()]))
}

fn change_time(path: &OsStr) -> io::Result<u64> {
    let age = fs::metadata(path)?.modified()?.duration_since(UNIX_EPOCH);
    Ok(age.unwrap_or_else(|before| before.duration()).as_nanos() as u64)
}

fn listing(path: &OsStr) -> io::Result<u64> {
    let names = fs::read_dir(path)?.map(|entry| Ok(entry?.file_name()));
    let mut names = names.collect::<io::Result<Vec<_>>>()?;
    names.sort();
    Ok(digest(names.iter().map(|name| name.as_bytes())))
}
