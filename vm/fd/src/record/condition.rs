//! Constraints that hold only if a literal does, so that assumptions can switch them on and off.

use crate::globals::Global;
use crate::{Constraint, Lit, Outcome, Reify, Store};

impl Store {
    /// From now on, what [`Store::post`] and [`Exprs::post`](crate::expr::Exprs::post) are given holds only if the
    /// literal is true. Constraints that define a result, and changes of domains, hold in any case.
    pub fn set_condition(&mut self, condition: Option<Lit>) {
        self.record.condition = condition;
    }

    /// Runs `post` without the condition, which it gets.
    #[inline]
    pub(crate) fn unconditionally<T>(&mut self, post: impl FnOnce(&mut Store, Option<Lit>) -> T) -> T {
        let condition = self.record.condition.take();
        let result = post(self, condition);
        self.record.condition = condition;
        result
    }

    #[cold]
    pub(crate) fn post_conditionally(&mut self, constraint: Constraint) -> Outcome {
        let defines = match &constraint {
            Constraint::Min { .. }
            | Constraint::Max { .. }
            | Constraint::Equal(..)
            | Constraint::Order { .. } => true,
            Constraint::Global(global) => matches!(
                global,
                Global::Element { .. }
                    | Global::Lookup { .. }
                    | Global::Among { .. }
                    | Global::NValue { .. }
                    | Global::Reified { .. }
            ),
            _ => false,
        };
        self.unconditionally(|store, condition| {
            store.post(Global::reify(
                constraint,
                condition.filter(|_| !defines).map_or(Reify::Always, Reify::If),
            ))
        })
    }
}
