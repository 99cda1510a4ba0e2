//! Hashing values by their parts.

use super::Reader;
use crate::heap::{Kind, Object};
use crate::outcome::Outcome;
use crate::value::Value;
use rustc_hash::FxHasher;
use smallvec::{SmallVec, smallvec};
use std::hash::{Hash, Hasher};

/// A value that is compared by its parts.
pub(crate) fn as_tree(value: Value) -> Option<Object> {
    value.as_object().filter(|object| object.kind().is_tree())
}

impl Reader {
    /// A constructor that was applied to a variable, as it would be had that been bound.
    pub(crate) fn tightened(&mut self, value: Value) -> Outcome {
        let value = self.need(value)?;
        let Some(loose) = value.as_kind(Kind::LooseCon) else { return Ok(value) };
        let fields = self.need(loose.get(0))?.as_kind(Kind::Tuple);
        Ok(fields
            .map_or(value, |tuple| self.heap.allocate_from(Kind::Con, loose.tag(), tuple.fields()).value()))
    }

    /// Looks at a bounded prefix, so it ends on cycles. What has an identity hashes by kind alone,
    /// since addresses change.
    pub(crate) fn hash(&mut self, value: Value) -> Outcome<u64> {
        let (mut hasher, mut work): (_, SmallVec<[Value; 16]>) = (FxHasher::default(), smallvec![value]);
        for _ in 0..4096 {
            let Some(value) = work.pop() else { break };
            let value = self.tightened(value)?;
            match (as_tree(value), value.as_word(), value.as_object()) {
                (Some(tree), ..) => {
                    (tree.len(), value.constructor()).hash(&mut hasher);
                    work.extend(tree.fields().take(4096).rev());
                }
                (_, Some(word), _) => word.value.hash(&mut hasher),
                (.., Some(real)) if real.kind() == Kind::Real => {
                    (real.real() + 0.0).to_bits().hash(&mut hasher)
                }
                (.., Some(raw)) if !raw.holds_values() => self.heap.raw_words(raw).hash(&mut hasher),
                (.., Some(other)) => (other.kind() as u8).hash(&mut hasher),
                _ => value.hash(&mut hasher),
            }
        }
        Ok(hasher.finish())
    }
}
