//! Energy on a resource: what the tasks must spend within a span of time cannot exceed what the span offers.
//!
//! Spans run from a release to a deadline. They count the parts that surely run, and the rest of each task that
//! is released within them: time-table edge finding (Vilím, 2011; Schutt, Feydy and Stuckey, 2013).

use super::task::Task;
use super::throttle::Throttle;
use crate::check::Assumed;
use crate::propagator::{Priority, Propagator};
use crate::state::{Outcome, State};
use crate::terms::{Atom, View};

/// A task's least length and height, and how early and how late so much of it can lie.
#[derive(Clone, Copy)]
struct Window {
    task: usize,
    release: i64,
    deadline: i64,
    length: i64,
    height: i64,
    /// The energy that surely lies before its release.
    spent_before: i64,
}

impl Window {
    fn new(task: usize, latest_start: i64, earliest_end: i64, length: i64, height: i64) -> Window {
        let length = length.max(earliest_end - latest_start);
        Window {
            task,
            release: earliest_end - length,
            deadline: latest_start + length,
            length,
            height,
            spent_before: 0,
        }
    }

    fn latest_start(&self) -> i64 {
        self.deadline - self.length
    }

    fn earliest_end(&self) -> i64 {
        self.release + self.length
    }

    /// For how long it runs between these times, wherever it lies.
    fn overlap(&self, from: i64, to: i64) -> i64 {
        self.length.min(to - from).min(self.earliest_end() - from).min(to - self.latest_start()).max(0)
    }

    /// For how long it surely runs at known times before this one.
    fn sure_before(&self, time: i64) -> i64 {
        (time.min(self.earliest_end()) - self.latest_start()).max(0)
    }
}

/// One direction of time.
struct Direction {
    tasks: Vec<(Task, View)>,
    capacity: View,
    /// Those of the present tasks. The open ones come first, by their releases.
    windows: Vec<Window>,
    deadlines: Vec<i64>,
    events: Vec<(i64, i64)>,
    /// At each event: its time, the sure energy before it and the sure height after it.
    profile: Vec<(i64, i64, i64)>,
    reason: Vec<Atom>,
}

impl Direction {
    fn new(tasks: Vec<(Task, View)>, capacity: View) -> Direction {
        let (windows, deadlines, events, profile, reason) = Default::default();
        Direction { tasks, capacity, windows, deadlines, events, profile, reason }
    }

    /// Gives the number of open tasks.
    fn survey(&mut self, state: &State) -> usize {
        self.windows.clear();
        self.events.clear();
        for (at, &(task, height)) in self.tasks.iter().enumerate() {
            let (from, to) = (state.max(task.start), state.min(task.end));
            let window = Window::new(at, from, to, state.min(task.length), state.min(height));
            if state.is_true(task.presence) && window.length > 0 && window.height > 0 {
                self.windows.push(window);
                if from < to {
                    self.events.extend([(from, window.height), (to, -window.height)]);
                }
            }
        }
        self.events.sort_unstable();
        self.profile.clear();
        let (mut last, mut energy, mut height) = (0, 0, 0);
        for &(time, change) in &self.events {
            (last, energy, height) = (time, energy + height * (time - last), height + change);
            self.profile.push((time, energy, height));
        }
        let is_placed = |window: &Window| window.release == window.latest_start();
        self.windows.sort_unstable_by_key(|window| if is_placed(window) { i64::MAX } else { window.release });
        let open = self.windows.partition_point(|window| !is_placed(window));
        for at in 0..open {
            self.windows[at].spent_before = self.spent_before(self.windows[at].release);
        }
        open
    }

    fn spent_before(&self, time: i64) -> i64 {
        let passed = &self.profile[..self.profile.partition_point(|event| event.0 <= time)];
        passed.last().map_or(0, |&(since, energy, height)| energy + height * (time - since))
    }

    fn run(&mut self, state: &mut State) -> Outcome {
        let open = self.survey(state);
        state.ticks += 8 * self.tasks.len() as u64;
        self.deadlines.clear();
        self.deadlines.extend(self.windows[..open].iter().map(|window| window.deadline));
        self.deadlines.sort_unstable();
        self.deadlines.dedup();
        let capacity = state.max(self.capacity);
        for turn in 0..self.deadlines.len() {
            let to = self.deadlines[turn];
            let count = self.windows[..open].partition_point(|window| window.release < to);
            state.ticks += count as u64;
            // The task that would add most if it started at its release, and how much.
            let (mut spent, mut greediest) = (self.spent_before(to), (0, 0));
            for at in (0..count).rev() {
                let window = &self.windows[at];
                let (from, late) = (window.release, (to - window.latest_start()).clamp(0, window.length));
                spent += window.height * (late - window.sure_before(to));
                greediest = greediest.max((window.height * (window.length.min(to - from) - late), at));
                let left = capacity * (to - from) - (spent - window.spent_before);
                if left < greediest.0 {
                    self.squeeze(state, from, to, (left >= 0).then_some(greediest.1))?;
                    break;
                }
            }
        }
        Ok(())
    }

    /// Moves a task as far out of the span as the others force it. Without one, the span is overloaded.
    fn squeeze(&mut self, state: &mut State, from: i64, to: i64, moved: Option<usize>) -> Outcome {
        state.ticks += 2 * self.windows.len() as u64;
        let capacity = state.max(self.capacity);
        let others =
            self.windows.iter().enumerate().filter(|&(at, _)| Some(at) != moved).map(|(_, other)| other);
        let spent: i64 = others.clone().map(|other| other.height * other.overlap(from, to)).sum();
        let mut spare = spent - capacity * (to - from) - 1;
        let cite = |window: &Window, overlap: i64| {
            let (task, height) = self.tasks[window.task];
            // A length that only follows from the two ends needs no mention.
            let length = task.length.at_least(overlap.min(state.min(task.length)));
            let ends = match overlap > state.min(task.length) {
                true => [task.start.at_most(window.latest_start()), task.end.at_least(window.earliest_end())],
                false => [task.start.at_most(to - overlap), task.end.at_least(from + overlap)],
            };
            [ends[0], ends[1], length, height.at_least(window.height), state.atom(task.presence)]
        };
        self.reason.clear();
        self.reason.push(self.capacity.at_most(capacity));
        let mut inferred = !Atom::TRUE;
        if let Some(window) = moved.map(|at| &self.windows[at]).filter(|_| spare < 0) {
            let (task, too_long) = (self.tasks[window.task].0, (-spare - 1) / window.height + 1);
            if too_long > state.min(task.length) {
                return Ok(());
            }
            let [start, rest @ ..] = cite(window, too_long);
            (inferred, spare) = (!start, spare + too_long * window.height);
            self.reason.extend(rest);
        } else if spare < 0 {
            return Ok(());
        }
        let is_given = |atom: &Atom| state.root_low(atom.side) >= atom.bound;
        for other in others.filter(|other| other.overlap(from, to) > 0) {
            let (overlap, energy) = (other.overlap(from, to), other.height * other.overlap(from, to));
            let atoms = cite(other, overlap);
            if energy <= spare && !atoms.iter().all(is_given) {
                spare -= energy;
            } else {
                self.reason.extend(atoms.into_iter().filter(|atom| !is_given(atom)));
            }
        }
        state.infer(inferred, &self.reason)
    }

    /// Tries the spans that begin at a bound of a task (Baptiste, Le Pape and Nuijten, 1999).
    fn refutes(&self, assumed: &Assumed) -> bool {
        let present = self.tasks.iter().filter(|(task, _)| assumed.is_true(task.presence));
        let window = |&(task, height): &(Task, View)| {
            Window::new(
                0,
                assumed.max(task.start),
                assumed.min(task.end),
                assumed.min(task.length),
                assumed.min(height),
            )
        };
        let windows: Vec<Window> = present.map(window).collect();
        let times = |it: &Window| [it.release, it.latest_start(), it.earliest_end(), it.deadline];
        windows.iter().flat_map(times).any(|from| {
            let ends =
                windows.iter().flat_map(|it| times(it).into_iter().chain([it.release + it.deadline - from]));
            ends.filter(|&to| to > from).any(|to| {
                let spent: i64 = windows.iter().map(|it| it.height * it.overlap(from, to)).sum();
                spent > assumed.max(self.capacity) * (to - from)
            })
        })
    }
}

/// A time table keeps the resource anyway. No energy comes near the end of 64 bits.
pub(crate) struct Energy {
    directions: [Direction; 2],
    throttle: Throttle,
}

impl Energy {
    pub fn new(tasks: Vec<(Task, View)>, capacity: View) -> Energy {
        let mirrored = tasks.iter().map(|&(task, height)| (task.mirrored(), height)).collect();
        let directions = [tasks, mirrored].map(|tasks| Direction::new(tasks, capacity));
        Energy { directions, throttle: Throttle::default() }
    }
}

impl Propagator for Energy {
    fn name(&self) -> &'static str {
        "energy"
    }

    fn priority(&self) -> Priority {
        Priority::Costly
    }

    fn propagate(&mut self, state: &mut State, _: &[u32]) -> Outcome {
        self.throttle
            .run(state, |state| self.directions.iter_mut().try_for_each(|direction| direction.run(state)))
    }

    fn refutes(&self, assumed: &Assumed) -> bool {
        self.directions.iter().any(|direction| direction.refutes(assumed))
    }
}
