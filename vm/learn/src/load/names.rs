//! What each of the model's variables is in the kernel.

use super::Loader;
use crate::propagators::wide::Row;
use crate::state::{Outcome, State};
use crate::terms::{Lit, Side, View};
use dml_model::{Constraint, Model, Reify, Relation, Var};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy)]
enum Name {
    View(View),
    /// A Boolean that only stands for a comparison of another variable.
    Lit(Lit),
}

#[derive(Default)]
pub struct Names {
    vars: Vec<Name>,
    /// The variables over 0 and 1 that were made for the literals of bounds, so that sums can count them.
    counted: FxHashMap<Lit, View>,
    /// While loading: the literals that are true exactly when a short inequality holds.
    pub(super) truths: FxHashMap<Row, Lit>,
    /// While loading: the number of clauses spent on constraints that could have done without them.
    pub(super) optional_clauses: usize,
    /// While loading: the number of literals for values that the constraints of distinct values have used.
    pub(super) distinct_lits: u64,
    pub(super) scheduling: super::tasks::Shared,
}

impl Names {
    pub(super) fn forget_shared(&mut self) {
        self.truths = FxHashMap::default();
        self.scheduling = Default::default();
    }

    pub(crate) fn count(&self) -> usize {
        self.vars.len()
    }

    /// Names one more variable, after those of the model.
    pub(crate) fn add(&mut self, view: View) {
        self.vars.push(Name::View(view));
    }

    /// The view that a variable has, unless it is only a literal.
    pub fn existing_view(&self, var: Var) -> Option<View> {
        match *self.vars.get(var.index())? {
            Name::View(view) => Some(view),
            Name::Lit(_) => None,
        }
    }

    /// The literal that a Boolean is, unless it has a view.
    pub fn existing_lit(&self, var: Var) -> Option<Lit> {
        match *self.vars.get(var.index())? {
            Name::View(_) => None,
            Name::Lit(lit) => Some(lit),
        }
    }

    pub fn bounds(&self, state: &State, var: Var) -> (i64, i64) {
        match self.vars[var.index()] {
            Name::View(view) => (state.min(view), state.max(view)),
            Name::Lit(lit) => (state.is_true(lit).into(), (!state.is_false(lit)).into()),
        }
    }
}

/// The Boolean and the comparison, if the constraint only says that the one stands for the other.
fn definition(model: &Model, constraint: &Constraint) -> Option<(Var, dml_model::Lit)> {
    let Constraint::Or { lits, reify: Reify::Iff(truth) } = constraint else { return None };
    let &[comparison] = &lits[..] else { return None };
    let is_open = model.domain(truth.var).is_boolean() && model.truth(*truth).is_none();
    let is_positive = truth.relation.holds(1, truth.value);
    (is_open && !model.domain(comparison.var).is_boolean())
        .then(|| (truth.var, if is_positive { comparison } else { !comparison }))
}

impl Loader<'_> {
    /// Names every variable, and tells which constraints need nothing more.
    pub(super) fn declare(&mut self) -> Outcome<Vec<bool>> {
        let model = self.model;
        let mut meanings = vec![None; model.domains.len()];
        let mut is_definition = Vec::with_capacity(model.constraints.len());
        let mut is_counted = vec![false; model.domains.len()];
        for entry in &model.constraints {
            let first =
                definition(model, &entry.constraint).filter(|(var, _)| meanings[var.index()].is_none());
            is_definition.push(first.is_some());
            first.into_iter().for_each(|(var, comparison)| meanings[var.index()] = Some(comparison));
            if let Constraint::Linear(linear) = &entry.constraint {
                linear.terms.iter().for_each(|term| is_counted[term.1.index()] = true);
            }
        }
        for (domain, meaning) in model.domains.iter().zip(&meanings) {
            let view = match domain.value() {
                Some(value) => View::constant(value),
                None if meaning.is_some() => View::constant(0),
                None => self.encodings.new_var(self.engine, domain)?.into(),
            };
            self.names.vars.push(Name::View(view));
        }
        for (var, meaning) in meanings.into_iter().enumerate() {
            let Some(comparison) = meaning else { continue };
            let lit = if is_counted[var] { self.countable_lit(comparison)? } else { self.lit(comparison)? };
            self.names.vars[var] = Name::Lit(lit);
        }
        Ok(is_definition)
    }

    /// As `lit`, but a literal of one value gets a variable of its own even at the end of the domain.
    fn countable_lit(&mut self, comparison: dml_model::Lit) -> Outcome<Lit> {
        let view = self.view(comparison.var.into())?;
        let is_new = self.encodings.existing(view.side, comparison.value).is_none();
        if matches!(comparison.relation, Relation::Eq | Relation::Ne) && is_new && self.value(view).is_none()
        {
            let equal = self.engine.new_lit();
            self.bind(view, comparison.value, equal)?;
            return Ok(equal.signed(comparison.relation == Relation::Eq));
        }
        self.lit(comparison)
    }

    pub fn view(&mut self, view: dml_model::View) -> Outcome<View> {
        let base = match self.names.vars[view.var.index()] {
            Name::View(base) => base,
            Name::Lit(lit) => self.count(lit)?,
        };
        let base = if view.scale < 0 { -base } else { base };
        let scale = view.scale.abs();
        Ok(View { side: base.side, scale: scale * base.scale, offset: scale * base.offset + view.offset })
    }

    pub fn lit(&mut self, lit: dml_model::Lit) -> Outcome<Lit> {
        match self.names.vars[lit.var.index()] {
            Name::View(view) => self.compare(view, lit.relation, lit.value),
            Name::Lit(truth) => Ok(match [0, 1].map(|value| lit.relation.holds(value, lit.value)) {
                [if_false, if_true] if if_false == if_true => Lit::TRUE.signed(if_true),
                [_, if_true] => truth.signed(if_true),
            }),
        }
    }

    /// A view that is 1 when the literal is true, and otherwise 0.
    pub fn count(&mut self, lit: Lit) -> Outcome<View> {
        let state = &self.engine.state;
        let atom = state.atom(lit);
        if !state.is_open(lit) {
            return Ok(View::constant(state.is_true(lit).into()));
        } else if state.is_boolean(atom.side) {
            return Ok(View::from(atom.side).plus(1 - atom.bound));
        } else if let Some(&view) = self.names.counted.get(&lit) {
            return Ok(view);
        }
        let side: Side = self.engine.new_var(0, 1);
        let own = self.engine.state.lit(side.at_least(1));
        self.clause(&[!own, lit])?;
        self.clause(&[own, !lit])?;
        self.names.counted.extend([(lit, side.into()), (!lit, View::from(-side).plus(1))]);
        Ok(side.into())
    }
}
