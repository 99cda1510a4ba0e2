//! Constraints that have a result: its value, and what would bring it to another.

use crate::values::{another, any_place, from_anywhere, width};
use crate::wishes::{Goal, Planner};
use dml_model::{Constraint, Relation, View, divide, power};

/// How many values of an operand are tried for one that helps.
const OPERAND_TRIALS: usize = 6;
/// How many items of a maximum one move may lower.
const MOST_LOWERED: usize = 4;

pub fn result_of(constraint: &Constraint) -> Option<View> {
    match constraint {
        Constraint::Max { result, .. }
        | Constraint::Element { result, .. }
        | Constraint::Lookup { result, .. } => Some(*result),
        _ => operands_of(constraint).map(|operands| operands[2]),
    }
}

fn operands_of(constraint: &Constraint) -> Option<&[View; 3]> {
    match constraint {
        Constraint::Times(operands)
        | Constraint::Div(operands, _)
        | Constraint::Mod(operands, _)
        | Constraint::Pow(operands) => Some(operands),
        _ => None,
    }
}

fn operate(constraint: &Constraint, left: i64, right: i64) -> Option<i64> {
    match constraint {
        Constraint::Times(_) => Some(left.saturating_mul(right)),
        Constraint::Div(_, rounding) => divide(left, right, *rounding).map(|both| both.0),
        Constraint::Mod(_, rounding) => divide(left, right, *rounding).map(|both| both.1),
        _ => power(left, right),
    }
}

/// The value that the result should have, if there is one.
pub fn compute(constraint: &Constraint, values: &[i64], ticks: &mut u64) -> Option<i64> {
    let place = |index: &View| usize::try_from(index.value(values)).ok();
    *ticks += 3;
    match constraint {
        Constraint::Max { items, .. } => {
            *ticks += items.len() as u64 / 2;
            items.iter().map(|item| item.value(values)).max()
        }
        Constraint::Element { index, items, .. } => Some(items.get(place(index)?)?.value(values)),
        Constraint::Lookup { index, items, .. } => items.get(place(index)?).copied(),
        _ => {
            let [left, right, _] = operands_of(constraint)?;
            operate(constraint, left.value(values), right.value(values))
        }
    }
}

impl Planner<'_> {
    pub fn mend_function(&mut self, constraint: &Constraint, defines: bool) {
        let Some(result) = result_of(constraint) else { return };
        let present = self.value(result);
        let computed = compute(constraint, &self.state.values, &mut self.ticks);
        let relation = match computed {
            Some(computed) if !defines && self.can_move(result) && self.random.chance(0.5) => {
                return self.wish_view(result, Relation::Eq, computed);
            }
            Some(computed) if self.can_move(result) => {
                if computed > present {
                    Relation::Le
                } else {
                    Relation::Ge
                }
            }
            _ => Relation::Eq,
        };
        let relation = if defines { relation } else { Relation::Eq };
        self.steer_function(constraint, Goal { relation, value: present });
    }

    /// Wishes for operands that bring the computed value to the goal, or closer.
    pub fn steer_function(&mut self, constraint: &Constraint, goal: Goal) {
        let values = &self.state.values;
        match constraint {
            Constraint::Max { items, .. } => self.steer_max(items, goal),
            Constraint::Element { index, items, .. } => {
                let chosen = usize::try_from(self.value(*index)).ok().and_then(|at| items.get(at));
                match chosen {
                    Some(&item)
                        if self.can_move(item) && (!self.can_move(*index) || self.random.chance(0.5)) =>
                    {
                        self.wish_view(item, goal.relation, goal.value);
                    }
                    _ => self.steer_index(*index, items.len(), goal, |at| items[at].value(values)),
                }
            }
            Constraint::Lookup { index, items, .. } => {
                self.steer_index(*index, items.len(), goal, |at| items[at])
            }
            _ => self.steer_operands(constraint, goal),
        }
    }

    fn steer_max(&mut self, items: &[View], goal: Goal) {
        let values = &self.state.values;
        let is_above = |item: &View| match goal.relation {
            Relation::Le | Relation::Eq => item.value(values) > goal.value,
            Relation::Ne => item.value(values) == goal.value,
            Relation::Ge => false,
        };
        self.ticks += items.len() as u64;
        let above = from_anywhere(items.len(), self.random).map(|at| items[at]).filter(is_above);
        let most = if self.random.chance(0.5) { 1 } else { MOST_LOWERED };
        let mut is_lowered = false;
        for item in above.take(most) {
            self.wish_view(item, goal.relation, goal.value);
            is_lowered = true;
        }
        let model = &self.net.model;
        let can_reach = |at: usize| model.bounds(items[at]).1 >= goal.value;
        if !is_lowered && let Some(at) = any_place(items.len(), self.random, &mut self.ticks, can_reach) {
            self.wish_view(items[at], goal.relation, goal.value);
        }
    }

    fn steer_index(&mut self, index: View, count: usize, goal: Goal, item: impl Fn(usize) -> i64) {
        let net = self.net;
        let present = usize::try_from(self.value(index)).ok().filter(|&at| at < count);
        let present_gap = present.map_or(u64::MAX, |at| goal.gap(item(at)));
        // The goal may be out of one item's reach, and then any step towards it will do.
        for limit in [1, present_gap] {
            let helps = |at: usize| goal.gap(item(at)) < limit && net.allows(index, at as i64);
            if let Some(at) = any_place(count, self.random, &mut self.ticks, helps) {
                return self.wish_view(index, Relation::Eq, at as i64);
            }
        }
        self.wish_view(index, Relation::Ne, self.value(index));
    }

    fn steer_operands(&mut self, constraint: &Constraint, goal: Goal) {
        let Some(operands) = operands_of(constraint) else { return };
        let present = [self.value(operands[0]), self.value(operands[1])];
        let gap =
            |pair: [i64; 2]| operate(constraint, pair[0], pair[1]).map_or(u64::MAX, |got| goal.gap(got));
        let first = self.random.below(2);
        for side in [first, 1 - first] {
            let operand = operands[side];
            let domain = self.net.model.domain(operand.var);
            let other = present[1 - side];
            let inverse = match constraint {
                Constraint::Times(_) => goal.value.checked_div(other),
                Constraint::Div(..) if side == 0 => goal.value.checked_mul(other),
                Constraint::Mod(..) if side == 0 => operate(constraint, present[0], other)
                    .map(|remainder| (present[0] - remainder).saturating_add(goal.value)),
                _ => None,
            };
            let mut best = (gap(present), present[side]);
            for trial in 0..OPERAND_TRIALS.min(width(domain) as usize) {
                let value = match inverse {
                    Some(value) if trial == 0 && self.net.allows(operand, value) => value,
                    _ => {
                        let value = another(domain, self.state.values[operand.var.index()], self.random);
                        operand.scale * value + operand.offset
                    }
                };
                let mut pair = present;
                pair[side] = value;
                self.ticks += 6;
                if gap(pair) < best.0 {
                    best = (gap(pair), value);
                }
            }
            if best.1 != present[side] {
                return self.wish_view(operand, Relation::Eq, best.1);
            }
        }
        self.wish_view(operands[0], Relation::Ne, present[0]);
        self.wish_view(operands[1], Relation::Ne, present[1]);
    }
}
