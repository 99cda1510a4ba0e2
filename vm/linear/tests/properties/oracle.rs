//! Exact answers by Fourier-Motzkin elimination on integers, and random problems to ask about.

use dml_linear::{Constraint, Form, Relation, Var};

pub struct Random(pub u64);

impl Random {
    pub fn range(&mut self, low: i64, high: i64) -> i64 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        low + ((self.0 >> 33) % (high - low + 1) as u64) as i64
    }

    /// Small coefficients, so that degenerate corners and hidden equations are common.
    pub fn form(&mut self, variables: usize) -> Form {
        let mut terms = Vec::new();
        for var in 0..variables as u32 {
            if self.range(0, 2) > 0 {
                terms.push((Var(var), self.range(-3, 3) as f64));
            }
        }
        Form::new(terms, self.range(-3, 2) as f64)
    }

    pub fn constraint(&mut self, variables: usize, relations: &[Relation]) -> Constraint {
        Constraint::new(self.form(variables), relations[self.range(0, relations.len() as i64 - 1) as usize])
    }
}

pub fn evaluate(form: &Form, point: &[f64]) -> f64 {
    form.terms.iter().map(|&(var, factor)| factor * point[var.0 as usize]).sum::<f64>() + form.constant
}

pub fn close(a: f64, b: f64) -> bool {
    a == b || (a - b).abs() <= 1e-8 * (1.0 + a.abs().min(b.abs()))
}

const WIDTH: usize = 8;
const CONSTANT: usize = WIDTH - 1;
const OBJECTIVE: usize = WIDTH - 2;

/// Coefficients then the constant, of a sum that is at most zero; and whether it is below zero.
type Row = ([i128; WIDTH], bool);

fn coefficients(form: &Form) -> [i128; WIDTH] {
    let mut row = [0; WIDTH];
    form.terms.iter().for_each(|&(var, factor)| row[var.0 as usize] += factor as i128);
    row[CONSTANT] = form.constant as i128;
    row
}

fn rows(constraints: &[Constraint]) -> Vec<Row> {
    let mut rows = Vec::new();
    for Constraint { form, relation } in constraints.iter().filter(|each| each.relation != Relation::Differs)
    {
        rows.push((coefficients(form), *relation == Relation::Below));
        if *relation == Relation::Equal {
            rows.push((coefficients(&form.negated()), false));
        }
    }
    rows
}

fn gcd(a: i128, b: i128) -> i128 {
    if b == 0 { a.abs() } else { gcd(b, a % b) }
}

fn eliminate_variables(mut rows: Vec<Row>) -> Vec<Row> {
    for index in (0..OBJECTIVE).rev() {
        let mut next: Vec<Row> = rows.iter().filter(|row| row.0[index] == 0).copied().collect();
        for upper in rows.iter().filter(|row| row.0[index] > 0) {
            for lower in rows.iter().filter(|row| row.0[index] < 0) {
                let sum: [i128; WIDTH] =
                    std::array::from_fn(|at| upper.0[at] * -lower.0[index] + lower.0[at] * upper.0[index]);
                let divisor = sum.iter().copied().fold(0, gcd).max(1);
                next.push((sum.map(|entry| entry / divisor), upper.1 || lower.1));
            }
        }
        next.sort_unstable();
        next.dedup();
        rows = next;
    }
    rows
}

pub fn satisfiable(constraints: &[Constraint]) -> bool {
    let holds = |row: &Row| row.0[CONSTANT] < 0 || row.0[CONSTANT] == 0 && !row.1;
    let can_differ = |each: &Constraint| {
        each.relation != Relation::Differs || bounds(constraints, &each.form) != (0.0, 0.0)
    };
    eliminate_variables(rows(constraints)).iter().all(holds) && constraints.iter().all(can_differ)
}

/// The range of `form` over constraints that are satisfiable.
pub fn bounds(constraints: &[Constraint], form: &Form) -> (f64, f64) {
    let mut definition = coefficients(form);
    definition[OBJECTIVE] = -1;
    let mut rows = rows(constraints);
    rows.extend([(definition, false), (definition.map(|entry| -entry), false)]);
    let mut range = (f64::NEG_INFINITY, f64::INFINITY);
    for (row, _) in eliminate_variables(rows) {
        let bound = -row[CONSTANT] as f64 / row[OBJECTIVE] as f64;
        match row[OBJECTIVE].signum() {
            1 => range.1 = range.1.min(bound),
            -1 => range.0 = range.0.max(bound),
            _ => {}
        }
    }
    range
}

/// The points where some `dimensions` of the hyperplanes meet in one point, by Cramer's rule.
pub fn vertices(planes: &[Form], dimensions: usize) -> Vec<Vec<f64>> {
    fn determinant(matrix: &[Vec<f64>]) -> f64 {
        let Some((top, rest)) = matrix.split_first() else { return 1.0 };
        let minor =
            |at: usize| rest.iter().map(|row| [&row[..at], &row[at + 1..]].concat()).collect::<Vec<_>>();
        (0..top.len()).map(|at| (1.0 - 2.0 * (at % 2) as f64) * top[at] * determinant(&minor(at))).sum()
    }
    let planes: Vec<_> = planes.iter().map(coefficients).collect();
    let mut points = Vec::new();
    for subset in (0u32..1 << planes.len()).filter(|subset| subset.count_ones() as usize == dimensions) {
        let with_constants_in = |column: usize| {
            let chosen = planes.iter().enumerate().filter(|(at, _)| subset >> at & 1 == 1);
            let entry = |row: &[i128], at: usize| if at == column { -row[CONSTANT] } else { row[at] } as f64;
            determinant(
                &chosen
                    .map(|(_, row)| (0..dimensions).map(|at| entry(row, at)).collect())
                    .collect::<Vec<_>>(),
            )
        };
        let whole = with_constants_in(dimensions);
        if whole != 0.0 {
            points.push((0..dimensions).map(|column| with_constants_in(column) / whole).collect());
        }
    }
    points
}
