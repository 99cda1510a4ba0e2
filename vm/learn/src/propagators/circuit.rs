//! No subtours: a path of chosen arcs may not be closed while a node outside it has to be visited.

use crate::check::Assumed;
use crate::propagator::{Priority, Propagator, Subscription};
use crate::state::{Outcome, Position, State};
use crate::terms::{Atom, Lit};
use std::rc::Rc;

/// Marks the hint of a node that stays out because a cycle is closed. The rest is a node of that cycle.
/// Any other hint is the arc that would close a path.
const CLOSED: u32 = 1 << 31;
/// The tag of a node that can no longer stay out. Any other is that of an arc.
const NEEDED: u32 = u32::MAX - 1;

#[derive(Clone, Copy)]
pub(crate) struct Arc {
    pub from: u32,
    pub to: u32,
    pub lit: Lit,
}

/// Other constraints give each node one arc in and one out, or else its loop.
pub(crate) struct Graph {
    /// Sorted by their ends. None is a loop.
    pub arcs: Vec<Arc>,
    /// For each node, whether it stays out.
    pub loops: Vec<Lit>,
    /// Where the arcs of each node begin, and where the last ones end.
    starts: Vec<usize>,
}

impl Graph {
    pub fn new(arcs: Vec<Arc>, loops: Vec<Lit>) -> Graph {
        let starts = (0..=loops.len() as u32).map(|node| arcs.partition_point(|arc| arc.from < node));
        Graph { starts: starts.collect(), arcs, loops }
    }

    pub fn leaving(&self, node: u32) -> &[Arc] {
        &self.arcs[self.starts[node as usize]..self.starts[node as usize + 1]]
    }

    fn find(&self, from: u32, to: u32) -> Option<usize> {
        let place = self.leaving(from).binary_search_by_key(&to, |arc| arc.to).ok()?;
        Some(self.starts[from as usize] + place)
    }

    /// Whether one node that has to be visited cannot reach another.
    pub fn is_split(&self, assumed: &Assumed) -> bool {
        let chosen = |node: u32| self.leaving(node).iter().find(|arc| assumed.is_true(arc.lit));
        let is_needed = |&node: &u32| assumed.is_false(self.loops[node as usize]) || chosen(node).is_some();
        let needed: Vec<u32> = (0..self.loops.len() as u32).filter(is_needed).collect();
        needed.iter().any(|&source| {
            let mut reached = vec![source];
            let mut visited = 0;
            while let Some(&node) = reached.get(visited) {
                visited += 1;
                for arc in chosen(node).map_or(self.leaving(node), std::slice::from_ref) {
                    if !assumed.is_false(arc.lit) && !reached.contains(&arc.to) {
                        reached.push(arc.to);
                    }
                }
            }
            needed.iter().any(|node| !reached.contains(node))
        })
    }
}

pub(crate) struct Circuit {
    graph: Rc<Graph>,
    /// For each node, the last arcs chosen out of it and into it. They count while their literals are true.
    next: Vec<(Lit, u32)>,
    previous: Vec<(Lit, u32)>,
    /// For each node, the number of the last walk that passed it.
    walks: Vec<u64>,
    walk: u64,
}

impl Circuit {
    pub fn new(graph: Rc<Graph>, state: &State) -> Circuit {
        let (count, none) = (graph.loops.len(), (Lit::FALSE, 0));
        let (next, previous) = (vec![none; count], vec![none; count]);
        let mut circuit = Circuit { graph: graph.clone(), next, previous, walks: vec![0; count], walk: 0 };
        graph.arcs.iter().filter(|arc| state.is_true(arc.lit)).for_each(|&arc| circuit.choose(arc));
        circuit
    }

    pub fn subscriptions(&self, state: &State) -> Vec<Subscription> {
        let on = |lit: Lit, tag: u32| Subscription { side: state.atom(lit).side, tag };
        let arcs = (0..).zip(&self.graph.arcs).map(|(tag, arc)| on(arc.lit, tag));
        arcs.chain(self.graph.loops.iter().map(|&stays_out| on(!stays_out, NEEDED))).collect()
    }

    fn choose(&mut self, arc: Arc) {
        self.next[arc.from as usize] = (arc.lit, arc.to);
        self.previous[arc.to as usize] = (arc.lit, arc.from);
    }

    /// Follows chosen arcs as far as they lead to new nodes.
    fn follow(&mut self, state: &mut State, mut node: u32, is_forward: bool) -> u32 {
        let links = if is_forward { &self.next } else { &self.previous };
        loop {
            self.walks[node as usize] = self.walk;
            state.ticks += 1;
            let (lit, other) = links[node as usize];
            // An arc that this very run has made true is not in `next` yet, and `explain` follows only that.
            let is_chosen = state.is_true(lit) && (is_forward || self.next[other as usize] == (lit, node));
            if !is_chosen || self.walks[other as usize] == self.walk {
                return node;
            }
            node = other;
        }
    }

    fn check_path_through(&mut self, state: &mut State, node: u32) -> Outcome {
        self.walk += 1;
        let (tail, head) = (self.follow(state, node, true), self.follow(state, node, false));
        let Some(closing) = self.graph.find(tail, head) else { return Ok(()) };
        let closes = self.graph.arcs[closing].lit;
        if state.is_false(closes) {
            return Ok(());
        }
        state.ticks += self.walks.len() as u64 / 4;
        let outside = self.graph.loops.iter().zip(&self.walks).filter(|(_, walk)| **walk != self.walk);
        let mut loops = outside.map(|(&stays_out, _)| stays_out);
        if loops.clone().any(|stays_out| state.is_false(stays_out)) {
            state.infer_lazily(state.atom(!closes), closing as u32)
        } else if state.is_true(closes) && self.next[tail as usize] == (closes, head) {
            loops.try_for_each(|stays_out| state.infer_lazily(state.atom(stays_out), CLOSED | head))
        } else {
            Ok(())
        }
    }
}

impl Propagator for Circuit {
    fn name(&self) -> &'static str {
        "circuit"
    }

    fn priority(&self) -> Priority {
        Priority::Cheap
    }

    fn propagate(&mut self, state: &mut State, changes: &[u32]) -> Outcome {
        let graph = self.graph.clone();
        let changed = changes.iter().filter_map(|&tag| graph.arcs.get(tag as usize));
        changed.clone().filter(|arc| state.is_true(arc.lit)).for_each(|&arc| self.choose(arc));
        let earlier = self.walk;
        let all = if earlier == 0 || changes.contains(&NEEDED) { graph.loops.len() as u32 } else { 0 };
        state.ticks += u64::from(all) / 2;
        self.walk += 1;
        for node in changed.map(|arc| arc.from).chain(0..all) {
            if self.walks[node as usize] <= earlier && state.is_true(self.next[node as usize].0) {
                self.check_path_through(state, node)?;
            }
        }
        Ok(())
    }

    fn explain(&self, state: &State, _: Atom, hint: u32, position: Position, reason: &mut Vec<Atom>) {
        let closing = self.graph.arcs.get(hint as usize);
        let (mut node, tail) = closing.map_or((hint & !CLOSED, hint & !CLOSED), |arc| (arc.to, arc.from));
        let mut is_inside = vec![false; self.next.len()];
        is_inside[tail as usize] = true;
        loop {
            is_inside[node as usize] = true;
            debug_assert!(state.is_true(self.next[node as usize].0), "the path is broken");
            reason.push(state.atom(self.next[node as usize].0));
            node = self.next[node as usize].1;
            if node == tail {
                break;
            }
        }
        if closing.is_some() {
            let outside = self.graph.loops.iter().zip(is_inside).filter(|(_, is_inside)| !is_inside);
            let needed =
                outside.map(|(&stays_out, _)| !stays_out).filter(|&lit| state.was_true(lit, position));
            reason.extend(needed.min_by_key(|&lit| state.position_of_lit(lit)).map(|lit| state.atom(lit)));
        }
    }

    fn refutes(&self, assumed: &Assumed) -> bool {
        self.graph.is_split(assumed)
    }
}
