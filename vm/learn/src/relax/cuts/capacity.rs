//! Loads that grow along a circuit, so that it must enter a set of nodes as often as their demand needs.

use dml_model::{Constraint, Entry, Model, View};
use rustc_hash::FxHashMap;

/// No stretch of the circuit through nodes that have demands has more than `limit` of them in all.
pub struct Capacity {
    pub demands: Vec<Option<i64>>,
    pub limit: i64,
}

impl Capacity {
    /// Finds the arrays of loads with `load[successor[node]] = load[node] + demand` for several nodes.
    pub fn find(model: &Model, constraints: &[Entry], successors: &[View]) -> Vec<Capacity> {
        let nodes: FxHashMap<View, usize> = successors.iter().copied().zip(0..).collect();
        let mut arrays: Vec<(&[View], Vec<Option<i64>>)> = Vec::new();
        for entry in constraints {
            let Constraint::Element { index, items, result } = &entry.constraint else { continue };
            let Some(&node) = nodes.get(index).filter(|_| items.len() == successors.len()) else { continue };
            if (result.var, result.scale) == (items[node].var, items[node].scale)
                && result.as_constant().is_none()
            {
                let place = arrays.iter().position(|array| array.0 == &items[..]).unwrap_or(arrays.len());
                if place == arrays.len() {
                    arrays.push((items, vec![None; items.len()]));
                }
                arrays[place].1[node] = Some(result.offset - items[node].offset);
            }
        }
        arrays.into_iter().filter_map(|(loads, demands)| Capacity::of(model, loads, demands)).collect()
    }

    fn of(model: &Model, loads: &[View], mut demands: Vec<Option<i64>>) -> Option<Capacity> {
        let least = loads.iter().map(|&load| model.bounds(load).0).min()?;
        let most = loads.iter().map(|&load| model.bounds(load).1).max()?;
        // A load may as well fall along the way.
        let direction = demands.iter().flatten().map(|demand| demand.signum()).sum::<i64>().signum();
        for demand in &mut demands {
            *demand = demand.map(|demand| direction * demand).filter(|&demand| demand > 0);
        }
        (least < most).then_some(Capacity { demands, limit: most - least })
    }

    /// Grows a set from `seed` along the largest flows, which count both directions. Returns the set that the
    /// flow enters most too seldom, and how often it must.
    pub fn neediest_set(&self, seed: usize, flows: &[Vec<f64>]) -> Option<(Vec<usize>, i64)> {
        const LEAST_VIOLATION: f64 = 0.05;
        let mut outside: Vec<usize> = (0..flows.len()).filter(|&node| self.demands[node].is_some()).collect();
        let mut attachments = vec![0.0; flows.len()];
        let mut next = outside.iter().position(|&node| node == seed);
        let (mut set, mut inner_flow, mut demand) = (Vec::new(), 0.0, 0);
        let mut best = (LEAST_VIOLATION, 0, 0);
        while let Some(place) = next {
            let node = outside.swap_remove(place);
            set.push(node);
            inner_flow += attachments[node];
            demand += i128::from(self.demands[node]?);
            let entries = dml_model::ceil_div(demand, self.limit.into()).min(set.len() as i128) as i64;
            let violation = inner_flow + entries as f64 - set.len() as f64;
            if violation > best.0 && set.len() < flows.len() {
                best = (violation, set.len(), entries);
            }
            outside.iter().for_each(|&other| attachments[other] += flows[node][other]);
            next = (0..outside.len())
                .max_by(|&a, &b| attachments[outside[a]].total_cmp(&attachments[outside[b]]));
        }
        set.truncate(best.1);
        (!set.is_empty()).then_some((set, best.2))
    }
}
