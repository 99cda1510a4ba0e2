//! `dml fzn`: a FlatZinc solver that follows MiniZinc's conventions.

mod floats;
mod job;
mod loading;
pub mod minizinc;

pub use job::PRIMITIVES;

use super::{program, terminal, watchdog};
use crate::Error;
use clap::{Args, ValueHint};
use dml_flatzinc::{Goal, Model, Plan, Restart};
use dml_vm::{Config, Fault};
use job::{Job, Progress};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// For a model that uses `on_restart` and has no restart annotation.
const DEFAULT_RESTART: Restart = Restart::Luby(250);

#[derive(Args)]
pub struct Arguments {
    /// FlatZinc, as text or JSON; - is standard input
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// Print all solutions, or each improvement when optimising
    #[arg(short = 'a', long)]
    all_solutions: bool,
    /// Stop after this many solutions; 0 means all
    #[arg(short = 'n', long, value_name = "N")]
    num_solutions: Option<u64>,
    /// Print each improvement when optimising
    #[arg(short = 'i', long)]
    intermediate: bool,
    /// Let the solver choose its own way; the annotations are only advice
    #[arg(short = 'f', long)]
    free_search: bool,
    /// Print statistics as %%%mzn-stat lines
    #[arg(short = 's', long)]
    statistics: bool,
    /// Report progress on stderr
    #[arg(short = 'v', long)]
    verbose: bool,
    /// Search on this many cores; 0 means all [default: 1]
    #[arg(short = 'p', long, value_name = "N", value_parser = clap::value_parser!(u16).range(..=1024))]
    parallel: Option<u16>,
    /// The seed of random choices
    #[arg(short = 'r', long, value_name = "N", allow_negative_numbers = true)]
    random_seed: Option<i128>,
    /// Stop after this many milliseconds; 0 means never
    #[arg(short = 't', value_name = "MS")]
    milliseconds: Option<u64>,
}

impl Arguments {
    /// The number of solutions to stop at.
    fn wanted(&self, goal: Goal) -> Option<u64> {
        match self.num_solutions {
            Some(most) => Some(most).filter(|&most| most > 0),
            None => (goal == Goal::Satisfy && !self.all_solutions).then_some(1),
        }
    }

    /// Whether `Solver` does the search. Listing several solutions is left to the tree search.
    fn uses_solver(&self, goal: Goal) -> bool {
        self.free_search && (goal != Goal::Satisfy || self.wanted(goal) == Some(1))
    }

    /// The search engine, as a DML expression.
    fn engine(&self, model: &Model, workers: usize) -> String {
        match model.restart() {
            restart if model.acts_on_restart() => {
                format!("FlatZincRestarts.search ({})", schedule(restart.unwrap_or(DEFAULT_RESTART)))
            }
            _ if workers > 1 => "WorkStealing.everywhere".into(),
            _ if self.free_search => "FlatZincEngine.free".into(),
            _ if model.is_relaxed() && model.goal() != Goal::Satisfy => "FlatZincEngine.relaxed".into(),
            Some(restart) => format!("FlatZincEngine.restarting ({})", schedule(restart)),
            None => "DepthFirst.search".into(),
        }
    }

    /// Lets MiniZinc's flags override the common ones.
    fn configure(&self, config: &mut Config, has_workers: bool) {
        config.workers = match self.parallel {
            Some(0) => config.workers,
            Some(workers) => workers.into(),
            None if has_workers => config.workers,
            None => 1,
        };
        config.seed = self.random_seed.map_or(config.seed, |seed| seed as u64);
        let limit = self.milliseconds.filter(|&limit| limit > 0).map(Duration::from_millis);
        config.time_limit = limit.or(config.time_limit);
        config.primitives.push(job::PRIMITIVES);
    }
}

/// As a DML expression.
fn schedule(restart: Restart) -> String {
    match restart {
        Restart::Constant(scale) => format!("FlatZincEngine.constant {scale}"),
        Restart::Linear(scale) => format!("FlatZincEngine.linear {scale}"),
        Restart::Luby(scale) => format!("Restarts.luby {scale}"),
        Restart::Geometric(scale, factor) => format!("Restarts.geometric ({scale}, {factor:?})"),
    }
}

fn read(path: &Path) -> Result<Model, Error> {
    let mut source = Vec::new();
    let outcome = match path.to_str() {
        Some("-") => std::io::stdin().read_to_end(&mut source),
        _ => std::fs::File::open(path).and_then(|mut file| file.read_to_end(&mut source)),
    };
    outcome.map_err(|error| Error::Usage(format!("cannot read {}: {error}", path.display())))?;
    let is_utf16 = matches!(source[..], [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [0, ..] | [_, 0, ..]);
    if is_utf16 {
        source = dml_compiler::decode_text(&source).into_bytes();
    }
    Model::read(&source).map_err(|error| located(path, &error))
}

fn located(path: &Path, error: &dml_flatzinc::Error) -> Error {
    Error::Usage(format!("{}:{}: {}", path.display(), error.line, error.message))
}

fn is_overflow(error: &Error) -> bool {
    matches!(error.fault(), Some(Fault::Uncaught { exception, .. }) if exception == "Overflow")
}

/// `has_workers` says whether `--workers` was given.
pub fn run(arguments: Arguments, mut config: Config, has_workers: bool) -> Result<(), Error> {
    let started = Instant::now();
    terminal::stop_on_signals(&config.interrupt);
    arguments.configure(&mut config, has_workers);
    loading::watch(&config, started, arguments.statistics);
    watchdog::start(&config);
    let model = read(&arguments.file).inspect_err(|_| loading::end())?;
    for name in model.ignored() {
        terminal::note(&format!("Warning: the search annotation `{name}` is ignored\n"));
    }
    let sizes = [("variables", model.variable_count()), ("constraints", model.constraint_count())];
    if arguments.verbose {
        let [(_, variables), (_, constraints)] = sizes;
        let seconds = started.elapsed().as_secs_f64();
        terminal::note(&format!(
            "% read {variables} variables and {constraints} constraints in {seconds:.3} s\n"
        ));
    }
    config.time_limit = config.time_limit.map(|limit| limit.saturating_sub(started.elapsed()));

    let (goal, engine) = (model.goal(), arguments.engine(&model, config.workers));
    let (wanted, is_optimisation) = (arguments.wanted(goal), goal != Goal::Satisfy);
    let limit = wanted.map_or("NONE".into(), |most| format!("SOME {most}"));
    let uses_solver = arguments.uses_solver(goal) && !model.acts_on_restart();
    let (function, last) = match uses_solver {
        true => ("FlatZincSolver.solve", arguments.verbose.to_string()),
        false => ("FlatZincCommand.solve", engine),
    };
    let call = format!("{function} (FlatZincCommand.{goal:?}, {limit}, {last})");
    let plan = Plan { free: arguments.free_search && !uses_solver, enumerate: wanted != Some(1), tag: 0 };
    let print_each = !is_optimisation
        || arguments.all_solutions
        || arguments.intermediate
        || arguments.num_solutions.is_some();
    let job =
        Job::begin(model, plan, job::Manner { uses_solver, print_each, verbose: arguments.verbose, started });
    let mut search_started = Instant::now();
    let mut finished = false;
    let search = |runtime: &mut crate::Runtime| {
        runtime.machine().note_input(dml_vm::inputs::Source::File, &arguments.file);
        // Compiles the library, which is part of starting up.
        runtime.evaluate(&format!("({function}, {last})"))?;
        search_started = Instant::now();
        let result = runtime.evaluate(&call)?;
        finished = runtime.read(result)?;
        Ok(())
    };
    let outcome = match floats::is_needed(&job.model) {
        true => floats::solve(job, wanted, &config).map(|has_ended| finished = has_ended),
        false => program::supervise(config, search),
    };
    loading::end();

    let progress = job.progress();
    let outcome = match (&progress.error, outcome) {
        (Some(error), _) => Err(located(&arguments.file, error)),
        (None, Err(error)) if matches!(error.fault(), Some(Fault::TimeLimit | Fault::Interrupted)) => Ok(()),
        (None, Err(error)) if is_overflow(&error) => Err(Error::Usage(format!(
            "{}: overflow: a variable needs a value that does not fit in 64 bits",
            arguments.file.display()
        ))),
        (None, outcome) => outcome,
    };
    let is_complete = finished && wanted.is_none_or(|most| progress.solutions < most);
    let mut text = if progress.is_unbounded { String::new() } else { progress.unprinted.clone() };
    text += match (outcome.is_ok(), is_complete, progress.solutions) {
        _ if progress.is_unbounded => "=====UNBOUNDED=====\n",
        (false, _, 0) => "=====ERROR=====\n",
        (true, true, 0) => "=====UNSATISFIABLE=====\n",
        (true, false, 0) => "=====UNKNOWN=====\n",
        (true, true, _) => "==========\n",
        _ => "",
    };
    if arguments.statistics {
        text += &statistics(
            &progress,
            is_optimisation,
            &sizes,
            [search_started - started, search_started.elapsed()],
        );
    }
    let printed = terminal::print(text.as_bytes());
    // The lock is kept, so that a search which is still running prints nothing more.
    std::mem::forget(progress);
    outcome.and(printed)
}

fn statistics(
    progress: &Progress,
    is_optimisation: bool,
    sizes: &[(&str, usize)],
    times: [Duration; 2],
) -> String {
    let [init_time, solve_time] = times.map(|time| format!("{:.6}", time.as_secs_f64()));
    let [nodes, failures, restarts] = progress.counts;
    let mut lines = vec![("initTime", init_time), ("solveTime", solve_time)];
    lines.extend(sizes.iter().map(|&(name, size)| (name, size.to_string())));
    lines.extend(
        [("nodes", nodes), ("failures", failures), ("restarts", restarts)]
            .map(|(name, n)| (name, n.to_string())),
    );
    lines.push((
        "propagations",
        (dml_fd::statistics().propagations + progress.learnt_propagations).to_string(),
    ));
    lines.push(("nSolutions", progress.solutions.to_string()));
    lines
        .extend(progress.objective.filter(|_| is_optimisation).map(|value| ("objective", value.to_string())));
    lines.extend(progress.bound.map(|value| ("objectiveBound", value.to_string())));
    lines.iter().map(|(name, value)| format!("%%%mzn-stat: {name}={value}\n")).collect::<String>()
        + "%%%mzn-stat-end\n"
}
