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

use super::Machine;
use crate::outcome::{Effect, Outcome};
use crate::value::Value;

#[derive(Clone, Copy)]
pub struct Primitive {
    pub name: &'static str,
    pub arity: usize,
    pub effect: Effect,
    pub run: Run,
}

pub type Run = fn(&mut Machine, &[Value]) -> Outcome;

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
