//! Stability, and the choice that a stable space offers.

use super::SpaceTree;
use crate::outcome::Outcome;
use crate::space::{Alternatives, Offer, Status};
use crate::store::stop_for;
use crate::value::Value;

impl SpaceTree {
    /// Does what the current space has put off.
    #[inline]
    pub(crate) fn catch_up(&mut self) -> Outcome<()> {
        if self.spaces.here().must_check_links {
            self.check_links()?;
        }
        self.propagate()
    }

    /// The status of the current space, if it is stable.
    #[inline]
    pub(crate) fn stable_status(&mut self) -> Outcome<Option<Status>> {
        let id = self.spaces.current;
        while self.spaces.here().status.is_none() {
            if !self.is_active(id) {
                self.catch_up()?;
            }
            if !self.spaces.here().runnable.is_empty() {
                self.schedule_space(id);
            }
            if self.is_active(id) || !self.release_links() {
                return Ok(None);
            }
            let status = match self.next_offer()? {
                Some(offer) if offer.kind == Alternatives::Stability => {
                    self.take_alternative(offer, 1)?;
                    continue;
                }
                Some(offer) => Status::Offers(offer),
                None if self.is_active(id) => continue,
                None if self.spaces.here().pending > 0 => Status::Stuck,
                None => {
                    self.domains().remember_solution();
                    Status::Succeeded
                }
            };
            self.spaces.here_mut().status = Some(status);
            self.record_status(id, Some(status));
        }
        Ok(self.spaces.here().status)
    }

    /// The oldest choice. With none left, finding a witness may wake threads.
    #[inline]
    pub(crate) fn next_offer(&mut self) -> Outcome<Option<Offer>> {
        let space = self.spaces.here_mut();
        let oldest = space.choices.iter().enumerate().min_by_key(|(_, choice)| choice.age);
        if let Some((index, choice)) = oldest
            && space.domains.pending_tag().is_none_or(|age| choice.age < age)
        {
            return Ok(Some(Offer { kind: choice.alternatives, choice: Some(index) }));
        }
        if let Some(decision) = space.domains.next_decision() {
            return Ok(Some(Offer { kind: Alternatives::Split(decision), choice: None }));
        }
        if space.labels_all {
            // A witness is just any values that work, so it must not be what settles the cost.
            if let Some(decision) =
                space.objective.and_then(|objective| objective.better_half(&space.domains))
            {
                return Ok(Some(Offer { kind: Alternatives::Split(decision), choice: None }));
            }
            space.must_propagate = true;
            let (space, memory) = self.here_and_memory();
            space.domains.witness(&memory.limits.alarm.requested).map_err(stop_for)?;
            self.propagate()?;
        }
        Ok(None)
    }

    #[inline]
    pub(crate) fn take_alternative(&mut self, offer: Offer, alternative: usize) -> Outcome<()> {
        self.statistics.commits += 1;
        self.record_commit(offer, alternative);
        self.spaces.here_mut().status = None;
        if let Some(index) = offer.choice {
            let thread = self.spaces.here_mut().choices.swap_remove(index).thread;
            let thread = self.with_result(thread.object(), Value::count(alternative));
            self.make_runnable(thread.value());
        }
        offer.decision(alternative).map_or(Ok(()), |decision| self.restrict(decision))
    }
}
