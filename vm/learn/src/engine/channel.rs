//! Keeping a variable's bounds in step with the literals of its values, and out of its holes.
//!
//! Clauses could do this, but they would need two more literals and three clauses for each value.

use super::Engine;
use super::clauses::Watch;
use crate::state::{Entry, Outcome, Position, Reason, State};
use crate::terms::{Atom, Lit, Side};

/// The side is from `first` to `last` exactly when the literal is true. A hole has the false literal, and any
/// other span has one value.
#[derive(Clone, Copy)]
pub(super) struct Span {
    first: i32,
    last: i32,
    lit: Lit,
}

/// A side's spans, in rising order.
#[derive(Default)]
pub(crate) struct Channel(Vec<Span>);

impl Channel {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The spans that end at `value` or later.
    #[inline]
    fn from(&self, value: i64) -> &[Span] {
        &self.0[self.0.partition_point(|span| i64::from(span.last) < value)..]
    }

    /// The entry has been made, and is being announced.
    #[inline]
    pub fn follow(&self, state: &mut State, Entry { side, old, bound, .. }: Entry) -> Outcome {
        let spans = self.from(old);
        let passed = spans.iter().take_while(|span| i64::from(span.last) < bound).count();
        state.ticks += 2 + passed as u64;
        for span in &spans[..passed] {
            if !state.is_false(span.lit) {
                state.set(!span.lit, Reason::Bound { side, bound: span.last + 1 })?;
            }
        }
        if state.low(side) == bound { arrive(&spans[passed..], state, side) } else { Ok(()) }
    }

    /// Why the side had to pass over the values from its bound before `position`, up to the atom's.
    pub fn explain_skip(&self, state: &State, atom: Atom, position: Position, reason: &mut Vec<Atom>) {
        let low = state.low_before(atom.side, position);
        let spans = self.from(low);
        reason.push(atom.side.at_least(spans[0].first.into()));
        let skipped = spans.iter().take_while(|span| i64::from(span.first) < atom.bound);
        reason.extend(skipped.map(|span| state.atom(!span.lit)));
    }

    /// Whether the spans that are assumed false leave no value between the bounds.
    pub fn refutes(&self, mut low: i64, high: i64, is_false: impl Fn(Lit) -> bool) -> bool {
        for span in self.from(low).iter().take_while(|span| is_false(span.lit)) {
            low = if i64::from(span.first) <= low { i64::from(span.last) + 1 } else { low };
        }
        low > high
    }
}

/// Moves the bound past impossible values, or else notes a variable that is fixed. The spans are those from there on.
#[inline]
fn arrive(spans: &[Span], state: &mut State, side: Side) -> Outcome {
    let low = state.low(side);
    let Some(here) = spans.first().filter(|span| i64::from(span.first) <= low) else { return Ok(()) };
    if !state.is_false(here.lit) {
        let is_news = state.high(side) == low && !state.is_true(here.lit);
        return if is_news { state.set(here.lit, Reason::Fixed { side, value: here.first }) } else { Ok(()) };
    }
    let is_gap = |pair: &&[Span]| pair[0].last + 1 == pair[1].first && state.is_false(pair[1].lit);
    let last = spans[spans.windows(2).take_while(is_gap).count()].last;
    state.raise(side.at_least((i64::from(last) + 1).min(state.high(side) + 1)), Reason::Skip)
}

impl Engine {
    /// Whether a variable's values are small enough for spans.
    pub(crate) fn can_channel(&self, side: Side) -> bool {
        const LARGEST_VALUE: i64 = i32::MAX as i64 - 1;
        self.state.low(side) >= -LARGEST_VALUE && self.state.high(side) <= LARGEST_VALUE
    }

    /// At the root: `lit` is true exactly when the side has this value, which is possible and has no span yet.
    pub(crate) fn add_value(&mut self, side: Side, value: i64, lit: Lit) -> Outcome {
        let value = value as i32;
        for signed in [lit, !lit] {
            self.clauses.add_watch(signed, Watch::of_value(side, value, signed == lit));
        }
        self.add_span(side, Span { first: value, last: value, lit })?;
        if self.state.is_true(lit) { self.hear_value(side, value, true, lit) } else { Ok(()) }
    }

    /// At the root: the side has no value from `first` to `last`, which lie within its bounds.
    pub(crate) fn add_hole(&mut self, side: Side, first: i64, last: i64) -> Outcome {
        self.add_span(side, Span { first: first as i32, last: last as i32, lit: Lit::FALSE })
    }

    fn add_span(&mut self, side: Side, span: Span) -> Outcome {
        let mirrored = Span { first: -span.last, last: -span.first, lit: span.lit };
        for (side, mut span) in [(side, span), (-side, mirrored)] {
            let spans = &mut self.listeners_of(side).channel.0;
            let from = spans.partition_point(|other| other.last < span.first);
            let to = spans.partition_point(|other| other.first <= span.last);
            let covered: Vec<Span> = spans.drain(from..to).collect();
            for other in &covered {
                (span.first, span.last) = (span.first.min(other.first), span.last.max(other.last));
            }
            spans.insert(from, span);
            covered.iter().try_for_each(|other| self.add_clause(&[!other.lit]))?;
        }
        [side, -side].into_iter().try_for_each(|side| self.revisit_bound(side))
    }

    pub(crate) fn channel_of(&self, side: Side) -> Option<&Channel> {
        Some(&self.listeners.get(side.index())?.as_ref()?.channel)
    }

    fn revisit_bound(&mut self, side: Side) -> Outcome {
        let Some(Some(listeners)) = self.listeners.get(side.index()) else { return Ok(()) };
        arrive(listeners.channel.from(self.state.low(side)), &mut self.state, side)
    }

    /// The literal `lit`, which says whether the side has this value, has become true.
    #[inline]
    pub(super) fn hear_value(&mut self, side: Side, value: i32, is_equal: bool, lit: Lit) -> Outcome {
        let value = i64::from(value);
        if is_equal {
            self.state.raise(side.at_least(value), Reason::Lit(lit))?;
            self.state.raise(side.at_most(value), Reason::Lit(lit))
        } else if self.state.low(side) == value {
            self.revisit_bound(side)
        } else if self.state.high(side) == value {
            self.revisit_bound(-side)
        } else {
            Ok(())
        }
    }
}
