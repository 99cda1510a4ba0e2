use crate::event::{Event, Item, numeral};
use crate::{json, toml, yaml};
use dml_compiler::Diagnostic;
use dml_compiler::bytecode::{Source, Span, con};
use dml_vm::{Machine, Outcome, Primitive, Value};
use std::io::{self, IsTerminal};

pub static PRIMITIVES: &[Primitive] = &[
    Primitive::pure("Data.events", 2, events),
    Primitive::pure("Data.numeral", 1, |vm, args| {
        let text = numeral(vm.real(args[0])?);
        Ok(vm.new_string(text.as_bytes()))
    }),
    Primitive::pure("Report.draw", 4, draw),
];

/// `(format, text)` gives a list of `(sign, content, start, stop)`. Malformed text gives one
/// event, with the sign `!` and a message.
fn events(vm: &mut Machine, args: &[Value]) -> Outcome {
    let (format, text) = (vm.text(args[0])?, vm.text(args[1])?);
    let events = match format.as_str() {
        "json" => json::read(&text),
        "yaml" => yaml::read(&text),
        "toml" => toml::read(&text),
        _ => return Err(vm.exception(con::FAIL, &format!("unknown data format {format}"))),
    };
    let values = match events {
        Ok(events) => events.into_iter().map(|event| event_value(vm, event, None)).collect(),
        Err(error) => {
            vec![event_value(vm, Event { item: Item::Text(error.message), bytes: error.bytes }, Some("!"))]
        }
    };
    Ok(vm.new_list(&values))
}

fn event_value(vm: &mut Machine, event: Event, sign: Option<&str>) -> Value {
    let (own_sign, content) = match event.item {
        Item::Null => ("null", Value::UNIT),
        Item::Bool(truth) => (if truth { "true" } else { "false" }, Value::UNIT),
        Item::Int(int) => ("int", vm.new_big(int)),
        Item::Real(real) => ("real", vm.new_real(real)),
        Item::Text(text) => ("text", vm.new_string(text.as_bytes())),
        Item::Key(key) => ("key", vm.new_string(key.as_bytes())),
        Item::Merge => ("merge", Value::UNIT),
        Item::List => ("list", Value::UNIT),
        Item::Table => ("table", Value::UNIT),
        Item::End => ("end", Value::UNIT),
    };
    let sign = vm.new_string(sign.unwrap_or(own_sign).as_bytes());
    let (start, stop) = (vm.new_int(event.bytes.start as i64), vm.new_int(event.bytes.end as i64));
    vm.new_tuple(&[sign, content, start, stop])
}

/// `(isError, message, labels, help)`, where a label is `((name, text), start, stop, remark)`.
/// The result is for stderr, and is coloured if that is a terminal.
fn draw(vm: &mut Machine, args: &[Value]) -> Outcome {
    let message = vm.text(args[1])?;
    let mut report =
        if vm.bool(args[0])? { Diagnostic::error(message) } else { Diagnostic::warning(message) };
    let mut sources: Vec<Source> = Vec::new();
    for label in vm.list(args[2])? {
        let [file, start, stop, remark] = vm.tuple(label)?;
        let [name, text] = vm.tuple(file)?;
        let name = vm.text(name)?;
        let source = sources.iter().position(|source| source.name == name).unwrap_or(sources.len());
        if source == sources.len() {
            sources.push(Source { name, text: vm.text(text)?.into(), is_library: false });
        }
        let (start, end) = (vm.index(start, u32::MAX as usize)?, vm.index(stop, u32::MAX as usize)?);
        let span = Span { source: source as u32, start: start as u32, end: end as u32 };
        report = report.with_label(span, vm.text(remark)?);
    }
    if let Some(help) = vm.option(args[3])? {
        report = report.with_help(vm.text(help)?);
    }
    let colour = io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none();
    Ok(vm.new_string(report.render(&sources, colour).as_bytes()))
}
