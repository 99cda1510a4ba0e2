//! Walking two rational trees side by side, for unification and for entailment.

use super::Memory;
use crate::heap::{Kind, Object, order_atoms};
use crate::value::Value;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

/// Remembering every pair would be slow, so runs that remember nothing alternate with runs that do,
/// and the latter go on for as long as they find cycles (Adams and Dybvig's interleaving).
const FORGETFUL_RUN: i32 = 400;

const CAREFUL_RUN: i32 = 40;

pub(crate) struct Pairs {
    work: SmallVec<[(Value, Value); 8]>,
    seen: FxHashSet<(Object, Object)>,
    credit: i32,
}

impl Pairs {
    pub fn of(pairs: &[(Value, Value)]) -> Pairs {
        Pairs { work: pairs.into(), seen: FxHashSet::default(), credit: FORGETFUL_RUN }
    }

    pub fn push(&mut self, left: Value, right: Value) {
        self.work.push((left, right));
    }

    pub fn pop(&mut self) -> Option<(Value, Value)> {
        self.work.pop()
    }

    fn is_new(&mut self, left: Object, right: Object) -> bool {
        self.credit -= 1;
        if self.credit > 0 {
            return true;
        }
        let new = self.seen.insert((left, right));
        if !new {
            self.credit = 0;
        } else if self.credit <= -CAREFUL_RUN {
            self.credit = FORGETFUL_RUN;
        }
        new
    }
}

impl Memory {
    /// Whether two determined values agree in their outermost layer. If so, their parts are queued.
    #[inline]
    pub(crate) fn decompose(&mut self, left: Value, right: Value, pairs: &mut Pairs) -> bool {
        if left == right {
            return true;
        }
        let (Some(l), Some(r)) = (left.as_object(), right.as_object()) else {
            return left.as_word().zip(right.as_word()).is_some_and(|(l, r)| l.value == r.value);
        };
        match (l.kind(), r.kind()) {
            (kind, _) if kind.is_tree() && l.header() == r.header() => {
                if pairs.is_new(l, r) {
                    pairs.work.extend(l.fields().zip(r.fields()).rev());
                }
                true
            }
            (Kind::Con, Kind::LooseCon) | (Kind::LooseCon, Kind::Con) if l.tag() == r.tag() => {
                if pairs.is_new(l, r) {
                    pairs.push(self.argument(l), self.argument(r));
                }
                true
            }
            (Kind::Real, Kind::Real) => l.real() == r.real(),
            (Kind::Exception, Kind::Exception) => l.get(0) == r.get(0),
            (kind, _) => kind == r.kind() && order_atoms(left, right).is_some_and(std::cmp::Ordering::is_eq),
        }
    }
}
