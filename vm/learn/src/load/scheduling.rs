//! Tasks on machines and on resources, and boxes in the plane.

use super::Loader;
use crate::propagators::task::Task;
use crate::propagators::timetable::Timetable;
use crate::state::Outcome;
use crate::terms::{Lit, Side, View};
use dml_model::LARGEST;
use rustc_hash::{FxHashMap, FxHashSet};

/// A machine with at most so many tasks has a literal for the order of each pair.
const MOST_ORDERED_TASKS: usize = 250;
/// The same for the pairs that a resource cannot hold at once.
const MOST_ORDERED_USERS: usize = 100;
/// No machine or resource gets such literals once the model has so many.
const MOST_ORDERS: usize = 250_000;
/// Among at most so many boxes, a false literal of a pair also says that the one is not before the other.
const MOST_EXACT_BOXES: usize = 60;

/// While loading: what the constraints on the same tasks share.
#[derive(Default)]
pub(super) struct Shared {
    /// By start and length.
    ends: FxHashMap<[View; 2], View>,
    ordered: FxHashSet<[Task; 2]>,
}

impl Loader<'_> {
    fn task(&mut self, task: &dml_model::Task) -> Outcome<Task> {
        let (start, length) = (self.view(task.start)?, self.view(task.length)?);
        Ok(Task { start, length, end: self.end(start, length)?, presence: self.lit(task.presence)? })
    }

    fn end(&mut self, start: View, length: View) -> Outcome<View> {
        let (low, high) = (self.min(start) + self.min(length), self.max(start) + self.max(length));
        if let Some(length) = self.value(length) {
            return Ok(start.plus(length));
        } else if let Some(start) = self.value(start) {
            return Ok(length.plus(start));
        } else if let Some(&end) = self.names.scheduling.ends.get(&[start, length]) {
            return Ok(end);
        }
        let is_open_below = self.min(start) < -LARGEST;
        let end = self.new_wide_var(if is_open_below { i128::MIN } else { low.into() }, high.into())?;
        self.post_equal(&[(1, start), (1, length), (-1, end)], 0, Lit::TRUE)?;
        self.names.scheduling.ends.insert([start, length], end);
        Ok(end)
    }

    /// The task, but absent while it has no length.
    fn lasting(&mut self, task: Task) -> Outcome<Task> {
        let lasts = self.at_least(task.length, 1);
        Ok(Task { presence: self.conjunction(&[task.presence, lasts])?, ..task })
    }

    fn are_apart(&self, a: &Task, b: &Task) -> bool {
        let is_before = |a: &Task, b: &Task| {
            let is_bounded = self.max(a.end) <= LARGEST && self.min(b.start) >= -LARGEST;
            is_bounded && self.max(a.end) <= self.min(b.start)
        };
        let state = &self.engine.state;
        let are_exclusive =
            state.is_false(a.presence) || state.is_false(b.presence) || a.presence == !b.presence;
        are_exclusive || is_before(a, b) || is_before(b, a)
    }

    fn post_before(&mut self, first: &Task, second: &Task, guard: Lit) -> Outcome {
        self.post_at_most(&[(1, first.end), (-1, second.start)], 0, guard)
    }

    /// If both are present, one ends before the other starts.
    fn post_order(&mut self, a: Task, b: Task) -> Outcome {
        if self.are_apart(&a, &b) || !self.names.scheduling.ordered.insert([a.min(b), a.max(b)]) {
            return Ok(());
        }
        let a_first = self.engine.new_lit();
        let are_present = self.engine.state.is_true(a.presence) && self.engine.state.is_true(b.presence);
        let b_first = if are_present { !a_first } else { self.engine.new_lit() };
        if !are_present {
            self.clause(&[!a.presence, !b.presence, a_first, b_first])?;
            self.clause(&[!a_first, !b_first])?;
            for order in [a_first, b_first] {
                self.clause(&[!order, a.presence])?;
                self.clause(&[!order, b.presence])?;
            }
        }
        self.post_before(&a, &b, a_first)?;
        self.post_before(&b, &a, b_first)
    }

    fn can_order(&self, count: usize, most: usize) -> bool {
        count <= most && self.names.scheduling.ordered.len() + count * count / 2 <= MOST_ORDERS
    }

    pub(super) fn post_disjunctive(&mut self, tasks: &[dml_model::Task], strict: bool) -> Outcome {
        let mut loaded = Vec::with_capacity(tasks.len());
        for task in tasks {
            let task = self.task(task)?;
            loaded.push(if strict { task } else { self.lasting(task)? });
        }
        loaded.retain(|task| !self.engine.state.is_false(task.presence));
        let is_ordered = self.can_order(loaded.len(), MOST_ORDERED_TASKS);
        for (at, &task) in loaded.iter().enumerate() {
            if is_ordered {
                loaded[..at].iter().try_for_each(|&other| self.post_order(other, task))?;
            } else if strict && self.min(task.length) == 0 {
                // A time table does not see a task without length.
                loaded[..at]
                    .iter()
                    .chain(&loaded[at + 1..])
                    .try_for_each(|&other| self.post_order(other, task))?;
            }
        }
        if !is_ordered {
            let one = View::constant(1);
            self.post_timetable(loaded.iter().map(|&task| (task, one)).collect(), one);
        }
        Ok(())
    }

    pub(super) fn post_cumulative(
        &mut self,
        tasks: &[(dml_model::Task, dml_model::View)],
        capacity: View,
    ) -> Outcome {
        self.engine.add_fact(capacity.at_least(0))?;
        let mut users = Vec::with_capacity(tasks.len());
        for (task, height) in tasks {
            let (task, height) = (self.task(task)?, self.view(*height)?);
            if self.max(height) > self.min(capacity) {
                let runs = self.lasting(task)?.presence;
                self.post_at_most(&[(1, height), (-1, capacity)], 0, runs)?;
            }
            users.push((task, height));
        }
        users.retain(|user| self.may_use(user));
        let mut is_settled = self.can_order(users.len(), MOST_ORDERED_USERS);
        if is_settled {
            let lasting = users.iter().map(|user| self.lasting(user.0)).collect::<Outcome<Vec<Task>>>()?;
            for (a, b) in (0..users.len()).flat_map(|b| (0..b).map(move |a| (a, b))) {
                if self.min(users[a].1) + self.min(users[b].1) > self.max(capacity) {
                    self.post_order(lasting[a], lasting[b])?;
                } else {
                    is_settled = false;
                }
            }
        }
        if !is_settled {
            self.post_timetable(users, capacity);
        }
        Ok(())
    }

    fn may_use(&self, &(task, height): &(Task, View)) -> bool {
        !self.engine.state.is_false(task.presence) && self.max(task.length) > 0 && self.max(height) > 0
    }

    fn post_timetable(&mut self, users: Vec<(Task, View)>, capacity: View) {
        if users.iter().map(|user| self.max(user.1)).fold(0, i64::saturating_add) <= self.min(capacity) {
            return;
        }
        let state = &self.engine.state;
        let of_user = |(task, height): &(Task, View)| task.sides(state).into_iter().chain([height.side]);
        let mut sides: Vec<Side> = users.iter().flat_map(of_user).chain([-capacity.side]).collect();
        sides.sort_unstable();
        sides.dedup();
        let timetable = Timetable::new(users, capacity, state);
        self.engine.add_propagator(timetable, sides);
    }

    pub(super) fn post_diffn(&mut self, boxes: &[[dml_model::Task; 2]], strict: bool) -> Outcome {
        let mut loaded = Vec::with_capacity(boxes.len());
        for [x, y] in boxes {
            let (x, y) = (self.task(x)?, self.task(y)?);
            let [wide, tall] = [x, y].map(|task| self.at_least(task.length, i64::from(!strict)));
            let presence = self.conjunction(&[x.presence, y.presence, wide, tall])?;
            loaded.push([x, y].map(|task| Task { presence, ..task }));
        }
        loaded.retain(|[x, _]| !self.engine.state.is_false(x.presence));
        let is_exact = loaded.len() <= MOST_EXACT_BOXES;
        for (at, ours) in loaded.iter().enumerate() {
            loaded[..at].iter().try_for_each(|theirs| self.post_separation(ours, theirs, is_exact))?;
        }
        // The boxes that a line crosses fit side by side along it.
        for (along, across) in [(0, 1), (1, 0)] {
            let low = loaded.iter().map(|sides| self.min(sides[across].start)).min().unwrap_or(0);
            let high = loaded.iter().map(|sides| self.max(sides[across].end)).max().unwrap_or(0);
            if loaded.len() > 2 && low >= -LARGEST / 2 && high <= LARGEST / 2 {
                let users = loaded.iter().map(|sides| (sides[along], sides[across].length));
                let users = users.filter(|user| self.may_use(user)).collect();
                self.post_timetable(users, View::constant((high - low).max(0)));
            }
        }
        Ok(())
    }

    fn post_separation(&mut self, ours: &[Task; 2], theirs: &[Task; 2], is_exact: bool) -> Outcome {
        if ours.iter().zip(theirs).any(|(a, b)| self.are_apart(a, b)) {
            return Ok(());
        }
        let mut ways = vec![!ours[0].presence, !theirs[0].presence];
        for (a, b) in ours.iter().zip(theirs) {
            let orders = [self.order(a, b, is_exact)?, self.order(b, a, is_exact)?];
            if self.min(a.length) + self.min(b.length) > 0 {
                self.clause(&orders.map(|order| !order))?;
            }
            ways.extend(orders);
        }
        self.clause(&ways)
    }

    /// A literal that puts one task before another.
    fn order(&mut self, first: &Task, second: &Task, is_exact: bool) -> Outcome<Lit> {
        if is_exact || self.min(first.end) > self.max(second.start) {
            return self.truth_of_at_most(&[(1, first.end), (-1, second.start)], 0);
        }
        let order = self.engine.new_lit();
        self.post_before(first, second, order).map(|()| order)
    }
}
