//! The language server. It reads, resolves and type-checks the user's files, and never runs them.
//!
//! Nothing is incremental but the parsing of the library: each request checks its file afresh, which takes
//! a few milliseconds for each thousand lines.

#![forbid(unsafe_code)]

mod completion;
mod diagnostics;
mod navigation;
mod outline;
mod rename;
mod server;
mod text;
mod transport;
mod uri;
mod workspace;

use dml_compiler::{Diagnostics, Host};
use std::io::{self, Read, Write};
use std::path::PathBuf;

/// Finds the problems in a configuration, from its path and its text. That text is source 0 of the result.
pub type ConfigurationChecker<'a> = &'a mut dyn FnMut(&str, &str) -> Diagnostics;

/// What the server needs from the program around it.
pub struct Surroundings<'a> {
    /// Asked for the library only; the server reads the user's files itself.
    pub library: &'a mut dyn Host,
    /// Where library files are written out, so that an editor can show them.
    pub library_folder: PathBuf,
    pub check_configuration: ConfigurationChecker<'a>,
}

/// Serves one client until it leaves. Says whether it asked for a shutdown first, as the protocol demands.
pub fn serve(
    input: impl Read + Send + 'static,
    mut output: impl Write,
    surroundings: Surroundings,
) -> io::Result<bool> {
    server::Server::new(&mut output, surroundings).run(&transport::listen(input))
}
