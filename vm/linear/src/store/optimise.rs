//! Narrowing a store to the best points of a cost.

use super::state::State;
use crate::form::finite;
use crate::number::{Approx, Point};
use crate::simplex::{Col, Kink, Side, Simplex};
use crate::{Error, Form, Penalty};

/// A store has costs at only one level at a time.
const LEVEL: u64 = 1;

/// The columns that carry a cost, and the distances and weights of the penalties that are constant.
#[derive(Default)]
struct Cost {
    kinks: Vec<(Col, Kink)>,
    constants: Vec<(f64, f64)>,
}

impl Cost {
    /// Each penalty's distance, with the weight that applies.
    fn distances<'a>(&'a self, simplex: &'a Simplex) -> impl Iterator<Item = (f64, f64)> + 'a {
        let open = self.kinks.iter().map(|(col, kink)| {
            let offset = simplex.columns[*col].value.real.minus(kink.at.real).tidied();
            (offset.abs(), if offset > 0.0 { kink.slope_above } else { -kink.slope_below })
        });
        open.chain(self.constants.iter().copied())
    }
}

impl State {
    /// Runs `solve` with the kinks of `cost` in place.
    fn under<T>(
        &mut self,
        cost: &Cost,
        solve: impl FnOnce(&mut Simplex) -> Result<T, Error>,
    ) -> Result<T, Error> {
        cost.kinks.iter().for_each(|&(col, kink)| self.simplex.set_kink(col, Some(kink)));
        let result = solve(&mut self.simplex);
        cost.kinks.iter().for_each(|&(col, _)| self.simplex.set_kink(col, None));
        result
    }

    /// The cost that is `form`, less its constant, and the constant.
    fn linear_cost(&mut self, form: &Form) -> Result<(Cost, Approx), Error> {
        let (terms, constant) = self.resolve(form)?;
        let line =
            |slope| Kink { at: Point::default(), level: LEVEL, slope_below: slope, slope_above: slope };
        let kinks = terms.into_iter().map(|(col, factor)| (col, line(factor))).collect();
        Ok((Cost { kinks, constants: Vec::new() }, constant))
    }

    fn linear_value(&self, cost: &Cost, constant: Approx) -> f64 {
        let term = |sum: Approx, (col, kink): &(Col, Kink)| {
            sum.plus(kink.slope_above, self.simplex.columns[*col].value.real)
        };
        cost.kinks.iter().fold(constant, term).settled().tidied()
    }

    fn penalty_cost(&mut self, penalties: &[Penalty]) -> Result<Cost, Error> {
        let mut cost = Cost::default();
        for penalty in penalties {
            if finite(penalty.below)? < 0.0 || finite(penalty.above)? < 0.0 {
                return Err(Error::Unbounded);
            }
            let (terms, constant) = self.resolve(&penalty.form)?;
            if terms.is_empty() {
                let weight = if constant.value > 0.0 { penalty.above } else { penalty.below };
                cost.constants.push((constant.value.abs(), weight));
                continue;
            }
            let at = Point::new(constant.times(-1.0), 0.0);
            let kink = Kink { at, level: LEVEL, slope_below: -penalty.below, slope_above: penalty.above };
            cost.kinks.push((self.add_row(terms), kink));
        }
        Ok(cost)
    }

    pub fn infimum(&mut self, form: &Form) -> Result<f64, Error> {
        let (cost, constant) = self.linear_cost(form)?;
        match self.under(&cost, |simplex| if cost.kinks.is_empty() { Ok(()) } else { simplex.optimise() }) {
            Err(Error::Unbounded) => Ok(f64::NEG_INFINITY),
            other => other.map(|()| self.linear_value(&cost, constant)),
        }
    }

    fn best_face(&mut self, cost: &Cost) -> Result<Vec<(Col, Side, Approx)>, Error> {
        self.under(cost, |simplex| simplex.optimise().map(|()| simplex.optimal_face(LEVEL)))
    }

    /// Narrows the store to `face`, where the cost is `least`.
    fn narrow(&mut self, face: Vec<(Col, Side, Approx)>, least: f64) -> Result<f64, Error> {
        let bounded =
            face.into_iter().try_for_each(|(col, side, bound)| self.tighten(col, side, bound, false));
        match bounded.and_then(|()| self.settle()) {
            Err(Error::Infeasible) => Err(Error::Unattained(least + 0.0)),
            other => other.map(|()| least + 0.0),
        }
    }

    pub fn minimise(&mut self, form: &Form) -> Result<f64, Error> {
        let (cost, constant) = self.linear_cost(form)?;
        let face = self.best_face(&cost)?;
        let least = self.linear_value(&cost, constant);
        self.narrow(face, least)
    }

    pub fn minimise_sum(&mut self, penalties: &[Penalty]) -> Result<f64, Error> {
        let cost = self.penalty_cost(penalties)?;
        let face = self.best_face(&cost)?;
        let least = cost.distances(&self.simplex).map(|(distance, weight)| weight * distance).sum::<f64>();
        self.narrow(face, least)
    }

    /// The errors are the same at all the best points, since the cost is strictly convex in them.
    pub fn minimise_squares(&mut self, penalties: &[Penalty]) -> Result<f64, Error> {
        let cost = self.penalty_cost(penalties)?;
        // The least sum is a good start, and exact when every wish can be met.
        let solved = self.under(&cost, |simplex| simplex.optimise().and_then(|()| simplex.least_squares()));
        let squares = cost.distances(&self.simplex).map(|(distance, weight)| weight * distance * distance);
        let least = squares.sum::<f64>();
        let mut face = Vec::new();
        for (col, kink) in &cost.kinks {
            let value = self.simplex.columns[*col].value.real;
            let offset = value.minus(kink.at.real).value;
            let (below, above) = (kink.slope_below != 0.0, kink.slope_above != 0.0);
            if offset < 0.0 && below || offset > 0.0 && above {
                // Conjugate gradients stop a little short, by more than rounding alone would.
                let value = value.blurred(10.0);
                face.extend([(*col, Side::Lower, value), (*col, Side::Upper, value)]);
            } else {
                face.extend(below.then_some((*col, Side::Lower, kink.at.real)));
                face.extend(above.then_some((*col, Side::Upper, kink.at.real)));
            }
        }
        self.simplex.restore_deltas();
        solved.and_then(|()| self.narrow(face, least))
    }
}
