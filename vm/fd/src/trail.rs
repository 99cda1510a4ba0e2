//! Marks, and undoing back to them.

use crate::branch::Position;
use crate::domains::{Life, flag};
use crate::record::Note;
use crate::{Domain, Halt, Store, Var};
use std::rc::Rc;

/// A point that a store can return to. Closing it also closes the marks made after it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Mark(usize);

/// The sizes of what only grows, and the work that was waiting.
pub(crate) struct Saved {
    pub trail: usize,
    vars: usize,
    words: usize,
    props: usize,
    branching: Position,
    changes: Vec<(Var, Domain)>,
    due: Vec<u32>,
    halted: Option<Halt>,
    newest_note: Option<Rc<Note>>,
}

impl Store {
    /// Starts to record changes.
    pub fn mark(&mut self) -> Mark {
        self.unpark();
        self.install();
        let domains = &mut self.domains;
        domains.trailing = true;
        self.marks.push(Saved {
            trail: domains.trail.len(),
            vars: domains.vars.len(),
            words: domains.words.len(),
            props: domains.lives.len(),
            branching: self.branching.position(),
            changes: domains.changes.iter().copied().collect(),
            due: self.due.clone(),
            halted: self.halted,
            newest_note: self.record.newest.clone(),
        });
        Mark(self.marks.len() - 1)
    }

    /// Closes `mark` and takes back all that happened since: prunings, variables, constraints, branchers, and
    /// a failure. Does nothing if the mark is closed.
    pub fn undo(&mut self, mark: Mark) {
        let Some(saved) = self.marks.drain(mark.0.min(self.marks.len())..).next() else { return };
        self.forget_waiting_work();
        let domains = &mut self.domains;
        if domains.vars.len() > saved.vars {
            self.reported.retain(|var| var.index() < saved.vars);
        }
        self.model.truncate(saved.props, saved.vars);
        domains.undo(saved.trail, saved.vars, saved.words, saved.props);
        domains.trailing = !self.marks.is_empty();
        for &(var, _) in &saved.changes {
            domains.flags[var.index()] |= flag::QUEUED | flag::PUNCHED;
        }
        domains.changes.extend(saved.changes);
        for &prop in &saved.due {
            domains.lives[prop as usize] = Life::Queued;
        }
        self.due = saved.due;
        self.branching.return_to(saved.branching);
        self.halted = saved.halted;
        self.record.newest = saved.newest_note;
    }

    /// Closes `mark` and keeps what happened since. An earlier mark can still undo it.
    pub fn release(&mut self, mark: Mark) {
        self.marks.truncate(mark.0);
        if self.marks.is_empty() && self.domains.trailing {
            self.domains.trailing = false;
            self.domains.trail.clear();
            self.tidy();
        }
    }

    fn forget_waiting_work(&mut self) {
        let domains = &mut self.domains;
        for (var, _) in domains.changes.drain(..) {
            domains.flags[var.index()] &= !(flag::QUEUED | flag::OWN);
        }
        for prop in self.due.drain(..) {
            let life = &mut domains.lives[prop as usize];
            if *life == Life::Queued {
                *life = Life::Idle;
            }
        }
    }
}
