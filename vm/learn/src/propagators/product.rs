//! The product of two numbers that are not negative. Quotients and remainders are stated through it.

use crate::check::Assumed;
use crate::propagator::{Priority, Propagator};
use crate::state::{Outcome, State};
use crate::terms::{View, clamp};
use dml_model::{INFINITY, ceil_div};

pub(crate) struct Product {
    pub factors: [View; 2],
    pub result: View,
}

fn times(a: i64, b: i64) -> i64 {
    clamp(i128::from(a) * i128::from(b))
}

impl Product {
    fn bound_result(&self, state: &mut State) -> Outcome {
        let [x, y] = self.factors;
        let (x_min, y_min) = (state.min(x), state.min(y));
        state.infer(self.result.at_least(times(x_min, y_min)), &[x.at_least(x_min), y.at_least(y_min)])?;
        let (x_max, y_max) = (state.max(x), state.max(y));
        let reason = match (x_max, y_max) {
            (0, _) => [x.at_most(0); 2],
            (_, 0) => [y.at_most(0); 2],
            _ => [x.at_most(x_max), y.at_most(y_max)],
        };
        state.infer(self.result.at_most(times(x_max, y_max)), &reason)
    }

    fn bound_factor(&self, state: &mut State, factor: View, other: View) -> Outcome {
        let (least, most) = (state.min(self.result), state.max(self.result));
        let (other_min, other_max) = (state.min(other), state.max(other));
        if least > 0 && other_max > 0 {
            let bound = ceil_div(least.into(), other_max.into()) as i64;
            let enough = self.result.at_least(times(bound - 1, other_max) + 1);
            let reason = if bound == 1 { [enough; 2] } else { [enough, other.at_most(other_max)] };
            state.infer(factor.at_least(bound), &reason)?;
        }
        if other_min > 0 && most < INFINITY {
            let bound = most / other_min;
            let too_much = times(bound + 1, other_min).max(most + 1);
            state.infer(
                factor.at_most(bound),
                &[self.result.at_most(too_much - 1), other.at_least(other_min)],
            )?;
        }
        Ok(())
    }

    fn bound_root(&self, state: &mut State) -> Outcome {
        let (least, most) = (state.min(self.result), state.max(self.result));
        if least > 0 {
            let below = (least - 1).isqrt();
            state.infer(self.factors[0].at_least(below + 1), &[self.result.at_least(below * below + 1)])?;
        }
        if most < INFINITY {
            state.infer(self.factors[0].at_most(most.isqrt()), &[self.result.at_most(most)])?;
        }
        Ok(())
    }
}

impl Propagator for Product {
    fn name(&self) -> &'static str {
        "product"
    }

    fn priority(&self) -> Priority {
        Priority::Cheap
    }

    fn propagate(&mut self, state: &mut State, _: &[u32]) -> Outcome {
        const TICKS: u64 = 12;
        state.ticks += TICKS;
        let [x, y] = self.factors;
        self.bound_result(state)?;
        if x == y {
            return self.bound_root(state);
        }
        self.bound_factor(state, x, y)?;
        self.bound_factor(state, y, x)
    }

    fn refutes(&self, assumed: &Assumed) -> bool {
        let [x, y] = self.factors;
        times(assumed.min(x), assumed.min(y)) > assumed.max(self.result)
            || times(assumed.max(x), assumed.max(y)) < assumed.min(self.result)
    }
}
