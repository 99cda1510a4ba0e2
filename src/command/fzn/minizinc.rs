//! `dml minizinc`: the files by which MiniZinc finds and uses this solver.

use crate::Error;
use crate::command::terminal;
use serde_json::json;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

const LIBRARY_DIRECTORY: &str = "dml-library";

/// MiniZinc passes a solver no arguments before its own flags, so a script adds the subcommand.
const LAUNCHER: &str = if cfg!(windows) { "fzn-dml.bat" } else { "fzn-dml" };

pub fn run(directory: Option<PathBuf>, launcher: Option<Vec<String>>) -> Result<(), Error> {
    let is_registration = directory.is_none();
    let directory = directory.map_or_else(users_solvers, Ok)?;
    write_files(&directory, launcher)
        .map_err(|error| Error::Usage(format!("cannot write in {}: {error}", directory.display())))?;
    let configuration = directory.join("dml.msc");
    let solver = if is_registration { "dml".into() } else { configuration.to_string_lossy() };
    let advice =
        format!("Wrote {}. Now run: minizinc --solver {solver} model.mzn\n", configuration.display());
    terminal::note(&advice);
    Ok(())
}

/// Where MiniZinc looks for a user's own solvers.
fn users_solvers() -> Result<PathBuf, Error> {
    let (variable, folder) = if cfg!(windows) { ("APPDATA", "MiniZinc") } else { ("HOME", ".minizinc") };
    let home = env::var_os(variable).filter(|home| !home.is_empty());
    let home = home
        .ok_or_else(|| Error::Usage(format!("{variable} is not set; name a directory: dml minizinc DIR")))?;
    Ok(Path::new(&home).join(folder).join("solvers"))
}

fn write_files(directory: &Path, launcher: Option<Vec<String>>) -> io::Result<()> {
    let library = directory.join(LIBRARY_DIRECTORY);
    for (name, text) in dml_flatzinc::LIBRARY {
        let file = library.join(name);
        fs::create_dir_all(file.parent().unwrap_or(&library))?;
        fs::write(file, text)?;
    }
    let words = match launcher {
        Some(words) => words,
        None => vec![env::current_exe()?.to_string_lossy().into_owned()],
    };
    write_launcher(&directory.join(LAUNCHER), &words)?;
    let configuration = json!({
        "id": "org.dml.dml",
        "name": "DML",
        "description": "The solver of the DML constraint language",
        "version": env!("CARGO_PKG_VERSION"),
        "mznlib": LIBRARY_DIRECTORY,
        "executable": format!("./{LAUNCHER}"),
        "tags": ["dml", "cp", "int", "float", "restart"],
        "stdFlags": ["-a", "-n", "-i", "-f", "-s", "-v", "-p", "-r", "-t"],
        "supportsMzn": false,
        "supportsFzn": true,
        "needsSolns2Out": true,
    });
    fs::write(directory.join("dml.msc"), format!("{configuration:#}\n"))
}

#[cfg(unix)]
fn write_launcher(path: &Path, words: &[String]) -> io::Result<()> {
    use std::os::unix::fs::PermissionsExt;
    let quoted: Vec<_> = words.iter().map(|word| format!("'{}'", word.replace('\'', r"'\''"))).collect();
    fs::write(path, format!("#!/bin/sh\nexec {} fzn \"$@\"\n", quoted.join(" ")))?;
    fs::set_permissions(path, fs::Permissions::from_mode(0o755))
}

#[cfg(not(unix))]
fn write_launcher(path: &Path, words: &[String]) -> io::Result<()> {
    fs::write(path, format!("@\"{}\" fzn %*\r\n", words.join("\" \"")))
}
