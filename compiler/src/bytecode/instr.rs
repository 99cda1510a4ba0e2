//! The instruction set.
//!
//! Every instruction checks its operands, and waits for those that are unbound variables. It reads
//! all its operands before it writes, so `dst` may be one of them. A register must be written on
//! every path before it is read: the machine derives liveness and join points from the code.
//!
//! A call names a `base` register. The arguments are in `base + 1..`, the machine uses `base - 1`
//! and `base`, and every register from `base - 1` up is lost. The result arrives in `dst`.

use super::{ConId, Constant, FunctionId, GlobalId, Label, Reg, ShapeId};
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    Reg(Reg),
    Int(i32),
}

/// `+`, `-`, `*`, `div`, `mod` and `/`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ArithOp {
    Add,
    Sub,
    Mul,
    Div,
    Mod,
    Divide,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CompareOp {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Callee {
    /// Any value. Several arguments stand for their tuple, which is built only if need be.
    Value(Reg),
    /// A function that takes exactly these arguments, with its closure unless it captures nothing.
    Known(FunctionId, Option<Reg>),
}

#[rustfmt::skip]
#[derive(Clone, Debug, PartialEq)]
pub enum Instr {
    Move { dst: Reg, src: Reg },
    Const { dst: Reg, value: Box<Constant> },
    GetGlobal { dst: Reg, global: GlobalId },
    SetGlobal { global: GlobalId, src: Reg },
    /// Reads a value captured by the closure in register 0.
    Captured { dst: Reg, index: u16 },

    Arith { op: ArithOp, dst: Reg, left: Reg, right: Operand },
    Compare { op: CompareOp, dst: Reg, left: Reg, right: Operand },
    /// Runs the machine's primitive of that name.
    Primitive { dst: Reg, name: Arc<str>, args: Box<[Reg]> },

    /// Builds a tuple of two or more items.
    Tuple { dst: Reg, items: Box<[Reg]> },
    /// Builds a record; the items are in the order of the shape's labels.
    Record { dst: Reg, shape: ShapeId, items: Box<[Reg]> },
    /// Applies a constructor to one item for each of its fields.
    Construct { dst: Reg, con: ConId, items: Box<[Reg]> },
    /// Applies a constructor of two or more fields to one value, whatever that is.
    ConstructFrom { dst: Reg, con: ConId, src: Reg },
    Closure { dst: Reg, function: FunctionId, captures: Box<[Reg]> },
    /// Fills in a capture, to tie recursive closures. Directly follows their `Closure`s, which
    /// name any written register in that place, or another `Tie`.
    Tie { closure: Reg, index: u16, src: Reg },
    /// Makes a generative exception; without an argument, that is also its value.
    NewException { dst: Reg, name: Arc<str> },
    /// Applies a generative exception to its argument.
    Packet { dst: Reg, exception: Reg, src: Reg },

    /// `#label src`, of a record or a tuple.
    Select { dst: Reg, src: Reg, label: Arc<str> },
    /// Spreads a tuple of `count` items (0, or 2 and more) over `dst..`; `Type` if it is not one.
    Untuple { dst: Reg, src: Reg, count: u16 },
    /// Spreads the `count` fields of a tested constructor over `dst..`.
    Fields { dst: Reg, src: Reg, count: u16 },
    /// The whole argument of a tested constructor or generative exception.
    Argument { dst: Reg, src: Reg },

    /// Jumping backwards is how a function loops, and is a point of preemption.
    Jump { target: Label },
    /// Jumps if the Boolean in `src` equals `when`.
    JumpIf { src: Reg, when: bool, target: Label },
    /// Jumps if the result of the comparison equals `when`.
    JumpCompare { op: CompareOp, left: Reg, right: Operand, when: bool, target: Label },
    /// The tests of a match fall through, or jump to `otherwise`: also on a value of another type.
    TestCon { src: Reg, con: ConId, otherwise: Label },
    /// The value is an integer, a word, a character or a string.
    TestLiteral { src: Reg, value: Box<Constant>, otherwise: Label },
    TestTuple { src: Reg, count: u16, otherwise: Label },
    /// Tests for a record with these labels, and no others unless `flexible`.
    TestRecord { src: Reg, shape: ShapeId, flexible: bool, otherwise: Label },
    TestException { src: Reg, exception: Reg, otherwise: Label },
    /// Constructor `first + i` jumps to `targets[i]`.
    SwitchCon { src: Reg, first: ConId, targets: Box<[Label]>, otherwise: Label },
    /// The integer `first + i`, or that character if `chars`, jumps to `targets[i]`.
    SwitchInt { src: Reg, chars: bool, first: i32, targets: Box<[Label]>, otherwise: Label },

    Call { dst: Reg, callee: Callee, base: Reg, count: u16 },
    /// Replaces the frame. The arguments may be in any registers.
    TailCall { callee: Callee, args: Box<[Reg]> },
    Return { src: Reg },
    Raise { src: Reg },
    /// Passes on an exception that a handler did not match, keeping the place it came from.
    Reraise { src: Reg },
}
