//! Posting a model in a store.

mod arguments;
mod branching;
mod floats;
mod globals;
mod logic;
mod predicates;
mod ranks;
mod restarts;
mod sets;

pub(crate) use predicates::{PREDICATES, Predicate};
pub use restarts::{OnRealRestart, OnRestart};

use crate::Error;
use crate::model::{Call, Model, Operand, Term, Tie};
use arguments::{Arguments, Prepared};
use dml_fd::{Constraint, Halt, IntSet, Lit, Outcome, Reify, Store, Var};
use dml_model::{MixedSum, Reals};
use floats::RealBuilder;

/// How the store is going to be searched.
#[derive(Clone, Copy, Debug, Default)]
pub struct Plan {
    /// Choose variables by their failures, whatever the annotations say.
    pub free: bool,
    /// Several solutions of a satisfaction problem are wanted, so branch only on what tells them apart.
    pub enumerate: bool,
    /// The tag of the branchers.
    pub tag: u64,
}

/// The variables that the search needs. All are helpers: when the branchers are done, a witness for the open
/// ones completes the solution.
#[derive(Clone, Debug)]
pub struct Posted {
    pub outputs: Vec<Var>,
    /// A constant 0 in a satisfaction problem, or if the cost is real.
    pub objective: Var,
    /// Those to keep or free in a neighbourhood search.
    pub decisions: Vec<Var>,
    /// The constraints on floats, which the store knows nothing of. Their integers are those of its export.
    pub reals: Reals,
    pub real_outputs: Vec<MixedSum>,
    pub on_restart: Vec<(Var, OnRestart)>,
    pub on_real_restart: Vec<(MixedSum, OnRealRestart)>,
}

/// Why a constraint was not posted.
enum Refusal {
    Halt(Halt),
    Invalid(&'static str),
}

impl From<Halt> for Refusal {
    fn from(halt: Halt) -> Refusal {
        Refusal::Halt(halt)
    }
}

type Built<T = Constraint> = Result<T, Refusal>;

struct Builder<'a> {
    model: &'a Model,
    store: &'a mut Store,
    /// The store's variable for each of the model's.
    vars: Vec<Var>,
    prepared: Prepared,
    floats: RealBuilder,
    on_restart: Vec<(Var, OnRestart)>,
}

impl Model {
    /// Adds the variables, constraints and branchers. `None` if that shows that there is no solution.
    /// The origin of each constraint is its line.
    pub fn post(&self, store: &mut Store, plan: Plan) -> Result<Option<Posted>, Error> {
        let (vars, prepared, floats, on_restart) = Default::default();
        let mut builder = Builder { model: self, store, vars, prepared, floats, on_restart };
        let mut current = None;
        let outcome = builder.declare().map_err(Refusal::Halt).and_then(|()| {
            self.calls.iter().try_for_each(|call| builder.post(current.insert(*call)))?;
            Ok(builder.branch(plan)?)
        });
        let problem = match outcome {
            Ok(posted) => return Ok(Some(posted)),
            Err(Refusal::Halt(Halt::Failed)) => return Ok(None),
            Err(Refusal::Halt(halt)) => format!("overflow: {halt}"),
            Err(Refusal::Invalid(problem)) => problem.to_owned(),
        };
        Err(match current {
            Some(call) => Error { line: call.line, message: format!("`{}`: {problem}", call.name()) },
            None => Error { line: 1, message: problem },
        })
    }
}

impl Builder<'_> {
    fn declare(&mut self) -> Outcome {
        if self.model.is_inconsistent {
            return Err(Halt::Failed);
        }
        self.vars.reserve_exact(self.model.variables.len());
        for variable in &self.model.variables {
            let var = match self.vars.get(variable.leader as usize) {
                Some(&leader) => leader,
                None if variable.min == variable.max => self.store.constant(variable.min)?,
                None => self.store.new_helper(variable.min, variable.max)?,
            };
            self.vars.push(var);
        }
        self.model.holes.iter().try_for_each(|(number, ranges)| {
            let (var, set) = (self.vars[*number as usize], IntSet::from_ranges(ranges.iter().copied()));
            self.store.post(Constraint::Member { var, set, reify: Reify::Always })
        })?;
        self.declare_reals()
    }

    /// The operand is an integer or a variable.
    #[inline]
    fn var(&mut self, operand: Operand) -> Outcome<Var> {
        match self.model.term(operand) {
            Term::Var(number) => Ok(self.vars[number]),
            Term::Int(value) => self.store.constant(value),
            _ => unreachable!("types are checked when a model is read"),
        }
    }

    fn vars(&mut self, operands: &[Operand]) -> Outcome<Vec<Var>> {
        let mut vars = Vec::with_capacity(operands.len());
        operands.iter().try_for_each(|&operand| self.var(operand).map(|var| vars.push(var)))?;
        Ok(vars)
    }

    fn post(&mut self, call: &Call) -> Built<()> {
        let predicate = &PREDICATES[call.predicate as usize];
        let operands = &self.model.items[call.arguments as usize..];
        let mut control = || self.var(operands[predicate.signature.len()]).map(Lit::from);
        let tie = match call.tie {
            Tie::None => Reify::Always,
            Tie::Iff => Reify::Iff(control()?),
            Tie::If => Reify::If(control()?),
        };
        self.store.set_origin(call.line);
        let mut arguments = Arguments { builder: self, operands, strength: call.strength, tie };
        let (constraint, reify) = ((predicate.build)(&mut arguments)?, arguments.tie);
        let constraint = logic::recognise(self.store, &constraint).unwrap_or(constraint);
        Ok(self.store.post(constraint.tied(reify))?)
    }
}

/// The constraint that always holds.
fn nothing() -> Constraint {
    Constraint::And { lits: Vec::new(), reify: Reify::Always }
}
