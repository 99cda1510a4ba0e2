//! The state of one space, and the table of all spaces. The layers above give it meaning.

mod cells;
mod choice;
pub(crate) mod handle;
mod links;
mod queue;
mod reals;
mod table;

pub(crate) use cells::{Key, Slot};
pub(crate) use choice::{Alternatives, Choice, Objective, Offer, Status};
pub(crate) use links::{FEW, Link};
pub(crate) use reals::{LoadedReals, Summary};

use crate::code::Address;
use crate::heap::{Kind, Pass, Visit};
use crate::value::{Atom, Local, Table, Value};
use cells::Cells;
use dml_fd::Var;
use queue::RunQueue;
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;
use std::ops::{Index, IndexMut};
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub(crate) struct SpaceId(pub u32);

pub(crate) struct Loaded {
    pub learner: dml_learn::Learner,
    /// The space's variables whose values make a solution.
    pub assigned: std::rc::Rc<[dml_fd::Var]>,
}

/// Names a point that the top-level space's trail can go back to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Mark(pub u64);

pub(crate) struct Space {
    pub parent: SpaceId,
    pub depth: usize,
    /// Its place among its parent's `children`, unless it is a copy kept for backtracking.
    rank: Option<usize>,
    pub children: Vec<SpaceId>,
    /// Empty at top level and in a slot that is not in use.
    pub handle: Value,
    pub root: Value,
    /// No object that was old by then can hold one of its variables; see `Heap::is_before`.
    pub horizon: usize,
    /// Marks the arrays that it need not copy before writing.
    pub stamp: Value,

    pub cells: Cells,
    pub domains: dml_fd::Store,
    pub reals: reals::Store,
    /// A learning solver that was loaded from it. Clones do not get it.
    pub learner: Option<Box<Loaded>>,
    pub has_aliases: bool,
    pub must_propagate: bool,
    /// Whether it branches on every open variable when no other choice is left.
    pub labels_all: bool,
    pub screen: Option<Screen>,
    /// Its node in the recorded search tree, and the variable that is optimised.
    pub node: Option<usize>,
    pub objective: Option<Objective>,
    pub links: links::Links,
    /// Whether it copies the integer variables of its parent that it uses; see `adoption`.
    pub adopts_outer: bool,
    pub must_check_links: bool,

    pub runnable: RunQueue,
    pub choices: Vec<Choice>,
    /// Threads of the parent that wait for it to come to rest.
    pub askers: Vec<Value>,
    pub next_age: u64,
    pub threads: u32,
    /// Scripts and checks that have not finished.
    pub pending: u32,
    pub is_scheduled: bool,
    /// Counts being scheduled, its parked threads, and its children that have any activity.
    pub activity: u32,
    /// Known once it has been found stable, until it is changed.
    pub status: Option<Status>,

    is_touched: bool,
    bytes: usize,
}

impl Space {
    fn new() -> Space {
        Space {
            parent: Spaces::TOP,
            depth: 0,
            rank: None,
            children: Vec::new(),
            handle: Value::EMPTY,
            root: Value::EMPTY,
            horizon: 0,
            stamp: Value::EMPTY,
            cells: Cells::default(),
            domains: Default::default(),
            reals: Default::default(),
            learner: None,
            has_aliases: false,
            must_propagate: false,
            labels_all: false,
            screen: None,
            node: None,
            objective: None,
            links: Default::default(),
            adopts_outer: false,
            must_check_links: false,
            runnable: RunQueue::default(),
            choices: Vec::new(),
            askers: Vec::new(),
            next_age: 0,
            threads: 0,
            pending: 0,
            is_scheduled: false,
            activity: 0,
            status: None,
            is_touched: false,
            bytes: 0,
        }
    }

    pub fn new_age(&mut self) -> u64 {
        self.next_age += 1;
        self.next_age - 1
    }

    pub fn has_work(&self) -> bool {
        !self.runnable.is_empty() || self.must_propagate || self.must_check_links
    }

    #[inline]
    pub fn alias(&self, variable: Value) -> Option<Value> {
        if self.has_aliases { self.cells.lookup(Key::Alias(variable.0)) } else { None }
    }

    pub fn visit(&mut self, pass: Pass, visit: Visit) {
        self.cells.visit(pass, visit);
        self.links.visit(visit);
        self.runnable.visit(pass, visit);
        let threads = self.choices.iter_mut().map(|choice| &mut choice.thread);

        threads.chain(&mut self.askers).chain([&mut self.handle, &mut self.root]).for_each(visit);
    }
}

/// This many free slots keep their solver's buffers, so that most clones allocate nothing.
const WARM_SLOTS: usize = 16;

pub(crate) struct Spaces {
    #[allow(clippy::vec_box, reason = "spaces are large, and there may be millions")]
    pub slots: Vec<Box<Space>>,
    free: Vec<SpaceId>,
    pub current: SpaceId,
    /// From the top level down to the current space.
    pub path: Vec<SpaceId>,
    /// Those that may have been given young values since the last collection.
    touched: Vec<SpaceId>,
    /// About how much memory the spaces hold outside the heap.
    pub bytes: usize,
    pub bytes_after_collection: usize,
    /// Where the top-level integer variables from each number on were made.
    pub top_sites: BTreeMap<u32, Address>,
}

impl Index<SpaceId> for Spaces {
    type Output = Space;

    #[inline]
    fn index(&self, id: SpaceId) -> &Space {
        &self.slots[id.0 as usize]
    }
}

impl IndexMut<SpaceId> for Spaces {
    #[inline]
    fn index_mut(&mut self, id: SpaceId) -> &mut Space {
        &mut self.slots[id.0 as usize]
    }
}

impl Spaces {
    pub const TOP: SpaceId = SpaceId(0);

    pub fn new() -> Spaces {
        let mut spaces = Spaces {
            slots: vec![Box::new(Space::new())],
            free: Vec::new(),
            current: Spaces::TOP,
            path: vec![Spaces::TOP],
            touched: Vec::new(),
            bytes: 0,
            bytes_after_collection: 0,
            top_sites: BTreeMap::new(),
        };
        spaces.touch_path();
        spaces
    }

    #[inline]
    pub fn depth(&self) -> usize {
        self.path.len() - 1
    }

    #[inline]
    pub fn here(&self) -> &Space {
        &self[self.current]
    }

    #[inline]
    pub fn here_mut(&mut self) -> &mut Space {
        let current = self.current;
        &mut self[current]
    }

    #[inline]
    pub fn id_at_depth(&self, depth: usize) -> SpaceId {
        self.path[depth]
    }

    #[inline]
    pub fn at_depth(&self, depth: usize) -> &Space {
        &self[self.path[depth]]
    }

    /// Every space in use but the top-level one.
    pub fn subspaces(&self) -> impl Iterator<Item = SpaceId> {
        (1..self.slots.len() as u32).map(SpaceId).filter(|&id| self[id].handle != Value::EMPTY)
    }

    #[inline]
    pub fn touch(&mut self, id: SpaceId) {
        if !std::mem::replace(&mut self[id].is_touched, true) {
            self.touched.push(id);
        }
    }

    pub fn touch_path(&mut self) {
        (0..self.path.len()).for_each(|depth| self.touch(self.path[depth]));
    }

    pub fn take_touched(&mut self) -> Vec<SpaceId> {
        let mut touched = std::mem::take(&mut self.touched);
        touched.retain(|&id| {
            self[id].is_touched = false;
            id == Spaces::TOP || self[id].handle != Value::EMPTY
        });
        touched
    }

    /// A slot below `parent`, with no threads or cells; its solvers hold leftovers.
    #[inline]
    pub(crate) fn claim(&mut self, parent: SpaceId, listed: bool) -> SpaceId {
        let id = self.free.pop().unwrap_or_else(|| {
            self.slots.push(Box::new(Space::new()));
            SpaceId(self.slots.len() as u32 - 1)
        });
        self[id].depth = self[parent].depth + 1;
        self[id].parent = parent;
        if listed {
            self.adopt(parent, id);
        }
        self.touch(id);
        id
    }

    #[inline]
    pub(crate) fn adopt(&mut self, parent: SpaceId, child: SpaceId) {
        (self[child].parent, self[child].rank) = (parent, Some(self[parent].children.len()));
        self[parent].children.push(child);
    }

    #[inline]
    pub fn weigh(&mut self, id: SpaceId) {
        let space = &mut self.slots[id.0 as usize];
        let bytes =
            size_of::<Space>() + space.domains.bytes() + space.reals.bytes() + space.cells.unshared_bytes();
        let bytes = bytes + space.learner.as_ref().map_or(0, |loaded| loaded.learner.bytes());
        self.bytes = self.bytes + bytes - std::mem::replace(&mut space.bytes, bytes);
    }

    /// Frees the slot of a space that has no activity. Its children are for the caller to free.
    pub fn forget(&mut self, id: SpaceId) {
        let (parent, rank) = (self[id].parent, self[id].rank.take());
        if let Some(rank) = rank.filter(|&rank| self[parent].children.get(rank) == Some(&id)) {
            self[parent].children.swap_remove(rank);
            if let Some(&moved) = self[parent].children.get(rank) {
                self[moved].rank = Some(rank);
            }
        }
        self.bytes -= std::mem::take(&mut self[id].bytes);
        let space = &mut self[id];
        (space.handle, space.root, space.cells) = (Value::EMPTY, Value::EMPTY, Cells::default());
        (space.is_scheduled, space.activity, space.status) = (false, 0, None);
        (space.must_propagate, space.must_check_links) = (false, false);
        space.learner = None;
        space.children.clear();
        space.links.take();
        space.runnable.truncate(0);
        space.choices.clear();
        space.askers.clear();
        self.free.push(id);
        if let Some(&cold) = self.free.len().checked_sub(WARM_SLOTS + 1).map(|at| &self.free[at])
            && self[cold].domains.var_count() + self[cold].reals.bytes() > 0
        {
            (self[cold].domains, self[cold].reals) = Default::default();
        }
    }
}

#[inline]
pub(crate) fn is_unbound(content: Value) -> bool {
    content.as_atom(Atom::Empty).is_some()
        || content.as_object().is_some_and(|object| matches!(object.kind(), Kind::Features | Kind::Need))
}

impl Space {
    #[inline]
    pub(crate) fn binding(&self, local: Local) -> Option<Value> {
        let integer = Local { table: Table::Integer, ..local }.value();
        let number =
            || self.alias(integer).or_else(|| Value::try_small(self.domains.value(Var(local.index))?));
        match local.table {
            Table::Variable => Some(self.cells.get(local.index)).filter(|&content| !is_unbound(content)),
            Table::Boolean => number().map(Value::to_boolean),
            Table::Integer => number(),
            _ => self.alias(local.value()),
        }
    }
}

/// The names of the constraints that a space and its clones may post.
pub(crate) type Screen = Rc<FxHashSet<String>>;
