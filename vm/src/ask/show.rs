//! Values as ML source. Showing never waits, and a value inside itself is shown as `...`.

use super::Reader;
use super::values::View;
use crate::decimal;
use crate::heap::Kind;
use crate::value::{Table, Value};
use dml_compiler::bytecode::con;
use rustc_hash::FxHashSet;
use std::fmt::Write;

/// As `Real.toString` gives.
const REAL_DIGITS: usize = 12;

enum Step {
    Text(String),
    /// A value, and whether it needs parentheses unless it is atomic.
    Show(Value, bool),
    Leave(Value),
}

fn text(text: &str) -> Step {
    Step::Text(text.into())
}

fn enclosed(open: &str, items: impl IntoIterator<Item = Value>, close: &str) -> Vec<Step> {
    let items = items.into_iter().flat_map(|item| [text(", "), Step::Show(item, false)]).skip(1);
    [text(open)].into_iter().chain(items).chain([text(close)]).collect()
}

fn labelled<'a>(fields: impl IntoIterator<Item = (&'a str, Value)>, open: &str, close: &str) -> Vec<Step> {
    let field = |(label, value)| [text(", "), Step::Text(format!("{label} = ")), Step::Show(value, false)];
    [text(open)].into_iter().chain(fields.into_iter().flat_map(field).skip(1)).chain([text(close)]).collect()
}

fn parenthesised(steps: Vec<Step>, needed: bool) -> Vec<Step> {
    if needed { [text("(")].into_iter().chain(steps).chain([text(")")]).collect() } else { steps }
}

fn number(number: impl ToString) -> String {
    number.to_string().replace('-', "~")
}

fn quoted(bytes: &[u8]) -> String {
    let mut out = String::from('"');
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            let _ = match character {
                '"' | '\\' => write!(out, "\\{character}"),
                '\n' => write!(out, "\\n"),
                '\t' => write!(out, "\\t"),
                '\r' => write!(out, "\\r"),
                _ if character.is_control() => {
                    character.to_string().bytes().try_for_each(|byte| write!(out, "\\{byte:03}"))
                }
                _ => write!(out, "{character}"),
            };
        }
        chunk.invalid().iter().for_each(|byte| out += &format!("\\{byte:03}"));
    }
    out + "\""
}

/// A domain as `1..3, 5`. An unbounded side is left blank.
pub(crate) fn ranges(domains: &dml_fd::Store, var: dml_fd::Var) -> String {
    let bound =
        |bound: i64| if bound == i64::MIN || bound == i64::MAX { String::new() } else { number(bound) };
    let range =
        |(low, high): (i64, i64)| if low == high { number(low) } else { bound(low) + ".." + &bound(high) };
    domains.ranges(var).map(range).collect::<Vec<_>>().join(", ")
}

impl Reader {
    pub(crate) fn show(&self, value: Value) -> String {
        self.show_within(value, self.limits.memory / 4)
    }

    pub(crate) fn show_briefly(&self, value: Value) -> String {
        self.show_within(value, 120)
    }

    /// Cuts the text off after about `limit` bytes.
    pub(crate) fn show_within(&self, value: Value, limit: usize) -> String {
        let (mut out, mut work, mut around) =
            (String::new(), vec![Step::Show(value, false)], FxHashSet::default());
        while let Some(step) = work.pop() {
            match step {
                Step::Text(text) => out += &text,
                Step::Leave(value) => drop(around.remove(&value)),
                Step::Show(value, is_argument) => {
                    let value = self.deref(value);
                    if around.insert(value) {
                        work.push(Step::Leave(value));
                        work.extend(self.steps(value, is_argument, limit).into_iter().rev());
                    } else {
                        out += "...";
                    }
                }
            }
            if out.len() > limit {
                out.truncate(out.floor_char_boundary(limit));
                return out + "...";
            }
        }
        out
    }

    fn steps(&self, value: Value, is_argument: bool, limit: usize) -> Vec<Step> {
        let applied = |name: &str, argument: Vec<Step>| {
            parenthesised([Step::Text(format!("{name} "))].into_iter().chain(argument).collect(), is_argument)
        };
        vec![Step::Text(match self.view(value) {
            View::Con(..) if self.cons(value).is_some() => return self.list_steps(value, is_argument, limit),
            View::Con(_, _) if value == Value::NIL => "[]".into(),
            View::Con(name, fields) => match fields[..] {
                [] => name.into(),
                [argument] => return applied(name, vec![Step::Show(argument, true)]),
                _ => return applied(name, enclosed("(", fields, ")")),
            },
            View::Ref(content) => return applied("ref", vec![Step::Show(content, true)]),
            View::Tuple(items) => return enclosed("(", items, ")"),
            View::Record(fields) => return labelled(fields, "{", "}"),
            View::Vector(items) => return enclosed("#[", items.into_iter().take(limit), "]"),
            View::Array(items) => return enclosed("[|", items.into_iter().take(limit), "|]"),
            View::Open => return self.variable_steps(value),
            View::Int(small) => number(small),
            View::Big(big) => number(big),
            View::Word(word) => format!("0wx{:X}", word.value),
            View::Real(value) => decimal::general(value, REAL_DIGITS),
            View::Char(byte) => format!("#{}", quoted(&[byte])),
            View::String(bytes) => quoted(bytes),
            View::Function => "fn".into(),
            View::Space => "<space>".into(),
        })]
    }

    pub(super) fn cons(&self, value: Value) -> Option<(Value, Value)> {
        let cell = value.as_object().filter(|_| value.constructor() == Some(con::CONS))?;
        let pair = if cell.len() == 2 { cell } else { self.deref(cell.get(0)).as_kind(Kind::Tuple)? };
        (pair.len() == 2).then(|| (pair.get(0), self.deref(pair.get(1))))
    }

    fn list_steps(&self, list: Value, is_argument: bool, limit: usize) -> Vec<Step> {
        let (mut items, mut rest, mut seen) = (Vec::new(), list, FxHashSet::default());
        while let Some((head, tail)) = self.cons(rest).filter(|_| items.len() < limit && seen.insert(rest)) {
            items.push(head);
            rest = tail;
        }
        if rest == Value::NIL || items.len() == limit {
            return enclosed("[", items, "]");
        }
        let item = |item| [Step::Show(item, self.cons(self.deref(item)).is_some()), text(" :: ")];
        let end = if seen.contains(&rest) { text("...") } else { Step::Show(rest, false) };
        parenthesised(items.into_iter().flat_map(item).chain([end]).collect(), is_argument)
    }

    fn variable_steps(&self, open: Value) -> Vec<Step> {
        if let Some(features) = self.features(open) {
            let close = if features.fields.is_empty() { "...}" } else { ", ...}" };
            return labelled(
                features.fields.iter().map(|(label, value)| (label.as_str(), *value)),
                "_{",
                close,
            );
        } else if let Some(options) = self.options_of(open) {
            return enclosed("_{", options, "}");
        }
        let Some((domains, var)) = self.domain_of(open) else { return vec![text("_")] };
        let ranges = ranges(domains, var);
        vec![Step::Text(match () {
            _ if open.is_in(Table::Boolean) => "_{false, true}".into(),
            _ if domains.is_fixed(var) => ranges,
            _ => format!("_{{{ranges}}}"),
        })]
    }
}
