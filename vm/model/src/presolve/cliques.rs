//! Pairs that exclude each other, gathered into groups: an at-most-one in place of clauses of two literals, and
//! an all-different in place of disequalities. A group is smaller, and says more to a relaxation.

use crate::{Constraint, Linear, Lit, Model, Reify, Relation, View};
use rustc_hash::FxHashMap;
use std::hash::Hash;

/// The search for groups may look at so many neighbours for each pair.
const STEPS_PER_PAIR: usize = 60;
const SMALLEST_GROUP: usize = 3;

pub(super) fn merge(model: &mut Model) {
    let exclusion = |constraint: &Constraint| match constraint {
        Constraint::Or { lits, reify: Reify::Always } => {
            <[Lit; 2]>::try_from(&lits[..]).ok().map(|[a, b]| [!a, !b])
        }
        Constraint::Linear(Linear { terms, relation: Relation::Le, rhs: 1, reify: Reify::Always }) => {
            match terms[..] {
                [(1, x), (1, y)] if [x, y].iter().all(|&var| model.domain(var).is_boolean()) => {
                    Some([x.truth(), y.truth()])
                }
                _ => None,
            }
        }
        _ => None,
    };
    let difference = |constraint: &Constraint| match constraint {
        Constraint::Linear(Linear { terms, relation: Relation::Ne, rhs: 0, reify: Reify::Always }) => {
            match terms[..] {
                [(1, x), (-1, y)] => Some([View::from(x), View::from(y)]),
                _ => None,
            }
        }
        _ => None,
    };
    let mut is_covered = vec![false; model.constraints.len()];
    let groups = Graph::of(model, exclusion).cliques(&mut is_covered).into_iter().map(Constraint::AtMostOne);
    let distinct =
        Graph::of(model, difference).cliques(&mut is_covered).into_iter().map(Constraint::Distinct);
    let mut verdicts = is_covered.into_iter();
    model.constraints.retain(|_| verdicts.next() == Some(false));
    groups.chain(distinct).for_each(|constraint| model.add(constraint));
}

struct Graph<T> {
    nodes: Vec<T>,
    /// For each node its neighbours in order, each with the place of the constraint that joins them.
    links: Vec<Vec<(u32, u32)>>,
}

impl<T: Copy + Eq + Hash> Graph<T> {
    fn of(model: &Model, pair_in: impl Fn(&Constraint) -> Option<[T; 2]>) -> Graph<T> {
        let (mut graph, mut numbers) = (Graph { nodes: Vec::new(), links: Vec::new() }, FxHashMap::default());
        for (place, entry) in (0..).zip(&model.constraints) {
            let Some(pair) = pair_in(&entry.constraint).filter(|pair| pair[0] != pair[1]) else { continue };
            let [a, b] = pair.map(|node| {
                *numbers.entry(node).or_insert_with(|| {
                    graph.nodes.push(node);
                    graph.links.push(Vec::new());
                    graph.nodes.len() as u32 - 1
                })
            });
            graph.links[a as usize].push((b, place));
            graph.links[b as usize].push((a, place));
        }
        for links in &mut graph.links {
            links.sort_unstable();
            links.dedup_by_key(|link| link.0);
        }
        graph
    }

    fn link(&self, from: u32, to: u32) -> Option<usize> {
        let links = &self.links[from as usize];
        links.binary_search_by_key(&to, |link| link.0).ok().map(|at| links[at].1 as usize)
    }

    /// Grows a clique from each pair that none covers yet, greedily, and marks the constraints that it covers.
    fn cliques(&self, is_covered: &mut [bool]) -> Vec<Vec<T>> {
        let mut steps_left = STEPS_PER_PAIR * self.links.iter().map(Vec::len).sum::<usize>() / 2;
        let mut cliques = Vec::new();
        for (node, links) in (0..).zip(&self.links) {
            for &(other, place) in links {
                if is_covered[place as usize] || other < node || steps_left == 0 {
                    continue;
                }
                let members = self.grow(node, other, is_covered, &mut steps_left);
                if members.len() >= SMALLEST_GROUP {
                    for (at, &member) in members.iter().enumerate() {
                        let joints = members[..at].iter().filter_map(|&earlier| self.link(member, earlier));
                        joints.for_each(|place| is_covered[place] = true);
                    }
                    cliques.push(members.iter().map(|&member| self.nodes[member as usize]).collect());
                }
            }
        }
        cliques
    }

    fn grow(&self, first: u32, second: u32, is_covered: &[bool], steps_left: &mut usize) -> Vec<u32> {
        let is_smaller = self.links[first as usize].len() <= self.links[second as usize].len();
        let (first, second) = if is_smaller { (first, second) } else { (second, first) };
        let mut candidates = self.links[first as usize].clone();
        let (mut members, mut newest) = (vec![first], Some(second));
        while let Some(member) = newest {
            members.push(member);
            *steps_left = steps_left.saturating_sub(candidates.len());
            candidates.retain(|candidate| self.link(member, candidate.0).is_some());
            let fresh = candidates.iter().find(|candidate| !is_covered[candidate.1 as usize]);
            newest = fresh.or(candidates.first()).map(|candidate| candidate.0);
        }
        members
    }
}
