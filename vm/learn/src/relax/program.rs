//! The linear program of a model: its rows, with the cost spelled out and needless columns gone.

use super::cuts::Tour;
use super::encode::Encoder;
use super::row::{Column, Meaning, Row, Sum};
use super::scope::Scope;
use dml_model::{Constraint, Entry, Model, Var, View};
use rustc_hash::FxHashMap;

/// No more constraints are linearised once there are this many coefficients.
const MOST_ENTRIES: usize = 500_000;

/// `goal = Σ cost * column + constant`, where the goal is the objective's variable or its negation.
pub struct Cost {
    pub goal: View,
    pub sum: Sum,
}

/// The model's variables in terms of the columns.
pub struct Dictionary {
    pub sums: FxHashMap<Var, Sum>,
    /// Columns that are in no row any more, with their values, which mention none that comes earlier here.
    pub eliminated: Vec<(u32, Sum)>,
}

pub struct Program {
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
    pub cost: Option<Cost>,
    pub tours: Vec<Tour>,
    pub dictionary: Dictionary,
    /// How many rows were left out for the size of their numbers.
    pub out_of_scale: usize,
    pub work: u64,
}

impl Program {
    /// Only the domains and the objective are read from `model`.
    pub fn of(model: &Model, constraints: &[Entry], scope: Scope) -> Program {
        let mut encoder = Encoder::new(model, constraints);
        let goal = model.objective.map(|view| View { var: view.var, scale: view.scale.signum(), offset: 0 });
        let cost = goal.map(|goal| Cost { goal, sum: encoder.view(goal) });
        let mut tours = Vec::new();
        for constraint in scope.select(model, &encoder.census, constraints) {
            if encoder.size + least_size(model, constraint) > MOST_ENTRIES {
                continue;
            }
            encoder.linearise(constraint);
            if let Constraint::Circuit { successors, partial } = constraint {
                tours.extend(Tour::new(&mut encoder, constraints, successors, *partial));
            }
        }
        encoder.name_booleans();
        encoder.link_lits();
        let mut program = Program {
            work: 60 * (encoder.size + constraints.len()) as u64,
            columns: encoder.columns,
            rows: Vec::new(),
            cost,
            tours,
            dictionary: Dictionary { sums: encoder.sums, eliminated: Vec::new() },
            out_of_scale: encoder.out_of_scale,
        };
        program.eliminate(encoder.rows);
        program
    }

    /// Takes out the integers that are in one equation and no other row. Their costs go to its other columns.
    fn eliminate(&mut self, rows: Vec<(Row, Option<u32>)>) {
        let mut uses: Vec<Vec<u32>> = vec![Vec::new(); self.columns.len()];
        let is_integer = |column: u32| matches!(self.columns[column as usize].meaning, Meaning::Value(_));
        for (index, (row, _)) in rows.iter().enumerate() {
            let integers = row.terms.iter().filter(|term| is_integer(term.0));
            integers.for_each(|term| uses[term.0 as usize].push(index as u32));
        }
        let mut counts: Vec<usize> = uses.iter().map(Vec::len).collect();
        let mut rows: Vec<Option<(Row, Option<u32>)>> = rows.into_iter().map(Some).collect();
        let goal = self.cost.as_ref().and_then(|cost| cost.sum.terms.first()).map(|term| term.0);
        let mut waiting: Vec<u32> = (0..counts.len() as u32).filter(|&column| Some(column) != goal).collect();
        waiting.extend(goal);
        while let Some(column) = waiting.pop() {
            let count = counts[column as usize];
            if count != 1 && Some(column) != goal {
                continue;
            }
            let solves = |&&index: &&u32| {
                let row = rows[index as usize].as_ref().map(|(row, _)| row);
                row.is_some_and(|row| row.is_equation() && row.coefficient(column).map(i64::abs) == Some(1))
            };
            let Some(&index) = uses[column as usize].iter().find(solves) else { continue };
            let Some((row, defined)) = rows[index as usize].take() else { continue };
            let value = self.solve_for(column, &row);
            if count != 1 {
                self.move_cost(column, &value);
                rows[index as usize] = Some((row, defined));
                continue;
            }
            if defined == Some(column) || Some(column) == goal || !self.keep_bounds(column, &value) {
                for &(other, _) in row.terms.iter().filter(|term| !uses[term.0 as usize].is_empty()) {
                    counts[other as usize] -= 1;
                    waiting.push(other);
                }
            } else {
                // The rows for the bounds hold on to the other columns.
                row.terms.iter().for_each(|term| counts[term.0 as usize] += 1);
            }
            self.dictionary.eliminated.push((column, value));
        }
        self.rows.extend(rows.into_iter().flatten().map(|(row, _)| row));
        if let Some(cost) = self.cost.take() {
            let sum = self.dictionary.expand(cost.sum, &self.columns);
            self.cost = sum.range(&self.columns).map(|_| Cost { sum, ..cost });
        }
    }

    /// The value of a column whose coefficient in the equation is 1 or -1.
    fn solve_for(&self, column: u32, row: &Row) -> Sum {
        let mut value = row.less(row.upper).times(-row.coefficient(column).unwrap_or(0));
        value.terms.retain(|term| term.0 != column);
        value
    }

    fn move_cost(&mut self, column: u32, value: &Sum) {
        if let Some(Cost { sum, .. }) = &mut self.cost
            && let [(only, factor)] = sum.terms[..]
            && only == column
        {
            sum.terms.clear();
            sum.add(factor, value);
        }
    }

    /// Adds rows that keep `value` within the column's bounds, and says whether any were needed.
    fn keep_bounds(&mut self, column: u32, value: &Sum) -> bool {
        let Column { lower, upper, .. } = self.columns[column as usize];
        let count = self.rows.len();
        for excess in [value.clone().shifted(-upper), value.times(-1).shifted(lower)] {
            self.rows.extend(Row::at_most_zero(excess, &self.columns));
        }
        self.rows.len() > count
    }
}

impl Dictionary {
    /// The same sum without eliminated columns.
    pub fn expand(&self, sum: Sum, columns: &[Column]) -> Sum {
        let mut result = Sum { terms: Vec::new(), ..sum };
        let mut factors: FxHashMap<u32, i128> = FxHashMap::default();
        sum.terms.into_iter().for_each(|(column, factor)| *factors.entry(column).or_default() += factor);
        for (column, value) in &self.eliminated {
            if let Some(factor) = factors.remove(column) {
                result.add(factor, value);
                result
                    .terms
                    .drain(..)
                    .for_each(|(column, factor)| *factors.entry(column).or_default() += factor);
            }
        }
        result.terms.extend(factors);
        result.simplify(columns);
        result
    }
}

/// A rough count of the coefficients that the larger kinds of constraint need.
fn least_size(model: &Model, constraint: &Constraint) -> usize {
    let values =
        |items: &[View]| items.iter().map(|&item| model.size(item).min(1024) as usize).sum::<usize>();
    match constraint {
        Constraint::Distinct(items) | Constraint::Circuit { successors: items, .. } => 4 * values(items),
        Constraint::Inverse([items, _]) => 6 * values(items),
        _ => 0,
    }
}
