use crate::event::{Event, Events, Item, Malformed, number};
use json_event_parser::{JsonEvent, LowLevelJsonParser};

pub fn read(text: &str) -> Events {
    read_values(text, false)
}

/// Any number of values, one after the other.
pub fn read_stream(text: &str) -> Events {
    read_values(text, true)
}

fn read_values(text: &str, is_stream: bool) -> Events {
    let (mut parser, mut events, mut position) = (LowLevelJsonParser::new(), Vec::new(), 0);
    let (mut depth, mut start) = (0, 0);
    loop {
        if is_stream && depth == 0 {
            if text[position..].trim_start().is_empty() {
                return Ok(events);
            }
            (parser, start) = (LowLevelJsonParser::new(), position);
        }
        let step = parser.parse_next(&text.as_bytes()[position..], true);
        let end = position + step.consumed_bytes;
        let padding = text.as_bytes()[position..end].iter().take_while(|byte| b" \t\r\n,:".contains(byte));
        let bytes = position + padding.count()..end;
        position = end;
        let item = match step.event {
            None => return Ok(events),
            Some(Err(error)) => {
                let place = error.location();
                let bytes = start + place.start.offset as usize..start + place.end.offset as usize;
                return Err(Malformed::new(error.message(), bytes));
            }
            Some(Ok(JsonEvent::Null)) => Item::Null,
            Some(Ok(JsonEvent::Boolean(truth))) => Item::Bool(truth),
            Some(Ok(JsonEvent::Number(numeral))) => number(&numeral, &bytes)?,
            Some(Ok(JsonEvent::String(text))) => Item::Text(text.into_owned()),
            Some(Ok(JsonEvent::ObjectKey(key))) => Item::Key(key.into_owned()),
            Some(Ok(JsonEvent::StartArray)) => Item::List,
            Some(Ok(JsonEvent::StartObject)) => Item::Table,
            Some(Ok(JsonEvent::EndArray | JsonEvent::EndObject)) => Item::End,
        };
        match item {
            Item::List | Item::Table => depth += 1,
            Item::End => depth -= 1,
            _ => {}
        }
        events.push(Event { item, bytes });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn events_point_at_their_text() {
        let text = r#"{"é": [1.5, 123456789012345678901234567890]}"#;
        let events = read(text).unwrap();
        assert_eq!(&text[events[1].bytes.clone()], "\"é\"");
        assert_eq!(events[3].item, Item::Real(1.5));
        assert_eq!(events[4].item, Item::Int("123456789012345678901234567890".parse().unwrap()));
    }

    #[test]
    fn a_stream_holds_several_values() {
        assert_eq!(read_stream("{\"a\": 1}\n[2] ").unwrap().len(), 7);
        assert_eq!(read_stream("{} {]").unwrap_err().bytes.start, 4);
    }

    #[test]
    fn incomplete_text_is_refused() {
        for text in ["", "{\"a\": ", "[1,]", "{} {}", "1e999"] {
            assert!(read(text).is_err(), "{text}");
        }
    }
}
