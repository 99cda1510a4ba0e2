//! Tasks, their ends, and the literals for their order.

use super::Loader;
use crate::propagators::task::Task;
use crate::state::Outcome;
use crate::terms::{Lit, View};
use dml_model::{Constraint, LARGEST, Linear, Reify, Relation};
use rustc_hash::FxHashMap;

/// No machine or resource gets literals for orders once the model has so many.
const MOST_ORDERS: usize = 250_000;
/// Nor does one with more optional tasks than this, since most of their pairs never meet.
const MOST_ORDERED_OPTIONS: usize = 24;

/// While loading: what the constraints on the same tasks share.
#[derive(Default)]
pub(super) struct Shared {
    /// The sums of pairs of variables, which serve as the ends of tasks. The model's own are listed on first need.
    sums: Option<FxHashMap<[View; 2], View>>,
    /// For a sorted pair of tasks, the literals that put the first one first, and the second.
    ordered: FxHashMap<[Task; 2], [Lit; 2]>,
}

impl Loader<'_> {
    pub(super) fn task(&mut self, task: &dml_model::Task) -> Outcome<Task> {
        let (start, length) = (self.view(task.start)?, self.view(task.length)?);
        Ok(Task { start, length, end: self.end(start, length)?, presence: self.lit(task.presence)? })
    }

    /// A task that takes up nothing while it has no length. If it has only one other, it is an optional task.
    pub(super) fn running(&mut self, task: &dml_model::Task) -> Outcome<Task> {
        let (start, presence) = (self.view(task.start)?, self.lit(task.presence)?);
        let length = self.view(task.length)?;
        let (length, lasts) = self.unless_zero(length);
        Ok(Task {
            start,
            length,
            end: self.end(start, length)?,
            presence: self.conjunction(&[presence, lasts])?,
        })
    }

    /// If the view is either 0 or one positive value: that value, and the literal that it has it.
    pub(super) fn unless_zero(&mut self, view: View) -> (View, Lit) {
        // While loading, a bound may still rest on a value that is gone.
        match (self.size(view) == 2).then(|| self.values(view)).as_deref() {
            Some(&[0, other]) => (View::constant(other), self.at_least(view, 1)),
            _ => (view, Lit::TRUE),
        }
    }

    fn end(&mut self, start: View, length: View) -> Outcome<View> {
        if let Some(length) = self.value(length) {
            return Ok(start.plus(length));
        } else if let Some(start) = self.value(start) {
            return Ok(length.plus(start));
        }
        let (key, offset) =
            ([start, length].map(|view| view.plus(-view.offset)), start.offset + length.offset);
        let mut sums = self.names.scheduling.sums.take().unwrap_or_else(|| self.stated_sums());
        let end = sums.get(&key).map_or_else(|| self.new_sum(start, length), |sum| Ok(sum.plus(offset)))?;
        sums.insert(key, end.plus(-offset));
        self.names.scheduling.sums = Some(sums);
        Ok(end)
    }

    fn new_sum(&mut self, start: View, length: View) -> Outcome<View> {
        let low =
            if self.min(start) < -LARGEST { i128::MIN } else { (self.min(start) + self.min(length)).into() };
        let high = if self.max(start).max(self.max(length)) > LARGEST {
            i128::MAX
        } else {
            (self.max(start) + self.max(length)).into()
        };
        let end = self.new_wide_var(low, high)?;
        self.post_equal(&[(1, start), (1, length), (-1, end)], 0, Lit::TRUE).map(|()| end)
    }

    /// What the model's equations of three bounded variables say of the sums of two.
    fn stated_sums(&self) -> FxHashMap<[View; 2], View> {
        let signed = |&(factor, var): &(i64, dml_model::Var)| {
            let view = self.names.existing_view(var).filter(|view| view.offset == 0 && factor.abs() == 1)?;
            self.model.domain(var).is_bounded().then(|| if factor > 0 { view } else { -view })
        };
        let mut sums = FxHashMap::default();
        for entry in &self.model.constraints {
            if let Constraint::Linear(Linear { terms, relation: Relation::Eq, rhs, reify: Reify::Always }) =
                &entry.constraint
                && let [x, y, z] = &terms[..]
                && let [Some(x), Some(y), Some(z)] = [x, y, z].map(signed)
                && rhs.unsigned_abs() <= LARGEST as u64
            {
                for [a, b, rest] in [[x, y, z], [y, x, z], [x, z, y], [z, x, y], [y, z, x], [z, y, x]] {
                    sums.extend([([a, b], (-rest).plus(*rhs)), ([-a, -b], rest.plus(-rhs))]);
                }
            }
        }
        sums
    }

    /// The task, but absent while it has no length.
    pub(super) fn lasting(&mut self, task: Task) -> Outcome<Task> {
        let lasts = self.at_least(task.length, 1);
        Ok(Task { presence: self.conjunction(&[task.presence, lasts])?, ..task })
    }

    fn is_before(&self, a: &Task, b: &Task) -> bool {
        let is_bounded = self.max(a.end) <= LARGEST && self.min(b.start) >= -LARGEST;
        is_bounded && self.max(a.end) <= self.min(b.start)
    }

    pub(super) fn are_apart(&self, a: &Task, b: &Task) -> bool {
        let state = &self.engine.state;
        let are_exclusive =
            state.is_false(a.presence) || state.is_false(b.presence) || a.presence == !b.presence;
        are_exclusive || self.is_before(a, b) || self.is_before(b, a)
    }

    pub(super) fn post_before(&mut self, first: &Task, second: &Task, guard: Lit) -> Outcome {
        self.post_at_most(&[(1, first.end), (-1, second.start)], 0, guard)
    }

    /// If both are present, one ends before the other starts. Gives literals that put `a` first, and `b`.
    pub(super) fn post_order(&mut self, a: Task, b: Task) -> Outcome<[Lit; 2]> {
        if b < a {
            return self.post_order(b, a).map(|[b_first, a_first]| [a_first, b_first]);
        } else if let Some(&known) = self.names.scheduling.ordered.get(&[a, b]) {
            return Ok(known);
        } else if self.are_apart(&a, &b) {
            return Ok([self.is_before(&a, &b), self.is_before(&b, &a)].map(|holds| Lit::TRUE.signed(holds)));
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
        self.post_before(&b, &a, b_first)?;
        self.names.scheduling.ordered.insert([a, b], [a_first, b_first]);
        Ok([a_first, b_first])
    }

    pub(super) fn can_order(&self, tasks: impl ExactSizeIterator<Item = Task>, most: usize) -> bool {
        let count = tasks.len();
        let optional = tasks.filter(|task| self.engine.state.is_open(task.presence)).count();
        let total = self.names.scheduling.ordered.len() + count * count / 2;
        count <= most && optional <= MOST_ORDERED_OPTIONS && total <= MOST_ORDERS
    }
}
