//! Reading lists, which may be streams that are still growing.

use super::Store;
use crate::outcome::{Outcome, Stop};
use crate::value::Value;

impl Store {
    /// As `uncons`, for an operation that has passed `seen` cells of a list and wants `wanted` more. It starts
    /// again whenever it has waited, so on a long stream a thread waits for all of those in its place.
    #[inline]
    pub(crate) fn uncons_after(
        &mut self,
        seen: usize,
        rest: Value,
        wanted: usize,
    ) -> Outcome<Option<(Value, Value)>> {
        const FEW_CELLS: usize = 64;
        match self.uncons(rest) {
            Err(Stop::Wait(open)) if seen > FEW_CELLS && !self.is_speculating() && self.can_follow(open) => {
                let done = self.new_variable_at(self.made_at(open).unwrap_or(self.core.address()));
                self.spawn(crate::code::Stub::Follow, &[open, Value::count(wanted.min(1 << 61)), done]);
                Err(Stop::Wait(done))
            }
            outcome => outcome,
        }
    }

    /// Whether waiting for this tail can neither raise nor go on by cases.
    pub(crate) fn can_follow(&self, open: Value) -> bool {
        open.is_logic_variable() && self.spoilage(open).is_none() && self.read_handler().is_none()
    }

    /// Waits for the whole spine, but not for the items.
    pub(crate) fn list(&mut self, list: Value) -> Outcome<Vec<Value>> {
        let (mut items, mut rest, mut landmark) = (Vec::new(), list, Value::EMPTY);
        while let Some((head, tail)) = self.uncons_after(items.len(), rest, usize::MAX)? {
            if rest == landmark {
                return Err(self.type_error("a finite list", list));
            }
            items.push(head);
            if items.len().is_power_of_two() {
                landmark = rest;
            }
            rest = tail;
        }
        Ok(items)
    }

    /// The items of a list, a vector or an array.
    pub(crate) fn items(&mut self, value: Value) -> Outcome<Vec<Value>> {
        let value = self.need(value)?;
        match self.sequence_object(value) {
            Some(sequence) => Ok(sequence.fields().collect()),
            None => self.list(value),
        }
    }
}
