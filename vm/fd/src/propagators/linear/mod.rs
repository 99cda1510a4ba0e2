//! Linear constraints: normalising one, and choosing its propagator.

mod bounds;
mod supports;
mod wide;

pub(crate) use bounds::Linear;

use super::interval::{div_floor, gcd};
use super::{Demand, NARROW, Prop, Small, Tie, is_narrow};
use crate::{Constraint, Domains, Halt, Lit, Outcome, Reify, Relation, Store, Strength, Var};
use smallvec::SmallVec;
use std::rc::Rc;

/// Whether a constraint is to hold, not to hold, or to follow a literal.
#[derive(Clone, Copy)]
enum Control {
    Fixed(bool),
    Tied(Lit, Tie),
}

impl Control {
    fn negated(self) -> Control {
        match self {
            Control::Fixed(truth) => Control::Fixed(!truth),
            Control::Tied(lit, tie) => Control::Tied(!lit, tie.contraposed()),
        }
    }

    /// Concludes from knowing whether the constraint holds.
    #[inline]
    fn settle(self, domains: &mut Domains, holds: bool) -> Outcome {
        match self {
            Control::Fixed(truth) if truth == holds => Ok(()),
            Control::Fixed(_) => Err(Halt::Failed),
            Control::Tied(lit, tie) => tie.settle(domains, lit, holds),
        }
    }

    #[inline]
    fn demand(self, domains: &Domains) -> Demand {
        match self {
            Control::Fixed(truth) => Demand::Truth(truth),
            Control::Tied(lit, tie) => match domains.truth(lit) {
                None => Demand::Tied(lit, tie),
                Some(truth) if tie.binds(truth) => Demand::Truth(truth),
                Some(_) => Demand::Nothing,
            },
        }
    }
}

/// `terms = rhs` or `terms <= rhs` under a control, with distinct open variables and coprime coefficients.
/// An inequality's control is neither `Fixed(false)` nor `OnlyIf`.
struct Normal {
    terms: SmallVec<[(i128, Var); 4]>,
    rhs: i128,
    equation: bool,
    control: Control,
}

impl Normal {
    fn new(
        domains: &Domains,
        terms: &[(i64, Var)],
        relation: Relation,
        rhs: i64,
        control: Control,
    ) -> Outcome<Normal> {
        let mut normal = Normal {
            terms: SmallVec::with_capacity(terms.len()),
            rhs: rhs.into(),
            equation: matches!(relation, Relation::Eq | Relation::Ne),
            control: if relation == Relation::Ne { control.negated() } else { control },
        };
        for &(coefficient, var) in terms {
            match domains.value(var) {
                Some(value) => {
                    let rest = normal.rhs.checked_sub(i128::from(coefficient) * i128::from(value));
                    normal.rhs = rest.filter(|rest| rest.unsigned_abs() < 3 << 125).ok_or(Halt::Overflow)?;
                }
                None => normal.terms.push((coefficient.into(), var)),
            }
        }
        normal.terms.sort_unstable_by_key(|term| term.1);
        normal.terms.dedup_by(|next, kept| {
            if next.1 == kept.1 {
                kept.0 += next.0;
            }
            next.1 == kept.1
        });
        normal.terms.retain(|term| term.0 != 0);
        if relation == Relation::Ge {
            normal.flip_signs();
        }
        if !normal.equation && matches!(control, Control::Fixed(false)) {
            normal.flip_signs();
            normal.rhs -= 1;
            normal.control = Control::Fixed(true);
        }
        normal.divide_by_gcd();
        Ok(normal)
    }

    fn flip_signs(&mut self) {
        self.terms.iter_mut().for_each(|term| term.0 = -term.0);
        self.rhs = -self.rhs;
    }

    fn divide_by_gcd(&mut self) {
        if self.terms.iter().any(|term| term.0.abs() == 1) {
            return;
        }
        let divisor = self.terms.iter().fold(0, |divisor, term| gcd(divisor, term.0));
        if divisor > 1 && self.equation && self.rhs % divisor != 0 {
            self.terms.clear();
            self.rhs = 1;
        } else if divisor > 1 {
            self.terms.iter_mut().for_each(|term| term.0 /= divisor);
            self.rhs = div_floor(self.rhs, divisor);
        }
    }

    /// Whether coefficients fit in 32 bits and no sum can overflow.
    fn is_narrow(&self, domains: &Domains) -> bool {
        let mut total = self.rhs.abs();
        self.terms.iter().all(|&(coefficient, var)| {
            let fits = coefficient.abs() <= i32::MAX.into() && is_narrow(domains, var);
            fits && {
                total += coefficient.abs() * i128::from(domains.min(var).abs().max(domains.max(var).abs()));
                total <= NARROW.into()
            }
        })
    }

    /// The propagator without state that does the job, if there is one. The constraint is narrow.
    fn as_small(&self, strength: Strength) -> Option<Small> {
        let rhs = self.rhs as i64;
        match (&self.terms[..], self.equation, self.control) {
            (&[(1, x), (-1, y)] | &[(-1, y), (1, x)], equation, control) => Some(match (equation, control) {
                (true, Control::Fixed(true)) => Small::Eq { x, y, c: rhs },
                (true, Control::Fixed(false)) => Small::Ne { x, y, c: rhs },
                (true, Control::Tied(lit, tie)) => Small::TiedEq { tie, lit, x, y, c: rhs },
                (false, Control::Fixed(_)) => Small::Le { x, y, c: rhs },
                (false, Control::Tied(lit, tie)) => Small::TiedLe { tie, lit, x, y, c: rhs },
            }),
            (&[(a, x), (b, y)], true, Control::Fixed(true)) if a == b => {
                Some(Small::Opposite { x, y, c: rhs * a as i64 })
            }
            (&[p, q, r], true, Control::Fixed(true)) if strength != Strength::Domain => {
                [(p, q, r), (p, r, q), (q, r, p)].into_iter().find_map(|((a, x), (b, y), (c, z))| {
                    (a.abs() == 1 && a == b && a == -c).then(|| Small::Sum { x, y, z, c: rhs * a as i64 })
                })
            }
            _ => None,
        }
    }
}

pub(crate) fn post(
    store: &mut Store,
    terms: &[(i64, Var)],
    relation: Relation,
    rhs: i64,
    reify: Reify,
    strength: Strength,
) -> Outcome {
    let control = match Demand::of(&mut store.domains, reify)? {
        Demand::Nothing => return Ok(()),
        Demand::Truth(truth) => Control::Fixed(truth),
        Demand::Tied(lit, tie) => Control::Tied(lit, tie),
    };
    let normal = Normal::new(store, terms, relation, rhs, control)?;
    match normal.terms[..] {
        [] => {
            let holds = if normal.equation { normal.rhs == 0 } else { normal.rhs >= 0 };
            return normal.control.settle(&mut store.domains, holds);
        }
        [(sign, var)] if normal.rhs.abs() <= NARROW.into() => {
            return post_unary(store, sign as i64, var, &normal);
        }
        _ => {}
    }
    if !normal.is_narrow(store) {
        let source = Constraint::Linear { terms: terms.to_vec(), relation, rhs, reify, strength };
        store.add_propagator(wide::WideLinear { normal, source });
    } else if let Some(small) = normal.as_small(strength) {
        store.add(Prop::Small(small));
    } else if supports::is_wanted(&normal, strength) {
        let supports = supports::Supports::new(&mut store.domains, &normal, strength);
        store.add_propagator(supports);
    } else {
        let linear = Linear::new(&mut store.domains, &normal);
        store.add(Prop::Linear(Rc::new(linear)));
    }
    Ok(())
}

fn post_unary(store: &mut Store, sign: i64, x: Var, normal: &Normal) -> Outcome {
    let value = sign * normal.rhs as i64;
    // `x >= value` is the negation of `x <= value - 1`.
    let (c, control) = if normal.equation || sign > 0 {
        (value, normal.control)
    } else {
        (value - 1, normal.control.negated())
    };
    let small = match (normal.equation, control) {
        (true, Control::Fixed(true)) => return store.domains.fix(x, c),
        (true, Control::Fixed(false)) => return store.domains.remove(x, c),
        (false, Control::Fixed(true)) => return store.domains.set_max(x, c),
        (false, Control::Fixed(false)) => return store.domains.set_min(x, c + 1),
        (true, Control::Tied(lit, tie)) => Small::TiedEqValue { tie, lit, x, c },
        (false, Control::Tied(lit, tie)) => Small::TiedLeValue { tie, lit, x, c },
    };
    store.add(Prop::Small(small));
    Ok(())
}
