//! Putting a model in the kernel.

mod arithmetic;
mod boxes;
mod diagram;
mod distinct;
mod indexing;
mod linear;
mod logic;
mod names;
mod scheduling;
mod table;
mod tasks;

pub use names::Names;

use crate::encoding::Encodings;
use crate::engine::Engine;
use crate::state::{Conflict, Outcome};
use crate::terms::{Lit, View};
use dml_model::{Constraint, Domain, Model, Reify, Relation};

/// At the root: turns the model's terms into the kernel's, and posts constraints.
pub struct Loader<'a> {
    pub model: &'a Model,
    pub engine: &'a mut Engine,
    pub encodings: &'a mut Encodings,
    pub names: &'a mut Names,
}

impl Loader<'_> {
    pub(crate) fn load(&mut self) -> Outcome {
        let model = self.model;
        if model.domains.iter().any(Domain::is_empty) {
            return Err(Conflict);
        }
        let is_definition = self.declare()?;
        // What shares literals goes first, so that the others find them made.
        let rank = |constraint: &Constraint| match constraint {
            Constraint::Inverse(_) => 0,
            Constraint::Lookup { .. } => 1,
            _ => 2,
        };
        for round in 0..=2 {
            let others =
                model.constraints.iter().zip(&is_definition).filter(|(_, is_definition)| !**is_definition);
            let mut due = others.filter(|(entry, _)| rank(&entry.constraint) == round);
            due.try_for_each(|(entry, _)| self.post(&entry.constraint))?;
        }
        self.names.forget_shared();
        Ok(())
    }

    pub fn post(&mut self, constraint: &Constraint) -> Outcome {
        match constraint {
            Constraint::Or { lits, reify } => self.post_or(lits, *reify),
            Constraint::Xor(lits) => self.post_xor(lits),
            Constraint::AtMostOne(lits) => {
                let lits = self.lits(lits)?;
                self.engine.add_at_most_one(&lits)
            }
            Constraint::Linear(linear) => self.post_linear(linear),
            Constraint::Times(parts) => {
                let [x, y, result] = self.triple(parts)?;
                self.post_times(x, y, result)
            }
            Constraint::Div(parts, rounding) => {
                let [x, y, quotient] = self.triple(parts)?;
                self.post_division(x, y, Some(quotient), None, *rounding)
            }
            Constraint::Mod(parts, rounding) => {
                let [x, y, remainder] = self.triple(parts)?;
                self.post_division(x, y, None, Some(remainder), *rounding)
            }
            Constraint::Pow(parts) => {
                let [base, exponent, result] = self.triple(parts)?;
                self.post_power(base, exponent, result)
            }
            Constraint::Max { items, result } => {
                let (items, result) = (self.views(items)?, self.view(*result)?);
                self.post_max(&items, result)
            }
            Constraint::Element { index, items, result } => {
                let (index, items, result) = (self.view(*index)?, self.views(items)?, self.view(*result)?);
                self.post_element(index, &items, result)
            }
            Constraint::Lookup { index, items, result } => {
                let (index, result) = (self.view(*index)?, self.view(*result)?);
                self.post_lookup(index, items, result)
            }
            Constraint::Distinct(items) => self.views(items).and_then(|items| self.post_distinct(&items)),
            Constraint::Table { items, rows } => {
                self.views(items).and_then(|items| self.post_table(&items, rows))
            }
            Constraint::Regular { items, automaton } => {
                self.views(items).and_then(|items| self.post_regular(&items, automaton))
            }
            Constraint::Inverse([forth, back]) => {
                let (forth, back) = (self.views(forth)?, self.views(back)?);
                self.post_inverse(&forth, &back)
            }
            Constraint::Circuit { successors, partial } => {
                self.views(successors).and_then(|successors| self.post_circuit(&successors, *partial))
            }
            Constraint::Disjunctive { tasks, strict } => self.post_disjunctive(tasks, *strict),
            Constraint::Cumulative { tasks, capacity } => {
                self.view(*capacity).and_then(|capacity| self.post_cumulative(tasks, capacity))
            }
            Constraint::Diffn { boxes, strict } => self.post_diffn(boxes, *strict),
        }
    }

    fn triple(&mut self, parts: &[dml_model::View; 3]) -> Outcome<[View; 3]> {
        Ok([self.view(parts[0])?, self.view(parts[1])?, self.view(parts[2])?])
    }

    pub fn views(&mut self, views: &[dml_model::View]) -> Outcome<Vec<View>> {
        views.iter().map(|&view| self.view(view)).collect()
    }

    pub fn lits(&mut self, lits: &[dml_model::Lit]) -> Outcome<Vec<Lit>> {
        lits.iter().map(|&lit| self.lit(lit)).collect()
    }

    /// The literal under which a constraint must hold, and the one under which it must not.
    fn guards(&mut self, reify: Reify) -> Outcome<(Lit, Lit)> {
        let guard = self.lit(reify.guard())?;
        Ok((guard, if matches!(reify, Reify::Iff(_)) { !guard } else { Lit::FALSE }))
    }

    pub fn clause(&mut self, lits: &[Lit]) -> Outcome {
        self.engine.add_clause(lits)
    }

    pub fn new_var(&mut self, low: i64, high: i64) -> Outcome<View> {
        if low > high { Err(Conflict) } else { Ok(self.engine.new_var(low, high).into()) }
    }

    pub fn min(&self, view: View) -> i64 {
        self.engine.state.min(view)
    }

    pub fn max(&self, view: View) -> i64 {
        self.engine.state.max(view)
    }

    pub fn value(&self, view: View) -> Option<i64> {
        self.engine.state.is_fixed(view.side).then(|| self.min(view))
    }

    pub fn size(&self, view: View) -> u64 {
        self.encodings.size(&self.engine.state, view.side, &mut 0)
    }

    /// The possible values, in rising order.
    pub fn values(&self, view: View) -> Vec<i64> {
        let domain = self.encodings.domain(&self.engine.state, view.side);
        match view.side.is_negated() {
            true => domain.values().rev().map(|value| view.image(-value)).collect(),
            false => domain.values().map(|value| view.image(value)).collect(),
        }
    }

    pub fn contains(&self, view: View, value: i64) -> bool {
        preimage(view, value)
            .is_some_and(|value| self.encodings.contains(&self.engine.state, view.side, value))
    }

    /// The literal that compares a view with a constant.
    pub fn compare(&mut self, view: View, relation: Relation, value: i64) -> Outcome<Lit> {
        match relation {
            Relation::Eq => self.equal(view, value),
            Relation::Ne => self.equal(view, value).map(|equal| !equal),
            Relation::Le => Ok(self.at_most(view, value)),
            Relation::Ge => Ok(self.at_least(view, value)),
        }
    }

    pub fn at_least(&mut self, view: View, value: i64) -> Lit {
        let (atom, state) = (view.at_least(value), &mut self.engine.state);
        let is_beyond = |atom: crate::terms::Atom| atom.bound > dml_model::LARGEST;
        if is_beyond(atom) || is_beyond(!atom) {
            let outward = if is_beyond(atom) { atom } else { !atom };
            state.has_overflowed |= state.high(outward.side) == dml_model::INFINITY;
            return Lit::TRUE.signed(!is_beyond(atom));
        }
        state.lit(atom)
    }

    pub fn at_most(&mut self, view: View, value: i64) -> Lit {
        self.at_least(-view, -value)
    }

    pub fn equal(&mut self, view: View, value: i64) -> Outcome<Lit> {
        match preimage(view, value) {
            Some(value) if value.abs() >= dml_model::LARGEST => {
                self.engine.state.has_overflowed |=
                    self.encodings.contains(&self.engine.state, view.side, value);
                Ok(Lit::FALSE)
            }
            Some(value) => self.encodings.equal(self.engine, view.side, value),
            None => Ok(Lit::FALSE),
        }
    }

    /// Makes `lit` true exactly when the view has this value.
    pub fn bind(&mut self, view: View, value: i64, lit: Lit) -> Outcome {
        match preimage(view, value) {
            Some(value) if value.abs() < dml_model::LARGEST => {
                self.encodings.bind(self.engine, view.side, value, lit)
            }
            _ => self.equal(view, value).and_then(|_| self.clause(&[!lit])),
        }
    }

    /// From now on the view is within these bounds.
    pub fn confine(&mut self, view: View, low: i64, high: i64) -> Outcome {
        self.engine.add_fact(view.at_least(low))?;
        self.engine.add_fact(view.at_most(high))
    }
}

/// The value of the side at which the view has this one.
fn preimage(view: View, value: i64) -> Option<i64> {
    let distance = value.checked_sub(view.offset)?;
    if view.scale == 1 { Some(distance) } else { (distance % view.scale == 0).then(|| distance / view.scale) }
}
