//! The fast path: direct-threaded code.
//!
//! Each instruction becomes a [`Cell`] that holds its handler, and each handler ends by calling the
//! next. A handler deals only with the common case. For anything else it leaves the registers as
//! they were and returns [`Exit::Slow`], and `interpret` runs that one instruction in full. So
//! waiting, constraints and big numbers cost plain code nothing.
//!
//! Handlers are given the `Store`, since in a space a reference is one of its cells.
#![allow(unsafe_code)]

/// Defines a handler. Its body runs in an `unsafe` block, which rests on these facts: `pc` points
/// into loaded code; the stack has room for any frame at `fp`; `hp` is the nursery's free pointer;
/// and the registers that an instruction reads are live, so they hold valid values.
macro_rules! handler {
    ($(#[$meta:meta])* fn $name:ident $(<$(const $param:ident: $kind:ty),*>)? ($s:ident) $body:block) => {
        $(#[$meta])*
        pub(super) unsafe fn $name $(<$(const $param: $kind),*>)? (
            pc: *const $crate::dispatch::Cell,
            fp: *mut $crate::value::Value,
            hp: *mut u64,
            vm: *mut $crate::store::Store,
            fuel: isize,
        ) -> $crate::dispatch::Exit {
            #[allow(unused_mut)]
            let mut $s = $crate::dispatch::State { pc, fp, hp, vm, fuel };
            // SAFETY: see the macro's description.
            unsafe { $body }
        }
    };
}

/// Ends a handler on the slow path unless the condition holds.
macro_rules! ensure {
    ($s:ident, $condition:expr) => {
        let holds: bool = $condition;
        if !holds {
            std::hint::cold_path();
            return $s.pass($crate::dispatch::control::slow);
        }
    };
}

mod arithmetic;
mod control;
mod data;
mod equality;
mod lower;
mod state;

pub(crate) use lower::{Signature, Signatures, thread_code};

use crate::processor::Cell;
use crate::store::Store;
use crate::value::Value;
use state::State;

pub(crate) type Handler = unsafe fn(*const Cell, *mut Value, *mut u64, *mut Store, isize) -> Exit;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Exit {
    /// The instruction is for `interpret`.
    Slow,
    /// The instruction is a primitive with no handler of its own.
    Primitive,
    /// The instruction is a `Raise` or a `Reraise` of a determined value.
    Raise,
    Reraise,
    /// The time slice is over, or the stack is full.
    Pause,
    /// The stack's first frame has returned.
    Underflow,
    #[cfg(unoptimised)]
    Continue,
}

/// # Safety
/// The cell is one that `lower` made.
#[inline(always)]
unsafe fn handler_of(cell: *const Cell) -> Handler {
    // SAFETY: `lower` stored a `Handler` there.
    unsafe { std::mem::transmute::<*const (), Handler>((*cell).handler) }
}

/// Runs the current thread until a handler gives up.
#[inline]
pub(crate) fn run_threaded(store: &mut Store) -> Exit {
    #[allow(clippy::never_loop)]
    loop {
        let (pc, fp, hp, fuel) = (store.core.pc, store.core.fp, store.heap.next, store.core.fuel);
        // SAFETY: a thread has been resumed, so the handlers' assumptions hold.
        let exit = unsafe { handler_of(pc)(pc, fp, hp, store, fuel) };
        #[cfg(unoptimised)]
        if exit == Exit::Continue {
            continue;
        }
        return exit;
    }
}
