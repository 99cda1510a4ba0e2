//! The walk: which move to take, when to raise a weight, and when to start afresh.

use crate::network::Network;
use crate::start;
use crate::state::{Change, Mark, State};
use crate::values::{nearest, width};
use crate::weights::{NodeSet, Pace, Weights};
use crate::wishes::{Plan, Planner};
use dml_model::{Domain, Model, Random, Var};
use rustc_hash::FxHasher;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// Makes a unit of work about 50 ns.
const TICKS_PER_UNIT: u64 = 16;
const TICKS_PER_PROPOSAL: u64 = 12;
/// A smaller gain is rounding.
const LEAST_GAIN: f64 = 1e-6;
/// Sampling ends after this many proposals that are empty or known.
const MOST_DUDS: usize = 4;
/// The first episode ends after this many ticks without progress, and as many more for each node.
const PATIENCE: u64 = 2_000_000;
const PATIENCE_PER_NODE: u64 = 500;
/// How many random moves lead away from a solution that is of no more use.
const KICKS: usize = 3;

/// A way to walk. No one way suits all models, so episodes take them in turn.
#[derive(Clone, Copy)]
struct Style {
    /// How many moves are compared in a step.
    samples: usize,
    /// How many moves may follow one that gains nothing, each mending what the others broke.
    links: usize,
    /// How often a move that changes nothing in the total is taken.
    drift: f64,
    pace: Pace,
}

const STYLES: [Style; 5] = [
    Style { samples: 8, links: 3, drift: 0.8, pace: Pace { growth: 0.05, memory: 20 } },
    Style { samples: 8, links: 0, drift: 1.0, pace: Pace { growth: 0.0, memory: 20 } },
    Style { samples: 24, links: 2, drift: 1.0, pace: Pace { growth: 0.0, memory: 50 } },
    Style { samples: 4, links: 8, drift: 0.8, pace: Pace { growth: 0.2, memory: 10 } },
    Style { samples: 24, links: 0, drift: 1.0, pace: Pace { growth: 0.0, memory: 100 } },
];

/// A local search of one model. The same seed and the same calls give the same results.
pub struct Walker {
    net: Network,
    state: State,
    random: Random,
    plan: Plan,
    violated: NodeSet,
    weights: Weights,
    /// The free variables that have more than one value.
    movable: Vec<Var>,
    has_empty_domain: bool,
    /// Whether all in the state but the values of the free variables is out of date.
    is_stale: bool,
    /// The last solution that was found, or the values that were given. Empty if there are none.
    best: Vec<i64>,
    /// The variables in which the state may differ from `best`.
    strayed: NodeSet,
    chosen: Vec<Change>,
    seen: Vec<u64>,
    episode: Episode,
}

#[derive(Default)]
struct Episode {
    number: u64,
    style: usize,
    fewest_violated: usize,
    /// The ticks when a solution was last found, or fewer nodes were violated than before.
    last_progress: u64,
}

impl Walker {
    /// Takes time and memory in proportion to the model's size. The walk starts from the model's hints.
    pub fn new(model: Arc<Model>, seed: u64) -> Walker {
        let net = Network::new(model);
        let model = &net.model;
        let mut random = Random::new(seed);
        let mut state = State::new(&net);
        let has_empty_domain = model.domains.iter().any(Domain::is_empty);
        if !has_empty_domain {
            start::fill(&net, &mut state.values, false, &mut random);
        }
        Walker {
            state,
            random,
            plan: Plan::default(),
            violated: NodeSet::new(net.nodes.len()),
            weights: Weights::default(),
            movable: model.vars().filter(|&var| net.is_free(var) && width(model.domain(var)) > 0).collect(),
            has_empty_domain,
            is_stale: true,
            best: Vec::new(),
            strayed: NodeSet::new(model.domains.len()),
            chosen: Vec::new(),
            seen: Vec::new(),
            episode: Episode::default(),
            net,
        }
    }

    /// Goes on from these values, one for each variable, which need not be a solution.
    pub fn start_from(&mut self, values: &[i64]) {
        for ((ours, &given), domain) in self.state.values.iter_mut().zip(values).zip(&self.net.model.domains)
        {
            *ours = nearest(domain, given);
        }
        self.best.clone_from(&self.state.values);
        self.is_stale = true;
    }

    /// From now on only solutions of at most this cost count. It replaces any earlier bound.
    pub fn require_cost_at_most(&mut self, bound: i64) {
        if self.net.model.objective.is_some() {
            self.state.set_cost_bound(&self.net, bound);
            let node = self.net.cost_node();
            self.violated.set(node, self.state.tallies[node as usize].violation > 0.0);
        }
    }

    /// All the work done so far. A unit is about 50 ns.
    pub fn work(&self) -> u64 {
        self.state.scratch.ticks / TICKS_PER_UNIT
    }

    /// Walks for about this much work, and returns a solution if it met one.
    ///
    /// Without an objective it stops at the first solution, and the next call walks away from that one.
    /// With an objective it returns the best that it met, and from then on looks only for better ones.
    pub fn run(&mut self, work: u64) -> Option<&[i64]> {
        let ticks = work.saturating_mul(TICKS_PER_UNIT);
        let end = self.state.scratch.ticks.saturating_add(ticks);
        if self.has_empty_domain {
            self.state.scratch.ticks += ticks.min(u32::MAX.into());
            return None;
        }
        let former_bound = self.state.cost_bound;
        let mut has_found = false;
        while self.state.scratch.ticks < end {
            if self.is_stale {
                self.recompute();
            }
            if !self.violated.members.is_empty() {
                self.step();
                self.watch_progress();
                continue;
            }
            has_found = true;
            self.keep_solution();
            let Some(cost) = self.net.model.objective else {
                self.kick();
                break;
            };
            self.require_cost_at_most(cost.value(&self.best) - 1);
        }
        if has_found && !self.is_best_a_solution() {
            // Only a sum that overflowed gets here.
            self.state.cost_bound = former_bound;
            self.best.clear();
            self.begin_episode();
            return None;
        }
        has_found.then_some(&self.best)
    }

    fn is_best_a_solution(&mut self) -> bool {
        self.state.scratch.ticks += 8 * self.net.nodes.len() as u64;
        let is_solution = self.net.model.is_solution(&self.best);
        debug_assert!(is_solution || !self.net.model.domains.iter().all(Domain::is_bounded));
        is_solution
    }

    fn recompute(&mut self) {
        self.state.recompute(&self.net);
        for (node, tally) in (0..).zip(&self.state.tallies) {
            self.violated.set(node, tally.violation > 0.0);
        }
        self.net.model.vars().for_each(|var| self.strayed.set(var.0, true));
        self.state.scratch.ticks += self.state.values.len() as u64 + 1;
        self.is_stale = false;
        self.note_progress(usize::MAX);
    }

    fn keep_solution(&mut self) {
        if self.best.is_empty() {
            self.best.clone_from(&self.state.values);
        }
        while let Some(&var) = self.strayed.members.last() {
            self.best[var as usize] = self.state.values[var as usize];
            self.strayed.set(var, false);
        }
        self.note_progress(usize::MAX);
    }

    fn note_progress(&mut self, violated: usize) {
        self.episode.fewest_violated = violated;
        self.episode.last_progress = self.state.scratch.ticks;
    }

    fn watch_progress(&mut self) {
        let rounds = self.episode.number / STYLES.len() as u64;
        let patience = (PATIENCE + PATIENCE_PER_NODE * self.net.nodes.len() as u64) * (1 + rounds * rounds);
        if self.violated.members.len() < self.episode.fewest_violated {
            self.note_progress(self.violated.members.len());
        } else if self.state.scratch.ticks - self.episode.last_progress > patience {
            self.begin_episode();
        }
    }

    fn begin_episode(&mut self) {
        self.episode.number += 1;
        self.episode.style = (self.episode.style + 1) % STYLES.len();
        self.weights.fade(&mut self.state.tallies, 0.0);
        self.is_stale = true;
        if !self.best.is_empty() && self.random.chance(0.7) {
            self.state.values.clone_from(&self.best);
        } else if self.best.is_empty() && self.random.chance(0.4) {
            let scatter = self.random.chance(0.5);
            start::fill(&self.net, &mut self.state.values, scatter, &mut self.random);
        }
    }

    fn kick(&mut self) {
        for _ in 0..KICKS.min(self.movable.len()) {
            let var = self.movable[self.random.below(self.movable.len())];
            self.plan.vacated.clear();
            self.make_plan(|planner| planner.propose_any(var));
            self.state.apply(&self.net, &self.plan.changes);
            self.commit();
        }
    }

    fn make_plan(&mut self, propose: impl FnOnce(&mut Planner)) {
        let Walker { net, state, random, plan, .. } = self;
        let mut planner = Planner { net, state, random, plan, ticks: TICKS_PER_PROPOSAL };
        propose(&mut planner);
        self.state.scratch.ticks += planner.ticks;
    }

    fn commit(&mut self) {
        for former in &self.state.former_nodes {
            self.violated.set(former.node, self.state.tallies[former.node as usize].violation > 0.0);
        }
        for (var, _) in &self.state.former_values {
            self.strayed.set(var.0, true);
        }
        self.state.forget();
    }

    fn step(&mut self) {
        let style = STYLES[self.episode.style];
        let node = self.violated.members[self.random.below(self.violated.members.len())];
        self.plan.vacated.clear();
        // The move that harms least is often the same one, so half of the chains start from any.
        let samples = if style.links > 0 && self.random.chance(0.5) { 1 } else { style.samples };
        let Some(mut growth) = self.take_best_move(node, samples, 0.0) else {
            self.weights.raise(&mut self.state.tallies, node, style.pace);
            // Wishes can lead nowhere, as when they end at variables that are at their bounds.
            if self.random.chance(0.01) {
                self.kick();
            }
            return;
        };
        let drifts = self.random.chance(style.drift);
        let is_enough = |growth: f64| growth < if drifts { LEAST_GAIN } else { -LEAST_GAIN };
        for _ in 0..style.links {
            if is_enough(growth) {
                break;
            }
            let Some(broken) = self.most_harmed() else { break };
            let Some(more) = self.take_best_move(broken, style.samples.div_ceil(2), growth) else { break };
            growth += more;
        }
        if is_enough(growth) {
            self.commit();
        } else {
            self.state.undo(Mark::default());
        }
        if growth > -LEAST_GAIN && samples > 1 {
            self.weights.raise(&mut self.state.tallies, node, style.pace);
        }
    }

    /// Applies the best of some moves for a node, and returns the growth of the weighted violations.
    /// `debt` is the growth from the earlier links of the chain.
    fn take_best_move(&mut self, node: u32, samples: usize, debt: f64) -> Option<f64> {
        let mark = self.state.mark();
        let mut least = f64::INFINITY;
        let mut duds = 0;
        self.seen.clear();
        while self.seen.len() < samples && duds < MOST_DUDS + self.seen.len() / 2 {
            self.make_plan(|planner| planner.propose(node));
            let mut hasher = FxHasher::default();
            self.plan.changes.hash(&mut hasher);
            if self.plan.changes.is_empty() || self.seen.contains(&hasher.finish()) {
                duds += 1;
                continue;
            }
            self.seen.push(hasher.finish());
            let growth = self.state.apply(&self.net, &self.plan.changes);
            self.state.undo(mark);
            if growth < least {
                least = growth;
                std::mem::swap(&mut self.chosen, &mut self.plan.changes);
            }
            if least + debt < -LEAST_GAIN && 2 * self.seen.len() >= samples {
                break;
            }
        }
        if least == f64::INFINITY {
            return None;
        }
        let values = &self.state.values;
        self.plan.vacated.extend(self.chosen.iter().rev().map(|&(var, _)| (var, values[var.index()])));
        Some(self.state.apply(&self.net, &self.chosen))
    }

    /// A node whose weighted violation the chain has raised much.
    fn most_harmed(&mut self) -> Option<u32> {
        let mut worst = (0.0, None);
        for former in &self.state.former_nodes {
            let tally = &self.state.tallies[former.node as usize];
            if tally.violation > former.violation.max(0.0) {
                let harm = f64::from(tally.violation - former.violation) * tally.weight;
                let harm = harm * (1.0 + self.random.fraction());
                if harm > worst.0 {
                    worst = (harm, Some(former.node));
                }
            }
        }
        self.state.scratch.ticks += self.state.former_nodes.len() as u64 / 2;
        worst.1
    }
}
