//! The model: variables, constraints, the objective and the branching.

use crate::{Constraint, Domain, Lit, Var, View};

/// Why a constraint is in the model.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Role {
    #[default]
    Required,
    /// It follows from the others, and is there to prune.
    Implied,
    /// It only tells equivalent solutions apart.
    BreaksSymmetry,
    /// It gives this variable its value, once the others have theirs.
    Defines(Var),
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub constraint: Constraint,
    pub role: Role,
}

/// Which open item of a phase to branch on. Ties go to the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Select {
    InOrder,
    FewestValues,
    MostValues,
    LeastMin,
    GreatestMax,
    /// The one that took part in the most recent conflicts, for each value.
    MostConflicts,
    Random,
}

/// What to try first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pick {
    Min,
    Max,
    Middle,
    Random,
    LowerHalf,
    UpperHalf,
    NotMin,
    NotMax,
}

/// A part of the model's own branching. It ends when all its items are fixed.
#[derive(Clone, Debug)]
pub struct Phase {
    pub items: Vec<View>,
    pub select: Select,
    pub pick: Pick,
}

#[derive(Clone, Debug)]
pub struct Model {
    /// One for each variable. If one is empty, there is no solution.
    pub domains: Vec<Domain>,
    pub constraints: Vec<Entry>,
    /// What to minimise.
    pub objective: Option<View>,
    pub phases: Vec<Phase>,
    /// The variables that the user made, as opposed to those that stand for expressions.
    pub decisions: Vec<Var>,
    /// Values to try first.
    pub hints: Vec<(Var, i64)>,
}

impl Default for Model {
    fn default() -> Model {
        Model {
            domains: vec![Domain::range(0, 0)],
            constraints: Vec::new(),
            objective: None,
            phases: Vec::new(),
            decisions: Vec::new(),
            hints: Vec::new(),
        }
    }
}

impl Model {
    pub fn new_var(&mut self, domain: Domain) -> Var {
        self.domains.push(domain);
        Var(self.domains.len() as u32 - 1)
    }

    pub fn add(&mut self, constraint: Constraint) {
        self.add_as(Role::Required, constraint);
    }

    pub fn add_as(&mut self, role: Role, constraint: Constraint) {
        self.constraints.push(Entry { constraint, role });
    }

    pub fn vars(&self) -> impl Iterator<Item = Var> + use<> {
        (0..self.domains.len() as u32).map(Var)
    }

    #[inline]
    pub fn domain(&self, var: Var) -> &Domain {
        &self.domains[var.index()]
    }

    /// The least and the greatest value of a view.
    pub fn bounds(&self, view: View) -> (i64, i64) {
        self.domain(view.var).image(view)
    }

    /// The number of values of a view.
    pub fn size(&self, view: View) -> u64 {
        self.domain(view.var).size()
    }

    /// The values of a view, in the order of its variable's.
    pub fn values(&self, view: View) -> impl Iterator<Item = i64> + '_ {
        self.domain(view.var).values().map(move |value| view.scale * value + view.offset)
    }

    /// The truth of a literal, if its variable's domain decides it.
    pub fn truth(&self, lit: Lit) -> Option<bool> {
        self.domain(lit.var).decides(lit.relation, lit.value)
    }

    pub fn is_solution(&self, values: &[i64]) -> bool {
        self.domains.iter().zip(values).all(|(domain, &value)| domain.contains(value))
            && self.constraints.iter().all(|entry| entry.constraint.holds(values))
    }
}
