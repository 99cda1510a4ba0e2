//! Adds to a move the changes that keep a permutation, a circuit or an equation whole.

use crate::network::{Form, Node, Place};
use crate::state::Change;
use crate::values::{narrowed, preimage};
use crate::wishes::Planner;
use dml_model::{Constraint, Lit, Relation, View};

/// How often a move that would break a group gets companions. The rest may reach what those cannot.
const COMPANY_CHANCE: f64 = 0.85;

impl Planner<'_> {
    /// `mended` is the node that the move is for, which needs no keeping.
    pub fn add_companions(&mut self, mended: u32) {
        let net = self.net;
        if let [change] = self.plan.changes[..] {
            let groups = net.groups.of(change.0);
            let is_circuit =
                |place: &&Place| matches!(net.constraint(place.node), Constraint::Circuit { .. });
            if groups.is_empty() {
                return;
            }
            self.ticks += 8 + groups.len() as u64;
            let place = *groups.iter().find(is_circuit).unwrap_or(&groups[self.random.below(groups.len())]);
            if place.node != mended && self.random.chance(COMPANY_CHANCE) {
                self.keep_whole(place, change);
            }
        }
        self.mirror();
    }

    fn keep_whole(&mut self, place: Place, (var, value): Change) {
        let net = self.net;
        let slot = place.slot as usize;
        let image = |item: View| item.scale * value + item.offset;
        let is_whole = self.state.tallies[place.node as usize].violation == 0.0;
        match net.constraint(place.node) {
            Constraint::Circuit { successors, partial } if is_whole => {
                self.reroute(successors, *partial, slot, image(successors[slot]));
            }
            Constraint::Distinct(items) | Constraint::Circuit { successors: items, .. } => {
                self.swap(&net.nodes[place.node as usize], items, slot, image(items[slot]));
            }
            Constraint::Inverse(sides) => {
                let (items, slot) = (&sides[slot / sides[0].len()], slot % sides[0].len());
                self.swap(&net.nodes[place.node as usize], items, slot, image(items[slot]));
            }
            Constraint::AtMostOne(lits) => self.hand_over(lits, lits[slot], value),
            Constraint::Linear(linear) if is_whole => {
                let step = value - self.state.values[var.index()];
                let amount = narrowed(-i128::from(linear.terms[slot].0) * i128::from(step));
                self.shift_sum(&linear.terms, Relation::Eq, amount, var);
            }
            _ => {}
        }
        self.trace();
    }

    /// Gives the value that an item leaves to the item whose value it takes.
    fn swap(&mut self, node: &Node, items: &[View], slot: usize, taken: i64) {
        let holder = if node.form == Form::Counted {
            let (count, holder) = self.state.holders(node, taken);
            (count == 1).then_some(holder)
        } else {
            self.ticks += items.len() as u64 / 2;
            items.iter().position(|&item| self.value(item) == taken)
        };
        if let Some(holder) = holder {
            let left = self.value(items[slot]);
            match self.net.allows(items[holder], left) {
                true => self.wish_view(items[holder], Relation::Eq, left),
                false => self.wish_view(items[holder], Relation::Ne, taken),
            }
        }
    }

    /// Keeps the number of true literals as it is, when one of them turns.
    fn hand_over(&mut self, lits: &[Lit], moved: Lit, value: i64) {
        let values = &self.state.values;
        let truth = moved.relation.holds(value, moved.value);
        if truth != moved.holds(values) && (truth || self.random.chance(0.5)) {
            self.flip_one(lits, |lit| lit.var != moved.var && lit.holds(values) == truth);
        }
    }

    /// Repeats each change to one side of an inverse on the other side.
    fn mirror(&mut self) {
        let net = self.net;
        for at in 0..self.plan.changes.len() {
            let (var, value) = self.plan.changes[at];
            for place in net.groups.of(var) {
                let Constraint::Inverse(sides) = net.constraint(place.node) else { continue };
                let (side, slot) =
                    (place.slot as usize / sides[0].len(), place.slot as usize % sides[0].len());
                let item = sides[side][slot];
                if let Some(&partner) = sides[1 - side].get((item.scale * value + item.offset) as usize) {
                    self.set(partner, slot as i64);
                }
            }
        }
    }

    /// Plans that a view take a value, and says whether it can.
    pub fn set(&mut self, view: View, value: i64) -> bool {
        self.ticks += 4;
        let is_possible = self.net.is_free(view.var) && self.net.allows(view, value);
        if is_possible {
            self.plan.changes.push((view.var, preimage(view, value)));
        }
        is_possible
    }
}
