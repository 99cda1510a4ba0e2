//! Literals, names, arrays and annotations.

use super::lexer::{Token, UNBOUNDED};
use super::{Parsed, Parser};
use crate::annotation::{Annotation, MAX_DEPTH};
use crate::model::{Operand, Term};
use dml_fd::INFINITY;

impl Parser<'_> {
    /// Items with commas between them, up to and including the closing symbol.
    #[inline]
    pub(super) fn sequence(&mut self, close: u8, mut item: impl FnMut(&mut Self) -> Parsed) -> Parsed {
        while !self.accept(Token::Symbol(close))? {
            item(self)?;
            if !self.accept(Token::Symbol(b','))? && self.token != Token::Symbol(close) {
                return Err(self.unexpected(&format!("`,` or {}", Token::Symbol(close))));
            }
        }
        Ok(())
    }

    pub(super) fn int(&mut self) -> Parsed<i64> {
        let value = match self.token {
            Token::Int(value) => value,
            Token::Name(UNBOUNDED) => INFINITY,
            _ => return Err(self.unexpected("an integer")),
        };
        self.advance().map(|_| value)
    }

    /// Reads into `ranges` what follows `low..`. An infinite set with gaps is written as a union of ranges.
    pub(super) fn ranges_from(&mut self, low: i64) -> Parsed {
        let high = self.int()?;
        self.ranges.clear();
        self.ranges.push((low, high));
        while self.accept(Token::Name("union"))? {
            let low = self.int()?;
            self.expect(Token::DotDot)?;
            let high = self.int()?;
            self.ranges.push((low, high));
        }
        Ok(())
    }

    /// Reads a set in braces into `ranges`, and tells whether it is one of integers.
    pub(super) fn listed_set(&mut self) -> Parsed<bool> {
        self.advance()?;
        self.ranges.clear();
        let mut has_floats = false;
        self.sequence(b'}', |parser| {
            if let Token::Float(_) = parser.token {
                has_floats = true;
                return parser.advance().map(drop);
            }
            let value = parser.int()?;
            match parser.ranges.last_mut() {
                Some(last) if last.1.checked_add(1) == Some(value) => last.1 = value,
                _ => parser.ranges.push((value, value)),
            }
            Ok(())
        })?;
        Ok(!has_floats)
    }

    /// Anything but an array literal.
    #[inline]
    pub(super) fn scalar(&mut self) -> Parsed<Operand> {
        match self.token {
            Token::Name(name) => {
                self.advance()?;
                self.named(name)
            }
            Token::Int(low) => {
                self.advance()?;
                if !self.accept(Token::DotDot)? {
                    return self.model.add_int(low);
                }
                self.ranges_from(low)?;
                self.model.add_set(self.ranges.as_slice().into())
            }
            Token::Symbol(b'{') => match self.listed_set()? {
                true => self.model.add_set(self.ranges.as_slice().into()),
                false => Ok(Operand::OTHER),
            },
            Token::Float(_) | Token::String => {
                self.advance()?;
                if self.accept(Token::DotDot)? {
                    self.advance()?;
                }
                Ok(Operand::OTHER)
            }
            _ => Err(self.unexpected("a value")),
        }
    }

    /// What follows from a name that was just read: its value, or an item of it.
    #[inline]
    fn named(&mut self, name: &str) -> Parsed<Operand> {
        if let "true" | "false" = name {
            return self.model.add_int((name == "true").into());
        }
        let operand = self.names.require(name)?;
        if !self.accept(Token::Symbol(b'['))? {
            return Ok(operand);
        }
        let index = self.int()?;
        self.expect(Token::Symbol(b']'))?;
        let Term::Array(items) = self.model.term(operand) else {
            return Err(format!("`{name}` is not an array"));
        };
        let item = usize::try_from(index).ok().and_then(|index| items.get(index.checked_sub(1)?));
        item.copied().ok_or_else(|| format!("`{name}` has no item {index}"))
    }

    pub(super) fn expression(&mut self) -> Parsed<Operand> {
        if !self.accept(Token::Symbol(b'['))? {
            return self.scalar();
        }
        let start = self.stack.len();
        self.sequence(b']', |parser| parser.scalar().map(|item| parser.stack.push(item)))?;
        let array = self.model.add_array(&self.stack[start..]);
        self.stack.truncate(start);
        array
    }

    pub(super) fn annotation(&mut self, depth: usize) -> Parsed<Annotation> {
        if depth > MAX_DEPTH {
            return Err(format!("annotations may be nested {MAX_DEPTH} deep at most"));
        }
        match self.token {
            Token::Symbol(b'[') => self.annotations(b']', depth).map(Annotation::List),
            Token::Float(value) => self.scalar().map(|_| Annotation::Float(value)),
            Token::Name(name) if !matches!(name, "true" | "false") => {
                self.advance()?;
                if self.token == Token::Symbol(b'(') {
                    Ok(Annotation::Call(name.into(), self.annotations(b')', depth)?))
                } else if self.names.get(name).is_some() {
                    self.named(name).map(Annotation::Operand)
                } else {
                    Ok(Annotation::Call(name.into(), Vec::new()))
                }
            }
            _ => self.scalar().map(Annotation::Operand),
        }
    }

    /// From an opening bracket to its partner.
    fn annotations(&mut self, close: u8, depth: usize) -> Parsed<Vec<Annotation>> {
        self.advance()?;
        let mut items = Vec::new();
        self.sequence(close, |parser| parser.annotation(depth + 1).map(|item| items.push(item)))?;
        Ok(items)
    }
}
