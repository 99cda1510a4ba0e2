//! Tasks on machines and on resources.

use super::Loader;
use crate::propagators::energy::Energy;
use crate::propagators::machine::Machine;
use crate::propagators::task::Task;
use crate::propagators::timetable::Timetable;
use crate::state::Outcome;
use crate::terms::{Lit, Side, View};
use dml_model::LARGEST;

/// A machine with at most so many tasks has a literal for the order of each pair.
const MOST_ORDERED_TASKS: usize = 250;
/// The same for the pairs that a resource cannot hold at once.
const MOST_ORDERED_USERS: usize = 100;

/// The pairs of numbers below `count`, the lesser first.
fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(|b| (0..b).map(move |a| (a, b)))
}

impl Loader<'_> {
    pub(super) fn post_disjunctive(&mut self, tasks: &[dml_model::Task], strict: bool) -> Outcome {
        let mut loaded = Vec::with_capacity(tasks.len());
        for task in tasks {
            loaded.push(if strict {
                self.task(task)?
            } else {
                self.running(task).and_then(|task| self.lasting(task))?
            });
        }
        loaded.retain(|task| !self.engine.state.is_false(task.presence));
        if self.can_order(loaded.iter().copied(), MOST_ORDERED_TASKS) {
            return self.post_ordered_machine(loaded);
        }
        // A time table does not see a task without length.
        for (at, &task) in loaded.iter().enumerate() {
            if strict && self.min(task.length) == 0 {
                for &other in loaded[..at].iter().chain(&loaded[at + 1..]) {
                    self.post_order(other, task)?;
                }
            }
        }
        let one = View::constant(1);
        self.post_timetable(loaded.iter().map(|&task| (task, one)).collect(), one);
        self.post_machine(loaded, Vec::new());
        Ok(())
    }

    fn post_ordered_machine(&mut self, tasks: Vec<Task>) -> Outcome {
        let count = tasks.len();
        let mut orders = vec![Lit::FALSE; count * count];
        for (a, b) in pairs(count) {
            [orders[b * count + a], orders[a * count + b]] = self.post_order(tasks[a], tasks[b])?;
        }
        self.post_machine(tasks, orders);
        Ok(())
    }

    fn post_machine(&mut self, tasks: Vec<Task>, orders: Vec<Lit>) {
        let users: Vec<(Task, View)> = tasks.iter().map(|&task| (task, View::constant(1))).collect();
        if tasks.len() > 2 && self.has_small_energy(&users, View::constant(1)) {
            let sides = self.sides(&users, View::constant(1));
            self.engine.add_propagator(Machine::new(tasks, orders), sides);
        }
    }

    /// Whether the sum of all heights, over all the time there is, stays far from the end of 64 bits.
    fn has_small_energy(&self, users: &[(Task, View)], capacity: View) -> bool {
        let reach = |view: View| self.max(view).max(-self.min(view));
        let times = users.iter().flat_map(|(task, _)| [task.start, task.length, task.end]);
        let heights = users.iter().map(|user| self.max(user.1)).fold(self.max(capacity), i64::saturating_add);
        heights.saturating_mul(times.map(reach).max().unwrap_or(0)) <= LARGEST / 4
    }

    fn sides(&self, users: &[(Task, View)], capacity: View) -> Vec<Side> {
        let of_user =
            |(task, height): &(Task, View)| task.sides(&self.engine.state).into_iter().chain([height.side]);
        let mut sides: Vec<Side> = users.iter().flat_map(of_user).chain([-capacity.side]).collect();
        sides.sort_unstable();
        sides.dedup();
        sides
    }

    pub(super) fn post_cumulative(
        &mut self,
        tasks: &[(dml_model::Task, dml_model::View)],
        capacity: View,
    ) -> Outcome {
        self.engine.add_fact(capacity.at_least(0))?;
        let mut users = Vec::with_capacity(tasks.len());
        for (task, height) in tasks {
            let (task, height) = (self.running(task)?, self.view(*height)?);
            let (height, is_used) = self.unless_zero(height);
            let task = Task { presence: self.conjunction(&[task.presence, is_used])?, ..task };
            if self.max(height) > self.min(capacity) {
                let runs = self.lasting(task)?.presence;
                self.post_at_most(&[(1, height), (-1, capacity)], 0, runs)?;
            }
            users.push((task, height));
        }
        users.retain(|user| self.may_use(user));
        if self.can_order(users.iter().map(|user| user.0), MOST_ORDERED_USERS) {
            users.sort_by_key(|user| -self.min(user.1));
            let lasting = users.iter().map(|user| self.lasting(user.0)).collect::<Outcome<Vec<Task>>>()?;
            let (heights, room): (Vec<i64>, _) =
                (users.iter().map(|user| self.min(user.1)).collect(), self.max(capacity));
            // The tallest tasks, of which no two fit together, share the resource as a machine.
            let tall = heights.windows(2).take_while(|pair| pair[0] + pair[1] > room).count() + 1;
            self.post_ordered_machine(lasting.iter().copied().take(tall).collect())?;
            if tall >= users.len() {
                return Ok(());
            }
            for (a, b) in pairs(users.len()).filter(|&(a, b)| b >= tall && heights[a] + heights[b] > room) {
                self.post_order(lasting[a], lasting[b])?;
            }
        }
        self.post_resource(users, capacity);
        Ok(())
    }

    pub(super) fn may_use(&self, &(task, height): &(Task, View)) -> bool {
        !self.engine.state.is_false(task.presence) && self.max(task.length) > 0 && self.max(height) > 0
    }

    pub(super) fn post_resource(&mut self, users: Vec<(Task, View)>, capacity: View) {
        if users.iter().map(|user| self.max(user.1)).fold(0, i64::saturating_add) <= self.min(capacity) {
            return;
        }
        if users.len() > 2 && self.has_small_energy(&users, capacity) {
            let sides = self.sides(&users, capacity);
            self.engine.add_propagator(Energy::new(users.clone(), capacity), sides);
        }
        self.post_timetable(users, capacity);
    }

    fn post_timetable(&mut self, users: Vec<(Task, View)>, capacity: View) {
        let sides = self.sides(&users, capacity);
        let timetable = Timetable::new(users, capacity, &self.engine.state);
        self.engine.add_propagator(timetable, sides);
    }
}
