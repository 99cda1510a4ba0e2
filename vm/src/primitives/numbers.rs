//! The operations on numbers, words and Booleans that have instructions or terms of their own.

use crate::heap::common_width;
use crate::machine::{Machine, Primitive};
use crate::outcome::{Outcome, raise};
use crate::term::Op;
use crate::value::Value;
use dml_compiler::bytecode::con;
use num_bigint::BigInt;
use num_traits::ToPrimitive;

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("~", 1, |vm, args| vm.negate(Op::Neg, args[0])),
    Primitive::pure("abs", 1, |vm, args| vm.negate(Op::Abs, args[0])),
    Primitive::pure("Int.min", 2, |vm, args| vm.extreme(Op::Min, args[0], args[1])),
    Primitive::pure("Int.max", 2, |vm, args| vm.extreme(Op::Max, args[0], args[1])),
    Primitive::pure("not", 1, |vm, args| match vm.deref(args[0]) {
        open if vm.is_telling() && vm.may_be_boolean(open) => Ok(vm.not_term(open)),
        truth => Ok(Value::bool(!vm.bool(truth)?)),
    }),
    Primitive::pure("Real.fromInt", 1, |vm, args| match vm.deref(args[0]) {
        open if open.is_open() && vm.is_telling() => vm.numeric_term(Op::ToReal, &[open]),
        number => vm.big(number).map(|number| vm.new_real(number.to_f64().unwrap_or(f64::NAN))),
    }),
    Primitive::pure("Char.ord", 1, |vm, args| Ok(Value::small(vm.char(args[0])?.into()))),
    Primitive::pure("Char.chr", 1, |vm, args| {
        vm.big(args[0])?.to_u8().map_or(raise(con::CHR), |code| Ok(Value::char(code)))
    }),
    Primitive::pure("Word.andb", 2, |vm, args| bitwise(vm, args, |left, right| left & right)),
    Primitive::pure("Word.orb", 2, |vm, args| bitwise(vm, args, |left, right| left | right)),
    Primitive::pure("Word.xorb", 2, |vm, args| bitwise(vm, args, |left, right| left ^ right)),
    Primitive::pure("Word.<<", 2, |vm, args| shift(vm, args, u64::unbounded_shl)),
    Primitive::pure("Word.>>", 2, |vm, args| shift(vm, args, u64::unbounded_shr)),
    Primitive::pure("Word.toInt", 1, |vm, args| vm.word(args[0]).map(|word| vm.new_big(word.value.into()))),
    Primitive::pure("Word.fromInt", 2, |vm, args| {
        let low_bits = |number: BigInt| (number & BigInt::from(u64::MAX)).to_u64().unwrap_or(0);
        let value =
            args[1].as_small().map_or_else(|| vm.big(args[1]).map(low_bits), |small| Ok(small as u64))?;
        vm.int(args[0]).map(|bits| vm.new_word(bits as u32, value))
    }),
];

fn bitwise(vm: &mut Machine, args: &[Value], operation: fn(u64, u64) -> u64) -> Outcome {
    let (left, right) = (vm.word(args[0])?, vm.word(args[1])?);
    Ok(vm.new_word(common_width(left, right), operation(left.value, right.value)))
}

fn shift(vm: &mut Machine, args: &[Value], operation: fn(u64, u32) -> u64) -> Outcome {
    let (word, distance) = (vm.word(args[0])?, vm.word(args[1])?);
    Ok(vm.new_word(word.bits, operation(word.value, distance.value.min(64) as u32)))
}
