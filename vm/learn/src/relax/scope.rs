//! Which constraints a relaxation is made of.

use super::census::Census;
use dml_model::{Constraint, Entry, Model, Reify, Relation, Var};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// The sums without conditions, and the like, that are connected to the cost. Logic is left to the kernel,
    /// so this is often cheap enough to solve before every decision.
    Plain,
    Whole,
}

const LAST_PLAIN_RANK: u8 = 2;

/// Constraints of a lower rank are linearised first, in case there is no room for all.
fn rank(constraint: &Constraint) -> u8 {
    match constraint {
        // Its two sides share their columns only if it comes before their other uses.
        Constraint::Inverse(_) => 0,
        Constraint::Linear(linear) if linear.reify == Reify::Always && linear.relation != Relation::Ne => 1,
        Constraint::AtMostOne(_)
        | Constraint::Lookup { .. }
        | Constraint::Max { .. }
        | Constraint::Distinct(_)
        | Constraint::Circuit { .. } => LAST_PLAIN_RANK,
        Constraint::Or { .. } | Constraint::Times(_) => 3,
        Constraint::Linear(_) | Constraint::Table { .. } => 4,
        _ => 5,
    }
}

impl Scope {
    /// The constraints to linearise, in order.
    pub fn select<'a>(self, model: &Model, census: &Census, entries: &'a [Entry]) -> Vec<&'a Constraint> {
        let left = entries.iter().zip(&census.is_absorbed).filter(|(_, is_absorbed)| !**is_absorbed);
        let mut constraints: Vec<&Constraint> = left.map(|(entry, _)| &entry.constraint).collect();
        if self == Scope::Plain {
            constraints.retain(|constraint| rank(constraint) <= LAST_PLAIN_RANK);
            keep_connected(model, census, &mut constraints);
        }
        constraints.sort_by_key(|constraint| rank(constraint));
        constraints
    }
}

/// Keeps the constraints from which a chain of shared variables leads to the objective.
fn keep_connected(model: &Model, census: &Census, constraints: &mut Vec<&Constraint>) {
    let behind = |var: Var| census.aliases.get(&var).map_or(var, |member| member.var).index();
    let mut uses: Vec<Vec<u32>> = vec![Vec::new(); model.domains.len()];
    for (constraint, index) in constraints.iter().zip(0..) {
        constraint.for_each_var(|var| {
            if model.domain(var).size() > 1 {
                uses[behind(var)].push(index);
            }
        });
    }
    let mut is_reached = vec![false; constraints.len()];
    let mut waiting: Vec<Var> = model.objective.iter().map(|objective| objective.var).collect();
    while let Some(var) = waiting.pop() {
        for index in std::mem::take(&mut uses[behind(var)]) {
            if !std::mem::replace(&mut is_reached[index as usize], true) {
                constraints[index as usize].for_each_var(|other| waiting.push(other));
            }
        }
    }
    let mut marks = is_reached.into_iter();
    constraints.retain(|_| marks.next() == Some(true));
}
