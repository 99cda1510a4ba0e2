//! Projection: Gaussian elimination for equations, Fourier and Motzkin's for inequalities.

use super::state::State;
use crate::number::{Approx, Sparse, add_multiple, entry};
use crate::simplex::{Col, Side};
use crate::{Constraint, Error, Form, Relation, Store, Var};

const MOST_INEQUALITIES: usize = 20_000;

/// A constraint on variables by their numbers, in numbers that know their noise.
#[derive(Clone, Debug)]
pub struct Row {
    pub terms: Sparse,
    pub constant: Approx,
    pub relation: Relation,
}

impl Row {
    /// Adds the multiple of `other` that removes `index`.
    fn cancel(&mut self, index: usize, other: &Row) {
        let factor = -entry(&self.terms, index).value / entry(&other.terms, index).value;
        if factor != 0.0 {
            self.terms = add_multiple(&self.terms, factor, &other.terms, |_| {});
            self.terms.retain(|term| term.0 != index);
            self.constant = self.constant.plus(factor, other.constant).settled();
        }
    }

    /// The constraint on variables numbered from `first`, with a leading coefficient of size one.
    fn normalised(&self, first: usize) -> Constraint {
        let lead = self.terms.first().map_or(1.0, |term| term.1.value);
        let unit =
            if matches!(self.relation, Relation::Equal | Relation::Differs) { lead } else { lead.abs() };
        let terms =
            self.terms.iter().map(|&(index, by)| (Var((index - first) as u32), by.over(unit).tidied()));
        Constraint::new(Form::new(terms, self.constant.over(unit).tidied()), self.relation)
    }
}

impl State {
    /// The constraints on the variables that are not fixed.
    pub fn open_constraints(&self) -> Vec<Row> {
        let mut numbers = vec![None; self.notes.len()];
        self.variables
            .iter()
            .enumerate()
            .for_each(|(index, variable)| numbers[variable.column] = Some(index));
        let mut rows = Vec::new();
        let mut add = |col: Col, sign: f64, bound: Approx, relation: Relation| {
            let own = [(col, 1.0)];
            let terms = if numbers[col].is_some() { &own[..] } else { self.simplex.definition(col) };
            let terms = terms.iter().filter_map(|&(col, factor)| Some((numbers[col]?, sign * factor)));
            rows.push(self.row(terms, bound.times(-sign), relation));
        };
        for (col, (column, notes)) in self.simplex.columns.iter().zip(&self.notes).enumerate() {
            if column.is_pinned() {
                add(col, 1.0, column.lower.real, Relation::Equal);
                continue;
            }
            for (side, sign) in [(Side::Lower, -1.0), (Side::Upper, 1.0)] {
                let relation = if notes.strict[side as usize] { Relation::Below } else { Relation::AtMost };
                if column.bound(side).is_finite() {
                    add(col, sign, column.bound(side).real, relation);
                }
            }
        }
        self.disequalities.iter().for_each(|&(col, excluded)| add(col, 1.0, excluded, Relation::Differs));
        rows.retain(|row| !row.terms.is_empty());
        rows
    }

    fn row(
        &self,
        terms: impl Iterator<Item = (usize, f64)>,
        mut constant: Approx,
        relation: Relation,
    ) -> Row {
        let mut open = Sparse::new();
        for (index, factor) in terms {
            match self.variables.get(index).and_then(|variable| variable.fixed) {
                Some(value) => constant = constant.plus(factor, value),
                None => open.push((index, factor.into())),
            }
        }
        open.sort_by_key(|term| term.0);
        Row { terms: open, constant: constant.settled(), relation }
    }
}

pub fn project(state: &State, forms: &[Form]) -> Result<Vec<Constraint>, Error> {
    // The forms become further variables, from `kept` on, and all the others are eliminated.
    let kept = state.variables.len();
    let width = kept + forms.len();
    let mut rows = state.open_constraints();
    for (index, form) in forms.iter().enumerate() {
        state.resolve(form)?;
        let form = form.collected()?;
        let terms = form.terms.iter().map(|&(var, factor)| (var.0 as usize, factor));
        rows.push(state.row(terms.chain([(kept + index, -1.0)]), form.constant.into(), Relation::Equal));
    }
    let (mut equations, mut others): (Vec<Row>, Vec<Row>) =
        connected(rows, kept, width).into_iter().partition(|row| row.relation == Relation::Equal);
    let mut solved: Vec<Row> = Vec::new();
    while let Some(equation) = equations.pop() {
        let hidden = equation.terms.iter().filter(|term| term.0 < kept);
        let largest = hidden.max_by(|a, b| a.1.value.abs().total_cmp(&b.1.value.abs()));
        let Some(&(index, _)) = largest.or(equation.terms.first()) else { continue };
        equations
            .iter_mut()
            .chain(&mut others)
            .chain(&mut solved)
            .for_each(|row| row.cancel(index, &equation));
        if index >= kept {
            solved.push(equation);
        }
    }
    solved.sort_by_key(|row| row.terms.first().map(|term| term.0));
    others.retain(|row| {
        row.terms.first().is_some_and(|term| row.relation != Relation::Differs || term.0 >= kept)
    });
    while let Some(index) = cheapest_to_eliminate(&others, kept) {
        let before = others.len();
        others = eliminate(others, index)?;
        if others.len() > before {
            others = irredundant(others, width)?;
        }
    }
    others.sort_by_key(|row| row.terms.first().map(|term| (term.0, term.1.value > 0.0)));
    Ok(solved.iter().chain(&irredundant(others, width)?).map(|row| row.normalised(kept)).collect())
}

/// The rows that are linked, through any chain of rows, to a kept variable.
fn connected(rows: Vec<Row>, kept: usize, width: usize) -> Vec<Row> {
    let mut occurrences = vec![Vec::new(); width];
    for (place, row) in rows.iter().enumerate() {
        row.terms.iter().for_each(|term| occurrences[term.0].push(place));
    }
    let mut reached = vec![false; rows.len()];
    let mut pending: Vec<usize> = (kept..width).collect();
    while let Some(index) = pending.pop() {
        for place in std::mem::take(&mut occurrences[index]) {
            if !std::mem::replace(&mut reached[place], true) {
                pending.extend(rows[place].terms.iter().map(|term| term.0));
            }
        }
    }
    rows.into_iter().zip(reached).filter_map(|(row, reached)| reached.then_some(row)).collect()
}

/// The hidden variable whose elimination adds the fewest rows.
fn cheapest_to_eliminate(rows: &[Row], kept: usize) -> Option<usize> {
    let mut counts = vec![[0i64; 2]; kept];
    for &(index, factor) in rows.iter().flat_map(|row| &row.terms).filter(|term| term.0 < kept) {
        counts[index][usize::from(factor.value > 0.0)] += 1;
    }
    let used = counts.iter().enumerate().filter(|(_, count)| **count != [0, 0]);
    used.min_by_key(|(_, [lower, upper])| lower * upper - lower - upper).map(|(index, _)| index)
}

fn eliminate(rows: Vec<Row>, index: usize) -> Result<Vec<Row>, Error> {
    let (mut rest, using): (Vec<Row>, Vec<Row>) =
        rows.into_iter().partition(|row| entry(&row.terms, index).is_zero());
    let (uppers, lowers): (Vec<Row>, Vec<Row>) =
        using.into_iter().partition(|row| entry(&row.terms, index).value > 0.0);
    if rest.len() + uppers.len() * lowers.len() > MOST_INEQUALITIES {
        return Err(Error::TooLarge);
    }
    for upper in &uppers {
        for lower in &lowers {
            let mut sum = upper.clone();
            sum.cancel(index, lower);
            if lower.relation == Relation::Below {
                sum.relation = Relation::Below;
            }
            if !sum.terms.is_empty() {
                rest.push(sum);
            }
        }
    }
    Ok(rest)
}

/// Drops each row that the others imply.
fn irredundant(rows: Vec<Row>, width: usize) -> Result<Vec<Row>, Error> {
    let mut store = Store::default();
    (0..width).for_each(|_| _ = store.new_var());
    // A first pass against the rows before is incremental, and leaves few for the exact second.
    let mark = store.mark();
    let mut needed = Vec::new();
    for row in rows {
        let constraint = row.normalised(0);
        if store.admits(&[constraint.negated()])? {
            store.post(&constraint)?;
            needed.push((row, constraint));
        }
    }
    store.undo(mark);
    for place in (0..needed.len()).rev() {
        let mut trial: Vec<Constraint> = needed.iter().map(|(_, constraint)| constraint.clone()).collect();
        trial[place] = trial[place].negated();
        if !store.admits(&trial)? {
            needed.remove(place);
        }
    }
    Ok(needed.into_iter().map(|(row, _)| row).collect())
}
