//! The lexer's numbers, characters and strings.

use super::lexer::{Lexer, is_space};
use super::token::Token;
use crate::bytecode::Constant;
use num_bigint::BigInt;

impl Lexer<'_> {
    pub fn number(&mut self) -> Token {
        let start = self.position;
        let is_negative = self.peek(0) == b'~';
        self.position += usize::from(is_negative);
        let (prefix, radix, is_word) = match [0, 1, 2, 3].map(|ahead| self.peek(ahead)) {
            [b'0', b'w', b'x', digit] if digit.is_ascii_hexdigit() && !is_negative => (3, 16, true),
            [b'0', b'w', digit, _] if digit.is_ascii_digit() && !is_negative => (2, 10, true),
            [b'0', b'x', digit, _] if digit.is_ascii_hexdigit() => (2, 16, false),
            _ => (0, 10, false),
        };
        self.position += prefix;
        let first_digit = self.position;
        self.skip_while(|byte| char::from(byte).is_digit(radix));
        let digits = &self.input.text[first_digit..self.position];
        if is_word {
            let word = u64::from_str_radix(digits, radix).unwrap_or_else(|_| {
                self.error(start, "this word is too large", "a word has at most 64 bits");
                0
            });
            return self.literal(Constant::Word(word));
        }
        if radix == 10 && self.skip_fraction_and_exponent() {
            let real = self.input.text[start..self.position].replace('~', "-").parse().unwrap_or(f64::NAN);
            if !real.is_finite() {
                self.error(start, "this real is too large", "the largest is about 1.8e308");
            }
            return self.literal(Constant::Real(real));
        }
        if let Ok(small) = i32::from_str_radix(digits, radix) {
            return Token::Int(if is_negative { -small } else { small });
        }
        let large = BigInt::parse_bytes(digits.as_bytes(), radix).unwrap_or_default();
        let large = if is_negative { -large } else { large };
        i32::try_from(&large).map_or_else(|_| self.literal(Constant::Int(large)), Token::Int)
    }

    fn skip_fraction_and_exponent(&mut self) -> bool {
        let start = self.position;
        if self.peek(0) == b'.' && self.peek(1).is_ascii_digit() {
            self.position += 1;
            self.skip_while(|byte| byte.is_ascii_digit());
        }
        let sign = usize::from(self.peek(1) == b'~');
        if matches!(self.peek(0), b'e' | b'E') && self.peek(1 + sign).is_ascii_digit() {
            self.position += 1 + sign;
            self.skip_while(|byte| byte.is_ascii_digit());
        }
        self.position > start
    }

    pub fn character(&mut self) -> Token {
        let start = self.position;
        self.position += 1;
        let errors = self.out.errors.len();
        let bytes = self.quoted();
        if bytes.len() != 1 && self.out.errors.len() == errors {
            let label = format!("this has {}", bytes.len());
            self.error(start, "a character is exactly one byte", &label);
        }
        self.literal(Constant::Char(bytes.first().copied().unwrap_or(0)))
    }

    pub fn string(&mut self) -> Token {
        let bytes = self.quoted();
        self.literal(Constant::String(bytes))
    }

    fn quoted(&mut self) -> Vec<u8> {
        let start = self.position;
        self.position += 1;
        let mut bytes = Vec::new();
        while let Some(character) = self.rest().chars().next().filter(|&character| character != '\n') {
            self.position += character.len_utf8();
            match character {
                '"' => return bytes,
                '\\' => bytes.extend(self.escape()),
                _ if self.input.is_latin1 => bytes.push(character as u8),
                _ => bytes.extend(character.encode_utf8(&mut [0; 4]).bytes()),
            }
        }
        self.error(start, "this string never ends", "it needs a closing `\"` on the same line");
        bytes
    }

    /// Reads what follows a backslash.
    fn escape(&mut self) -> Option<u8> {
        let start = self.position - 1;
        let (length, code) = match self.peek(0) {
            b'a' => (1, Some(7)),
            b'b' => (1, Some(8)),
            b't' => (1, Some(9)),
            b'n' => (1, Some(10)),
            b'v' => (1, Some(11)),
            b'f' => (1, Some(12)),
            b'r' => (1, Some(13)),
            byte @ (b'"' | b'\\') => (1, Some(u32::from(byte))),
            b'^' if (b'@'..=b'_').contains(&self.peek(1)) => (2, Some(u32::from(self.peek(1) - b'@'))),
            b'u' => (5, self.digits(1..5, 16)),
            b'0'..=b'9' => (3, self.digits(0..3, 10)),
            byte if is_space(byte) || self.rest().is_empty() => {
                self.gap(start);
                return None;
            }
            _ => (0, None),
        };
        let Some(code) = code else {
            self.position += self.rest().chars().next().map_or(0, char::len_utf8);
            let label = r#"the escapes are \n \t \\ \" \a \b \f \r \v \^C \ddd and \uxxxx"#;
            self.error(start, "unknown escape in a string", label);
            return None;
        };
        self.position += length;
        if code > 255 {
            self.error(start, "this character is too large", "strings are bytes, so the largest is \\255");
        }
        Some(code as u8)
    }

    fn digits(&self, mut ahead: std::ops::Range<usize>, radix: u32) -> Option<u32> {
        ahead.try_fold(0, |code, ahead| Some(code * radix + char::from(self.peek(ahead)).to_digit(radix)?))
    }

    fn gap(&mut self, start: usize) {
        self.skip_while(is_space);
        if self.peek(0) == b'\\' {
            self.position += 1;
        } else if self.rest().is_empty() {
            self.out.is_cut_short = true;
        } else {
            self.error(start, "this gap in a string never ends", "white space after `\\` must end with `\\`");
        }
    }
}
