//! Sets and domains. Each is read into `ranges` if it is one of integers, and into `float_ranges` otherwise.

use super::lexer::{Token, UNBOUNDED};
use super::{Parsed, Parser};
use crate::model::Operand;
use dml_fd::INFINITY;

impl<'a> Parser<'a> {
    fn number(&mut self) -> Parsed<Token<'a>> {
        match self.token {
            Token::Int(_) | Token::Float(_) => self.advance(),
            Token::Name(UNBOUNDED) => self.advance().map(|_| Token::Int(INFINITY)),
            _ => Err(self.unexpected("a number")),
        }
    }

    fn add_range(&mut self, low: Token, high: Token) {
        match (low, high, self.ranges.last_mut()) {
            (Token::Int(low), Token::Int(high), Some(last))
                if low == high && last.0 <= last.1 && last.1.checked_add(1) == Some(low) =>
            {
                last.1 = high;
            }
            (Token::Int(low), Token::Int(high), _) => self.ranges.push((low, high)),
            _ => self.float_ranges.extend(low.float().zip(high.float())),
        }
    }

    /// Reads a set with `read`, and tells whether it is one of integers.
    fn set(&mut self, read: impl FnOnce(&mut Self) -> Parsed) -> Parsed<bool> {
        self.ranges.clear();
        self.float_ranges.clear();
        read(self)?;
        if self.float_ranges.is_empty() {
            return Ok(true);
        }
        let as_floats = |&(low, high): &(i64, i64)| Token::Int(low).float().zip(Token::Int(high).float());
        self.float_ranges.extend(self.ranges.iter().filter_map(as_floats));
        Ok(false)
    }

    /// What follows `low..`. An infinite set with gaps is written as a union of ranges.
    pub(super) fn ranges_from(&mut self, mut low: Token<'a>) -> Parsed<bool> {
        self.set(|parser| {
            loop {
                let high = parser.number()?;
                parser.add_range(low, high);
                if !parser.accept(Token::Name("union"))? {
                    return Ok(());
                }
                low = parser.number()?;
                parser.expect(Token::DotDot)?;
            }
        })
    }

    /// A set in braces.
    pub(super) fn listed_set(&mut self) -> Parsed<bool> {
        self.advance()?;
        self.set(|parser| {
            parser.sequence(b'}', |parser| parser.number().map(|item| parser.add_range(item, item)))
        })
    }

    /// The set that was just read, as a value.
    pub(super) fn last_set(&mut self, are_integers: bool) -> Parsed<Operand> {
        if are_integers { self.model.add_set(self.ranges.as_slice().into()) } else { Ok(Operand::OTHER) }
    }
}
