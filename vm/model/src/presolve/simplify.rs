//! Simplifying each constraint by itself.

use super::linear;
use super::variables::{Infeasible, Step, Variables};
use crate::{Constraint, Lit, Model, Reify, Relation, View};

/// A new sum has smaller numbers than this, so that its variables can still be replaced.
const LARGEST_FACTOR: i128 = 1 << 28;

/// What becomes of a constraint.
pub(super) enum Fate {
    Kept,
    /// The domains and the replacements now say all that it did.
    Dropped,
    Replaced(Constraint),
}

pub(super) fn all(model: &mut Model, variables: &mut Variables) -> Step {
    let mut outcome = Ok(());
    model.constraints.retain_mut(|entry| {
        loop {
            variables.rename(entry);
            match one(&mut entry.constraint, variables) {
                Ok(Fate::Kept) => return true,
                Ok(Fate::Replaced(simpler)) => entry.constraint = simpler,
                Ok(Fate::Dropped) => return false,
                Err(problem) => {
                    outcome = Err(problem);
                    return false;
                }
            }
        }
    });
    outcome
}

fn one(constraint: &mut Constraint, variables: &mut Variables) -> Step<Fate> {
    let product = |factor: View, other: View, result: View| equation(factor.as_constant()?, other, result);
    let simpler = match constraint {
        Constraint::Or { lits, reify } => return or(lits, reify, variables),
        Constraint::Linear(sum) => return linear::simplify(sum, variables),
        Constraint::AtMostOne(lits) => {
            lits.retain(|&lit| lit != Lit::FALSE);
            return Ok(if lits.len() <= 1 { Fate::Dropped } else { Fate::Kept });
        }
        Constraint::Times(parts) => {
            let [x, y, result] = **parts;
            product(x, y, result).or_else(|| product(y, x, result))
        }
        Constraint::Max { items, result } => {
            let floor = items.iter().map(|&item| (variables.bounds(item).0, item)).max().ok_or(Infeasible)?;
            items.retain(|&item| item == floor.1 || variables.bounds(item).1 > floor.0);
            items.sort_unstable();
            items.dedup();
            if let [only] = items[..] { equation(1, only, *result) } else { None }
        }
        Constraint::Element { index, items, result } => {
            match items.iter().map(|item| item.as_constant()).collect() {
                Some(items) => Some(Constraint::Lookup { index: *index, items, result: *result }),
                None => index
                    .as_constant()
                    .and_then(|at| equation(1, *items.get(usize::try_from(at).ok()?)?, *result)),
            }
        }
        Constraint::Lookup { index, items, result } => affine_lookup(*index, items, *result, variables),
        _ => None,
    };
    Ok(simpler.map_or(Fate::Kept, Fate::Replaced))
}

/// `factor * x = result`, if the numbers are small.
fn equation(factor: i64, x: View, result: View) -> Option<Constraint> {
    let small = |number: i128| (number.abs() < LARGEST_FACTOR).then_some(number as i64);
    let scale = small(i128::from(factor) * i128::from(x.scale))?;
    let rhs = small(i128::from(result.offset) - i128::from(factor) * i128::from(x.offset))?;
    Some(Constraint::linear(
        vec![(scale, x.var), (small((-result.scale).into())?, result.var)],
        Relation::Eq,
        rhs,
        Reify::Always,
    ))
}

/// An equation, if the items that the index can reach lie on a line.
fn affine_lookup(index: View, items: &[i64], result: View, variables: &Variables) -> Option<Constraint> {
    let (low, high) = variables.bounds(index);
    if low < 0 || high >= items.len() as i64 {
        return None;
    }
    let item = |value: i64| items[(index.scale * value + index.offset) as usize];
    let domain = variables.domain(index.var);
    let (first, last) = (domain.min(), domain.max());
    let slope = (item(last) - item(first)).checked_div(last - first).unwrap_or(0);
    let is_on_line = |value: i64| item(value) == item(first) + slope * (value - first);
    let shifted = View::from(index.var).plus(-first);
    domain.values().all(is_on_line).then(|| equation(slope, shifted, result.plus(-item(first))))?
}

/// The constraint is known to be true, or false.
pub(super) fn decided(truth: bool, reify: Reify, variables: &mut Variables) -> Step<Fate> {
    match reify {
        Reify::Iff(lit) if truth => variables.assert(lit)?,
        _ if truth => {}
        _ => variables.assert(!reify.guard())?,
    }
    Ok(Fate::Dropped)
}

fn or(lits: &mut Vec<Lit>, reify: &mut Reify, variables: &mut Variables) -> Step<Fate> {
    match *reify {
        Reify::If(guard) => {
            lits.push(!guard);
            *reify = Reify::Always;
        }
        Reify::Iff(Lit::TRUE) => *reify = Reify::Always,
        Reify::Iff(Lit::FALSE) => {
            return lits.iter().try_for_each(|&lit| variables.assert(!lit)).map(|()| Fate::Dropped);
        }
        _ => {}
    }
    lits.iter_mut().for_each(|lit| *lit = variables.lit(*lit));
    lits.retain(|&lit| lit != Lit::FALSE);
    lits.sort_unstable();
    lits.dedup();
    if lits.is_empty() || lits.contains(&Lit::TRUE) || lits.windows(2).any(|pair| pair[0] == !pair[1]) {
        return decided(!lits.is_empty(), *reify, variables);
    }
    match (&lits[..], *reify) {
        (&[only], Reify::Always) => variables.assert(only).map(|()| Fate::Dropped),
        (&[only], Reify::Iff(truth)) => {
            let both = variables.as_view(only).zip(variables.as_view(truth));
            let is_merged = both.map_or(Ok(false), |(x, y)| variables.equate(x, y))?;
            Ok(if is_merged { Fate::Dropped } else { Fate::Kept })
        }
        _ => Ok(Fate::Kept),
    }
}
