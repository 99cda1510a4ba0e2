//! `dml fmt`.

use super::{check, terminal};
use crate::Error;
use clap::{Args, ValueHint};
use dml_compiler::File;
use std::fs;
use std::io::{self, Read, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, fchown};
use std::path::{Path, PathBuf};

const WOULD_CHANGE: u8 = 1;

#[derive(Args)]
#[command(after_help = "Example:\n  dml fmt --check examples/*.dml")]
pub struct Arguments {
    /// Source files; `-` formats DML from standard input to standard output
    #[arg(required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
    /// Change nothing, list the files that would change, and exit with status 1 if there are any
    #[arg(long)]
    check: bool,
}

/// A file that cannot be formatted does not stop the others.
pub fn run(arguments: Arguments) -> Result<(), Error> {
    let mut status = 0;
    for path in &arguments.files {
        match format(path, arguments.check) {
            Ok(true) if arguments.check => {
                // The status says it too, so a reader that has gone is no loss.
                let _ = terminal::print(format!("{}\n", path.display()).as_bytes());
                status = status.max(WOULD_CHANGE);
            }
            Ok(_) => {}
            Err(error) => status = status.max(terminal::conclude(&error)),
        }
    }
    if status == 0 { Ok(()) } else { std::process::exit(status.into()) }
}

/// Says whether the layout differs from the formatter's.
fn format(path: &Path, only_checks: bool) -> Result<bool, Error> {
    let is_piped = path == Path::new("-");
    let file = if is_piped { read_input()? } else { check::read(path)? };
    let formatted = dml_fmt::format_file(&file).map_err(Error::Compile)?;
    let differs = formatted != file.bytes;
    if is_piped && !only_checks {
        terminal::print(&formatted)?;
    } else if differs && !only_checks {
        replace(path, &formatted)
            .map_err(|error| Error::Usage(format!("cannot write {}: {error}", file.name)))?;
    }
    Ok(differs)
}

fn read_input() -> Result<File, Error> {
    let mut bytes = Vec::new();
    io::stdin()
        .read_to_end(&mut bytes)
        .map_err(|error| Error::Usage(format!("cannot read the input: {error}")))?;
    Ok(File { name: String::from("-"), bytes })
}

/// Writes a new file beside the old one and renames it, so that the path always holds one of them whole.
/// A symbolic link still leads to it.
fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let path = fs::canonicalize(path)?;
    let old = fs::metadata(&path)?;
    if !old.is_file() || old.permissions().readonly() {
        return Err(io::Error::other(if old.is_file() {
            "it is read-only"
        } else {
            "it is not a plain file"
        }));
    }
    let temporary = path.with_file_name(format!(".dml-fmt-{}", std::process::id()));
    let mut new = fs::OpenOptions::new().write(true).create_new(true).mode(old.mode()).open(&temporary)?;
    // Only some users may give a file away. For the others it becomes their own, as it does with most editors.
    let _ = fchown(&new, Some(old.uid()), Some(old.gid()));
    let written = new
        .write_all(bytes)
        .and_then(|()| new.set_permissions(old.permissions()))
        .and_then(|()| new.sync_all());
    written.and_then(|()| fs::rename(&temporary, &path)).inspect_err(|_| drop(fs::remove_file(&temporary)))
}
