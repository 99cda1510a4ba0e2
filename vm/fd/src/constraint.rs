//! Constraints in declarative form: what is posted, and what a store gives back.

use crate::globals::Global;
use crate::{IntSet, Lit, Relation, Var};

/// How a constraint is tied to a literal. Posting it confines the literal's variable to 0 and 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Reify {
    /// The constraint holds.
    #[default]
    Always,
    /// The literal is true exactly when the constraint holds.
    Iff(Lit),
    /// The constraint holds if the literal is true.
    If(Lit),
}

/// How much a propagator should prune.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Strength {
    /// The constraint's own choice.
    #[default]
    Default,
    /// Act on fixed variables only.
    Value,
    Bounds,
    Domain,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rounding {
    /// Down, as in ML: a remainder has the divisor's sign.
    Floor,
    /// Towards zero, as in FlatZinc: a remainder has the dividend's sign.
    Truncate,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Task {
    pub start: Var,
    pub duration: Var,
}

/// Where an argument is a constant, pass [`Store::constant`](crate::Store::constant). A variable may occur
/// several times.
#[derive(Clone, Debug)]
pub enum Constraint {
    /// `Σ coefficient * variable` is in `relation` to `rhs`. By default an equation prunes holes when it has
    /// two variables with small domains, and bounds otherwise.
    Linear {
        terms: Vec<(i64, Var)>,
        relation: Relation,
        rhs: i64,
        reify: Reify,
        strength: Strength,
    },
    /// Domain-consistent equality.
    Equal(Var, Var),
    Member {
        var: Var,
        set: IntSet,
        reify: Reify,
    },
    /// Some literal is true.
    Or {
        lits: Vec<Lit>,
        reify: Reify,
    },
    /// Every literal is true.
    And {
        lits: Vec<Lit>,
        reify: Reify,
    },
    /// An odd number of the literals are true.
    Xor {
        lits: Vec<Lit>,
    },
    Abs {
        x: Var,
        result: Var,
    },
    Times {
        x: Var,
        y: Var,
        result: Var,
    },
    /// `y` is not 0.
    Div {
        x: Var,
        y: Var,
        result: Var,
        rounding: Rounding,
    },
    /// `y` is not 0.
    Mod {
        x: Var,
        y: Var,
        result: Var,
        rounding: Rounding,
    },
    /// `x` to the power `y`. For a negative `y`, `x` is not 0 and the result is `1 / x^-y`, truncated.
    Pow {
        x: Var,
        y: Var,
        result: Var,
    },
    /// Fails if there are no variables.
    Min {
        vars: Vec<Var>,
        result: Var,
    },
    /// Fails if there are no variables.
    Max {
        vars: Vec<Var>,
        result: Var,
    },
    /// All different; domain-consistent by default.
    Distinct {
        vars: Vec<Var>,
        strength: Strength,
    },
    /// No two tasks overlap and no duration is negative. A task of duration 0 may lie inside another one,
    /// unless `strict`.
    Disjunctive {
        tasks: Vec<Task>,
        strict: bool,
    },
    /// `x + x_gap <= y` if `x_first` is true, and `y + y_gap <= x` if it is false.
    Order {
        x: Var,
        x_gap: i64,
        y: Var,
        y_gap: i64,
        x_first: Lit,
    },
    Global(Global),
}

impl Constraint {
    /// Ties it to a literal, in its own reified form where it has one.
    pub fn tied(mut self, tie: Reify) -> Constraint {
        match (&mut self, tie) {
            (_, Reify::Always) => {}
            (
                Constraint::Linear { reify, .. }
                | Constraint::Member { reify, .. }
                | Constraint::Or { reify, .. }
                | Constraint::And { reify, .. },
                _,
            ) if *reify == Reify::Always => *reify = tie,
            (&mut Constraint::Equal(x, y), _) => {
                return Constraint::linear_if(vec![(1, x), (-1, y)], Relation::Eq, 0, tie);
            }
            (Constraint::Xor { lits }, Reify::Iff(lit)) => lits.push(!lit),
            _ => return Global::reify(self, tie),
        }
        self
    }

    /// A linear constraint that always holds, at the default strength.
    pub fn linear(terms: Vec<(i64, Var)>, relation: Relation, rhs: i64) -> Constraint {
        Constraint::linear_if(terms, relation, rhs, Reify::Always)
    }

    /// A reified linear constraint.
    pub fn linear_if(terms: Vec<(i64, Var)>, relation: Relation, rhs: i64, reify: Reify) -> Constraint {
        Constraint::Linear { terms, relation, rhs, reify, strength: Strength::Default }
    }

    /// A clause that always holds.
    pub fn clause(lits: Vec<Lit>) -> Constraint {
        Constraint::Or { lits, reify: Reify::Always }
    }

    /// Replaces each occurrence of a variable by its image.
    pub fn map_vars(&mut self, image: &mut dyn FnMut(Var) -> Var) {
        match self {
            Constraint::Linear { terms, reify, .. } => {
                map_each(terms.iter_mut().map(|(_, var)| var), image);
                reify.map_var(image);
            }
            Constraint::Equal(x, y) | Constraint::Abs { x, result: y } => map_each([x, y], image),
            Constraint::Member { var, reify, .. } => {
                *var = image(*var);
                reify.map_var(image);
            }
            Constraint::Or { lits, reify } | Constraint::And { lits, reify } => {
                lits.iter_mut().for_each(|lit| map_lit(lit, image));
                reify.map_var(image);
            }
            Constraint::Xor { lits } => lits.iter_mut().for_each(|lit| map_lit(lit, image)),
            Constraint::Times { x, y, result }
            | Constraint::Div { x, y, result, .. }
            | Constraint::Mod { x, y, result, .. }
            | Constraint::Pow { x, y, result } => map_each([x, y, result], image),
            Constraint::Min { vars, result } | Constraint::Max { vars, result } => {
                map_each(vars.iter_mut().chain([result]), image);
            }
            Constraint::Distinct { vars, .. } => map_each(vars, image),
            Constraint::Disjunctive { tasks, .. } => {
                map_each(tasks.iter_mut().flat_map(|task| [&mut task.start, &mut task.duration]), image);
            }
            Constraint::Order { x, y, x_first, .. } => {
                map_each([x, y], image);
                map_lit(x_first, image);
            }
            Constraint::Global(global) => global.map_vars(image),
        }
    }
}

impl Reify {
    fn map_var(&mut self, image: &mut dyn FnMut(Var) -> Var) {
        if let Reify::Iff(lit) | Reify::If(lit) = self {
            map_lit(lit, image);
        }
    }
}

fn map_each<'a>(vars: impl IntoIterator<Item = &'a mut Var>, image: &mut dyn FnMut(Var) -> Var) {
    for var in vars {
        *var = image(*var);
    }
}

fn map_lit(lit: &mut Lit, image: &mut dyn FnMut(Var) -> Var) {
    *lit = Lit::new(image(lit.var()), lit.is_positive());
}
