//! Turning the real part of a model into a linear program over the reals and the kernel's variables.

use super::interval::{greatest, imply_bounds};
use super::number::{Point, Range, Rational, meant_by, noise_in, rounded};
use super::program::{Program, Terms, collected};
use crate::load::Loader;
use crate::state::{Conflict, Outcome, State};
use crate::terms::{Atom, Lit, Side, View};
use dml_model::{Constraint, INFINITY, MixedRow, MixedSum, Presolved, Reals, Reify, Relation, Sign, Unknown};
use rustc_hash::FxHashMap;

/// The rows over integers alone only tighten the program, and are left out once it has so many entries.
const MOST_ENTRIES: usize = 100_000;
/// A guard gets a coefficient up to this many times the least of its row. Beyond it, floats would lose the row.
const LARGEST_RELIEF: f64 = 1e7;

/// The columns are the reals, and then the integers.
pub(super) struct Loaded {
    pub program: Program,
    pub reals: usize,
    pub integers: Vec<Side>,
    /// For each row, the bound without which it is free.
    pub guards: Vec<Atom>,
    /// If the program's ranges allow for noise in the constants, the ranges as they were given.
    pub given_ranges: Option<Vec<Range>>,
    /// What the cost row lacks, if it is the real cost. Otherwise it is the objective, and only guides.
    pub cost_offset: Option<Rational>,
}

#[derive(Clone, Default)]
struct Sum {
    terms: Terms,
    constant: Rational,
    /// How far the constant may be from what was meant.
    noise: Rational,
}

impl Sum {
    fn negated(&self) -> Sum {
        let terms = self.terms.iter().map(|(column, coefficient)| (*column, -coefficient)).collect();
        Sum { terms, constant: -&self.constant, noise: self.noise.clone() }
    }
}

/// The sum is zero, not positive or negative, if the guard is true.
struct Row {
    sum: Sum,
    sign: Sign,
    guard: Lit,
}

impl Row {
    /// That of the sum without its constant, where what is within `noise` of zero counts as zero.
    fn range(&self, noise: &Rational) -> Range {
        let (least, most) = (-&self.sum.constant - noise, noise - &self.sum.constant);
        match self.sign {
            Sign::Zero => Range { lower: Some(least.into()), upper: Some(most.into()) },
            Sign::Negative => Range::at_most(Point::just_below(least - noise)),
            _ => Range::at_most(most.into()),
        }
    }

    /// `given` has a range for each of the program's. A row of one of the first `reals` columns is its bound.
    fn add_to(self, program: &mut Program, given: &mut Vec<Range>, reals: usize) {
        let (allowed, exact) = (self.range(&self.sum.noise), self.range(&Rational::ZERO));
        match &self.sum.terms[..] {
            [(column, factor)] if (*column as usize) < reals => {
                program.ranges[*column as usize].narrow(factor, &allowed);
                given[*column as usize].narrow(factor, &exact);
            }
            _ => {
                program.add_row(self.sum.terms, allowed);
                given.push(exact);
            }
        }
    }
}

struct Builder<'a, 'b> {
    loader: &'a mut Loader<'b>,
    presolved: &'a Presolved,
    reals: usize,
    integers: Vec<Side>,
    columns: FxHashMap<Side, u32>,
    rows: Vec<Row>,
}

pub(super) fn load(loader: &mut Loader, presolved: &Presolved, reals: &Reals) -> Outcome<Loaded> {
    let (integers, columns, rows) = Default::default();
    let mut builder = Builder { loader, presolved, reals: reals.count as usize, integers, columns, rows };
    reals.rows.iter().try_for_each(|row| builder.add_mixed(row))?;
    let cost = match (&reals.cost, presolved.model.objective) {
        (Some(cost), _) => builder.sum(cost)?,
        (None, objective) => builder.integer_sum(objective.map(|view| (1, view)).into_iter(), 0)?,
    };
    builder.add_integer_rows()?;
    builder.add_guard_columns()?;
    builder.finish(cost, reals.cost.is_some())
}

/// The bounds of an integer column, in floats.
pub(super) fn float_bounds(low: i64, high: i64) -> [f64; 2] {
    [low, high].map(|bound| if bound.abs() >= INFINITY { bound as f64 * f64::INFINITY } else { bound as f64 })
}

pub(super) fn root_bounds(state: &State, side: Side) -> [f64; 2] {
    float_bounds(state.root_low(side), -state.root_low(-side))
}

impl Builder<'_, '_> {
    fn add_view(&mut self, sum: &mut Sum, factor: Rational, view: View) {
        if let Some(value) = self.loader.value(view) {
            sum.constant += factor * Rational::from(value);
            return;
        }
        let (side, next) = (view.side.positive(), (self.reals + self.integers.len()) as u32);
        let column = *self.columns.entry(side).or_insert(next);
        self.integers.extend((column == next).then_some(side));
        sum.constant += &factor * Rational::from(view.offset);
        sum.terms.push((
            column,
            factor * Rational::from(if view.side == side { view.scale } else { -view.scale }),
        ));
    }

    fn sum(&mut self, mixed: &MixedSum) -> Outcome<Sum> {
        let mut sum =
            Sum { terms: Vec::new(), constant: meant_by(mixed.constant), noise: noise_in(mixed.constant) };
        for &(coefficient, unknown) in &mixed.terms {
            match unknown {
                Unknown::Real(column) => sum.terms.push((column, meant_by(coefficient))),
                Unknown::Integer(var) => {
                    let view = self.loader.view(self.presolved.view(var.into()))?;
                    self.add_view(&mut sum, meant_by(coefficient), view);
                }
            }
        }
        Ok(Sum { terms: collected(sum.terms), ..sum })
    }

    fn add_mixed(&mut self, row: &MixedRow) -> Outcome {
        let (sum, guard) = (self.sum(&row.sum)?, self.loader.lit(self.presolved.lit(row.reify.guard()))?);
        if let Reify::Iff(_) = row.reify {
            self.add(sum.negated(), row.sign.opposite(), !guard)?;
        }
        self.add(sum, row.sign, guard)
    }

    fn add(&mut self, sum: Sum, sign: Sign, guard: Lit) -> Outcome {
        let state = &self.loader.engine.state;
        let guard = if state.is_true(guard) { Lit::TRUE } else { guard };
        match sign {
            _ if state.is_false(guard) => {}
            Sign::NotZero => {
                let [below, above] = [(); 2].map(|()| self.loader.engine.new_lit());
                self.loader.clause(&[!guard, below, above])?;
                self.add(sum.negated(), Sign::Negative, above)?;
                self.add(sum, Sign::Negative, below)?;
            }
            Sign::Zero if guard != Lit::TRUE => {
                self.add(sum.negated(), Sign::NotPositive, guard)?;
                self.add(sum, Sign::NotPositive, guard)?;
            }
            _ => self.rows.push(Row { sum, sign, guard }),
        }
        Ok(())
    }

    /// The views are those of the presolved model.
    fn integer_sum(
        &mut self,
        terms: impl Iterator<Item = (i64, dml_model::View)>,
        less: i64,
    ) -> Outcome<Sum> {
        let mut sum = Sum { constant: -Rational::from(less), ..Sum::default() };
        for (coefficient, view) in terms {
            let view = self.loader.view(view)?;
            self.add_view(&mut sum, coefficient.into(), view);
        }
        Ok(Sum { terms: collected(sum.terms), ..sum })
    }

    /// The number of the literals that hold, less 1. `None` unless all are on Booleans.
    fn count(&mut self, lits: &[dml_model::Lit]) -> Outcome<Option<Sum>> {
        if !lits.iter().all(|lit| self.loader.model.domain(lit.var).is_boolean()) {
            return Ok(None);
        }
        let mut sum = Sum { constant: Rational::NEG_ONE, ..Sum::default() };
        for lit in self.loader.lits(lits)? {
            let view = self.loader.count(lit)?;
            self.add_view(&mut sum, Rational::ONE, view);
        }
        Ok(Some(Sum { terms: collected(sum.terms), ..sum }))
    }

    fn integer_row(&mut self, constraint: &Constraint) -> Outcome<Option<(Sum, Sign)>> {
        Ok(match constraint {
            Constraint::Linear(linear)
                if linear.reify == Reify::Always && linear.relation != Relation::Ne =>
            {
                let terms = linear.terms.iter().map(|&(coefficient, var)| (coefficient, var.into()));
                let sum = self.integer_sum(terms, linear.rhs)?;
                Some(match linear.relation {
                    Relation::Eq => (sum, Sign::Zero),
                    Relation::Ge => (sum.negated(), Sign::NotPositive),
                    _ => (sum, Sign::NotPositive),
                })
            }
            Constraint::Or { lits, reify: Reify::Always } => {
                self.count(lits)?.map(|sum| (sum.negated(), Sign::NotPositive))
            }
            Constraint::AtMostOne(lits) => self.count(lits)?.map(|sum| (sum, Sign::NotPositive)),
            _ => None,
        })
    }

    fn add_integer_rows(&mut self) -> Outcome {
        let (model, mut entries) = (self.loader.model, 0);
        for entry in &model.constraints {
            let row = self.integer_row(&entry.constraint)?.filter(|(sum, _)| sum.terms.len() > 1);
            let Some((sum, sign)) = row else { continue };
            entries += sum.terms.len();
            self.add(sum, sign, Lit::TRUE)?;
            if entries > MOST_ENTRIES {
                break;
            }
        }
        Ok(())
    }

    /// Gives each guard a column, before the columns are counted.
    fn add_guard_columns(&mut self) -> Outcome {
        (0..self.rows.len()).try_for_each(|row| self.guard_sum(self.rows[row].guard, Rational::ONE).map(drop))
    }

    /// A sum that is `-relief` if the guard is false, and otherwise 0.
    fn guard_sum(&mut self, guard: Lit, relief: Rational) -> Outcome<Sum> {
        let (mut sum, view) = (Sum { constant: -&relief, ..Sum::default() }, self.loader.count(guard)?);
        self.add_view(&mut sum, relief, view);
        Ok(sum)
    }

    fn finish(mut self, cost: Sum, is_real_cost: bool) -> Outcome<Loaded> {
        let mut program = Program::new(vec![Range::default(); self.reals + self.integers.len()], cost.terms);
        let mut given = program.ranges.clone();
        let has_noise = self.rows.iter().any(|row| !row.sum.noise.is_zero());
        let (plain, guarded): (Vec<Row>, _) = self.rows.drain(..).partition(|row| row.guard == Lit::TRUE);
        plain.into_iter().for_each(|row| row.add_to(&mut program, &mut given, self.reals));
        if program.ranges.iter().any(Range::is_empty) {
            return Err(Conflict);
        }
        let (hull, mut guards) = (self.hull(&program), vec![Atom::TRUE; program.rows.len()]);
        for row in guarded {
            let row = self.without_guard(row, &hull)?;
            guards.push(self.loader.engine.state.atom(row.guard));
            row.add_to(&mut program, &mut given, 0);
        }
        let (given_ranges, cost_offset) = (has_noise.then_some(given), is_real_cost.then_some(cost.constant));
        Ok(Loaded { program, reals: self.reals, integers: self.integers, guards, given_ranges, cost_offset })
    }

    fn hull(&self, program: &Program) -> Vec<[f64; 2]> {
        let mut bounds: Vec<[f64; 2]> = program.ranges.iter().map(Range::rounded).collect();
        let sums = bounds.split_off(program.columns);
        for (bounds, &side) in bounds[self.reals..].iter_mut().zip(&self.integers) {
            *bounds = root_bounds(&self.loader.engine.state, side);
        }
        imply_bounds(program, &sums, self.reals, &mut bounds);
        bounds
    }

    /// If the sum is bounded, the same row with the guard as a term, so that it also counts while that is open.
    fn without_guard(&mut self, row: Row, hull: &[[f64; 2]]) -> Outcome<Row> {
        let floats: Vec<(u32, f64)> = row.sum.terms.iter().map(|term| (term.0, rounded(&term.1))).collect();
        let finest = floats.iter().map(|term| term.1.abs()).fold(f64::INFINITY, f64::min);
        let (most, constant) = (greatest(&floats, hull), rounded(&row.sum.constant));
        // A whole number keeps fractions short. It is above the greatest sum, whatever was rounded.
        let relief =
            ((most + constant).max(0.0) + (most.abs() + constant.abs()) / LARGEST_RELIEF).floor() + 1.0;
        if !(1.0 / LARGEST_RELIEF..LARGEST_RELIEF).contains(&(relief / finest)) || finest < f64::EPSILON {
            return Ok(row);
        }
        let mut sum = self.guard_sum(row.guard, meant_by(relief))?;
        sum.terms.extend(row.sum.terms);
        let sum = Sum {
            terms: collected(sum.terms),
            constant: sum.constant + row.sum.constant,
            noise: row.sum.noise,
        };
        Ok(Row { sum, sign: row.sign, guard: Lit::TRUE })
    }
}
