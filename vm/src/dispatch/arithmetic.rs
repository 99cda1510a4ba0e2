//! Handlers for numbers. Small integers come first; reals and words take one more jump.

use super::equality::{are_equal, order_strings};
use super::state::{REAL, State, field, has_header, has_kind};
use crate::heap::Kind;
use crate::value::{Atom, Value};
use dml_compiler::bytecode::{ArithOp, CompareOp};

pub(super) const ADD: u8 = ArithOp::Add as u8;

pub(super) const SUB: u8 = ArithOp::Sub as u8;

pub(super) const MUL: u8 = ArithOp::Mul as u8;

pub(super) const DIV: u8 = ArithOp::Div as u8;

pub(super) const MOD: u8 = ArithOp::Mod as u8;

pub(super) const DIVIDE: u8 = ArithOp::Divide as u8;

pub(super) const EQ: u8 = CompareOp::Eq as u8;

pub(super) const NE: u8 = CompareOp::Ne as u8;

pub(super) const LT: u8 = CompareOp::Lt as u8;

pub(super) const LE: u8 = CompareOp::Le as u8;

pub(super) const GT: u8 = CompareOp::Gt as u8;

pub(super) const GE: u8 = CompareOp::Ge as u8;

/// On tagged integers.
#[inline(always)]
fn on_integers<const OP: u8>(left: i64, right: i64) -> Option<u64> {
    let result = match OP {
        ADD => left.checked_add(right.wrapping_sub(1)),
        SUB => left.checked_sub(right.wrapping_sub(1)),
        MUL => left.wrapping_sub(1).checked_mul(right >> 1).map(|product| product | 1),
        DIV => (right > 1).then(|| (left >> 1).div_euclid(right >> 1) << 1 | 1),
        MOD => (right > 1).then(|| (left >> 1).rem_euclid(right >> 1) << 1 | 1),
        _ => None,
    };
    result.map(|word| word as u64)
}

#[inline(always)]
unsafe fn reals(left: u64, right: u64) -> Option<(f64, f64)> {
    // SAFETY: the fields are read only from reals.
    unsafe {
        let both = has_header(left, REAL) && has_header(right, REAL);
        both.then(|| (f64::from_bits(*field(left, 0)), f64::from_bits(*field(right, 0))))
    }
}

#[inline(always)]
fn are_words(left: u64, right: u64) -> bool {
    left as u8 == Atom::Word32 as u8 && right as u8 == Atom::Word32 as u8
}

#[inline(always)]
unsafe fn right_operand<const CONSTANT: bool>(s: &State, register: u16) -> u64 {
    // SAFETY: as in a handler.
    unsafe { if CONSTANT { s.cell().word } else { s.get(register) } }
}

/// What follows an instruction, and is done along with it.
pub(super) const THEN_NEXT: u8 = 0;

pub(super) const THEN_RETURN: u8 = 1;

pub(super) const THEN_CALL: u8 = 2;

pub(super) const THEN_JUMP_BACK: u8 = 3;

handler! {
    fn arith<const OP: u8, const CONSTANT: bool, const THEN: u8>(s) {
        let (left, right) = (s.get(s.cell().b), right_operand::<CONSTANT>(&s, s.cell().c));
        if (if CONSTANT { left } else { left & right }) & 1 == 0 {
            return s.pass(if CONSTANT { super::control::slow } else { arith_other::<OP> });
        }
        let Some(result) = on_integers::<OP>(left as i64, right as i64) else {
            std::hint::cold_path();
            return s.pass(super::control::slow);
        };
        if THEN == THEN_RETURN {
            return s.return_with(result);
        }
        s.set(s.cell().a, result);
        s.pc = s.pc.add(1);
        match THEN {
            THEN_CALL => s.call(s.cell().word as *const super::Cell),
            THEN_JUMP_BACK => s.go_around(s.cell().word as *const super::Cell),
            _ => s.go(s.pc),
        }
    }
}

handler! {
    #[inline(never)]
    fn arith_other<const OP: u8>(s) {
        let (left, right) = (s.get(s.cell().b), s.get(s.cell().c));
        if let Some((left, right)) = reals(left, right) {
            return match OP {
                ADD => s.give_real(left + right),
                SUB => s.give_real(left - right),
                MUL => s.give_real(left * right),
                DIVIDE => s.give_real(left / right),
                _ => s.pass(super::control::slow),
            };
        }
        ensure!(s, OP <= MUL && are_words(left, right));
        let (left, right) = ((left >> 32) as u32, (right >> 32) as u32);
        let result = match OP {
            ADD => left.wrapping_add(right),
            SUB => left.wrapping_sub(right),
            _ => left.wrapping_mul(right),
        };
        s.give(Value::atom(Atom::Word32, result).0)
    }
}

#[inline(always)]
fn holds<const OP: u8, T: PartialOrd>(left: T, right: T) -> bool {
    match OP {
        EQ => left == right,
        NE => left != right,
        LT => left < right,
        LE => left <= right,
        GT => left > right,
        _ => left >= right,
    }
}

/// Compares what is not two integers, if that is quick.
#[inline(always)]
unsafe fn compare_others<const OP: u8>(left: u64, right: u64) -> Option<bool> {
    let is_atom = |word: u64| word & 7 == 2;
    if is_atom(left) && left as u32 == right as u32 {
        let ordered = left as u8 == Atom::Char as u8 || are_words(left, right);
        return (OP <= NE || ordered).then(|| holds::<OP, u64>(left, right));
    }
    // SAFETY: headers and fields are read only from objects that have them.
    unsafe {
        if let Some((left, right)) = reals(left, right) {
            return Some(holds::<OP, f64>(left, right));
        }
        if OP <= NE {
            return are_equal(left, right).map(|equal| equal == (OP == EQ));
        }
        let are_strings = has_kind(left, Kind::String) && has_kind(right, Kind::String);
        are_strings.then(|| holds::<OP, i8>(order_strings(left, right) as i8, 0))
    }
}

handler! {
    /// Compares `a` with `b` or the constant, and jumps if the result is `WHEN`.
    fn jump_compare<const OP: u8, const CONSTANT: bool, const WHEN: bool>(s) {
        let (left, right) = (s.get(s.cell().a), right_operand::<CONSTANT>(&s, s.cell().b));
        if (if CONSTANT { left } else { left & right }) & 1 == 0 {
            return s.pass(if CONSTANT { super::control::slow } else { jump_compare_other::<OP, WHEN> });
        }
        s.branch(holds::<OP, i64>(left as i64, right as i64) == WHEN)
    }
}

handler! {
    #[inline(never)]
    fn jump_compare_other<const OP: u8, const WHEN: bool>(s) {
        match compare_others::<OP>(s.get(s.cell().a), s.get(s.cell().b)) {
            Some(result) => s.branch(result == WHEN),
            None => s.pass(super::control::slow),
        }
    }
}

handler! {
    fn compare<const OP: u8, const CONSTANT: bool>(s) {
        let (left, right) = (s.get(s.cell().b), right_operand::<CONSTANT>(&s, s.cell().c));
        if left & right & 1 == 1 {
            return s.give(Value::bool(holds::<OP, i64>(left as i64, right as i64)).0);
        }
        s.pass(compare_other::<OP, CONSTANT>)
    }
}

handler! {
    #[inline(never)]
    fn compare_other<const OP: u8, const CONSTANT: bool>(s) {
        match compare_others::<OP>(s.get(s.cell().b), right_operand::<CONSTANT>(&s, s.cell().c)) {
            Some(result) => s.give(Value::bool(result).0),
            None => s.pass(super::control::slow),
        }
    }
}

handler! {
    /// Orders two strings, or if `ANY`, two integers too.
    fn order<const ANY: bool>(s) {
        let (left, right) = (s.get(s.cell().b), s.get(s.cell().c));
        if ANY && left & right & 1 == 1 {
            return s.give(Value::order((left as i64).cmp(&(right as i64))).0);
        } else if !(has_kind(left, Kind::String) && has_kind(right, Kind::String)) {
            return s.pass(super::control::primitive);
        }
        s.give(Value::order(order_strings(left, right)).0)
    }
}

handler! {
    /// `~`, or `abs` if `ABS`.
    fn negate<const ABS: bool>(s) {
        let operand = s.get(s.cell().b);
        if let Some((number, _)) = reals(operand, operand) {
            return s.give_real(if ABS { number.abs() } else { -number });
        }
        let negated = 2i64.checked_sub(operand as i64).filter(|_| operand & 1 == 1);
        let Some(negated) = negated else { return s.pass(super::control::slow) };
        s.give(if ABS { negated.max(operand as i64) } else { negated } as u64)
    }
}

handler! {
    fn extreme<const MAX: bool>(s) {
        let (left, right) = (s.get(s.cell().b) as i64, s.get(s.cell().c) as i64);
        ensure!(s, left & right & 1 == 1);
        s.give(if MAX { left.max(right) } else { left.min(right) } as u64)
    }
}

handler! {
    fn real_of_int(s) {
        let number = s.get(s.cell().b);
        ensure!(s, number & 1 == 1);
        s.give_real((number as i64 >> 1) as f64)
    }
}

handler! {
    /// `OP` is the first character of the operator as Rust writes it.
    fn bitwise<const OP: char>(s) {
        let (left, right) = (s.get(s.cell().b), s.get(s.cell().c));
        ensure!(s, are_words(left, right));
        let (left, right) = ((left >> 32) as u32, (right >> 32) as u32);
        let result = match OP {
            '&' => left & right,
            '|' => left | right,
            '^' => left ^ right,
            '<' => left.unbounded_shl(right),
            _ => left.unbounded_shr(right),
        };
        s.give(Value::atom(Atom::Word32, result).0)
    }
}

handler! {
    fn word_to_int(s) {
        let word = s.get(s.cell().b);
        ensure!(s, word as u8 == Atom::Word32 as u8 || word as u8 == Atom::Word8 as u8);
        s.give(word >> 32 << 1 | 1)
    }
}

handler! {
    fn word_of_int(s) {
        let (bits, number) = (s.get(s.cell().b), s.get(s.cell().c));
        ensure!(s, bits == Value::small(32).0 && number & 1 == 1);
        s.give(Value::atom(Atom::Word32, (number >> 1) as u32).0)
    }
}
