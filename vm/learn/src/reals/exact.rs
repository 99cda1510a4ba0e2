//! A primal simplex in fractions, which has the last word.
//!
//! It starts from the basis that the simplex in floats ended with. That is nearly always right, so that one
//! factorisation confirms it. Otherwise it goes on by Bland's rule, which cannot cycle. Strict inequalities are
//! handled as by Dutertre and de Moura, *A fast linear-arithmetic solver for DPLL(T)* (2006).

use super::elimination::{Elimination, dot, take_multiple};
use super::number::{Point, Range, Rational, meant_by, rounded};
use super::program::{Program, Terms};
use dml_simplex::{Outcome, Simplex};

/// How far a solution stays from a strict bound, where there is room: so much, or this share of its size.
const STRICT_DISTANCE: f64 = 1e-6;
const STRICT_SHARE: f64 = 1e-12;

/// The variables' bounds contradict each other: `Σ weight * variable` is 0 by the rows, but at least `excess`
/// by the lower bounds where the weight is positive, and the upper bounds where it is negative.
pub(super) struct Contradiction {
    pub weights: Vec<(usize, Rational)>,
    pub excess: Point,
}

pub(super) enum Feasibility {
    Feasible,
    Infeasible(Contradiction),
    /// The steps ran out.
    Unknown,
}

enum Step {
    Taken,
    /// The variable is at its best. These are its rates of change with those outside the basis.
    Blocked(Vec<Rational>),
    Endless,
}

pub(super) struct Exact<'a> {
    program: &'a Program,
    ranges: &'a [Range],
    is_basic: Vec<bool>,
    values: Vec<Point>,
    /// Of the rows outside the basis, in the basic columns.
    kernel: Elimination,
    /// The variable that the floats could not bring within its range.
    suspect: Option<usize>,
    /// The number of entries that were computed.
    pub work: u64,
}

impl<'a> Exact<'a> {
    /// Starts with every column at a bound.
    pub fn cold(program: &'a Program, ranges: &'a [Range]) -> Exact<'a> {
        let is_basic = (0..ranges.len()).map(|variable| variable >= program.columns).collect();
        Exact::new(program, ranges, is_basic, |_| 0.0)
    }

    /// Starts where the simplex in floats stopped with this outcome.
    pub fn warm(program: &'a Program, ranges: &'a [Range], guide: &Simplex, outcome: Outcome) -> Exact<'a> {
        let is_basic = (0..ranges.len()).map(|variable| guide.is_basic(variable)).collect();
        let mut exact = Exact::new(program, ranges, is_basic, |variable| guide.value(variable));
        exact.suspect = match outcome {
            Outcome::Infeasible => exact.leaving(guide.farkas()),
            _ => Some(program.cost()),
        };
        exact
    }

    fn new(
        program: &'a Program,
        ranges: &'a [Range],
        is_basic: Vec<bool>,
        guess: impl Fn(usize) -> f64,
    ) -> Exact<'a> {
        let nearest_end = |(variable, range): (usize, &Range)| {
            let ([lower, upper], guess) = (range.rounded(), guess(variable));
            let rises = upper - guess < guess - lower;
            range.end(rises).or(range.end(!rises)).cloned().unwrap_or_default()
        };
        let values = ranges.iter().enumerate().map(nearest_end).collect();
        let kernel = Elimination::default();
        let mut exact = Exact { program, ranges, is_basic, values, kernel, suspect: None, work: 0 };
        exact.factorise();
        exact.compute_values();
        exact
    }

    /// The one basic variable that is left in a sum of rows, apart from rounding.
    fn leaving(&self, multipliers: &[(u32, f64)]) -> Option<usize> {
        let mut sizes = vec![0.0; self.ranges.len()];
        for &(row, multiplier) in multipliers {
            sizes[self.program.columns + row as usize] = multiplier;
            for &(column, coefficient) in &self.program.floats[row as usize] {
                sizes[column as usize] += multiplier * coefficient;
            }
        }
        let basic = (0..sizes.len()).filter(|&variable| self.is_basic[variable]);
        basic.max_by(|&a, &b| sizes[a].abs().total_cmp(&sizes[b].abs()))
    }

    /// Also repairs a basis that is singular.
    fn factorise(&mut self) {
        let (columns, rows) = self.is_basic.split_at(self.program.columns);
        let in_kernel = |(terms, &is_basic): (&Terms, &bool)| -> Terms {
            terms.iter().filter(|term| !is_basic && columns[term.0 as usize]).cloned().collect()
        };
        let kernel = self.program.rows.iter().zip(rows).map(in_kernel).collect();
        self.kernel = Elimination::new(kernel, columns.len());
        self.work += self.kernel.work + self.program.rows.iter().map(|row| row.len() as u64).sum::<u64>();
        let (columns, rows) = self.is_basic.split_at_mut(self.program.columns);
        columns.fill(false);
        rows.fill(true);
        for (row, column) in self.kernel.pivots() {
            (columns[column], rows[row]) = (true, false);
        }
    }

    fn compute_values(&mut self) {
        let reals = self.completed(self.values.iter().map(|value| value.real.clone()).collect());
        let deltas = self.completed(self.values.iter().map(|value| value.delta.clone()).collect());
        self.values = reals.into_iter().zip(deltas).map(|(real, delta)| Point { real, delta }).collect();
    }

    /// Gives the basic variables the values that follow from those of the others.
    fn completed(&self, mut values: Vec<Rational>) -> Vec<Rational> {
        let Program { columns, rows, .. } = self.program;
        (0..values.len()).filter(|&at| self.is_basic[at]).for_each(|at| values[at] = Rational::ZERO);
        let lacking = |(variable, terms): (usize, &Terms)| match self.is_basic[variable] {
            true => Rational::ZERO,
            false => &values[variable] - dot(terms, &values),
        };
        let solved = self.kernel.solve((*columns..).zip(rows).map(lacking).collect(), *columns);
        values.iter_mut().zip(solved).for_each(|(value, solved)| *value += solved);
        for (variable, terms) in (*columns..).zip(rows).filter(|(variable, _)| self.is_basic[*variable]) {
            values[variable] = dot(terms, &values);
        }
        values
    }

    /// How fast `target` changes with each variable outside the basis.
    fn rates(&self, target: usize) -> Vec<Rational> {
        let Program { columns, rows, .. } = self.program;
        let mut rates = vec![Rational::ZERO; self.values.len()];
        match target.checked_sub(*columns).filter(|_| self.is_basic[target]) {
            Some(row) => take_multiple(&mut rates, &Rational::NEG_ONE, &rows[row]),
            None => rates[target] = Rational::ONE,
        }
        let multipliers = self.kernel.solve_transposed(rates[..*columns].to_vec(), rows.len());
        for (row, multiplier) in multipliers.into_iter().enumerate() {
            take_multiple(&mut rates, &multiplier, &rows[row]);
            rates[columns + row] += multiplier;
        }
        rates
    }

    fn violation(&self, variable: usize) -> Option<bool> {
        self.ranges[variable].violation(&self.values[variable])
    }

    /// Moves `target` up or down. The variables that are within their ranges stay so.
    fn step(&mut self, target: usize, rises: bool) -> Step {
        let rates = self.rates(target);
        let must_rise = |variable: usize| (rates[variable] > Rational::ZERO) == rises;
        let can_help = |&variable: &usize| {
            !rates[variable].is_zero()
                && self.ranges[variable].end(must_rise(variable)) != Some(&self.values[variable])
        };
        let Some(entering) = (0..rates.len()).find(can_help) else { return Step::Blocked(rates) };
        let mut speeds = vec![Rational::ZERO; rates.len()];
        speeds[entering] = if must_rise(entering) { Rational::ONE } else { Rational::NEG_ONE };
        let speeds = self.completed(speeds);
        let room = |(variable, speed): (usize, &Rational)| {
            let rises = *speed > Rational::ZERO;
            let end = match self.violation(variable) {
                None => self.ranges[variable].end(rises)?,
                Some(_) if variable == target => self.ranges[variable].end(!rises)?,
                Some(_) => return None,
            };
            Some((end.minus(&self.values[variable]).over(speed), variable))
        };
        let moving = speeds.iter().enumerate().filter(|(_, speed)| !speed.is_zero());
        let Some((distance, leaving)) = moving.filter_map(room).min() else { return Step::Endless };
        self.values.iter_mut().zip(&speeds).for_each(|(value, speed)| value.add(speed, &distance));
        self.is_basic[entering] = true;
        self.is_basic[leaving] = false;
        self.factorise();
        Step::Taken
    }

    /// Brings the variables within their ranges, one after the other.
    pub fn make_feasible(&mut self, mut steps: u64) -> Feasibility {
        for target in self.suspect.into_iter().chain(0..self.values.len()) {
            while let Some(rises) = self.violation(target) {
                match self.step(target, rises) {
                    Step::Blocked(rates) => {
                        return Feasibility::Infeasible(self.contradiction(target, rises, rates));
                    }
                    _ if steps == 0 => return Feasibility::Unknown,
                    _ => steps -= 1,
                }
            }
        }
        Feasibility::Feasible
    }

    fn contradiction(&self, target: usize, rises: bool, mut rates: Vec<Rational>) -> Contradiction {
        rates[target] = Rational::NEG_ONE;
        let present = rates.into_iter().enumerate().filter(|(_, rate)| !rate.is_zero());
        let weights = present.map(|(variable, rate)| (variable, if rises { -rate } else { rate }));
        let (value, end) =
            (&self.values[target], self.ranges[target].end(!rises).cloned().unwrap_or_default());
        Contradiction {
            weights: weights.collect(),
            excess: if rises { end.minus(value) } else { value.minus(&end) },
        }
    }

    /// The least cost, or `None` if there is no bound. The values must be feasible.
    pub fn minimise(&mut self) -> Option<Point> {
        let cost = self.program.cost();
        loop {
            match self.step(cost, false) {
                Step::Taken => {}
                Step::Blocked(_) => return Some(self.values[cost].clone()),
                Step::Endless => return None,
            }
        }
    }

    /// The feasible values, with a δ that is small enough for every range.
    pub fn concrete_values(&self) -> Vec<Rational> {
        let strict = self.values.iter().filter(|value| !value.delta.is_zero());
        let size = strict.map(|value| rounded(&value.real).abs()).fold(0.0, f64::max);
        let mut delta = meant_by(STRICT_DISTANCE.max(STRICT_SHARE * size).min(f64::MAX));
        for (value, range) in self.values.iter().zip(self.ranges) {
            let below = range.lower.iter().map(|lower| value.minus(lower));
            for room in below.chain(range.upper.iter().map(|upper| upper.minus(value))) {
                if room.delta < Rational::ZERO {
                    delta = delta.min(room.real / -room.delta);
                }
            }
        }
        self.values.iter().map(|value| &value.real + &delta * &value.delta).collect()
    }
}
