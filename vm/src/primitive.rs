//! Primitives: the operations that library code names with `_primitive`.
//!
//! To add one, write a function over [`Machine`]'s readers and constructors, and list it in a table
//! that is passed to the machine:
//!
//! ```
//! use dml_vm::Primitive;
//!
//! static DOUBLING: &[Primitive] = &[Primitive::pure("double", 1, |vm, args| {
//!     let number = vm.big(args[0])?;
//!     Ok(vm.new_big(number * 2))
//! })];
//! ```
//!
//! A reader that meets an unbound variable returns [`Stop::Wait`], and the primitive is run again
//! from its start once that is bound. So read every argument before having any effect. Nothing is
//! collected while a primitive runs.

use crate::fault::Fault;
use crate::machine::Machine;
use crate::value::Value;

pub type Outcome<T = Value> = Result<T, Stop>;

/// Why an instruction gave no result.
#[derive(Debug)]
pub enum Stop {
    Raise(Value),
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

#[derive(Clone, Copy)]
pub struct Primitive {
    pub name: &'static str,
    pub arity: usize,
    pub effect: Effect,
    pub run: Run,
}

pub type Run = fn(&mut Machine, &[Value]) -> Outcome;

/// The most arguments that a primitive takes.
pub const MAX_ARITY: usize = 8;

impl Primitive {
    pub const fn pure(name: &'static str, arity: usize, run: Run) -> Primitive {
        Primitive { name, arity, effect: Effect::None, run }
    }

    pub const fn store(name: &'static str, arity: usize, run: Run) -> Primitive {
        Primitive { name, arity, effect: Effect::Store, run }
    }

    pub const fn constraint(name: &'static str, arity: usize, run: Run) -> Primitive {
        Primitive { name, arity, effect: Effect::Constrains, run }
    }

    pub const fn observer(name: &'static str, arity: usize, run: Run) -> Primitive {
        Primitive { name, arity, effect: Effect::Observes, run }
    }

    pub const fn effect(name: &'static str, arity: usize, run: Run) -> Primitive {
        Primitive { name, arity, effect: Effect::World, run }
    }
}
