//! The functions of `Math` and `Real`.

use dml_compiler::bytecode::con;
use dml_vm::{Machine, Outcome, Primitive, Value, decimal, raise};
use num_bigint::BigInt;
use num_traits::FromPrimitive;

pub static PRIMITIVES: &[Primitive] = &[
    Primitive::pure("Math.sqrt", 1, |vm, args| unary(vm, args, f64::sqrt)),
    Primitive::pure("Math.exp", 1, |vm, args| unary(vm, args, f64::exp)),
    Primitive::pure("Math.ln", 1, |vm, args| unary(vm, args, f64::ln)),
    Primitive::pure("Math.log10", 1, |vm, args| unary(vm, args, f64::log10)),
    Primitive::pure("Math.sin", 1, |vm, args| unary(vm, args, f64::sin)),
    Primitive::pure("Math.cos", 1, |vm, args| unary(vm, args, f64::cos)),
    Primitive::pure("Math.tan", 1, |vm, args| unary(vm, args, f64::tan)),
    Primitive::pure("Math.asin", 1, |vm, args| unary(vm, args, f64::asin)),
    Primitive::pure("Math.acos", 1, |vm, args| unary(vm, args, f64::acos)),
    Primitive::pure("Math.atan", 1, |vm, args| unary(vm, args, f64::atan)),
    Primitive::pure("Math.sinh", 1, |vm, args| unary(vm, args, f64::sinh)),
    Primitive::pure("Math.cosh", 1, |vm, args| unary(vm, args, f64::cosh)),
    Primitive::pure("Math.tanh", 1, |vm, args| unary(vm, args, f64::tanh)),
    Primitive::pure("Math.atan2", 2, |vm, args| binary(vm, args, f64::atan2)),
    Primitive::pure("Math.pow", 2, |vm, args| binary(vm, args, power)),
    Primitive::pure("Real.floor", 1, |vm, args| to_integer(vm, args, f64::floor)),
    Primitive::pure("Real.ceil", 1, |vm, args| to_integer(vm, args, f64::ceil)),
    Primitive::pure("Real.round", 1, |vm, args| to_integer(vm, args, f64::round_ties_even)),
    Primitive::pure("Real.trunc", 1, |vm, args| to_integer(vm, args, f64::trunc)),
    Primitive::pure("Real.realFloor", 1, |vm, args| unary(vm, args, f64::floor)),
    Primitive::pure("Real.realCeil", 1, |vm, args| unary(vm, args, f64::ceil)),
    Primitive::pure("Real.realRound", 1, |vm, args| unary(vm, args, f64::round_ties_even)),
    Primitive::pure("Real.realTrunc", 1, |vm, args| unary(vm, args, f64::trunc)),
    Primitive::pure("Real.rem", 2, |vm, args| binary(vm, args, |x, y| x % y)),
    Primitive::pure("Real.copySign", 2, |vm, args| binary(vm, args, f64::copysign)),
    Primitive::pure("Real.nextAfter", 2, |vm, args| {
        binary(
            vm,
            args,
            |x, target| if x.is_infinite() && !target.is_nan() { x } else { libm::nextafter(x, target) },
        )
    }),
    Primitive::pure("Real.signBit", 1, |vm, args| Ok(Value::bool(vm.real(args[0])?.is_sign_negative()))),
    Primitive::pure("Real.toManExp", 1, |vm, args| {
        let (mantissa, exponent) = libm::frexp(vm.real(args[0])?);
        let mantissa = vm.new_real(mantissa);
        Ok(vm.new_record(&[("man", mantissa), ("exp", Value::small(exponent.into()))]))
    }),
    Primitive::pure("Real.scale", 2, |vm, args| {
        let exponent = vm.int(args[1])?.clamp(i32::MIN.into(), i32::MAX.into());
        unary(vm, args, |mantissa| libm::scalbn(mantissa, exponent as i32))
    }),
    Primitive::pure("Real.parse", 1, |vm, args| {
        let parsed = vm.text(args[0])?.replace('~', "-").parse();
        parsed.map_or(raise(con::DOMAIN), |number| Ok(vm.new_real(number)))
    }),
    Primitive::pure("Real.shortest", 1, |vm, args| {
        let numeral = decimal::shortest(vm.real(args[0])?);
        Ok(vm.new_string(numeral.as_bytes()))
    }),
    Primitive::pure("Real.scientific", 2, |vm, args| format(vm, args, decimal::scientific)),
    Primitive::pure("Real.fixed", 2, |vm, args| format(vm, args, decimal::fixed)),
    Primitive::pure("Real.general", 2, |vm, args| format(vm, args, decimal::general)),
];

fn unary(vm: &mut Machine, args: &[Value], function: impl Fn(f64) -> f64) -> Outcome {
    let result = function(vm.real(args[0])?);
    Ok(vm.new_real(result))
}

fn binary(vm: &mut Machine, args: &[Value], function: impl Fn(f64, f64) -> f64) -> Outcome {
    let result = function(vm.real(args[0])?, vm.real(args[1])?);
    Ok(vm.new_real(result))
}

/// SML leaves undefined the powers of one that C defines as one.
fn power(base: f64, exponent: f64) -> f64 {
    if base.abs() == 1.0 && !exponent.is_finite() { f64::NAN } else { base.powf(exponent) }
}

fn to_integer(vm: &mut Machine, args: &[Value], round: impl Fn(f64) -> f64) -> Outcome {
    let whole = round(vm.real(args[0])?);
    if whole.abs() < 1e18 {
        return Ok(Value::small(whole as i64));
    }
    match BigInt::from_f64(whole) {
        Some(big) => Ok(vm.new_big(big)),
        None => raise(if whole.is_nan() { con::DOMAIN } else { con::OVERFLOW }),
    }
}

fn format(vm: &mut Machine, args: &[Value], style: fn(f64, usize) -> String) -> Outcome {
    /// Far more than any real has, and within what Rust's formatter takes.
    const MOST_DIGITS: i64 = 10_000;
    let (digits, number) = (vm.int(args[0])?, vm.real(args[1])?);
    if !(0..=MOST_DIGITS).contains(&digits) {
        return raise(con::SIZE);
    }
    Ok(vm.new_string(style(number, digits as usize).as_bytes()))
}
