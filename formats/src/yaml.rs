//! YAML 1.2, except that a numeral whose spelling a number would lose, such as `007` or `1.10`, is text.

use crate::event::{Event, Events, Item, Malformed, Remark, number};
use num_bigint::BigInt;
use saphyr_parser::{Event as Token, Marker, Parser, ScalarStyle, Tag};
use std::collections::HashMap;
use std::ops::Range;

/// Aliases of aliases can multiply a few lines beyond any memory.
const MOST_COPIED_EVENTS: usize = 2_000_000;
const MOST_COPIED_MEGABYTES: usize = 200;

/// A list or table that has not ended yet.
struct Collection {
    first_event: usize,
    anchor: usize,
    is_table: bool,
    items: usize,
}

#[derive(Default)]
struct Reader {
    events: Vec<Event>,
    open: Vec<Collection>,
    anchored: HashMap<usize, Range<usize>>,
    remarks: Vec<Event>,
    copied: usize,
    copied_bytes: usize,
}

/// Documents with nothing in them are left out, unless there is no other.
pub fn read(text: &str) -> Events {
    // The parser counts characters.
    let offsets: Vec<usize> = text.char_indices().map(|(offset, _)| offset).collect();
    let offset = |marker: &Marker| offsets.get(marker.index()).copied().unwrap_or(text.len());
    let mut reader = Reader::default();
    for token in Parser::new_from_str(text) {
        let (token, span) = token
            .map_err(|error| Malformed::new(error.info(), offset(error.marker())..offset(error.marker())))?;
        reader.take(token, offset(&span.start)..offset(&span.end))?;
    }
    if reader.events.is_empty() {
        reader.events.push(Event { item: Item::Null, bytes: 0..0 });
    }
    reader.events.splice(0..0, reader.remarks);
    Ok(reader.events)
}

impl Reader {
    fn wants_key(&self) -> bool {
        self.open.last().is_some_and(|collection| collection.is_table && collection.items.is_multiple_of(2))
    }

    fn remark(&mut self, remark: Remark, bytes: &Range<usize>) {
        self.remarks.push(Event { item: Item::Remark(remark), bytes: bytes.clone() });
    }

    /// `usual` are the core schema's tags that say no more than the value does.
    fn drop_tag(&mut self, tag: Option<&Tag>, usual: &[&str], bytes: &Range<usize>) {
        let written = match tag {
            Some(tag) if tag.is_yaml_core_schema() => {
                (!usual.contains(&tag.suffix.as_str())).then(|| format!("!!{}", tag.suffix))
            }
            Some(tag) if is_named(tag) => Some(format!("!{}", tag.suffix)),
            _ => None,
        };
        if let Some(written) = written {
            self.remark(Remark::DroppedTag(written), bytes);
        }
    }

    fn take(&mut self, token: Token, bytes: Range<usize>) -> Result<(), Malformed> {
        let first_event = self.events.len();
        let starts_value =
            matches!(token, Token::SequenceStart(..) | Token::MappingStart(..) | Token::Alias(_));
        let has_content =
            starts_value || matches!(&token, Token::Scalar(text, style, ..) if !is_nothing(text, *style));
        if self.open.is_empty() && !has_content {
            return Ok(());
        } else if starts_value && self.wants_key() {
            return Err(Malformed::new("a key must be plain text", bytes));
        }
        match token {
            Token::Scalar(text, style, anchor, tag) => {
                let item = match self.wants_key() {
                    true if text == "<<" && style == ScalarStyle::Plain => Item::Merge,
                    true => Item::Key(text.into_owned()),
                    false => scalar(&text, style, tag.as_deref(), &bytes)?,
                };
                self.drop_tag(tag.as_deref(), &["str", "int", "float", "bool", "null", "merge"], &bytes);
                if let (Item::Text(text), ScalarStyle::Plain, None) = (&item, style, &tag)
                    && is_numeral(text)
                {
                    self.remark(Remark::Numeral(text.clone()), &bytes);
                }
                self.events.push(Event { item, bytes });
                self.finish(first_event, anchor);
            }
            Token::SequenceStart(anchor, ref tag) | Token::MappingStart(anchor, ref tag) => {
                self.drop_tag(tag.as_deref(), &["seq", "map"], &bytes);
                let is_table = matches!(token, Token::MappingStart(..));
                self.open.push(Collection { first_event, anchor, is_table, items: 0 });
                self.events.push(Event { item: if is_table { Item::Table } else { Item::List }, bytes });
            }
            Token::SequenceEnd | Token::MappingEnd => {
                self.events.push(Event { item: Item::End, bytes });
                if let Some(collection) = self.open.pop() {
                    self.finish(collection.first_event, collection.anchor);
                }
            }
            Token::Alias(anchor) => self.copy(anchor, bytes)?,
            _ => {}
        }
        Ok(())
    }

    fn finish(&mut self, first_event: usize, anchor: usize) {
        if anchor != 0 {
            self.anchored.insert(anchor, first_event..self.events.len());
        }
        if let Some(collection) = self.open.last_mut() {
            collection.items += 1;
        }
    }

    fn copy(&mut self, anchor: usize, bytes: Range<usize>) -> Result<(), Malformed> {
        let Some(original) = self.anchored.get(&anchor).cloned() else {
            return Err(Malformed::new("this alias is inside the value that it names", bytes));
        };
        self.copied += original.len();
        self.copied_bytes += self.events[original.clone()].iter().map(text_size).sum::<usize>();
        if self.copied > MOST_COPIED_EVENTS || self.copied_bytes > MOST_COPIED_MEGABYTES << 20 {
            let limits = format!("{MOST_COPIED_EVENTS} values or {MOST_COPIED_MEGABYTES} MB");
            let message = format!("the aliases in this file expand to too much data, more than {limits}");
            return Err(Malformed::new(message, bytes));
        }
        let first_event = self.events.len();
        self.events.extend_from_within(original);
        if let Item::Key(text) = &self.events[first_event].item {
            self.events[first_event].item = Item::Text(text.clone());
        }
        self.finish(first_event, 0);
        Ok(())
    }
}

fn text_size(event: &Event) -> usize {
    match &event.item {
        Item::Text(text) | Item::Key(text) => text.len(),
        _ => 0,
    }
}

fn is_nothing(text: &str, style: ScalarStyle) -> bool {
    style == ScalarStyle::Plain && matches!(text, "" | "~")
}

fn is_named(tag: &Tag) -> bool {
    !tag.suffix.is_empty() && tag.suffix != "!"
}

/// Whether the core schema takes the text for a decimal number.
fn is_numeral(text: &str) -> bool {
    let is_part = |byte: u8| byte.is_ascii_digit() || b"+-.eE".contains(&byte);
    text.bytes().all(is_part) && text.parse::<f64>().is_ok()
}

fn scalar(
    text: &str,
    style: ScalarStyle,
    tag: Option<&Tag>,
    bytes: &Range<usize>,
) -> Result<Item, Malformed> {
    let plain = match tag {
        None if style == ScalarStyle::Plain => plain(text),
        Some(tag) if tag.is_yaml_core_schema() => match tag.suffix.as_str() {
            "int" | "float" => plain(text).or_else(|| number(text, bytes).ok()),
            "bool" | "null" => plain(text),
            _ => None,
        },
        Some(tag) if is_named(tag) => {
            return Err(Malformed::new(
                format!("the tag !{} has no meaning here", tag.suffix),
                bytes.clone(),
            ));
        }
        _ => None,
    };
    Ok(plain.unwrap_or_else(|| Item::Text(text.to_owned())))
}

/// What an unquoted scalar is, unless it is text.
fn plain(text: &str) -> Option<Item> {
    let in_radix = |prefix, radix| {
        let digits = text.strip_prefix(prefix).filter(|digits| digits.chars().all(|c| c.is_digit(radix)))?;
        BigInt::parse_bytes(digits.as_bytes(), radix).map(Item::Int)
    };
    match text {
        "" | "~" | "null" | "Null" | "NULL" => Some(Item::Null),
        "true" | "True" | "TRUE" => Some(Item::Bool(true)),
        "false" | "False" | "FALSE" => Some(Item::Bool(false)),
        ".inf" | ".Inf" | ".INF" | "+.inf" => Some(Item::Real(f64::INFINITY)),
        "-.inf" | "-.Inf" | "-.INF" => Some(Item::Real(f64::NEG_INFINITY)),
        ".nan" | ".NaN" | ".NAN" => Some(Item::Real(f64::NAN)),
        _ if is_faithful_numeral(text) => number(text, &(0..0)).ok(),
        _ => in_radix("0x", 16).or_else(|| in_radix("0o", 8)),
    }
}

/// A decimal numeral with no plus sign, no leading zero, and no trailing zero but that of `2.0`.
fn is_faithful_numeral(text: &str) -> bool {
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    let mantissa = unsigned.split(['e', 'E']).next().unwrap_or("");
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, "0"));
    let are_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    let is_padded =
        (whole.len() > 1 && whole.starts_with('0')) || (fraction.len() > 1 && fraction.ends_with('0'));
    are_digits(whole) && are_digits(fraction) && !mantissa.is_empty() && !fraction.is_empty() && !is_padded
}

#[cfg(test)]
mod tests {
    use super::*;

    fn items(text: &str) -> Vec<Item> {
        let all = read(text).unwrap().into_iter().map(|event| event.item);
        all.filter(|item| !matches!(item, Item::Remark(_))).collect()
    }

    #[test]
    fn what_other_readers_take_otherwise_gets_a_remark() {
        let first = |text| read(text).unwrap().remove(0).item;
        assert_eq!(first("a: 0.50"), Item::Remark(Remark::Numeral("0.50".into())));
        assert_eq!(first("a: !GetAtt [b]"), Item::Remark(Remark::DroppedTag("!GetAtt".into())));
        assert_eq!(first("a: !!seq ['0.50', !!str 007, 1.2.3, 0.5]"), Item::Table);
    }

    #[test]
    fn text_stays_text() {
        for text in ["no", "on", "1.10", "007", "+44", "1_000", "12:30", "1.2.3", "1e9999", "2024-01-02"] {
            assert_eq!(items(text), [Item::Text(text.into())]);
        }
        assert_eq!(items("'12'"), [Item::Text("12".into())]);
        assert_eq!(items("!!str 12"), [Item::Text("12".into())]);
    }

    #[test]
    fn numbers_are_numbers() {
        let numbers = [Item::Int((-10).into()), Item::Real(2.0), Item::Real(0.001), Item::Int(31.into())];
        assert_eq!(items("[-10, 2.0, 1e-3, 0x1f]")[1..5], numbers);
    }

    #[test]
    fn aliases_are_copied_within_a_limit() {
        assert_eq!(items("[&a [1], *a]"), items("[[1], [1]]"));
        let doublings: String = (0..40).map(|n| format!("- &a{} [*a{n}, *a{n}]\n", n + 1)).collect();
        assert!(read(&format!("- &a0 x\n{doublings}")).unwrap_err().message.contains("too much"));
        assert!(read("&a [*a]").is_err());
    }

    #[test]
    fn places_are_in_bytes() {
        let text = "é: ü\nkey: 1";
        assert_eq!(&text[read(text).unwrap()[3].bytes.clone()], "key");
    }

    #[test]
    fn documents_follow_each_other_unless_empty() {
        assert_eq!(items("---\n---\na: 1\n---\nb: 2"), [items("a: 1"), items("b: 2")].concat());
        assert_eq!(items("---\na: 1\n---\n"), items("a: 1"));
    }
}
