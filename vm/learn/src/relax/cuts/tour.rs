//! Cuts against the subtours of a circuit, from the minimum cuts of Stoer and Wagner (1997), and
//! against routes that carry too much.

use super::Harvest;
use super::capacity::Capacity;
use crate::relax::encode::Encoder;
use crate::relax::row::{Column, Row, Sum};
use dml_model::{Entry, View};

const LEAST_VIOLATION: f64 = 0.01;

pub struct Tour {
    /// For each node, its possible successors, each with the truth that it is the one.
    arcs: Vec<Vec<(usize, Sum)>>,
    is_partial: bool,
    capacities: Vec<Capacity>,
}

impl Tour {
    pub fn new(
        encoder: &mut Encoder,
        constraints: &[Entry],
        successors: &[View],
        is_partial: bool,
    ) -> Option<Tour> {
        if !successors.iter().all(|successor| encoder.is_by_value(successor.var)) {
            return None;
        }
        let model = encoder.model;
        let mut arcs = Vec::new();
        for &successor in successors {
            let nodes = model.values(successor).filter(|node| (0..successors.len() as i64).contains(node));
            arcs.push(nodes.map(|node| (node as usize, encoder.equals(successor, node))).collect());
        }
        let capacities = if is_partial { Vec::new() } else { Capacity::find(model, constraints, successors) };
        Some(Tour { arcs, is_partial, capacities })
    }

    pub fn separate(&self, columns: &[Column], values: &[f64], harvest: &mut Harvest) {
        let count = self.arcs.len();
        let mut flows = vec![vec![0.0; count]; count];
        for (from, arcs) in self.arcs.iter().enumerate() {
            for (to, truth) in arcs {
                let flow = truth.value(values);
                flows[from][*to] += flow;
                flows[*to][from] += flow;
            }
        }
        for capacity in &self.capacities {
            for seed in 0..count {
                if !harvest.is_spent()
                    && let Some((nodes, entries)) = capacity.neediest_set(seed, &flows)
                {
                    let mut is_inside = vec![false; count];
                    nodes.iter().for_each(|&node| is_inside[node] = true);
                    let cut = self.entered(&is_inside, entries);
                    harvest.offer_best(Row::at_most_zero(cut, columns), values);
                }
                harvest.work += (count * count) as u64;
            }
        }
        let loops: Vec<f64> = (0..count).map(|node| flows[node][node] / 2.0).collect();
        let mut groups: Vec<Vec<usize>> = (0..count).map(|node| vec![node]).collect();
        let mut alive: Vec<usize> = (0..count).collect();
        while alive.len() > 1 && !harvest.is_spent() {
            harvest.work += (alive.len() * alive.len()) as u64 / 2;
            let (last, crossing) = order_by_attachment(&mut alive, &flows);
            if crossing / 2.0 < 1.0 - LEAST_VIOLATION && groups[last].len() > 1 {
                let cut = self.cut(&groups[last], &loops);
                harvest.offer_best(Row::at_most_zero(cut, columns), values);
            }
            alive.pop();
            let into = alive[alive.len() - 1];
            let merged = std::mem::take(&mut groups[last]);
            groups[into].extend(merged);
            for &other in &alive {
                flows[into][other] += flows[last][other];
                flows[other][into] = flows[into][other];
            }
        }
    }

    /// A sum that is at most 0 if the tour enters a set of nodes so often.
    fn entered(&self, is_inside: &[bool], entries: i64) -> Sum {
        let mut excess = Sum::constant(entries);
        for (arcs, _) in self.arcs.iter().zip(is_inside).filter(|(_, is_inside)| **is_inside) {
            excess.constant -= 1;
            arcs.iter().filter(|arc| is_inside[arc.0]).for_each(|arc| excess.add(1, &arc.1));
        }
        excess
    }

    /// The tour leaves a set of nodes, if it visits a node inside and one outside.
    fn cut(&self, nodes: &[usize], loops: &[f64]) -> Sum {
        let count = self.arcs.len();
        let is_small = 2 * nodes.len() <= count;
        let mut is_inside = vec![!is_small; count];
        nodes.iter().for_each(|&node| is_inside[node] = is_small);
        let side = |wanted: bool| {
            let is_inside = &is_inside;
            (0..count).filter(move |&node| is_inside[node] == wanted)
        };
        let mut excess = self.entered(&is_inside, 1);
        if self.is_partial {
            let most_visited = |wanted| side(wanted).min_by(|&a, &b| loops[a].total_cmp(&loops[b]));
            for node in [true, false].into_iter().filter_map(most_visited) {
                self.arcs[node].iter().filter(|arc| arc.0 == node).for_each(|arc| excess.add(-1, &arc.1));
            }
        }
        excess
    }
}

/// Puts next, each time, the node with the most flow to those before it. Returns the last, and its flow.
fn order_by_attachment(nodes: &mut [usize], flows: &[Vec<f64>]) -> (usize, f64) {
    let mut attachments = vec![0.0; flows.len()];
    for placed in 1..nodes.len() {
        let latest = &flows[nodes[placed - 1]];
        let mut best = placed;
        for index in placed..nodes.len() {
            attachments[nodes[index]] += latest[nodes[index]];
            if attachments[nodes[index]] > attachments[nodes[best]] {
                best = index;
            }
        }
        nodes.swap(placed, best);
    }
    let last = nodes[nodes.len() - 1];
    (last, attachments[last])
}
