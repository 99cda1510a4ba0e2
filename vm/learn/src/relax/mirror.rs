//! Keeping the simplex's bounds equal to the kernel's, by reading the trail.

use super::link::Link;
use super::lp::Lp;
use crate::state::{Position, State};
use crate::terms::Atom;

const NONE: u32 = u32::MAX;
/// A value this far outside its bounds still counts as within them.
const TOLERANCE: f64 = 1e-6;

pub struct Mirror {
    pub links: Vec<Link>,
    /// The columns of each of the kernel's variables, as linked lists.
    first_of_var: Vec<u32>,
    next_of_column: Vec<u32>,
    /// The objective's column, and whether it is minimised. The bound on its good side is not passed on, since
    /// the duals would all vanish once that is the optimum.
    pub cost_column: Option<(usize, bool)>,
    /// The trail has been read up to here.
    read: Position,
    /// The columns that were narrowed below the root, each with the length of the trail then.
    narrowed: Vec<(u32, Position)>,
    stale: Vec<u32>,
    is_stale: Vec<bool>,
    is_root_stale: bool,
    /// What `State::root_changes` was when the root was last seen.
    root_changes: u64,
}

impl Mirror {
    pub fn new(links: Vec<Link>, state: &State) -> Mirror {
        let mut first_of_var = vec![NONE; state.var_count()];
        let push = |(link, column): (&Link, u32)| {
            link.view.map_or(NONE, |view| std::mem::replace(&mut first_of_var[view.side.var()], column))
        };
        Mirror {
            next_of_column: links.iter().zip(0..).map(push).collect(),
            first_of_var,
            cost_column: None,
            read: 0,
            narrowed: Vec::new(),
            stale: Vec::new(),
            is_stale: vec![false; links.len()],
            is_root_stale: true,
            root_changes: 0,
            links,
        }
    }

    /// The root's part of the trail can be forgotten at any time, so it is not read. This must be called at the
    /// root before each descent.
    pub fn notice_root(&mut self, state: &State) {
        if state.level() == 0 {
            self.read = state.now();
            self.is_root_stale |=
                std::mem::replace(&mut self.root_changes, state.root_changes) != state.root_changes;
        }
    }

    pub fn is_behind(&self, state: &State) -> bool {
        self.read != state.now() || self.is_root_stale || !self.stale.is_empty()
    }

    /// Says whether any column has widened.
    pub fn backtracked(&mut self, state: &State) -> bool {
        self.read = self.read.min(state.now());
        let count = self.narrowed.len();
        while let Some((column, _)) = self.narrowed.pop_if(|narrowed| narrowed.1 > state.now()) {
            self.mark(column);
        }
        self.narrowed.len() < count
    }

    /// Whether the atom holds for these values of the columns, rounded, if a column tells.
    pub fn truth(&self, atom: Atom, values: &[f64]) -> Option<bool> {
        let some = |column: u32| (column != NONE).then_some(column as usize);
        let first = some(*self.first_of_var.get(atom.side.var())?);
        std::iter::successors(first, |&column| some(self.next_of_column[column])).find_map(|column| {
            let is_positive = self.links[column].view?.side == atom.side;
            let link = self.links[column].signed(is_positive);
            let (without, with) = (link.low_by(|_| atom.bound - 1), link.low_by(|_| atom.bound));
            let value = if is_positive { values[column] } else { -values[column] };
            (without < with).then_some(value > with as f64 - 0.5)
        })
    }

    fn mark(&mut self, column: u32) {
        if !std::mem::replace(&mut self.is_stale[column as usize], true) {
            self.stale.push(column);
        }
    }

    /// Passes on the bounds that have changed, and says whether the latest optimum is still within them.
    pub fn update(&mut self, state: &State, lp: &mut Lp) -> bool {
        if std::mem::take(&mut self.is_root_stale) {
            self.update_root(state, lp);
        }
        for entry in &state.trail[self.read as usize..] {
            let mut column = self.first_of_var.get(entry.side.var()).copied().unwrap_or(NONE);
            while column != NONE {
                self.mark(column);
                column = self.next_of_column[column as usize];
            }
        }
        lp.work += 3 * u64::from(state.now() - self.read) + 15 * self.stale.len() as u64;
        self.read = state.now();
        let mut is_within = true;
        for column in self.stale.drain(..) {
            let (index, link) = (column as usize, self.links[column as usize]);
            self.is_stale[index] = false;
            let (low, high) = (link.low(state), link.high(state));
            if (low, high) != (link.lower, link.upper) {
                self.narrowed.push((column, state.now()));
            }
            let (low, high) = match self.cost_column.filter(|cost| cost.0 == index) {
                Some((_, true)) => (lp.simplex.bounds(index).0, high as f64),
                Some((_, false)) => (low as f64, lp.simplex.bounds(index).1),
                None => (low as f64, high as f64),
            };
            lp.simplex.set_bounds(index, low, high);
            is_within &= (low - TOLERANCE..=high + TOLERANCE).contains(&lp.values[index]);
        }
        is_within
    }

    fn update_root(&mut self, state: &State, lp: &mut Lp) {
        lp.work += 5 * self.links.len() as u64;
        for index in 0..self.links.len() {
            let link = &mut self.links[index];
            let [lower, negated_upper] =
                [true, false].map(|sign| link.signed(sign).low_by(|side| state.root_low(side)));
            if (lower, -negated_upper) != (link.lower, link.upper) {
                (link.lower, link.upper) = (lower, -negated_upper);
                (lp.columns[index].lower, lp.columns[index].upper) = (lower, -negated_upper);
                self.mark(index as u32);
            }
        }
    }
}
