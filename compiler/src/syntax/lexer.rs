//! Text to tokens.

use super::Input;
use super::token::{Keyword, Lexeme, Token};
use crate::bytecode::{Constant, Span};
use crate::symbol::{Symbol, Symbols};
use crate::{Diagnostic, Dialect};
use std::ops::Range;
use std::sync::Arc;

const MOST_QUALIFIERS: usize = 100;

#[derive(Default)]
pub struct Lexed {
    pub lexemes: Vec<Lexeme>,
    pub literals: Vec<Arc<Constant>>,
    pub comments: Vec<Range<usize>>,
    pub errors: Vec<Diagnostic>,
    /// The text stops inside a comment, or inside a string's gap.
    pub is_cut_short: bool,
}

pub(super) struct Lexer<'a> {
    pub input: &'a Input<'a>,
    pub position: usize,
    pub out: Lexed,
    symbols: &'a mut Symbols,
}

pub fn lex(input: &Input, symbols: &mut Symbols) -> Lexed {
    let mut lexer = Lexer { input, position: 0, out: Lexed::default(), symbols };
    lexer.out.lexemes.reserve(input.text.len() / 4);
    if input.text.starts_with("#!") {
        lexer.skip_while(|byte| byte != b'\n');
        lexer.out.comments.push(0..lexer.position);
    }
    while lexer.out.errors.len() < super::MOST_ERRORS {
        lexer.skip_while(is_space);
        let start = lexer.position;
        if start == input.text.len() {
            break;
        }
        if let Some(token) = lexer.token() {
            lexer.out.lexemes.push(Lexeme { token, start: start as u32, end: lexer.position as u32 });
        }
    }
    lexer.out
}

pub(super) fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

fn is_alphanumeric(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'\''
}

fn is_symbolic(byte: u8) -> bool {
    matches!(byte, b'!' | b'#'..=b'&' | b'*' | b'+' | b'-' | b'/' | b':' | b'<'..=b'@')
        || matches!(byte, b'\\' | b'^' | b'`' | b'|' | b'~')
}

impl Lexer<'_> {
    /// The byte this far ahead, or 0 past the end.
    pub fn peek(&self, ahead: usize) -> u8 {
        self.input.text.as_bytes().get(self.position + ahead).copied().unwrap_or(0)
    }

    pub fn rest(&self) -> &str {
        &self.input.text[self.position..]
    }

    pub fn skip_while(&mut self, accept: impl Fn(u8) -> bool) {
        let rest = &self.input.text.as_bytes()[self.position..];
        self.position += rest.iter().take_while(|&&byte| accept(byte)).count();
    }

    pub fn span(&self, start: usize, end: usize) -> Span {
        Span { source: self.input.source, start: start as u32, end: end as u32 }
    }

    /// Reports the text from `start` to here.
    pub fn error(&mut self, start: usize, message: &str, label: &str) {
        let span = self.span(start, self.position);
        self.out.errors.push(Diagnostic::error(message).with_label(span, label));
    }

    pub fn literal(&mut self, constant: Constant) -> Token {
        self.out.literals.push(Arc::new(constant));
        Token::Literal(self.out.literals.len() as u32 - 1)
    }

    fn punctuation(&mut self, keyword: Keyword) -> Option<Token> {
        self.position += keyword.text().len();
        Some(Token::Keyword(keyword))
    }

    fn token(&mut self) -> Option<Token> {
        match self.peek(0) {
            b'(' if self.peek(1) == b'*' => {
                self.comment();
                None
            }
            b'(' => self.punctuation(Keyword::OpenParen),
            b')' => self.punctuation(Keyword::CloseParen),
            b'[' => self.punctuation(Keyword::OpenBracket),
            b']' => self.punctuation(Keyword::CloseBracket),
            b'{' => self.punctuation(Keyword::OpenBrace),
            b'}' => self.punctuation(Keyword::CloseBrace),
            b',' => self.punctuation(Keyword::Comma),
            b';' => self.punctuation(Keyword::Semicolon),
            b'.' if self.rest().starts_with("...") => self.punctuation(Keyword::Ellipsis),
            b'_' if self.input.is_library && self.rest().starts_with("_primitive") => {
                self.punctuation(Keyword::Primitive)
            }
            b'_' => self.punctuation(Keyword::Underscore),
            b'"' => Some(self.string()),
            b'#' if self.peek(1) == b'"' => Some(self.character()),
            b'0'..=b'9' => Some(self.number()),
            b'~' if self.peek(1).is_ascii_digit() => Some(self.number()),
            b'\'' => {
                self.skip_while(is_alphanumeric);
                Some(Token::TypeVariable)
            }
            byte if byte.is_ascii_alphabetic() || is_symbolic(byte) => Some(self.name()),
            _ => {
                self.stray_character();
                None
            }
        }
    }

    fn comment(&mut self) {
        let start = self.position;
        let mut depth = 0usize;
        while self.position < self.input.text.len() {
            match (self.peek(0), self.peek(1)) {
                (b'(', b'*') => depth += 1,
                (b'*', b')') => depth -= 1,
                _ => {
                    self.position += 1;
                    continue;
                }
            }
            self.position += 2;
            if depth == 0 {
                self.out.comments.push(start..self.position);
                return;
            }
        }
        self.out.is_cut_short = true;
        let mut error = Diagnostic::error("this comment never ends")
            .with_label(self.span(start, start + 2), "no `*)` matches this");
        if self.input.text[start..].starts_with("(*)") {
            error = error.with_help("for multiplication as a function, write `(op * )`");
        }
        self.out.errors.push(error);
    }

    fn name(&mut self) -> Token {
        let start = self.position;
        let mut qualifiers = 0;
        loop {
            if is_symbolic(self.peek(0)) {
                self.skip_while(is_symbolic);
                break;
            }
            self.skip_while(is_alphanumeric);
            if self.peek(0) != b'.' || !(self.peek(1).is_ascii_alphabetic() || is_symbolic(self.peek(1))) {
                break;
            }
            self.position += 1;
            qualifiers += 1;
        }
        if qualifiers > MOST_QUALIFIERS {
            self.error(start, &format!("a name may have at most {MOST_QUALIFIERS} dots"), "this has more");
            return Token::Name(Symbol::IT);
        }
        let symbol = self.symbols.intern(&self.input.text[start..self.position]);
        match Keyword::ALL.get(symbol.0 as usize) {
            _ if qualifiers > 0 => Token::Path(symbol),
            Some(&keyword) if !keyword.is_dml() || self.reserves_dml_words() => Token::Keyword(keyword),
            _ if symbol == Symbol::USE && self.is_use_line(start) => Token::Use,
            _ => Token::Name(symbol),
        }
    }

    fn reserves_dml_words(&self) -> bool {
        let previous = self.out.lexemes.last().map(|lexeme| lexeme.token);
        self.input.dialect == Dialect::Dml
            && !matches!(previous, Some(Token::Keyword(Keyword::Hash | Keyword::Op)))
    }

    fn is_use_line(&self, start: usize) -> bool {
        self.input.text[..start].ends_with('\n') && self.rest().trim_start().starts_with('"')
    }

    fn stray_character(&mut self) {
        let start = self.position;
        let Some(character) = self.rest().chars().next() else { return };
        self.position += character.len_utf8();
        // No-break spaces and stray byte-order marks come with text pasted from elsewhere.
        if character.is_whitespace() || character == '\u{feff}' {
            return;
        }
        let label = match character {
            '.' if self.peek(0).is_ascii_digit() => "a real needs a digit before its point, as in `0.5`",
            '.' if self.input.text[..start].ends_with(|before: char| before.is_ascii_digit()) => {
                "a real needs a digit after its point, as in `1.0`"
            }
            '.' => "a dot joins two names; select from any other expression with `#label e`",
            '“' | '”' | '‘' | '’' => "strings take plain double quotes",
            _ => "this may appear only in a string or a comment",
        };
        self.error(start, &format!("unexpected character `{}`", character.escape_debug()), label);
    }
}
