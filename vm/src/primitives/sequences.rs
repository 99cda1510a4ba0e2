//! Strings, vectors and arrays.

use crate::heap::{Kind, Object};
use crate::machine::{Machine, Primitive};
use crate::outcome::{Outcome, Stop, raise};
use crate::value::Value;
use dml_compiler::bytecode::con;
use std::ops::Range;

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("^", 2, Machine::concatenate),
    Primitive::pure("String.size", 1, |vm, args| Ok(Value::count(vm.string(args[0])?.len()))),
    Primitive::pure("String.sub", 2, |vm, args| {
        let size = vm.string(args[0])?.len();
        let index = vm.index(args[1], size)?;
        Ok(Value::char(vm.string(args[0])?[index]))
    }),
    Primitive::pure("String.compare", 2, |vm, args| {
        let left = vm.object(args[0], Kind::String, "a string")?;
        Ok(Value::order(left.compare_bytes(vm.object(args[1], Kind::String, "a string")?)))
    }),
    Primitive::pure("List.nth", 2, nth),
    Primitive::store("List.follow", 2, follow),
    Primitive::pure("Vector.fromList", 1, |vm, args| vm.list(args[0]).map(|items| vm.new_vector(&items))),
    Primitive::pure("Vector.length", 1, length),
    Primitive::pure("Vector.sub", 2, item),
    Primitive::pure("Array.array", 2, |vm, args| {
        let len = usize::try_from(vm.big(args[0])?).ok().filter(|&len| len < u32::MAX as usize);
        let Some(len) = len else { return raise(con::SIZE) };
        vm.reserve(8 * len)?;
        Ok(vm.new_array_from(std::iter::repeat_n(args[1], len)))
    }),
    Primitive::pure("Array.fromList", 1, |vm, args| vm.list(args[0]).map(|items| vm.new_array(&items))),
    Primitive::pure("Array.length", 1, length),
    Primitive::pure("Array.sub", 2, item),
    Primitive::store("Array.update", 3, |vm, args| {
        let storage = vm.writable_array(args[0])?;
        let index = vm.index(args[1], storage.len())?;
        vm.set_item(storage, index, args[2]);
        Ok(Value::UNIT)
    }),
    Primitive::store("Array.blit", 5, blit),
    Primitive::pure("Array.extract", 3, |vm, args| {
        let (source, range) = slice(vm, args[0], args[1], args[2])?;
        Ok(vm.heap.allocate_from(Kind::Vector, 0, range.map(|index| source.get(index))).value())
    }),
    Primitive::pure("Array.copyOf", 3, |vm, args| {
        let (source, range) = slice(vm, args[0], args[1], args[2])?;
        Ok(vm.new_array_from(range.map(|index| source.get(index))))
    }),
];

fn length(vm: &mut Machine, args: &[Value]) -> Outcome {
    Ok(Value::count(vm.sequence(args[0])?.len()))
}

fn item(vm: &mut Machine, args: &[Value]) -> Outcome {
    let (sequence, index) = (vm.sequence(args[0])?, vm.deref(args[1]));
    if index.is_open() && vm.is_telling() {
        return vm.index_term(&sequence.fields().collect::<Vec<_>>(), index);
    }
    Ok(sequence.get(vm.index(index, sequence.len())?))
}

fn nth(vm: &mut Machine, args: &[Value]) -> Outcome {
    let index = vm.deref(args[1]);
    if index.is_open() && vm.is_telling() {
        let items = vm.list(args[0])?;
        return vm.index_term(&items, index);
    }
    let index = vm.index(index, usize::MAX)?;
    let (mut rest, mut left) = (args[0], index);
    loop {
        match vm.uncons_after(index - left, rest, left + 1)? {
            None => return raise(con::SUBSCRIPT),
            Some((head, _)) if left == 0 => return Ok(head),
            Some(_) if vm.limits.alarm.is_requested() => return Err(Stop::Retry),
            Some((_, tail)) => (rest, left) = (tail, left - 1),
        }
    }
}

/// For `Stub::Follow`, in whose registers it keeps its place. It leaves every error for the operation that waits.
fn follow(vm: &mut Machine, args: &[Value]) -> Outcome {
    /// So that a cyclic list ends it too.
    const MOST_AT_ONCE: usize = 1 << 20;
    let (mut rest, wanted) = (vm.deref(args[0]), args[1].as_count());
    for left in (1..=wanted).rev().take(MOST_AT_ONCE) {
        if rest.is_open() && vm.can_follow(rest) {
            vm.core.set(1, rest);
            vm.core.set(2, Value::count(left));
            return Err(Stop::Wait(rest));
        }
        let Ok(Some((_, tail))) = vm.uncons(rest) else { break };
        rest = vm.deref(tail);
    }
    Ok(Value::UNIT)
}

fn slice(vm: &mut Machine, sequence: Value, from: Value, count: Value) -> Outcome<(Object, Range<usize>)> {
    let sequence = vm.sequence(sequence)?;
    let from = vm.index(from, sequence.len() + 1)?;
    Ok((sequence, from..from + vm.index(count, sequence.len() - from + 1)?))
}

fn blit(vm: &mut Machine, args: &[Value]) -> Outcome {
    let target = vm.writable_array(args[3])?;
    let (source, from) = slice(vm, args[0], args[1], args[2])?;
    let (_, to) = slice(vm, args[3], args[4], args[2])?;
    let copy = |(from, to)| vm.set_item(target, to, source.get(from));
    // The ranges may overlap.
    if to.start <= from.start {
        from.zip(to).for_each(copy)
    } else {
        from.zip(to).rev().for_each(copy)
    }
    Ok(Value::UNIT)
}
