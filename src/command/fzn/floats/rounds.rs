//! MiniZinc's `on_restart` in a model with floats. Each round is a new learner, with a row for each value given.

use super::{Job, Problem};
use crate::Error;
use dml_fd::Export;
use dml_flatzinc::{OnRealRestart, OnRestart};
use dml_learn::{Answer, Branching, RealSolution, Setting};
use dml_model::{Constraint, MixedSum, Random, Reify, Relation, Sign, Unknown};

const WORK_PER_ROUND: u64 = 1_000_000;
/// The work, after each round, for showing that no values at all would give a better solution.
const WORK_FOR_PROOF: u64 = 10_000;
/// A real cost must fall by this share, since a new learner knows it only as a float.
const LEAST_IMPROVEMENT: f64 = 1e-9;

/// The values of MiniZinc's `STATUS`.
#[derive(Clone, Copy)]
enum Status {
    Started = 1,
    CutOff,
    Exhausted,
    Solved,
}

type Solution = (Vec<i64>, RealSolution);

fn integer(var: dml_fd::Var) -> MixedSum {
    Unknown::Integer(Export::image(var)).into()
}

impl Problem {
    /// The problem of one round.
    fn with_given_values(&self, status: Status, last: Option<&Solution>, random: &mut Random) -> Problem {
        let earlier = |source: &MixedSum| last.map(|(integers, reals)| source.value(integers, &reals.values));
        let mut round = self.clone();
        let mut give = |target: &MixedSum, value: Option<f64>| {
            let distance = value.map(|value| MixedSum::constant(value).plus(-1.0, target));
            distance.into_iter().for_each(|sum| round.posted.reals.add(sum, Sign::Zero, Reify::Always));
        };
        for &(target, action) in &self.posted.on_restart {
            let value = match action {
                OnRestart::Status => Some(f64::from(status as u8)),
                OnRestart::Complete => None,
                OnRestart::Uniform(low, high) => Some(random.between(low, high) as f64),
                OnRestart::Solution(source) | OnRestart::LastValue(source) => earlier(&integer(source)),
            };
            give(&integer(target), value);
        }
        for (target, action) in &self.posted.on_real_restart {
            let value = match action {
                OnRealRestart::Uniform(low, high) => {
                    let share = random.fraction();
                    Some((1.0 - share) * low + share * high)
                }
                OnRealRestart::Solution(source) => earlier(source),
            };
            give(target, value);
        }
        round
    }

    fn is_marked_complete(&self, integers: &[i64]) -> bool {
        let is_set = |var| integers[Export::image(var).index()] == 1;
        self.posted.on_restart.iter().any(|&(var, action)| action == OnRestart::Complete && is_set(var))
    }

    /// Searches for a solution that is better than the last one. The error is how the search ended without one.
    fn improve(&self, last: Option<&Solution>, work: u64) -> Result<Solution, Status> {
        let (mut learner, part) = self.learner();
        if let Some((_, RealSolution { cost, .. })) = last {
            part.require_below(&mut learner, cost - LEAST_IMPROVEMENT * (1.0 + cost.abs()));
        }
        learner.set(Setting::Branching(Branching::Model));
        match (learner.next(&[], work), part.solution(&learner)) {
            (Answer::Found, Some(reals)) => Ok((learner.solution(), reals.clone())),
            (Answer::Refuted(_), _) if !learner.has_overflowed() => Err(Status::Exhausted),
            _ => Err(Status::CutOff),
        }
    }

    /// Goes on until there are enough solutions, the model says that it is complete, or nothing is better.
    pub(super) fn search_in_rounds(mut self, job: &Job, wanted: Option<u64>, seed: u64) -> Result<(), Error> {
        let (mut status, mut last, mut random) = (Status::Started, None, Random::new(seed));
        while wanted != Some(job.progress().solutions) {
            let round = self.with_given_values(status, last.as_ref(), &mut random);
            status = match round.improve(last.as_ref(), WORK_PER_ROUND) {
                Err(status) => status,
                Ok((_, reals)) if reals.infimum == f64::NEG_INFINITY => {
                    job.progress().is_unbounded = true;
                    break;
                }
                Ok((integers, reals)) => {
                    self.report(job, &integers, &reals)?;
                    if self.is_marked_complete(&integers) {
                        break;
                    } else if let Some(cost) = self.model.objective {
                        let better = cost.is(Relation::Le, cost.value(&integers) - 1);
                        self.model.add(Constraint::clause(vec![better]));
                    }
                    last = Some((integers, reals));
                    Status::Solved
                }
            };
            if let Err(Status::Exhausted) = self.improve(last.as_ref(), WORK_FOR_PROOF) {
                break;
            }
            let [.., restarts] = &mut job.progress().counts;
            *restarts += 1;
        }
        Ok(())
    }
}
