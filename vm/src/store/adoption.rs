//! A space that takes its parent's integer variables into its own model, with the constraints on them.
//!
//! Its proxies are then copies: they neither keep it from being stable, nor reach the parent when it is merged.

use super::Store;
use crate::outcome::Outcome;
use crate::space::{Link, SpaceId};
use crate::value::{Table, Value};
use dml_compiler::bytecode::con;
use dml_fd::{Constraint, IntSet, Var};
use rustc_hash::{FxHashMap, FxHashSet};

/// The open variables that constraints join to `seed`, in order, and those constraints.
fn component(store: &dml_fd::Store, seed: Var) -> (Vec<Var>, Vec<Constraint>) {
    if store.degree(seed) == 0 {
        return (vec![seed], Vec::new());
    }
    let mut constraints: Vec<Constraint> = store.live_constraints().map(|entry| entry.0).collect();
    let (mut members, mut uses) =
        (vec![Vec::new(); constraints.len()], FxHashMap::<Var, Vec<usize>>::default());
    for (place, constraint) in constraints.iter_mut().enumerate() {
        constraint.map_vars(&mut |var| {
            if !store.is_fixed(var) {
                members[place].push(var);
                uses.entry(var).or_default().push(place);
            }
            var
        });
    }
    let (mut vars, mut places, mut waiting) = (Vec::new(), FxHashSet::default(), vec![seed]);
    while let Some(var) = waiting.pop() {
        let own = uses.remove(&var);
        vars.extend((own.is_some() || vars.is_empty()).then_some(var));
        for place in own.into_iter().flatten().filter(|&place| places.insert(place)) {
            waiting.append(&mut members[place]);
        }
    }
    vars.sort_unstable();
    let joined = (0..).zip(constraints).filter(|(place, _)| places.contains(place));
    (vars, joined.map(|(_, constraint)| constraint).collect())
}

impl Store {
    /// Copies an integer variable of the parent into the space, which it leaves current, and gives the copy.
    pub(super) fn adopt_variable(&mut self, id: SpaceId, outer: Value, seed: Var) -> Outcome {
        let parent = self.spaces[id].parent;
        self.enter(parent);
        let (vars, constraints) = component(self.domains(), seed);
        let originals: Vec<Value> = vars.iter().map(|&var| self.fd_value(var)).collect();
        let is_checked =
            self.spaces[parent].pending > 0 && originals.iter().any(|&original| self.is_awaited(original));
        let is_borrowed = !self.spaces[parent].adopts_outer
            && self.spaces[parent].links.iter().any(|link| originals.contains(&self.deref(link.proxy)));
        self.enter(id);
        if is_checked || is_borrowed {
            let problem = "the script uses a variable of its caller that has constraints which cannot be copied, \
                           such as a propagator or a pending check; state them in the script";
            return Err(self.exception(con::FAIL, problem));
        }
        self.spaces[id].domains.set_condition(None);
        let mut copies = FxHashMap::default();
        for (&var, &original) in vars.iter().zip(&originals) {
            let theirs = &self.spaces[parent].domains;
            let proxy =
                self.new_integer_variable(&IntSet::from_ranges(theirs.ranges(var)), theirs.is_user(var))?;
            self.spaces[id].links.extend(&[Link { outer: original, proxy }]);
            copies.insert(var, self.fd_var(proxy)?);
        }
        for mut constraint in constraints {
            let mut fixed = Vec::new();
            constraint.map_vars(&mut |var| {
                fixed.extend(self.spaces[parent].domains.value(var).map(|value| (var, value)));
                var
            });
            for (var, value) in fixed {
                copies.insert(var, self.change_domains(|domains| domains.constant(value))?);
            }
            constraint.map_vars(&mut |var| copies[&var]);
            self.change_domains(|domains| domains.post(constraint))?;
        }
        Ok(self.proxy_of(outer).unwrap_or(outer))
    }

    /// Whether a link of this space is to a copy.
    pub(super) fn is_adopted(&self, id: SpaceId, link: &Link) -> bool {
        self.spaces[id].adopts_outer && link.outer.is_in(Table::Integer)
    }
}
