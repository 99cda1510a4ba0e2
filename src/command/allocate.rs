//! `dml allocate`, whose work is done by the library's `AllocateCommand`. What is left here is to check
//! the flags, and to compile the file of `--rules`.

use super::{program, terminal};
use crate::{Error, Runtime};
use clap::{Args, ValueHint};
use dml_compiler::Binding;
use dml_vm::Config;

#[derive(Args)]
#[command(after_help = "Examples:
  dml allocate hosts.csv items.csv --minimize hosts --time-limit 30
  dml allocate --kubernetes cluster.json --minimize cost --plan moves.csv")]
pub struct Arguments {
    /// A table with each host's name, capacities and labels
    #[arg(value_name = "HOSTS.csv", value_hint = ValueHint::FilePath, required_unless_present = "kubernetes")]
    hosts: Option<String>,
    /// A table with each item's name, needs and rules
    #[arg(value_name = "ITEMS.csv", value_hint = ValueHint::FilePath, required_unless_present = "kubernetes")]
    items: Option<String>,
    /// Read Kubernetes objects from JSON or YAML files, folders or - in place of the tables
    #[arg(long, value_name = "PATH", num_args = 1.., value_hint = ValueHint::AnyPath, conflicts_with = "hosts")]
    kubernetes: Vec<String>,
    /// A table of prices, by the name or the instance type of a node
    #[arg(long, value_name = "FILE.csv", value_hint = ValueHint::FilePath, conflicts_with = "hosts")]
    prices: Option<String>,
    /// The hosts in use, their cost, the moves or the highest load; several count in order, as in cost,peak
    #[arg(long, value_delimiter = ',', value_parser = ["hosts", "cost", "moves", "peak"])]
    minimize: Vec<String>,
    /// Take at most this many items from their current host
    #[arg(long, value_name = "N")]
    max_moves: Option<u64>,
    /// Write the moves in a safe order; with - they are printed in place of the placement
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    plan: Option<String>,
    /// Add the constraints of this file's function `rules {hostOf, ...}`
    #[arg(long, value_name = "FILE.dml", value_hint = ValueHint::FilePath)]
    rules: Option<String>,
    /// Write an HTML page of the loads and the moves
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    report: Option<String>,
}

impl Arguments {
    /// Each value after the name of its flag.
    fn words(&self) -> Vec<String> {
        let max_moves = self.max_moves.map(|count| count.to_string());
        let flags = [
            ("hosts", self.hosts.as_slice()),
            ("items", self.items.as_slice()),
            ("kubernetes", &self.kubernetes),
            ("prices", self.prices.as_slice()),
            ("minimize", &self.minimize),
            ("max-moves", max_moves.as_slice()),
            ("plan", self.plan.as_slice()),
            ("rules", self.rules.as_slice()),
            ("report", self.report.as_slice()),
        ];
        let mut words = Vec::new();
        for (flag, values) in flags {
            words.extend(values.iter().flat_map(|value| [flag.to_owned(), value.clone()]));
        }
        words
    }
}

pub fn run(arguments: Arguments, config: Config) -> Result<(), Error> {
    let Some(path) = &arguments.rules else {
        return program::call_main("AllocateCommand.main NONE", arguments.words(), config);
    };
    program::supervise(Config { arguments: arguments.words(), ..config }, |runtime| {
        load_rules(runtime, path)?;
        let call = "AllocateCommand.main (SOME (AllocateRules.engine rules)) (CommandLine.arguments ())";
        runtime.evaluate(call).map(drop)
    })
}

fn load_rules(runtime: &mut Runtime, path: &str) -> Result<(), Error> {
    let bindings = runtime.declare_file(path.as_ref())?;
    terminal::warn(runtime.warnings());
    if bindings.iter().any(|binding| matches!(binding, Binding::Value { name, .. } if name == "rules")) {
        return Ok(());
    }
    Err(Error::Usage(format!("{path} must define `fun rules {{hostOf, ...}} = ...`")))
}
