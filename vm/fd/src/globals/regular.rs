//! Sequences that an automaton accepts, domain-consistently.
//!
//! Between each two variables lies a layer: the set of states on an accepting path. A run revises the steps
//! whose variables changed, and goes outwards from them as long as layers shrink.

use super::Global;
use super::ranks::Ranks;
use crate::bitset::{full_word, has, insert, members, ones, refill};
use crate::propagator::{Cost, Events, Propagator, Status, Subscriber};
use crate::{Cells, Constraint, Domains, Halt, Outcome, Store, Var};
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

/// A finite automaton over integers. It need not be deterministic.
#[derive(Debug)]
pub struct Automaton {
    symbols: Ranks,
    start: usize,
    /// A set of states; every such set has as many words.
    accepting: Box<[u64]>,
    /// The edges from state `s` are those from `first_edge[s]` up to `first_edge[s + 1]`.
    first_edge: Box<[u32]>,
    edges: Box<[Edge]>,
    /// The same edges in bundles, where that makes them far fewer; otherwise empty.
    bundles: Box<[Bundle]>,
}

/// The symbols in one word of ranks that lead from a state to `target`.
#[derive(Debug)]
struct Edge {
    target: u32,
    word: u32,
    symbols: u64,
}

/// Edges with the same symbols that all go the same distance, from one word of states to one word of states:
/// a rotation follows them all at once.
#[derive(Debug)]
struct Bundle {
    sources: u64,
    source_word: u32,
    rotation: u32,
    /// Its `target` is a word of states.
    edge: Edge,
}

impl Automaton {
    pub(crate) fn to_plain(&self) -> dml_model::Automaton {
        let moves_from = |ends: &[u32]| {
            let mut moves = Vec::new();
            for edge in &self.edges[ends[0] as usize..ends[1] as usize] {
                let symbols = ones(edge.symbols).map(|bit| self.symbols.value(64 * edge.word as usize + bit));
                moves.extend(symbols.map(|symbol| (symbol, edge.target)));
            }
            moves.sort_unstable();
            moves
        };
        let moves: Vec<_> = self.first_edge.windows(2).map(moves_from).collect();
        let is_accepting = (0..moves.len()).map(|state| has(&self.accepting, state)).collect();
        dml_model::Automaton { start: self.start as u32, is_accepting, moves }
    }

    /// A transition is a state, a symbol and the next state. Any integers may name the states.
    pub fn new(start: i64, transitions: &[(i64, i64, i64)], accepting: &[i64]) -> Rc<Automaton> {
        let mut states: Vec<i64> =
            transitions.iter().flat_map(|&(from, _, to)| [from, to]).chain([start]).collect();
        states.sort_unstable();
        states.dedup();
        let number = |state: i64| states.partition_point(|&other| other < state) as u32;
        let symbols = Ranks::new(transitions.iter().map(|&(_, symbol, _)| symbol));
        let mut joined = BTreeMap::<(u32, u32, u32), u64>::new();
        for &(from, symbol, to) in transitions {
            let rank = symbols.rank(symbol);
            *joined.entry((number(from), number(to), rank as u32 / 64)).or_default() |= 1 << (rank % 64);
        }
        let mut first_edge = vec![0; states.len() + 1];
        let mut bundled = BTreeMap::<_, u64>::new();
        for (&(from, to, word), &symbols) in &joined {
            first_edge[from as usize + 1] += 1;
            let key = (from / 64, to / 64, to.wrapping_sub(from) % 64, word, symbols);
            *bundled.entry(key).or_default() |= 1 << (from % 64);
        }
        (0..states.len()).for_each(|state| first_edge[state + 1] += first_edge[state]);
        if bundled.len() > 12 && bundled.len() * 8 > joined.len() {
            bundled.clear();
        }
        let bundles = bundled.into_iter().map(|((source_word, target, rotation, word, symbols), sources)| {
            Bundle { sources, source_word, rotation, edge: Edge { target, word, symbols } }
        });
        let mut accepted = vec![0; states.len().div_ceil(64)];
        let known = accepting.iter().filter_map(|state| states.binary_search(state).ok());
        known.for_each(|state| insert(&mut accepted, state));
        Rc::new(Automaton {
            symbols,
            start: number(start) as usize,
            accepting: accepted.into(),
            first_edge: first_edge.into(),
            edges: joined
                .into_iter()
                .map(|((_, target, word), symbols)| Edge { target, word, symbols })
                .collect(),
            bundles: bundles.collect(),
        })
    }

    /// Finds the states and symbols on the edges from `before` to `after` that have a present symbol.
    #[inline]
    fn follow(&self, before: &[u64], after: &[u64], step: &mut Step) {
        let Step { present, sources, targets, symbols } = step;
        for Bundle { sources: starts, source_word, rotation, edge } in &self.bundles {
            let usable = edge.symbols & present[edge.word as usize];
            let ends =
                (before[*source_word as usize] & starts).rotate_left(*rotation) & after[edge.target as usize];
            if usable != 0 && ends != 0 {
                sources[*source_word as usize] |= ends.rotate_right(*rotation);
                targets[edge.target as usize] |= ends;
                symbols[edge.word as usize] |= usable;
            }
        }
        if !self.bundles.is_empty() {
            return;
        }
        for (at, &word) in before.iter().enumerate() {
            for bit in ones(word) {
                let state = at * 64 + bit;
                for edge in &self.edges[self.first_edge[state] as usize..self.first_edge[state + 1] as usize]
                {
                    let usable = edge.symbols & present[edge.word as usize];
                    if usable != 0 && has(after, edge.target as usize) {
                        sources[at] |= 1 << bit;
                        insert(targets, edge.target as usize);
                        symbols[edge.word as usize] |= usable;
                    }
                }
            }
        }
    }
}

struct Regular {
    vars: Box<[Var]>,
    automaton: Rc<Automaton>,
    layers: Cells,
    /// The size of each variable when its step was last revised, in half a word; 0 before that.
    sizes: Cells,
}

#[derive(Default)]
struct Step {
    present: Vec<u64>,
    sources: Vec<u64>,
    targets: Vec<u64>,
    symbols: Vec<u64>,
}

thread_local! {
    /// A step's buffers, and the steps to revise on the way back.
    static SCRATCH: RefCell<(Step, Vec<u64>)> = RefCell::default();
}

pub(super) fn post(store: &mut Store, vars: Vec<Var>, automaton: Rc<Automaton>) -> Outcome {
    if vars.is_empty() {
        return if has(&automaton.accepting, automaton.start) { Ok(()) } else { Err(Halt::Failed) };
    }
    let domains = store.domains_mut();
    vars.iter().try_for_each(|&var| domains.keep_ranges(var, automaton.symbols.set.ranges()))?;
    let (words, states) = (automaton.accepting.len(), automaton.first_edge.len() - 1);
    let layers = domains.new_cells((vars.len() + 1) * words);
    domains.set_cell(layers, automaton.start / 64, 1 << (automaton.start % 64));
    for at in 0..words {
        let all = full_word(states, at);
        (1..vars.len()).for_each(|layer| domains.set_cell(layers, layer * words + at, all));
        domains.set_cell(layers, vars.len() * words + at, automaton.accepting[at]);
    }
    let sizes = domains.new_cells(vars.len().div_ceil(2));
    store.add_propagator(Regular { vars: vars.into(), automaton, layers, sizes });
    Ok(())
}

impl Regular {
    /// Tells whether the layers before and after the variable at `position` shrank.
    fn revise(&self, domains: &mut Domains, position: usize, step: &mut Step) -> Outcome<(bool, bool)> {
        let (var, ranks, words) =
            (self.vars[position], &self.automaton.symbols, self.automaton.accepting.len());
        for (at, present) in step.present.iter_mut().enumerate() {
            *present = ranks.present(domains, var, at, ranks.used[at]);
        }
        let (before, after) =
            domains.cells(self.layers, (position + 2) * words)[position * words..].split_at(words);
        self.automaton.follow(before, after, step);
        // Taking the words out leaves the buffers clear for the next step.
        let mut narrow = |layer: usize, states: &mut [u64]| {
            let mut shrank = false;
            for (at, word) in (layer * words..).zip(states.iter_mut().map(std::mem::take)) {
                shrank |= domains.cell(self.layers, at) != word;
                domains.set_cell(self.layers, at, word);
            }
            shrank
        };
        let shrank = (narrow(position, &mut step.sources), narrow(position + 1, &mut step.targets));
        let mut size = 0;
        for (at, symbols) in step.symbols.iter_mut().map(std::mem::take).enumerate() {
            size += u64::from(symbols.count_ones());
            if symbols != step.present[at] {
                ranks.remove(domains, var, at, step.present[at] & !symbols)?;
            }
        }
        let shift = position % 2 * 32;
        let others = domains.cell(self.sizes, position / 2) & !(u64::from(u32::MAX) << shift);
        domains.set_cell(self.sizes, position / 2, others | size << shift);
        Ok(shrank)
    }

    fn filter(&self, domains: &mut Domains, step: &mut Step, behind: &mut Vec<u64>) -> Outcome<Status> {
        let (ranks, words) = (self.automaton.symbols.words(), self.automaton.accepting.len());
        refill(&mut step.present, ranks, 0);
        refill(&mut step.symbols, ranks, 0);
        refill(&mut step.sources, words, 0);
        refill(&mut step.targets, words, 0);
        refill(behind, self.vars.len().div_ceil(64), 0);
        let (mut carried, mut all_fixed) = (false, true);
        for (position, &var) in self.vars.iter().enumerate() {
            let known = domains.cell(self.sizes, position / 2) >> (position % 2 * 32) & u64::from(u32::MAX);
            if carried || (known != 1 && known != domains.size(var)) {
                let (before, after) = self.revise(domains, position, step)?;
                if before && position > 0 {
                    insert(behind, position - 1);
                }
                carried = after;
            }
            all_fixed &= domains.is_fixed(var);
        }
        if all_fixed {
            return Ok(Status::Subsumed);
        }
        let Some(first) = members(behind).next() else { return Ok(Status::Fixpoint) };
        carried = false;
        for position in (0..self.vars.len()).rev() {
            if carried || has(behind, position) {
                carried = self.revise(domains, position, step)?.0;
            } else if position < first {
                break;
            }
        }
        Ok(Status::Fixpoint)
    }
}

impl Propagator for Regular {
    fn subscribe(&self, to: &mut Subscriber) {
        to.wake_all(&self.vars, Events::DOMAIN);
    }

    fn propagate(&self, domains: &mut Domains) -> Outcome<Status> {
        SCRATCH.with_borrow_mut(|(step, behind)| self.filter(domains, step, behind))
    }

    fn describe(&self, _: &Domains) -> Option<Constraint> {
        Some(Global::Regular { vars: self.vars.to_vec(), automaton: self.automaton.clone() }.into())
    }

    fn cost(&self) -> Cost {
        Cost::Quadratic
    }
}
