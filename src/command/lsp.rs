//! `dml lsp`. The server gets the library from here, and the reader of configurations, which is in DML.

use crate::{Error, Runtime};
use clap::Args;
use dml_compiler::bytecode::{Source, Span};
use dml_compiler::{Diagnostic, Diagnostics};
use dml_lsp::Surroundings;
use dml_vm::Config;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Duration;
use std::{env, io};

const LONGEST_READING: Duration = Duration::from_secs(5);

#[derive(Args)]
#[command(
    after_help = "An editor starts this by itself; docs/editor.md has the settings.\n\nExample:\n  dml lsp --stdio"
)]
pub struct Arguments {
    /// Accepted because some editors pass it; the server always uses standard input and output
    #[arg(long)]
    stdio: bool,
}

/// A file's name and text, and a range of its bytes.
type Place = ((String, String), u32, u32);
/// A message, its labels and its help.
type Report = (String, Vec<(Place, String)>, Option<String>);

pub fn run(config: Config) -> Result<(), Error> {
    let runtime = Runtime::with_config(config);
    let mut reader = None;
    let mut check_configuration =
        |path: &str, text: &str| problems(reader.get_or_insert_with(new_reader), path, text);
    let surroundings = Surroundings {
        library: &mut runtime.sources(),
        library_folder: library_folder(),
        check_configuration: &mut check_configuration,
    };
    let was_shut_down = dml_lsp::serve(io::stdin(), io::stdout(), surroundings).map_err(Error::output)?;
    // The protocol asks for status 1.
    if was_shut_down { Ok(()) } else { std::process::exit(1) }
}

fn library_folder() -> PathBuf {
    let named = |variable| env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute());
    let cache = named("XDG_CACHE_HOME").or_else(|| Some(named("HOME")?.join(".cache")));
    cache.unwrap_or_else(env::temp_dir).join("dml").join(env!("CARGO_PKG_VERSION"))
}

/// Standard output belongs to the protocol.
fn new_reader() -> Runtime {
    Runtime::builder().file_access(true).workers(1).time_limit(LONGEST_READING).output(io::sink()).build()
}

fn problems(reader: &mut Runtime, path: &str, text: &str) -> Diagnostics {
    let mut found = Diagnostics::default();
    let mut ids = BTreeMap::new();
    let mut id_of = |name: &str, text: &str| {
        *ids.entry(name.to_owned()).or_insert_with(|| {
            found.sources.push(Source { name: name.to_owned(), text: text.into(), is_library: false });
            found.sources.len() as u32 - 1
        })
    };
    id_of(path, text);
    let reports: Vec<Report> =
        reader.call("ConfigDiagnosis.problems", &(path, text)).unwrap_or_else(|error| {
            let reason = error.to_string().lines().next().map(str::to_owned);
            vec![(String::from("this file could not be read"), Vec::new(), reason)]
        });
    for (message, labels, help) in reports {
        let mut error = Diagnostic { help, ..Diagnostic::error(message) };
        for (((name, text), start, end), label) in
            labels.into_iter().filter(|((file, ..), _)| !file.0.is_empty())
        {
            error = error.with_label(Span { source: id_of(&name, &text), start, end }, label);
        }
        if !found.messages.contains(&error) {
            found.messages.push(error);
        }
    }
    found
}
