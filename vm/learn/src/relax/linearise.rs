//! Rows that every solution of a constraint satisfies.

use super::census::{Member, as_lit, union};
use super::encode::Encoder;
use super::row::Sum;
use dml_model::{Constraint, Linear, Lit, Reify, Relation, Rounding, Task, View};

/// A guarded row is left out if it needs a larger multiple of its guard: it would say next to nothing.
const LARGEST_BIG_M: i128 = 1 << 27;
/// A square is bounded from below by about this many chords.
const CHORDS: i64 = 12;

impl Encoder<'_> {
    pub fn linearise(&mut self, constraint: &Constraint) {
        match constraint {
            Constraint::Or { lits, reify } => self.or(lits, *reify),
            Constraint::Xor(lits) => self.xor(lits),
            Constraint::AtMostOne(lits) => {
                let count = lits.iter().fold(Sum::default(), |count, &lit| count.plus(1, &self.lit(lit)));
                self.at_most(count, &Sum::constant(1));
            }
            Constraint::Linear(linear) => self.linear(linear),
            Constraint::Times(operands) => self.product(**operands),
            Constraint::Div(operands, rounding) => self.quotient(**operands, *rounding),
            Constraint::Max { items, result } => self.maximum(items, *result),
            Constraint::Element { index, items, result } => self.element(*index, items, *result),
            Constraint::Lookup { index, items, result } => self.lookup(*index, items, *result),
            Constraint::Distinct(items) => self.distinct(items),
            Constraint::Table { items, rows } => self.table(items, rows),
            Constraint::Regular { items, automaton } => self.regular(items, automaton),
            Constraint::Inverse(sides) => self.inverse(sides),
            Constraint::Circuit { successors, .. } => self.distinct(successors),
            Constraint::Disjunctive { tasks, .. } => {
                let one = View::constant(1);
                self.energy(&tasks.iter().map(|&task| (task, one)).collect::<Vec<_>>(), one);
            }
            Constraint::Cumulative { tasks, capacity } => self.energy(tasks, *capacity),
            Constraint::Mod(..) | Constraint::Pow(_) | Constraint::Diffn { .. } => {}
        }
    }

    fn or(&mut self, lits: &[Lit], reify: Reify) {
        self.clause(lits.iter().copied().chain([!reify.guard()]));
        if let Reify::Iff(name) = reify {
            lits.iter().for_each(|&lit| self.clause([!lit, name]));
        }
    }

    pub fn clause(&mut self, lits: impl IntoIterator<Item = Lit>) {
        let mut members: Vec<Member> = Vec::new();
        for lit in lits {
            match self.model.truth(lit) {
                Some(true) => return,
                Some(false) => {}
                None => members.push(self.census.resolve(self.model, lit)),
            }
        }
        members.sort_by_key(|member| member.var);
        members.dedup_by(|next, kept| {
            let merges = next.var == kept.var && self.is_by_value(kept.var);
            if merges {
                kept.set = union(&kept.set, &next.set);
            }
            merges
        });
        let mut count = Sum::default();
        for member in &members {
            let Some(truth) = self.member(member) else { return };
            count.add(1, &truth);
        }
        self.at_most(Sum::constant(1), &count);
    }

    fn xor(&mut self, lits: &[Lit]) {
        match *lits {
            [a, b] => {
                let count = self.lit(a).plus(1, &self.lit(b));
                self.equate(count, &Sum::constant(1));
            }
            [a, b, c] => {
                for clause in [[a, b, c], [a, !b, !c], [!a, b, !c], [!a, !b, c]] {
                    self.clause(clause);
                }
            }
            _ => {}
        }
    }

    fn linear(&mut self, linear: &Linear) {
        if let Some(lit) = as_lit(linear) {
            return self.or(&[lit], linear.reify);
        }
        let (relation, guard) = (linear.relation, linear.reify.guard());
        if relation == Relation::Ne && !matches!(linear.reify, Reify::Iff(_)) {
            return self.different(linear, guard);
        }
        let mut excess = Sum::constant(-i128::from(linear.rhs));
        for &(coefficient, var) in &linear.terms {
            excess.add(coefficient, &self.var(var));
        }
        self.compare(guard, &excess, relation);
        if let Reify::Iff(name) = linear.reify {
            match relation {
                Relation::Le => self.compare(!name, &excess.shifted(-1), Relation::Ge),
                Relation::Ge => self.compare(!name, &excess.shifted(1), Relation::Le),
                Relation::Eq => self.compare(!name, &excess, Relation::Ne),
                Relation::Ne => self.compare(!name, &excess, Relation::Eq),
            }
        }
    }

    /// If the guard holds, the sum is in `relation` to 0.
    fn compare(&mut self, guard: Lit, sum: &Sum, relation: Relation) {
        match (self.model.truth(guard), relation) {
            (Some(false), _) => {}
            (Some(true), Relation::Eq) => self.equate(sum.clone(), &Sum::default()),
            (_, Relation::Le) => self.guarded(guard, sum.clone()),
            (_, Relation::Ge) => self.guarded(guard, sum.times(-1)),
            (_, Relation::Eq) => {
                self.guarded(guard, sum.clone());
                self.guarded(guard, sum.times(-1));
            }
            (_, Relation::Ne) => match sum.range(&self.columns) {
                Some((0, _)) => self.guarded(guard, sum.negation()),
                Some((_, 0)) => self.guarded(guard, sum.clone().shifted(1)),
                _ => {}
            },
        }
    }

    /// If the guard holds, the sum is at most 0.
    pub fn guarded(&mut self, guard: Lit, mut sum: Sum) {
        if self.model.truth(guard) != Some(true) {
            sum.simplify(&self.columns);
            match sum.range(&self.columns) {
                Some((_, ..=0)) => return,
                Some((_, most)) if most <= LARGEST_BIG_M => sum.add(-most, &self.lit(!guard)),
                _ => return self.out_of_scale += 1,
            }
        }
        self.at_most(sum, &Sum::default());
    }

    /// Two variables that are used by value do not take a forbidden pair.
    fn different(&mut self, linear: &Linear, guard: Lit) {
        let [(scale, var), (other_scale, other)] = linear.terms[..] else { return };
        let is_small = |var| self.is_by_value(var) && self.model.domain(var).size() <= 32;
        if other_scale == 0 || !is_small(var) || !is_small(other) {
            return;
        }
        for value in self.model.domain(var).values() {
            if let Some(rest) = scale.checked_mul(value).and_then(|product| linear.rhs.checked_sub(product)) {
                let other = View { var: other, scale: other_scale, offset: 0 };
                self.clause([!guard, var.is(Relation::Ne, value), other.is(Relation::Ne, rest)]);
            }
        }
    }

    /// McCormick's envelope, which is exact if a factor has two values.
    fn product(&mut self, [left, right, result]: [View; 3]) {
        let [(left_min, left_max), (right_min, right_max)] =
            [left, right].map(|view| self.model.bounds(view));
        let [x, y, z] = [left, right, result].map(|view| self.view(view));
        if x.range(&self.columns).is_none() || y.range(&self.columns).is_none() {
            return self.out_of_scale += 1;
        }
        // `(x - a) * (y - b)`
        let corner = |a: i64, b: i64| z.clone().plus(-b, &x).plus(-a, &y).plus(a, &Sum::constant(b));
        let zero = Sum::default();
        self.at_most(corner(left_min, right_max), &zero);
        self.at_most(corner(left_max, right_min), &zero);
        self.at_most(zero.clone(), &corner(left_min, right_min));
        self.at_most(zero.clone(), &corner(left_max, right_max));
        if left == right {
            for point in (left_min..left_max).step_by(1 + ((left_max - left_min) / CHORDS) as usize) {
                self.at_most(zero.clone(), &corner(point, point + 1));
            }
        }
    }

    fn quotient(&mut self, [dividend, divisor, result]: [View; 3], rounding: Rounding) {
        let (divisor, most) = self.model.bounds(divisor);
        if divisor == most && divisor > 0 {
            let is_floor = rounding == Rounding::Floor || self.model.bounds(dividend).0 >= 0;
            let remainder = self.view(dividend).plus(-divisor, &self.view(result));
            self.at_most(Sum::constant(if is_floor { 0 } else { 1 - divisor }), &remainder);
            self.at_most(remainder, &Sum::constant(divisor - 1));
        }
    }

    fn maximum(&mut self, items: &[View], result: View) {
        let Some(floor) = items.iter().map(|&item| self.model.bounds(item).0).max() else { return };
        let top = self.view(result);
        // No item is further above the floor than above its own least value.
        let mut ceiling = Sum::constant(floor);
        for &item in items {
            let (least, most) = self.model.bounds(item);
            let value = self.view(item);
            if most > floor {
                ceiling.add(1, &value.clone().shifted(-least));
            }
            self.at_most(value, &top);
        }
        if items.iter().all(|item| self.model.domain(item.var).is_bounded()) {
            self.at_most(top, &ceiling);
        }
    }

    /// The tasks fit into the area between the earliest start and the latest end.
    fn energy(&mut self, tasks: &[(Task, View)], capacity: View) {
        let model = self.model;
        let is_bounded = |view: View| model.domain(view.var).is_bounded();
        if !tasks.iter().all(|(task, _)| is_bounded(task.start) && is_bounded(task.length)) {
            return;
        }
        let start = tasks.iter().map(|(task, _)| model.bounds(task.start).0).min();
        let end =
            tasks.iter().map(|(task, _)| model.bounds(task.start).1 + model.bounds(task.length).1).max();
        let (Some(start), Some(end)) = (start, end) else { return };
        let mut used = Sum::default();
        for &(task, height) in tasks {
            let [length_min, height_min] = [task.length, height].map(|view| model.bounds(view).0.max(0));
            if model.truth(task.presence) == Some(true) {
                used.add(height_min, &self.view(task.length));
                used.add(length_min, &self.view(height).shifted(-height_min));
            } else {
                used.add(height_min, &self.lit(task.presence).times(length_min));
            }
        }
        let area = self.view(capacity).times((end - start).max(0));
        self.at_most(used, &area);
    }
}
