//! The file of `--checkpoint`: a record for each search that a program has started, in order.
//!
//! It holds a line of text with the format's version, a digest of the user's sources, the records, and last
//! a digest of all that. It is replaced by renaming, so a crash leaves either the old file or the new one.
//! Format 2 is written. Format 1 is still read, by [`first_format`].

pub mod first_format;
pub mod inputs;

use crate::Bytes;
use crate::wire::{Wire, digest, wire_struct};
use first_format::Ledger;
use inputs::Input;
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

const MAGIC: &[u8] = b"DML checkpoint ";
const FIRST_VERSION: &[u8] = b"1\n";
const VERSION: &[u8] = b"2\n";

#[derive(Debug)]
pub enum Refusal {
    Unreadable(io::Error),
    NotACheckpoint,
    LaterFormat,
    Damaged,
    OtherProgram,
    OtherInput,
    Changed(Input),
}

impl std::fmt::Display for Refusal {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Refusal::Unreadable(error) => write!(out, "it cannot be read: {error}"),
            Refusal::NotACheckpoint => out.write_str("it is not a checkpoint"),
            Refusal::LaterFormat => out.write_str("its format is that of a later version of dml"),
            Refusal::Damaged => out.write_str("it is damaged"),
            Refusal::OtherProgram => out.write_str("it was written by another program"),
            Refusal::OtherInput => out.write_str("it was written by this program, but with other input"),
            Refusal::Changed(input) => write!(out, "it was written with other input: {input} has changed"),
        }
    }
}

/// Names a constructor in a way that outlives its number.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Constructor {
    /// The library's file that declares it, or [`Constructor::USERS`] or [`Constructor::BUILT_IN`].
    pub home: String,
    pub name: String,
    pub fields: usize,
    /// How many with the same home, name and fields were declared before it.
    pub namesakes: usize,
}
wire_struct!(Constructor { home, name, fields, namesakes });

impl Constructor {
    pub const USERS: &str = "program";
    pub const BUILT_IN: &str = "builtin";
}

/// What a search rests on, beside the user's sources.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Stamp {
    /// A digest of all the code, the library's too.
    pub build: u64,
    /// A digest of the data that the script can reach. It means something within one build only.
    pub script: u64,
    /// A digest of what the program read before the search. Another build goes by this.
    pub read_before: u64,
    /// What was read while the search ran, each with a digest of the answer.
    pub read_during: Vec<(Input, u64)>,
}
wire_struct!(Stamp { build, script, read_before, read_during });

/// A search as format 2 holds it. The library gives its values their meaning.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Search {
    pub stamp: Stamp,
    /// The open paths, the counts, the best solution with its cost, and the proved bound.
    pub progress: Bytes,
    /// Groups of solutions.
    pub batches: Vec<Bytes>,
}
wire_struct!(Search { stamp, progress, batches });

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Content {
    Search(Search),
    /// A search of format 1 that has not been saved since.
    Ledger(Ledger),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Record {
    /// The constructors that its values name, by number.
    pub constructors: Vec<(usize, Constructor)>,
    pub content: Content,
}
wire_struct!(Record { constructors, content });

impl Wire for Content {
    fn write(&self, out: &mut Vec<u8>) {
        matches!(self, Content::Ledger(_)).write(out);
        match self {
            Content::Search(search) => search.write(out),
            Content::Ledger(ledger) => ledger.write(out),
        }
    }

    fn read(input: &mut &[u8]) -> Option<Content> {
        Some(match bool::read(input)? {
            true => Content::Ledger(Wire::read(input)?),
            false => Content::Search(Wire::read(input)?),
        })
    }
}

pub struct Checkpoint {
    path: PathBuf,
    sources: u64,
    /// `None` for a search that ended before it had anything to save.
    records: Vec<Option<Record>>,
}

impl Checkpoint {
    /// `sources` is a digest of the user's sources. `first_numbering` lists this program's constructors as
    /// format 1 numbered them. A file that does not exist is an empty checkpoint.
    pub fn open(
        path: &Path,
        sources: u64,
        first_numbering: impl FnOnce() -> Vec<Constructor>,
    ) -> Result<Checkpoint, Refusal> {
        let records = match std::fs::read(path) {
            Ok(bytes) => decode(&bytes, sources, first_numbering)?,
            Err(error) if error.kind() == io::ErrorKind::NotFound => Vec::new(),
            Err(error) => return Err(Refusal::Unreadable(error)),
        };
        Ok(Checkpoint { path: path.to_owned(), sources, records })
    }

    pub fn record(&self, number: usize) -> Option<&Record> {
        self.records.get(number)?.as_ref()
    }

    pub fn save(&mut self, number: usize, record: Record) -> io::Result<()> {
        self.records.resize(self.records.len().max(number + 1), None);
        self.records[number] = Some(record);
        let mut bytes = [MAGIC, VERSION].concat();
        self.sources.write(&mut bytes);
        self.records.write(&mut bytes);
        bytes.extend(digest([&bytes[..]]).to_le_bytes());

        let mut draft = self.path.clone().into_os_string();
        draft.push(".partial");
        let mut file = File::create(&draft)?;
        file.write_all(&bytes)?;
        file.sync_data()?;
        std::fs::rename(&draft, &self.path)
    }
}

fn decode(
    bytes: &[u8],
    sources: u64,
    first_numbering: impl FnOnce() -> Vec<Constructor>,
) -> Result<Vec<Option<Record>>, Refusal> {
    if !bytes.starts_with(MAGIC) {
        return Err(Refusal::NotACheckpoint);
    }
    let sealed =
        bytes.split_last_chunk().filter(|(body, seal)| digest([*body]) == u64::from_le_bytes(**seal));
    let versioned = sealed.and_then(|(body, _)| body.strip_prefix(MAGIC)).ok_or(Refusal::Damaged)?;
    if let Some(content) = versioned.strip_prefix(FIRST_VERSION) {
        let ledgers = first_format::ledgers(content).ok_or(Refusal::Damaged)?;
        let constructors: Vec<_> = first_numbering().into_iter().enumerate().collect();
        let record = |ledger| Record { constructors: constructors.clone(), content: Content::Ledger(ledger) };
        return Ok(ledgers.into_iter().map(record).map(Some).collect());
    }
    let content = versioned.strip_prefix(VERSION).ok_or(Refusal::LaterFormat)?;
    let (author, records) = <(u64, _)>::from_bytes(content).ok_or(Refusal::Damaged)?;
    if author == sources { Ok(records) } else { Err(Refusal::OtherProgram) }
}

/// Gives constructors their names, in the order declared.
#[derive(Default)]
pub struct Register {
    pub constructors: Vec<Constructor>,
    counts: rustc_hash::FxHashMap<Constructor, usize>,
}

impl Register {
    pub fn declare(&mut self, home: &str, name: &str, fields: usize) {
        let first = Constructor { home: home.to_owned(), name: name.to_owned(), fields, namesakes: 0 };
        let count = self.counts.entry(first.clone()).or_default();
        self.constructors.push(Constructor { namesakes: *count, ..first });
        *count += 1;
    }
}
