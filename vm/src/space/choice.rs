//! The choices in a space, and the one that it offers when it is stable.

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
    pub choice: Option<usize>,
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
    pub(crate) fn better_half(self, domains: &Store) -> Option<Decision> {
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
