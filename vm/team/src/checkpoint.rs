//! The file of `--checkpoint`: the ledger of each search that a program has started, in order.
//!
//! It holds a line of text with the format's version, the program's digest, the searches, and last a digest
//! of all that. It is replaced by renaming, so a crash leaves either the old file or the new one.

use crate::ledger::Ledger;
use crate::wire::{Wire, digest};
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

const MAGIC: &str = "DML checkpoint ";
const VERSION: &str = "1\n";

#[derive(Debug)]
pub enum Refusal {
    Unreadable(io::Error),
    NotACheckpoint,
    OtherVersion,
    Damaged,
    OtherProgram,
    OtherSearch,
}

impl std::fmt::Display for Refusal {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Refusal::Unreadable(error) => write!(out, "it cannot be read: {error}"),
            Refusal::NotACheckpoint => out.write_str("it is not a checkpoint"),
            Refusal::OtherVersion => out.write_str("its format is that of another version of dml"),
            Refusal::Damaged => out.write_str("it is damaged"),
            Refusal::OtherProgram => {
                out.write_str("it was written by another program, or another version of dml")
            }
            Refusal::OtherSearch => out.write_str("it was written by this program, but with other input"),
        }
    }
}

pub struct Checkpoint {
    path: PathBuf,
    program: u64,
    /// A digest of each search's script and goal, and its ledger.
    searches: Vec<(u64, Ledger)>,
    started: usize,
}

impl Checkpoint {
    /// A file that does not exist is an empty checkpoint.
    pub fn open(path: &Path, program: u64) -> Result<Checkpoint, Refusal> {
        let searches = match std::fs::read(path) {
            Ok(bytes) => decode(&bytes, program)?,
            Err(error) if error.kind() == io::ErrorKind::NotFound => Vec::new(),
            Err(error) => return Err(Refusal::Unreadable(error)),
        };
        Ok(Checkpoint { path: path.to_owned(), program, searches, started: 0 })
    }

    /// Gives the next search's number, and its saved ledger or else the fresh one.
    pub fn start(&mut self, identity: u64, fresh: Ledger) -> Result<(usize, Ledger), Refusal> {
        let number = self.started;
        if number == self.searches.len() {
            self.searches.push((identity, fresh));
        } else if self.searches[number].0 != identity {
            return Err(Refusal::OtherSearch);
        }
        self.started += 1;
        Ok((number, self.searches[number].1.clone()))
    }

    pub fn save(&mut self, number: usize, ledger: Ledger) -> io::Result<()> {
        self.searches[number].1 = ledger;
        let mut bytes = [MAGIC, VERSION].concat().into_bytes();
        self.program.write(&mut bytes);
        self.searches.write(&mut bytes);
        bytes.extend(digest([&bytes[..]]).to_le_bytes());

        let mut draft = self.path.clone().into_os_string();
        draft.push(".partial");
        let mut file = File::create(&draft)?;
        file.write_all(&bytes)?;
        file.sync_data()?;
        std::fs::rename(&draft, &self.path)
    }
}

fn decode(bytes: &[u8], program: u64) -> Result<Vec<(u64, Ledger)>, Refusal> {
    let versioned = bytes.strip_prefix(MAGIC.as_bytes()).ok_or(Refusal::NotACheckpoint)?;
    let sealed =
        bytes.split_last_chunk().filter(|(body, seal)| digest([*body]) == u64::from_le_bytes(**seal));
    let (body, _) = sealed.ok_or(Refusal::Damaged)?;
    if !versioned.starts_with(VERSION.as_bytes()) {
        return Err(Refusal::OtherVersion);
    }
    let content = body.get(MAGIC.len() + VERSION.len()..).and_then(<(u64, Vec<(u64, Ledger)>)>::from_bytes);
    let (author, searches) = content.ok_or(Refusal::Damaged)?;
    if author == program { Ok(searches) } else { Err(Refusal::OtherProgram) }
}
