//! The search: propagate, learn from each conflict, and otherwise decide.

pub(crate) mod branch;
pub(crate) mod focus;
mod probe;
pub(crate) mod restarts;

use crate::encoding::Encodings;
use crate::engine::{Analysis, Engine, Progress};
use crate::propagators::consultant::Consultant;
use crate::terms::{Atom, Lit};
use branch::Brancher;
use focus::Focus;
use probe::Probing;
use restarts::{Pace, Restarts};

/// Only bounds that chase each other make a trail this much longer than there are variables.
const LONGEST_TRAIL: usize = 1 << 21;
const DEFAULT_RESTARTS: Restarts = Restarts::Luby(100);
/// Clauses with at most so many literals are noted for other solvers.
const LONGEST_SHARED: usize = 3;
const MOST_NOTED: usize = 4096;

pub(crate) enum Verdict {
    /// Every variable is fixed.
    Solved,
    /// The places of assumptions that cannot hold together.
    Refuted(Vec<usize>),
    /// The neighbourhood has no solution.
    Exhausted,
    Paused,
}

pub(crate) struct Search {
    pub engine: Engine,
    pub encodings: Encodings,
    pub brancher: Brancher,
    pub pace: Pace,
    /// Assumption `i` is the decision of level `i + 1`.
    assumed: Vec<Atom>,
    focus: Focus,
    probing: Probing,
    /// There is no solution, whatever is assumed.
    pub is_refuted: bool,
    /// The number of the propagator that puts questions to the caller, if there is one.
    pub consultant: Option<u32>,
    /// The short clauses that were learnt since they were last taken.
    pub short_clauses: Vec<Vec<Atom>>,
}

impl Search {
    pub fn new(engine: Engine, encodings: Encodings) -> Search {
        Search {
            engine,
            encodings,
            brancher: Brancher::default(),
            pace: Pace::new(DEFAULT_RESTARTS),
            assumed: Vec::new(),
            focus: Focus::default(),
            probing: Probing::default(),
            is_refuted: false,
            consultant: None,
            short_clauses: Vec::new(),
        }
    }

    /// Takes back every decision, so that variables and constraints can be added.
    pub fn go_to_root(&mut self) {
        self.engine.backtrack(0);
        self.leave_focus();
    }

    /// Keeps the levels of the assumptions that stay the same.
    pub fn assume(&mut self, atoms: Vec<Atom>) {
        if atoms != self.assumed {
            let common = atoms.iter().zip(&self.assumed).take_while(|(new, old)| new == old).count();
            self.engine.backtrack(common as u32);
            self.assumed = atoms;
        }
    }

    /// Goes on until the count of ticks reaches `deadline`.
    pub fn run(&mut self, deadline: u64) -> Verdict {
        while !self.is_refuted {
            let verdict = match self.engine.propagate(deadline) {
                Err(_) => self.learn(),
                Ok(Progress::Paused) => Some(self.pause_propagation()),
                Ok(Progress::Fixpoint) if self.question().is_some() => Some(Verdict::Paused),
                Ok(Progress::Fixpoint) => self.advance(deadline),
            };
            if let Some(verdict) = verdict {
                return verdict;
            } else if self.engine.state.ticks > deadline && !self.is_refuted {
                return Verdict::Paused;
            }
        }
        Verdict::Refuted(Vec::new())
    }

    /// At the root: propagates, and tells whether that reached its end without a conflict.
    pub fn settle(&mut self, deadline: u64) -> bool {
        if self.is_refuted {
            return false;
        }
        let outcome = self.engine.propagate(deadline);
        self.is_refuted = outcome.is_err();
        outcome == Ok(Progress::Fixpoint)
    }

    /// What the caller has to answer before the search goes on.
    pub fn question(&mut self) -> Option<&[dml_model::Lit]> {
        self.engine.propagator_mut::<Consultant>(self.consultant?)?.0.question()
    }

    fn pause_propagation(&mut self) -> Verdict {
        if self.engine.state.trail.len() > LONGEST_TRAIL + 4 * self.engine.state.var_count() {
            self.go_to_root();
            self.engine.forget_root_history();
        }
        Verdict::Paused
    }

    fn learn(&mut self) -> Option<Verdict> {
        self.brancher.note_trail(&mut self.engine.state);
        match self.engine.analyse(self.focus.is_entered()) {
            Analysis::Refuted => self.is_refuted = true,
            Analysis::SummaryRefuted => return Some(Verdict::Exhausted),
            Analysis::Learnt { glue } => {
                self.pace.note_conflict(glue);
                self.note_clause();
                if self.engine.state.level() == 0 {
                    self.leave_focus();
                }
            }
        }
        None
    }

    fn note_clause(&mut self) {
        let clause = self.engine.latest_clause();
        if clause.len() <= LONGEST_SHARED && self.short_clauses.len() < MOST_NOTED && !self.focus.is_entered()
        {
            self.short_clauses.push(clause.iter().map(|&lit: &Lit| self.engine.state.atom(lit)).collect());
        }
    }

    /// At a fixpoint: tidies up, restarts, assumes or decides.
    fn advance(&mut self, deadline: u64) -> Option<Verdict> {
        let level = self.engine.state.level();
        if self.engine.wants_reduction() && !self.focus.is_entered() {
            self.engine.backtrack(0);
            self.is_refuted = self.engine.reduce().is_err();
        } else if self.engine.guide_wants_restart() {
            self.restart();
        } else if (level == 0 || level as usize >= self.assumed.len()) && self.engine.offer_turns() {
            return None;
        } else if self.focus.is_waiting() {
            return self.enter_focus(deadline);
        } else if let Some(&assumption) = self.assumed.get(level as usize) {
            return self.take_assumption(assumption);
        } else if self.pace.is_due() {
            self.restart();
        } else {
            let Some(decision) = self.brancher.next(&mut self.engine, &self.encodings) else {
                return Some(Verdict::Solved);
            };
            self.engine.statistics.decisions += 1;
            self.engine.decide(decision);
        }
        None
    }

    /// Takes back the decisions, but not the assumptions.
    pub fn restart(&mut self) {
        self.engine.statistics.restarts += 1;
        self.engine.backtrack(self.assumed.len() as u32 + u32::from(self.focus.is_entered()));
    }

    fn take_assumption(&mut self, assumption: Atom) -> Option<Verdict> {
        self.brancher.forget_place();
        if self.engine.state.holds(!assumption) {
            let place = self.engine.state.level() as usize;
            let earlier =
                self.engine.decisions_behind(!assumption).into_iter().map(|level| level as usize - 1);
            return Some(Verdict::Refuted(earlier.chain([place]).collect()));
        } else if self.engine.state.holds(assumption) {
            self.engine.state.open_level();
        } else {
            self.engine.decide(assumption);
        }
        None
    }
}
