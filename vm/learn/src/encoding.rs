//! Literals for single values, and the holes in domains. The engine ties both to the bounds, and clauses do
//! where the values are too large for it.

use crate::engine::Engine;
use crate::state::{Outcome, State};
use crate::terms::{Lit, Side};
use dml_model::Domain;

#[derive(Default)]
struct Encoding {
    /// Set if the variable was made with holes.
    domain: Option<Domain>,
    /// The literals of `variable = value`, in rising order.
    equals: Vec<(i64, Lit)>,
}

#[derive(Default)]
pub struct Encodings(Vec<Option<Box<Encoding>>>);

/// The value of the variable itself, when its side has this one.
fn unsigned(side: Side, value: i64) -> i64 {
    if side.is_negated() { -value } else { value }
}

/// From now on the side has no value from `first` to `last`.
fn exclude(engine: &mut Engine, side: Side, first: i64, last: i64) -> Outcome {
    let (first, last) = (first.max(engine.state.low(side)), last.min(engine.state.high(side)));
    if first > last {
        return Ok(());
    } else if engine.can_channel(side) {
        return engine.add_hole(side, first, last);
    }
    let [inside, beyond] = [first, last + 1].map(|bound| engine.state.lit(side.at_least(bound)));
    engine.add_clause(&[!inside, beyond])
}

impl Encodings {
    /// At the root: from now on the variable itself has only these values.
    pub fn restrict(&mut self, engine: &mut Engine, side: Side, allowed: &Domain) -> Outcome {
        let side = side.positive();
        let present = self.domain(&engine.state, side);
        let gone = present.intersection(&allowed.complement());
        if !gone.is_empty() && side != Side::ZERO {
            self.entry(side).domain = Some(present.intersection(allowed));
        }
        gone.ranges().iter().try_for_each(|&(first, last)| exclude(engine, side, first, last))
    }

    fn of(&self, side: Side) -> Option<&Encoding> {
        self.0.get(side.var())?.as_deref()
    }

    fn entry(&mut self, side: Side) -> &mut Encoding {
        if self.0.len() <= side.var() {
            self.0.resize_with(side.var() + 1, || None);
        }
        self.0[side.var()].get_or_insert_default()
    }

    /// The domain is not empty.
    pub fn new_var(&mut self, engine: &mut Engine, domain: &Domain) -> Outcome<Side> {
        let side = engine.new_var(domain.min(), domain.max());
        domain
            .ranges()
            .windows(2)
            .try_for_each(|pair| exclude(engine, side, pair[0].1 + 1, pair[1].0 - 1))?;
        if domain.ranges().len() > 1 {
            self.entry(side).domain = Some(domain.clone());
        }
        Ok(side)
    }

    /// The literals that say that the variable itself has some value, in rising order. Not every value has one.
    pub fn equals(&self, side: Side) -> &[(i64, Lit)] {
        self.of(side).map_or(&[], |encoding| &encoding.equals)
    }

    /// The literal of `side = value`, if it has been made.
    pub fn existing(&self, side: Side, value: i64) -> Option<Lit> {
        let equals = self.equals(side);
        let place = equals.binary_search_by_key(&unsigned(side, value), |entry| entry.0).ok()?;
        Some(equals[place].1)
    }

    /// Whether the value is within the bounds, and is not known to be impossible.
    pub fn contains(&self, state: &State, side: Side, value: i64) -> bool {
        let domain = self.of(side).and_then(|encoding| encoding.domain.as_ref());
        (state.low(side)..=state.high(side)).contains(&value)
            && domain.is_none_or(|domain| domain.contains(unsigned(side, value)))
            && self.existing(side, value).is_none_or(|equal| !state.is_false(equal))
    }

    /// The possible values of the variable itself.
    pub fn domain(&self, state: &State, side: Side) -> Domain {
        let side = side.positive();
        let mut domain = Domain::range(state.low(side), state.high(side));
        if let Some(encoding) = self.of(side) {
            let gone = encoding.equals.iter().filter(|entry| state.is_false(entry.1)).map(|entry| entry.0);
            domain = domain.intersection(&Domain::from_values(gone).complement());
            encoding.domain.iter().for_each(|first| domain = domain.intersection(first));
        }
        domain
    }

    /// The number of possible values.
    pub fn size(&self, state: &State, side: Side, ticks: &mut u64) -> u64 {
        let (low, high) = (state.low(side.positive()), state.high(side.positive()));
        let width = high.abs_diff(low) + 1;
        let Some(encoding) = self.of(side) else { return width };
        let overlap = |&(from, to): &(i64, i64)| (to.min(high) - from.max(low) + 1).max(0) as u64;
        let made = encoding.domain.as_ref().map_or(width, |domain| domain.ranges().iter().map(overlap).sum());
        let first = encoding.equals.partition_point(|entry| entry.0 < low);
        let within = encoding.equals[first..].iter().take_while(|entry| entry.0 <= high);
        *ticks += 2 + made.min(encoding.equals.len() as u64) / 2;
        let is_made = |value| encoding.domain.as_ref().is_none_or(|domain| domain.contains(value));
        made - within.filter(|entry| state.is_false(entry.1) && is_made(entry.0)).count() as u64
    }

    /// At the root: the literal of `side = value`.
    pub fn equal(&mut self, engine: &mut Engine, side: Side, value: i64) -> Outcome<Lit> {
        let state = &mut engine.state;
        if let Some(lit) = self.existing(side, value) {
            return Ok(lit);
        } else if !self.contains(state, side, value) {
            return Ok(Lit::FALSE);
        }
        let lit = if value == state.low(side) {
            state.lit(side.at_most(value))
        } else if value == state.high(side) {
            state.lit(side.at_least(value))
        } else {
            let lit = engine.new_lit();
            return self.bind(engine, side, value, lit).map(|()| lit);
        };
        if !state.is_boolean(side) && side.var() != 0 {
            self.remember(side, value, lit);
        }
        Ok(lit)
    }

    /// At the root: makes `lit` true exactly when `side = value`.
    pub fn bind(&mut self, engine: &mut Engine, side: Side, value: i64, lit: Lit) -> Outcome {
        if let Some(known) = self.existing(side, value) {
            engine.add_clause(&[!known, lit])?;
            return engine.add_clause(&[known, !lit]);
        } else if !self.contains(&engine.state, side, value) {
            return engine.add_clause(&[!lit]);
        }
        if engine.state.is_fixed(side) {
            return engine.add_clause(&[lit]);
        }
        self.remember(side, value, lit);
        if engine.can_channel(side) && !engine.state.is_boolean(side) {
            return engine.add_value(side, value, lit);
        }
        let [from, to] = [side.at_least(value), side.at_most(value)].map(|atom| engine.state.lit(atom));
        engine.add_clause(&[!lit, from])?;
        engine.add_clause(&[!lit, to])?;
        engine.add_clause(&[lit, !from, !to])
    }

    fn remember(&mut self, side: Side, value: i64, lit: Lit) {
        let (equals, value) = (&mut self.entry(side).equals, unsigned(side, value));
        equals.insert(equals.partition_point(|entry| entry.0 < value), (value, lit));
    }
}
