//! Literals, names, arrays and annotations.

use super::lexer::Token;
use super::{Parsed, Parser};
use crate::annotation::{Annotation, MAX_DEPTH};
use crate::model::{Operand, Term};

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
        let Token::Int(value) = self.token else { return Err(self.unexpected("an integer")) };
        self.advance().map(|_| value)
    }

    /// Anything but an array literal.
    #[inline]
    pub(super) fn scalar(&mut self) -> Parsed<Operand> {
        match self.token {
            Token::Name(name) => {
                self.advance()?;
                self.named(name)
            }
            number @ (Token::Int(_) | Token::Float(_)) => {
                self.advance()?;
                if self.accept(Token::DotDot)? {
                    return self.ranges_from(number).and_then(|are_integers| self.last_set(are_integers));
                }
                match number {
                    Token::Int(value) => self.model.add_int(value),
                    _ => self.model.add_float(number.float().unwrap_or_default()),
                }
            }
            Token::Symbol(b'{') => self.listed_set().and_then(|are_integers| self.last_set(are_integers)),
            Token::String => self.advance().map(|_| Operand::OTHER),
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
