//! Constraints that say the same as an earlier one, or less.

use super::variables::{Step, Variables};
use crate::{Constraint, Linear, Model, Reify, Relation, View};
use rustc_hash::{FxHashMap, FxHasher};
use std::hash::{Hash, Hasher};

pub(super) fn remove(model: &mut Model, variables: &mut Variables) -> Step {
    let mut firsts = FxHashMap::<u64, usize>::default();
    let mut is_kept = vec![true; model.constraints.len()];
    for (at, is_kept) in is_kept.iter_mut().enumerate() {
        let Some(key) = key_of(&model.constraints[at].constraint) else { continue };
        let first = *firsts.entry(key).or_insert(at);
        if let Ok([earlier, later]) = model.constraints.get_disjoint_mut([first, at])
            && absorb(&mut earlier.constraint, &later.constraint, variables)?
        {
            earlier.role = if earlier.role == crate::Role::Implied { later.role } else { earlier.role };
            *is_kept = false;
        }
    }
    let mut verdicts = is_kept.into_iter();
    model.constraints.retain(|_| verdicts.next() == Some(true));
    Ok(())
}

/// A hash of all but what may differ between a constraint and one that it absorbs.
fn key_of(constraint: &Constraint) -> Option<u64> {
    let mut hasher = FxHasher::default();
    let condition = |reify: Reify| Some(reify).filter(|reify| !matches!(reify, Reify::Iff(_)));
    std::mem::discriminant(constraint).hash(&mut hasher);
    match constraint {
        Constraint::Or { lits, reify } => (lits, condition(*reify)).hash(&mut hasher),
        Constraint::Linear(Linear { terms, relation, rhs, reify }) => {
            let is_bound = *relation == Relation::Le && condition(*reify).is_some();
            (terms, relation, (!is_bound).then_some(rhs), condition(*reify)).hash(&mut hasher);
        }
        Constraint::Times(parts) => (parts[0].min(parts[1]), parts[0].max(parts[1])).hash(&mut hasher),
        Constraint::Max { items, .. } | Constraint::Distinct(items) => items.hash(&mut hasher),
        Constraint::Element { index, items, .. } => (index, items).hash(&mut hasher),
        _ => return None,
    }
    Some(hasher.finish())
}

/// Makes the first constraint say what both do, if it can.
fn absorb(first: &mut Constraint, second: &Constraint, variables: &mut Variables) -> Step<bool> {
    use Constraint::{Element, Max, Or, Times};
    let sorted = |parts: &[View; 3]| (parts[0].min(parts[1]), parts[0].max(parts[1]));
    match (first, second) {
        (first, second) if first == second => Ok(true),
        (Or { lits, reify }, Or { lits: others, reify: other }) if lits == others => {
            merge(*reify, *other, variables)
        }
        (Constraint::Linear(a), Constraint::Linear(b)) if a.terms == b.terms && a.relation == b.relation => {
            if a.relation == Relation::Le && a.reify == b.reify && !matches!(a.reify, Reify::Iff(_)) {
                a.rhs = a.rhs.min(b.rhs);
                return Ok(true);
            }
            Ok(a.rhs == b.rhs && merge(a.reify, b.reify, variables)?)
        }
        (Times(a), Times(b)) if sorted(a) == sorted(b) => variables.equate(a[2], b[2]),
        (Max { items, result }, Max { items: others, result: other }) if items == others => {
            variables.equate(*result, *other)
        }
        (Element { index, items, result }, Element { index: place, items: others, result: other })
            if index == place && items == others =>
        {
            variables.equate(*result, *other)
        }
        _ => Ok(false),
    }
}

/// Makes the truths of one statement one variable.
fn merge(first: Reify, second: Reify, variables: &mut Variables) -> Step<bool> {
    let (Reify::Iff(first), Reify::Iff(second)) = (first, second) else { return Ok(false) };
    let both = variables.as_view(variables.lit(first)).zip(variables.as_view(variables.lit(second)));
    both.map_or(Ok(false), |(x, y)| variables.equate(x, y))
}
