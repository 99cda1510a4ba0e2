//! Stability, and the choice that a stable space offers.

use crate::machine::Machine;
use crate::primitive::{Outcome, Stop};
use crate::store::stop_for;
use crate::value::Value;
use dml_fd::{Decision, Relation, Store, Var};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Alternatives {
    Plain(usize),
    /// A decision and its negation.
    Split(Decision),
    /// None: the thread only waits until its choice would be offered.
    Stability,
}

/// A thread that waits at a choice. It goes on with the number of the alternative.
#[derive(Clone, Copy)]
pub(crate) struct Choice {
    pub age: u64,
    pub thread: Value,
    pub alternatives: Alternatives,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Offer {
    pub kind: Alternatives,
    /// The index of the thread's choice, unless a brancher offers it.
    choice: Option<usize>,
}

impl Offer {
    pub fn alternatives(self) -> usize {
        match self.kind {
            Alternatives::Plain(count) => count,
            Alternatives::Split(_) => 2,
            Alternatives::Stability => 1,
        }
    }

    #[inline]
    pub fn decision(self, alternative: usize) -> Option<Decision> {
        let Alternatives::Split(decision) = self.kind else { return None };
        Some(if alternative == 1 { decision } else { decision.negated() })
    }
}

/// The variable that a search optimises.
#[derive(Clone, Copy)]
pub(crate) struct Objective {
    pub var: Var,
    pub is_maximised: bool,
}

impl Objective {
    fn better_half(self, domains: &Store) -> Option<Decision> {
        let (low, high) = domains.bounds(self.var);
        let middle = ((i128::from(low) + i128::from(high)) >> 1) as i64;
        let lower = Decision { var: self.var, relation: Relation::Le, value: middle };
        (low < high).then(|| if self.is_maximised { lower.negated() } else { lower })
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Status {
    Succeeded,
    Stuck,
    Offers(Offer),
}

impl Machine {
    /// Ends a primitive by making its thread wait at a choice.
    pub(crate) fn choose(&mut self, alternatives: Alternatives) -> Outcome {
        let thread = self.suspend(Value::EMPTY)?.value();
        let age = self.scheduler.age;
        self.spaces.here_mut().choices.push(Choice { age, thread, alternatives });
        Err(Stop::Transferred)
    }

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
            self.spaces.here_mut().domains.witness(&self.limits.alarm.requested).map_err(stop_for)?;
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

    #[inline]
    pub(crate) fn restrict(&mut self, decision: Decision) -> Outcome<()> {
        let space = self.spaces.here_mut();
        (space.must_propagate, space.status) = (true, None);
        space.domains.commit(decision).map_err(stop_for)
    }
}
