//! How an operation ends, and what it may do on the way.

use crate::fault::Fault;
use crate::value::Value;
use dml_compiler::bytecode::ConId;

pub type Outcome<T = Value> = Result<T, Stop>;

/// Why an instruction gave no result.
#[derive(Debug)]
pub enum Stop {
    Raise(Value),
    /// As `Raise`, but the trace that the processor holds goes on.
    Reraise(Value),
    /// It needs this variable or term, and runs again when there is news of it.
    Wait(Value),
    /// A constraint cannot hold.
    Fail,
    /// It has passed control elsewhere: to a function, or to the scheduler.
    Transferred,
    /// It runs again after the machine has seen to the heap and to interrupts.
    Retry,
    /// The program is over.
    Halt(Box<Fault>),
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Effect {
    /// It may run speculatively, in an undecided branch under `tell`.
    None,
    /// It only changes the current space, and does not look at domains.
    Store,
    /// As `Store`, for a constraint, which `Explain` may switch off. Its result is `()`.
    Constrains,
    /// It reads domains but changes nothing, so propagation comes first.
    Observes,
    /// Anything else. Propagation comes first, so that a failed space has no effects.
    World,
}

/// The most arguments that a primitive takes.
pub const MAX_ARITY: usize = 8;

/// Raises an exception that has no argument, such as `con::SUBSCRIPT`.
pub fn raise<T>(exception: ConId) -> Outcome<T> {
    Err(Stop::Raise(Value::nullary(exception)))
}
