//! Models with floats, and those whose objective is unbounded: branch and bound in one learner.

mod listing;
mod rounds;

use super::job::{Job, Number, Progress};
use super::loading;
use crate::Error;
use crate::command::terminal;
use dml_fd::{Export, Halt, Store};
use dml_flatzinc::{Goal, Plan, Posted};
use dml_learn::{Answer, Branching, Learner, RealPart, Setting, has_improving_ray};
use dml_model::{Model, Relation, Var, View};
use dml_vm::Config;
use listing::Excluded;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

const SLICE: u64 = 50_000;
/// The relaxation leads, and the others get turns for the constraints that it cannot see.
const TURNS: [Branching; 4] = [Branching::Guided, Branching::Activity, Branching::Guided, Branching::Model];
const POLLING_PERIOD: Duration = Duration::from_millis(10);
const TOO_LARGE: &str = "overflow: a model with floats needs an integer beyond 2^60";

/// The integers and the reals of a model.
#[derive(Clone)]
struct Problem {
    model: Model,
    posted: Posted,
}

/// `None` if posting shows that there is no solution.
fn load(source: &dml_flatzinc::Model) -> Result<Option<Problem>, dml_flatzinc::Error> {
    let too_large = || dml_flatzinc::Error { line: 1, message: TOO_LARGE.into() };
    let mut store = Store::default();
    let Some(posted) = source.post(&mut store, Plan::default())? else { return Ok(None) };
    // With the flag set it does a bounded amount of work, and the learner does the rest.
    match store.propagate_until(&true.into()) {
        Err(Halt::Failed) => return Ok(None),
        Err(Halt::Overflow) => return Err(too_large()),
        _ => {}
    }
    let mut model = store.export().map_err(|_| too_large())?.model;
    let objective = View::from(Export::image(posted.objective));
    model.objective = match source.goal() {
        _ if source.has_real_cost() => None,
        Goal::Satisfy => None,
        Goal::Minimize => Some(objective),
        Goal::Maximize => Some(-objective),
    };
    Ok(Some(Problem { model, posted }))
}

pub(super) fn is_needed(source: &dml_flatzinc::Model) -> bool {
    let has_ray = |problem: Problem| has_improving_ray(&problem.model, &problem.posted.reals);
    source.has_floats()
        || !source.acts_on_restart()
            && source.is_objective_open()
            && load(source).ok().flatten().is_some_and(has_ray)
}

/// Tells whether the search ended by itself. It has a thread of its own, since one step in fractions can be long.
pub(super) fn solve(job: &'static Job, wanted: Option<u64>, config: &Config) -> Result<bool, Error> {
    let (started, seed) = (Instant::now(), config.seed);
    let (sender, receiver) = mpsc::channel();
    let searcher = std::thread::Builder::new().spawn(move || sender.send(search(job, wanted, seed)));
    searcher.map_err(|error| Error::Usage(format!("cannot start the search: {error}")))?;
    while !config.interrupt.is_requested() && config.time_limit.is_none_or(|limit| started.elapsed() < limit)
    {
        match receiver.recv_timeout(POLLING_PERIOD) {
            Ok(outcome) => return outcome,
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return Err(Error::Usage("the search broke off".into())),
        }
    }
    Ok(false)
}

fn search(job: &Job, wanted: Option<u64>, seed: u64) -> Result<bool, Error> {
    let problem = load(&job.model).unwrap_or_else(|error| {
        job.progress().error = Some(error);
        None
    });
    loading::end();
    let Some(mut problem) = problem else { return Ok(true) };
    if job.model.acts_on_restart() {
        return problem.search_in_rounds(job, wanted, seed).map(|()| true);
    }
    let has_ray = has_improving_ray(&problem.model, &problem.posted.reals);
    let (mut learner, mut part) = problem.learner();
    learner.set(Setting::Seed(seed));
    let (mut turn, mut lists_all) = (0, true);
    while wanted != Some(job.progress().solutions) {
        learner.set(Setting::Branching(TURNS[turn % TURNS.len()]));
        let answer = learner.next(&[], SLICE);
        note_counts(&mut job.progress(), &learner, part, job.model.goal());
        match (answer, part.solution(&learner)) {
            (Answer::Paused, _) => turn += 1,
            (Answer::Found, Some(reals)) if has_ray || reals.infimum == f64::NEG_INFINITY => {
                job.progress().is_unbounded = true;
                return Ok(true);
            }
            (Answer::Found, Some(reals)) => {
                let (integers, reals) = (learner.solution(), reals.clone());
                problem.report(job, &integers, &reals)?;
                if job.model.has_real_cost() {
                    part.require_improvement(&mut learner);
                } else if let Some(cost) = problem.model.objective {
                    learner.require(&[cost.is(Relation::Le, cost.value(&integers) - 1)]);
                } else if wanted != Some(1) {
                    match problem.exclude(&mut learner, &integers, &reals.values) {
                        Excluded::ByIntegers => {}
                        Excluded::ByFloats => (learner, part) = problem.learner(),
                        Excluded::WithOthers => lists_all = false,
                    }
                }
            }
            _ if learner.has_overflowed() => return Err(Error::Usage(TOO_LARGE.into())),
            _ => {
                let mut progress = job.progress();
                progress.bound = progress.objective.filter(|_| job.model.goal() != Goal::Satisfy);
                return Ok(lists_all);
            }
        }
    }
    Ok(true)
}

fn note_counts(progress: &mut Progress, learner: &Learner, part: RealPart, goal: Goal) {
    let counts = learner.statistics();
    progress.counts = [counts.decisions, counts.conflicts, counts.restarts].map(|count| count as i64);
    progress.learnt_propagations = counts.propagations;
    let bound = part.cost_bound(learner);
    if bound.is_finite() {
        progress.bound = Some(Number::Real(if goal == Goal::Maximize { -bound } else { bound }));
    }
}

impl Problem {
    fn outputs(&self) -> impl Iterator<Item = Var> {
        self.posted.outputs.iter().map(|&var| Export::image(var))
    }

    fn learner(&self) -> (Learner, RealPart) {
        let mut learner = Learner::new(self.model.clone());
        let part = learner.add_reals(&self.posted.reals);
        (learner, part)
    }

    fn report(&self, job: &Job, integers: &[i64], reals: &dml_learn::RealSolution) -> Result<(), Error> {
        let floats = self.posted.real_outputs.iter().map(|output| output.value(integers, &reals.values));
        let mut text =
            job.model.layout().show_with_floats(self.outputs().map(|var| integers[var.index()]), floats);
        let sign = if job.model.goal() == Goal::Maximize { -1.0 } else { 1.0 };
        if !reals.is_attained {
            text +=
                &format!("% the objective comes as near as one likes to {:?}\n", sign * reals.infimum + 0.0);
        }
        let objective = match job.model.has_real_cost() {
            true => Number::Real(sign * reals.cost),
            false => Number::Integer(integers[Export::image(self.posted.objective).index()]),
        };
        job.report(text, objective, terminal::print)
    }
}
