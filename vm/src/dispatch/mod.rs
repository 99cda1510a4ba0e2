//! The fast path: direct-threaded code.
//!
//! Each instruction becomes a [`Cell`] that holds its handler, and each handler ends by calling the
//! next. A handler deals only with the common case. For anything else it leaves the registers as
//! they were and returns [`Exit::Slow`], and `interpret` runs that one instruction in full. So
//! waiting, constraints and big numbers cost plain code nothing.
#![allow(unsafe_code)]

/// Defines a handler. Its body runs in an `unsafe` block, which rests on these facts: `pc` points
/// into loaded code; the stack has room for any frame at `fp`; `hp` is the nursery's free pointer;
/// and the registers that an instruction reads are live, so they hold valid values.
macro_rules! handler {
    ($(#[$meta:meta])* fn $name:ident $(<$(const $param:ident: $kind:ty),*>)? ($s:ident) $body:block) => {
        $(#[$meta])*
        pub(super) unsafe fn $name $(<$(const $param: $kind),*>)? (
            pc: *const super::Cell,
            fp: *mut $crate::value::Value,
            hp: *mut u64,
            vm: *mut $crate::machine::Machine,
            fuel: isize,
        ) -> super::Exit {
            #[allow(unused_mut)]
            let mut $s = super::State { pc, fp, hp, vm, fuel };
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
            return $s.pass(super::control::slow);
        }
    };
}

mod arithmetic;
mod control;
mod data;
mod equality;
mod lower;
mod stack;
mod state;

pub(crate) use stack::{saved_addresses, thread_field};

use crate::code::Address;
use crate::heap::{Kind, Region, header};
use crate::machine::Machine;
use crate::primitive::{Effect, MAX_ARITY, Run};
use crate::value::Value;
use dml_compiler::bytecode::{MAX_REGISTERS, Reg};
use state::State;

type Handler = unsafe fn(*const Cell, *mut Value, *mut u64, *mut Machine, isize) -> Exit;

/// One instruction. By convention `a` is the result and `b` the first operand.
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Cell {
    handler: Handler,
    a: u16,
    b: u16,
    c: u16,
    d: u16,
    /// A header, a constant, or the address of a cell or of a table.
    word: u64,
}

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

#[derive(Clone, Copy)]
pub(crate) struct PrimitiveCall {
    pub name: &'static str,
    pub run: Run,
    pub effect: Effect,
    pub dst: Reg,
    pub count: u8,
    pub args: [Reg; MAX_ARITY],
}

/// Frames past this many words are moved to the heap.
const STACK_WORDS: usize = 1 << 15;

/// The processor: the running thread's place, its stack, and the threaded code.
pub(crate) struct Core {
    pc: *const Cell,
    fp: *mut Value,
    pub fuel: isize,
    stack_limit: *mut Value,
    /// What a handler expects of a reference or an array that it reads, and of one that it
    /// writes or makes. A mode that must see those operations sets an impossible pattern.
    readable_ref: u8,
    readable_array: u8,
    writable_ref: u64,
    writable_array: u32,
    /// The frames below the stack: a chain of segments, or `Value::EMPTY`.
    below: Value,
    stack: Region,
    code: Region,
    /// The operands that do not fit a cell.
    tables: Vec<Box<[u64]>>,
    calls: Vec<PrimitiveCall>,
    /// Reused by `stack` to list frames.
    frames: Vec<stack::Boundary>,
}

impl Core {
    pub fn new() -> Core {
        let stack = Region::reserve(8 * (STACK_WORDS + 3 * MAX_REGISTERS));
        let code = Region::reserve(2 * crate::ration::table_bytes(1 << 29));
        let mut core = Core {
            pc: code.start.cast(),
            fp: stack.start.wrapping_add(1).cast(),
            fuel: 0,
            stack_limit: stack.start.wrapping_add(STACK_WORDS).cast(),
            readable_ref: 0,
            readable_array: 0,
            writable_ref: 0,
            writable_array: 0,
            below: Value::EMPTY,
            stack,
            code,
            tables: Vec::new(),
            calls: Vec::new(),
            frames: Vec::new(),
        };
        core.trap(false, false);
        core
    }

    /// Sends reads of references and arrays, or all writes and creations, down the slow path.
    #[inline]
    pub fn trap(&mut self, reads: bool, writes: bool) {
        self.readable_ref = if reads { 0 } else { Kind::Ref as u8 };
        self.readable_array = if reads { 0 } else { Kind::Array as u8 };
        self.writable_ref = if writes { 0 } else { header(Kind::Ref, 0, 2) };
        self.writable_array = if writes { 0 } else { Kind::Array as u32 };
    }

    fn cell_at(&self, address: Address) -> *const Cell {
        self.code.start.cast::<Cell>().wrapping_add(address as usize)
    }

    fn address_of(&self, cell: *const Cell) -> Address {
        ((cell as usize - self.code.start as usize) / size_of::<Cell>()) as Address
    }

    /// Code addresses are stored odd, so that the collector takes them for integers.
    pub fn entry_word(&self, address: Address) -> Value {
        Value(self.cell_at(address) as u64 | 1)
    }

    #[inline]
    pub fn address(&self) -> Address {
        self.address_of(self.pc)
    }

    #[inline]
    pub fn jump(&mut self, address: Address) {
        self.pc = self.cell_at(address);
    }

    #[inline]
    pub fn advance(&mut self) {
        self.pc = self.pc.wrapping_add(1);
    }

    #[inline]
    pub fn get(&self, register: Reg) -> Value {
        // SAFETY: the stack has room for any frame.
        unsafe { *self.fp.add(register.into()) }
    }

    #[inline]
    pub fn set(&mut self, register: Reg, value: Value) {
        // SAFETY: the stack has room for any frame.
        unsafe { *self.fp.add(register.into()) = value }
    }

    fn cell(&self) -> &Cell {
        // SAFETY: `pc` points into loaded code.
        unsafe { &*self.pc }
    }

    /// The current instruction must be a `Primitive`.
    #[inline]
    pub fn primitive_call(&self) -> &PrimitiveCall {
        &self.calls[self.cell().word as u32 as usize]
    }

    /// The register that the current `Raise` or `Reraise` names.
    pub fn raised(&self) -> Value {
        self.get(self.cell().a)
    }

    /// Tells the current `Select` or flexible `TestRecord` about records with this header. The
    /// cell keeps the low halves of the last two in `word`, and their fields' indices in `c` and `d`.
    pub fn remember_record(&mut self, header: u64, index: usize) {
        if let Some(index) = u16::try_from(index).ok().filter(|_| header as u8 == Kind::Record as u8) {
            // SAFETY: `pc` points into loaded code, which this machine alone runs.
            let cell = unsafe { &mut *self.pc.cast_mut() };
            (cell.word, cell.c, cell.d) = (cell.word << 32 | u64::from(header as u32), index, cell.c);
        }
    }
}

impl Machine {
    /// Runs the current thread until a handler gives up.
    #[inline]
    pub(crate) fn run_threaded(&mut self) -> Exit {
        #[allow(clippy::never_loop)]
        loop {
            let (pc, fp, hp, fuel) = (self.core.pc, self.core.fp, self.heap.next, self.core.fuel);
            // SAFETY: a thread has been resumed, so the handlers' assumptions hold.
            let exit = unsafe { ((*pc).handler)(pc, fp, hp, self, fuel) };
            #[cfg(unoptimised)]
            if exit == Exit::Continue {
                continue;
            }
            return exit;
        }
    }
}
