//! Comparing reals that the solver has computed.
//!
//! Such a value is rounded, so a constraint that would have been accepted while its variables were open
//! could be false in the last bit once they are fixed. From the first use of a fixed real variable, `tell`
//! therefore runs an instruction at a time, and compares reals as the solver does: up to rounding noise.

use super::Teller;
use crate::store::reals::graph::without_noise;
use crate::value::{Table, Value};

const MANTISSA_BITS: u32 = f64::MANTISSA_DIGITS - 1;

impl Teller {
    /// Takes operands as they stand in their registers, before any variable is replaced by its value.
    #[inline]
    pub(crate) fn note_operands<const N: usize>(&mut self, operands: [Value; N]) {
        if self.telling.is_some() {
            operands.into_iter().for_each(|operand| self.note_operand(operand));
        }
    }

    fn note_operand(&mut self, operand: Value) {
        let Some(number) = self.deref(operand).as_real().filter(|number| number.is_finite()) else { return };
        let is_solved =
            std::iter::successors(Some(operand), |&link| link.is_open().then(|| self.binding(link))?)
                .any(|link| link.is_in(Table::Real));
        let largest = &mut self.telling_mut().largest_exponent;
        if is_solved || largest.is_some() {
            *largest = (*largest).max(Some((number.abs().to_bits() >> MANTISSA_BITS) as usize));
        }
    }

    /// `right`, or `left` if they are reals that differ only by the noise of the numbers since the last call.
    #[inline]
    pub(crate) fn rounded_towards(&mut self, left: Value, right: Value) -> Value {
        let Some(exponent) = self.telling.as_mut().and_then(|telling| telling.largest_exponent.as_mut())
        else {
            return right;
        };
        let scale = 2.0 * f64::from_bits((std::mem::take(exponent) as u64) << MANTISSA_BITS);
        let is_noise = |(a, b): (f64, f64)| scale.is_finite() && without_noise(a - b, scale) == 0.0;
        if left.as_real().zip(right.as_real()).is_some_and(is_noise) { left } else { right }
    }
}
