//! Which variables are computed, by which constraints, and in what order.

use crate::values::width;
use crate::words::Tables;
use dml_model::{Constraint, Entry, Linear, Lit, Model, Reify, Relation, Role, Var};

/// In place of a constraint's number: the variable has no definition.
pub const FREE: u32 = u32::MAX;

pub struct Definitions {
    /// For each variable, the constraint that computes it.
    pub definers: Vec<u32>,
    /// The defined variables, each after those that it is computed from.
    pub order: Vec<Var>,
}

/// The grounds for a definition, the best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Ground {
    Declared,
    Result,
    Cost,
    Guessed,
}

struct Survey<'a> {
    model: &'a Model,
    tables: &'a Tables,
    is_decision: Vec<bool>,
    /// Successors and the sides of inverses, which have moves of their own.
    is_permuted: Vec<bool>,
    /// How many constraints may suffer if the variable falls, and if it rises.
    locks: Vec<[u32; 2]>,
}

impl Definitions {
    pub fn infer(model: &Model, tables: &Tables) -> Definitions {
        let survey = Survey::new(model, tables);
        let mut definers = vec![FREE; model.domains.len()];
        let mut is_used = vec![false; model.constraints.len()];
        for ground in [Ground::Declared, Ground::Result, Ground::Cost, Ground::Guessed] {
            for (at, entry) in model.constraints.iter().enumerate() {
                if is_used[at] {
                    continue;
                }
                let is_open = |var: Var| definers[var.index()] == FREE;
                let Some(var) = survey.output(entry, ground, &is_open) else { continue };
                if is_open(var) && survey.can_define(&entry.constraint, var) {
                    definers[var.index()] = at as u32;
                    is_used[at] = true;
                }
            }
        }
        let order = break_cycles(model, &mut definers);
        Definitions { definers, order }
    }
}

impl<'a> Survey<'a> {
    fn new(model: &'a Model, tables: &'a Tables) -> Survey<'a> {
        let count = model.domains.len();
        let mut survey = Survey {
            model,
            tables,
            is_decision: vec![false; count],
            is_permuted: vec![false; count],
            locks: vec![[0; 2]; count],
        };
        for var in &model.decisions {
            survey.is_decision[var.index()] = true;
        }
        for entry in &model.constraints {
            survey.count_locks(&entry.constraint);
            if matches!(entry.constraint, Constraint::Circuit { .. } | Constraint::Inverse(_)) {
                entry.constraint.for_each_var(|var| survey.is_permuted[var.index()] = true);
            }
        }
        if let Some(cost) = model.objective {
            survey.locks[cost.var.index()][usize::from(cost.scale > 0)] += 1;
        }
        survey
    }

    fn count_locks(&mut self, constraint: &Constraint) {
        match constraint {
            Constraint::Or { lits, reify: reify @ (Reify::Always | Reify::If(_)) } => {
                lits.iter().for_each(|&lit| self.lock_against(!lit));
                self.lock_against(reify.guard());
            }
            Constraint::Linear(Linear {
                terms,
                relation: relation @ (Relation::Le | Relation::Ge),
                reify: reify @ (Reify::Always | Reify::If(_)),
                ..
            }) => {
                for &(factor, var) in terms {
                    self.locks[var.index()][usize::from((factor > 0) == (*relation == Relation::Le))] += 1;
                }
                self.lock_against(reify.guard());
            }
            Constraint::Linear(Linear { terms, reify: Reify::If(guard), .. }) => {
                terms.iter().for_each(|term| self.lock_both_ways(term.1));
                self.lock_against(*guard);
            }
            _ => constraint.for_each_var(|var| self.lock_both_ways(var)),
        }
    }

    fn lock_both_ways(&mut self, var: Var) {
        self.locks[var.index()].iter_mut().for_each(|count| *count += 1);
    }

    /// Notes a constraint that may suffer if the literal comes true.
    fn lock_against(&mut self, lit: Lit) {
        if self.is_switch(lit) {
            let side = self.side_of(lit);
            self.locks[lit.var.index()][side] += 1;
        } else {
            self.lock_both_ways(lit.var);
        }
    }

    /// Whether the literal's truth settles its variable.
    fn is_switch(&self, lit: Lit) -> bool {
        width(self.model.domain(lit.var)) == 1 && self.model.truth(lit).is_none()
    }

    /// 1 if a switch is true at its greater value, and else 0.
    fn side_of(&self, lit: Lit) -> usize {
        usize::from(lit.relation.holds(self.model.domain(lit.var).max(), lit.value))
    }

    /// The variable that the constraint would define on this ground.
    fn output(&self, entry: &Entry, ground: Ground, is_open: &impl Fn(Var) -> bool) -> Option<Var> {
        match (ground, &entry.constraint) {
            (Ground::Declared, _) => match entry.role {
                Role::Defines(var) => Some(var),
                _ => None,
            },
            (Ground::Result, constraint) => self.result(constraint),
            (Ground::Cost, Constraint::Linear(_)) => self.model.objective.map(|cost| cost.var),
            (Ground::Guessed, Constraint::Linear(linear)) => {
                self.only_helper(linear, is_open).or_else(|| self.widest_term(linear, is_open))
            }
            (Ground::Guessed, Constraint::Xor(lits)) if lits.len() <= 3 => {
                let vars = lits.iter().map(|lit| lit.var).filter(|&var| is_open(var));
                vars.max_by_key(|&var| (!self.is_decision[var.index()], var))
            }
            (Ground::Guessed, Constraint::Table { items, .. }) => items.last().map(|item| item.var),
            _ => None,
        }
    }

    fn result(&self, constraint: &Constraint) -> Option<Var> {
        match constraint {
            Constraint::Or { reify, .. } | Constraint::Linear(Linear { reify, .. }) => match *reify {
                Reify::Iff(lit) if self.is_switch(lit) => Some(lit.var),
                // Nothing else minds if the guard is true, so it may as well be whenever it can.
                Reify::If(lit) if self.is_switch(lit) => {
                    (self.locks[lit.var.index()][self.side_of(lit)] == 1).then_some(lit.var)
                }
                _ => None,
            },
            _ => crate::functions::result_of(constraint).map(|result| result.var),
        }
    }

    /// The one term of an equation that is neither a decision nor defined.
    fn only_helper(&self, linear: &Linear, is_open: &impl Fn(Var) -> bool) -> Option<Var> {
        let vars = linear.terms.iter().map(|term| term.1);
        let mut helpers = vars.filter(|&var| is_open(var) && !self.is_decision[var.index()]);
        helpers.next().filter(|_| helpers.next().is_none())
    }

    /// The term of an equation that looks like a name for the rest. Among many equals none does.
    fn widest_term(&self, linear: &Linear, is_open: &impl Fn(Var) -> bool) -> Option<Var> {
        const FEW_TERMS: usize = 3;
        let width_of = |var: Var| width(self.model.domain(var));
        let units = linear.terms.iter().filter(|term| term.0.unsigned_abs() == 1).map(|term| term.1);
        let candidates = units.filter(|&var| is_open(var) && !self.is_permuted[var.index()]);
        let best = candidates.max_by_key(|&var| (!self.is_decision[var.index()], width_of(var), var))?;
        let is_rival = |var: Var| var != best && is_open(var) && 2 * width_of(var) > width_of(best);
        let rivals = linear.terms.iter().filter(|term| is_rival(term.1)).count();
        (width_of(best) > 1 && rivals < FEW_TERMS).then_some(best)
    }

    fn can_define(&self, constraint: &Constraint, var: Var) -> bool {
        let fits = match constraint {
            Constraint::Linear(Linear { terms, relation: Relation::Eq, reify: Reify::Always, .. }) => {
                terms.len() > 1 && terms.iter().any(|term| term.1 == var && term.0 != 0)
            }
            Constraint::Xor(lits) => lits.iter().any(|&lit| lit.var == var && self.is_switch(lit)),
            Constraint::Table { items, rows } => {
                items.last().is_some_and(|item| item.var == var)
                    && self.tables.of(rows).gives_last(self.model, items)
            }
            _ => self.result(constraint) == Some(var),
        };
        if !fits || self.is_permuted[var.index()] || width(self.model.domain(var)) == 0 {
            return false;
        }
        let mut occurrences = 0;
        constraint.for_each_var(|other| occurrences += usize::from(other == var));
        occurrences == 1
    }
}

/// Frees a variable on each cycle of definitions, and orders the rest.
fn break_cycles(model: &Model, definers: &mut [u32]) -> Vec<Var> {
    #[derive(Clone, Copy, PartialEq)]
    enum Visit {
        Due,
        Begun,
        Done,
    }
    let mut visits = vec![Visit::Due; definers.len()];
    let mut order = Vec::new();
    let mut stack = Vec::new();
    // The variable by which a cycle is entered is the one that is freed, so decisions go first.
    for root in model.decisions.iter().copied().chain(model.vars()) {
        stack.push((root, Visit::Begun));
        while let Some((var, next)) = stack.pop() {
            let definer = definers[var.index()];
            if definer == FREE {
                continue;
            }
            match (visits[var.index()], next) {
                (Visit::Due, _) => {
                    visits[var.index()] = Visit::Begun;
                    stack.push((var, Visit::Done));
                    model.constraints[definer as usize].constraint.for_each_var(|input| {
                        if input != var {
                            stack.push((input, Visit::Begun));
                        }
                    });
                }
                (Visit::Begun, Visit::Done) => {
                    visits[var.index()] = Visit::Done;
                    order.push(var);
                }
                (Visit::Begun, _) => definers[var.index()] = FREE,
                (Visit::Done, _) => {}
            }
        }
    }
    order
}
