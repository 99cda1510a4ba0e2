//! Directions in which a cost falls without end.
//!
//! Each variable gets a speed, such that every constraint that holds goes on holding. A multiple of the speeds is
//! whole, so the integers stay integers. Constraints whose meaning is not followed here keep their variables still.

use super::exact::{Exact, Feasibility};
use super::number::{Point, Range, Rational, meant_by};
use super::program::{Program, Terms, collected};
use dml_model::{
    Constraint, INFINITY, Lit, MixedSum, Model, Reals, Reify, Relation, Sign, Unknown, Var, View,
};

const WORK_IN_FLOATS: u64 = 100_000_000;

/// The columns are the speeds of the reals, and then those of the integers.
struct Cone {
    reals: u32,
    columns: Vec<Range>,
    rows: Vec<(Terms, Range)>,
}

/// The speeds of a sum at which its relation to a constant goes on holding.
fn keeping(relation: Relation, reify: Reify) -> Range {
    let zero = Point::default();
    match (relation, reify) {
        (_, Reify::Iff(_)) | (Relation::Eq | Relation::Ne, _) => {
            Range { lower: Some(zero.clone()), upper: Some(zero) }
        }
        (Relation::Le, _) => Range::at_most(zero),
        (Relation::Ge, _) => Range { lower: Some(zero), upper: None },
    }
}

/// True if the cost is unbounded as soon as the model has a solution. It is that of `reals`, or else the model's
/// objective. False proves nothing, unless the model is linear and has no guards.
pub fn has_improving_ray(model: &Model, reals: &Reals) -> bool {
    let mut cone =
        Cone { reals: reals.count, columns: vec![Range::default(); reals.count as usize], rows: Vec::new() };
    for domain in &model.domains {
        let still = |bound: i64| (bound.abs() < INFINITY).then(Point::default);
        cone.columns.push(Range { lower: still(domain.min()), upper: still(domain.max()) });
    }
    let cost = match (&reals.cost, model.objective) {
        (Some(cost), _) => cone.mixed_terms(cost),
        (None, objective) => objective.map(|view| cone.term(view.scale, view.var)).into_iter().collect(),
    };
    if !cone.can_fall(&cost) {
        return false;
    }
    model.constraints.iter().for_each(|entry| cone.follow(model, &entry.constraint));
    for row in &reals.rows {
        let relation =
            if matches!(row.sign, Sign::Zero | Sign::NotZero) { Relation::Eq } else { Relation::Le };
        cone.add(cone.mixed_terms(&row.sum), keeping(relation, row.reify));
        cone.keep_guard(row.reify);
    }
    cone.can_fall(&cost) && cone.lowers(collected(cost))
}

impl Cone {
    fn term(&self, coefficient: i64, var: Var) -> (u32, Rational) {
        (self.reals + var.0, coefficient.into())
    }

    fn mixed_terms(&self, sum: &MixedSum) -> Terms {
        let column = |unknown| match unknown {
            Unknown::Real(column) => column,
            Unknown::Integer(var) => self.reals + var.0,
        };
        sum.terms.iter().map(|&(coefficient, unknown)| (column(unknown), meant_by(coefficient))).collect()
    }

    fn can_fall(&self, cost: &Terms) -> bool {
        cost.iter().any(|(column, by)| self.columns[*column as usize].end(*by < Rational::ZERO).is_none())
    }

    fn add(&mut self, mut terms: Terms, range: Range) {
        terms.retain(|term| {
            [true, false].iter().any(|&rises| self.columns[term.0 as usize].end(rises).is_none())
        });
        match &collected(terms)[..] {
            [] => {}
            [(column, factor)] => self.columns[*column as usize].narrow(factor, &range),
            terms => self.rows.push((terms.to_vec(), range)),
        }
    }

    fn keep(&mut self, lit: Lit, reify: Reify) {
        self.add(vec![self.term(1, lit.var)], keeping(lit.relation, reify));
    }

    fn keep_guard(&mut self, reify: Reify) {
        self.keep(!reify.guard(), reify);
    }

    /// Holds `view - other` in this relation to what it is.
    fn keep_distance(&mut self, view: View, relation: Relation, other: View) {
        let terms = vec![self.term(view.scale, view.var), self.term(-other.scale, other.var)];
        self.add(terms, keeping(relation, Reify::Always));
    }

    fn follow(&mut self, model: &Model, constraint: &Constraint) {
        match constraint {
            Constraint::Linear(linear) => {
                let terms = linear.terms.iter().map(|&(coefficient, var)| self.term(coefficient, var));
                self.add(terms.collect(), keeping(linear.relation, linear.reify));
                self.keep_guard(linear.reify);
            }
            Constraint::Or { lits, reify } => {
                lits.iter().for_each(|&lit| self.keep(lit, *reify));
                self.keep_guard(*reify);
            }
            Constraint::Max { items, result } | Constraint::Element { items, result, .. } => {
                items.iter().for_each(|&item| self.keep_distance(item, Relation::Eq, *result));
                if let Constraint::Element { index, .. } = constraint {
                    self.keep_distance(*index, Relation::Eq, View::constant(0));
                }
            }
            Constraint::Distinct(items) => {
                items.windows(2).for_each(|pair| self.keep_distance(pair[0], Relation::Eq, pair[1]));
            }
            _ => constraint.for_each_var(|var| {
                if !model.domain(var).is_bounded() {
                    self.keep_distance(var.into(), Relation::Eq, View::constant(0));
                }
            }),
        }
    }

    fn lowers(self, cost: Terms) -> bool {
        let mut program = Program::new(self.columns, Vec::new());
        program.add_row(cost, Range::at_most(Rational::NEG_ONE.into()));
        self.rows.into_iter().for_each(|(terms, range)| program.add_row(terms, range));
        let mut simplex = program.simplex(&program.ranges);
        let outcome = simplex.solve(WORK_IN_FLOATS);
        let feasibility = Exact::warm(&program, &program.ranges, &simplex, outcome).make_feasible(u64::MAX);
        matches!(feasibility, Feasibility::Feasible)
    }
}
