//! Building, searching and escaping strings.

use dml_vm::{Machine, Outcome, Primitive, Value};

pub static PRIMITIVES: &[Primitive] = &[
    Primitive::pure("String.str", 1, |vm, args| {
        let byte = vm.char(args[0])?;
        Ok(vm.new_string(&[byte]))
    }),
    Primitive::pure("String.concat", 1, concat),
    Primitive::pure("String.implode", 1, |vm, args| pack(vm, args[0], Machine::char)),
    Primitive::pure("String.explode", 1, |vm, args| {
        let chars = unpack(vm, args[0], |_, byte| Value::char(byte))?;
        Ok(vm.new_list(&chars))
    }),
    Primitive::pure("String.substring", 3, |vm, args| {
        let size = vm.string(args[0])?.len();
        let start = vm.index(args[1], size + 1)?;
        let count = vm.index(args[2], size - start + 1)?;
        vm.substring(args[0], start..start + count)
    }),
    Primitive::pure("String.find", 3, find),
    Primitive::pure("String.escape", 1, |vm, args| escape(vm, args[0], sml_escape)),
    Primitive::pure("String.escapeC", 1, |vm, args| escape(vm, args[0], c_escape)),
    Primitive::pure("Encoding.decode", 1, |vm, args| {
        let text = dml_compiler::decode_text(vm.string(args[0])?);
        Ok(vm.new_string(text.as_bytes()))
    }),
    Primitive::pure("Byte.bytesToString", 1, |vm, args| {
        pack(vm, args[0], |vm, byte| Ok(vm.word(byte)?.value as u8))
    }),
    Primitive::pure("Byte.stringToBytes", 1, |vm, args| {
        let bytes = unpack(vm, args[0], |vm, byte| vm.new_word(8, byte.into()))?;
        Ok(vm.new_vector(&bytes))
    }),
];

fn concat(vm: &mut Machine, args: &[Value]) -> Outcome {
    let parts = vm.list(args[0])?;
    vm.concatenate(&parts)
}

fn pack(vm: &mut Machine, items: Value, byte_of: impl Fn(&mut Machine, Value) -> Outcome<u8>) -> Outcome {
    let bytes = vm.items(items)?.into_iter().map(|item| byte_of(vm, item)).collect::<Outcome<Vec<_>>>()?;
    Ok(vm.new_string(&bytes))
}

fn unpack(vm: &mut Machine, text: Value, item_of: impl Fn(&mut Machine, u8) -> Value) -> Outcome<Vec<Value>> {
    /// A list cell, and the item's place in the result.
    const BYTES_PER_ITEM: usize = 32;
    let text = vm.string(text)?.to_vec();
    vm.reserve(text.len() * BYTES_PER_ITEM)?;
    Ok(text.iter().map(|&byte| item_of(vm, byte)).collect())
}

/// Where a string first occurs in a text at or after an index, or ~1.
fn find(vm: &mut Machine, args: &[Value]) -> Outcome {
    let size = vm.string(args[0])?.len();
    vm.string(args[1])?;
    let start = vm.index(args[2], size + 1)?;
    let (text, wanted) = (vm.bytes(args[0]), vm.bytes(args[1]));
    let found = match wanted {
        [byte] => memchr::memchr(*byte, &text[start..]),
        _ => memchr::memmem::find(&text[start..], wanted),
    };
    Ok(found.map_or(Value::small(-1), |offset| Value::count(start + offset)))
}

/// `special` spells the characters on which SML and C differ.
fn escape(vm: &mut Machine, text: Value, special: fn(u8) -> Option<String>) -> Outcome {
    let mut escaped = Vec::new();
    for &byte in vm.string(text)? {
        match byte {
            b'\\' | b'"' => escaped.extend([b'\\', byte]),
            7..=13 => escaped.extend([b'\\', b"abtnvfr"[usize::from(byte - 7)]]),
            _ => match special(byte) {
                Some(spelling) => escaped.extend(spelling.bytes()),
                None => escaped.push(byte),
            },
        }
    }
    Ok(vm.new_string(&escaped))
}

fn sml_escape(byte: u8) -> Option<String> {
    match byte {
        0..32 => Some(format!("\\^{}", char::from(byte + 64))),
        127.. => Some(format!("\\{byte}")),
        _ => None,
    }
}

fn c_escape(byte: u8) -> Option<String> {
    match byte {
        b'?' | b'\'' => Some(format!("\\{}", char::from(byte))),
        0..32 | 127.. => Some(format!("\\{byte:03o}")),
        _ => None,
    }
}
