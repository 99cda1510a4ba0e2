//! Boxes in the plane that do not overlap.

use super::Loader;
use crate::propagators::task::Task;
use crate::state::Outcome;
use crate::terms::Lit;
use dml_model::LARGEST;

/// Among at most so many boxes, a false literal of a pair also says that the one is not before the other.
const MOST_EXACT_BOXES: usize = 60;

impl Loader<'_> {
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
                let edge = self.new_var(low, high)?;

                self.post_max(&loaded.iter().map(|sides| sides[across].end).collect::<Vec<_>>(), edge)?;

                self.post_resource(users, edge.plus(-low));
            }
        }
        Ok(())
    }

    fn post_separation(&mut self, ours: &[Task; 2], theirs: &[Task; 2], is_exact: bool) -> Outcome {
        if ours.iter().zip(theirs).any(|(a, b)| self.are_apart(a, b)) {
            return Ok(());
        }
        for (along, across) in [(0, 1), (1, 0)] {
            let cannot_precede = |a: &Task, b: &Task| self.min(a.end) > self.max(b.start);
            if cannot_precede(&ours[along], &theirs[along]) && cannot_precede(&theirs[along], &ours[along]) {
                return self.post_order(ours[across], theirs[across]).map(drop);
            }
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
