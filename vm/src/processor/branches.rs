//! The undecided branches around the running thread, and what it may assume in them.

use super::Processor;
use crate::value::Value;

const MOST_FACTS: usize = 32;

macro_rules! record {
    ($(#[$meta:meta])* struct $name:ident { $($(#[$doc:meta])* $field:ident,)* }) => {
        $(#[$meta])*
        #[derive(Clone, Copy)]
        pub(crate) struct $name { $($(#[$doc])* pub $field: Value,)* }

        impl $name {
            pub fn load(value: Value) -> Option<$name> {
                let mut fields = value.as_object()?.fields();
                Some($name { $($field: fields.next()?,)* })
            }

            pub fn store(self, vm: &mut Processor) -> Value {
                vm.new_tuple(&[$(self.$field),*])
            }
        }
    };
}

record! {
    /// Kept in the heap, as a chain from the innermost.
    struct Fork {
        outer,
        count,
        /// The thread at the branch, its address and its depth.
        start,
        address,
        depth,
        /// Where the arms meet, or `EMPTY` if that is in the caller.
        join,
        condition,
        /// Of the condition, in the running arm.
        truth,
        /// Whether `split` made it, and so nothing else holds its condition.
        is_case,
        /// Where the other arm starts.
        other_start,
        /// The registers that the first arm left, `IMPOSSIBLE`, or `EMPTY` while it runs.
        first,
        /// Whether the whole `tell` is false outside the running arm.
        is_asserted,
        /// The conjunction of the conditions that lead here, but for the asserted ones.
        path,
        /// What open values stand for here.
        facts,
        /// The thread's conditions at the branch.
        conditions,
    }
}

record! { struct Fact { open, value, earlier, } }

impl Processor {
    pub(crate) fn fork(&self) -> Option<Fork> {
        Fork::load(self.telling.as_ref()?.fork)
    }

    pub(crate) fn forks(&self) -> impl Iterator<Item = Fork> + use<> {
        std::iter::successors(self.fork(), |fork| Fork::load(fork.outer))
    }

    #[inline]
    pub(crate) fn assumption(&self, open: Value) -> Option<Value> {
        if !self.is_speculating() {
            return None;
        }
        let facts = std::iter::successors(Fact::load(self.fork()?.facts), |fact| Fact::load(fact.earlier));
        facts.take(MOST_FACTS).find(|fact| fact.open == open).map(|fact| fact.value)
    }
}
