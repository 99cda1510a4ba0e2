//! Arithmetic over 0 and 1 that is really logic. Clauses need no state, so they are cheaper to run and to clone.

use dml_fd::{Constraint, Domains, Lit, Reify, Relation, Var};

/// The same constraint as a clause or a conjunction, if it is one.
pub(super) fn recognise(domains: &Domains, constraint: &Constraint) -> Option<Constraint> {
    let is_bit = |var: Var| domains.bounds(var) == (0, 1);
    match *constraint {
        Constraint::Linear { ref terms, relation: Relation::Le, rhs, reify, .. } => {
            if terms.len() < 2 || !terms.iter().all(|term| is_bit(term.1)) {
                return None;
            }
            let excess = terms.iter().map(|term| i128::from(term.0.max(0))).sum::<i128>() - i128::from(rhs);
            // Any one term that is not at its greatest makes up for the excess.
            let is_clause = excess > 0 && terms.iter().all(|term| i128::from(term.0).abs() >= excess);
            let lits = terms.iter().map(|&(coefficient, var)| Lit::new(var, coefficient < 0));
            is_clause.then(|| Constraint::Or { lits: lits.collect(), reify })
        }
        Constraint::Times { x, y, result } if is_bit(x) && is_bit(y) => {
            Some(Constraint::And { lits: vec![x.into(), y.into()], reify: Reify::Iff(result.into()) })
        }
        _ => None,
    }
}
