//! Presolve: a smaller model that has the same solutions.

use crate::{Lit, Model, Var, View};

/// A presolved model. Its variables have the numbers that they had, but some are no longer used.
pub struct Presolved {
    pub model: Model,
    /// For each variable of the original model, what it equals in this one.
    images: Vec<View>,
}

impl Presolved {
    pub fn new(model: Model) -> Presolved {
        Presolved::unchanged(model)
    }

    pub fn unchanged(model: Model) -> Presolved {
        Presolved { images: model.vars().map(View::from).collect(), model }
    }

    /// What a view of the original model is in this one.
    pub fn view(&self, view: View) -> View {
        let image = self.images[view.var.index()];
        View {
            var: image.var,
            scale: view.scale * image.scale,
            offset: view.scale * image.offset + view.offset,
        }
    }

    /// What a literal of the original model is in this one.
    pub fn lit(&self, lit: Lit) -> Lit {
        self.images[lit.var.index()].is(lit.relation, lit.value)
    }

    /// What it says in this model that a variable of the original one has this value, if it can have it.
    pub fn assignment(&self, var: Var, value: i64) -> Option<(Var, i64)> {
        let lit = self.lit(var.is(crate::Relation::Eq, value));
        (lit.var != Var::ZERO).then_some((lit.var, lit.value))
    }

    /// The solution of the original model that a solution of this one stands for.
    pub fn restore(&self, values: &[i64]) -> Vec<i64> {
        self.images.iter().map(|image| image.value(values)).collect()
    }
}
