//! Every answer comes with a certificate, which these tests check against the program as it was stated.

use dml_model::Random;
use dml_simplex::{Column, Outcome, Row, Simplex};

const TOLERANCE: f64 = 1e-5;
const INFINITY: f64 = f64::INFINITY;

struct Program {
    columns: Vec<Column>,
    rows: Vec<Row>,
    /// Most rows are made to hold here, so that large programs are feasible too.
    point: Vec<f64>,
}

fn number(random: &mut Random, low: i64, high: i64) -> f64 {
    random.between(low, high) as f64
}

fn bounds_around(random: &mut Random, centre: f64, boxed: bool) -> (f64, f64) {
    let (lower, upper) = (centre - number(random, 0, 3), centre + number(random, 0, 3));
    match random.below(8) {
        0 => (centre, centre),
        1 | 2 if !boxed => (lower, INFINITY),
        3 | 4 if !boxed => (-INFINITY, upper),
        5 if !boxed => (-INFINITY, INFINITY),
        _ => (lower, upper),
    }
}

fn sum(terms: &[(u32, f64)], values: &[f64]) -> f64 {
    terms.iter().map(|&(column, value)| value * values[column as usize]).sum()
}

/// The least of `factor * x` within the bounds.
fn least(factor: f64, lower: f64, upper: f64) -> f64 {
    let bound = if factor > 0.0 { lower } else { upper };
    if factor.abs() < 1e-7 && bound.is_infinite() { 0.0 } else { factor * bound }
}

impl Program {
    fn random(random: &mut Random, size: usize, boxed: bool) -> Program {
        let point: Vec<f64> = (0..=random.below(size)).map(|_| number(random, -4, 4)).collect();
        let mut columns = Vec::new();
        for &centre in &point {
            let (lower, upper) = bounds_around(random, centre, boxed);
            columns.push(Column { lower, upper, cost: number(random, -5, 5) * number(random, 0, 1) });
        }
        let mut program = Program { columns, rows: Vec::new(), point };
        program.rows = (0..random.below(size)).map(|_| program.random_row(random, size)).collect();
        program
    }

    fn random_row(&self, random: &mut Random, size: usize) -> Row {
        let scale = [1.0, 1.0, 1.0, 0.1, 70.0][random.below(5)];
        let mut terms: Vec<(u32, f64)> = (0..random.below(7))
            .map(|_| (random.below(self.point.len()) as u32, number(random, -4, 4)))
            .collect();
        terms.sort_by_key(|term| term.0);
        terms.dedup_by_key(|term| term.0);
        let miss = if random.below(size) == 0 { number(random, -9, 9) } else { 0.0 };
        let (lower, upper) = bounds_around(random, sum(&terms, &self.point) + miss, false);
        terms.iter_mut().for_each(|term| term.1 *= scale);
        Row { terms, lower: lower * scale, upper: upper * scale }
    }

    /// The bound that multipliers of the rows prove for `weight` times the cost.
    fn bound(&self, weight: f64, multipliers: &[(u32, f64)]) -> f64 {
        let mut reduced: Vec<f64> = self.columns.iter().map(|column| weight * column.cost).collect();
        let mut bound = 0.0;
        for &(row, multiplier) in multipliers {
            let row = &self.rows[row as usize];
            bound += least(multiplier, row.lower, row.upper);
            row.terms.iter().for_each(|&(column, value)| reduced[column as usize] -= multiplier * value);
        }
        let columns = self.columns.iter().zip(reduced);
        bound + columns.map(|(column, cost)| least(cost, column.lower, column.upper)).sum::<f64>()
    }

    fn cost(&self, values: &[f64]) -> f64 {
        self.columns.iter().zip(values).map(|(column, value)| column.cost * value).sum()
    }

    /// Checks the values against the bounds, each passed through `adjust`.
    fn check_within(&self, values: &[f64], adjust: fn(f64) -> f64) {
        let columns =
            self.columns.iter().zip(values).map(|(column, &value)| (column.lower, value, column.upper));
        let rows = self.rows.iter().map(|row| (row.lower, sum(&row.terms, values), row.upper));
        for (lower, value, upper) in columns.chain(rows) {
            assert!(
                adjust(lower) - 1e-4 <= value && value <= adjust(upper) + 1e-4,
                "{lower} {value} {upper}"
            );
        }
    }

    fn check(&self, simplex: &Simplex, outcome: Outcome, cut_off: f64) {
        let values: Vec<f64> = (0..self.columns.len()).map(|column| simplex.value(column)).collect();
        let duals: Vec<(u32, f64)> =
            (0..self.rows.len()).map(|row| (row as u32, simplex.dual(row))).collect();
        match outcome {
            Outcome::Optimal => {
                self.check_within(&values, |bound| bound);
                let cost = self.cost(&values);
                assert!((cost - self.bound(1.0, &duals)).abs() < TOLERANCE * (1.0 + cost.abs()));
                assert!((cost - simplex.objective()).abs() < TOLERANCE * (1.0 + cost.abs()));
            }
            Outcome::Infeasible => assert!(self.bound(0.0, simplex.farkas()) > 0.0),
            Outcome::CutOff => assert!(self.bound(1.0, &duals) > cut_off - TOLERANCE),
            Outcome::Unbounded => {
                self.check_within(&values, |bound| bound);
                self.check_within(simplex.ray(), |bound| if bound.is_finite() { 0.0 } else { bound });
                assert!(self.cost(simplex.ray()) < 0.0);
            }
            Outcome::Paused | Outcome::Unstable => panic!("no answer: {outcome:?}"),
        }
    }

    fn change(&mut self, simplex: &mut Simplex, random: &mut Random, size: usize, boxed: bool) {
        match random.below(8) {
            0 | 1 => {
                self.rows.push(self.random_row(random, size));
                simplex.add_row(&self.rows[self.rows.len() - 1]);
            }
            2 => {
                if !self.rows.is_empty() && simplex.solve(u64::MAX) == Outcome::Optimal {
                    let cost = simplex.objective();
                    simplex.loosen_row(random.below(self.rows.len()));
                    assert!((simplex.objective() - cost).abs() < TOLERANCE * (1.0 + cost.abs()));
                }
                let kept: Vec<bool> = (0..self.rows.len())
                    .map(|row| !simplex.is_row_slack(row) || random.below(4) > 0)
                    .collect();
                simplex.retain_rows(|row| kept[row]);
                let mut marks = kept.iter();
                self.rows.retain(|_| *marks.next().unwrap());
            }
            3 if !self.rows.is_empty() => {
                let index = random.below(self.rows.len());
                let row = &mut self.rows[index];
                (row.lower, row.upper) = bounds_around(random, sum(&row.terms, &self.point), false);
                simplex.set_row_bounds(index, row.lower, row.upper);
            }
            4 => {
                let index = random.below(self.columns.len());
                self.columns[index].cost = number(random, -5, 5);
                simplex.set_costs(&self.columns.iter().map(|column| column.cost).collect::<Vec<_>>());
            }
            _ => {
                let index = random.below(self.columns.len());
                let column = &mut self.columns[index];
                (column.lower, column.upper) = bounds_around(random, self.point[index], boxed);
                simplex.set_bounds(index, column.lower, column.upper);
            }
        }
    }
}

/// Solves and changes random programs, and returns how often each kind of answer came.
fn exercise(seeds: u64, size: usize, boxed: bool) -> impl Fn(Outcome) -> usize {
    let mut outcomes = Vec::new();
    for seed in 0..seeds {
        let random = &mut Random::new(seed);
        let mut program = Program::random(random, size, boxed);
        let mut simplex = Simplex::new(&program.columns, &program.rows);
        for _ in 0..20 {
            let cut_off = if random.below(4) == 0 { number(random, -40, 10) } else { INFINITY };
            simplex.set_cut_off(cut_off);
            let work = [1, 2000, u64::MAX][random.below(3)];
            let outcome =
                (0..100_000).map(|_| simplex.solve(work)).find(|&outcome| outcome != Outcome::Paused);
            program.check(&simplex, outcome.unwrap(), cut_off);
            outcomes.extend(outcome);
            for _ in 0..=random.below(3) {
                program.change(&mut simplex, random, size, boxed);
                if random.below(5) == 0 {
                    simplex.solve(1);
                }
            }
        }
    }
    move |kind| outcomes.iter().filter(|&&outcome| outcome == kind).count()
}

#[test]
fn small_programs_with_infinite_bounds() {
    let count = exercise(3000, 10, false);
    for kind in [Outcome::Optimal, Outcome::Infeasible, Outcome::Unbounded, Outcome::CutOff] {
        assert!(count(kind) > 1000, "{kind:?}");
    }
}

#[test]
fn larger_programs_with_infinite_bounds() {
    assert!(exercise(150, 150, false)(Outcome::Optimal) > 200);
}

#[test]
fn larger_programs_in_boxes() {
    let count = exercise(60, 500, true);
    assert!(count(Outcome::Optimal) > 200);
    assert_eq!(count(Outcome::Unbounded), 0);
}

#[test]
fn a_tableau_row_isolates_its_column() {
    let mut checked = 0;
    for seed in 0..100 {
        let program = Program::random(&mut Random::new(seed), 40, true);
        let mut simplex = Simplex::new(&program.columns, &program.rows);
        simplex.solve(u64::MAX);
        let basic: Vec<usize> =
            (0..program.columns.len()).filter(|&column| simplex.is_basic(column)).collect();
        for &column in &basic {
            let mut row = vec![0.0; program.columns.len()];
            for (index, multiplier) in simplex.tableau_multipliers(column) {
                for &(other, value) in &program.rows[index as usize].terms {
                    row[other as usize] += multiplier * value;
                }
            }
            assert!(basic.iter().all(|&other| (row[other] - f64::from(other == column)).abs() < TOLERANCE));
            checked += 1;
        }
    }
    assert!(checked > 100);
}

#[test]
fn a_saved_basis_needs_no_steps() {
    for seed in 0..100 {
        let program = Program::random(&mut Random::new(seed), 40, true);
        let mut first = Simplex::new(&program.columns, &program.rows);
        if first.solve(u64::MAX) == Outcome::Optimal {
            let mut second = Simplex::new(&program.columns, &program.rows);
            second.set_basis(&first.basis());
            assert_eq!(second.solve(u64::MAX), Outcome::Optimal);
            assert!((first.objective() - second.objective()).abs() < TOLERANCE);
            assert_eq!(second.steps(), 0);
        }
    }
}

#[test]
fn a_degenerate_assignment_takes_few_steps() {
    const SIDE: u32 = 60;
    let random = &mut Random::new(1);
    let columns =
        (0..SIDE * SIDE).map(|_| Column { lower: 0.0, upper: 1.0, cost: number(random, 0, 2) }).collect();
    let line = |start: u32, stride: u32| Row {
        terms: (0..SIDE).map(|index| (start + index * stride, 1.0)).collect(),
        lower: 1.0,
        upper: 1.0,
    };
    let rows = (0..SIDE).flat_map(|index| [line(index * SIDE, 1), line(index, SIDE)]).collect();
    let program = Program { columns, rows, point: Vec::new() };
    let mut simplex = Simplex::new(&program.columns, &program.rows);
    let outcome = simplex.solve(u64::MAX);
    program.check(&simplex, outcome, INFINITY);
    assert!(simplex.steps() < 10 * u64::from(SIDE), "{}", simplex.steps());
}
