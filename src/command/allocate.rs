//! `dml allocate`, whose work is done by the library's `AllocateCommand`.

use super::program;
use clap::{Args, ValueHint};
use dml::Error;
use dml_vm::Config;

#[derive(Args)]
#[command(after_help = "Example:\n  dml allocate hosts.csv items.csv --minimize hosts --time-limit 30")]
pub struct Arguments {
    /// A table with each host's name, capacities and labels
    #[arg(value_name = "HOSTS.csv", value_hint = ValueHint::FilePath)]
    hosts: String,
    /// A table with each item's name, needs and rules
    #[arg(value_name = "ITEMS.csv", value_hint = ValueHint::FilePath)]
    items: String,
    /// Use the fewest hosts, move the fewest items, or keep the highest load low
    #[arg(long, value_parser = ["hosts", "moves", "peak"])]
    minimize: Option<String>,
    /// Write an HTML page of the loads
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    report: Option<String>,
}

pub fn run(arguments: Arguments, config: Config) -> Result<(), Error> {
    let mut words = vec![arguments.hosts, arguments.items];
    for (flag, value) in [("--minimize", arguments.minimize), ("--report", arguments.report)] {
        words.extend(value.into_iter().flat_map(|value| [flag.to_owned(), value]));
    }
    program::call_main("AllocateCommand.main", words, config)
}
