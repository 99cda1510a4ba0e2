//! What sets of tasks on one machine imply, beyond their pairs: overload, precedences and edge finding.
//!
//! Each rule raises starts. It lowers ends when time runs backwards.

use super::task::Task;
use super::throttle::Throttle;
use crate::check::Assumed;
use crate::propagator::{Priority, Propagator};
use crate::state::{Outcome, State};
use crate::terms::{Atom, Lit};

/// A task that takes some time and is not absent, with its bounds when the run began.
#[derive(Clone, Copy)]
struct Window {
    task: usize,
    release: i64,
    deadline: i64,
    length: i64,
    is_present: bool,
}

impl Window {
    fn is_due_by(&self, deadline: i64) -> bool {
        self.is_present && self.deadline <= deadline
    }
}

/// The earliest end of some tasks, which is that of those from the window `first` on.
#[derive(Clone, Copy)]
struct Completion {
    end: i64,
    first: usize,
}

impl Completion {
    const NONE: Completion = Completion { end: i64::MIN, first: 0 };

    /// With one more task, which is released no earlier than the others.
    #[inline]
    fn then(self, at: usize, window: &Window) -> Completion {
        let first = if window.release >= self.end { at } else { self.first };
        Completion { end: self.end.max(window.release) + window.length, first }
    }
}

/// One direction of time.
struct Direction {
    tasks: Vec<Task>,
    /// Row `j` has the literals that put each task before task `j`. It is empty if there are none.
    orders: Vec<Lit>,
    /// The tasks, as they were last sorted by their releases.
    sorted: Vec<usize>,
    windows: Vec<Window>,
    deadlines: Vec<i64>,
    reason: Vec<Atom>,
}

impl Direction {
    fn new(tasks: Vec<Task>, orders: Vec<Lit>) -> Direction {
        let (windows, deadlines, reason) = Default::default();
        Direction { sorted: (0..tasks.len()).collect(), tasks, orders, windows, deadlines, reason }
    }

    fn survey(&mut self, state: &mut State) {
        state.ticks += 3 * self.tasks.len() as u64;
        self.sorted.sort_by_key(|&at| state.min(self.tasks[at].start));
        self.windows.clear();
        for &at in &self.sorted {
            let Task { start, length, end, presence } = self.tasks[at];
            if !state.is_false(presence) && state.min(length) > 0 {
                let (release, deadline, length) = (state.min(start), state.max(end), state.min(length));
                self.windows.push(Window {
                    task: at,
                    release,
                    deadline,
                    length,
                    is_present: state.is_true(presence),
                });
            }
        }
    }

    /// Adds that a task is present, takes its time and starts no earlier than `release`.
    fn cite(&mut self, window: Window, release: i64, state: &State) {
        let task = self.tasks[window.task];
        self.reason.push(task.start.at_least(release));
        let rest = [task.length.at_least(window.length), state.atom(task.presence)];
        self.reason.extend(
            rest.into_iter().filter(|&atom| state.holds(atom) && state.root_low(atom.side) < atom.bound),
        );
    }

    /// A task starts once all that are known to come before it can have ended.
    fn follow_precedences(&mut self, state: &mut State) -> Outcome {
        let count = self.tasks.len();
        for at in 0..self.windows.len() {
            let own = self.windows[at];
            let task = self.tasks[own.task];
            if !own.is_present || state.is_fixed(task.start.side) {
                continue;
            }
            let earliest_end = state.min(task.end);
            let order =
                |this: &Direction, other: &Window| this.orders.get(own.task * count + other.task).copied();
            let precedes = |this: &Direction, state: &State, other: &Window| {
                let is_detected =
                    || other.task != own.task && state.max(this.tasks[other.task].start) < earliest_end;
                other.is_present && order(this, other).map_or_else(is_detected, |lit| state.is_true(lit))
            };
            let earlier = self.windows.iter().enumerate().filter(|(_, other)| precedes(self, state, other));
            let done = earlier.fold(Completion::NONE, |done, (at, other)| done.then(at, other));
            state.ticks += self.windows.len() as u64 / 2;
            if done.end <= state.min(task.start) {
                continue;
            }
            self.reason.clear();
            self.reason.extend([state.atom(task.presence), task.length.at_least(1)]);
            self.reason.extend(self.orders.is_empty().then(|| task.end.at_least(earliest_end)));
            for place in done.first..self.windows.len() {
                let other = self.windows[place];
                if precedes(self, state, &other) {
                    self.cite(other, self.windows[done.first].release, state);
                    let detection = self.tasks[other.task].start.at_most(earliest_end - 1);
                    self.reason.push(order(self, &other).map_or(detection, |lit| state.atom(lit)));
                }
            }
            state.infer(task.start.at_least(done.end), &self.reason)?;
        }
        Ok(())
    }

    fn find_edges(&mut self, state: &mut State) -> Outcome {
        let present = self.windows.iter().filter(|window| window.is_present);
        let all = present.clone().fold(Completion::NONE, |done, window| done.then(0, window));
        let absent = self.windows.iter().filter(|window| !window.is_present);
        let horizon = all.end + absent.map(|window| window.length).max().unwrap_or(0);
        self.deadlines.clear();
        self.deadlines.extend(self.windows.iter().map(|window| window.deadline).filter(|&end| end < horizon));
        self.deadlines.sort_unstable();
        self.deadlines.dedup();
        (0..self.deadlines.len()).try_for_each(|at| self.find_edges_by(state, self.deadlines[at]))
    }

    /// A task that does not fit in with those that are due by the deadline comes after them.
    fn find_edges_by(&mut self, state: &mut State, deadline: i64) -> Outcome {
        let count = self.windows.partition_point(|window| window.release < deadline);
        let (mut all, mut left) = (Completion::NONE, 0);
        for (at, window) in self.windows[..count].iter().enumerate().filter(|(_, it)| it.is_due_by(deadline))
        {
            all = all.then(at, window);
            left += window.length;
        }
        state.ticks += count as u64;
        if all.end > deadline {
            self.reason.clear();
            self.cite_due(state, all.first..count, deadline, all, all.end - 1);
            return state.fail(&self.reason);
        }
        let mut done = Completion::NONE;
        for at in 0..count {
            let window = self.windows[at];
            if window.is_due_by(deadline) {
                done = done.then(at, &window);
                left -= window.length;
                continue;
            }
            let with = done.then(at, &window);
            let is_useful =
                if window.is_present { all.end > window.release } else { window.deadline <= deadline };
            if with.end + left <= deadline || !is_useful {
                continue;
            }
            let (task, late) = (self.tasks[window.task], with.end + left - 1);
            let inferred =
                if window.is_present { task.start.at_least(all.end) } else { state.atom(!task.presence) };
            if !state.holds(inferred) {
                self.reason.clear();
                self.cite(window, self.windows[with.first].release, state);
                self.reason.extend((!window.is_present).then(|| task.end.at_most(late)));
                let critical = if window.is_present { all } else { with };
                self.cite_due(state, with.first.min(critical.first)..count, deadline, critical, late);
                state.infer(inferred, &self.reason)?;
            }
        }
        Ok(())
    }

    /// Adds that the tasks due by `deadline` in these windows end by `late`, and when they are released.
    fn cite_due(
        &mut self,
        state: &State,
        places: std::ops::Range<usize>,
        deadline: i64,
        critical: Completion,
        late: i64,
    ) {
        for at in places.clone() {
            let window = self.windows[at];
            if window.is_due_by(deadline) {
                let first = if at >= critical.first { critical.first } else { places.start };
                self.cite(window, self.windows[first].release, state);
                self.reason.push(self.tasks[window.task].end.at_most(late));
            }
        }
    }

    /// Whether some task cannot wait for all those that it cannot precede.
    fn refutes(&self, assumed: &Assumed) -> bool {
        let takes_part =
            |&at: &usize| assumed.is_true(self.tasks[at].presence) && assumed.min(self.tasks[at].length) > 0;
        let members: Vec<usize> = (0..self.tasks.len()).filter(takes_part).collect();
        let (release, deadline) =
            (|at: usize| assumed.min(self.tasks[at].start), |at: usize| assumed.max(self.tasks[at].end));
        let mut by_release = members.clone();
        by_release.sort_by_key(|&at| release(at));
        let end_of = |is_chosen: &dyn Fn(usize) -> bool| {
            let chosen = by_release.iter().filter(|&&at| is_chosen(at));
            chosen.fold(i64::MIN, |end, &at| end.max(release(at)) + assumed.min(self.tasks[at].length))
        };
        members.iter().any(|&own| {
            let is_crowded = |limit: i64| end_of(&|at| at == own || deadline(at) <= limit) > limit;
            let precedes = |other: usize| {
                let is_ordered =
                    self.orders.get(own * self.tasks.len() + other).is_some_and(|&lit| assumed.is_true(lit));
                let is_detected = assumed.max(self.tasks[other].start) < assumed.min(self.tasks[own].end);
                other != own && (is_ordered || is_detected)
            };
            let passed = members.iter().map(|&at| deadline(at)).filter(|&limit| is_crowded(limit)).max();
            let end = end_of(&|at| precedes(at) || at != own && Some(deadline(at)) <= passed);
            Some(deadline(own)) <= passed || end > assumed.max(self.tasks[own].start)
        })
    }
}

/// The tasks are bounded, and other constraints keep each pair of them apart.
pub(crate) struct Machine {
    directions: [Direction; 2],
    throttles: [Throttle; 2],
}

impl Machine {
    /// If there are `orders`, row `j` of them has the literals that put each task before task `j`.
    pub fn new(tasks: Vec<Task>, orders: Vec<Lit>) -> Machine {
        let count = tasks.len();
        let transposed = (0..orders.len()).map(|at| orders[at % count * count + at / count]).collect();
        let backwards = Direction::new(tasks.iter().map(|task| task.mirrored()).collect(), transposed);
        Machine { directions: [Direction::new(tasks, orders), backwards], throttles: Default::default() }
    }
}

impl Propagator for Machine {
    fn name(&self) -> &'static str {
        "machine"
    }

    fn priority(&self) -> Priority {
        Priority::Costly
    }

    fn propagate(&mut self, state: &mut State, _: &[u32]) -> Outcome {
        for (throttle, rule) in
            self.throttles.iter_mut().zip([Direction::follow_precedences, Direction::find_edges])
        {
            throttle.run(state, |state| {
                self.directions.iter_mut().try_for_each(|direction| {
                    direction.survey(state);
                    rule(direction, state)
                })
            })?;
        }
        Ok(())
    }

    fn refutes(&self, assumed: &Assumed) -> bool {
        self.directions.iter().any(|direction| direction.refutes(assumed))
    }
}
