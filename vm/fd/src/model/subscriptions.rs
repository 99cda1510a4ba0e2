//! Which propagators a variable's changes concern.

use crate::Var;
use crate::propagator::{Action, Cost, Events, Wanted};

/// A propagator, and in one word the events (4 bits), the action (4 bits) and its operand.
#[derive(Clone, Copy, Default)]
pub(crate) struct Subscription {
    pub prop: u32,
    info: u32,
}

/// The codes of the actions. Those below `ADVISE` name a queue; their operand is 0, or one more than the index to advise with when the variable is fixed.
pub(crate) mod code {
    pub const ADVISE: u32 = 4;
    pub const ON_VALUE: u32 = 5;
    pub const ON_THRESHOLD: u32 = 6;
    pub const IMPLY: u32 = 7;
    pub const DIFFER: u32 = 8;
}

impl Subscription {
    /// The least of the 64 differences that fit.
    pub const LEAST_DIFFERENCE: i64 = -32;

    pub fn new(prop: u32, cost: Cost, wanted: &Wanted) -> Subscription {
        let fits = |value: i64| (-1 << 23..1 << 23).contains(&value);
        let (code, operand) = match wanted.action {
            Action::Queue => (cost as u32, 0),
            Action::Advise(index) => (code::ADVISE, index),
            Action::AdviseOnValue(value) if fits(value) => (code::ON_VALUE, value as u32),
            Action::AdviseOnThreshold(value) if fits(value) => (code::ON_THRESHOLD, value as u32),
            Action::Imply(lit) if lit.to_bits() < 1 << 24 => (code::IMPLY, lit.to_bits()),
            Action::QueueOrAdvise(index) => (cost as u32, index + 1),
            Action::Differ(other, difference @ Self::LEAST_DIFFERENCE..32) if other.0 < 1 << 18 => {
                (code::DIFFER, other.0 << 6 | (difference - Self::LEAST_DIFFERENCE) as u32)
            }
            _ => (code::ADVISE, 0),
        };
        Subscription { prop, info: operand << 8 | code << 4 | u32::from(wanted.events.0) }
    }

    #[inline]
    pub fn wants(self, events: Events) -> bool {
        self.info & u32::from(events.0) != 0
    }

    #[inline]
    pub fn code(self) -> u32 {
        self.info >> 4 & 15
    }

    #[inline]
    pub fn operand(self) -> u32 {
        self.info >> 8
    }

    #[inline]
    pub fn signed_operand(self) -> i64 {
        (self.info as i32 >> 8).into()
    }

    /// For `DIFFER`, the other variable and the difference less the least.
    #[inline]
    pub fn difference(self) -> (Var, u32) {
        (Var(self.operand() >> 6), self.operand() & 63)
    }

    /// 0 if only fixing wakes it, 1 if only that or a bound does, and 2 otherwise.
    fn section(self) -> usize {
        if self.wants(Events::DOMAIN) { 2 } else { usize::from(self.wants(Events::BOUNDS)) }
    }
}

/// A variable's part of the arena: three sections, so that a weak event skips those that need a stronger one.
/// Subscriptions added one by one go last, whatever their events.
#[derive(Clone, Copy, Default)]
struct List {
    starts: [u32; 3],
    end: u32,
    limit: u32,
}

/// The lists of all variables, in one arena.
#[derive(Clone, Default)]
pub(crate) struct Subscriptions {
    lists: Vec<List>,
    arena: Vec<Subscription>,
}

impl Subscriptions {
    pub const NONE: &'static Subscriptions = &Subscriptions { lists: Vec::new(), arena: Vec::new() };

    /// Lays out, with no slack, what `enumerate` gives. It is called twice.
    pub fn build(vars: usize, mut enumerate: impl FnMut(&mut dyn FnMut(Var, Subscription))) -> Subscriptions {
        let mut lists = vec![List::default(); vars];
        enumerate(&mut |var, subscription| lists[var.index()].starts[subscription.section()] += 1);
        let mut total = 0;
        for list in &mut lists {
            // Each section is filled from its end, which leaves `starts` right.
            for start in &mut list.starts {
                total += *start;
                *start = total;
            }
            (list.end, list.limit) = (total, total);
        }
        let mut arena = vec![Subscription::default(); total as usize];
        enumerate(&mut |var, subscription| {
            let start = &mut lists[var.index()].starts[subscription.section()];
            *start -= 1;
            arena[*start as usize] = subscription;
        });
        for list in &lists {
            let ends = [list.starts[1], list.starts[2], list.end];
            for (start, end) in list.starts.into_iter().zip(ends) {
                // Equal events side by side make the scan's branches predictable.
                arena[start as usize..end as usize]
                    .sort_unstable_by_key(|entry| (entry.info & 0xff, entry.prop));
            }
        }
        Subscriptions { lists, arena }
    }

    /// The subscriptions of `var` from `section` on.
    #[inline]
    pub fn of(&self, var: Var, section: usize) -> &[Subscription] {
        self.lists
            .get(var.index())
            .map_or(&[], |list| &self.arena[list.starts[section] as usize..list.end as usize])
    }

    pub fn push(&mut self, var: Var, subscription: Subscription) {
        if self.lists.len() <= var.index() {
            self.lists.resize(var.index() + 1, List::default());
        }
        let list = &mut self.lists[var.index()];
        if list.end == list.limit {
            let (old, new) = (list.starts[0], self.arena.len() as u32);
            let length = list.end - old;
            self.arena.extend_from_within(old as usize..list.end as usize);
            *list = List {
                starts: list.starts.map(|start| start - old + new),
                end: new + length,
                limit: new + 2 * length + 2,
            };
            self.arena.resize(list.limit as usize, Subscription::default());
        }
        self.arena[list.end as usize] = subscription;
        list.end += 1;
    }

    /// Takes back what `push` added for the propagators from `first` on.
    pub fn pop_from(&mut self, var: Var, first: u32) {
        let Some(list) = self.lists.get_mut(var.index()) else { return };
        while list.end > list.starts[2] && self.arena[list.end as usize - 1].prop >= first {
            list.end -= 1;
        }
    }

    pub fn bytes(&self) -> usize {
        self.lists.capacity() * size_of::<List>() + self.arena.capacity() * size_of::<Subscription>()
    }
}
