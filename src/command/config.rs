//! `dml config`, whose work is done by the library's `ConfigCommand`. What is left here is to compile
//! the DML files that a configuration names with `source`.

use super::{program, terminal};
use crate::{Error, Runtime};
use clap::{Args, ValueHint};
use dml_compiler::Binding;
use dml_vm::Config;

#[derive(Args)]
#[command(after_help = "Example:\n  dml config site.sf --set web:replicas=3 --format yaml")]
pub struct Arguments {
    /// A description file that defines sfConfig, or a JSON, YAML or TOML file
    #[arg(value_name = "FILE.sf", value_hint = ValueHint::FilePath)]
    file: String,
    /// The format of the result
    #[arg(long, default_value = "json", value_parser = ["json", "yaml", "toml", "sf"])]
    format: String,
    /// Set a variable, or replace an attribute; may be repeated
    #[arg(long, value_name = "PATH=VALUE", value_parser = setting)]
    set: Vec<(String, String)>,
    /// List every alternative
    #[arg(long, conflicts_with_all = ["ask", "why"])]
    all: bool,
    /// Prompt for the variables that are left open
    #[arg(long)]
    ask: bool,
    /// Tell where a value came from; may be repeated
    #[arg(long, value_name = "PATH")]
    why: Vec<String>,
}

fn setting(text: &str) -> Result<(String, String), &'static str> {
    let (path, value) = text.split_once('=').ok_or("expected PATH=VALUE, such as web:replicas=3")?;
    Ok((path.trim().to_owned(), value.to_owned()))
}

pub fn run(arguments: Arguments, config: Config) -> Result<(), Error> {
    let Arguments { file, format, set, all, ask, why } = arguments;
    let settings = list(set.iter().map(|(path, value)| format!("({}, {})", literal(path), literal(value))));
    let (file, format, why) = (literal(&file), literal(&format), list(why.iter().map(|path| literal(path))));
    let options = format!(
        "{{file = {file}, format = {format}, settings = {settings}, all = {all}, ask = {ask}, why = {why}}}"
    );
    program::supervise(config, |runtime| {
        let mut libraries = Vec::new();
        loop {
            let wanted =
                runtime.evaluate(&format!("ConfigCommand.main ({}, {options})", list(libraries.clone())))?;
            let Some(path) = runtime.read::<Option<String>>(wanted)? else { return Ok(()) };
            let name = format!("sourced'{}", libraries.len());
            load_library(runtime, &path, &name)?;
            libraries.push(name);
        }
    })
}

/// Runs a file, and binds `name` to its path and its top-level values by name.
fn load_library(runtime: &mut Runtime, path: &str, name: &str) -> Result<(), Error> {
    let source = std::fs::read(path).map_err(|error| Error::Usage(format!("cannot read {path}: {error}")))?;
    let bindings = runtime.declare(path, &source)?;
    terminal::warn(runtime.warnings());
    let values = bindings.iter().filter_map(|binding| match binding {
        Binding::Value { name, .. } => Some(format!("({}, op {name} )", literal(name))),
        Binding::Other { .. } => None,
    });
    runtime
        .declare("source", format!("val {name} = ({}, {})", literal(path), list(values)).as_bytes())
        .map(drop)
}

fn literal(text: &str) -> String {
    let escape = |byte: u8| match byte {
        b' '..=b'~' if byte != b'"' && byte != b'\\' => char::from(byte).to_string(),
        _ => format!("\\{byte:03}"),
    };
    format!("\"{}\"", text.bytes().map(escape).collect::<String>())
}

fn list(items: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", items.into_iter().collect::<Vec<_>>().join(", "))
}
