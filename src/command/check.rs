//! `dml check`, with or without types.

use super::{program, terminal};
use crate::{Error, Runtime};
use clap::{Args, ValueHint};
use dml_compiler::{File, Session, Severity, decode_text, provided_names};
use dml_vm::Config;
use std::path::{Path, PathBuf};

#[derive(Args)]
#[command(after_help = "Example:\n  dml check --types model.dml")]
pub struct Arguments {
    /// Source files, in order; .sml, .sig and .fun files are plain Standard ML
    #[arg(required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
    /// Also infer and check the types
    #[arg(long)]
    types: bool,
}

pub fn read(path: &Path) -> Result<File, Error> {
    let name = path.display().to_string();
    let bytes = std::fs::read(path).map_err(|error| Error::Usage(format!("cannot read {name}: {error}")))?;
    Ok(File { name, bytes })
}

pub fn run(arguments: Arguments, mut config: Config) -> Result<(), Error> {
    if !arguments.types {
        return program::check(&arguments.files, config);
    }
    super::watchdog::start(&config);
    let files = arguments.files.iter().map(|path| read(path)).collect::<Result<Vec<_>, _>>()?;
    // Some of the library runs only under `dml fzn`, and names its primitives.
    config.primitives.push(super::fzn::PRIMITIVES);
    let mut runtime = Runtime::with_config(config);
    // A file of the library may name primitives, so it cannot be compiled as a program.
    if files.iter().any(|file| provided_names(&decode_text(&file.bytes)).next().is_some()) {
        let errors = Session::check(&mut runtime.sources(), &files);
        if errors.messages.iter().any(|message| message.severity == Severity::Error) {
            return Err(Error::Compile(errors));
        }
    } else {
        let mut session = Session::new();
        session.is_strict = runtime.machine().warnings().is_strict();
        let compiled = session.compile_program(&mut runtime.sources(), &files).map_err(Error::Compile)?;
        terminal::warn(&compiled.warnings);
    }
    let errors = dml_types::check(&mut runtime.sources(), &files);
    if errors.is_empty() { Ok(()) } else { Err(Error::Compile(errors)) }
}
