//! A resource that tasks share: time-tabling, and a check for overloaded intervals.

use super::Global;
use super::bounds::add_lows;
use super::overload::Overload;
use crate::propagator::{Cost, Events, Propagator, Status, Subscriber};
use crate::{Constraint, Domains, Halt, INFINITY, NEG_INFINITY, Outcome, Relation, Store, Task, Var};
use std::cell::RefCell;
use std::cmp::Reverse;

/// A task that uses `height` of a resource from `start` until `start + duration`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Demand {
    pub start: Var,
    pub duration: Var,
    pub height: Var,
}

/// A task at its least duration and height.
#[derive(Clone, Copy, Default)]
pub(super) struct Window {
    pub earliest: i64,
    pub latest: i64,
    pub duration: i64,
    pub height: i64,
}

impl Window {
    #[inline]
    fn earliest_end(&self) -> i64 {
        add_lows(self.earliest, self.duration)
    }

    /// Whether the task surely runs at `time`.
    #[inline]
    fn covers(&self, time: i64) -> bool {
        self.latest <= time && time < self.earliest_end()
    }
}

/// A stretch of time over which the tasks that surely run are the same.
#[derive(Clone, Copy)]
struct Step {
    start: i64,
    end: i64,
    height: i64,
}

struct Cumulative {
    tasks: Box<[Demand]>,
    capacity: Var,
    /// Whether any duration or height was open at first.
    flexible: bool,
    scratch: RefCell<Scratch>,
}

#[derive(Default)]
struct Scratch {
    windows: Vec<Window>,
    /// Times, and the change of height at each.
    events: Vec<(i64, i64)>,
    profile: Vec<Step>,
    overload: Option<Overload>,
}

pub(super) fn post(store: &mut Store, mut tasks: Vec<Demand>, capacity: Var) -> Outcome {
    let domains = store.domains_mut();
    for task in &tasks {
        [task.duration, task.height, capacity].into_iter().try_for_each(|var| domains.set_min(var, 0))?;
    }
    tasks.retain(|task| domains.max(task.duration) > 0 && domains.max(task.height) > 0);
    if tasks.is_empty() {
        return Ok(());
    }
    let flexible =
        tasks.iter().any(|task| !domains.is_fixed(task.duration) || !domains.is_fixed(task.height));
    let exclusive = exclusive(domains, &tasks, domains.max(capacity));
    let is_machine = exclusive.len() == tasks.len();
    let overload = Overload::new(domains, &tasks).filter(|_| !is_machine);
    if is_machine || (exclusive.len() >= 3 && 2 * exclusive.len() > tasks.len()) {
        store.post(Constraint::Disjunctive { tasks: exclusive, strict: false })?;
    }
    if is_machine && tasks.iter().all(|task| store.min(task.duration) > 0) {
        let fits =
            |task: &Demand| Constraint::linear(vec![(1, task.height), (-1, capacity)], Relation::Le, 0);
        return tasks.iter().try_for_each(|task| store.post(fits(task)));
    }
    let scratch = Scratch { windows: vec![Window::default(); tasks.len()], overload, ..Scratch::default() };
    store.add_propagator(Cumulative {
        tasks: tasks.into(),
        capacity,
        flexible,
        scratch: RefCell::new(scratch),
    });
    Ok(())
}

/// The highest tasks, as many as are such that no two can run together. They allow stronger reasoning.
fn exclusive(domains: &Domains, tasks: &[Demand], capacity: i64) -> Vec<Task> {
    let mut tasks = tasks.to_vec();
    tasks.sort_by_key(|task| Reverse(domains.min(task.height)));
    let clash =
        |pair: &&[Demand]| domains.min(pair[0].height).saturating_add(domains.min(pair[1].height)) > capacity;
    let count = 1 + tasks.windows(2).take_while(clash).count();
    tasks[..count].iter().map(|task| Task { start: task.start, duration: task.duration }).collect()
}

impl Cumulative {
    /// Reads the windows, and tells whether any task is open.
    fn read(&self, domains: &Domains, scratch: &mut Scratch) -> bool {
        let mut open = false;
        scratch.events.clear();
        for (task, window) in self.tasks.iter().zip(&mut scratch.windows) {
            (window.earliest, window.latest) = domains.bounds(task.start);
            (window.duration, window.height) = (domains.min(task.duration), domains.min(task.height));
            open |= window.earliest != window.latest
                || (self.flexible && !(domains.is_fixed(task.duration) && domains.is_fixed(task.height)));
            if window.latest < window.earliest_end() && window.height > 0 {
                scratch
                    .events
                    .extend([(window.latest, window.height), (window.earliest_end(), -window.height)]);
            }
        }
        open
    }

    /// Builds the steps of the profile that are above 0, and gives its peak.
    fn build_profile(scratch: &mut Scratch) -> i64 {
        scratch.events.sort_unstable_by_key(|&(time, _)| time);
        scratch.profile.clear();
        let (mut sum, mut peak) = (0i128, 0);
        for pair in scratch.events.windows(2) {
            sum += i128::from(pair[0].1);
            if pair[0].0 < pair[1].0 && sum > 0 {
                let height = i64::try_from(sum).unwrap_or(INFINITY);
                scratch.profile.push(Step { start: pair[0].0, end: pair[1].0, height });
                peak = peak.max(height);
            }
        }
        peak
    }

    /// Moves both ends of a task's window past the steps that have no `room` for it. Tells whether the part
    /// in which it surely runs has grown.
    #[inline]
    fn push(
        domains: &mut Domains,
        start: Var,
        window: &mut Window,
        profile: &[Step],
        room: i64,
    ) -> Outcome<bool> {
        let old = *window;
        let blocks = |step: &Step| step.height > room && !old.covers(step.start);
        for step in profile {
            if step.start >= window.earliest_end() {
                break;
            }
            if step.end > window.earliest && blocks(step) {
                domains.set_min(start, step.end)?;
                window.earliest = domains.min(start);
            }
        }
        for step in profile.iter().rev() {
            if step.end <= window.latest {
                break;
            }
            if step.start < window.latest.saturating_add(old.duration) && blocks(step) {
                domains.set_max(start, step.start.saturating_sub(old.duration))?;
                window.latest = domains.max(start);
            }
        }
        let moved = window.earliest != old.earliest || window.latest != old.latest;
        Ok(moved && window.latest < window.earliest_end())
    }

    /// Lowers the greatest duration and height of a task to what the profile leaves.
    fn shrink(
        domains: &mut Domains,
        task: &Demand,
        window: &Window,
        profile: &[Step],
        capacity: i64,
    ) -> Outcome {
        let room = capacity - window.height;
        if room < 0 {
            return domains.set_max(task.duration, 0);
        }
        if !domains.is_fixed(task.duration) && window.height > 0 && window.earliest != NEG_INFINITY {
            let blocks =
                |step: &&Step| step.end > window.latest && step.height > room && !window.covers(step.start);
            if let Some(step) = profile.iter().find(blocks) {
                domains.set_max(task.duration, step.start.saturating_sub(window.earliest).max(0))?;
            }
        }
        if !domains.is_fixed(task.height) && window.duration > 0 {
            let during = |step: &&Step| step.end > window.latest && step.start < window.earliest_end();
            let beside = profile.iter().filter(during).map(|step| step.height - window.height);
            let others = beside.max().filter(|_| window.latest < window.earliest_end());
            domains.set_max(task.height, capacity - others.unwrap_or(0))?;
        }
        Ok(())
    }
}

impl Propagator for Cumulative {
    fn subscribe(&self, to: &mut Subscriber) {
        to.wake(self.capacity, Events::MAX);
        for task in &self.tasks {
            to.wake(task.start, Events::BOUNDS);
            to.wake_all(&[task.duration, task.height], Events::MIN);
        }
    }

    fn propagate(&self, domains: &mut Domains) -> Outcome<Status> {
        let scratch = &mut *self.scratch.borrow_mut();
        let open = self.read(domains, scratch);
        let peak = Cumulative::build_profile(scratch);
        domains.set_min(self.capacity, peak)?;
        if !open {
            return Ok(Status::Subsumed);
        }
        let (capacity, mut grew) = (domains.max(self.capacity), false);
        for (task, window) in self.tasks.iter().zip(&mut scratch.windows) {
            if window.duration > 0 {
                domains.set_min(self.capacity, window.height)?;
            }
            if capacity == INFINITY {
                continue;
            }
            if self.flexible {
                Cumulative::shrink(domains, task, window, &scratch.profile, capacity)?;
            }
            let room = capacity - window.height;
            if room < peak && window.earliest != window.latest && window.duration > 0 {
                grew |= Cumulative::push(domains, task.start, window, &scratch.profile, room)?;
            }
        }
        if grew {
            return Ok(Status::NoFixpoint);
        }
        if scratch.overload.as_mut().is_some_and(|overload| overload.is_found(&scratch.windows, capacity)) {
            return Err(Halt::Failed);
        }
        Ok(Status::Fixpoint)
    }

    fn describe(&self, _: &Domains) -> Option<Constraint> {
        Some(Global::Cumulative { tasks: self.tasks.to_vec(), capacity: self.capacity }.into())
    }

    fn cost(&self) -> Cost {
        Cost::Quadratic
    }
}
