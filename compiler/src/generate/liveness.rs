//! Which variables are live at each label, and where each dies.

use crate::ir::{Label, Op, Step, Supply, Var};
use std::ops::Range;

/// Its tables span the unit, and serve one function after another.
pub struct Liveness {
    /// The variables live at each label, without its parameters.
    at_labels: Vec<Vec<Var>>,
    /// Those that are dead after each step, as a range of `dying`.
    deaths: Vec<Range<u32>>,
    dying: Vec<Var>,
    /// The last position at which each variable is live, or 0 if it is never used.
    ends: Vec<u32>,
    live: VarSet,
}

/// A sparse set: cheap to clear and to list.
struct VarSet {
    members: Vec<Var>,
    positions: Vec<u32>,
}

impl VarSet {
    fn contains(&self, var: Var) -> bool {
        self.members.get(self.positions[var.index()] as usize) == Some(&var)
    }

    /// Says whether it is new.
    fn insert(&mut self, var: Var) -> bool {
        let is_new = !self.contains(var);
        if is_new {
            self.positions[var.index()] = self.members.len() as u32;
            self.members.push(var);
        }
        is_new
    }

    fn remove(&mut self, var: Var) -> bool {
        let was_there = self.contains(var);
        if was_there {
            let position = self.positions[var.index()];
            self.positions[self.members[self.members.len() - 1].index()] = position;
            self.members.swap_remove(position as usize);
        }
        was_there
    }
}

impl Liveness {
    pub fn new(supply: &Supply) -> Liveness {
        Liveness {
            at_labels: vec![Vec::new(); supply.label_count()],
            deaths: Vec::new(),
            dying: Vec::new(),
            ends: vec![0; supply.var_count()],
            live: VarSet { members: Vec::new(), positions: vec![0; supply.var_count()] },
        }
    }

    pub fn at(&self, label: Label) -> &[Var] {
        &self.at_labels[label.index()]
    }

    /// The variables that the next step no longer needs, this one's unused outputs among them.
    pub fn dead_after(&self, position: usize) -> &[Var] {
        let Range { start, end } = self.deaths[position];
        &self.dying[start as usize..end as usize]
    }

    /// Whether the variable is live at any later step, on whichever path.
    pub fn outlasts(&self, var: Var, position: usize) -> bool {
        self.ends[var.index()] as usize > position
    }

    /// The variables live on entry to the function last analysed.
    pub fn is_live_on_entry(&self, var: Var) -> bool {
        self.live.contains(var)
    }

    pub fn analyse(&mut self, body: &[Step]) {
        self.deaths.clear();
        self.deaths.resize(body.len(), 0..0);
        let mut handlers = Vec::new();
        let mut open = Vec::new();
        for step in body {
            match step.op {
                Op::Try(handler) => open.push(handler),
                Op::EndTry => handlers.extend(open.pop()),
                _ => {}
            }
        }
        while self.sweep(body, &handlers) {}
    }

    /// One backward pass, given the handler of each `EndTry`. Says whether a loop needs another.
    fn sweep(&mut self, body: &[Step], handlers: &[Label]) -> bool {
        let mut handlers = handlers.iter().rev();
        // What a handler needs is live in all the code that it covers.
        let mut covering: Vec<Label> = Vec::new();
        let mut has_grown = false;
        self.dying.clear();
        self.live.members.clear();
        for (position, step) in body.iter().enumerate().rev() {
            let first_death = self.dying.len() as u32;
            match step.op {
                Op::EndTry => covering.extend(handlers.next()),
                Op::Try(_) => drop(covering.pop()),
                _ => {}
            }
            if step.op.is_terminator() {
                self.live.members.clear();
                covering.last().into_iter().for_each(|&handler| self.need_all(handler, position));
            }
            step.op.for_each_target(|label| self.need_all(label, position));
            for &var in &step.outputs {
                if !self.live.remove(var) {
                    self.dying.push(var);
                }
            }
            step.input_vars().for_each(|var| self.need(var, position));
            if let Some(label) = step.op.placed_label() {
                let known = &mut self.at_labels[label.index()];
                has_grown |= matches!(step.op, Op::Loop(_)) && known.len() < self.live.members.len();
                known.clone_from(&self.live.members);
            }
            self.deaths[position] = first_death..self.dying.len() as u32;
        }
        has_grown
    }

    fn need_all(&mut self, label: Label, position: usize) {
        for index in 0..self.at_labels[label.index()].len() {
            self.need(self.at_labels[label.index()][index], position);
        }
    }

    fn need(&mut self, var: Var, position: usize) {
        if self.live.insert(var) {
            self.dying.push(var);
            self.ends[var.index()] = self.ends[var.index()].max(position as u32);
        }
    }
}
