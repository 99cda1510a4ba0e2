//! Tasks on a machine that runs one at a time.
//!
//! Overload checking, edge finding, detectable precedences and not-first/not-last work on each task's least
//! duration. They are the quadratic forms, whose plain loops beat trees at the sizes that machines have, run on
//! each group of tasks whose windows overlap.

use super::interval::{self, add};
use super::{NARROW, Prop, Small, is_narrow};
use crate::propagator::{Cost, Events, Propagator, Status, Subscriber};
use crate::{Constraint, Domains, Halt, Lit, Outcome, Reify, Relation, Store, Task, Var};
use std::cell::RefCell;

pub(super) fn post_order(
    store: &mut Store,
    (x, x_gap): (Var, i64),
    (y, y_gap): (Var, i64),
    x_first: Lit,
) -> Outcome {
    store.domains.set_bounds(x_first.var(), 0, 1)?;
    match (i32::try_from(x_gap), i32::try_from(y_gap)) {
        (Ok(x_gap), Ok(y_gap)) if x != y && is_narrow(store, x) && is_narrow(store, y) => {
            store.add(Prop::Small(Small::Order { x_first, x, y, x_gap, y_gap }));
            Ok(())
        }
        _ => {
            store.post(Constraint::linear_if(
                vec![(1, y), (-1, x)],
                Relation::Ge,
                x_gap,
                Reify::If(x_first),
            ))?;
            store.post(Constraint::linear_if(vec![(1, x), (-1, y)], Relation::Ge, y_gap, Reify::If(!x_first)))
        }
    }
}

pub(super) fn post(store: &mut Store, mut tasks: Vec<Task>, strict: bool) -> Outcome {
    tasks.iter().try_for_each(|task| store.domains.set_min(task.duration, 0))?;
    tasks.retain(|task| strict || store.max(task.duration) > 0);
    if tasks.len() > 1 {
        store.add_propagator(Disjunctive { tasks: tasks.into(), strict });
    }
    Ok(())
}

struct Disjunctive {
    tasks: Box<[Task]>,
    strict: bool,
}

/// A task with a positive length, and its window.
#[derive(Clone, Copy)]
struct Job {
    release: i64,
    deadline: i64,
    length: i64,
    new_release: i64,
    new_deadline: i64,
    /// The earliest end of the jobs being considered that are released no earlier than this one.
    later_end: i64,
    start: Var,
}

thread_local! {
    static JOBS: RefCell<Vec<Job>> = RefCell::default();
}

const LONG_AGO: i64 = -4 * NARROW;

/// Raises releases by edge finding, and fails on an overload. The jobs are sorted by release.
fn find_edges(jobs: &mut [Job]) -> Outcome {
    for limit in 0..jobs.len() {
        let deadline = jobs[limit].deadline;
        let (mut work, mut end) = (0, LONG_AGO);
        for job in jobs.iter_mut().rev() {
            let due = job.deadline <= deadline;
            work += if due { job.length } else { 0 };
            end = end.max(if due { job.release + work } else { LONG_AGO });
            job.later_end = end;
        }
        if end > deadline {
            return Err(Halt::Failed);
        }
        let mut earlier_end = LONG_AGO;
        for job in jobs.iter_mut() {
            let due = job.deadline <= deadline;
            let after_later =
                if job.release + work + job.length > deadline { job.later_end } else { LONG_AGO };
            let release = if earlier_end + job.length > deadline { end } else { after_later };
            job.new_release = job.new_release.max(if due { LONG_AGO } else { release });
            earlier_end = earlier_end.max(if due { job.release + work } else { LONG_AGO });
            work -= if due { job.length } else { 0 };
        }
    }
    Ok(())
}

/// Raises releases by detectable precedences, and lowers the deadlines of jobs that cannot be last.
fn find_precedences(jobs: &mut [Job]) {
    for index in 0..jobs.len() {
        let job = jobs[index];
        let (mut before_end, mut rivals_end, mut last_rival_start) = (LONG_AGO, LONG_AGO, LONG_AGO);
        for (at, other) in jobs.iter().enumerate() {
            let latest_start = if at == index { i64::MAX } else { other.deadline - other.length };
            let extended =
                |end: i64, with: bool| if with { end.max(other.release) + other.length } else { end };
            before_end = extended(before_end, latest_start < job.release + job.length);
            rivals_end = extended(rivals_end, latest_start < job.deadline);
            last_rival_start =
                last_rival_start.max(if latest_start < job.deadline { latest_start } else { LONG_AGO });
        }
        jobs[index].new_release = job.new_release.max(before_end);
        if rivals_end > job.deadline - job.length {
            jobs[index].new_deadline = job.new_deadline.min(last_rival_start);
        }
    }
}

/// Reverses time.
fn mirror(jobs: &mut [Job]) {
    for job in jobs {
        (job.release, job.deadline) = (-job.deadline, -job.release);
        (job.new_release, job.new_deadline) = (-job.new_deadline, -job.new_release);
    }
}

fn prune_group(domains: &mut Domains, jobs: &mut [Job]) -> Outcome {
    for _direction in 0..2 {
        jobs.sort_unstable_by_key(|job| (job.release, job.start));
        find_edges(jobs)?;
        find_precedences(jobs);
        mirror(jobs);
    }
    jobs.iter()
        .try_for_each(|job| domains.set_bounds(job.start, job.new_release, job.new_deadline - job.length))
}

/// Whether `first` can end by the time `second` starts.
fn can_precede(domains: &Domains, first: Task, second: Task) -> bool {
    add(interval::of(domains, first.start).0, domains.min(first.duration).into())
        <= interval::of(domains, second.start).1
}

fn precede(domains: &mut Domains, first: Task, second: Task) -> Outcome {
    let (earliest, latest) = (interval::of(domains, first.start).0, interval::of(domains, second.start).1);
    let length = i128::from(domains.min(first.duration));
    domains.set_min_wide(second.start, add(earliest, length))?;
    domains.set_max_wide(first.start, add(latest, -length))?;
    domains.set_max_wide(first.duration, add(latest, -earliest))
}

impl Disjunctive {
    /// Orders `task` against each other task where only one order is left. This covers what jobs cannot
    /// express: open or zero durations, and huge values.
    fn prune_pairs(&self, domains: &mut Domains, index: usize) -> Outcome {
        let task = self.tasks[index];
        let counts = |domains: &Domains, task: Task| self.strict || domains.min(task.duration) > 0;
        for (_, &other) in self.tasks.iter().enumerate().filter(|&(at, _)| at != index) {
            if !counts(domains, other) {
                continue;
            }
            match (
                can_precede(domains, task, other),
                can_precede(domains, other, task),
                counts(domains, task),
            ) {
                (false, false, false) => domains.set_max(task.duration, 0)?,
                (false, _, true) => precede(domains, other, task)?,
                (_, false, true) => precede(domains, task, other)?,
                _ => {}
            }
        }
        Ok(())
    }

    fn prune(&self, domains: &mut Domains, jobs: &mut Vec<Job>) -> Outcome<Status> {
        let longest = NARROW / self.tasks.len() as i64;
        let mut settled = true;
        jobs.clear();
        for (index, &Task { start, duration }) in self.tasks.iter().enumerate() {
            let length = domains.min(duration);
            let is_job = (1..=longest).contains(&length) && is_narrow(domains, start);
            if is_job {
                let (release, deadline) = (domains.min(start), domains.max(start) + length);
                let (new_release, new_deadline) = (release, deadline);
                jobs.push(Job { release, deadline, length, new_release, new_deadline, later_end: 0, start });
            }
            if !is_job || !domains.is_fixed(duration) {
                settled = false;
                self.prune_pairs(domains, index)?;
            }
        }
        jobs.sort_unstable_by_key(|job| (job.release, job.start));
        let mut rest = &mut jobs[..];
        while let Some(first) = rest.first() {
            let mut end = first.deadline;
            let overlapping = rest.iter().take_while(|job| {
                let overlaps = job.release < end;
                end = end.max(job.deadline);
                overlaps
            });
            let count = overlapping.count();
            let (group, later) = rest.split_at_mut(count);
            if group.len() > 1 {
                settled = false;
                prune_group(domains, group)?;
            }
            rest = later;
        }
        Ok(if settled { Status::Subsumed } else { Status::NoFixpoint })
    }
}

impl Propagator for Disjunctive {
    fn subscribe(&self, to: &mut Subscriber) {
        for task in &self.tasks {
            to.wake(task.start, Events::BOUNDS);
            to.wake(task.duration, Events::MIN);
        }
    }

    fn propagate(&self, domains: &mut Domains) -> Outcome<Status> {
        JOBS.with_borrow_mut(|jobs| self.prune(domains, jobs))
    }

    fn describe(&self, _: &Domains) -> Option<Constraint> {
        Some(Constraint::Disjunctive { tasks: self.tasks.to_vec(), strict: self.strict })
    }

    fn cost(&self) -> Cost {
        Cost::Quadratic
    }
}
