//! The solver as its callers see it, in the terms of their model.

mod advice;
mod checking;
mod consulting;
mod improving;
mod relaxing;
mod sharing;
mod sums;

pub use sharing::SharedBound;
pub use sums::CostParts;

use crate::engine::Statistics;
use crate::load::{Loader, Names};
use crate::neighbourhood::Structure;
use crate::relax::Relaxing;
use crate::search::branch::Branching;
use crate::search::restarts::{Pace, Restarts};
use crate::search::{Search, Verdict};
use crate::state::Outcome;
use crate::terms::Atom;
use dml_local::Walker;
use dml_model::{Lit, Model, Presolved, Random, Relation, Var};
use std::sync::Arc;

/// A unit of work is about one propagation, which takes about this many ticks.
const TICKS_PER_UNIT: u64 = 12;
/// About what loading costs for each literal.
const LOADING_TICKS: u64 = 200;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    /// See [`Learner::solution`].
    Found,
    /// The assumptions at these places, in rising order, cannot hold together.
    Refuted(Vec<usize>),
    /// The work ran out.
    Paused,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Setting {
    Branching(Branching),
    Restarts(Restarts),
    /// Whether to try the values of the latest hint first, rather than those that the variables had last.
    FollowHint(bool),
    /// What is left of an activity after each conflict, from 0.5 to 1.
    Decay(f64),
    /// The share of decisions that are taken at random.
    Randomness(f64),
    Seed(u64),
    /// How much work the linear relaxation gets. [`Branching::Guided`] follows it.
    Relaxing(Relaxing),
}

pub struct Learner {
    presolved: Arc<Presolved>,
    pub(crate) search: Search,
    names: Names,
    /// The latest solution, for the variables of the presolved model.
    values: Vec<i64>,
    /// The latest assumptions, and for each atom that the search assumes the place of the one that it is from.
    assumed: (Vec<Lit>, Vec<usize>),
    /// The number of the kernel's variables after loading, which is the same in every learner of the model.
    loaded_vars: usize,
    /// In the checking mode, the planted solution of the presolved model.
    planted: Vec<i64>,
    relaxations: relaxing::Relaxations,
    /// These two are made when first needed. The walker comes with the solution that it knows.
    structure: Option<Structure>,
    walker: Option<(Box<Walker>, Vec<i64>)>,
}

impl Learner {
    pub fn new(model: Model) -> Learner {
        Learner::of(Arc::new(Presolved::new(model)))
    }

    /// Several learners can share one presolved model.
    pub fn of(presolved: Arc<Presolved>) -> Learner {
        let search = Search::new(Default::default(), Default::default());
        let mut learner = Learner {
            presolved,
            search,
            names: Names::default(),
            values: Vec::new(),
            assumed: Default::default(),
            loaded_vars: 0,
            planted: Vec::new(),
            relaxations: Default::default(),
            structure: None,
            walker: None,
        };
        learner.at_root(|loader| loader.load());
        // Loading stops at a refutation, but the caller may still name any variable.
        for _ in learner.names.count()..learner.presolved.model.domains.len() {
            learner.names.add(crate::terms::View::constant(0));
        }
        learner.plan_branching();
        learner.search.engine.state.ticks += LOADING_TICKS * learner.search.engine.state.pair_count() as u64;
        learner.loaded_vars = learner.search.engine.state.var_count();
        learner
    }

    pub fn presolved(&self) -> &Arc<Presolved> {
        &self.presolved
    }

    /// Takes back all decisions, and adds variables or constraints. `None` if there is no solution then.
    pub(crate) fn at_root<T>(&mut self, add: impl FnOnce(&mut Loader) -> Outcome<T>) -> Option<T> {
        self.search.go_to_root();
        if self.search.is_refuted {
            return None;
        }
        let Search { engine, encodings, .. } = &mut self.search;
        let result =
            add(&mut Loader { model: &self.presolved.model, engine, encodings, names: &mut self.names });
        self.search.is_refuted = result.is_err();
        result.ok()
    }

    pub fn set(&mut self, setting: Setting) {
        let search = &mut self.search;
        match setting {
            Setting::Branching(mode) => {
                search.brancher.mode = mode;
                search.brancher.forget_place();
            }
            Setting::Restarts(schedule) if schedule == search.pace.schedule => {}
            Setting::Restarts(schedule) => search.pace = Pace::new(schedule),
            Setting::FollowHint(follows) => search.brancher.follows_targets = follows,
            Setting::Decay(decay) => search.engine.order.decay = decay.clamp(0.5, 1.0),
            Setting::Randomness(share) => search.brancher.randomness = share,
            Setting::Relaxing(relaxing) => self.relax(relaxing),
            Setting::Seed(seed) => search.brancher.random = Random::new(seed),
        }
    }

    /// Searches for a solution in which the assumptions hold. With the same assumptions, it goes on where it paused.
    pub fn next(&mut self, assumptions: &[Lit], work: u64) -> Answer {
        self.search.set_focus(None, 0);
        if self.assumed.0 != assumptions {
            self.assume(assumptions);
        }
        self.run(work)
    }

    fn run(&mut self, work: u64) -> Answer {
        match self.search.run(self.deadline(work)) {
            Verdict::Solved => {
                let bounds = |var| self.names.bounds(&self.search.engine.state, var).0;
                self.values = (0..self.names.count() as u32).map(Var).map(bounds).collect();
                self.note_solution();
                Answer::Found
            }
            Verdict::Refuted(atoms) => {
                let mut places: Vec<usize> = atoms.into_iter().map(|at| self.assumed.1[at]).collect();
                places.dedup();
                Answer::Refuted(places)
            }
            Verdict::Exhausted => {
                self.search.go_to_root();
                Answer::Refuted(Vec::new())
            }
            Verdict::Paused => Answer::Paused,
        }
    }

    fn assume(&mut self, assumptions: &[Lit]) {
        let (mut atoms, mut places) = (Vec::new(), Vec::new());
        for (place, &lit) in assumptions.iter().enumerate() {
            atoms.extend(self.atoms_of(self.inner_lit(lit)));
            places.resize(atoms.len(), place);
        }
        self.search.assume(atoms);
        self.assumed = (assumptions.to_vec(), places);
    }

    /// Atoms that together say what a literal of the presolved model does. Most need no new literal.
    fn atoms_of(&mut self, lit: Lit) -> Vec<Atom> {
        let is_ordinary = lit.value.abs() < dml_model::LARGEST;
        match (self.names.existing_view(lit.var).filter(|_| is_ordinary), lit.relation) {
            (Some(view), Relation::Ge) => vec![view.at_least(lit.value)],
            (Some(view), Relation::Le) => vec![view.at_most(lit.value)],
            (Some(view), Relation::Eq) => vec![view.at_least(lit.value), view.at_most(lit.value)],
            _ => self
                .at_root(|loader| loader.lit(lit).map(|lit| loader.engine.state.atom(lit)))
                .into_iter()
                .collect(),
        }
    }

    /// From now on at least one of these holds.
    pub fn require(&mut self, lits: &[Lit]) {
        let lits: Vec<Lit> = lits.iter().map(|&lit| self.inner_lit(lit)).collect();
        self.unplant_unless(&lits);
        match lits[..] {
            [only] if only.relation != Relation::Ne => {
                let atoms = self.atoms_of(only);
                self.at_root(|loader| atoms.into_iter().try_for_each(|atom| loader.engine.add_fact(atom)))
            }
            _ => self.at_root(|loader| loader.lits(&lits).and_then(|lits| loader.clause(&lits))),
        };
    }

    /// Tries the cases of Booleans, small domains and short clauses, for about so much work. Tells whether it is done.
    pub fn probe(&mut self, work: u64) -> bool {
        self.search.set_focus(None, 0);
        self.search.probe(self.deadline(work))
    }

    fn deadline(&self, work: u64) -> u64 {
        self.search.engine.state.ticks.saturating_add(work.saturating_mul(TICKS_PER_UNIT))
    }

    /// Takes back the decisions, and keeps what was learnt.
    pub fn restart(&mut self) {
        self.search.restart();
        self.search.brancher.longest_trail.iter_mut().for_each(|longest| *longest = 0);
    }

    /// The latest solution: a value for each variable of the model.
    pub fn solution(&self) -> Vec<i64> {
        self.presolved.restore(&self.values)
    }

    /// A variable's value in the latest solution. One that was made since counts as 0.
    pub fn value(&self, var: Var) -> i64 {
        let view = self.inner(var);
        if view.var.index() < self.values.len() { view.value(&self.values) } else { 0 }
    }

    /// The bounds that hold whatever is assumed. `None` if there is no solution.
    pub fn bounds(&self, var: Var) -> Option<(i64, i64)> {
        self.root_bounds(self.inner(var))
    }

    fn root_bounds(&self, image: dml_model::View) -> Option<(i64, i64)> {
        let state = &self.search.engine.state;
        if self.search.is_refuted {
            return None;
        }
        let (low, high) = match (self.names.existing_view(image.var), self.names.existing_lit(image.var)) {
            (Some(view), _) => {
                (view.image(state.root_low(view.side)), view.image(-state.root_low(-view.side)))
            }
            (_, lit) => {
                let holds = |atom: Atom| state.root_low(atom.side) >= atom.bound;
                let atom = state.atom(lit?);
                (holds(atom).into(), (!holds(!atom)).into())
            }
        };
        let [a, b] = [low, high].map(|bound| image.scale * bound + image.offset);
        Some((a.min(b), a.max(b)))
    }

    /// Whether it is known that there is no solution, whatever is assumed.
    pub fn is_refuted(&self) -> bool {
        self.search.is_refuted
    }

    /// Whether a value that is too large for the kernel was ever needed. If so, a refutation proves nothing.
    pub fn has_overflowed(&self) -> bool {
        self.search.engine.state.has_overflowed
    }

    /// The units of work done so far.
    pub fn work(&self) -> u64 {
        self.search.engine.state.ticks / TICKS_PER_UNIT
    }

    /// About how much memory it holds.
    pub fn bytes(&self) -> usize {
        const BYTES_PER_PAIR: usize = 400;
        let engine = &self.search.engine;
        BYTES_PER_PAIR * engine.state.pair_count()
            + size_of_val(&engine.clauses.words[..])
            + size_of_val(&engine.state.trail[..])
    }

    /// Whether there is a latest solution.
    pub fn has_solution(&self) -> bool {
        !self.values.is_empty()
    }

    pub fn statistics(&self) -> Statistics {
        self.search.engine.statistics
    }
}
