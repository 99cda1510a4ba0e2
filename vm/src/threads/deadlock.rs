//! Saying where every thread waits, when the main one can never go on.

use super::Threads;
use crate::fault::{Fault, Waiting};
use crate::heap::{Kind, Object};
use crate::processor::saved_addresses;
use crate::space::Key;
use crate::value::Value;

const MOST_PLACES: usize = 12;

impl Threads {
    pub(crate) fn deadlock(&mut self) -> Fault {
        let main = self.scheduler.main_wait.take().map(|[thread, reason]| (thread.object(), reason));
        let variables = self.heap.objects().filter(|object| object.kind() == Kind::Variable);
        let of_solvers =
            self.spaces.here().cells.entries().into_iter().filter_map(|(key, waiters)| match key {
                Key::Fixed(variable) => Some((Value(variable), waiters)),
                _ => None,
            });
        let others = (variables.map(|variable| (variable.value(), variable.get(1))).chain(of_solvers))
            .flat_map(|(variable, waiters)| {
                self.waiting_threads(waiters).map(move |thread| (thread, variable))
            })
            .filter(|&(thread, _)| main.is_none_or(|main| main.0 != thread));
        let mut places: Vec<Waiting> = Vec::new();
        for (thread, reason) in others {
            let place = self.describe_wait(thread, reason);
            let is_same = |known: &&mut Waiting| {
                (known.at, known.variable_made_at) == (place.at, place.variable_made_at)
            };
            if let Some(known) = places.iter_mut().find(is_same) {
                known.threads += 1;
            } else if places.len() < MOST_PLACES {
                places.push(place);
            }
        }
        places.sort_by_key(|place| place.at.map(|span| (span.source, span.start)));
        places.splice(..0, main.map(|(thread, reason)| self.describe_wait(thread, reason)));
        Fault::Deadlock(places)
    }

    fn describe_wait(&self, thread: Object, reason: Value) -> Waiting {
        let child = reason.as_kind(Kind::Space).and_then(|handle| self.own_version(handle));
        let outer = child.and_then(|child| self.spaces[child].links.first()).map(|link| link.outer);
        Waiting {
            threads: 1,
            at: self.program.best_span(saved_addresses(&self.core, thread.value())),
            variable_made_at: self.program.best_span(self.made_at(outer.unwrap_or(reason))),
            on_space: child.is_some(),
        }
    }
}
