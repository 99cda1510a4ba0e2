//! Conflict analysis: the first unique implication point, minimisation, and cores.
//!
//! It works on trail entries. Each entry in the conflict is marked with the bound that is needed of it, which
//! may be less than the bound that it set, and so leads to more general reasons.

use super::Engine;
use super::clauses::Merit;
use crate::state::{Position, Reason};
use crate::terms::{Atom, Lit};

const UNMARKED: i64 = i64::MIN;
const DEEPEST_MINIMISATION: u32 = 20;
/// Minimisation does not work out reasons that are longer than this, unless they are clauses.
const LONGEST_MINIMISED_REASON: usize = 40;
/// A clause with at most this glue outlasts two reductions after each use, and others one.
pub(super) const GOOD_GLUE: u16 = 6;

#[derive(Default)]
pub(super) struct Buffers {
    /// For each entry, the bound that is needed of it or that is known to follow from the clause.
    needs: Vec<i64>,
    /// For each entry, whether it is known not to follow from the clause.
    is_essential: Vec<bool>,
    touched: Vec<Position>,
    /// The entries of the clause from before the conflict's level, with their bounds.
    earlier: Vec<(Position, i64)>,
    /// For each level, the number of the latest count that met it.
    level_stamps: Vec<u64>,
    stamp: u64,
    atoms: Vec<Atom>,
    lits: Vec<Lit>,
    level: u32,
    /// The marked entries of the conflict's level that have yet to be resolved.
    open: usize,
    /// Entries up to this level stand for its first decision, if that is not 0.
    summarised: u32,
    needs_summary: bool,
}

/// What a conflict came to.
pub(crate) enum Analysis {
    /// It does not depend on any decision.
    Refuted,
    /// It depends on level 1 alone, which was to be summarised.
    SummaryRefuted,
    /// The engine has gone back, and is ready to propagate what it learnt.
    Learnt { glue: u32 },
}

impl Engine {
    /// Learns from the conflict. With `summarise`, all that holds at level 1 is taken to follow from its decision.
    pub(crate) fn analyse(&mut self, summarise: bool) -> Analysis {
        self.statistics.conflicts += 1;
        let mut atoms = self.begin_analysis();
        self.explain_conflict(&mut atoms);
        let Some(last) = atoms.iter().filter_map(|&atom| self.state.position_of(atom)).max() else {
            return Analysis::Refuted;
        };
        self.analysis.level = self.state.trail[last as usize].level;
        self.analysis.summarised = u32::from(summarise);
        if self.analysis.level <= self.analysis.summarised {
            return Analysis::SummaryRefuted;
        }
        atoms.drain(..).for_each(|atom| self.need_atom(atom));
        let point = self.resolve_to_point(last, &mut atoms);
        self.minimise(&mut atoms);
        self.analysis.atoms = atoms;
        self.learn(point)
    }

    fn begin_analysis(&mut self) -> Vec<Atom> {
        let buffers = &mut self.analysis;
        for position in buffers.touched.drain(..) {
            buffers.needs[position as usize] = UNMARKED;
            buffers.is_essential[position as usize] = false;
        }
        if buffers.needs.len() < self.state.trail.len() {
            buffers.needs.resize(self.state.trail.len(), UNMARKED);
            buffers.is_essential.resize(self.state.trail.len(), false);
        }
        if buffers.level_stamps.len() <= self.state.level() as usize {
            buffers.level_stamps.resize(self.state.level() as usize + 1, 0);
        }
        buffers.earlier.clear();
        (buffers.open, buffers.needs_summary) = (0, false);
        self.order.grow(self.state.pair_count());
        std::mem::take(&mut buffers.atoms)
    }

    fn summary(&self) -> Atom {
        let decision = &self.state.trail[self.state.end_of_level(0)];
        decision.side.at_least(decision.bound)
    }

    #[inline]
    fn need_atom(&mut self, atom: Atom) {
        if let Some(position) = self.state.position_of(atom) {
            self.need(position, atom.bound);
        }
    }

    #[inline]
    fn need(&mut self, position: Position, bound: i64) {
        let buffers = &mut self.analysis;
        let need = &mut buffers.needs[position as usize];
        if *need != UNMARKED {
            *need = bound.max(*need);
            return;
        }
        let level = self.state.trail[position as usize].level;
        if level <= buffers.summarised {
            buffers.needs_summary |= level > 0;
            return;
        }
        *need = bound;
        buffers.touched.push(position);
        if level == buffers.level {
            buffers.open += 1;
        } else {
            buffers.earlier.push((position, bound));
        }
    }

    /// Replaces the conflict's latest entries by their reasons, until only one of its level is left.
    fn resolve_to_point(&mut self, last: Position, atoms: &mut Vec<Atom>) -> Atom {
        let mut position = last;
        loop {
            while self.analysis.needs[position as usize] == UNMARKED {
                position -= 1;
            }
            let entry = self.state.trail[position as usize];
            let atom = entry.side.at_least(self.analysis.needs[position as usize]);
            self.analysis.open -= 1;
            if self.analysis.open == 0 {
                return atom;
            }
            self.order.note_conflict(entry.side);
            self.state.existing_lit(atom).into_iter().for_each(|lit| self.order.bump(lit));
            if let Reason::Clause(place) = entry.reason {
                self.note_use(place);
            }
            self.explain(atom, entry.reason, position, atoms);
            atoms.drain(..).for_each(|atom| self.need_atom(atom));
            position -= 1;
        }
    }

    fn note_use(&mut self, place: u32) {
        let merit = self.clauses.merit(place);
        if !merit.is_learnt() {
            return;
        }
        let glue = if merit.glue <= 2 { merit.glue } else { merit.glue.min(self.glue_of_clause(place)) };
        self.clauses.set_merit(place, Merit { glue, lives: if glue <= GOOD_GLUE { 2 } else { 1 } });
    }

    fn glue_of_clause(&mut self, place: u32) -> u16 {
        let (buffers, state) = (&mut self.analysis, &self.state);
        buffers.stamp += 1;
        let positions = self.clauses.lits(place).iter().filter_map(|&lit| state.position_of_lit(lit));
        let levels = positions.map(|position| state.trail[position as usize].level as usize);
        let is_new = |&level: &usize| {
            std::mem::replace(&mut buffers.level_stamps[level], buffers.stamp) != buffers.stamp
        };
        levels.filter(is_new).count().clamp(1, u16::MAX.into()) as u16
    }

    /// Stamps the levels of the earlier entries, and counts them.
    fn stamp_levels(&mut self) -> u32 {
        let buffers = &mut self.analysis;
        buffers.stamp += 1;
        let levels = buffers.earlier.iter().map(|entry| self.state.trail[entry.0 as usize].level as usize);
        let is_new = |&level: &usize| {
            std::mem::replace(&mut buffers.level_stamps[level], buffers.stamp) != buffers.stamp
        };
        levels.filter(is_new).count() as u32
    }

    /// Drops the earlier entries that follow from the others.
    fn minimise(&mut self, atoms: &mut Vec<Atom>) {
        self.stamp_levels();
        let mut earlier = std::mem::take(&mut self.analysis.earlier);
        earlier.iter_mut().for_each(|(position, bound)| *bound = self.analysis.needs[*position as usize]);
        earlier.retain(|&(position, bound)| {
            let side = self.state.trail[position as usize].side;
            let stays = !self.follows(position, bound, 0, atoms);
            if !stays {
                self.state
                    .existing_lit(side.at_least(bound))
                    .into_iter()
                    .for_each(|lit| self.order.bump(lit));
            }
            stays
        });
        self.analysis.earlier = earlier;
    }

    /// Whether the reason for an entry's bound consists of what the clause has, or of what follows from that.
    fn follows(&mut self, position: Position, bound: i64, depth: u32, atoms: &mut Vec<Atom>) -> bool {
        let entry = self.state.trail[position as usize];
        let is_clause = matches!(entry.reason, Reason::Clause(_));
        if depth > DEEPEST_MINIMISATION
            || !is_clause && self.length_of(entry.reason) > LONGEST_MINIMISED_REASON
        {
            return false;
        }
        let first = atoms.len();
        self.explain(entry.side.at_least(bound), entry.reason, position, atoms);
        let follows = (first..atoms.len()).all(|at| self.is_covered(atoms[at], depth, atoms));
        atoms.truncate(first);
        follows
    }

    #[inline]
    fn is_covered(&mut self, atom: Atom, depth: u32, atoms: &mut Vec<Atom>) -> bool {
        let Some(position) = self.state.position_of(atom) else { return true };
        let (buffers, at) = (&self.analysis, position as usize);
        if buffers.needs[at] >= atom.bound {
            return true;
        }
        let level = self.state.trail[at].level;
        if level <= buffers.summarised {
            return buffers.needs_summary;
        } else if buffers.is_essential[at] || buffers.level_stamps[level as usize] != buffers.stamp {
            return false;
        }
        let follows = self.follows(position, atom.bound, depth + 1, atoms);
        self.analysis.touched.push(position);
        if follows {
            self.analysis.needs[at] = atom.bound;
        } else {
            self.analysis.is_essential[at] = true;
        }
        follows
    }

    /// Keeps only the latest entry of each side.
    fn drop_weaker_bounds(&mut self, point: Atom) {
        let (earlier, state) = (&mut self.analysis.earlier, &self.state);
        let side_of = |position: Position| state.trail[position as usize].side;
        earlier.retain(|entry| side_of(entry.0) != point.side);
        if earlier.iter().filter(|entry| !state.is_boolean(side_of(entry.0))).nth(1).is_some() {
            earlier.sort_unstable_by_key(|entry| (side_of(entry.0), std::cmp::Reverse(entry.0)));
            earlier.dedup_by_key(|entry| side_of(entry.0));
        }
    }

    fn learn(&mut self, point: Atom) -> Analysis {
        self.drop_weaker_bounds(point);
        let glue = self.stamp_levels() + 1;
        if self.analysis.needs_summary {
            self.analysis.earlier.push((self.state.end_of_level(0) as Position, self.summary().bound));
        }
        let earlier = &mut self.analysis.earlier;
        if let Some(latest) = (0..earlier.len()).max_by_key(|&at| earlier[at].0) {
            earlier.swap(0, latest);
        }
        let level = earlier.first().map_or(0, |entry| self.state.trail[entry.0 as usize].level);
        let mut lits = std::mem::take(&mut self.analysis.lits);
        lits.clear();
        lits.push(self.state.disposable_lit(!point));
        for &(position, bound) in &self.analysis.earlier {
            let side = self.state.trail[position as usize].side;
            lits.push(self.state.disposable_lit(!side.at_least(bound)));
        }
        self.order.grow(self.state.pair_count());
        for &lit in &lits {
            self.order.bump(lit);
            self.order.note_conflict(self.state.atom(lit).side);
        }
        self.order.decay();
        self.statistics.learnt_lits += lits.len() as u64;
        self.state.ticks += 8 * lits.len() as u64;
        if self.checker.is_some() {
            self.check_clause(&lits);
        }
        self.backtrack(level);
        let merit = Merit { glue: glue.min(u16::MAX.into()) as u16, lives: 1 };
        let reason = match lits[..] {
            [_] => Reason::Given,
            [_, other] => {
                self.clauses.add(&lits, merit);
                Reason::Lit(!other)
            }
            _ => Reason::Clause(self.clauses.add(&lits, merit)),
        };
        self.analysis.lits = lits;
        match self.state.raise(!point, reason) {
            Ok(()) => Analysis::Learnt { glue },
            // Only a bound past the largest value can be refused here.
            Err(_) => self.analyse(self.analysis.summarised > 0),
        }
    }

    /// The clause that the latest conflict gave.
    pub(crate) fn latest_clause(&self) -> &[Lit] {
        &self.analysis.lits
    }

    /// The levels of the decisions that a true atom follows from, in rising order.
    pub(crate) fn decisions_behind(&mut self, atom: Atom) -> Vec<u32> {
        let mut atoms = self.begin_analysis();
        let mut levels = Vec::new();
        (self.analysis.summarised, self.analysis.level) = (0, 0);
        self.need_atom(atom);
        for position in (self.state.end_of_level(0)..self.state.trail.len()).rev() {
            let (entry, need) = (self.state.trail[position], self.analysis.needs[position]);
            if need == UNMARKED {
                continue;
            } else if entry.reason == Reason::Given {
                levels.push(entry.level);
            }
            self.explain(entry.side.at_least(need), entry.reason, position as Position, &mut atoms);
            atoms.drain(..).for_each(|atom| self.need_atom(atom));
        }
        self.analysis.atoms = atoms;
        levels.reverse();
        levels
    }
}
