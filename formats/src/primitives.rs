use crate::event::{Event, Item, Remark, numeral};
use crate::{json, toml, yaml};
use dml_compiler::Diagnostic;
use dml_compiler::bytecode::con;
use dml_vm::{Machine, Outcome, Primitive, Value, with_labels};
use std::collections::HashMap;
use std::io::{self, IsTerminal};
use std::ops::Range;
use unicode_normalization::UnicodeNormalization;

pub static PRIMITIVES: &[Primitive] = &[
    Primitive::pure("Data.events", 2, events),
    Primitive::pure("Data.numeral", 1, |vm, args| {
        let text = numeral(vm.real(args[0])?);
        Ok(vm.new_string(text.as_bytes()))
    }),
    Primitive::pure("Report.draw", 4, draw),
    Primitive::pure("Unicode.compose", 1, |vm, args| {
        let text: String = vm.text(args[0])?.nfc().collect();
        Ok(vm.new_string(text.as_bytes()))
    }),
    Primitive::pure("Unicode.lower", 1, |vm, args| {
        let text = vm.text(args[0])?.to_lowercase();
        Ok(vm.new_string(text.as_bytes()))
    }),
];

/// `(format, text)` gives a vector with four slots for each event: its sign, its content, its start and
/// its stop. Malformed text gives one event, with a message. The library's `Data` names the signs.
fn events(vm: &mut Machine, args: &[Value]) -> Outcome {
    let (format, text) = (vm.text(args[0])?, vm.text(args[1])?);
    let events = match format.as_str() {
        "json" => json::read(&text),
        "jsonl" => json::read_stream(&text),
        "yaml" => yaml::read(&text),
        "toml" => toml::read(&text),
        _ => return Err(vm.exception(con::FAIL, &format!("unknown data format {format}"))),
    };
    let (mut slots, mut keys) = (Vec::new(), HashMap::new());
    let mut add = |vm: &mut Machine, (sign, content): (u8, Value), bytes: Range<usize>| {
        let (start, stop) = (vm.new_int(bytes.start as i64), vm.new_int(bytes.end as i64));
        slots.extend([vm.new_int(sign.into()), content, start, stop]);
    };
    match events {
        Ok(events) => {
            for Event { item, bytes } in events {
                let signed = signed(vm, item, &mut keys);
                add(vm, signed, bytes);
            }
        }
        Err(error) => {
            let message = vm.new_string(error.message.as_bytes());
            add(vm, (b'!', message), error.bytes);
        }
    }
    Ok(vm.new_vector(&slots))
}

/// Keys repeat a great deal, so equal ones share a string.
fn signed(vm: &mut Machine, item: Item, keys: &mut HashMap<String, Value>) -> (u8, Value) {
    match item {
        Item::Null => (b'n', Value::UNIT),
        Item::Bool(truth) => (if truth { b't' } else { b'f' }, Value::UNIT),
        Item::Int(int) => (b'i', vm.new_big(int)),
        Item::Real(real) => (b'r', vm.new_real(real)),
        Item::Text(text) => (b's', vm.new_string(text.as_bytes())),
        Item::Key(key) => (b'k', *keys.entry(key).or_insert_with_key(|key| vm.new_string(key.as_bytes()))),
        Item::Merge => (b'<', Value::UNIT),
        Item::Remark(Remark::DroppedTag(tag)) => (b'T', vm.new_string(tag.as_bytes())),
        Item::Remark(Remark::Numeral(numeral)) => (b'N', vm.new_string(numeral.as_bytes())),
        Item::List => (b'[', Value::UNIT),
        Item::Table => (b'{', Value::UNIT),
        Item::End => (b'.', Value::UNIT),
    }
}

/// `(isError, message, labels, help)`, where a label is `((name, text), start, stop, remark)`.
/// The result is for stderr, and is coloured if that is a terminal.
fn draw(vm: &mut Machine, args: &[Value]) -> Outcome {
    let message = vm.text(args[1])?;
    let report = if vm.bool(args[0])? { Diagnostic::error(message) } else { Diagnostic::warning(message) };
    let (mut report, sources) = with_labels(vm, report, args[2])?;
    if let Some(help) = vm.option(args[3])? {
        report = report.with_help(vm.text(help)?);
    }
    let colour = io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none();
    Ok(vm.new_string(report.render(&sources, colour).as_bytes()))
}
