//! What the three readers have in common. A flat stream needs no recursion, however deep the data.

use num_bigint::BigInt;
use std::ops::Range;

#[derive(Clone, Debug, PartialEq)]
pub enum Item {
    Null,
    Bool(bool),
    Int(BigInt),
    Real(f64),
    Text(String),
    /// Its items follow, then `End`.
    List,
    /// A key and its value follow in turn, then `End`.
    Table,
    Key(String),
    /// YAML's `<<`: the value that follows supplies the keys that the table lacks.
    Merge,
    /// Not a value: a warning about the text at its place. Remarks come before all else.
    Remark(Remark),
    End,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Remark {
    /// A tag, as written, that has no effect on its value.
    DroppedTag(String),
    /// A numeral that is kept as text.
    Numeral(String),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Event {
    pub item: Item,
    pub bytes: Range<usize>,
}

#[derive(Debug, PartialEq)]
pub struct Malformed {
    pub message: String,
    pub bytes: Range<usize>,
}

impl Malformed {
    pub fn new(message: impl Into<String>, bytes: Range<usize>) -> Malformed {
        Malformed { message: message.into(), bytes }
    }
}

/// The documents of a file, one after the other.
pub type Events = Result<Vec<Event>, Malformed>;

/// A numeral that the format's own grammar has accepted.
pub fn number(numeral: &str, bytes: &Range<usize>) -> Result<Item, Malformed> {
    let real = || numeral.parse().ok().filter(|real: &f64| real.is_finite()).map(Item::Real);
    let item = numeral.parse().ok().map(Item::Int).or_else(real);
    item.ok_or_else(|| Malformed::new("this number is too large", bytes.clone()))
}

/// The shortest numeral for a finite real that every one of the formats reads back as that real.
/// YAML 1.1 is the strictest: it wants a point, and a sign on the exponent.
pub fn numeral(real: f64) -> String {
    let text = format!("{real:?}");
    let Some((digits, exponent)) = text.split_once('e') else { return text };
    let point = if digits.contains('.') { "" } else { ".0" };
    let sign = if exponent.starts_with('-') { "" } else { "+" };
    format!("{digits}{point}e{sign}{exponent}")
}

#[cfg(test)]
mod tests {
    #[test]
    fn numerals_have_a_point_and_a_signed_exponent() {
        assert_eq!([2.0, -0.25, 1e21, 1.5e-9].map(super::numeral), ["2.0", "-0.25", "1.0e+21", "1.5e-9"]);
    }
}
