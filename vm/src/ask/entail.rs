//! Whether the store entails equations, or their negation: unification that only pretends to bind.

use super::Reader;
use crate::heap::Kind;
use crate::memory::Pairs;
use crate::value::{Table, Value};
use rustc_hash::FxHashMap;

pub(crate) enum Verdict {
    Equal,
    Differ,
    /// News of any of these may decide it.
    Open(Vec<Value>),
}

impl Reader {
    pub(crate) fn entails(&mut self, equations: &[(Value, Value)]) -> Verdict {
        let (mut pairs, mut pretended, mut open) = (Pairs::of(equations), FxHashMap::default(), Vec::new());
        while let Some((left, right)) = pairs.pop() {
            let resolve = |value: Value| {
                let mut value = self.deref(value);
                while value.is_open()
                    && let Some(&next) = pretended.get(&value)
                {
                    value = next;
                }
                value
            };
            let (left, right) = (resolve(left), resolve(right));
            // The less constrained side gives way.
            let swap = !left.is_open() || (right.is_logic_variable() && self.features(right).is_none());
            let (variable, other) = if swap { (right, left) } else { (left, right) };
            if !variable.is_open() {
                if !self.decompose(left, right, &mut pairs) {
                    return Verdict::Differ;
                }
            } else if variable != other {
                if !self.may_become(variable, other, &mut pairs) {
                    return Verdict::Differ;
                }
                pretended.insert(variable, other);
                open.extend([variable, other].into_iter().filter(|value| value.is_open()));
            }
        }
        if open.is_empty() { Verdict::Equal } else { Verdict::Open(open) }
    }

    /// False if what is known of an open value rules the other out.
    fn may_become(&mut self, open: Value, other: Value, pairs: &mut Pairs) -> bool {
        if other.as_kind(Kind::Term).is_some() {
            return true;
        } else if let Some(features) = self.features(open) {
            return self.fit_features(features, other, pairs).is_some();
        } else if let Some(term) = open.as_kind(Kind::Term) {
            return other.is_open() || self.term_may_be(term, other);
        } else if open.is_in(Table::Real) {
            return other.is_open() || other.as_real().is_some();
        }
        let Some((domains, var)) = self.domain_of(open) else { return true };
        if let Some((other_domains, other_var)) = self.domain_of(other) {
            let others: Vec<(i64, i64)> = other_domains.ranges(other_var).collect();
            let overlaps = |(low, high): (i64, i64)| {
                others.get(others.partition_point(|range| range.1 < low)).is_some_and(|range| range.0 <= high)
            };
            return open.is_in(Table::Boolean) == other.is_in(Table::Boolean)
                && domains.ranges(var).any(overlaps);
        }
        let number = if open.is_in(Table::Boolean) { other.as_bool().map(i64::from) } else { other.as_int() };
        other.is_in(Table::Real) || number.is_some_and(|number| domains.contains(var, number))
    }
}
