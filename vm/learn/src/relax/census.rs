//! A first look at the model: which Booleans only speak of one integer, and which integers are used by value.

use dml_model::{Constraint, Domain, Entry, Linear, Lit, Model, Reify, Relation, Var, View};
use rustc_hash::{FxHashMap, FxHashSet};

/// No variable with more values than this gets a column for each.
const MOST_VALUES: u64 = 1024;
/// A variable with so few values gets a column for each as soon as one of them is mentioned.
const FEW_VALUES: u64 = 12;

/// That a variable is in a set.
#[derive(Clone, Debug)]
pub struct Member {
    pub var: Var,
    pub set: Domain,
}

impl Member {
    /// The same as a literal, if one says it within the variable's domain.
    pub fn as_lit(&self, domain: &Domain) -> Option<Lit> {
        let inside = domain.intersection(&self.set);
        let outside = domain.intersection(&self.set.complement());
        match (inside.size(), outside.size()) {
            (0, _) => Some(Lit::FALSE),
            (_, 0) => Some(Lit::TRUE),
            _ if inside.min() > outside.max() => Some(self.var.is(Relation::Ge, inside.min())),
            _ if inside.max() < outside.min() => Some(!self.var.is(Relation::Ge, outside.min())),
            (1, _) => Some(self.var.is(Relation::Eq, inside.min())),
            (_, 1) => Some(self.var.is(Relation::Ne, outside.min())),
            _ => None,
        }
    }
}

#[derive(Default)]
pub struct Census {
    /// For a variable with two values, when it has the greater one.
    pub aliases: FxHashMap<Var, Member>,
    /// For each constraint, whether an alias says all of it.
    pub is_absorbed: Vec<bool>,
    /// For each variable, whether it should have a column for each value.
    pub is_by_value: Vec<bool>,
}

impl Census {
    pub fn take(model: &Model, constraints: &[Entry]) -> Census {
        let mut census = Census {
            is_absorbed: vec![false; constraints.len()],
            is_by_value: vec![false; model.domains.len()],
            ..Census::default()
        };
        // Twice, since a definition may come after its use.
        for _ in 0..2 {
            for (index, entry) in constraints.iter().enumerate() {
                if !census.is_absorbed[index] {
                    census.is_absorbed[index] = census.absorb(model, &entry.constraint).is_some();
                }
            }
        }
        census.count_uses(model, constraints);
        census
    }

    /// What a literal says, of the variable behind its own if that is an alias.
    pub fn resolve(&self, model: &Model, lit: Lit) -> Member {
        match self.aliases.get(&lit.var) {
            Some(member) if model.truth(lit).is_none() => {
                let is_positive = lit.relation.holds(model.domain(lit.var).max(), lit.value);
                Member {
                    var: member.var,
                    set: if is_positive { member.set.clone() } else { member.set.complement() },
                }
            }
            _ => Member { var: lit.var, set: Domain::satisfying(lit.relation, lit.value) },
        }
    }

    fn absorb(&mut self, model: &Model, constraint: &Constraint) -> Option<()> {
        let (name, lits) = match constraint {
            Constraint::Or { lits, reify: Reify::Iff(name) } => (*name, &lits[..]),
            Constraint::Linear(linear @ Linear { reify: Reify::Iff(name), .. }) => {
                (*name, &[as_lit(linear)?][..])
            }
            _ => return None,
        };
        if model.domain(name.var).size() != 2
            || model.truth(name).is_some()
            || self.aliases.contains_key(&name.var)
        {
            return None;
        }
        let mut member = self.resolve(model, *lits.first()?);
        let domain = model.domain(member.var);
        if domain.size() <= 2 {
            return None;
        }
        for &lit in &lits[1..] {
            let other = Some(self.resolve(model, lit)).filter(|other| other.var == member.var)?;
            member.set = union(&member.set, &other.set);
        }
        if member.as_lit(domain).is_none() {
            if domain.size() > 2 * FEW_VALUES {
                return None;
            }
            self.is_by_value[member.var.index()] = true;
        }
        if !name.relation.holds(model.domain(name.var).max(), name.value) {
            member.set = member.set.complement();
        }
        self.aliases.insert(name.var, member);
        Some(())
    }

    fn count_uses(&mut self, model: &Model, constraints: &[Entry]) {
        let mut mentioned = FxHashSet::default();
        let mut mention = |lit: &Lit| {
            if matches!(lit.relation, Relation::Eq | Relation::Ne) && model.domain(lit.var).size() > 2 {
                mentioned.insert((lit.var, lit.value));
            }
        };
        for entry in constraints {
            let indices = match &entry.constraint {
                Constraint::Or { lits, reify } => {
                    lits.iter().chain([&reify.guard()]).for_each(&mut mention);
                    continue;
                }
                Constraint::AtMostOne(lits) => {
                    lits.iter().for_each(&mut mention);
                    continue;
                }
                Constraint::Linear(linear) => {
                    as_lit(linear).iter().chain([&linear.reify.guard()]).for_each(&mut mention);
                    continue;
                }
                Constraint::Element { index, .. } | Constraint::Lookup { index, .. } => {
                    std::slice::from_ref(index)
                }
                Constraint::Table { items, .. }
                | Constraint::Regular { items, .. }
                | Constraint::Circuit { successors: items, .. } => items,
                Constraint::Inverse([left, right]) => &[&left[..], right].concat(),
                Constraint::Distinct(items) if is_crowded(model, items) => items,
                _ => continue,
            };
            for view in indices {
                self.is_by_value[view.var.index()] |= model.size(*view) <= MOST_VALUES;
            }
        }
        let mut counts = vec![0; model.domains.len()];
        mentioned.iter().for_each(|(var, _)| counts[var.index()] += 1);
        for (index, count) in counts.into_iter().enumerate().filter(|(_, count)| *count > 0) {
            let size = model.domains[index].size();
            self.is_by_value[index] |= size <= FEW_VALUES || size <= MOST_VALUES.min(2 * count);
        }
    }
}

/// Whether different items would take up a good part of their values.
fn is_crowded(model: &Model, items: &[View]) -> bool {
    items.iter().all(|&item| model.size(item) <= 2 * items.len() as u64)
}

/// The comparison that a linear constraint of one term makes.
pub fn as_lit(linear: &Linear) -> Option<Lit> {
    match linear.terms[..] {
        [(scale, var)] if scale != 0 => Some(View { var, scale, offset: 0 }.is(linear.relation, linear.rhs)),
        _ => None,
    }
}

pub fn union(a: &Domain, b: &Domain) -> Domain {
    Domain::from_ranges(a.ranges().iter().chain(b.ranges()).copied())
}
