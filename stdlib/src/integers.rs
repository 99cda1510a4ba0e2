//! Numerals and bit operations for integers, and the widths of words.

use dml_compiler::bytecode::con;
use dml_vm::{Machine, Outcome, Primitive, Value, raise};
use num_bigint::{BigInt, Sign};

pub static PRIMITIVES: &[Primitive] = &[
    Primitive::pure("Int.format", 2, format),
    Primitive::pure("IntInf.andb", 2, |vm, args| bitwise(vm, args, |a, b| a & b, |a, b| a & b)),
    Primitive::pure("IntInf.orb", 2, |vm, args| bitwise(vm, args, |a, b| a | b, |a, b| a | b)),
    Primitive::pure("IntInf.xorb", 2, |vm, args| bitwise(vm, args, |a, b| a ^ b, |a, b| a ^ b)),
    Primitive::pure("IntInf.shift", 2, shift),
    Primitive::pure("IntInf.log2", 1, |vm, args| {
        let number = vm.big(args[0])?;
        if number.sign() == Sign::Plus {
            Ok(Value::small(number.bits() as i64 - 1))
        } else {
            raise(con::DOMAIN)
        }
    }),
    Primitive::pure("Word.resize", 2, |vm, args| {
        let (bits, word) = (width(vm, args[0])?, vm.word(args[1])?);
        Ok(if word.bits == bits { args[1] } else { vm.new_word(bits, word.value) })
    }),
    Primitive::pure("Word.signed", 2, |vm, args| {
        let (unused, word) = (64 - width(vm, args[0])?, vm.word(args[1])?);
        Ok(vm.new_int((word.value << unused) as i64 >> unused))
    }),
];

fn width(vm: &mut Machine, bits: Value) -> Outcome<u32> {
    match vm.int(bits)? {
        bits @ (8 | 32 | 64) => Ok(bits as u32),
        _ => raise(con::DOMAIN),
    }
}

/// The numeral of an integer in a base.
fn format(vm: &mut Machine, args: &[Value]) -> Outcome {
    let mut numeral = match (vm.int(args[0])?, vm.need(args[1])?.as_small()) {
        (10, Some(small)) => small.to_string().into_bytes(),
        (base @ 2..=36, _) => {
            let number = vm.big(args[1])?;
            vm.calculate(number.bits(), move || {
                number.to_str_radix(base as u32).to_ascii_uppercase().into_bytes()
            })?
        }
        _ => return raise(con::DOMAIN),
    };
    if numeral[0] == b'-' {
        numeral[0] = b'~';
    }
    Ok(vm.new_string(&numeral))
}

fn bitwise(
    vm: &mut Machine,
    args: &[Value],
    small: impl Fn(i64, i64) -> i64,
    big: impl Fn(BigInt, BigInt) -> BigInt,
) -> Outcome {
    if let (Some(left), Some(right)) = (args[0].as_small(), args[1].as_small()) {
        return Ok(Value::small(small(left, right)));
    }
    let result = big(vm.big(args[0])?, vm.big(args[1])?);
    Ok(vm.new_big(result))
}

/// Shifts left, or right by a negative number of places.
fn shift(vm: &mut Machine, args: &[Value]) -> Outcome {
    let (number, places) = (vm.big(args[0])?, vm.int(args[1])?);
    let distance = places.unsigned_abs();
    if places < 0 || number.sign() == Sign::NoSign {
        return Ok(vm.new_big(number >> distance));
    }
    vm.reserve(usize::try_from(distance / 8).unwrap_or(usize::MAX))?;
    Ok(vm.new_big(number << distance))
}
