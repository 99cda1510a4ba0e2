//! Searching a neighbourhood, in which most variables keep their values.
//!
//! All that is kept goes on level 1, as following from one literal. A clause that is learnt there has that literal
//! in place of all the kept values, so it is as short as it would be in a model of the neighbourhood alone.

use super::{Search, Verdict};
use crate::engine::Progress;
use crate::state::{Outcome, Reason};
use crate::terms::{Atom, Lit, Side};

/// Something that a neighbourhood keeps of a solution.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Kept {
    /// Without it there is no neighbourhood.
    Required(Atom),
    Atom(Atom),
    Value(Side, i64),
    /// `to >= from + gap`.
    Order {
        from: Side,
        to: Side,
        gap: i64,
    },
}

#[derive(Default)]
pub(crate) struct Focus {
    /// What the neighbourhood keeps, if there is one.
    kept: Option<Vec<Kept>>,
    /// So many of those may turn out to be impossible, and are then left free.
    tolerance: usize,
    /// The decision of level 1. It is made once, and no clause has it outside a neighbourhood.
    switch: Option<Lit>,
    /// While level 1 stands: where its clauses and its edges begin.
    entered: Option<(usize, usize)>,
}

impl Focus {
    pub fn is_entered(&self) -> bool {
        self.entered.is_some()
    }

    pub fn is_waiting(&self) -> bool {
        self.kept.is_some() && !self.is_entered()
    }
}

impl Search {
    /// From now on searches this neighbourhood, or with `None` everything.
    pub fn set_focus(&mut self, kept: Option<Vec<Kept>>, tolerance: usize) {
        if kept.is_some() || self.focus.kept.is_some() {
            self.go_to_root();
            self.assumed.clear();
            (self.focus.kept, self.focus.tolerance) = (kept, tolerance);
        }
    }

    pub(super) fn is_switch(&self, side: Side) -> bool {
        self.focus.switch.is_some_and(|switch| self.engine.state.atom(switch).side == side)
    }

    /// At the root: removes what held only in the neighbourhood.
    pub(super) fn leave_focus(&mut self) {
        if let Some(((clauses, edges), switch)) = self.focus.entered.take().zip(self.focus.switch) {
            self.engine.truncate_edges(edges);
            self.is_refuted |= self.engine.delete_clauses_with(!switch, clauses).is_err();
        }
    }

    /// At the root's fixpoint. Entering cannot be paused: if the work runs out, the rest is left free.
    pub(super) fn enter_focus(&mut self, deadline: u64) -> Option<Verdict> {
        const GRACE_TICKS: u64 = 1 << 24;
        let switch = *self.focus.switch.get_or_insert_with(|| self.engine.new_lit());
        self.focus.entered = Some((self.engine.clauses.words.len(), self.engine.edges.len()));
        self.brancher.forget_place();
        self.engine.decide(self.engine.state.atom(switch));
        let kept = self.focus.kept.take().unwrap_or_default();
        let deadline = deadline.saturating_add(GRACE_TICKS);
        let mut refusals = 0;
        for &part in &kept {
            let weight = if matches!(part, Kept::Required(_)) { self.focus.tolerance + 1 } else { 1 };
            refusals += if self.keep(part, switch, deadline) { 0 } else { weight };
            if refusals > self.focus.tolerance || self.engine.state.ticks > deadline {
                break;
            }
        }
        self.focus.kept = Some(kept);
        (refusals > self.focus.tolerance).then_some(Verdict::Exhausted)
    }

    /// Adds a part to level 1, unless propagation shows that it cannot hold.
    fn keep(&mut self, part: Kept, switch: Lit, deadline: u64) -> bool {
        let state = &self.engine.state;
        match part {
            Kept::Atom(atom) if state.holds(atom) || state.holds(!atom) => return true,
            Kept::Value(side, value)
                if state.is_fixed(side) || value < state.low(side) || state.high(side) < value =>
            {
                return true;
            }
            _ => {}
        }
        let edges = self.engine.edges.len();
        self.engine.state.open_level();
        let fits = self.impose(part, switch).and_then(|()| self.engine.propagate(deadline))
            == Ok(Progress::Fixpoint);
        if fits {
            self.engine.state.merge_level();
        } else {
            self.engine.backtrack(1);
            self.engine.truncate_edges(edges);
        }
        fits
    }

    fn impose(&mut self, part: Kept, switch: Lit) -> Outcome {
        let (state, reason) = (&mut self.engine.state, Reason::Lit(switch));
        match part {
            Kept::Required(atom) | Kept::Atom(atom) => state.raise(atom, reason),
            Kept::Value(side, value) => {
                state.raise(side.at_least(value), reason)?;
                state.raise(side.at_most(value), reason)
            }
            Kept::Order { from, to, gap } => self.engine.add_edge(from, to, gap, switch),
        }
    }
}
