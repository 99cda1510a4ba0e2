//! Tasks and boxes. The violation is how deeply they overlap, or the area of the load above the capacity.
//!
//! The cells hold each task as it was last seen, so that a change is worked out for that task alone.

use crate::network::{Node, UNLISTED};
use crate::state::{Cells, Scratch};
use crate::values::{any_place, narrowed};
use crate::wishes::Planner;
use dml_model::{Constraint, INFINITY, Model, Relation, Task, Var, View};

/// A box's cells are its start and end on two axes, and the number of boxes that it overlaps.
const BOX_CELLS: usize = 5;
const CLASHES: usize = 4;
/// A load's cells are its start, end and height. The capacity comes after all loads.
const LOAD_CELLS: usize = 3;
/// The span of what is absent, which overlaps nothing.
const NOWHERE: (i64, i64) = (INFINITY, -INFINITY);
/// The span of a task along the axis that it lacks.
const EVERYWHERE: (i64, i64) = (-INFINITY, INFINITY);

fn count(constraint: &Constraint) -> usize {
    match constraint {
        Constraint::Disjunctive { tasks, .. } => tasks.len(),
        Constraint::Diffn { boxes, .. } => boxes.len(),
        Constraint::Cumulative { tasks, .. } => tasks.len(),
        _ => 0,
    }
}

/// An item's extent along each of its axes.
fn axes(constraint: &Constraint, slot: usize) -> &[Task] {
    match constraint {
        Constraint::Disjunctive { tasks, .. } => std::slice::from_ref(&tasks[slot]),
        Constraint::Diffn { boxes, .. } => &boxes[slot],
        Constraint::Cumulative { tasks, .. } => std::slice::from_ref(&tasks[slot].0),
        _ => &[],
    }
}

pub fn cell_count(constraint: &Constraint) -> usize {
    match constraint {
        Constraint::Cumulative { tasks, .. } => LOAD_CELLS * tasks.len() + 1,
        _ => BOX_CELLS * count(constraint),
    }
}

pub fn for_each_place(constraint: &Constraint, mut visit: impl FnMut(Var, u32)) {
    for slot in 0..count(constraint) {
        for task in axes(constraint, slot) {
            for var in [task.start.var, task.length.var, task.presence.var] {
                visit(var, slot as u32);
            }
        }
    }
    if let Constraint::Cumulative { tasks, capacity } = constraint {
        (0..).zip(tasks).for_each(|(slot, task)| visit(task.1.var, slot));
        visit(capacity.var, UNLISTED);
    }
}

/// Scales an area down to a length, by the mean height.
pub fn per_unit(model: &Model, constraint: &Constraint) -> f32 {
    let Constraint::Cumulative { tasks, .. } = constraint else { return 1.0 };
    let total: f32 = tasks.iter().map(|task| model.bounds(task.1).0.max(1) as f32).sum();
    (tasks.len() as f32 + 1.0) / (total + 1.0)
}

/// Fills the cells, and returns the violation.
pub fn place_all(
    constraint: &Constraint,
    node: &Node,
    values: &[i64],
    cells: &mut Cells,
    scratch: &mut Scratch,
) -> i128 {
    let own = &mut cells.now[node.cells as usize..][..cell_count(constraint)];
    if let Constraint::Cumulative { tasks, capacity } = constraint {
        for (cells, task) in own.chunks_exact_mut(LOAD_CELLS).zip(tasks) {
            cells.copy_from_slice(&load_of(task, values));
        }
        own[LOAD_CELLS * tasks.len()] = capacity.value(values);
        return excess(own, EVERYWHERE, scratch);
    }
    let mut total = 0;
    for slot in 0..count(constraint) {
        let (earlier, rest) = own.split_at_mut(slot * BOX_CELLS);
        rest[..CLASHES].copy_from_slice(&box_of(constraint, slot, values));
        scratch.ticks += slot as u64;
        for other in earlier.chunks_exact_mut(BOX_CELLS) {
            let depth = depth(rest, other);
            total += i128::from(depth);
            other[CLASHES] += depth.signum();
            rest[CLASHES] += depth.signum();
        }
    }
    total
}

/// Brings one item's cells up to date, and returns by how much the violation has grown.
pub fn replace(
    constraint: &Constraint,
    node: &Node,
    slot: u32,
    values: &[i64],
    cells: &mut Cells,
    scratch: &mut Scratch,
) -> i128 {
    let base = node.cells as usize;
    let own = base..base + cell_count(constraint);
    let Constraint::Cumulative { tasks, capacity } = constraint else {
        scratch.ticks += count(constraint) as u64;
        return replace_box(own, slot as usize, box_of(constraint, slot as usize, values), cells);
    };
    if slot == UNLISTED {
        let before = excess(&cells.now[own.clone()], EVERYWHERE, scratch);
        cells.set(own.end - 1, capacity.value(values));
        return excess(&cells.now[own], EVERYWHERE, scratch).wrapping_sub(before);
    }
    let at = base + LOAD_CELLS * slot as usize;
    let old = [cells.now[at], cells.now[at + 1], cells.now[at + 2]];
    let new = load_of(&tasks[slot as usize], values);
    if old == new {
        return 0;
    }
    cells.set(at + 2, 0);
    let others = &cells.now[own];
    let growth = added_excess(others, new, scratch).wrapping_sub(added_excess(others, old, scratch));
    (0..LOAD_CELLS).for_each(|part| cells.set(at + part, new[part]));
    growth
}

fn box_of(constraint: &Constraint, slot: usize, values: &[i64]) -> [i64; 4] {
    let is_strict = matches!(
        constraint,
        Constraint::Disjunctive { strict: true, .. } | Constraint::Diffn { strict: true, .. }
    );
    let span = |task: &Task| task.span(values).filter(|span| is_strict || span.0 < span.1).unwrap_or(NOWHERE);
    let axes = axes(constraint, slot);
    let (x, y) = (span(&axes[0]), axes.get(1).map_or(EVERYWHERE, span));
    [x.0, x.1, y.0, y.1]
}

/// The shortest shift that would part two boxes.
#[inline]
fn depth(a: &[i64], b: &[i64]) -> i64 {
    (a[1] - b[0]).min(b[1] - a[0]).min(a[3] - b[2]).min(b[3] - a[2]).max(0)
}

fn replace_box(own: std::ops::Range<usize>, slot: usize, new: [i64; 4], cells: &mut Cells) -> i128 {
    let at = own.start + slot * BOX_CELLS;
    let old: [i64; 4] = std::array::from_fn(|part| cells.now[at + part]);
    if old == new {
        return 0;
    }
    let (mut growth, mut clashes) = (0, 0);
    for other in own.step_by(BOX_CELLS).filter(|&other| other != at) {
        let corners = &cells.now[other..other + CLASHES];
        let (before, after) = (depth(&old, corners), depth(&new, corners));
        growth += i128::from(after - before);
        clashes += after.signum();
        if before.signum() != after.signum() {
            cells.set(other + CLASHES, cells.now[other + CLASHES] + after.signum() - before.signum());
        }
    }
    (0..CLASHES).for_each(|part| cells.set(at + part, new[part]));
    cells.set(at + CLASHES, clashes);
    growth
}

fn load_of((task, height): &(Task, View), values: &[i64]) -> [i64; LOAD_CELLS] {
    task.span(values).map_or([0; LOAD_CELLS], |(start, end)| [start, end, height.value(values)])
}

/// Visits the stretches of a window in which the load is level, with the load less the capacity.
fn sweep(
    own: &[i64],
    window: (i64, i64),
    events: &mut Vec<(i64, i64)>,
    mut visit: impl FnMut(i64, i64, i128),
) {
    events.clear();
    for load in own.chunks_exact(LOAD_CELLS) {
        let (start, end) = (load[0].max(window.0), load[1].min(window.1));
        if start < end && load[2] > 0 {
            events.extend([(start, load[2]), (end, -load[2])]);
        }
    }
    events.push((window.1, 0));
    events.sort_unstable_by_key(|event| event.0);
    let (mut time, mut over) = (window.0, -i128::from(own[own.len() - 1]));
    for &(next, step) in events.iter() {
        if next > time {
            visit(time, next, over);
        }
        time = next;
        over += i128::from(step);
    }
}

fn excess(own: &[i64], window: (i64, i64), scratch: &mut Scratch) -> i128 {
    let mut area = 0i128;
    sweep(own, window, &mut scratch.pairs, |from, to, over| {
        area = area.wrapping_add(i128::from(to - from).wrapping_mul(over.max(0)));
    });
    scratch.ticks += (own.len() / 6 + 4 * scratch.pairs.len()) as u64;
    area
}

/// How much of one more load would lie above the capacity.
fn added_excess(own: &[i64], [start, end, height]: [i64; LOAD_CELLS], scratch: &mut Scratch) -> i128 {
    if start >= end || height <= 0 {
        return 0;
    }
    let mut area = 0;
    sweep(own, (start, end), &mut scratch.pairs, |from, to, over| {
        area += i128::from(to - from) * (over + i128::from(height)).clamp(0, height.into());
    });
    scratch.ticks += (own.len() / 6 + 4 * scratch.pairs.len()) as u64;
    area
}

impl Planner<'_> {
    pub fn mend_overlap(&mut self, node: &Node, constraint: &Constraint) {
        let count = count(constraint);
        let own = &self.state.cells.now[node.cells as usize..];
        let cells = |slot: usize| &own[slot * BOX_CELLS..][..BOX_CELLS];
        let mut any = |test: &dyn Fn(usize) -> bool| any_place(count, self.random, &mut self.ticks, test);
        let Some(slot) = any(&|slot| cells(slot)[CLASHES] > 0) else { return };
        let Some(rival) = any(&|other| other != slot && depth(cells(slot), cells(other)) > 0) else { return };
        let axes = axes(constraint, slot);
        let axis = self.random.below(axes.len());
        let span = |other: usize| (cells(other)[2 * axis], cells(other)[2 * axis + 1]);
        let neighbour = self.random.below(count);
        if axes.len() == 2 && self.random.chance(0.3) {
            self.wish_view(axes[1 - axis].start, Relation::Eq, cells(neighbour)[2 * (1 - axis)]);
            return self.wish_view(axes[axis].start, Relation::Eq, span(neighbour).1);
        }
        self.evade(&axes[axis], span(rival), span(neighbour));
    }

    pub fn mend_load(&mut self, node: &Node, tasks: &[(Task, View)], capacity: View) {
        let own = &self.state.cells.now[node.cells as usize..][..LOAD_CELLS * tasks.len() + 1];
        let (mut peak, mut peaks) = (None, 0);
        sweep(own, EVERYWHERE, &mut self.plan.pairs, |from, to, over| {
            peaks += usize::from(over > 0);
            if over > 0 && self.random.below(peaks) == 0 {
                peak = Some((from, to, narrowed(over)));
            }
        });
        self.ticks += 10 * tasks.len() as u64;
        let Some((from, to, over)) = peak else { return };
        let load = |slot: usize| &own[slot * LOAD_CELLS..][..LOAD_CELLS];
        let is_running = |slot: usize| load(slot)[0] <= from && to <= load(slot)[1] && load(slot)[2] > 0;
        let Some(slot) = any_place(tasks.len(), self.random, &mut self.ticks, is_running) else { return };
        let (task, height) = &tasks[slot];
        let neighbour = load(self.random.below(tasks.len()));
        if self.can_move(capacity) && self.random.chance(0.2) {
            self.wish_view(capacity, Relation::Ge, self.value(capacity) + over);
        } else if self.can_move(*height) && self.random.chance(0.3) {
            self.wish_view(*height, Relation::Le, (self.value(*height) - over).max(0));
        } else {
            self.evade(task, (from, to), (neighbour[0], neighbour[1]));
        }
    }

    /// Wishes a task out of a span, or to the side of a neighbour, where there may be a gap.
    fn evade(&mut self, task: &Task, span: (i64, i64), neighbour: (i64, i64)) {
        let (start, length) = (self.value(task.start), self.value(task.length));
        let is_pinned = !self.can_move(task.start);
        if self.can_move(task.presence.var.into()) && (is_pinned || self.random.chance(0.3)) {
            return self.wish(!task.presence);
        }
        if self.can_move(task.length) && (is_pinned || self.random.chance(0.2)) {
            return self.wish_view(task.length, Relation::Le, (span.0 - start).clamp(0, (length - 1).max(0)));
        }
        match self.random.below(7) {
            0 | 1 => self.wish_view(task.start, Relation::Ge, span.1),
            2 | 3 => self.wish_view(task.start, Relation::Le, span.0 - length),
            4 => self.wish_view(task.start, Relation::Eq, neighbour.1),
            5 => self.wish_view(task.start, Relation::Eq, neighbour.0 - length),
            _ => self.wish_view(task.start, Relation::Ne, start),
        }
    }
}
