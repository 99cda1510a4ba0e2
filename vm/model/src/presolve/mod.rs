//! Presolve: a smaller model that has the same solutions.
//!
//! Every step keeps all solutions, so enumeration stays exact and any literal can still be assumed. Each round
//! takes time in proportion to the model, and there are few rounds.

mod cliques;
mod duplicates;
mod linear;
mod simplify;
mod variables;

use crate::{Domain, Lit, Model, Relation, Var, View};
use std::sync::Arc;
use variables::{Infeasible, Variables};

const MOST_ROUNDS: usize = 6;
/// Another round follows only if the last one changed one part in so many.
const WORTHWHILE_SHARE: usize = 200;

/// A presolved model. Its variables have the numbers that they had, but those that were replaced are fixed to 0.
pub struct Presolved {
    pub model: Arc<Model>,
    /// For each variable of the original model, what it equals in this one.
    images: Vec<View>,
}

impl Presolved {
    pub fn new(mut model: Model) -> Presolved {
        let count = model.domains.len();
        let mut variables = Variables::new(std::mem::take(&mut model.domains));
        if reduce(&mut model, &mut variables).is_err() {
            let mut domains = vec![Domain::range(0, 0); count];
            domains.push(Domain::default());
            let model = Model { domains, ..Model::default() };
            return Presolved { model: model.into(), images: vec![View::constant(0); count] };
        }
        let images = (0..count as u32).map(|var| variables.view(Var(var).into())).collect();
        model.domains = variables.into_domains();
        let renaming = Presolved { model: Arc::default(), images };
        renaming.rename_advice(&mut model);
        cliques::merge(&mut model);
        model.constraints.shrink_to_fit();
        Presolved { model: model.into(), ..renaming }
    }

    pub fn unchanged(model: Model) -> Presolved {
        Presolved { images: model.vars().map(View::from).collect(), model: model.into() }
    }

    fn rename_advice(&self, model: &mut Model) {
        model.objective = model.objective.map(|objective| self.view(objective));
        for phase in &mut model.phases {
            phase.items.iter_mut().for_each(|item| *item = self.view(*item));
            phase.items.retain(|item| item.var != Var::ZERO);
        }
        let mut is_met = vec![false; model.domains.len()];
        let decisions = model.decisions.iter().map(|&var| self.images[var.index()].var);
        let is_new = |var: &Var| *var != Var::ZERO && !std::mem::replace(&mut is_met[var.index()], true);
        model.decisions = decisions.filter(is_new).collect();
        model.hints = model.hints.iter().filter_map(|&(var, value)| self.assignment(var, value)).collect();
    }

    /// The number of variables of the original model.
    pub fn original_count(&self) -> usize {
        self.images.len()
    }

    /// What a view of the original model is in this one.
    pub fn view(&self, view: View) -> View {
        view.through(self.images[view.var.index()])
    }

    /// What a literal of the original model is in this one.
    pub fn lit(&self, lit: Lit) -> Lit {
        self.images[lit.var.index()].is(lit.relation, lit.value)
    }

    /// What it says in this model that a variable of the original one has this value, if it can have it.
    pub fn assignment(&self, var: Var, value: i64) -> Option<(Var, i64)> {
        let lit = self.lit(var.is(Relation::Eq, value));
        (lit.var != Var::ZERO).then_some((lit.var, lit.value))
    }

    /// The solution of the original model that a solution of this one stands for.
    pub fn restore(&self, values: &[i64]) -> Vec<i64> {
        self.images.iter().map(|image| image.value(values)).collect()
    }
}

fn reduce(model: &mut Model, variables: &mut Variables) -> Result<(), Infeasible> {
    model.constraints.iter().for_each(|entry| variables.pin_heavy(&entry.constraint));
    variables.normalise_all()?;
    for _ in 0..MOST_ROUNDS {
        let before = variables.changes;
        simplify::all(model, variables)?;
        duplicates::remove(model, variables)?;
        if (variables.changes - before) * WORTHWHILE_SHARE <= model.constraints.len() {
            break;
        }
    }
    model.constraints.iter_mut().for_each(|entry| variables.rename(entry));
    Ok(())
}
