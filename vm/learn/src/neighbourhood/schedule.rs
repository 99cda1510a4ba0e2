//! Neighbourhoods of a schedule. Keeping start times would leave no room to improve, so the tasks that are not
//! freed keep only their order on each resource (Godard, Laborie and Nuijten, 2005).

use super::Part;
use dml_model::{Constraint, Model, Random, Task, Var, View};
use rustc_hash::FxHashSet;

/// A task is ordered after at most so many others on one resource.
const MOST_PREDECESSORS: usize = 12;

pub(super) struct Schedule {
    /// The tasks of each resource, with their heights.
    resources: Vec<Vec<(Task, View)>>,
    /// Their different starts.
    starts: Vec<View>,
}

impl Schedule {
    pub fn of(model: &Model) -> Schedule {
        let tasks_in = |entry: &dml_model::Entry| match &entry.constraint {
            Constraint::Disjunctive { tasks, .. } => {
                Some(tasks.iter().map(|&task| (task, View::constant(1))).collect())
            }
            Constraint::Cumulative { tasks, .. } => Some(tasks.clone()),
            _ => None,
        };
        let mut resources: Vec<Vec<(Task, View)>> = model.constraints.iter().filter_map(tasks_in).collect();
        let is_movable =
            |start: View| start.var != Var::ZERO && start.scale == 1 && model.domain(start.var).is_bounded();
        resources.iter_mut().for_each(|tasks| tasks.retain(|(task, _)| is_movable(task.start)));
        let mut starts: Vec<View> = resources.iter().flatten().map(|(task, _)| task.start).collect();
        starts.sort_unstable();
        starts.dedup_by_key(|start| start.var);
        Schedule { resources, starts }
    }

    pub fn is_empty(&self) -> bool {
        self.starts.len() < 2
    }

    pub fn keep(&self, is_window: bool, share: f64, values: &[i64], random: &mut Random) -> Vec<Part> {
        let mut starts = self.starts.clone();
        random.shuffle(&mut starts);
        let count = ((share * starts.len() as f64).ceil() as usize).min(starts.len());
        let mut first = 0;
        if is_window {
            starts.sort_by_key(|start| start.value(values));
            // A window may hang over an end, so that the first and the last tasks are freed often enough.
            first = (random.below(starts.len() + 1).saturating_sub(count / 2)).min(starts.len() - count);
        }
        let freed: FxHashSet<Var> = starts[first..first + count].iter().map(|start| start.var).collect();
        let (mut parts, mut orders) = (Vec::new(), Vec::new());
        for tasks in &self.resources {
            let mut spans = Vec::new();
            for (task, height) in tasks.iter().filter(|(task, _)| !freed.contains(&task.start.var)) {
                let shape = [task.presence.var, task.length.var, height.var]
                    .into_iter()
                    .filter(|&var| var != Var::ZERO);
                parts.extend(shape.map(|var| Part::Value(var, values[var.index()])));
                let span = task.span(values).filter(|span| span.0 < span.1 && height.value(values) > 0);
                spans.extend(span.map(|(start, end)| (end, start, task.start)));
            }
            spans.sort_unstable();
            order(&spans, &mut orders);
        }
        // In the order of time, each bound is pushed forwards once.
        orders.sort_by_key(|order| order.0);
        parts.extend(orders.into_iter().map(|order| order.1));
        parts
    }
}

/// Puts each task after those that end before it, but for those that another such task follows. A span is an end, a
/// start and the start's view, and they are sorted.
fn order(spans: &[(i64, i64, View)], orders: &mut Vec<(i64, Part)>) {
    for &(_, start, to) in spans {
        let before = &spans[..spans.partition_point(|span| span.0 <= start)];
        let mut latest_start = i64::MIN;
        for &(end, begin, from) in before.iter().rev().take(MOST_PREDECESSORS) {
            if end <= latest_start {
                break;
            }
            latest_start = latest_start.max(begin);
            let gap = end - begin + from.offset - to.offset;
            orders.extend(
                (from.var != to.var).then_some((start, Part::Order { from: from.var, to: to.var, gap })),
            );
        }
    }
}
