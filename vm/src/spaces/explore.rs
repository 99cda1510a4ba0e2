//! Recording the search tree, for `dml explore`.
//!
//! The machine follows the operations on top-level spaces, so any engine can be watched. A node is
//! identified by the decisions that lead to it, so a replayed path arrives where it did before.

use super::SpaceTree;
pub use super::course::{Course, Move};
use crate::space::{Offer, SpaceId, Status};
use dml_fd::{Decision, Var};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::time::{Duration, Instant};

/// Nodes past this many are counted but not kept.
const MOST_NODES: usize = 500_000;

/// Domains are kept for this many of the user's variables.
const MOST_VARIABLES: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// No engine has asked it.
    Unvisited,
    Choice,
    Failed,
    Solved,
    Stuck,
}

pub struct Node {
    /// `None` for the root of a search.
    pub parent: Option<usize>,
    /// Its number among its parent's alternatives, and what it stands for.
    pub alternative: usize,
    pub decision: Option<Decision>,
    pub verdict: Verdict,
    /// When it was first asked.
    pub time: Duration,
    /// Pairs of a variable's number and an index into [`SearchTree::domains`].
    pub domains: Box<[(u32, u32)]>,
    pub objective: Option<i64>,
    /// The places in the script's result of the variables that first appear at this node. Two branches
    /// may give one number to different variables, so a name holds only from here down.
    pub names: BTreeMap<u32, String>,
    variable_count: usize,
    has_result: bool,
    offer: Option<Offer>,
}

pub struct SearchTree {
    /// A parent comes before its children.
    pub nodes: Vec<Node>,
    /// Each distinct domain, as `show` gives it.
    pub domains: Vec<String>,
    pub dropped: usize,
    /// The optimisations of `Solver`, by the time on its clock at which each began.
    pub courses: BTreeMap<i64, Course>,
    started: Instant,
    edges: FxHashMap<(usize, usize, Option<Decision>), usize>,
    numbers: FxHashMap<Vec<(i64, i64)>, u32>,
}

impl SearchTree {
    fn add(
        &mut self,
        parent: Option<usize>,
        alternative: usize,
        decision: Option<Decision>,
    ) -> Option<usize> {
        if self.nodes.len() == MOST_NODES {
            self.dropped += 1;
            return None;
        }
        let (verdict, time, domains) = (Verdict::Unvisited, self.started.elapsed(), Box::default());
        self.nodes.push(Node {
            parent,
            alternative,
            decision,
            verdict,
            time,
            domains,
            objective: None,
            names: BTreeMap::new(),
            variable_count: 0,
            has_result: false,
            offer: None,
        });
        Some(self.nodes.len() - 1)
    }

    fn child(&mut self, parent: usize, alternative: usize, decision: Option<Decision>) -> Option<usize> {
        let edge = (parent, if decision.is_some() { 0 } else { alternative }, decision);
        self.edges.get(&edge).copied().or_else(|| {
            let child = self.add(Some(parent), alternative, decision)?;
            Some(*self.edges.entry(edge).or_insert(child))
        })
    }

    /// Gives each name to the highest node on the path to `node` that has the variable.
    fn name(&mut self, mut node: usize, mut places: Vec<(Var, String)>) {
        places.sort_by_key(|(var, _)| std::cmp::Reverse(var.0));
        let mut above = self.nodes[node].parent;
        for (var, place) in places {
            while let Some(at) = above {
                // A node that was replayed and never asked says nothing about its variables.
                if self.nodes[at].verdict != Verdict::Unvisited {
                    if self.nodes[at].variable_count <= var.0 as usize {
                        break;
                    }
                    node = at;
                }
                above = self.nodes[at].parent;
            }
            self.nodes[node].names.entry(var.0).or_insert(place);
        }
    }
}

impl SpaceTree {
    /// Records the searches that run from now on.
    pub(crate) fn record_search(&mut self) {
        let (nodes, domains, edges, numbers) = Default::default();
        self.search_tree = Some(Box::new(SearchTree {
            nodes,
            domains,
            dropped: 0,
            courses: BTreeMap::new(),
            started: Instant::now(),
            edges,
            numbers,
        }));
    }

    pub(crate) fn take_search_tree(&mut self) -> Option<SearchTree> {
        self.search_tree.take().map(|tree| *tree)
    }

    /// The record of the optimisation that began at this time, if it is at top level and one is kept.
    pub(crate) fn course(&mut self, began: i64) -> Option<&mut Course> {
        let tree = self.search_tree.as_mut().filter(|_| self.store.spaces.depth() == 0)?;
        Some(tree.courses.entry(began).or_default())
    }

    pub(super) fn record_root(&mut self, id: SpaceId) {
        let tree = self.search_tree.as_mut().filter(|_| self.store.spaces[id].depth == 1);
        self.store.spaces[id].node = tree.and_then(|tree| tree.add(None, 0, None));
    }

    /// The current space takes an alternative.
    #[inline]
    pub(super) fn record_commit(&mut self, offer: Offer, alternative: usize) {
        if let Some(tree) = self.search_tree.as_mut().filter(|_| offer.alternatives() > 1) {
            let node = &mut self.store.spaces.here_mut().node;
            *node = node.and_then(|node| tree.child(node, alternative, offer.decision(alternative)));
        }
    }

    /// The current space replays a decision. One that was never on offer there is a bound.
    #[inline]
    pub(crate) fn record_replay(&mut self, decision: Decision) {
        let Some((tree, node)) = self.search_tree.as_mut().zip(self.store.spaces.here().node) else { return };
        let offered = |offer: Offer| (1..=2).find(|&side| offer.decision(side) == Some(decision));
        let is_known = tree.edges.contains_key(&(node, 0, Some(decision)));
        if let Some(side) = tree.nodes[node].offer.and_then(offered).or(is_known.then_some(1)) {
            self.store.spaces.here_mut().node = tree.child(node, side, Some(decision));
        }
    }

    /// A space has become stable, or with no status, has failed.
    #[inline]
    pub(super) fn record_status(&mut self, id: SpaceId, status: Option<Status>) {
        if let Some(node) = self.store.spaces[id].node {
            self.record_names(node, status);
            self.record_node(id, node, status);
        }
    }

    /// Reads the current space's result, unless the node's parent has shown all that is in it.
    fn record_names(&mut self, node: usize, status: Option<Status>) {
        let Some(tree) = &mut self.search_tree else { return };
        if status.is_none() || tree.nodes[node].verdict != Verdict::Unvisited {
            return;
        }
        let space = self.store.spaces.here();
        let result = self.store.deref(space.root);
        let has_result = !result.is_open() || result.as_integer_variable().is_some();
        let variable_count = space.domains.var_count();
        let parent = tree.nodes[node].parent.map(|parent| &tree.nodes[parent]);
        let is_known =
            parent.is_some_and(|parent| parent.has_result && parent.variable_count == variable_count);
        tree.nodes[node].has_result = has_result;
        tree.nodes[node].variable_count = variable_count;
        if !is_known {
            tree.name(node, self.store.places_in(space.root));
        }
    }

    fn record_node(&mut self, id: SpaceId, node: usize, status: Option<Status>) {
        let (Some(tree), space) = (&mut self.search_tree, &self.store.spaces[id]) else { return };
        let SearchTree { nodes, domains, numbers, started, .. } = &mut **tree;
        let node = &mut nodes[node];
        if let Some(Status::Offers(offer)) = status {
            node.offer = Some(offer);
        }
        if node.verdict != Verdict::Unvisited {
            return;
        }
        node.time = started.elapsed();
        node.verdict = match status {
            None => Verdict::Failed,
            Some(Status::Succeeded) => Verdict::Solved,
            Some(Status::Stuck) => Verdict::Stuck,
            Some(Status::Offers(_)) => Verdict::Choice,
        };
        if status.is_some() {
            let store = &space.domains;
            let mut number = |var: Var| {
                *numbers.entry(store.ranges(var).collect()).or_insert_with(|| {
                    domains.push(crate::ask::ranges(store, var));
                    domains.len() as u32 - 1
                })
            };
            let users = (0..store.var_count() as u32).map(Var).filter(|&var| store.is_user(var));
            node.domains = users.take(MOST_VARIABLES).map(|var| (var.0, number(var))).collect();
            node.objective = space
                .objective
                .filter(|_| node.verdict == Verdict::Solved)
                .and_then(|objective| store.value(objective.var));
        }
    }
}
