//! The truth of each kind of constraint, stated by sums and clauses. Every new variable here is a total function
//! of the others, so that a constraint that does not hold leaves the model its solutions.

use super::Builder;
use crate::{Automaton, Constraint, Linear, Lit, Relation, Role, Task, View};

impl Builder {
    pub(super) fn decompose(&mut self, constraint: Constraint) {
        match constraint {
            Constraint::Or { lits, reify } => {
                let truth = self.any(lits);
                self.require_tied(truth, reify);
            }
            Constraint::Linear(Linear { terms, relation, rhs, reify }) => {
                let terms: Vec<_> = terms.into_iter().map(|(factor, var)| (factor, var.into())).collect();
                let truth = self.compare(&terms, relation, rhs);
                self.require_tied(truth, reify);
            }
            Constraint::Xor(mut lits) => {
                let is_odd = self.new_within(0, 1).var.truth();
                lits.push(!is_odd);
                self.model.add(Constraint::Xor(lits));
                self.require_any(vec![is_odd]);
            }
            Constraint::AtMostOne(lits) => {
                let terms: Vec<_> = lits.into_iter().map(|lit| (1, self.indicator(lit))).collect();
                self.require_linear(&terms, Relation::Le, 1);
            }
            Constraint::Distinct(items) => self.distinct_except(&items, &Default::default()),
            Constraint::Table { items, rows } => {
                let matches = |row: &[i64]| {
                    items.iter().zip(row).map(|(item, &cell)| item.is(Relation::Eq, cell)).collect()
                };
                let lits = rows.iter().map(|row| self.all(matches(row))).collect();
                self.require_any(lits);
            }
            Constraint::Regular { items, automaton } => self.decompose_regular(&items, &automaton),
            Constraint::Inverse([forth, back]) => self.decompose_inverse(&forth, &back),
            Constraint::Circuit { successors, partial } => self.decompose_circuit(&successors, partial),
            Constraint::Disjunctive { tasks, strict } => {
                self.decompose_apart(&tasks.into_iter().map(|task| [task]).collect::<Vec<_>>(), strict);
            }
            Constraint::Diffn { boxes, strict } => self.decompose_apart(&boxes, strict),
            Constraint::Cumulative { tasks, capacity } => self.decompose_cumulative(&tasks, capacity),
            function => self.decompose_function(function),
        }
    }

    /// Computes the function of arguments that are made safe, and asks whether the result is that.
    fn decompose_function(&mut self, mut function: Constraint) {
        let reach = |builder: &Builder, view: View| {
            let (low, high) = builder.model.bounds(view);
            i128::from(high.max(-low))
        };
        let (result, most) = match &mut function {
            Constraint::Times(parts) => {
                let most = reach(self, parts[0]) * reach(self, parts[1]);
                (&mut parts[2], most)
            }
            Constraint::Div(parts, _) | Constraint::Mod(parts, _) => {
                parts[1] = self.guarded(parts[1], parts[1].is(Relation::Ne, 0), 1);
                let most = reach(self, parts[0]).max(reach(self, parts[1]));
                (&mut parts[2], most)
            }
            Constraint::Pow(parts) => {
                let is_defined = self.any(vec![parts[0].is(Relation::Ne, 0), parts[1].is(Relation::Ge, 0)]);
                parts[1] = self.guarded(parts[1], is_defined, 0);
                let exponent = self.model.bounds(parts[1]).1.clamp(0, u32::MAX.into()) as u32;
                let most = reach(self, parts[0]).saturating_pow(exponent).max(1);
                (&mut parts[2], most)
            }
            Constraint::Max { items, .. } | Constraint::Element { items, .. } if items.is_empty() => {
                return self.require_any(Vec::new());
            }
            Constraint::Lookup { items, .. } if items.is_empty() => return self.require_any(Vec::new()),
            Constraint::Max { items, result } => {
                (result, items.iter().fold(0, |most, &item| reach(self, item).max(most)))
            }
            Constraint::Element { index, items, result } => {
                *index = self.safe_index(*index, items.len());
                (result, items.iter().fold(0, |most, &item| reach(self, item).max(most)))
            }
            Constraint::Lookup { index, items, result } => {
                *index = self.safe_index(*index, items.len());
                (result, items.iter().fold(0, |most, item| i128::from(item.abs()).max(most)))
            }
            _ => return,
        };
        let computed = self.new_within(-most, most);
        let stated = std::mem::replace(result, computed);
        self.model.add_as(Role::Defines(computed.var), function);
        self.require_linear(&[(1, stated), (-1, computed)], Relation::Eq, 0);
    }

    /// Requires the condition, and gives a view that is `fallback` where it does not hold.
    fn guarded(&mut self, view: View, condition: Lit, fallback: i64) -> View {
        self.require_any(vec![condition]);
        self.or_else(view, condition, self.model.bounds(view), fallback)
    }

    fn safe_index(&mut self, index: View, length: usize) -> View {
        let last = length as i64 - 1;
        let is_inside = self.all(vec![index.is(Relation::Ge, 0), index.is(Relation::Le, last)]);
        self.require_any(vec![is_inside]);
        self.or_else(index, is_inside, (0, last), 0)
    }

    fn decompose_regular(&mut self, items: &[View], automaton: &Automaton) {
        let states = 0..automaton.moves.len();
        let mut reached: Vec<Lit> =
            states.map(|state| Lit::constant(state == automaton.start as usize)).collect();
        for item in items {
            let mut ways = vec![Vec::new(); reached.len()];
            for (&here, moves) in reached.iter().zip(&automaton.moves) {
                for &(symbol, next) in moves {
                    ways[next as usize].push(self.all(vec![here, item.is(Relation::Eq, symbol)]));
                }
            }
            reached = ways.into_iter().map(|ways| self.any(ways)).collect();
        }
        let accepted = reached.into_iter().zip(&automaton.is_accepting).filter(|(_, accepts)| **accepts);
        self.require_any(accepted.map(|(lit, _)| lit).collect());
    }

    fn decompose_inverse(&mut self, forth: &[View], back: &[View]) {
        for (at, &item) in (0..).zip(forth) {
            self.require_index(item, back.len());
            for (place, other) in (0..).zip(back) {
                self.require_any(vec![item.is(Relation::Ne, place), other.is(Relation::Eq, at)]);
            }
        }
    }

    /// A permutation is one cycle if a walk from its first member meets all the others.
    fn decompose_circuit(&mut self, successors: &[View], partial: bool) {
        let count = successors.len();
        let next: Vec<View> = successors.iter().map(|&successor| self.safe_index(successor, count)).collect();
        self.distinct_except(&next, &Default::default());
        let is_left_out =
            |(node, next): (i64, &View)| if partial { next.is(Relation::Eq, node) } else { Lit::FALSE };
        let left_out: Vec<Lit> = (0..).zip(&next).map(is_left_out).collect();
        let last = count as i128 - 1;
        // The first member is the last node less the greatest distance of a member from it.
        let mut distances = vec![View::constant(0)];
        for (node, &lit) in (0..).zip(&left_out) {
            let (is_member, distance) = (self.indicator(!lit), count as i64 - 1 - node);
            if distance > 0 {
                distances.push(View {
                    var: is_member.var,
                    scale: is_member.scale * distance,
                    offset: is_member.offset * distance,
                });
            }
        }
        let farthest = self.new_within(0, last.max(0));
        self.model.add(Constraint::Max { items: distances, result: farthest });
        let mut walk = vec![(-farthest).plus(last as i64)];
        for step in 1..count {
            let result = self.new_within(0, last);
            self.model.add(Constraint::Element { index: walk[step - 1], items: next.clone(), result });
            walk.push(result);
        }
        for (node, &lit) in (0..).zip(&left_out) {
            self.require_any(walk.iter().map(|place| place.is(Relation::Eq, node)).chain([lit]).collect());
        }
    }

    /// As [`Constraint::Diffn`], but a side may be negative.
    pub fn diffn(&mut self, boxes: Vec<[Task; 2]>, strict: bool) {
        if boxes.iter().flatten().all(|side| self.model.bounds(side.length).0 >= 0) {
            self.require(Constraint::Diffn { boxes, strict });
        } else {
            self.decompose_apart(&boxes, strict);
        }
    }

    fn ends_by(&mut self, task: Task, time: View) -> Lit {
        self.compare(&[(1, task.start), (1, task.length), (-1, time)], Relation::Le, 0)
    }

    fn decompose_apart<const AXES: usize>(&mut self, boxes: &[[Task; AXES]], strict: bool) {
        for (at, first) in boxes.iter().enumerate() {
            for second in &boxes[..at] {
                let mut ways = Vec::new();
                for (&a, &b) in first.iter().zip(second) {
                    ways.extend([
                        !a.presence,
                        !b.presence,
                        self.ends_by(a, b.start),
                        self.ends_by(b, a.start),
                    ]);
                    ways.extend(
                        [a, b].iter().filter(|_| !strict).map(|task| task.length.is(Relation::Eq, 0)),
                    );
                }
                self.require_any(ways);
            }
        }
    }

    /// The load is greatest where some task starts.
    fn decompose_cumulative(&mut self, tasks: &[(Task, View)], capacity: View) {
        for (probe, _) in tasks {
            let mut terms = vec![(-1, capacity)];
            for &(task, height) in tasks {
                let has_begun = self.compare(&[(1, task.start), (-1, probe.start)], Relation::Le, 0);
                let has_ended = self.ends_by(task, probe.start);
                let is_running = self.all(vec![task.presence, has_begun, !has_ended]);
                terms.push(match height.as_constant() {
                    Some(height) => (height, self.indicator(is_running)),
                    None => (1, self.or_else(height, is_running, self.model.bounds(height), 0)),
                });
            }
            self.require_linear(&terms, Relation::Le, 0);
        }
    }
}
