//! Branching on the order of tasks that share a machine.
//!
//! Each pair of tasks gets a Boolean. The next pair is the one whose windows are narrowest for the failures that
//! its tasks took part in.

use super::{Brancher, Entry, Learning, ValueChoice, VarChoice};
use crate::{Constraint, Decision, Domains, Outcome, Relation, Store, Var};

/// Two tasks, as start and duration. Their Boolean is 1 if the first goes first.
#[derive(Clone, Copy)]
pub(super) struct Pair([(Var, i64); 2]);

impl Pair {
    pub fn vars_mut(&mut self) -> impl Iterator<Item = &mut Var> {
        self.0.iter_mut().map(|task| &mut task.0)
    }

    /// The room left with each task first.
    #[inline]
    fn slacks(&self, domains: &Domains) -> [f64; 2] {
        let slack =
            |(x, length): (Var, i64), (y, _)| domains.max(y) as f64 - domains.min(x) as f64 - length as f64;
        [slack(self.0[0], self.0[1]), slack(self.0[1], self.0[0])]
    }
}

impl Store {
    /// Keeps the tasks (start and duration) of each machine apart, and adds a brancher that orders them. Tasks
    /// without a positive duration are left out. The starts themselves are left to a later brancher.
    /// Call [`remember_solution`](Store::remember_solution) at each solution, and it tries that order first.
    pub fn branch_on_task_order(&mut self, machines: &[Vec<(Var, i64)>], tag: u64) -> Outcome {
        let (mut vars, mut pairs) = (Vec::new(), Vec::new());
        for tasks in machines {
            let tasks: Vec<_> = tasks.iter().filter(|task| task.1 > 0).collect();
            for (index, &&(x, x_gap)) in tasks.iter().enumerate() {
                for &&(y, y_gap) in &tasks[index + 1..] {
                    let x_first = self.new_helper(0, 1)?;
                    self.post(Constraint::Order { x, x_gap, y, y_gap, x_first: x_first.into() })?;
                    vars.push(x_first);
                    pairs.push(Pair([(x, x_gap), (y, y_gap)]));
                }
            }
        }
        let brancher = Brancher::new(vars, VarChoice::InputOrder, ValueChoice::Max, tag);
        self.add_entry(Entry { brancher: Brancher { follow_solution: true, ..brancher }, pairs });
        Ok(())
    }
}

pub(super) fn decide(domains: &Domains, learning: &Learning, entry: &Entry, from: usize) -> Decision {
    let weights = learning.task_weights();
    let weight = |var: Var| weights.as_ref().map_or(1.0, |weights| weights.get(var.index()));
    let vars = &entry.brancher.vars;
    let mut best = (from, f64::INFINITY);
    for (index, pair) in entry.pairs.iter().enumerate().skip(from) {
        if !domains.is_fixed(vars[index]) {
            let [(x, _), (y, _)] = pair.0;
            let room = domains.domain(x).width() as f64 + domains.domain(y).width() as f64 + 2.0;
            let key = room / (weight(x) + weight(y));
            if key < best.1 {
                best = (index, key);
            }
        }
    }
    let (var, [as_given, swapped]) = (vars[best.0], entry.pairs[best.0].slacks(domains));
    let value = learning
        .remembered(var)
        .filter(|value| (0..=1).contains(value))
        .unwrap_or(i64::from(as_given >= swapped));
    Decision { var, relation: Relation::Eq, value }
}
