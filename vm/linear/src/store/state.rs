//! Posting, undoing, and finding out which variables are fixed.
//!
//! The simplex is given every inequality as a strict one, so its point lies inside the region. When
//! that fails by only an infinitesimal, the bounds to blame hold with equality at every solution, and
//! become equations. The equations therefore always span the region's affine hull, and a form is fixed
//! exactly when a general direction within that hull does not change it.

use crate::number::{Approx, Point};
use crate::simplex::{Col, Side, Simplex, generic};
use crate::{Constraint, Error, Form, Relation, Var};

#[derive(Clone, Debug)]
pub struct Variable {
    pub column: Col,
    pub fixed: Option<Approx>,
}

/// What the store knows of a column beyond what the simplex does.
#[derive(Clone, Copy, Debug, Default)]
pub struct Notes {
    /// Whether the lower and the upper bound are really strict.
    pub strict: [bool; 2],
    /// The column's part of a general direction within the region.
    pub freedom: Approx,
}

#[derive(Clone, Debug)]
pub enum Change {
    Variable,
    Row(Col),
    Bounds(Col, Point, Point, [bool; 2]),
    Disequality,
    Fixed(Var),
}

#[derive(Clone, Debug, Default)]
pub struct State {
    pub simplex: Simplex,
    pub variables: Vec<Variable>,
    pub notes: Vec<Notes>,
    /// Columns with the values they must not take.
    pub disequalities: Vec<(Col, Approx)>,
    pub newly_fixed: Vec<Var>,
    pub trail: Vec<Change>,
    /// The equations have changed since the freedoms were computed.
    hull_changed: bool,
}

impl State {
    pub fn new_var(&mut self) -> Var {
        let column = self.simplex.add_column(Point::default());
        self.annotate(column, generic(column));
        self.variables.push(Variable { column, fixed: None });
        self.trail.push(Change::Variable);
        Var(self.variables.len() as u32 - 1)
    }

    fn annotate(&mut self, column: Col, freedom: Approx) {
        self.notes.resize(self.simplex.columns.len(), Notes::default());
        self.notes[column] = Notes { strict: [false; 2], freedom };
    }

    pub fn add_row(&mut self, terms: Vec<(Col, f64)>) -> Col {
        let freedom =
            terms.iter().fold(Approx::ZERO, |sum, &(col, by)| sum.plus(by, self.notes[col].freedom));
        let column = self.simplex.add_row(terms);
        self.annotate(column, freedom.settled());
        self.trail.push(Change::Row(column));
        column
    }

    pub fn undo(&mut self, length: usize) {
        for change in self.trail.split_off(length.min(self.trail.len())).into_iter().rev() {
            match change {
                Change::Variable => {
                    self.variables.pop().into_iter().for_each(|v| self.simplex.remove(v.column))
                }
                Change::Row(column) => self.simplex.remove(column),
                Change::Bounds(column, lower, upper, strict) => {
                    self.hull_changed |= self.simplex.columns[column].is_pinned();
                    self.simplex.set_bounds(column, lower, upper);
                    self.notes[column].strict = strict;
                }
                Change::Disequality => drop(self.disequalities.pop()),
                Change::Fixed(var) => {
                    self.variables[var.0 as usize].fixed = None;
                    self.newly_fixed.pop_if(|newest| *newest == var);
                }
            }
        }
    }

    /// The columns of the open variables in `form`, and the value of the rest.
    pub fn resolve(&self, form: &Form) -> Result<(Vec<(Col, f64)>, Approx), Error> {
        let form = form.collected()?;
        let (mut terms, mut constant) = (Vec::with_capacity(form.terms.len()), Approx::from(form.constant));
        for (var, factor) in form.terms {
            let variable = self.variables.get(var.0 as usize).ok_or(Error::Unsupported)?;
            match variable.fixed {
                Some(value) => constant = constant.plus(factor, value),
                None => terms.push((variable.column, factor)),
            }
        }
        crate::form::finite(constant.value)?;
        Ok((terms, constant.settled()))
    }

    pub fn post_all(&mut self, constraints: &[Constraint]) -> Result<(), Error> {
        // Bad numbers are reported even where an earlier constraint would have failed.
        let resolved: Result<Vec<_>, _> = constraints.iter().map(|each| self.resolve(&each.form)).collect();
        for ((terms, constant), constraint) in resolved?.into_iter().zip(constraints) {
            self.constrain(terms, constant, constraint.relation)?;
        }
        self.settle()
    }

    /// Adds a constraint without solving.
    pub fn constrain(
        &mut self,
        terms: Vec<(Col, f64)>,
        constant: Approx,
        relation: Relation,
    ) -> Result<(), Error> {
        let strict = relation == Relation::Below;
        match (&terms[..], relation) {
            ([], _) if relation.holds(constant.value) => Ok(()),
            ([], _) => Err(Error::Infeasible),
            (_, Relation::Differs) => {
                let column = self.add_row(terms);
                self.disequalities.push((column, constant.times(-1.0)));
                self.trail.push(Change::Disequality);
                self.hull_changed |= self.notes[column].freedom.is_zero();
                Ok(())
            }
            (&[(column, factor)], _) => {
                let bound = constant.over(-factor);
                crate::form::finite(bound.value)?;
                match relation {
                    Relation::Equal => self.pin(column, bound),
                    _ => self.tighten(
                        column,
                        if factor > 0.0 { Side::Upper } else { Side::Lower },
                        bound,
                        strict,
                    ),
                }
            }
            _ => {
                self.constrain_row(terms, constant.times(-1.0), relation);
                Ok(())
            }
        }
    }

    fn constrain_row(&mut self, terms: Vec<(Col, f64)>, bound: Approx, relation: Relation) {
        let row = self.add_row(terms);
        let is_equation = relation == Relation::Equal;
        let upper = Point::new(bound, if is_equation { 0.0 } else { -1.0 });
        let lower = if is_equation { upper } else { self.simplex.columns[row].lower };
        self.save_bounds(row);
        self.notes[row].strict[Side::Upper as usize] = relation == Relation::Below;
        let absorber = self.simplex.trusting(|simplex| {
            simplex.set_bounds(row, lower, upper);
            simplex.absorb(row)
        });
        match absorber {
            _ if !is_equation => {}
            Some(column) if !self.hull_changed => {
                // The column that took up the equation occurs nowhere else, so only it loses freedom.
                let factor =
                    self.simplex.definition(row).iter().find(|term| term.0 == column).map_or(1.0, |t| t.1);
                let excess = std::mem::take(&mut self.notes[row].freedom).over(factor);
                self.notes[column].freedom = self.notes[column].freedom.minus(excess);
                self.hull_changed = self.notes[column].freedom.is_zero();
            }
            _ => self.hull_changed = true,
        }
    }

    fn save_bounds(&mut self, col: Col) {
        let column = &self.simplex.columns[col];
        self.trail.push(Change::Bounds(col, column.lower, column.upper, self.notes[col].strict));
    }

    pub fn pin(&mut self, column: Col, value: Approx) -> Result<(), Error> {
        self.tighten(column, Side::Lower, value, false)?;
        self.tighten(column, Side::Upper, value, false)
    }

    pub fn tighten(&mut self, col: Col, side: Side, bound: Approx, strict: bool) -> Result<(), Error> {
        let (inward, other) = if side == Side::Lower { (1.0, Side::Upper) } else { (-1.0, Side::Lower) };
        let column = &self.simplex.columns[col];
        let was_strict = self.notes[col].strict;
        let gain = inward * bound.minus(column.bound(side).real).value;
        if gain < 0.0 || gain == 0.0 && (!strict || was_strict[side as usize]) {
            return Ok(());
        }
        let opposite = column.bound(other);
        let width = inward * opposite.real.minus(bound).value;
        if width < 0.0 || width == 0.0 && (strict || was_strict[other as usize]) {
            return Err(Error::Infeasible);
        }
        self.save_bounds(col);
        self.notes[col].strict[side as usize] = strict;
        if width == 0.0 {
            let only = Point::new(opposite.real, 0.0);
            self.simplex.set_bounds(col, only, only);
            self.hull_changed = true;
        } else if side == Side::Lower {
            self.simplex.set_bounds(col, Point::new(bound, inward), opposite);
        } else {
            self.simplex.set_bounds(col, opposite, Point::new(bound, inward));
        }
        Ok(())
    }

    /// Fixes a variable at a value that is known to agree with everything else.
    pub fn declare_fixed(&mut self, var: Var, value: Approx) {
        let column = self.variables[var.0 as usize].column;
        self.save_bounds(column);
        self.notes[column] = Notes::default();
        self.simplex.set_bounds(column, Point::new(value, 0.0), Point::new(value, 0.0));
        self.note_fixed(var, value);
    }

    /// Drops the bounds of every column but the variables', which must all be fixed within them.
    pub fn close_all(&mut self) {
        let (lower, upper) = (Point::new(f64::NEG_INFINITY, 0.0), Point::new(f64::INFINITY, 0.0));
        for col in 0..self.notes.len() {
            if !self.simplex.definition(col).is_empty() {
                self.save_bounds(col);
                self.simplex.set_bounds(col, lower, upper);
                self.notes[col] = Notes::default();
            }
        }
        self.hull_changed = true;
    }

    fn note_fixed(&mut self, var: Var, mut value: Approx) {
        value.value = value.tidied();
        self.variables[var.0 as usize].fixed = Some(value);
        self.newly_fixed.push(var);
        self.trail.push(Change::Fixed(var));
    }

    /// Finds a point inside the region, and with it all that is fixed.
    pub fn settle(&mut self) -> Result<(), Error> {
        loop {
            match self.simplex.find_feasible() {
                Err(Error::Infeasible) => self.flatten()?,
                other => break other?,
            }
        }
        if !std::mem::take(&mut self.hull_changed) {
            return Ok(());
        }
        for (notes, freedom) in self.notes.iter_mut().zip(self.simplex.free_direction()) {
            notes.freedom = freedom;
        }
        for index in 0..self.variables.len() {
            let Variable { column, fixed } = self.variables[index];
            if fixed.is_none() && self.notes[column].freedom.is_zero() {
                let column = &self.simplex.columns[column];
                let value = if column.is_pinned() { column.lower.real } else { column.value.real };
                self.note_fixed(Var(index as u32), value);
            }
        }
        self.check_disequalities()
    }

    /// The region has no inside. Either it is empty, or the bounds in the conflict are equations.
    fn flatten(&mut self) -> Result<(), Error> {
        let conflict = self.simplex.conflict();
        let is_real = |&(col, side, _): &(Col, Side, f64)| {
            let column = &self.simplex.columns[col];
            self.notes[col].strict[side as usize]
                || !column.value.real.minus(column.bound(side).real).is_zero()
        };
        if conflict.iter().any(is_real) {
            return Err(Error::Infeasible);
        }
        let before = self.trail.len();
        // The region may have been as wide as the noise of the sum, so the equations are no surer than that.
        let add = |sum: Approx, &(col, side, factor): &(Col, Side, f64)| {
            let columns = &self.simplex.columns;
            let term =
                |sum: Approx, &(used, by): &(Col, f64)| sum.plus(factor * by, columns[used].value.real);
            self.simplex.definition(col).iter().fold(sum.plus(factor, columns[col].bound(side).real), term)
        };
        let sum = conflict.iter().fold(Approx::ZERO, add);
        for (col, side, factor) in conflict {
            let was_pinned = self.simplex.columns[col].is_pinned();
            let bound = self.simplex.columns[col].bound(side).real;
            self.pin(col, bound)?;
            if !was_pinned {
                let only =
                    Point::new(self.simplex.columns[col].lower.real.as_noisy_as(sum.over(factor)), 0.0);
                self.simplex.set_bounds(col, only, only);
                self.simplex.set_value(col, only);
            }
        }
        if self.trail.len() > before { Ok(()) } else { Err(Error::Unstable) }
    }

    /// A convex region breaks a disequality only by lying wholly in its hyperplane.
    fn check_disequalities(&self) -> Result<(), Error> {
        let is_broken = |&(col, excluded): &(Col, Approx)| {
            self.notes[col].freedom.is_zero()
                && self.simplex.columns[col].value.real.minus(excluded).is_zero()
        };
        if self.disequalities.iter().any(is_broken) { Err(Error::Infeasible) } else { Ok(()) }
    }
}
