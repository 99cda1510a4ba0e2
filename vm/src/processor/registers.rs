//! The place of the running thread, and the cells of threaded code that it points into.
#![allow(unsafe_code)]

use super::stack;
use crate::code::Address;
use crate::heap::{Kind, Region, header};
use crate::outcome::{Effect, MAX_ARITY};
use crate::value::Value;
use dml_compiler::bytecode::{MAX_REGISTERS, Reg};

/// One instruction. By convention `a` is the result and `b` the first operand.
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Cell {
    /// A function of `dispatch`, whose type names a layer above this one.
    pub handler: *const (),
    pub a: u16,
    pub b: u16,
    pub c: u16,
    pub d: u16,
    /// A header, a constant, or the address of a cell or of a table.
    pub word: u64,
}

#[derive(Clone, Copy)]
pub(crate) struct PrimitiveCall {
    pub name: &'static str,
    /// Its place in the machine's table.
    pub index: u32,
    pub effect: Effect,
    pub dst: Reg,
    pub count: u8,
    pub args: [Reg; MAX_ARITY],
}

/// Frames past this many words are moved to the heap.
const STACK_WORDS: usize = 1 << 15;

/// The processor: the running thread's place, its stack, and the threaded code.
pub(crate) struct Core {
    pub pc: *const Cell,
    pub fp: *mut Value,
    pub fuel: isize,
    pub stack_limit: *mut Value,
    /// What a handler expects of a reference or an array that it reads, and of one that it
    /// writes or makes. A mode that must see those operations sets an impossible pattern.
    pub readable_ref: u8,
    pub readable_array: u8,
    pub writable_ref: u64,
    pub writable_array: u32,
    traps_writes: bool,
    /// The frames below the stack: a chain of segments, or `Value::EMPTY`.
    pub(super) below: Value,
    pub(super) stack: Region,
    pub code: Region,
    /// The operands that do not fit a cell.
    pub tables: Vec<Box<[u64]>>,
    pub calls: Vec<PrimitiveCall>,
    /// Reused by `stack` to list frames.
    pub(super) frames: Vec<stack::Boundary>,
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
            traps_writes: false,
            below: Value::EMPTY,
            stack,
            code,
            tables: Vec::new(),
            calls: Vec::new(),
            frames: Vec::new(),
        };
        core.trap_all(false);
        core
    }

    /// Sends every use of a reference or an array down the slow path, or stops doing so.
    #[inline]
    pub fn trap_all(&mut self, all: bool) {
        self.readable_ref = if all { 0 } else { Kind::Ref as u8 };
        self.readable_array = if all { 0 } else { Kind::Array as u8 };
        self.trap_writes(self.traps_writes);
    }

    /// The same for just writing and making them.
    #[inline]
    pub fn trap_writes(&mut self, writes: bool) {
        self.traps_writes = writes;
        let is_trapped = writes || self.readable_ref == 0;
        self.writable_ref = if is_trapped { 0 } else { header(Kind::Ref, 0, 2) };
        self.writable_array = if is_trapped { 0 } else { Kind::Array as u32 };
    }

    pub(crate) fn cell_at(&self, address: Address) -> *const Cell {
        self.code.start.cast::<Cell>().wrapping_add(address as usize)
    }

    pub(super) fn address_of(&self, cell: *const Cell) -> Address {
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

    pub(super) fn cell(&self) -> &Cell {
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
