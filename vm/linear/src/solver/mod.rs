//! One best point, kept up to date while constraints come and go and values are edited.

mod integers;

use crate::form::finite;
use crate::number::{Approx, Point};
use crate::simplex::{Col, Kink, Simplex};
use crate::{Constraint, Error, Relation, Var};

/// The level of the stay that every variable has.
const STAY_LEVEL: u64 = u64::MAX;
/// How far inside a strict bound a value is put, for each unit of its size.
const STRICT_MARGIN: f64 = 1e-9;

/// How much a wish matters. A smaller level outweighs any weight at a larger one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Strength {
    pub level: u32,
    pub weight: f64,
}

/// A constraint in a [`Solver`]. The number is used again after the constraint is removed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Handle(pub u32);

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Role {
    #[default]
    Vacant,
    /// With the value it had after the last solve.
    Variable(f64),
    Constraint,
    /// A wish that this variable keep its value.
    Stay(Col),
}

/// Solves by weighted sum, level by level. Below all wishes, each variable would rather not move.
#[derive(Clone, Debug, Default)]
pub struct Solver {
    simplex: Simplex,
    roles: Vec<Role>,
    integers: Vec<Col>,
    changes: Vec<(Var, f64)>,
    conflict: Vec<Handle>,
}

impl Solver {
    /// Roughly the memory that a clone takes.
    pub fn bytes(&self) -> usize {
        size_of::<Solver>() + self.simplex.bytes()
    }

    pub fn new_var(&mut self, value: f64) -> Result<Var, Error> {
        let at = Point::new(finite(value)?, 0.0);
        let col = self.simplex.add_column(at);
        self.simplex.set_kink(col, Some(Kink { at, level: STAY_LEVEL, slope_below: -1.0, slope_above: 1.0 }));
        self.cast(col, Role::Variable(value));
        Ok(Var(col as u32))
    }

    /// A variable that takes only whole values. A solve that searches too long for them gives `TooLarge`.
    pub fn new_integer(&mut self, value: f64) -> Result<Var, Error> {
        self.new_var(value).inspect(|var| self.integers.push(var.0 as usize))
    }

    /// Removes a variable that no constraint uses.
    pub fn remove_var(&mut self, var: Var) -> Result<(), Error> {
        let col = self.column(var)?;
        if self.simplex.is_used(col) {
            return Err(Error::Unsupported);
        }
        self.integers.retain(|&other| other != col);
        self.vacate(col);
        Ok(())
    }

    fn cast(&mut self, col: Col, role: Role) {
        self.roles.resize(self.simplex.columns.len(), Role::Vacant);
        self.roles[col] = role;
    }

    fn vacate(&mut self, col: Col) {
        self.simplex.remove(col);
        self.roles[col] = Role::Vacant;
    }

    fn column(&self, var: Var) -> Result<Col, Error> {
        self.value(var).map(|_| var.0 as usize).ok_or(Error::Unsupported)
    }

    /// The value after the last solve that succeeded.
    pub fn value(&self, var: Var) -> Option<f64> {
        match self.roles.get(var.0 as usize) {
            Some(&Role::Variable(value)) => Some(value),
            _ => None,
        }
    }

    /// Adds a constraint, which is required if it has no strength. It takes effect at the next solve.
    pub fn add(&mut self, constraint: &Constraint, strength: Option<Strength>) -> Result<Handle, Error> {
        let form = constraint.form.collected()?;
        let terms = form.terms.iter().map(|&(var, factor)| Ok((self.column(var)?, factor)));
        let terms = terms.collect::<Result<_, Error>>()?;
        let weight = strength.map_or(Ok(1.0), |strength| finite(strength.weight))?;
        if constraint.relation == Relation::Differs || weight <= 0.0 {
            return Err(Error::Unsupported);
        }
        let col = self.simplex.add_row(terms);
        self.cast(col, Role::Constraint);
        let is_equation = constraint.relation == Relation::Equal;
        let at = Point::new(-form.constant, if constraint.relation == Relation::Below { -1.0 } else { 0.0 });
        match strength {
            None => self.simplex.set_bounds(col, if is_equation { at } else { unbounded().0 }, at),
            Some(Strength { level, .. }) => {
                let slope_below = if is_equation { -weight } else { 0.0 };
                self.simplex
                    .set_kink(col, Some(Kink { at, level: level.into(), slope_below, slope_above: weight }));
            }
        }
        Ok(Handle(col as u32))
    }

    /// Adds a wish that `var` keep whatever value it had before each solve.
    pub fn add_stay(&mut self, var: Var, strength: Strength) -> Result<Handle, Error> {
        let handle = self.add(&Constraint::new(var.into(), Relation::Equal), Some(strength))?;
        self.roles[handle.0 as usize] = Role::Stay(var.0 as usize);
        Ok(handle)
    }

    pub fn remove(&mut self, handle: Handle) -> Result<(), Error> {
        let Some(Role::Constraint | Role::Stay(_)) = self.roles.get(handle.0 as usize) else {
            return Err(Error::Unsupported);
        };
        self.vacate(handle.0 as usize);
        Ok(())
    }

    /// Makes `value` the one that `var` would rather keep, without solving.
    pub fn rest(&mut self, var: Var, value: f64) -> Result<(), Error> {
        let col = self.column(var)?;
        self.roles[col] = Role::Variable(finite(value)?);
        Ok(())
    }

    /// Moves to a best point among those where each edited variable has the value given, and returns
    /// the other variables that moved. After an error no value has changed.
    pub fn solve(&mut self, edits: &[(Var, f64)]) -> Result<&[(Var, f64)], Error> {
        edits.iter().try_for_each(|&(var, value)| self.column(var).and(finite(value)).map(drop))?;
        self.place_stays();
        for &(var, value) in edits {
            let at = Point::new(value, 0.0);
            self.simplex.set_bounds(var.0 as usize, at, at);
            self.simplex.set_value(var.0 as usize, at);
        }
        let relaxed = self.simplex.optimise();
        let solved = relaxed.and_then(|()| self.make_whole());
        self.conflict.clear();
        if solved == Err(Error::Infeasible) {
            self.blame(relaxed.is_err());
        }
        if solved.is_ok() {
            edits.iter().for_each(|&(var, value)| self.roles[var.0 as usize] = Role::Variable(value));
            self.collect_changes();
        }
        for &(var, _) in edits {
            self.simplex.set_bounds(var.0 as usize, unbounded().0, unbounded().1);
        }
        solved.map(|()| &self.changes[..])
    }

    /// After `Infeasible`: required constraints that cannot all hold together with the edits.
    pub fn conflict(&self) -> &[Handle] {
        &self.conflict
    }

    /// Where only whole numbers are lacking, there is no certificate, and every bound is suspect.
    fn blame(&mut self, has_certificate: bool) {
        let suspects: Vec<Col> = match has_certificate {
            true => self.simplex.conflict().into_iter().map(|(col, ..)| col).collect(),
            false => {
                (0..self.roles.len()).filter(|&col| self.simplex.columns[col].upper.is_finite()).collect()
            }
        };
        let constraints = suspects.into_iter().filter(|&col| self.roles[col] == Role::Constraint);
        self.conflict.extend(constraints.map(|col| Handle(col as u32)));
    }

    /// Puts the corner of each stay at its variable's value.
    fn place_stays(&mut self) {
        for (col, role) in self.roles.iter().enumerate() {
            let holder = if let Role::Stay(holder) = role { &self.roles[*holder] } else { role };
            let (&Role::Variable(value), Some(kink)) = (holder, &self.simplex.columns[col].kink) else {
                continue;
            };
            if kink.at.real.value != value {
                let at = Point::new(value, 0.0);
                self.simplex.set_kink(col, Some(Kink { at, ..*kink }));
                self.simplex.set_value(col, at);
            }
        }
    }

    fn collect_changes(&mut self) {
        let strict = self.simplex.columns.iter().filter(|column| !column.value.delta.is_zero());
        let size = strict.map(|column| column.value.real.value.abs().max(1.0)).fold(0.0, f64::max);
        let epsilon = if size > 0.0 { self.simplex.room_for_delta(STRICT_MARGIN * size) } else { 0.0 };
        self.changes.clear();
        for (col, (role, column)) in self.roles.iter_mut().zip(&self.simplex.columns).enumerate() {
            let Role::Variable(old) = role else { continue };
            let new = column.value.at(epsilon);
            // A difference that is only noise is no move, or values would creep.
            if !column.is_pinned() && !new.minus(Approx::from(*old)).is_zero() {
                *old = new.tidied();
                self.changes.push((Var(col as u32), *old));
            }
        }
    }
}

fn unbounded() -> (Point, Point) {
    (Point::new(f64::NEG_INFINITY, 0.0), Point::new(f64::INFINITY, 0.0))
}
