//! Mends a text that does not parse, so that an editor can still say something of the rest of it.
//!
//! What the parser misses is written in, and what it cannot use is blanked out. The result is ordinary
//! source, so no later pass needs to know about damage.

use super::grammar::{self, Expected, Failure};
use super::token::{Keyword, Lexeme, Token};
use super::{Input, complaint, lexer};
use crate::Dialect;
use crate::stack::on_large_stack;
use crate::symbol::Symbols;
use std::ops::Range;

/// Each repair costs a parse. After this many, a failure blanks all that follows it.
const MOST_REPAIRS: usize = 24;
/// Enough further repairs to close what is then left open.
const MOST_ATTEMPTS: usize = 2 * MOST_REPAIRS;
/// An expression of any type.
const HOLE: &str = "(raise Match)";

/// A text that parses, and how it differs from the original.
#[derive(Debug, Default)]
pub struct Mended {
    pub text: String,
    /// The bytes of `text` that were written in, in order.
    inserted: Vec<Range<usize>>,
    /// The bytes of the original that were blanked, and the empty ranges where something was written in.
    pub damage: Vec<Range<usize>>,
}

/// A text that parses is given back as it is.
pub fn mend(text: &str, dialect: Dialect) -> Mended {
    let mut mended = Mended { text: text.to_owned(), ..Mended::default() };
    let mut symbols = Symbols::default();
    for attempt in 0..MOST_ATTEMPTS {
        let lexed = lexer::lex(&Input::for_tools(&mended.text, 0, dialect), &mut symbols);
        if !lexed.errors.is_empty() {
            mended.blank_bad_tokens(&lexed);
            continue;
        }
        match on_large_stack(|| grammar::parse(&lexed.lexemes, &lexed.literals, 0).map(drop)) {
            Ok(()) => return mended,
            Err(failure) => mended.repair(&lexed.lexemes, failure, attempt >= MOST_REPAIRS),
        }
    }
    mended.blank(0..mended.text.len());
    mended
}

impl Mended {
    /// A text that is known to parse.
    pub fn unchanged(text: &str) -> Mended {
        Mended { text: text.to_owned(), ..Mended::default() }
    }

    /// Where a byte of the mended text stands in the original.
    pub fn original(&self, offset: usize) -> usize {
        let before = self.inserted.iter().map(|range| offset.clamp(range.start, range.end) - range.start);
        offset - before.sum::<usize>()
    }

    /// Where a byte of the original stands in the mended text.
    pub fn position(&self, offset: usize) -> usize {
        self.inserted.iter().fold(offset, |at, range| if range.start < at { at + range.len() } else { at })
    }

    fn blank_bad_tokens(&mut self, lexed: &lexer::Lexed) {
        for (span, _) in lexed.errors.iter().filter_map(|error| error.labels.first()) {
            let (start, end) = (span.start as usize, span.end as usize);
            let around = lexed.lexemes.iter().find(|it| it.start <= span.start && span.start < it.end);
            match around {
                Some(token) => self.blank(token.start as usize..token.end as usize),
                None if self.text[start..].starts_with("(*") => self.blank(start..self.text.len()),
                None => self.blank(start..end),
            }
        }
    }

    fn repair(&mut self, lexemes: &[Lexeme], failure: Failure, is_giving_up: bool) {
        let (before, found) = (&lexemes[..failure.at], lexemes.get(failure.at));
        let after_previous = before.last().map_or(0, |previous| previous.end as usize);
        let open: Vec<_> = complaint::unclosed(before).into_iter().map(|(opener, _)| opener).collect();
        let missing = missing(failure, open.last().copied());
        match (found, missing) {
            _ if failure.is_too_deep() => self.blank(0..self.text.len()),
            (Some(found), _) if is_giving_up => self.blank(found.start as usize..self.text.len()),
            (Some(found), Some(words)) if ends_phrase(found.token, &open, failure) => {
                self.insert(after_previous, words)
            }
            (Some(found), _) => self.blank(found.start as usize..found.end as usize),
            (None, Some(words)) => self.insert(after_previous, words),
            (None, None) => self.blank(before.last().map_or(0, |last| last.start as usize)..after_previous),
        }
    }

    fn blank(&mut self, range: Range<usize>) {
        self.damage.push(self.original(range.start)..self.original(range.end));
        self.text.replace_range(range.clone(), &" ".repeat(range.len()));
    }

    fn insert(&mut self, at: usize, words: &str) {
        self.damage.push(self.original(at)..self.original(at));
        let words = format!(" {words} ");
        self.text.insert_str(at, &words);
        let mut is_merged = false;
        for range in &mut self.inserted {
            if range.start > at {
                range.start += words.len();
                range.end += words.len();
            } else if range.end >= at {
                range.end += words.len();
                is_merged = true;
            }
        }
        if !is_merged {
            let position = self.inserted.partition_point(|range| range.start < at);
            self.inserted.insert(position, at..at + words.len());
        }
    }
}

/// Whether the token could be in its place once the phrase before it is complete.
fn ends_phrase(token: Token, open: &[Keyword], failure: Failure) -> bool {
    use Keyword::*;
    match token {
        Token::Keyword(closer @ (End | CloseParen | CloseBracket | CloseBrace)) => {
            open.iter().any(|opener| opener.closer() == Some(closer))
        }
        Token::Keyword(In) => open.iter().any(|opener| matches!(opener, Let | Local)),
        Token::Keyword(keyword) if keyword.starts_declaration() => true,
        Token::Keyword(Then | Else | Of | Do | Comma | Semicolon | Bar | Equals | DoubleArrow | And) => {
            [Expected::Expression, Expected::Pattern, Expected::Type].iter().any(|&kind| failure.wants(kind))
                && !failure.wants(Expected::Declaration)
        }
        _ => false,
    }
}

/// The words that bring the phrase nearest to its end.
fn missing(failure: Failure, opener: Option<Keyword>) -> Option<&'static str> {
    use Keyword::*;
    let wanted = |keyword: &Keyword| failure.wants_keyword(*keyword);
    let closer = opener.and_then(Keyword::closer).filter(wanted);
    let keyword = closer.or([Then, Else, Of, Do, DoubleArrow, In, With, Equals].into_iter().find(wanted));
    match keyword {
        _ if failure.wants(Expected::Type) => Some("_"),
        Some(keyword) => Some(keyword.text()),
        None if failure.wants(Expected::Declaration) => None,
        None if failure.wants(Expected::Expression) => Some(HOLE),
        None if failure.wants(Expected::Pattern) => Some("_"),
        None if failure.wants_keyword(Struct) => Some("struct end"),
        None if failure.wants_keyword(Sig) => Some("sig end"),
        None if failure.wants(Expected::Name) || failure.wants(Expected::Label) => Some("missing"),
        None => [Colon, OpenParen, Hash, Type].into_iter().find(wanted).map(Keyword::text),
    }
}
