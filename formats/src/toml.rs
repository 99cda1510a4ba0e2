use crate::event::{Event, Events, Item, Malformed};
use num_bigint::BigInt;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

enum Pending<'a> {
    Value(Spanned<DeValue<'a>>),
    Ready(Event),
}

/// Dates and times are read as the text that spells them.
pub fn read(text: &str) -> Events {
    let table = DeTable::parse(text)
        .map_err(|error| Malformed::new(error.message(), error.span().unwrap_or_default()))?;
    let mut pending = vec![Pending::Value(Spanned::new(table.span(), DeValue::Table(table.into_inner())))];
    let mut events = Vec::new();
    while let Some(next) = pending.pop() {
        events.push(match next {
            Pending::Ready(event) => event,
            Pending::Value(value) => open(value, text, &mut pending)?,
        });
    }
    Ok(events)
}

/// The first event of a value. What is inside it goes on the stack.
fn open<'a>(
    value: Spanned<DeValue<'a>>,
    text: &str,
    pending: &mut Vec<Pending<'a>>,
) -> Result<Event, Malformed> {
    let bytes = value.span();
    let end = Pending::Ready(Event { item: Item::End, bytes: bytes.clone() });
    let item = match value.into_inner() {
        DeValue::String(text) => Some(Item::Text(text.into_owned())),
        DeValue::Boolean(truth) => Some(Item::Bool(truth)),
        DeValue::Integer(int) => BigInt::parse_bytes(int.as_str().as_bytes(), int.radix()).map(Item::Int),
        DeValue::Float(real) => real.as_str().parse().ok().map(Item::Real),
        DeValue::Datetime(_) => Some(Item::Text(text[bytes.clone()].to_owned())),
        DeValue::Array(items) => {
            pending.push(end);
            pending.extend(items.into_iter().rev().map(Pending::Value));
            Some(Item::List)
        }
        DeValue::Table(entries) => {
            pending.push(end);
            for (key, value) in entries.into_iter().rev() {
                let key = Event { bytes: key.span(), item: Item::Key(key.into_inner().into_owned()) };
                pending.extend([Pending::Value(value), Pending::Ready(key)]);
            }
            Some(Item::Table)
        }
    };
    let item = item.ok_or_else(|| Malformed::new("this is not a number", bytes.clone()))?;
    Ok(Event { item, bytes })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_keep_their_order_and_dates_their_spelling() {
        let items: Vec<_> =
            read("z = 0x1_f\na = 2024-01-02").unwrap().into_iter().map(|event| event.item).collect();
        let (z, a) = (Item::Key("z".into()), Item::Key("a".into()));
        assert_eq!(
            items,
            [Item::Table, z, Item::Int(31.into()), a, Item::Text("2024-01-02".into()), Item::End]
        );
    }
}
