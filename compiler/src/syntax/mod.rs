//! Text to syntax tree.

pub mod ast;
mod complaint;
mod grammar;
mod lexer;
mod literal;
mod mend;
pub mod token;
pub mod tree;

use crate::bytecode::SourceId;
use crate::symbol::Symbols;
use crate::{Diagnostic, Dialect};
use ast::Dec;
use token::{Keyword, Lexeme, Token};

/// How deep phrases may nest. The passes recurse this deep.
pub const MAX_NESTING: usize = 10_000;

/// Later errors are mostly echoes of earlier ones.
pub const MOST_ERRORS: usize = 20;

pub struct Input<'a> {
    pub text: &'a str,
    pub source: SourceId,
    pub dialect: Dialect,
    pub is_library: bool,
    pub is_latin1: bool,
}

impl Input<'_> {
    /// Tools see decoded text. They take a character that Latin-1 has for one byte, as it may have been.
    fn for_tools(text: &str, source: SourceId, dialect: Dialect) -> Input<'_> {
        let is_library = crate::provided_names(text).next().is_some();
        Input { text, source, dialect, is_library, is_latin1: true }
    }
}

/// After an error, parsing starts again at a later declaration, to find more.
pub fn parse(input: &Input, symbols: &mut Symbols) -> Result<Vec<Dec>, Vec<Diagnostic>> {
    let lexed = lexer::lex(input, symbols);
    if !lexed.errors.is_empty() {
        return Err(lexed.errors);
    }
    let mut errors = Vec::new();
    let mut rest = &lexed.lexemes[..];
    let mut is_inside_phrase = false;
    while errors.len() < MOST_ERRORS {
        let failure = match grammar::parse(rest, &lexed.literals, input.source) {
            Ok(program) if errors.is_empty() => return Ok(program),
            Ok(_) => break,
            Err(failure) => failure,
        };
        let closes_skipped_phrase = is_inside_phrase
            && rest
                .get(failure.at)
                .is_some_and(|it| matches!(it.token, Token::Keyword(Keyword::End | Keyword::In)));
        if !closes_skipped_phrase {
            errors.push(complaint::explain(input, rest, failure));
        }
        let resumption =
            (failure.at.max(1)..rest.len()).find(|&index| is_resumption(input.text, rest[index]));
        let Some(next) = resumption.filter(|_| !failure.is_too_deep()) else { break };
        is_inside_phrase |= !complaint::unclosed(&rest[..next]).is_empty();
        rest = &rest[next..];
    }
    Err(errors)
}

/// A declaration in the first column, or a `fun` that starts its line, is surely not a specification.
fn is_resumption(text: &str, lexeme: Lexeme) -> bool {
    let before = &text[..lexeme.start as usize];
    match lexeme.token {
        Token::Keyword(Keyword::Fun) => before.trim_end_matches([' ', '\t']).ends_with('\n'),
        Token::Keyword(keyword) => keyword.starts_declaration() && before.ends_with('\n'),
        _ => false,
    }
}

/// Whether this input of the REPL stops in the middle of a phrase, a string or a comment.
pub fn is_incomplete(text: &str) -> bool {
    let input = Input { text, source: 0, dialect: Dialect::Dml, is_library: false, is_latin1: false };
    let mut symbols = Symbols::default();
    let lexed = lexer::lex(&input, &mut symbols);
    if !lexed.errors.is_empty() {
        return lexed.is_cut_short;
    }
    match crate::stack::on_large_stack(|| grammar::parse(&lexed.lexemes, &lexed.literals, 0).map(drop)) {
        Err(failure) => failure.at == lexed.lexemes.len(),
        Ok(()) => {
            let is_operator = |token| match token {
                Token::Name(name) => crate::resolve::is_standard_infix(symbols.text(name)),
                _ => token == Token::Keyword(Keyword::Equals),
            };
            let mut last = lexed.lexemes.iter().rev().map(|lexeme| lexeme.token);
            // `infix 5 +` and `op +` are whole, and `1 +` is not.
            let declares_fixity = lexed.lexemes.iter().any(|lexeme| {
                matches!(lexeme.token, Token::Keyword(Keyword::Infix | Keyword::Infixr | Keyword::Nonfix))
            });
            last.next().is_some_and(is_operator)
                && last.next().is_some_and(|token| token != Token::Keyword(Keyword::Op))
                && !declares_fixity
        }
    }
}
