//! A power whose arguments have too many values for a table. It waits until both are fixed.

use crate::check::Assumed;
use crate::propagator::{Priority, Propagator};
use crate::state::{Outcome, State};
use crate::terms::View;
use dml_model::{INFINITY, power};

pub(crate) struct Power {
    pub base: View,
    pub exponent: View,
    pub result: View,
}

/// A power that is too large counts as infinite. `None` is a division by zero.
fn saturated_power(base: i64, exponent: i64) -> Option<i64> {
    let sign = if base < 0 && exponent % 2 != 0 { -1 } else { 1 };
    let exact = power(base, exponent).map(|value| value.clamp(-INFINITY, INFINITY));
    exact.or((base != 0).then_some(sign * INFINITY))
}

impl Propagator for Power {
    fn name(&self) -> &'static str {
        "power"
    }

    fn priority(&self) -> Priority {
        Priority::Cheap
    }

    fn propagate(&mut self, state: &mut State, _: &[u32]) -> Outcome {
        if !state.is_fixed(self.base.side) || !state.is_fixed(self.exponent.side) {
            return Ok(());
        }
        let (base, exponent) = (state.min(self.base), state.min(self.exponent));
        let reason = [
            self.base.at_least(base),
            self.base.at_most(base),
            self.exponent.at_least(exponent),
            self.exponent.at_most(exponent),
        ];
        let Some(value) = saturated_power(base, exponent) else { return state.fail(&reason) };
        state.infer(self.result.at_least(value), &reason)?;
        state.infer(self.result.at_most(value), &reason)
    }

    fn refutes(&self, assumed: &Assumed) -> bool {
        let is_fixed = |view: View| assumed.min(view) == assumed.max(view);
        let value = saturated_power(assumed.min(self.base), assumed.min(self.exponent));
        let allowed = assumed.min(self.result)..=assumed.max(self.result);
        is_fixed(self.base) && is_fixed(self.exponent) && value.is_none_or(|value| !allowed.contains(&value))
    }
}
