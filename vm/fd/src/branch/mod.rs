//! Branchers: what to decide next.

mod learning;
mod schedule;
mod select;
mod witness;

pub(crate) use learning::Learning;
pub use learning::Rng;

use crate::domains::flag;
use crate::store::share;
use crate::{Decision, Store, Var};
use std::rc::Rc;

/// How to pick among a brancher's open variables. Ties go to the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VarChoice {
    InputOrder,
    /// The fewest values.
    FirstFail,
    /// The most values.
    AntiFirstFail,
    /// The least lower bound.
    Smallest,
    /// The greatest upper bound.
    Largest,
    /// The most live propagators.
    Occurrence,
    /// The fewest values, and then the most live propagators.
    MostConstrained,
    /// The widest gap between the two least values.
    MaxRegret,
    /// The most failures of its live propagators, per value.
    DomWDeg,
    /// The most recent prunings, per value.
    Activity,
    Random,
}

/// The first side of the choice on a variable; the second is its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ValueChoice {
    Min,
    Max,
    /// The lower median of the values.
    Median,
    /// The value nearest the mean of the bounds.
    Middle,
    Random,
    /// At most the mean of the bounds.
    Split,
    /// More than the mean of the bounds.
    ReverseSplit,
    /// Within the first run of values, or as `Split` if there is only one.
    Interval,
    OutMin,
    OutMax,
    OutMedian,
    OutRandom,
}

#[derive(Clone, Debug)]
pub struct Brancher {
    pub vars: Vec<Var>,
    pub variable: VarChoice,
    pub value: ValueChoice,
    /// A value to try first for each variable, while it is possible. May be shorter than `vars`.
    pub preferred: Vec<i64>,
    /// Try the value from [`Store::remember_solution`] before even that.
    pub follow_solution: bool,
    /// The caller's, given back by [`Store::pending_tag`].
    pub tag: u64,
}

impl Brancher {
    pub fn new(vars: Vec<Var>, variable: VarChoice, value: ValueChoice, tag: u64) -> Brancher {
        Brancher { vars, variable, value, preferred: Vec::new(), follow_solution: false, tag }
    }
}

#[derive(Clone)]
struct Entry {
    brancher: Brancher,
    /// If the variables order tasks, the two tasks of each; they then take the place of the choices.
    pairs: Vec<schedule::Pair>,
}

#[derive(Clone, Default)]
struct Shared {
    entries: Vec<Rc<Entry>>,
    learning: Rc<Learning>,
}

/// Everything before it is fixed.
#[derive(Clone, Copy, Default)]
struct Cursor {
    brancher: u32,
    var: u32,
    user: u32,
    then_users: bool,
    /// The branchers neither read nor write what clones share.
    isolated: bool,
}

#[derive(Default)]
pub(crate) struct Branching {
    shared: Option<Rc<Shared>>,
    cursor: Cursor,
}

/// What undoing restores.
pub(crate) struct Position {
    branchers: usize,
    cursor: Cursor,
}

impl Branching {
    #[inline]
    pub fn copy_from(&mut self, source: &Branching) {
        share(&mut self.shared, &source.shared);
        self.cursor = source.cursor;
    }

    #[inline]
    pub fn learning(&self) -> Option<&Learning> {
        self.shared.as_ref().filter(|_| !self.cursor.isolated).map(|shared| &*shared.learning)
    }

    #[inline]
    fn entries(&self) -> &[Rc<Entry>] {
        self.shared.as_ref().map_or(&[], |shared| &shared.entries)
    }

    pub fn position(&self) -> Position {
        Position { branchers: self.entries().len(), cursor: self.cursor }
    }

    pub fn return_to(&mut self, position: Position) {
        if let Some(shared) = self.shared.as_mut().filter(|shared| shared.entries.len() > position.branchers)
        {
            Rc::make_mut(shared).entries.truncate(position.branchers);
        }
        self.cursor = Cursor { user: position.cursor.user.min(self.cursor.user), ..position.cursor };
    }

    pub fn revisit_users_from(&mut self, var: Var) {
        self.cursor.user = self.cursor.user.min(var.0);
    }
}

impl Store {
    /// Adds a brancher, which takes over when the earlier ones have fixed all their variables.
    pub fn add_brancher(&mut self, brancher: Brancher) {
        self.add_entry(Entry { brancher, pairs: Vec::new() });
    }

    fn add_entry(&mut self, entry: Entry) {
        if entry.brancher.variable == VarChoice::Activity {
            entry.brancher.vars.iter().for_each(|&var| self.set_flag(var, flag::ACTIVE, true));
        }
        let shared = Rc::make_mut(self.branching.shared.get_or_insert_default());
        shared.learning.prepare_for(entry.brancher.variable, !entry.pairs.is_empty());
        shared.entries.push(Rc::new(entry));
    }

    /// The branchers, but for those that order tasks.
    pub(crate) fn branchers(&self) -> impl Iterator<Item = &Brancher> {
        self.branching.entries().iter().filter(|entry| entry.pairs.is_empty()).map(|entry| &entry.brancher)
    }

    pub(crate) fn absorb_branchers(
        &mut self,
        child: &Store,
        images: &[Var],
        mut retag: impl FnMut(u64) -> u64,
    ) {
        for entry in &child.branching.entries()[child.branching.cursor.brancher as usize..] {
            let mut entry = Entry::clone(entry);
            let pair_vars = entry.pairs.iter_mut().flat_map(schedule::Pair::vars_mut);
            entry.brancher.vars.iter_mut().chain(pair_vars).for_each(|var| *var = images[var.index()]);
            entry.brancher.tag = retag(entry.brancher.tag);
            self.add_entry(entry);
        }
    }

    /// Whether, after the branchers, to go on with the open user variables in the order they were made, least
    /// value first. The tag for that is `u64::MAX`.
    pub fn set_branch_on_users(&mut self, on: bool) {
        self.branching.cursor.then_users = on;
    }

    /// The tag of the first brancher that has an open variable.
    #[inline]
    pub fn pending_tag(&mut self) -> Option<u64> {
        if self.advance() {
            return Some(self.branching.entries()[self.branching.cursor.brancher as usize].brancher.tag);
        }
        (self.branching.cursor.then_users && self.first_open_user().is_some()).then_some(u64::MAX)
    }

    /// The first side of the next choice. Call it at a fixpoint. Random and learning branchers may answer
    /// differently each time.
    #[inline]
    pub fn next_decision(&mut self) -> Option<Decision> {
        if !self.advance() {
            return if self.branching.cursor.then_users { self.user_decision() } else { None };
        }
        let Cursor { brancher, var, .. } = self.branching.cursor;
        let shared = self.branching.shared.as_ref()?;
        let entry = &shared.entries[brancher as usize];
        let blank;
        let learning = if self.branching.cursor.isolated {
            blank = shared.learning.blank(&entry.brancher, || self.fingerprint());
            &blank
        } else {
            &*shared.learning
        };
        Some(if entry.pairs.is_empty() {
            select::decide(self, learning, &entry.brancher, var as usize)
        } else {
            schedule::decide(self, learning, entry, var as usize)
        })
    }

    /// Turned off, this store and its later clones learn nothing and use nothing learnt, and each choice, even a random one,
    /// depends on the store and the seed alone. An engine that visits a tree twice needs that.
    pub fn set_learning(&mut self, on: bool) {
        self.branching.cursor.isolated = !on;
    }

    /// The least value of the first open user variable, whatever the branchers say.
    pub fn user_decision(&mut self) -> Option<Decision> {
        self.first_open_user().map(|var| select::least_first(self, var))
    }

    fn first_open_user(&mut self) -> Option<Var> {
        let count = self.var_count() as u32;
        let found = (self.branching.cursor.user..count)
            .map(Var)
            .find(|&var| self.is_user(var) && !self.is_fixed(var));
        self.branching.cursor.user = found.map_or(count, |var| var.0);
        found
    }

    /// Moves the cursor to the branchers' first open variable, and tells whether there is one.
    #[inline]
    fn advance(&mut self) -> bool {
        self.unpark();
        let Branching { shared: Some(shared), cursor } = &mut self.branching else { return false };
        while let Some(entry) = shared.entries.get(cursor.brancher as usize) {
            let rest = &entry.brancher.vars[cursor.var as usize..];
            if let Some(skipped) = rest.iter().position(|&var| !self.domains.is_fixed(var)) {
                cursor.var += skipped as u32;
                return true;
            }
            (cursor.brancher, cursor.var) = (cursor.brancher + 1, 0);
        }
        false
    }

    /// Seeds the random choices of this store and of its clones.
    pub fn seed(&mut self, seed: u64) {
        self.branching.shared.get_or_insert_default().learning.seed(seed);
    }

    /// Keeps the values of the fixed variables, in all clones, for the branchers that follow solutions.
    pub fn remember_solution(&self) {
        if let Some(learning) = self.branching.learning() {
            let following = self.branching.entries().iter().filter(|entry| entry.brancher.follow_solution);
            learning.remember(self, following.flat_map(|entry| entry.brancher.vars.iter().copied()));
        }
    }
}
