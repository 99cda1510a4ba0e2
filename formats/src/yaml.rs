//! YAML 1.2, except that a numeral whose spelling a number would lose, such as `007` or `1.10`, is text.

use crate::event::{Event, Events, Item, Malformed, number};
use num_bigint::BigInt;
use saphyr_parser::{Event as Token, Marker, Parser, ScalarStyle, Tag};
use std::collections::HashMap;
use std::ops::Range;

/// Aliases of aliases can multiply a few lines beyond any memory.
const MOST_COPIED_EVENTS: usize = 2_000_000;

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
    copied: usize,
}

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
    Ok(reader.events)
}

impl Reader {
    fn wants_key(&self) -> bool {
        self.open.last().is_some_and(|collection| collection.is_table && collection.items.is_multiple_of(2))
    }

    fn take(&mut self, token: Token, bytes: Range<usize>) -> Result<(), Malformed> {
        let first_event = self.events.len();
        let starts_value =
            matches!(token, Token::SequenceStart(..) | Token::MappingStart(..) | Token::Alias(_));
        let has_content =
            starts_value || matches!(&token, Token::Scalar(text, ..) if !matches!(&**text, "" | "~"));
        if self.open.is_empty() && first_event > 0 {
            let second = Malformed::new("a second document starts here; give each a file of its own", bytes);
            return if has_content { Err(second) } else { Ok(()) };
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
                self.events.push(Event { item, bytes });
                self.finish(first_event, anchor);
            }
            Token::SequenceStart(anchor, _) | Token::MappingStart(anchor, _) => {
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
        if self.copied > MOST_COPIED_EVENTS {
            return Err(Malformed::new("the aliases in this file expand to too much data", bytes));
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
        Some(tag) if !tag.suffix.is_empty() && tag.suffix != "!" => {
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
        read(text).unwrap().into_iter().map(|event| event.item).collect()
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
    fn a_second_document_is_refused_unless_empty() {
        assert!(read("a: 1\n---\nb: 2").is_err());
        assert_eq!(items("---\na: 1\n---\n"), items("a: 1"));
    }
}
