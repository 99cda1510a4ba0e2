//! Assigning variables to slots with a least and a greatest load each, and finding the edges that some such
//! assignment uses.

use crate::bitset::{has, insert, meet, members, ones, refill, unite};

const NONE: u32 = u32::MAX;

#[derive(Default)]
pub(super) struct Flow {
    /// The length of a set of slots. It has room for one more, the sink.
    pub words: usize,
    /// For each variable, the slots it can take.
    pub rows: Vec<u64>,
    pub low: Vec<i64>,
    pub high: Vec<i64>,
    /// For each variable, its slot. Any values will do as a start.
    pub assigned: Vec<u32>,
    load: Vec<i64>,
    /// For each slot that a search reached, the variable that can move there.
    mover: Vec<u32>,
    seen: Vec<u64>,
    frontier: Vec<u64>,
    /// For each slot and the sink, where a unit of load can go from it.
    arcs: Vec<u64>,
    component: Vec<u32>,
    /// The slots of each component.
    components: Vec<u64>,
    path: Vec<usize>,
    open: Vec<usize>,
    boundaries: Vec<usize>,
}

impl Flow {
    #[inline]
    pub fn row(&self, var: usize) -> &[u64] {
        &self.rows[var * self.words..][..self.words]
    }

    /// Mends the assignment so that it is within all limits, if it can be.
    pub fn satisfy(&mut self) -> bool {
        let slots = self.low.len();
        refill(&mut self.load, slots, 0);
        for var in 0..self.assigned.len() {
            let slot = self.assigned[var] as usize;
            if slot < slots && has(self.row(var), slot) && self.load[slot] < self.high[slot] {
                self.load[slot] += 1;
            } else {
                self.assigned[var] = NONE;
            }
        }
        (0..self.assigned.len()).all(|var| self.assigned[var] != NONE || self.place(var)) && self.fill()
    }

    fn has_room(&self, slot: usize) -> bool {
        self.load[slot] < self.high[slot]
    }

    fn is_short(&self, slot: usize) -> bool {
        self.load[slot] < self.low[slot]
    }

    fn place(&mut self, var: usize) -> bool {
        let short = members(self.row(var)).find(|&slot| self.is_short(slot));
        let direct = short.or_else(|| members(self.row(var)).find(|&slot| self.has_room(slot)));
        let slot = direct.or_else(|| {
            self.seen.clear();
            self.seen.extend_from_slice(&self.rows[var * self.words..][..self.words]);
            self.shift_towards(Flow::has_room)
        });
        let Some(slot) = slot else { return false };
        self.assigned[var] = slot as u32;
        self.load[slot] += 1;
        true
    }

    /// Brings every slot up to its least load.
    fn fill(&mut self) -> bool {
        while (0..self.low.len()).any(|slot| self.is_short(slot)) {
            refill(&mut self.seen, self.words, 0);
            for slot in (0..self.low.len()).filter(|&slot| self.load[slot] > self.low[slot]) {
                insert(&mut self.seen, slot);
            }
            if self.shift_towards(Flow::is_short).is_none() {
                return false;
            }
        }
        true
    }

    /// Moves a unit of load from a slot in `seen` to one that is a `goal`, and tells which slot lost it.
    fn shift_towards(&mut self, goal: fn(&Flow, usize) -> bool) -> Option<usize> {
        refill(&mut self.mover, self.low.len(), NONE);
        let mut slot = self.search(goal)?;
        self.load[slot] += 1;
        while self.mover[slot] != NONE {
            slot = std::mem::replace(&mut self.assigned[self.mover[slot] as usize], slot as u32) as usize;
        }
        self.load[slot] -= 1;
        Some(slot)
    }

    fn search(&mut self, goal: fn(&Flow, usize) -> bool) -> Option<usize> {
        let mut grew = true;
        while std::mem::take(&mut grew) {
            for var in 0..self.assigned.len() {
                if self.assigned[var] == NONE || !has(&self.seen, self.assigned[var] as usize) {
                    continue;
                }
                for at in 0..self.words {
                    let new = self.row(var)[at] & !self.seen[at];
                    self.seen[at] |= new;
                    for slot in ones(new).map(|bit| at * 64 + bit) {
                        (self.mover[slot], grew) = (var as u32, true);
                        if goal(self, slot) {
                            return Some(slot);
                        }
                    }
                }
            }
        }
        None
    }

    /// After [`analyse`](Flow::analyse), a set with each slot of the variable's row that it can really take,
    /// and no other of the row.
    #[inline]
    pub fn usable(&self, var: usize) -> &[u64] {
        &self.components[self.component[self.assigned[var] as usize] as usize * self.words..][..self.words]
    }

    /// Finds the strongly connected components of the residual graph of a satisfying assignment.
    pub fn analyse(&mut self) {
        let (sink, words) = (self.low.len(), self.words);
        refill(&mut self.arcs, (sink + 1) * words, 0);
        for (row, &slot) in self.rows.chunks_exact(words).zip(&self.assigned) {
            unite(&mut self.arcs[slot as usize * words..][..words], row);
        }
        for slot in 0..sink {
            if self.has_room(slot) {
                insert(&mut self.arcs[slot * words..], sink);
            }
            if self.load[slot] > self.low[slot] {
                insert(&mut self.arcs[sink * words..], slot);
            }
        }
        refill(&mut self.seen, words, 0);
        refill(&mut self.component, sink + 1, NONE);
        self.components.clear();
        for var in 0..self.assigned.len() {
            let root = self.assigned[var] as usize;
            if !has(&self.seen, root) {
                self.explore(root);
            }
        }
    }

    /// The path-based search for components. `frontier` holds, for each boundary in `open`, the set of the
    /// open nodes before it, so that one test finds all the arcs that lead back past it.
    fn explore(&mut self, root: usize) {
        let words = self.words;
        refill(&mut self.frontier, words, 0);
        self.enter(root);
        while let Some(&node) = self.path.last() {
            let arcs = &self.arcs[node * words..][..words];
            if let Some(at) = (0..words).find(|&at| arcs[at] & !self.seen[at] != 0) {
                self.enter(at * 64 + (arcs[at] & !self.seen[at]).trailing_zeros() as usize);
                continue;
            }
            self.path.pop();
            let Some(&first) = self.boundaries.last().filter(|&&first| self.open[first] == node) else {
                continue;
            };
            self.boundaries.pop();
            self.frontier.truncate(self.frontier.len() - words);
            let start = self.components.len();
            self.components.resize(start + words, 0);
            for member in self.open.drain(first..) {
                self.component[member] = (start / words) as u32;
                insert(&mut self.components[start..], member);
            }
        }
    }

    /// The last set in `frontier` is that of all open nodes.
    fn enter(&mut self, node: usize) {
        let words = self.words;
        insert(&mut self.seen, node);
        self.path.push(node);
        self.boundaries.push(self.open.len());
        self.open.push(node);
        let all = self.frontier.len();
        self.frontier.extend_from_within(all - words..);
        insert(&mut self.frontier[all..], node);
        let arcs = &self.arcs[node * words..][..words];
        loop {
            let all = self.frontier.len() - words;
            if !meet(arcs, &self.frontier[all - words..all]) {
                break;
            }
            self.boundaries.pop();
            self.frontier.drain(all - words..all);
        }
    }
}
