//! Real variables beside the integers, in linear rows.
//!
//! The kernel never sees a real. One propagator solves the rows under the bounds of the integers, and explains by
//! those bounds, so the search learns from it as from any other. A simplex in floats finds the way. What it
//! claims is proved again, with bounded errors if that is enough and otherwise in fractions, and every solution
//! is computed in fractions.
//!
//! A float stands for the short decimal or simple quotient that it is nearest to. A constant that is neither has
//! been rounded by someone, so a row is not refused for missing it in the last two digits.

mod branching;
mod elimination;
mod exact;
mod interval;
mod load;
mod number;
mod program;
mod propagator;
mod ray;
mod relaxed;

pub use ray::has_improving_ray;

use crate::Learner;
use dml_model::Reals;
use number::{Point, Rational, meant_by, rounded_down};
use propagator::MixedRows;
use relaxed::Relaxed;

/// The best values of the reals, given those of the integers.
#[derive(Clone, Debug, PartialEq)]
pub struct RealSolution {
    pub values: Vec<f64>,
    /// The real cost of these values. It means nothing if there is none.
    pub cost: f64,
    /// No values cost less with the same integers. It is minus infinity if the cost is unbounded.
    pub infimum: f64,
    /// Otherwise strict inequalities keep the cost above its infimum, or there is none.
    pub is_attained: bool,
}

/// The real part of a model, within the one learner that it was added to.
#[derive(Clone, Copy, Debug)]
pub struct RealPart(Option<u32>);

impl Learner {
    /// From now on solutions also satisfy these rows. [`Branching::Guided`](crate::Branching) follows their optimum.
    pub fn add_reals(&mut self, reals: &Reals) -> RealPart {
        let presolved = self.presolved().clone();
        RealPart(self.at_root(|loader| {
            let loaded = load::load(loader, &presolved, reals)?;
            let rows = MixedRows::new(Relaxed::new(loaded, &loader.engine.state));
            let sides = rows.sides();
            Ok(loader.engine.add_propagator(rows, sides))
        }))
    }
}

impl RealPart {
    fn rows(self, learner: &Learner) -> Option<&MixedRows> {
        let propagator: &dyn std::any::Any = learner.search.engine.propagator(self.0?)?;
        propagator.downcast_ref()
    }

    /// The reals of the solution that the learner has just found.
    pub fn solution(self, learner: &Learner) -> Option<&RealSolution> {
        self.rows(learner)?.solution.as_ref().map(|(solution, _)| solution)
    }

    /// From now on only what is better than the solution that the learner has just found, by any amount.
    pub fn require_improvement(self, learner: &mut Learner) {
        let least = self.rows(learner).and_then(|rows| rows.solution.as_ref()?.1.clone());
        let Some(Point { real, delta }) = least else { return };
        // To reach an infimum that was only approached is an improvement.
        self.limit_cost(learner, |_| if delta.is_zero() { Point::just_below(real) } else { real.into() });
    }

    /// From now on the real cost is below this finite number.
    pub fn require_below(self, learner: &mut Learner, cost: f64) {
        self.limit_cost(learner, |offset| Point::just_below(meant_by(cost) - offset));
    }

    fn limit_cost(self, learner: &mut Learner, limit: impl FnOnce(&Rational) -> Point) {
        let Some(id) = self.0 else { return };
        learner.at_root(|loader| {
            if let Some((rows, state)) = loader.engine.propagator_mut::<MixedRows>(id)
                && let Some(limit) = rows.relaxed.loaded.cost_offset.as_ref().map(limit)
            {
                rows.relaxed.limit_cost(limit, state);
                loader.engine.wake(id);
            }
            Ok(())
        });
    }

    /// None of the solutions that are still wanted has a lower real cost.
    pub fn cost_bound(self, learner: &Learner) -> f64 {
        let bound =
            |rows: &MixedRows| Some(rows.least_cost.as_ref()? + rows.relaxed.loaded.cost_offset.as_ref()?);
        self.rows(learner).and_then(bound).map_or(f64::NEG_INFINITY, |bound| rounded_down(&bound))
    }
}
