//! Layered graphs whose paths spell the allowed words: automata unrolled, and tables with shared parts.

use super::Loader;
use crate::state::{Conflict, Outcome};
use crate::terms::{Lit, View};
use dml_model::Automaton;
use rustc_hash::FxHashMap;

/// For each node of a layer, pairs of a value and a node of the next layer.
type Layer = Vec<Vec<(i64, u32)>>;

const DEAD: u32 = u32::MAX;

/// A step from any of some nodes, by any of some values, to one node.
struct Bundle {
    sources: Vec<u32>,
    values: Vec<i64>,
    target: u32,
}

/// Every node lies on a path from the one node of the first layer to the one node after the last.
pub(super) struct Diagram(Vec<Layer>);

impl Diagram {
    /// Drops the nodes that lead nowhere, and merges those with the same future.
    fn reduced(mut layers: Vec<Layer>, is_accepting: impl Iterator<Item = bool>) -> Outcome<Diagram> {
        let mut names: Vec<u32> = is_accepting.map(|accepts| if accepts { 0 } else { DEAD }).collect();
        for layer in layers.iter_mut().rev() {
            let mut known: FxHashMap<Vec<(i64, u32)>, u32> = FxHashMap::default();
            let name_of = |mut steps: Vec<(i64, u32)>| {
                steps.iter_mut().for_each(|step| step.1 = names[step.1 as usize]);
                steps.retain(|step| step.1 != DEAD);
                steps.sort_unstable();
                steps.dedup();
                let fresh = known.len() as u32;
                if steps.is_empty() { DEAD } else { *known.entry(steps).or_insert(fresh) }
            };
            names = layer.drain(..).map(name_of).collect();
            layer.resize(known.len(), Vec::new());
            known.into_iter().for_each(|(steps, name)| layer[name as usize] = steps);
        }
        if names == [0] { Ok(Diagram(layers)) } else { Err(Conflict) }
    }

    /// The rows are sorted, distinct and equally long, and there is one at least.
    pub fn of_rows(rows: &[&[i64]]) -> Outcome<Diagram> {
        let width = rows[0].len();
        let mut layers: Vec<Layer> = vec![Vec::new(); width];
        layers[0].push(Vec::new());
        let mut previous: &[i64] = &[];
        for &row in rows {
            let shared = row.iter().zip(previous).take_while(|(ours, theirs)| ours == theirs).count();
            for column in shared..width {
                let target = layers.get_mut(column + 1).map_or(0, |next| {
                    next.push(Vec::new());
                    next.len() - 1
                });
                layers[column].last_mut().ok_or(Conflict)?.push((row[column], target as u32));
            }
            previous = row;
        }
        Diagram::reduced(layers, [true].into_iter())
    }

    pub fn node_count(&self) -> usize {
        self.0.iter().map(Vec::len).sum()
    }

    pub fn step_count(&self) -> usize {
        self.0.iter().flatten().map(Vec::len).sum()
    }
}

/// Sorted by their targets.
fn bundles(layer: &Layer) -> Vec<Bundle> {
    let mut links: Vec<(u32, Vec<i64>, u32)> = Vec::new();
    for (source, steps) in (0..).zip(layer) {
        let mut steps = steps.clone();
        steps.sort_by_key(|step| step.1);
        for group in steps.chunk_by(|a, b| a.1 == b.1) {
            links.push((group[0].1, group.iter().map(|step| step.0).collect(), source));
        }
    }
    links.sort_unstable();
    let bundle = |group: &[(u32, Vec<i64>, u32)]| Bundle {
        sources: group.iter().map(|link| link.2).collect(),
        values: group[0].1.clone(),
        target: group[0].0,
    };
    links.chunk_by(|a, b| a.0 == b.0 && a.1 == b.1).map(bundle).collect()
}

impl Loader<'_> {
    pub fn post_regular(&mut self, items: &[View], automaton: &Automaton) -> Outcome {
        let (mut layers, mut states) = (Vec::new(), vec![automaton.start]);
        let mut nodes = vec![DEAD; automaton.moves.len()];
        for &item in items {
            let (mut layer, mut reached) = (Layer::new(), Vec::new());
            for &state in &states {
                let moves = automaton.moves[state as usize].iter().filter(|step| self.contains(item, step.0));
                let step = |&(symbol, next): &(i64, u32)| {
                    if nodes[next as usize] == DEAD {
                        nodes[next as usize] = reached.len() as u32;
                        reached.push(next);
                    }
                    (symbol, nodes[next as usize])
                };
                layer.push(moves.map(step).collect());
            }
            reached.iter().for_each(|&state| nodes[state as usize] = DEAD);
            layers.push(layer);
            states = reached;
        }
        let is_accepting = states.iter().map(|&state| automaton.is_accepting[state as usize]);
        self.post_diagram(items, &Diagram::reduced(layers, is_accepting)?)
    }

    /// The true nodes and bundles form one path. Unit propagation removes every value that is on none.
    pub(super) fn post_diagram(&mut self, items: &[View], diagram: &Diagram) -> Outcome {
        let mut nodes = vec![Lit::TRUE];
        for (&item, layer) in items.iter().zip(&diagram.0) {
            nodes = self.post_layer(item, &nodes, &bundles(layer))?;
        }
        Ok(())
    }

    /// Gives the literals of the next layer's nodes.
    fn post_layer(&mut self, item: View, sources: &[Lit], bundles: &[Bundle]) -> Outcome<Vec<Lit>> {
        let mut values: Vec<i64> = bundles.iter().flat_map(|bundle| bundle.values.iter().copied()).collect();
        values.sort_unstable();
        values.dedup();
        let equals = self.restrict(item, &values)?;
        let place = |value: &i64| values.partition_point(|other| other < value);
        let mut of_value = vec![Vec::new(); values.len()];
        let mut of_source = vec![Vec::new(); sources.len()];
        for (at, bundle) in bundles.iter().enumerate() {
            bundle.values.iter().for_each(|value| of_value[place(value)].push(at));
            bundle.sources.iter().for_each(|&source| of_source[source as usize].push(at));
        }
        let mut taken = Vec::with_capacity(bundles.len());
        for (at, bundle) in bundles.iter().enumerate() {
            // A bundle that is all there is to a value or to a source needs no literal of its own.
            let lit = match (&bundle.values[..], &bundle.sources[..]) {
                _ if bundles.len() == 1 => Lit::TRUE,
                ([value], _) if of_value[place(value)] == [at] => equals[place(value)],
                (_, &[source]) if of_source[source as usize] == [at] => sources[source as usize],
                _ => self.engine.new_lit(),
            };
            self.post_support(lit, bundle.values.iter().map(|value| equals[place(value)]), values.len())?;
            self.post_support(lit, bundle.sources.iter().map(|&at| sources[at as usize]), sources.len())?;
            taken.push(lit);
        }
        for (&lit, users) in equals.iter().zip(&of_value).chain(sources.iter().zip(&of_source)) {
            self.post_support(lit, users.iter().map(|&at| taken[at]), usize::MAX)?;
        }
        let (mut targets, mut rest) = (Vec::new(), &taken[..]);
        for group in bundles.chunk_by(|a, b| a.target == b.target) {
            let entering;
            (entering, rest) = rest.split_at(group.len());
            let missed: Vec<Lit> = entering.iter().map(|&lit| !lit).collect();
            targets.push(if group.len() == bundles.len() {
                Lit::TRUE
            } else {
                !self.conjunction(&missed)?
            });
        }
        self.engine.add_at_most_one(&targets).map(|()| targets)
    }
}
