//! What to decide next.

use crate::encoding::Encodings;
use crate::engine::Engine;
use crate::state::State;
use crate::terms::{Atom, Side, View};
use dml_model::{INFINITY, Pick, Random, Select};

/// Whose advice comes first. What it leaves open goes to the others.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Branching {
    /// The literals of recent conflicts.
    #[default]
    Activity,
    /// The model's own phases.
    Model,
    /// The terms of the cost, the dearest first, each at its least.
    Cost,
    /// Propagators that guide, such as the linear relaxation.
    Guided,
}

/// A variable that has no value to try first.
pub(crate) const NO_TARGET: i64 = i64::MIN;
/// A domain this wide is halved, once its values have been tried one by one for a while.
const WIDE: i64 = 256;
const PATIENCE: f64 = 4.0;
const HEAP_TICKS: u64 = 6;

pub(crate) struct Phase {
    pub items: Vec<View>,
    pub select: Select,
    pub pick: Pick,
}

/// All that comes before it is fixed. After the last phase, `item` counts the kernel's variables.
#[derive(Clone, Copy, Default)]
struct Cursor {
    level: u32,
    phase: usize,
    item: usize,
}

#[derive(Default)]
pub(crate) struct Brancher {
    pub mode: Branching,
    /// The first is for [`Branching::Cost`] alone.
    pub phases: Vec<Phase>,
    /// The model's own phases follow the first, and end here.
    pub own_phases: usize,
    /// For each variable, the value in the solution or hint to stay near.
    pub targets: Vec<i64>,
    pub follows_targets: bool,
    /// Until there is a solution or a hint, the targets come from the longest trail that had no conflict. This is
    /// its length.
    pub longest_trail: Option<usize>,
    /// For each variable, whether it is best as small as it can be, whatever its target.
    pub is_early: Vec<bool>,
    /// The share of decisions that take a variable and a value at random.
    pub randomness: f64,
    pub random: Random,
    cursors: Vec<Cursor>,
}

impl Brancher {
    /// To be called when levels are opened by anything but `next`.
    pub fn forget_place(&mut self) {
        self.cursors.clear();
    }

    /// An open atom; `None` if every variable is fixed.
    pub fn next(&mut self, engine: &mut Engine, encodings: &Encodings) -> Option<Atom> {
        while self.cursors.pop_if(|cursor| cursor.level > engine.state.level()).is_some() {}
        if self.randomness > 0.0
            && self.random.chance(self.randomness)
            && let Some(atom) = self.at_random(&engine.state, encodings)
        {
            return Some(atom);
        }
        let advice = match self.mode {
            Branching::Activity => None,
            Branching::Model => self.by_phases(engine, encodings, self.own_phases),
            Branching::Cost => self.by_phases(engine, encodings, 1),
            Branching::Guided => engine.suggestion(),
        };
        advice.or_else(|| self.by_activity(engine)).or_else(|| self.by_phases(engine, encodings, usize::MAX))
    }

    /// At a conflict: aims at what held before its level, if no trail has come further.
    pub fn note_trail(&mut self, state: &mut State) {
        let length = state.end_of_level(state.level().saturating_sub(1));
        let fresh = length.saturating_sub(state.end_of_level(0));
        let Some(longest) =
            self.longest_trail.as_mut().filter(|longest| self.follows_targets && fresh > **longest)
        else {
            return;
        };
        *longest = fresh;
        self.targets.resize(state.var_count(), NO_TARGET);
        for entry in &state.trail[length - fresh..length] {
            if entry.bound == -state.low_before(-entry.side, length as u32) {
                self.targets[entry.side.var()] =
                    if entry.side.is_negated() { -entry.bound } else { entry.bound };
            }
        }
        state.ticks += fresh as u64;
    }

    fn target(&self, side: Side) -> Option<i64> {
        let target =
            *self.targets.get(side.var()).filter(|&&target| self.follows_targets && target != NO_TARGET)?;
        Some(if side.is_negated() { -target } else { target })
    }

    fn by_activity(&mut self, engine: &mut Engine) -> Option<Atom> {
        let atom = loop {
            let saved = engine.order.pop()?;
            engine.state.ticks += HEAP_TICKS;
            if engine.state.is_open(saved) {
                break engine.state.atom(saved);
            }
        };
        if let Some(is_favoured) = engine.is_favoured(atom) {
            return Some(if is_favoured { atom } else { !atom });
        }
        Some(if self.target(atom.side).is_some_and(|target| target < atom.bound) { !atom } else { atom })
    }

    fn at_random(&mut self, state: &State, encodings: &Encodings) -> Option<Atom> {
        let phase = self.phases.get(self.random.below(self.phases.len()))?;
        let side = phase.items.get(self.random.below(phase.items.len()))?.side;
        (!state.is_fixed(side)).then(|| self.pick(state, encodings, side, Pick::Random))
    }

    /// Branches in the first phase before `end` that has an open item.
    fn by_phases(&mut self, engine: &mut Engine, encodings: &Encodings, end: usize) -> Option<Atom> {
        let state = &engine.state;
        let start = Cursor { phase: usize::from(self.mode != Branching::Cost), ..Cursor::default() };
        let mut cursor = self.cursors.last().copied().unwrap_or(start);
        let mut skipped = 0;
        let is_open = loop {
            let found = match self.phases.get(cursor.phase) {
                _ if cursor.phase >= end => break false,
                Some(phase) => phase.items[cursor.item..].iter().position(|item| !state.is_fixed(item.side)),
                None => (cursor.item..state.var_count()).position(|var| !state.is_fixed(Side::of_var(var))),
            };
            if let Some(distance) = found {
                cursor.item += distance;
                skipped += distance;
                break true;
            }
            let Some(phase) = self.phases.get(cursor.phase) else { break false };
            skipped += phase.items.len() - cursor.item;
            (cursor.phase, cursor.item) = (cursor.phase + 1, 0);
        };
        self.cursors.pop_if(|last| last.level == state.level());
        self.cursors.push(Cursor { level: state.level(), ..cursor });
        engine.state.ticks += skipped as u64 / 2;
        if !is_open {
            return None;
        }
        let (side, pick) = match self.phases.get(cursor.phase).map(|phase| phase.pick) {
            Some(pick) => (self.select(engine, encodings, cursor), pick),
            None => (Side::of_var(cursor.item), Pick::Min),
        };
        Some(self.choose_value(engine, encodings, side, pick, cursor.phase > 0))
    }

    fn select(&mut self, engine: &mut Engine, encodings: &Encodings, cursor: Cursor) -> Side {
        let (phase, state) = (&self.phases[cursor.phase], &engine.state);
        let items = &phase.items[cursor.item..];
        let mut best = (f64::INFINITY, items[0].side);
        let mut ticks = 0;
        for &item in items.iter().filter(|item| !state.is_fixed(item.side)) {
            let mut size = || encodings.size(state, item.side, &mut ticks) as f64;
            let score = match phase.select {
                Select::InOrder => return item.side,
                Select::FewestValues => size(),
                Select::MostValues => -size(),
                Select::LeastMin => state.min(item) as f64,
                Select::GreatestMax => -state.max(item) as f64,
                Select::MostConflicts => size() / (engine.order.conflicts_of(item.side) + 1e-9),
                Select::Random => self.random.fraction(),
            };
            if score < best.0 {
                best = (score, item.side);
            }
            if phase.select == Select::FewestValues && score <= 2.0 {
                break;
            }
        }
        engine.state.ticks += ticks + items.len() as u64 / 2;
        best.1
    }

    fn choose_value(
        &mut self,
        engine: &Engine,
        encodings: &Encodings,
        side: Side,
        pick: Pick,
        may_follow: bool,
    ) -> Atom {
        let state = &engine.state;
        let (low, high) = (state.low(side), state.high(side));
        if low == -INFINITY || high == INFINITY {
            return bound_first(state, side);
        }
        let is_stuck = high - low > WIDE && engine.order.conflicts_of(side) > PATIENCE;
        let is_early = self.is_early.get(side.var()) == Some(&true);
        match (self.target(side).filter(|_| may_follow && !is_early), pick) {
            (Some(target), _) if is_stuck => {
                let middle = low.midpoint(high).min(high - 1);
                if target <= middle { side.at_most(middle) } else { side.at_least(middle + 1) }
            }
            (Some(target), _) => towards(state, encodings, side, target),
            (None, Pick::Min) if is_stuck => self.pick(state, encodings, side, Pick::LowerHalf),
            (None, Pick::Max) if is_stuck => self.pick(state, encodings, side, Pick::UpperHalf),
            (None, _) => self.pick(state, encodings, side, pick),
        }
    }

    fn pick(&mut self, state: &State, encodings: &Encodings, side: Side, pick: Pick) -> Atom {
        let (low, high) = (state.low(side), state.high(side));
        let middle = (low + high) >> 1;
        match pick {
            _ if low == -INFINITY || high == INFINITY => bound_first(state, side),
            Pick::Min => side.at_most(low),
            Pick::Max => side.at_least(high),
            Pick::LowerHalf => side.at_most(middle),
            Pick::UpperHalf => side.at_least(middle + 1),
            Pick::NotMin => side.at_least(low + 1),
            Pick::NotMax => side.at_most(high - 1),
            Pick::Middle => towards(state, encodings, side, middle),
            Pick::Random => towards(state, encodings, side, self.random.between(low, high)),
        }
    }
}

/// A step to fixing an open variable at this value, or as near to it as its domain allows.
fn towards(state: &State, encodings: &Encodings, side: Side, value: i64) -> Atom {
    let (low, high) = (state.low(side), state.high(side));
    match encodings.existing(side, value).filter(|&equal| state.is_open(equal)) {
        Some(equal) => state.atom(equal),
        None if value <= low => side.at_most(low),
        None => side.at_least(value.min(high)),
    }
}

/// Gives an unbounded variable a bound. Small values come first, and the reach doubles whenever they fail.
fn bound_first(state: &State, side: Side) -> Atom {
    let side = if state.low(side) == -INFINITY { -side } else { side };
    match state.low(side) {
        low if low == -INFINITY => side.at_least(0),
        low => side.at_most((low + low.abs()).min(dml_model::LARGEST)),
    }
}
