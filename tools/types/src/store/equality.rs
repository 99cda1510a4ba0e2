//! Which types admit `=`.

use super::{Cause, Con, Equality, Store, Term, TooLarge, Ty, Variable};

impl Store {
    /// How far the type admits equality, given that its variables do.
    pub fn equality(&mut self, ty: Ty) -> Equality {
        self.start_walk();
        self.admitted(ty).unwrap_or(Equality::Full)
    }

    /// Whether the type may be the meaning of a signature's type, which may be an `eqtype`.
    pub fn has_equality_for(&mut self, ty: Ty, specified: Con) -> bool {
        self.equality(ty) >= self[specified].equality.min(self.demanded_equality())
    }

    fn admitted(&mut self, ty: Ty) -> Result<Equality, TooLarge> {
        self.step()?;
        let ty = self.unfold(ty)?;
        let term = self.term(ty).clone();
        let mut equality = match term {
            Term::Arrow(..) => return Ok(Equality::None),
            Term::Applied(con, _) if self[con].has_identity => return Ok(Equality::Full),
            Term::Applied(con, _) => self[con].equality,
            _ => Equality::Full,
        };
        self.each_part(&term, |store, part| store.admitted(part).map(|it| equality = equality.min(it)))?;
        Ok(equality)
    }

    /// Makes the type's variables admit equality, or says which part of it cannot.
    pub(super) fn demand_equality(&mut self, written: Ty, demand: Equality) -> Result<(), Cause> {
        self.step()?;
        let ty = self.unfold(written)?;
        let term = self.term(ty).clone();
        // DML compares any values, so it refuses only a function in plain sight, which is surely a slip.
        let is_strict = demand == Equality::Full;
        let constructors = &self.constructors;
        match &mut self.terms[ty.0 as usize] {
            Term::Variable(Variable { is_rigid: true, equality: Equality::None, .. }) if is_strict => {
                return Err(Cause::NoEquality(written));
            }
            Term::Variable(Variable { is_rigid: true, .. }) => {}
            Term::Variable(variable) => variable.equality = variable.equality.max(demand),
            Term::Arrow(..) => return Err(Cause::NoEquality(written)),
            Term::Applied(con, _) if constructors[con.0 as usize].has_identity => return Ok(()),
            Term::Applied(con, _) if is_strict && constructors[con.0 as usize].equality < demand => {
                return Err(Cause::NoEquality(written));
            }
            _ => {}
        }
        self.each_part(&term, |store, part| store.demand_equality(part, demand))
    }
}
