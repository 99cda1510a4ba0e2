//! A tour reaches each of its nodes from each other one, along the arcs that are still possible.

use super::circuit::{Arc, Graph};
use super::throttle::Throttle;
use crate::check::Assumed;
use crate::propagator::{Priority, Propagator};
use crate::state::{Outcome, State};
use crate::terms::Atom;
use std::rc::Rc;

/// It only adds to a [`Circuit`](super::circuit::Circuit).
pub(crate) struct Reach {
    /// The graph, and the one with every arc turned round.
    graphs: [Rc<Graph>; 2],
    throttle: Throttle,
}

impl Reach {
    pub fn new(graph: Rc<Graph>) -> Reach {
        let mut turned: Vec<Arc> =
            graph.arcs.iter().map(|arc| Arc { from: arc.to, to: arc.from, ..*arc }).collect();
        turned.sort_by_key(|arc| arc.from);
        let turned = Rc::new(Graph::new(turned, graph.loops.clone()));
        Reach { graphs: [graph, turned], throttle: Throttle::default() }
    }
}

/// Nodes that cannot be reached from the first one that has to be visited stay out.
fn spread(graph: &Graph, state: &mut State) -> Outcome {
    let Some(source) = graph.loops.iter().position(|&stays_out| state.is_false(stays_out)) else {
        return Ok(());
    };
    let mut is_reached = vec![false; graph.loops.len()];
    let (mut reached, mut visited) = (vec![source as u32], 0);
    is_reached[source] = true;
    while let Some(&node) = reached.get(visited).filter(|_| reached.len() < is_reached.len()) {
        visited += 1;
        state.ticks += 2 + graph.leaving(node).len() as u64 / 2;
        for arc in graph.leaving(node) {
            if !state.is_false(arc.lit) && !std::mem::replace(&mut is_reached[arc.to as usize], true) {
                reached.push(arc.to);
            }
        }
    }
    let missed = graph.loops.iter().zip(&is_reached).filter(|(_, is_reached)| !**is_reached);
    let missed: Vec<Atom> =
        missed.map(|(&lit, _)| state.atom(lit)).filter(|&atom| !state.holds(atom)).collect();
    if missed.is_empty() {
        return Ok(());
    }
    let mut reason = vec![state.atom(!graph.loops[source])];
    for arcs in reached.iter().map(|&node| graph.leaving(node)) {
        // One chosen arc says as much as all that it excludes.
        match arcs.iter().find(|arc| state.is_true(arc.lit) && is_reached[arc.to as usize]) {
            Some(chosen) => reason.push(state.atom(chosen.lit)),
            None => reason.extend(
                arcs.iter().filter(|arc| !is_reached[arc.to as usize]).map(|arc| state.atom(!arc.lit)),
            ),
        }
    }
    if let Some(&needed) = missed.iter().find(|&&stays_out| state.holds(!stays_out)) {
        return state.infer(needed, &reason);
    }
    missed.into_iter().try_for_each(|stays_out| state.infer(stays_out, &reason))
}

impl Propagator for Reach {
    fn name(&self) -> &'static str {
        "reach"
    }

    fn priority(&self) -> Priority {
        Priority::Costly
    }

    fn propagate(&mut self, state: &mut State, _: &[u32]) -> Outcome {
        self.throttle.run(state, |state| self.graphs.iter().try_for_each(|graph| spread(graph, state)))
    }

    fn refutes(&self, assumed: &Assumed) -> bool {
        self.graphs.iter().any(|graph| graph.is_split(assumed))
    }
}
