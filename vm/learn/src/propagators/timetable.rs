//! A resource's time table. A task surely runs from its latest start to its earliest end; these parts add up
//! to a profile, and each task keeps clear of the times at which it would not fit on top.
//!
//! Reasons speak of one point in time where they can (Schutt, Feydy, Stuckey and Wallace, 2011).

use super::notes::Notes;
use super::task::Task;
use crate::check::Assumed;
use crate::propagator::{Priority, Propagator};
use crate::state::{Outcome, Position, State};
use crate::terms::{Atom, View};

/// A task passes an obstacle point by point, unless that takes more steps than this.
const MOST_STEPS: i64 = 4;

/// A height over the times from `from` up to, but without, `to`.
#[derive(Clone, Copy, Default)]
struct Block {
    from: i64,
    to: i64,
    height: i64,
}

impl Block {
    fn mirrored(self) -> Block {
        Block { from: -self.to, to: -self.from, height: self.height }
    }

    fn covers(self, other: Block) -> bool {
        self.from <= other.from && other.to <= self.to
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Inferred {
    Start,
    End,
    Absence,
    Height,
    Capacity,
}

/// The task cannot meet the block's times with the block's height, because other tasks run all through them.
struct Note {
    inferred: Inferred,
    task: usize,
    block: Block,
}

pub(crate) struct Timetable {
    /// With their heights, the tallest first.
    tasks: Vec<(Task, View)>,
    capacity: View,
    /// What each task adds to the profile.
    parts: Vec<Block>,
    /// The tasks that may still be narrowed.
    open: Vec<usize>,
    events: Vec<(i64, i64)>,
    /// The blocks of the profile on which some open task may not fit.
    profile: Vec<Block>,
    notes: Notes<Note>,
}

impl Timetable {
    pub fn new(mut tasks: Vec<(Task, View)>, capacity: View, state: &State) -> Timetable {
        tasks.sort_by_key(|&(_, height)| -state.min(height));
        let parts = vec![Block::default(); tasks.len()];
        let (open, events, profile) = Default::default();
        Timetable { tasks, capacity, parts, open, events, profile, notes: Notes::default() }
    }

    /// Finds the parts and the open tasks, and gives the greatest height that one of those may have.
    fn survey(&mut self, state: &State) -> i64 {
        self.events.clear();
        self.open.clear();
        let mut tallest = 0;
        for (at, ((task, height), part)) in self.tasks.iter().zip(&mut self.parts).enumerate() {
            *part = Block::default();
            if state.is_false(task.presence) {
                continue;
            }
            let sure =
                Block { from: state.max(task.start), to: state.min(task.end), height: state.min(*height) };
            let is_present = state.is_true(task.presence);
            if is_present && sure.from < sure.to && sure.height > 0 {
                *part = sure;
                self.events.extend([(sure.from, sure.height), (sure.to, -sure.height)]);
            }
            let is_placed = state.is_fixed(task.start.side) && state.is_fixed(task.end.side);
            if !(is_present && is_placed && state.is_fixed(height.side)) {
                self.open.push(at);
                tallest = tallest.max(state.max(*height));
            }
        }
        tallest
    }

    fn build_profile(&mut self, state: &mut State, tallest: i64) -> Outcome {
        self.events.sort_unstable();
        self.profile.clear();
        let limit = state.max(self.capacity).min(dml_model::LARGEST);
        let (mut height, mut peak) = (0, Block::default());
        for pair in self.events.windows(2) {
            height += pair[0].1;
            let block = Block { from: pair[0].0, to: pair[1].0, height };
            if height > peak.height {
                peak = block;
                if height > limit {
                    break;
                }
            }
            if block.from < block.to && height > 0 && height + tallest > limit {
                self.profile.push(block);
            }
        }
        let from = peak.from + (peak.to - peak.from - 1).max(0) / 2;
        let block = Block { from, to: from + 1, height: 0 };
        let note = Note { inferred: Inferred::Capacity, task: usize::MAX, block };
        self.notes.infer(state, self.capacity.at_least(peak.height), note)
    }

    /// Moves the start of a present task past the blocks higher than `room`, or its end before them.
    fn sweep<const MIRRORED: bool>(
        &mut self,
        state: &mut State,
        at: usize,
        height: i64,
        room: i64,
    ) -> Outcome {
        let turned = |block: Block| if MIRRORED { block.mirrored() } else { block };
        let task = if MIRRORED { self.tasks[at].0.mirrored() } else { self.tasks[at].0 };
        let inferred = if MIRRORED { Inferred::End } else { Inferred::Start };
        let (count, earliest) = (self.profile.len(), state.min(task.start));
        let passed = match MIRRORED {
            true => count - self.profile.partition_point(|block| block.from < -earliest),
            false => self.profile.partition_point(|block| block.to <= earliest),
        };
        let mut end = state.min(task.end);
        for place in passed..count {
            let block = self.profile[if MIRRORED { count - 1 - place } else { place }];
            let obstacle = turned(block);
            if obstacle.from >= end {
                break;
            } else if block.height <= room || self.parts[at].covers(block) {
                continue;
            }
            let length = state.min(task.length);
            while state.min(task.start) < obstacle.to.min(end) {
                let from = obstacle.to.min(end) - 1;
                let is_far = length > 0 && (obstacle.to - from) / MOST_STEPS > length;
                let to = if is_far { obstacle.to } else { from + 1 };
                let note = Note { inferred, task: at, block: turned(Block { from, to, height }) };
                self.notes.infer(state, task.start.at_least(to), note)?;
                if length == 0 {
                    return Ok(());
                }
                end = state.min(task.end);
            }
        }
        Ok(())
    }

    /// Where the task would surely run, it is no taller than the room left, or else it is absent.
    fn fit(&mut self, state: &mut State, at: usize) -> Outcome {
        let (task, height) = self.tasks[at];
        let (from, to, own) = (state.max(task.start), state.min(task.end), self.parts[at]);
        if from >= to {
            return Ok(());
        }
        let first = self.profile.partition_point(|block| block.to <= from);
        let met = self.profile[first..].iter().take_while(|block| block.from < to);
        let others = |block: &Block| block.height - if own.covers(*block) { own.height } else { 0 };
        let Some(peak) = met.max_by_key(|block| others(block)) else { return Ok(()) };
        let (room, from) = (state.max(self.capacity) - others(peak), from.max(peak.from));
        let note =
            |inferred, height| Note { inferred, task: at, block: Block { from, to: from + 1, height } };
        if state.is_true(task.presence) {
            self.notes.infer(state, height.at_most(room), note(Inferred::Height, room + 1))
        } else if state.min(height) > room {
            self.notes.infer(state, state.atom(!task.presence), note(Inferred::Absence, state.min(height)))
        } else {
            Ok(())
        }
    }

    /// Names few tasks, other than the note's, that ran through its block and are `needed` high together.
    /// Gives their height.
    fn explain_load(
        &self,
        state: &State,
        note: &Note,
        needed: i64,
        position: Position,
        reason: &mut Vec<Atom>,
    ) -> i64 {
        let mut load = 0;
        // Those that run there whatever is decided cost nothing, so they go first.
        let mut costly = smallvec::SmallVec::<[([Atom; 4], i64); 16]>::new();
        for (at, &(task, height)) in self.tasks.iter().enumerate() {
            let (started, unfinished) =
                (task.start.at_most(note.block.from), task.end.at_least(note.block.to));
            let held = |atom: Atom| state.low_before(atom.side, position) >= atom.bound;
            let runs = state.holds(started) && state.holds(unfinished) && held(started) && held(unfinished);
            if !runs || at == note.task || !state.was_true(task.presence, position) {
                continue;
            }
            let least = state.min_before(height, position);
            let atoms = [started, unfinished, state.atom(task.presence), height.at_least(least)];
            if load < needed && atoms.iter().all(|atom| state.root_low(atom.side) >= atom.bound) {
                load += least;
            } else if least > 0 {
                costly.push((atoms, least));
            }
        }
        for (atoms, height) in costly {
            if load < needed {
                load += height;
                reason.extend(atoms.into_iter().filter(|atom| state.root_low(atom.side) < atom.bound));
            }
        }
        load
    }
}

impl Propagator for Timetable {
    fn name(&self) -> &'static str {
        "timetable"
    }

    fn priority(&self) -> Priority {
        Priority::Moderate
    }

    fn propagate(&mut self, state: &mut State, _: &[u32]) -> Outcome {
        let tallest = self.survey(state);
        state.ticks += (self.tasks.len() + 3 * self.events.len()) as u64;
        self.build_profile(state, tallest)?;
        let Some(peak) = self.profile.iter().map(|block| block.height).max() else { return Ok(()) };
        for turn in 0..self.open.len() {
            let at = self.open[turn];
            let (task, height) = self.tasks[at];
            let (least, is_present) = (state.min(height), state.is_true(task.presence));
            let room = state.max(self.capacity) - least;
            if is_present && least > 0 && peak > room {
                state.ticks += 6;
                self.sweep::<false>(state, at, least, room)?;
                self.sweep::<true>(state, at, least, room)?;
            }
            if !is_present || !state.is_fixed(height.side) {
                state.ticks += 3;
                self.fit(state, at)?;
            }
        }
        Ok(())
    }

    fn explain(&self, state: &State, atom: Atom, hint: u32, position: Position, reason: &mut Vec<Atom>) {
        let note = self.notes.get(hint);
        let Note { inferred, task, block } = *note;
        if inferred == Inferred::Capacity {
            // A constant capacity is the variable that is fixed to 0, whose bounds `image` maps as well.
            self.explain_load(state, note, self.capacity.image(atom.bound - 1) + 1, position, reason);
            return;
        }
        let needed = state.max_before(self.capacity, position) - block.height + 1;
        let load = self.explain_load(state, note, needed, position, reason);
        let (task, height) = self.tasks[task];
        let premises = [
            (Inferred::Capacity, self.capacity.at_most(load + block.height - 1)),
            (Inferred::Start, task.start.at_most(block.to - 1)),
            (Inferred::End, task.end.at_least(block.from + 1)),
            (Inferred::Absence, state.atom(task.presence)),
            (Inferred::Height, height.at_least(block.height)),
        ];
        reason.extend(premises.iter().filter(|premise| premise.0 != inferred).map(|premise| premise.1));
        reason.extend((block.to - block.from > 1).then(|| task.length.at_least(1)));
    }

    fn refutes(&self, assumed: &Assumed) -> bool {
        let present = || self.tasks.iter().filter(|(task, _)| assumed.is_true(task.presence));
        let runs_at =
            |task: &Task, time: i64| assumed.max(task.start) <= time && time < assumed.min(task.end);
        let room_at = |time: i64| {
            let heights = present().filter(|(task, _)| runs_at(task, time)).map(|entry| assumed.min(entry.1));
            i128::from(assumed.max(self.capacity)) - heights.map(i128::from).sum::<i128>()
        };
        present().any(|(task, height)| {
            // A task of some length runs at one of these times at least.
            let window = assumed.min(task.end) - 1..=assumed.max(task.start);
            let ends = present().map(|(other, _)| assumed.min(other.end)).filter(|end| window.contains(end));
            let is_shut_out = *window.start() < *window.end()
                && assumed.min(task.length) > 0
                && ends.chain([*window.start()]).all(|time| room_at(time) < assumed.min(*height).into());
            is_shut_out || room_at(*window.end()) < 0
        })
    }
}
