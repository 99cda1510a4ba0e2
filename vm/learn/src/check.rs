//! The checking mode. A wrong reason loses solutions silently, and only now and then, so this tests each
//! inference with a small checker for its kind, and each clause against a planted solution.

use crate::engine::Engine;
use crate::state::{Position, Reason, State};
use crate::terms::{Atom, Lit, Side, View};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub(crate) struct Checker {
    /// A value for each variable that there was when the solution was planted.
    pub planted: Option<Vec<i64>>,
    /// Reasons of this kind lose an atom, to show that the checkers notice.
    pub sabotaged: Option<&'static str>,
    pub faults: Vec<String>,
}

/// The root's bounds, narrowed by some atoms.
pub struct Assumed<'a> {
    state: &'a State,
    lows: FxHashMap<Side, i64>,
}

impl Assumed<'_> {
    pub fn low(&self, side: Side) -> i64 {
        self.state.root_low(side).max(self.lows.get(&side).copied().unwrap_or(i64::MIN))
    }

    pub fn min(&self, view: View) -> i64 {
        view.image(self.low(view.side))
    }

    pub fn max(&self, view: View) -> i64 {
        -self.min(-view)
    }

    pub fn holds(&self, atom: Atom) -> bool {
        self.low(atom.side) >= atom.bound
    }

    pub fn is_true(&self, lit: Lit) -> bool {
        self.holds(self.state.atom(lit))
    }

    pub fn is_false(&self, lit: Lit) -> bool {
        self.is_true(!lit)
    }

    fn is_empty(&self) -> bool {
        self.lows.keys().any(|&side| self.low(side) > -self.low(-side))
    }
}

impl Engine {
    /// Checks the inferences from this entry on.
    pub(crate) fn check_entries(&mut self, first: usize) {
        let ticks = self.state.ticks;
        for position in first..self.state.trail.len() {
            let entry = self.state.trail[position];
            // The root's bounds have moved on since, so there only the planted solution can tell.
            if entry.level > 0 {
                self.explain(
                    entry.side.at_least(entry.bound),
                    entry.reason,
                    position as Position,
                    &mut Vec::new(),
                );
            } else if self.is_planted(!entry.side.at_least(entry.bound)) {
                self.report(format!(
                    "{}: a bound at the root excludes the planted solution",
                    self.kind_of(entry.reason)
                ));
            }
        }
        self.state.ticks = ticks;
    }

    /// Checks the atoms from `first` on as a reason for `atom`.
    pub(crate) fn check_reason(
        &mut self,
        atom: Atom,
        reason: Reason,
        position: Position,
        atoms: &mut [Atom],
        first: usize,
    ) {
        if reason == Reason::Given || self.state.level() == 0 {
            return;
        }
        let kind = self.kind_of(reason);
        if self.checker.as_ref().is_some_and(|checker| checker.sabotaged == Some(kind)) {
            let needed = (first..atoms.len()).find(|&at| self.state.position_of(atoms[at]).is_some());
            needed.into_iter().for_each(|at| atoms[at] = Atom::TRUE);
        }
        let atoms = &atoms[first..];
        let clash = || atoms.iter().copied().chain([!atom]);
        let mut assumed = Assumed { state: &self.state, lows: FxHashMap::default() };
        for Atom { side, bound } in clash() {
            assumed.lows.insert(side, bound.max(assumed.low(side)));
        }
        let problem = if atoms.iter().any(|atom| self.state.low_before(atom.side, position) < atom.bound) {
            "a reason did not hold yet"
        } else if !assumed.is_empty() && !self.refutes(atom.side, reason, &assumed) {
            "a reason does not imply its inference"
        } else if clash().all(|atom| self.is_planted(atom)) {
            "an inference excludes the planted solution"
        } else {
            return;
        };
        self.report(format!("{kind}: {problem}: {atoms:?} for {atom:?}"));
    }

    pub(crate) fn check_clause(&mut self, lits: &[Lit]) {
        if lits.iter().all(|&lit| self.is_planted(self.state.atom(!lit))) {
            self.report("a learnt clause excludes the planted solution".to_owned());
        }
    }

    fn refutes(&self, side: Side, reason: Reason, assumed: &Assumed) -> bool {
        match reason {
            // One literal implies another by a clause or a group, which keep no trace of it.
            Reason::Given
            | Reason::Lit(_)
            | Reason::Lits(..)
            | Reason::Bound { .. }
            | Reason::Fixed { .. } => true,
            Reason::Skip => self.channel_of(side).is_some_and(|channel| {
                channel.refutes(assumed.low(side), -assumed.low(-side), |lit| assumed.is_false(lit))
            }),
            Reason::Clause(place) => self.clauses.lits(place).iter().all(|&lit| assumed.is_false(lit)),
            Reason::Edge(id) | Reason::BrokenEdge(id) => {
                let edge = &self.edges[id as usize];
                assumed.is_true(edge.guard) && assumed.low(edge.from) + edge.gap > -assumed.low(-edge.to)
            }
            Reason::Term { sum, .. } | Reason::BrokenSum(sum) => {
                let sum = &self.sums[sum as usize];
                let least: i64 = sum.terms.iter().map(|(term, _)| term.factor * assumed.low(term.side)).sum();
                assumed.is_true(sum.guard) && least > sum.limit
            }
            Reason::Stored { propagator, .. } | Reason::Lazy { propagator, .. } => {
                self.propagator(propagator).is_none_or(|propagator| propagator.refutes(assumed))
            }
        }
    }

    fn kind_of(&self, reason: Reason) -> &'static str {
        match reason {
            Reason::Given => "fact",
            Reason::Lit(_) | Reason::Lits(..) | Reason::Bound { .. } | Reason::Fixed { .. } => "implication",
            Reason::Skip => "skip",
            Reason::Clause(_) => "clause",
            Reason::Edge(_) | Reason::BrokenEdge(_) => "edge",
            Reason::Term { .. } | Reason::BrokenSum(_) => "sum",
            Reason::Stored { propagator, .. } | Reason::Lazy { propagator, .. } => {
                self.propagator(propagator).map_or("chase", |propagator| propagator.name())
            }
        }
    }

    /// Whether there is a planted solution, and the atom is known to hold in it.
    fn is_planted(&self, atom: Atom) -> bool {
        let planted = self.checker.as_ref().and_then(|checker| checker.planted.as_ref());
        planted.is_some_and(|values| atom.side.var() < values.len() && atom.side.value(values) >= atom.bound)
    }

    fn report(&mut self, fault: String) {
        const MOST_FAULTS: usize = 16;
        if let Some(checker) = self.checker.as_mut().filter(|checker| checker.faults.len() < MOST_FAULTS) {
            checker.faults.push(fault);
        }
    }
}
