//! `choice` at top level: chronological backtracking over the trail.

use super::Threads;
use crate::fault::Fault;
use crate::heap::Visit;
use crate::outcome::{Outcome, Stop};
use crate::space::{Choice, Key, Mark, Offer, Spaces, handle};
use crate::value::Value;
use dml_compiler::bytecode::con;

/// A choice with alternatives left. Nothing could run when it was made.
pub(super) struct ChoicePoint {
    mark: Mark,
    offer: Offer,
    taken: usize,
    choices: Vec<Choice>,
    /// Handles of copies of the spaces that were alive.
    spaces: Vec<Value>,
    main_result: Option<Value>,
    main_wait: Option<[Value; 2]>,
}

impl ChoicePoint {
    pub fn visit(&mut self, visit: Visit) {
        let threads = self.choices.iter_mut().map(|choice| &mut choice.thread);
        let main = self.main_result.iter_mut().chain(self.main_wait.iter_mut().flatten());
        threads.chain(&mut self.spaces).chain(main).for_each(visit);
    }
}

impl Threads {
    /// With nothing to run: commits the oldest top-level choice. False if there is none.
    pub(crate) fn commit_at_top(&mut self) -> Result<bool, Fault> {
        let outcome = match self.next_offer() {
            Ok(None) => return Ok(!self.ready.is_empty()),
            Ok(Some(offer)) => {
                self.open_choice_point(offer);
                self.take_alternative(offer, 1).and_then(|()| self.propagate())
            }
            Err(stop) => Err(stop),
        };
        outcome.or_else(|stop| self.stop_without_thread(stop)).map(|()| true)
    }

    fn open_choice_point(&mut self, offer: Offer) {
        if offer.alternatives() == 1 {
            return;
        }
        self.privatise_children(Spaces::TOP);
        let children = self.spaces.here().children.clone();
        let spaces = children.into_iter().map(|child| self.copy_child(child, Spaces::TOP, false)).collect();
        let (mark, choices) = (self.mark(true), self.spaces.here().choices.clone());
        let (main_result, main_wait) = (self.scheduler.main_result, self.scheduler.main_wait);
        self.scheduler.choice_points.push(ChoicePoint {
            mark,
            offer,
            taken: 1,
            choices,
            spaces,
            main_result,
            main_wait,
        });
    }

    pub(super) fn backtrack(&mut self) -> Outcome<()> {
        self.close_transactions(false);
        let Some(mut point) = self.scheduler.choice_points.pop() else { return Ok(()) };
        self.drop_parked();
        while let Some(&child) = self.spaces.here().children.last() {
            self.end_space(child, handle::FAILED);
        }
        self.close(point.mark, false);
        self.spaces.here_mut().choices.clone_from(&point.choices);
        (self.scheduler.main_result, self.scheduler.main_wait) = (point.main_result, point.main_wait);
        for saved in point.spaces.iter().filter_map(|saved| handle::space_of(saved.object())) {
            let copy = self.copy_child(saved, Spaces::TOP, true);
            self.set_named(Key::Child(handle::serial(copy.object())), copy);
        }
        point.taken += 1;
        let (offer, alternative) = (point.offer, point.taken);
        if alternative < offer.alternatives() {
            point.mark = self.mark(true);
            self.scheduler.choice_points.push(point);
        }
        let outcome = self.take_alternative(offer, alternative).and_then(|()| self.propagate());
        match outcome {
            // No thread is left to raise this in.
            Err(Stop::Fail) if !self.scheduler.has_open_choice() => {
                self.trace.clear();
                Err(Stop::Halt(Box::new(self.uncaught(Value::nullary(con::UNIFY)))))
            }
            Err(Stop::Raise(exception) | Stop::Reraise(exception)) => {
                Err(Stop::Halt(Box::new(self.uncaught(exception))))
            }
            outcome => outcome,
        }
    }

    /// A run keeps the alternatives that it ended in.
    pub(crate) fn cut_choices(&mut self) {
        while let Some(point) = self.scheduler.choice_points.pop() {
            self.close(point.mark, true);
        }
    }
}
