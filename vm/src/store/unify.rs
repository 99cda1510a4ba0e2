//! Unification over rational trees.

use super::Store;
use crate::heap::Kind;
use crate::memory::Pairs;
use crate::outcome::{Outcome, Stop};
use crate::value::{Atom, Table, Value};

impl Store {
    /// At top level, a failure leaves the store as it was.
    #[inline]
    pub(crate) fn unify(&mut self, left: Value, right: Value) -> Outcome<()> {
        let (left, right) = (self.deref(left), self.deref(right));
        if !right.is_open() && self.is_plain(left) && left.home() == self.spaces.depth() {
            self.bind(left, right);
            return Ok(());
        }
        self.atomically(|vm| vm.unify_all(Pairs::of(&[(left, right)])))
    }

    pub(super) fn unify_all(&mut self, mut pairs: Pairs) -> Outcome<()> {
        while let Some((left, right)) = pairs.pop() {
            let (left, right) = (self.deref(left), self.deref(right));
            if !left.is_open() && !right.is_open() {
                if !self.decompose(left, right, &mut pairs) {
                    return Err(Stop::Fail);
                }
            } else if left != right {
                let left_gives_way = self.firmness(left) <= self.firmness(right);
                let (open, other) = if left_gives_way { (left, right) } else { (right, left) };
                self.narrow(open, other, &mut pairs)?;
            }
        }
        Ok(())
    }

    /// The less firm of two values is the one that is narrowed. A space's own variable gives way
    /// to its parent's, so that the parent's is not constrained without need.
    fn firmness(&self, value: Value) -> (u8, std::cmp::Reverse<usize>, Option<u32>, bool) {
        let class = match value {
            _ if !value.is_open() => 4,
            _ if self.is_plain(value) => 0,
            _ if value.is_logic_variable() => 1,
            _ if value.as_kind(Kind::Term).is_some() => 2,
            _ => 3,
        };
        let awaited = class <= 1 && self.slot(self.variable_slot(value, 1)) != Value::EMPTY;
        (class, std::cmp::Reverse(value.home()), self.rank(value), awaited)
    }

    fn narrow(&mut self, open: Value, other: Value, pairs: &mut Pairs) -> Outcome<()> {
        if let Some(term) = open.as_kind(Kind::Term) {
            return self.unify_term(term, other, pairs);
        } else if open.is_in(Table::Real) || (other.is_in(Table::Real) && !open.is_logic_variable()) {
            return super::reals::unify(self, open, other);
        } else if !open.is_logic_variable() {
            return self.narrow_domain(open, other);
        }
        self.demand(open);
        let variable = self.own(open)?;
        // A proxy must not lead to an outer variable, which might come to stand for the proxy's.
        let has_proxies = !self.spaces.here().links.is_empty();
        let other = if has_proxies && other.is_open() { self.own(other)? } else { other };
        match self.features(variable) {
            Some(features) => self.narrow_features(variable, features, other, pairs),
            None => {
                if let Some(rank) = self.rank(other).filter(|_| other.home() == variable.home())
                    && self.rank(variable) == Some(rank)
                {
                    self.set_slot(self.variable_slot(other, 0), Value::atom(Atom::Empty, rank + 1));
                }
                self.bind(variable, other);
                Ok(())
            }
        }
    }
}
