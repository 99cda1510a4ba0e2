//! Following variables to what is known of them.

use super::Reader;
use crate::code::Address;
use crate::heap::{Kind, Object};
use crate::space::{Key, Slot, SpaceId, handle, is_unbound};
use crate::value::{Atom, Local, Table, Value};

/// A variable that stands for an ancestor's real starts at this rank, which marks it and those unified with it.
pub(crate) const REAL_RANK: u32 = 1 << 31;

impl Reader {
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
    pub(crate) fn rank(&self, value: Value) -> Option<u32> {
        (value.is_open() && value.is_logic_variable()).then(|| self.content(value))?.as_atom(Atom::Empty)
    }

    pub(super) fn is_future_real(&self, value: Value) -> bool {
        self.rank(value).is_some_and(|rank| rank >= REAL_RANK)
    }

    /// Follows bindings as far as the current space knows them.
    #[inline]
    pub(crate) fn deref(&self, value: Value) -> Value {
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
    #[inline(always)]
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

    /// An unbound logic variable with no constraints.
    #[inline]
    pub(crate) fn is_plain(&self, value: Value) -> bool {
        self.rank(value).is_some()
    }

    #[inline]
    pub(crate) fn proxy_of(&self, open: Value) -> Option<Value> {
        let home = open.home();
        if home >= self.spaces.depth() {
            return None;
        }
        let plain = open.as_integer_variable().map_or(open, |local| local.value());
        let proxy = self.spaces.at_depth(home + 1).links.proxy(plain)?;
        Some(if open.is_in(Table::Boolean) { proxy.to_boolean() } else { proxy })
    }

    /// The content of a by-need variable whose function has raised.
    #[inline]
    pub(crate) fn spoilage(&self, variable: Value) -> Option<Object> {
        variable
            .is_logic_variable()
            .then(|| self.content(variable))?
            .as_kind(Kind::Need)
            .filter(|need| need.tag() == RAISED)
    }

    /// The handle that the current space uses for this one.
    #[inline]
    pub(crate) fn own_handle(&self, handle: Object) -> Object {
        self.spaces.here().cells.lookup(Key::Child(handle::serial(handle))).map_or(handle, Value::object)
    }

    /// The child of the current space that a handle stands for, unless it has ended.
    pub(crate) fn own_version(&self, handle: Object) -> Option<SpaceId> {
        handle::space_of(self.own_handle(handle)).filter(|&id| self.spaces[id].parent == self.spaces.current)
    }
}

/// The tag of a `Need` that holds an exception in place of its function.
pub(crate) const RAISED: u32 = 1;
