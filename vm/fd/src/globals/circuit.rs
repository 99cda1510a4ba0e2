//! One cycle through all the nodes, or through those that are not their own successors.

use super::bounds::confine;
use super::{Global, Indexed};
use crate::bitset::{count, full_word, has, insert, meet, members, ones, refill, unite};
use crate::propagator::{Cost, Events, Propagator, Status, Subscriber};
use crate::{Constraint, Domains, Halt, Outcome, Store, Strength, Var};
use std::cell::RefCell;

struct Circuit {
    successors: Indexed,
    partial: bool,
    graph: RefCell<Graph>,
}

/// The possible arcs, and sets of nodes to work with.
#[derive(Default)]
struct Graph {
    words: usize,
    arcs: Vec<u64>,
    /// The nodes that must be on the cycle.
    needed: Vec<u64>,
    seen: Vec<u64>,
    /// The nodes that the last search found, in the order it found them.
    found: Vec<usize>,
    earlier: Vec<u64>,
    previous: Vec<u64>,
}

pub(super) fn post(store: &mut Store, successors: Indexed, partial: bool, strength: Strength) -> Outcome {
    let Indexed { vars, offset } = &successors;
    for (position, &var) in vars.iter().enumerate() {
        confine(store.domains_mut(), var, *offset, vars.len())?;
        if !partial && vars.len() > 1 {
            store.domains_mut().remove(var, offset + position as i64)?;
        }
    }
    if vars.len() > 1 {
        let strength = if strength == Strength::Default { Strength::Value } else { strength };
        store.post(Constraint::Distinct { vars: vars.clone(), strength })?;
        store.add_propagator(Circuit { successors, partial, graph: RefCell::default() });
    }
    Ok(())
}

impl Graph {
    #[inline]
    fn row(&self, node: usize) -> &[u64] {
        &self.arcs[node * self.words..][..self.words]
    }

    /// Adds what `start` reaches through unseen nodes to `seen` and to `found`.
    fn search(&mut self, start: usize) {
        let mut next = self.found.len();
        insert(&mut self.seen, start);
        self.found.push(start);
        while let Some(&node) = self.found.get(next) {
            for (at, seen) in self.seen.iter_mut().enumerate() {
                let new = self.arcs[node * self.words + at] & !*seen;
                *seen |= new;
                self.found.extend(ones(new).map(|bit| at * 64 + bit));
            }
            next += 1;
        }
    }

    /// Leaves in `seen` the root and those of the found nodes that lead back to it.
    fn keep_returning(&mut self, root: usize) {
        self.seen.fill(0);
        insert(&mut self.seen, root);
        self.found.reverse();
        loop {
            let left = self.found.len();
            self.found.retain(|&node| {
                let returns = meet(&self.arcs[node * self.words..][..self.words], &self.seen);
                if returns {
                    insert(&mut self.seen, node);
                }
                !returns
            });
            if self.found.len() == left {
                return;
            }
        }
    }
}

impl Circuit {
    fn var(&self, node: usize) -> Var {
        self.successors.vars[node]
    }

    fn index(&self, node: usize) -> i64 {
        self.successors.offset + node as i64
    }

    fn successor(&self, domains: &Domains, node: usize) -> Option<usize> {
        domains.value(self.var(node)).map(|value| (value - self.successors.offset) as usize)
    }

    fn read(&self, domains: &Domains, graph: &mut Graph) {
        let nodes = self.successors.vars.len();
        graph.words = nodes.div_ceil(64);
        graph.arcs.clear();
        refill(&mut graph.needed, graph.words, 0);
        for node in 0..nodes {
            graph.arcs.extend((0..graph.words).map(|at| domains.bits(self.var(node), self.index(64 * at))));
            if !has(graph.row(node), node) {
                insert(&mut graph.needed, node);
            }
        }
    }

    /// Keeps each chain of fixed arcs from closing while a needed node lies outside it.
    fn keep_chains_open(&self, domains: &mut Domains, graph: &mut Graph) -> Outcome {
        let nodes = self.successors.vars.len();
        refill(&mut graph.seen, graph.words, 0);
        (0..nodes)
            .filter_map(|node| self.successor(domains, node))
            .for_each(|next| insert(&mut graph.seen, next));
        let needed = count(&graph.needed) as usize;
        for head in members(&graph.needed).filter(|&node| !has(&graph.seen, node)) {
            let (mut tail, mut length, mut inside) = (head, 1, 1);
            while let Some(next) = self.successor(domains, tail).filter(|_| length <= nodes) {
                (tail, length, inside) = (next, length + 1, inside + usize::from(has(&graph.needed, next)));
            }
            if tail != head && inside < needed && length <= nodes {
                domains.remove(self.var(tail), self.index(head))?;
            }
        }
        Ok(())
    }

    /// Splits the nodes into parts: what the root's first successor reaches, what the next adds, and so on. No
    /// arc leads to a later part, so the tour runs from the root through the last part down to the first.
    fn order_parts(&self, domains: &mut Domains, graph: &mut Graph, root: usize) -> Outcome {
        let words = graph.words;
        refill(&mut graph.earlier, words, 0);
        refill(&mut graph.previous, words, 0);
        insert(&mut graph.previous, root);
        insert(&mut graph.seen, root);
        loop {
            let Some(child) = members(graph.row(root)).find(|&node| !has(&graph.seen, node)) else { break };
            let first = graph.found.len();
            graph.search(child);
            let (mut exits, mut exit) = (0, child);
            for &node in &graph.found[first..] {
                if meet(graph.row(node), &graph.earlier) {
                    self.remove(domains, node, &graph.earlier)?;
                }
                if meet(graph.row(node), &graph.previous) {
                    (exits, exit) = (exits + 1, node);
                }
            }
            match exits {
                0 => return Err(Halt::Failed),
                1 => (0..words).try_for_each(|at| {
                    domains.remove_bits(self.var(exit), self.index(64 * at), !graph.previous[at])
                })?,
                _ => {}
            }
            unite(&mut graph.earlier, &graph.previous);
            graph.previous.fill(0);
            graph.found[first..].iter().for_each(|&node| insert(&mut graph.previous, node));
        }
        self.remove(domains, root, &graph.earlier)
    }

    fn remove(&self, domains: &mut Domains, node: usize, targets: &[u64]) -> Outcome {
        let mut words = targets.iter().enumerate();
        words.try_for_each(|(at, &word)| domains.remove_bits(self.var(node), self.index(64 * at), word))
    }
}

impl Propagator for Circuit {
    fn subscribe(&self, to: &mut Subscriber) {
        to.wake_all(&self.successors.vars, Events::DOMAIN);
    }

    fn propagate(&self, domains: &mut Domains) -> Outcome<Status> {
        let (graph, nodes) = (&mut *self.graph.borrow_mut(), self.successors.vars.len());
        self.read(domains, graph);
        let Some(mut root) = members(&graph.needed).next() else { return Ok(Status::Fixpoint) };
        let before = domains.prunings();
        self.keep_chains_open(domains, graph)?;
        if domains.prunings() != before {
            return Ok(Status::NoFixpoint);
        }
        graph.seen.fill(0);
        graph.found.clear();
        if self.partial {
            graph.search(root);
        } else {
            // A root with a choice of successors has more to tell.
            root = std::iter::successors(Some(root), |&node| self.successor(domains, node))
                .take(nodes)
                .last()
                .unwrap_or(root);
            self.order_parts(domains, graph, root)?;
        }
        graph.keep_returning(root);
        for (at, &on_cycle) in graph.seen.iter().enumerate() {
            for node in ones(full_word(nodes, at) & !on_cycle).map(|bit| at * 64 + bit) {
                domains.fix(self.var(node), self.index(node))?;
            }
        }
        Ok(Status::NoFixpoint)
    }

    fn describe(&self, _: &Domains) -> Option<Constraint> {
        let (successors, partial) = (self.successors.clone(), self.partial);
        Some(Global::Circuit { successors, partial, strength: Strength::Default }.into())
    }

    fn cost(&self) -> Cost {
        Cost::Quadratic
    }
}
