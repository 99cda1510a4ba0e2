//! Circuits and inverses: how far they are from holding, and the moves of segments.

use crate::state::Scratch;
use crate::values::any_place;
use crate::wishes::Planner;
use dml_model::{Relation, View};

/// The longest segment that counts as short. Most good moves of a route shift a short one.
const SHORT_SEGMENT: usize = 3;
/// In place of a component's number: a node that stays out of a partial circuit.
const OUTSIDE: i64 = -1;
const UNVISITED: i64 = -2;

fn is_mirrored(sides: &[Vec<View>; 2], side: usize, at: usize, values: &[i64]) -> bool {
    let partner = sides[1 - side].get(sides[side][at].value(values) as usize);
    partner.is_some_and(|partner| partner.value(values) == at as i64)
}

pub fn mismatches(sides: &[Vec<View>; 2], values: &[i64], scratch: &mut Scratch) -> i64 {
    scratch.ticks += sides[0].len() as u64;
    (0..sides[0].len()).filter(|&at| !is_mirrored(sides, 0, at, values)).count() as i64
}

/// Gives each node its number of predecessors and a number for its component, and returns how many
/// cycles there are.
fn survey(successors: &[View], partial: bool, values: &[i64], nodes: &mut Vec<(i64, i64)>) -> i64 {
    nodes.clear();
    nodes.resize(successors.len(), (0, UNVISITED));
    let mut cycles = 0;
    for first in 0..successors.len() {
        let mut at = first;
        while nodes[at].1 == UNVISITED {
            let next = successors[at].value(values) as usize;
            nodes[at].1 = if partial && next == at { OUTSIDE } else { first as i64 };
            let Some(successor) = nodes.get_mut(next) else { break };
            successor.0 += 1;
            cycles += i64::from(successor.1 == first as i64);
            at = next;
        }
    }
    cycles
}

/// The nodes that nothing leads to, and the cycles beyond the first.
pub fn faults(successors: &[View], partial: bool, values: &[i64], scratch: &mut Scratch) -> i64 {
    scratch.ticks += 2 * successors.len() as u64;
    let cycles = survey(successors, partial, values, &mut scratch.pairs);
    scratch.pairs.iter().filter(|node| node.0 == 0).count() as i64 + (cycles - 1).max(0)
}

impl Planner<'_> {
    pub fn mend_inverse(&mut self, sides: &[Vec<View>; 2]) {
        let values = &self.state.values;
        let count = sides[0].len();
        let side = self.random.below(2);
        let mut astray = |side: usize| {
            any_place(count, self.random, &mut self.ticks, |at| !is_mirrored(sides, side, at, values))
        };
        let (Some(ours), Some(theirs)) = (astray(side), astray(1 - side)) else { return };
        let item = sides[side][ours];
        if self.net.allows(item, theirs as i64) {
            self.wish_view(item, Relation::Eq, theirs as i64);
            self.wish_view(sides[1 - side][theirs], Relation::Eq, ours as i64);
        } else {
            self.wish_view(item, Relation::Ne, self.value(item));
        }
    }

    pub fn mend_circuit(&mut self, successors: &[View], partial: bool) {
        let (net, values) = (self.net, &self.state.values);
        let count = successors.len();
        self.ticks += 2 * count as u64;
        survey(successors, partial, values, &mut self.plan.pairs);
        let nodes = &self.plan.pairs;
        let next = |at: usize| successors[at].value(values);
        let mut any = |test: &dyn Fn(usize) -> bool| any_place(count, self.random, &mut self.ticks, test);
        let is_crowded = |at: usize| nodes.get(next(at) as usize).is_none_or(|node| node.0 > 1);
        if let Some(from) = any(&is_crowded) {
            return match any(&|to| nodes[to].0 == 0 && net.allows(successors[from], to as i64)) {
                Some(to) => self.wish_view(successors[from], Relation::Eq, to as i64),
                None => self.wish_view(successors[from], Relation::Ne, next(from)),
            };
        }
        // Two cycles become one when a node of each takes the other's successor.
        let Some(one) = any(&|at| nodes[at].1 != OUTSIDE) else { return };
        let can_join = |other: usize| {
            ![OUTSIDE, nodes[one].1].contains(&nodes[other].1) && net.allows(successors[one], next(other))
        };
        match any(&can_join) {
            Some(other) => {
                self.wish_view(successors[one], Relation::Eq, next(other));
                self.wish_view(successors[other], Relation::Eq, next(one));
            }
            None => self.wish_view(successors[one], Relation::Ne, next(one)),
        }
    }

    /// Completes the move that makes `to` follow `from`, so that a whole circuit stays whole.
    pub fn reroute(&mut self, successors: &[View], partial: bool, from: usize, to: i64) {
        let Some(&onward) = successors.get(to as usize) else { return };
        let is_outside = |at: i64, successor: View| partial && self.value(successor) == at;
        let (from_is_outside, to_is_outside) =
            (is_outside(from as i64, successors[from]), is_outside(to, onward));
        // The tour ends with its anchor, so it starts with the anchor's successor.
        let anchor = if from_is_outside { to } else { from as i64 };
        let mut tour = std::mem::take(&mut self.plan.numbers);
        tour.clear();
        let mut at = anchor;
        while tour.last() != Some(&anchor) {
            at = self.value(successors[at as usize]);
            tour.push(at);
        }
        self.ticks += tour.len() as u64;
        let before_anchor = tour[tour.len().saturating_sub(2)] as usize;
        let is_possible = if from_is_outside {
            self.set(successors[before_anchor], from as i64)
        } else if to_is_outside {
            self.set(onward, tour[0])
        } else if to == anchor {
            partial && self.set(successors[before_anchor], tour[0])
        } else {
            let place = tour.iter().position(|&node| node == to).unwrap_or(0);
            place > 0 && self.bring_forward(successors, &tour, place)
        };
        if !is_possible {
            self.plan.changes.clear();
        }
        self.plan.numbers = tour;
    }

    /// Rearranges a tour so that the node at `place` comes first, while the last stays last.
    fn bring_forward(&mut self, successors: &[View], tour: &[i64], place: usize) -> bool {
        let last = tour.len() - 1;
        let kind = self.random.below(5);
        let room = last - place;
        let length = 1 + self.random.below(if kind == 0 { room } else { room.min(SHORT_SEGMENT) });
        let tail = 1 + self.random.below(room.min(SHORT_SEGMENT));
        let mut link = |from: usize, to: usize| self.set(successors[tour[from] as usize], tour[to]);
        match kind {
            // The stretch up to it is reversed.
            1 => (1..=place).all(|at| link(at, at - 1)) && link(0, place + 1),
            // It changes places with the first.
            2 if place > 1 => link(place, 1) && link(place - 1, 0) && link(0, place + 1),
            // The last few nodes go in front of it.
            3 => link(last - tail, 0) && link(place - 1, last - tail + 1),
            // A segment that starts with it goes to the front.
            _ => link(place + length - 1, 0) && link(place - 1, place + length),
        }
    }
}
