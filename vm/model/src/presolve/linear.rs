//! Simplifying a linear constraint: its form, its common factor, its coefficients, and what it says of one or two
//! variables.

use super::simplify::{Fate, decided};
use super::variables::{Step, Variables};
use crate::{Constraint, LARGEST, Linear, Lit, Reify, Relation, Var, View, gcd};

pub(super) fn simplify(linear: &mut Linear, variables: &mut Variables) -> Step<Fate> {
    let weight = linear.terms.iter().map(|term| term.0.unsigned_abs()).fold(0, u64::saturating_add);
    if weight.max(linear.rhs.unsigned_abs()) > LARGEST as u64 {
        return Ok(Fate::Kept);
    } else if linear.reify == Reify::If(Lit::FALSE) {
        return Ok(Fate::Dropped);
    }
    normalise(linear);
    if !divide(linear) {
        return decided(linear.relation == Relation::Ne, linear.reify, variables);
    }
    let extent = extent(linear, variables);
    if let Some(truth) = extent.and_then(|extent| truth_within(extent, linear)) {
        return decided(truth, linear.reify, variables);
    }
    let term = |(scale, var): (i64, Var)| View { var, scale, offset: 0 };
    match (&linear.terms[..], linear.relation, linear.reify) {
        (&[only], relation, reify) => {
            return Ok(Fate::Replaced(Constraint::Or {
                lits: vec![term(only).is(relation, linear.rhs)],
                reify,
            }));
        }
        (&[x, y], Relation::Eq, Reify::Always)
            if variables.equate(term(x), (-term(y)).plus(linear.rhs))? =>
        {
            return Ok(Fate::Dropped);
        }
        (&[x, y], Relation::Ne, Reify::Always) if x.0 == -y.0 && linear.rhs == 0 => {
            let opposite = variables.as_view(x.1.truth()).zip(variables.as_view(!y.1.truth()));
            if opposite.map_or(Ok(false), |(x, y)| variables.equate(x, y))? {
                return Ok(Fate::Dropped);
            }
        }
        (_, Relation::Le, Reify::Always | Reify::If(_)) => {
            extent.into_iter().for_each(|(_, most)| tighten(linear, most, variables));
        }
        _ => {}
    }
    Ok(Fate::Kept)
}

/// Gives equal constraints equal forms: no `>=`, no known guard, each variable once and in order.
fn normalise(linear: &mut Linear) {
    if linear.reify == Reify::Iff(Lit::FALSE) {
        negate(linear);
        linear.reify = Reify::Always;
    } else if linear.reify.guard() == Lit::TRUE {
        linear.reify = Reify::Always;
    }
    linear.terms.sort_unstable_by_key(|term| term.1);
    linear.terms.dedup_by(|next, kept| {
        let is_same = next.1 == kept.1;
        kept.0 += if is_same { next.0 } else { 0 };
        is_same
    });
    linear.terms.retain(|term| term.0 != 0);
    let starts_negative = |linear: &Linear| linear.terms.first().is_some_and(|term| term.0 < 0);
    if linear.relation == Relation::Ge || linear.relation != Relation::Le && starts_negative(linear) {
        mirror(linear);
    }
    if let Reify::Iff(truth) = linear.reify
        && (linear.relation == Relation::Ne || starts_negative(linear))
    {
        negate(linear);
        linear.reify = Reify::Iff(!truth);
        if linear.relation == Relation::Ge {
            mirror(linear);
        }
    }
}

fn mirror(linear: &mut Linear) {
    linear.terms.iter_mut().for_each(|term| term.0 = -term.0);
    (linear.relation, linear.rhs) = (linear.relation.mirrored(), -linear.rhs);
}

fn negate(linear: &mut Linear) {
    let opposite = !Lit { var: Var::ZERO, relation: linear.relation, value: linear.rhs };
    (linear.relation, linear.rhs) = (opposite.relation, opposite.value);
}

/// Divides by the common factor. False if that shows that the two sides cannot be equal.
fn divide(linear: &mut Linear) -> bool {
    let step = |common: i128, term: &(i64, Var)| if common == 1 { 1 } else { gcd(common, term.0.into()) };
    let common = linear.terms.iter().fold(0, step) as i64;
    if common > 1 {
        if linear.relation != Relation::Le && linear.rhs % common != 0 {
            return false;
        }
        linear.terms.iter_mut().for_each(|term| term.0 /= common);
        linear.rhs = linear.rhs.div_euclid(common);
    }
    true
}

/// The least and the greatest sum, if both exist.
fn extent(linear: &Linear, variables: &Variables) -> Option<(i128, i128)> {
    linear.terms.iter().try_fold((0, 0), |(least, most), &(factor, var)| {
        let domain = variables.domain(var);
        let [a, b] = [domain.min(), domain.max()].map(|bound| i128::from(factor) * i128::from(bound));
        domain.is_bounded().then(|| (least + a.min(b), most + a.max(b)))
    })
}

fn truth_within((least, most): (i128, i128), linear: &Linear) -> Option<bool> {
    let rhs = i128::from(linear.rhs);
    let is_decided = match linear.relation {
        Relation::Le => most <= rhs || rhs < least,
        _ => least == most || rhs < least || most < rhs,
    };
    is_decided.then(|| linear.relation.holds(least, rhs))
}

/// A Boolean that satisfies the inequality all by itself needs no larger a factor than that takes. The solutions
/// stay the same, and the relaxation gets tighter.
fn tighten(linear: &mut Linear, most: i128, variables: &Variables) {
    let Ok(excess) = i64::try_from(most - i128::from(linear.rhs)) else { return };
    for (factor, var) in &mut linear.terms {
        if factor.abs() > excess && variables.domain(*var).is_boolean() {
            linear.rhs -= (*factor - excess).max(0);
            *factor = excess * factor.signum();
        }
    }
}
