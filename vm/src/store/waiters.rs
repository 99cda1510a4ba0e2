//! Waiting for variables.
//!
//! A variable's waiters are an immutable chain, so clones share it. A waiter is a thread, which
//! runs its instruction again when woken, or a relay that passes the news on.

use super::Store;
use super::variables::Event;
use crate::ask::RAISED;
use crate::code::Stub;
use crate::heap::{Kind, Object};
use crate::outcome::{Outcome, Stop};
use crate::processor::thread_field::LINK;
use crate::space::{Key, Slot};
use crate::value::Value;
use smallvec::SmallVec;

/// The tags of relays. Each has the next waiter and one value.
pub(crate) mod relay {
    /// Binds a variable, on which a thread waits for the first of several events.
    pub const GATE: u32 = 0;
    /// Has a child space look at its links again.
    pub const SPACE: u32 = 1;
}

fn chain(first: Value) -> impl Iterator<Item = Object> {
    std::iter::successors(first.as_object(), |waiter| waiter.get(LINK).as_object())
}

impl Store {
    /// Makes an instruction wait until there is any news of one of these open values.
    pub(crate) fn wait_for_any(&mut self, open: &[Value]) -> Stop {
        match open {
            [only] if only.is_logic_variable() => Stop::Wait(*only),
            // Under `tell` the thread may yet go on by cases.
            [first, ..] if self.is_speculating() => Stop::Wait(*first),
            _ => self.new_gate(open),
        }
    }

    /// `Stop::Wait` with a variable that is bound when there is news of one of these.
    pub(crate) fn new_gate(&mut self, open: &[Value]) -> Stop {
        let mut variables = Vec::new();
        for &value in open.iter().filter(|value| value.is_open()) {
            match self.awaitable(value) {
                Ok(Some(variable)) => variables.push(variable),
                Ok(None) => return Stop::Retry,
                Err(Stop::Wait(inner)) => variables.push(inner),
                Err(stop) => return stop,
            }
        }
        let made_at = variables.first().and_then(|&first| self.made_at(first));
        let gate = self.new_variable_at(made_at.unwrap_or(self.core.address()));
        variables
            .into_iter()
            .for_each(|variable| self.add_relay(variable, Event::Changed, relay::GATE, gate));
        Stop::Wait(gate)
    }

    /// The variable of the current space to wait on; `None` if there may be no need any more.
    pub(crate) fn awaitable(&mut self, mut open: Value) -> Outcome<Option<Value>> {
        if self.spaces.here().must_propagate {
            return self.propagate().map(|()| None);
        }
        while let Some(term) = open.as_kind(Kind::Term) {
            match self.awaited_in(term)? {
                Some(inner) => open = inner,
                None => return Ok(None),
            }
        }
        if self.deref(open) != open || !open.is_open() || self.resolve_wide_value(open) {
            return Ok(None);
        }
        if let Some(raised) = self.spoilage(open) {
            return self.raise_again(raised);
        }
        self.own(open).map(Some)
    }

    /// Where a variable of the current space keeps its waiters.
    fn waiters_of(&mut self, variable: Value, event: Event) -> Slot {
        if variable.is_logic_variable() {
            return self.variable_slot(variable, 1);
        }
        let variable = variable.as_integer_variable().map_or(variable, |local| {
            self.spaces.here_mut().domains.watch(dml_fd::Var(local.index));
            local.value()
        });
        self.named_slot(if event == Event::Fixed { Key::Fixed(variable.0) } else { Key::Changed(variable.0) })
    }

    #[inline]
    pub(crate) fn add_waiter(&mut self, variable: Value, event: Event, waiter: Object) {
        self.demand(variable);
        let slot = self.waiters_of(variable, event);
        waiter.init(LINK, self.slot(slot));
        self.set_slot(slot, waiter.value());
    }

    pub(super) fn add_relay(&mut self, variable: Value, event: Event, tag: u32, target: Value) {
        let relay = self.heap.allocate(Kind::Relay, tag, &[Value::EMPTY, target]);
        self.add_waiter(variable, event, relay.object());
    }

    /// The values of the relays with this tag that wait for a change of the variable.
    pub(super) fn relays(&mut self, variable: Value, tag: u32) -> impl Iterator<Item = Value> + use<> {
        let slot = self.waiters_of(variable, Event::Changed);
        let relays =
            chain(self.slot(slot)).filter(move |waiter| waiter.kind() == Kind::Relay && waiter.tag() == tag);
        relays.map(|relay| relay.get(1))
    }

    /// Whether anything would still care about news of a variable of the current space.
    pub(super) fn is_awaited(&mut self, variable: Value) -> bool {
        [Event::Fixed, Event::Changed].into_iter().any(|event| {
            let slot = self.waiters_of(variable, event);
            chain(self.slot(slot)).any(|waiter| match (waiter.kind(), waiter.tag()) {
                (Kind::Relay, relay::GATE) => self.deref(waiter.get(1)).is_open(),
                (Kind::Relay, relay::SPACE) => self
                    .own_version(waiter.get(1).object())
                    .is_some_and(|child| !self.spaces[child].links.is_empty()),
                _ => true,
            })
        })
    }

    #[inline]
    pub(super) fn wake(&mut self, waiters: Slot) {
        let first = self.slot(waiters);
        if first != Value::EMPTY {
            self.set_slot(waiters, Value::EMPTY);
            self.wake_chain(first);
        }
    }

    /// Oldest first.
    pub(crate) fn wake_chain(&mut self, first: Value) {
        for waiter in chain(first).collect::<SmallVec<[Object; 4]>>().into_iter().rev() {
            match (waiter.kind(), waiter.tag()) {
                (Kind::Thread, _) => self.make_runnable(waiter.value()),
                (_, relay::GATE) if self.deref(waiter.get(1)).is_open() => {
                    self.bind(waiter.get(1), Value::UNIT)
                }
                (_, relay::SPACE) => self.alert_child(waiter.get(1).object()),
                _ => {}
            }
        }
    }

    /// Starts the computation of a by-need variable of the current space.
    #[inline]
    pub(crate) fn demand(&mut self, variable: Value) {
        if variable.is_logic_variable()
            && variable.home() == self.spaces.depth()
            && let Some(need) = self.content(variable).as_kind(Kind::Need).filter(|need| need.tag() != RAISED)
        {
            self.set_slot(self.variable_slot(variable, 0), Value::EMPTY);
            self.spawn(Stub::Need, &[need.get(0), Value::UNIT, variable]);
        }
    }

    pub(crate) fn waiting_threads(&self, first: Value) -> impl Iterator<Item = Object> {
        chain(first).filter(|waiter| waiter.kind() == Kind::Thread)
    }
}
