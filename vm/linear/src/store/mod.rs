//! The real constraints of one computation space.

mod optimise;
mod project;
mod sample;
mod state;

use crate::{Constraint, Error, Form, Penalty, Relation, Var};
use state::State;

/// A moment that a store can go back to.
#[derive(Clone, Copy, Debug)]
pub struct Mark(usize);

/// A satisfiable set of linear constraints. A request that is refused changes nothing.
#[derive(Clone, Debug, Default)]
pub struct Store {
    /// Absent until the first variable, so that a space without reals pays nothing.
    state: Option<Box<State>>,
    open_marks: u32,
}

impl Store {
    /// The number of variables.
    pub fn len(&self) -> usize {
        self.state.as_ref().map_or(0, |state| state.variables.len())
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Roughly the memory that a clone takes.
    pub fn bytes(&self) -> usize {
        self.state.as_ref().map_or(0, |state| size_of::<State>() + state.simplex.bytes())
    }

    pub fn new_var(&mut self) -> Var {
        let state = self.state.get_or_insert_default();
        let var = state.new_var();
        if self.open_marks == 0 {
            state.trail.clear();
        }
        var
    }

    /// The value of a variable that the constraints leave only one.
    pub fn value(&self, var: Var) -> Option<f64> {
        Some(self.state.as_ref()?.variables.get(var.0 as usize)?.fixed?.value)
    }

    /// The variables that have become fixed since the last call.
    pub fn take_fixed(&mut self) -> Vec<Var> {
        self.state.as_mut().map_or_else(Vec::new, |state| std::mem::take(&mut state.newly_fixed))
    }

    /// Marks nest. Each must be given to `undo` or `release`, the latest first.
    pub fn mark(&mut self) -> Mark {
        self.open_marks += 1;
        Mark(self.state.as_ref().map_or(0, |state| state.trail.len()))
    }

    /// Forgets the variables and constraints added since `mark`.
    pub fn undo(&mut self, mark: Mark) {
        if let Some(state) = &mut self.state {
            state.undo(mark.0);
        }
        self.release(mark);
    }

    /// Keeps what was added since `mark`.
    pub fn release(&mut self, _mark: Mark) {
        self.open_marks = self.open_marks.saturating_sub(1);
        if let (0, Some(state)) = (self.open_marks, &mut self.state) {
            state.trail.clear();
        }
    }

    /// Runs `change`, and undoes it if it fails.
    fn atomically<T>(&mut self, change: impl FnOnce(&mut State) -> Result<T, Error>) -> Result<T, Error> {
        let mark = self.mark();
        let state = self.state.get_or_insert_default();
        let result =
            state.simplex.regain_feasible().and_then(|()| state.settle()).and_then(|()| change(state));
        if result.is_ok() {
            self.release(mark)
        } else {
            self.undo(mark)
        }
        result
    }

    /// Runs `query`, and undoes whatever it did.
    fn tentatively<T>(&mut self, query: impl FnOnce(&mut State) -> Result<T, Error>) -> Result<T, Error> {
        let mark = self.mark();
        let result = self.atomically(query);
        self.undo(mark);
        result
    }

    pub fn post(&mut self, constraint: &Constraint) -> Result<(), Error> {
        self.post_all(std::slice::from_ref(constraint))
    }

    /// Adds all of the constraints, or none.
    pub fn post_all(&mut self, constraints: &[Constraint]) -> Result<(), Error> {
        self.atomically(|state| state.post_all(constraints))
    }

    /// Whether the constraints could be added.
    pub fn admits(&mut self, constraints: &[Constraint]) -> Result<bool, Error> {
        match self.tentatively(|state| state.post_all(constraints)) {
            Err(Error::Infeasible) => Ok(false),
            other => other.map(|()| true),
        }
    }

    /// The greatest lower and least upper bound of `form`, which may be infinite.
    pub fn bounds(&mut self, form: &Form) -> Result<(f64, f64), Error> {
        let low = self.tentatively(|state| state.infimum(form))?;
        let high = self.tentatively(|state| state.infimum(&form.negated()))?;
        Ok((low, 0.0 - high))
    }

    /// Keeps only the points where `form` is least, and returns that value. Calls in a row are therefore
    /// lexicographic levels.
    pub fn minimise(&mut self, form: &Form) -> Result<f64, Error> {
        self.atomically(|state| state.minimise(form))
    }

    /// As `minimise`, for the weighted sum of the distances.
    pub fn minimise_sum(&mut self, penalties: &[Penalty]) -> Result<f64, Error> {
        self.atomically(|state| state.minimise_sum(penalties))
    }

    /// As `minimise`, for the weighted sum of the squares of the distances.
    pub fn minimise_squares(&mut self, penalties: &[Penalty]) -> Result<f64, Error> {
        self.atomically(|state| state.minimise_squares(penalties))
    }

    /// A value for each variable, which together satisfy every constraint.
    pub fn sample(&mut self) -> Result<Vec<f64>, Error> {
        self.atomically(|state| Ok(state.sample()?.into_iter().map(|value| value.tidied()).collect()))
    }

    /// Fixes every variable, at the point that `sample` gives.
    pub fn fix_all(&mut self) -> Result<(), Error> {
        self.atomically(State::fix_all)
    }

    /// What the store says about `forms`, as constraints, none redundant, in which `Var(i)` stands for
    /// `forms[i]`. A disequality that cannot be written in those terms is left out.
    pub fn project(&mut self, forms: &[Form]) -> Result<Vec<Constraint>, Error> {
        self.atomically(|state| project::project(state, forms))
    }

    /// Constraints that say all that the store does.
    pub fn constraints(&self) -> Vec<Constraint> {
        let Some(state) = &self.state else { return Vec::new() };
        let fixed = (0..self.len() as u32).map(Var).filter_map(|var| {
            Some(Constraint::new(Form::new([(var, -1.0)], self.value(var)?), Relation::Equal))
        });
        let open = state.open_constraints().into_iter().map(|row| {
            let terms = row.terms.iter().map(|&(index, factor)| (Var(index as u32), factor.value));
            Constraint::new(Form::new(terms, row.constant.value), row.relation)
        });
        fixed.chain(open).collect()
    }

    /// Adds the variables and constraints of `child`. Its `Var(i)` becomes `Var(i + offset)`, and the
    /// offset is returned.
    pub fn merge(&mut self, child: &Store) -> Result<u32, Error> {
        let offset = self.len() as u32;
        let Some(child) = &child.state else { return Ok(offset) };
        self.atomically(|state| {
            for variable in &child.variables {
                let var = state.new_var();
                if let Some(value) = variable.fixed {
                    state.declare_fixed(var, value);
                }
            }
            for row in child.open_constraints() {
                let column = |index: usize| state.variables[index + offset as usize].column;
                let terms = row.terms.iter().map(|&(index, factor)| (column(index), factor.value)).collect();
                state.constrain(terms, row.constant, row.relation)?;
            }
            state.settle().map(|()| offset)
        })
    }
}
