//! The command line, and the subcommand that it names.

mod allocate;
mod check;
mod config;
mod explore;
mod flags;
mod fmt;
mod fzn;
mod lsp;
mod program;
mod ranks;
mod repl;
mod terminal;
mod watchdog;

use crate::Error;
use clap::{Args, CommandFactory, Parser, Subcommand, ValueHint};
use flags::Flags;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

const EXAMPLES: &str = "\
Examples:
  dml                           start the REPL
  dml queens.dml                run a program
  dml -e 'rev [1, 2, 3]'        print the value of an expression
  dml help run                  help for one command

Exit status:
  0 done, 1 uncaught exception or deadlock, 2 bad input or usage,
  3 proved to have no solution, 4 stopped by a limit with no answer";

/// A concurrent constraint language with programmable search
#[derive(Parser)]
#[command(name = "dml", bin_name = "dml", version, after_help = EXAMPLES)]
struct CommandLine {
    #[command(subcommand)]
    command: Option<Command>,
    /// Programs to run; without any, the REPL starts
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
    /// Run declarations or an expression, after any files, and print the expression's value
    #[arg(short, long, value_name = "EXPR", allow_hyphen_values = true)]
    eval: Option<String>,
    /// What CommandLine.arguments () gives
    #[arg(last = true, value_name = "ARGS")]
    arguments: Vec<String>,
    #[command(flatten)]
    flags: Flags,
}

#[derive(Subcommand)]
enum Command {
    /// Run a program
    #[command(after_help = "Example:\n  dml run examples/jobshop.dml --time-limit 10 -- instance.txt")]
    Run {
        #[command(flatten)]
        program: Program,
        /// What CommandLine.arguments () gives
        #[arg(last = true, value_name = "ARGS")]
        arguments: Vec<String>,
    },
    /// Compile a program without running it
    Check(check::Arguments),
    /// Lay out source files in the one style
    Fmt(fmt::Arguments),
    /// Serve an editor, by the Language Server Protocol
    Lsp(lsp::Arguments),
    /// List a program's bytecode
    #[command(after_help = "Example:\n  dml disasm model.dml")]
    Disasm(Program),
    /// Resolve a configuration
    Config(config::Arguments),
    /// Solve a FlatZinc model, with MiniZinc's standard flags
    #[command(after_help = "Example:\n  dml fzn -a -s model.fzn")]
    Fzn(fzn::Arguments),
    /// Make this solver known to MiniZinc
    #[command(after_help = "Example:\n  dml minizinc && minizinc --solver dml model.mzn")]
    Minizinc {
        /// Write dml.msc and its library here [default: MiniZinc's directory for your solvers]
        #[arg(value_name = "DIR", value_hint = ValueHint::DirPath)]
        directory: Option<PathBuf>,
    },
    /// Run a program, and write its search tree as one HTML page
    #[command(after_help = "Example:\n  dml explore queens.dml -o queens.html")]
    Explore(explore::Arguments),
    /// Place items on hosts
    Allocate(allocate::Arguments),
    /// Print a completion script for a shell
    #[command(
        after_help = "Example:\n  dml completions bash > ~/.local/share/bash-completion/completions/dml"
    )]
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
struct Program {
    /// Source files, in order; .sml, .sig and .fun files are plain Standard ML
    #[arg(required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
}

/// Runs the command on these words, of which the first is its own name, and gives its exit status. It takes over the
/// process's signals, and may end the process.
///
/// `launcher` has the words by which another program can start the command, if that is not this executable.
pub fn main(words: Vec<OsString>, launcher: Option<Vec<String>>) -> u8 {
    let line = CommandLine::parse_from(flags::common_first(words));
    let outcome = run(line, launcher);
    let flushed = dml_stdlib::flush_files().map_err(|error| Error::Usage(format!("cannot write {error}")));
    let status =
        [outcome, flushed].into_iter().filter_map(Result::err).map(|error| terminal::conclude(&error));
    status.fold(0, |first, next| if first == 0 { next } else { first })
}

fn run(line: CommandLine, launcher: Option<Vec<String>>) -> Result<(), Error> {
    let has_workers = line.flags.workers.is_some();
    let mut config = line.flags.config();
    config.arguments = line.arguments;
    // Only programs in files run on several ranks. Any other command ignores a rank that it has inherited.
    let files = match &line.command {
        Some(Command::Run { program, .. }) => &program.files[..],
        None if line.eval.is_none() => &line.files[..],
        _ => &[],
    };
    let mut cluster = (!files.is_empty()).then(dml_vm::Cluster::join);
    if let Some(cluster) = cluster.as_mut().filter(|cluster| cluster.is_helper()) {
        return ranks::help(cluster, files, config);
    }
    let Some(command) = line.command else {
        return match line.eval {
            Some(source) => program::evaluate(&line.files, &source, config),
            None if line.files.is_empty() => repl::run(config),
            None if is_mistyped_command(&line.files[0]) => Err(Error::Usage(format!(
                "{} is neither a command nor a file; `dml --help` lists the commands",
                line.files[0].display()
            ))),
            None => program::run(&line.files, config),
        };
    };
    if line.eval.is_some() || !line.files.is_empty() {
        return Err(Error::Usage(String::from("a command goes first, and without -e: dml COMMAND FILE")));
    }
    match command {
        Command::Run { program, arguments } => {
            program::run(&program.files, dml_vm::Config { arguments, ..config })
        }
        Command::Explore(arguments) => explore::run(arguments, config),
        Command::Check(arguments) => check::run(arguments, config),
        Command::Fmt(arguments) => fmt::run(arguments),
        Command::Lsp(_) => lsp::run(config),
        Command::Disasm(program) => program::disassemble(&program.files, config),
        Command::Config(arguments) => config::run(arguments, config),
        Command::Allocate(arguments) => allocate::run(arguments, config),
        Command::Fzn(arguments) => fzn::run(arguments, config, has_workers),
        Command::Minizinc { directory } => fzn::minizinc::run(directory, launcher),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut CommandLine::command(), "dml", &mut script);
            terminal::print(&script)
        }
    }
}

fn is_mistyped_command(word: &Path) -> bool {
    word.extension().is_none() && word.components().count() == 1 && !word.exists()
}
