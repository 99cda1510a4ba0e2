//! Logic variables: making, following and binding them.
//!
//! A variable has two slots. The first holds its value, or what is known of it: `Features`, `Need`,
//! or else its rank. The second holds its waiters.
//!
//! Of two variables that are unified, the one of lower rank is bound, and a tie raises the other's. So
//! chains of bindings stay logarithmic without being shortened, which clones and the trail would have to copy.

use super::{Key, Slot};
use crate::code::Address;
use crate::heap::{Kind, MAX_TAG};
use crate::machine::Machine;
use crate::spaces::Space;
use crate::value::{Atom, Local, Table, Value};
use dml_fd::Var;

/// A variable that stands for an ancestor's real starts at this rank, which marks it and those unified with it.
const REAL_RANK: u32 = 1 << 31;

/// What a waiter on a solver's variable waits for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Event {
    Fixed,
    Changed,
}

#[inline]
fn is_unbound(content: Value) -> bool {
    content.as_atom(Atom::Empty).is_some()
        || content.as_object().is_some_and(|object| matches!(object.kind(), Kind::Features | Kind::Need))
}

impl Value {
    /// A Boolean variable as the integer variable that it is.
    pub(crate) fn as_integer_variable(self) -> Option<Local> {
        let local = self.as_local().filter(|local| matches!(local.table, Table::Integer | Table::Boolean))?;
        Some(Local { table: Table::Integer, ..local })
    }

    pub(crate) fn is_in(self, table: Table) -> bool {
        self.0 as u8 == table as u8
    }

    /// A variable that belongs to no solver.
    pub(crate) fn is_logic_variable(self) -> bool {
        self.is_in(Table::Variable) || self.as_kind(Kind::Variable).is_some()
    }

    /// How deep the space is that a variable belongs to.
    pub(crate) fn home(self) -> usize {
        self.as_local().map_or(0, |local| local.depth)
    }

    /// Reads an integer variable, or its value, as a Boolean.
    pub(crate) fn to_boolean(self) -> Value {
        match self.as_integer_variable() {
            Some(local) => Value::local(Table::Boolean, local.depth, local.index),
            None => Value::bool(self != Value::small(0)),
        }
    }
}

impl Local {
    pub fn value(self) -> Value {
        Value::local(self.table, self.depth, self.index)
    }
}

impl Space {
    #[inline]
    pub(crate) fn binding(&self, local: Local) -> Option<Value> {
        let integer = Local { table: Table::Integer, ..local }.value();
        let number =
            || self.alias(integer).or_else(|| Value::try_small(self.domains.value(Var(local.index))?));
        match local.table {
            Table::Variable => Some(self.cells.get(local.index)).filter(|&content| !is_unbound(content)),
            Table::Boolean => number().map(Value::to_boolean),
            Table::Integer => number(),
            _ => self.alias(local.value()),
        }
    }
}

impl Machine {
    pub fn new_variable(&mut self) -> Value {
        self.new_variable_at(self.core.address())
    }

    #[inline]
    pub(crate) fn new_variable_at(&mut self, made_at: Address) -> Value {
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

    /// The instruction that made a top-level variable.
    pub(crate) fn made_at(&self, variable: Value) -> Option<Address> {
        let site = |local: Local| self.spaces.top_sites.range(..=local.index).next_back().map(|site| *site.1);
        let of_solver = variable.as_integer_variable().filter(|local| local.depth == 0).and_then(site);
        variable.as_kind(Kind::Variable).map(|object| object.tag()).or(of_solver)
    }

    /// Slot 0 or 1 of a logic variable.
    #[inline]
    pub(crate) fn variable_slot(&self, variable: Value, index: u32) -> Slot {
        match variable.as_object() {
            Some(object) => Slot::Field(object, index as usize),
            None => Slot::Cell(self.spaces.id_at_depth(variable.home()), (variable.0 >> 32) as u32 + index),
        }
    }

    #[inline]
    pub(crate) fn content(&self, variable: Value) -> Value {
        self.slot(self.variable_slot(variable, 0))
    }

    /// That of an unbound logic variable with no constraints.
    #[inline]
    pub(super) fn rank(&self, value: Value) -> Option<u32> {
        (value.is_open() && value.is_logic_variable()).then(|| self.content(value))?.as_atom(Atom::Empty)
    }

    /// A logic variable that is known to be a real, but is not in the current space's solver yet.
    pub(crate) fn new_future_real(&mut self) -> Value {
        self.new_variable_with(Value::atom(Atom::Empty, REAL_RANK))
    }

    pub(crate) fn is_future_real(&self, value: Value) -> bool {
        self.rank(value).is_some_and(|rank| rank >= REAL_RANK)
    }

    /// Follows bindings as far as the current space knows them.
    #[inline]
    pub fn deref(&self, value: Value) -> Value {
        if value.is_open() { self.deref_open(value) } else { value }
    }

    fn deref_open(&self, mut value: Value) -> Value {
        loop {
            value = self.follow(value);
            match value.as_kind(Kind::Term).and_then(|term| self.chosen_operand(term)) {
                Some(chosen) => value = chosen,
                None => return value,
            }
        }
    }

    /// As `deref`, but does not look inside terms.
    #[inline]
    pub(crate) fn follow(&self, mut value: Value) -> Value {
        while value.is_open() {
            match self.binding(value).or_else(|| self.proxy_of(value)).or_else(|| self.assumption(value)) {
                Some(next) => value = next,
                None => break,
            }
        }
        value
    }

    /// What the variable's own space has bound it to.
    #[inline]
    pub(crate) fn binding(&self, open: Value) -> Option<Value> {
        if let Some(object) = open.as_object() {
            return match object.kind() {
                Kind::Variable => Some(object.get(0)).filter(|&content| !is_unbound(content)),
                _ => self.settled(object),
            };
        }
        open.as_local().and_then(|local| self.spaces.at_depth(local.depth).binding(local))
    }

    /// Binds an unbound logic variable of the current space, and wakes what waits for it.
    #[inline]
    pub(crate) fn bind(&mut self, variable: Value, value: Value) {
        self.set_slot(self.variable_slot(variable, 0), value);
        self.wake(self.variable_slot(variable, 1));
    }

    /// Makes a solver's variable of the current space stand for something else.
    pub(crate) fn set_alias(&mut self, variable: Value, value: Value) {
        self.spaces.here_mut().has_aliases = true;
        self.set_named(Key::Alias(variable.0), value);
        self.notify(variable, Event::Fixed);
    }

    /// Wakes what waits for a solver's variable of the current space.
    pub(crate) fn notify(&mut self, variable: Value, event: Event) {
        let fixed = (event == Event::Fixed).then_some(Key::Fixed(variable.0));
        for key in fixed.into_iter().chain([Key::Changed(variable.0)]) {
            if let Some(index) = self.spaces.here().cells.find(key) {
                self.wake(Slot::Cell(self.spaces.current, index));
            }
        }
    }
}
