//! Logic variables: making, following and binding them.
//!
//! A variable has two slots. The first holds its value, or what is known of it: `Features`, `Need`,
//! or else its rank. The second holds its waiters.
//!
//! Of two variables that are unified, the one of lower rank is bound, and a tie raises the other's. So
//! chains of bindings stay logarithmic without being shortened, which clones and the trail would have to copy.

use super::Store;
use crate::ask::REAL_RANK;
use crate::code::Address;
use crate::heap::{Kind, MAX_TAG};
use crate::space::{Key, Slot};
use crate::value::{Atom, Table, Value};

/// What a waiter on a solver's variable waits for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Event {
    Fixed,
    Changed,
}

impl Store {
    pub(crate) fn new_variable(&mut self) -> Value {
        self.new_variable_at(self.core.address())
    }

    #[inline]
    pub(super) fn new_variable_at(&mut self, made_at: Address) -> Value {
        let slots = [Value::EMPTY; 2];
        match self.spaces.depth() {
            0 => self.heap.allocate(Kind::Variable, made_at & MAX_TAG as u32, &slots),
            depth => Value::local(Table::Variable, depth, self.spaces.here_mut().cells.push(&slots)),
        }
    }

    /// A variable whose content is `Features` or `Need`.
    pub(crate) fn new_variable_with(&mut self, content: Value) -> Value {
        let variable = self.new_variable();
        self.set_slot_untrailed(self.variable_slot(variable, 0), content);
        variable
    }

    /// A logic variable that is known to be a real, but is not in the current space's solver yet.
    pub(super) fn new_future_real(&mut self) -> Value {
        self.new_variable_with(Value::atom(Atom::Empty, REAL_RANK))
    }

    /// Binds an unbound logic variable of the current space, and wakes what waits for it.
    #[inline]
    pub(crate) fn bind(&mut self, variable: Value, value: Value) {
        self.set_slot(self.variable_slot(variable, 0), value);
        self.wake(self.variable_slot(variable, 1));
    }

    /// Makes a solver's variable of the current space stand for something else.
    pub(super) fn set_alias(&mut self, variable: Value, value: Value) {
        self.spaces.here_mut().has_aliases = true;
        self.set_named(Key::Alias(variable.0), value);
        self.notify(variable, Event::Fixed);
    }

    /// Wakes what waits for a solver's variable of the current space.
    pub(super) fn notify(&mut self, variable: Value, event: Event) {
        let fixed = (event == Event::Fixed).then_some(Key::Fixed(variable.0));
        for key in fixed.into_iter().chain([Key::Changed(variable.0)]) {
            if let Some(index) = self.spaces.here().cells.find(key) {
                self.wake(Slot::Cell(self.spaces.current, index));
            }
        }
    }
}
