//! `Constraint.tracing`: while a term is built, functions take the place of named operations.

use super::Teller;
use crate::heap::Kind;
use crate::outcome::{Outcome, Stop};
use crate::value::Value;

impl Teller {
    /// The function that takes the place of the primitive about to run.
    #[inline]
    pub(crate) fn stand_in(&self) -> Option<Value> {
        let [_, operations] = self.tracers()?;
        let call = self.core.primitive_call();
        let cells =
            std::iter::successors(operations.as_kind(Kind::Con), |cell| cell.get(1).as_kind(Kind::Con));
        let mut pairs = cells.filter_map(|cell| cell.get(0).as_kind(Kind::Tuple));
        let is_named = |name: Value| {
            name.as_kind(Kind::String).is_some_and(|name| self.heap.bytes(name) == call.name.as_bytes())
        };
        let function = pairs.find(|pair| is_named(pair.get(0)))?.get(1);
        // The operation itself splits a choice among references or arrays into cases.
        let takes_storage = call.name == ":=" || call.name.starts_with("Array.");
        let is_undecided = takes_storage && self.deref(self.core.get(call.args[0])).is_open();
        (!is_undecided).then_some(function)
    }

    /// Ends a primitive by calling `function` on its arguments, still under `tell`.
    pub(crate) fn call_stand_in(&mut self, function: Value, args: &[Value]) -> Outcome<()> {
        let args: Vec<Value> = args.iter().map(|&arg| self.deref(arg)).collect();
        let argument = if let [only] = args[..] { only } else { self.new_tuple(&args) };
        self.call_from_primitive(function, argument);
        Err(Stop::Transferred)
    }

    /// The tracers for `begin_telling`, in a form that can be read without waiting.
    pub(crate) fn new_tracers(&mut self, on_read: Value, operations: Value) -> Outcome {
        let mut pairs = Vec::new();
        for operation in self.list(operations)? {
            let [name, function] = self.tuple(operation)?;
            let name = self.need(name)?;
            pairs.push(self.new_tuple(&[name, function]));
        }
        let operations = self.new_list(&pairs);
        Ok(self.new_tuple(&[on_read, operations]))
    }
}
