//! Splitting FlatZinc text into tokens, one at a time.

use dml_fd::{INFINITY, NEG_INFINITY};
use std::fmt;

/// The end of a range that has none.
pub(super) const UNBOUNDED: &str = "infinity";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Token<'a> {
    Name(&'a str),
    Int(i64),
    Float(f64),
    String,
    /// One of `( ) [ ] { } , ; : =`.
    Symbol(u8),
    DoubleColon,
    DotDot,
    End,
}

impl Token<'_> {
    /// A number of either kind, as a float.
    pub fn float(self) -> Option<f64> {
        match self {
            Token::Int(INFINITY) => Some(f64::INFINITY),
            Token::Int(NEG_INFINITY) => Some(f64::NEG_INFINITY),
            Token::Int(value) => Some(value as f64),
            Token::Float(value) => Some(value),
            _ => None,
        }
    }
}

impl fmt::Display for Token<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Token::Name(name) => write!(f, "`{name}`"),
            Token::Int(value) => write!(f, "`{value}`"),
            Token::Float(value) => write!(f, "`{value:?}`"),
            Token::String => f.write_str("a string"),
            Token::Symbol(symbol) => write!(f, "`{}`", char::from(*symbol)),
            Token::DoubleColon => f.write_str("`::`"),
            Token::DotDot => f.write_str("`..`"),
            Token::End => f.write_str("the end of the file"),
        }
    }
}

pub(super) struct Lexer<'a> {
    text: &'a str,
    at: usize,
    /// That of the last token.
    pub line: u32,
}

static IS_NAME_BYTE: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0);
    while byte < 128 {
        table[byte] = (byte as u8).is_ascii_alphanumeric() || byte as u8 == b'_';
        byte += 1;
    }
    table
};

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Lexer<'a> {
        Lexer { text, at: 0, line: 1 }
    }

    /// 0 at the end.
    #[inline]
    fn byte(&self, ahead: usize) -> u8 {
        self.text.as_bytes().get(self.at + ahead).copied().unwrap_or(0)
    }

    #[inline]
    fn skip_while(&mut self, wanted: impl Fn(u8) -> bool) {
        let rest = &self.text.as_bytes()[self.at..];
        self.at += rest.iter().position(|&byte| !wanted(byte)).unwrap_or(rest.len());
    }

    #[inline]
    pub fn next(&mut self) -> Result<Token<'a>, String> {
        loop {
            let (start, byte) = (self.at, self.byte(0));
            let (length, token) = match byte {
                b' ' | b'\t' | b'\n' | b'\r' | 0x0c => {
                    self.at += 1;
                    let ends_line = byte == b'\n' || (byte == b'\r' && self.byte(0) != b'\n');
                    self.line += u32::from(ends_line && self.at < self.text.len());
                    continue;
                }
                b'%' => {
                    self.skip_while(|byte| byte != b'\n' && byte != b'\r');
                    continue;
                }
                b'a'..=b'z' | b'A'..=b'Z' | b'_' => {
                    self.skip_while(|byte| IS_NAME_BYTE[usize::from(byte)]);
                    return Ok(Token::Name(&self.text[start..self.at]));
                }
                b'0'..=b'9' | b'-' | b'+' => return self.number(),
                b'"' => return self.string(),
                b':' if self.byte(1) == b':' => (2, Token::DoubleColon),
                b'.' if self.byte(1) == b'.' => (2, Token::DotDot),
                b'(' | b')' | b'[' | b']' | b'{' | b'}' | b',' | b';' | b':' | b'=' => {
                    (1, Token::Symbol(byte))
                }
                _ => match self.text[start..].chars().next() {
                    Some(stray) => return Err(format!("unexpected character {stray:?}")),
                    None => (0, Token::End),
                },
            };
            self.at += length;
            return Ok(token);
        }
    }

    fn number(&mut self) -> Result<Token<'a>, String> {
        let (start, negative) = (self.at, self.byte(0) == b'-');
        self.at += usize::from(!self.byte(0).is_ascii_digit());
        if self.text[self.at..].starts_with(UNBOUNDED) {
            self.at += UNBOUNDED.len();
            return Ok(Token::Int(if negative { NEG_INFINITY } else { INFINITY }));
        }
        let radix = match (self.byte(0), self.byte(1)) {
            (b'0', b'x') => 16,
            (b'0', b'o') => 8,
            _ => 10,
        };
        self.at += if radix == 10 { 0 } else { 2 };
        let (digits, mut magnitude) = (self.at, 0u64);
        while let Some(digit) = char::from(self.byte(0)).to_digit(radix) {
            magnitude = magnitude.saturating_mul(radix.into()).saturating_add(digit.into());
            self.at += 1;
        }
        if self.at == digits {
            return Err(format!("expected a digit after `{}`", &self.text[start..self.at]));
        }
        if radix == 10 && matches!((self.byte(0), self.byte(1)), (b'.', b'0'..=b'9') | (b'e' | b'E', _)) {
            return self.float(start);
        }
        let value =
            if negative { 0i64.checked_sub_unsigned(magnitude) } else { i64::try_from(magnitude).ok() };
        value
            .map(Token::Int)
            .ok_or_else(|| format!("overflow: {} does not fit in 64 bits", &self.text[start..self.at]))
    }

    #[cold]
    fn float(&mut self, start: usize) -> Result<Token<'a>, String> {
        self.at += usize::from(self.byte(0) == b'.');
        self.skip_while(|byte| byte.is_ascii_digit());
        if matches!(self.byte(0), b'e' | b'E') {
            self.at += 1 + usize::from(matches!(self.byte(1), b'-' | b'+'));
            self.skip_while(|byte| byte.is_ascii_digit());
        }
        let text = &self.text[start..self.at];
        text.parse().map(Token::Float).map_err(|_| format!("`{text}` is not a number"))
    }

    fn string(&mut self) -> Result<Token<'a>, String> {
        self.at += 1;
        loop {
            self.skip_while(|byte| !matches!(byte, b'"' | b'\\' | b'\n'));
            match self.byte(0) {
                b'"' => break,
                b'\\' => self.at += 1 + usize::from(matches!(self.byte(1), b'"' | b'\\')),
                _ => return Err("this string has no closing quote".into()),
            }
        }
        self.at += 1;
        Ok(Token::String)
    }
}
