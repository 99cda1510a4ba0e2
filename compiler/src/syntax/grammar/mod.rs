//! The grammar, as chumsky parsers over tokens.
//!
//! No two alternatives start with the same phrase, so parsing is linear. Most parsers are boxed,
//! which keeps their types small.

mod declaration;
mod expression;
mod marks;
mod module;
mod pattern;
mod types;

use super::MAX_NESTING;
use super::ast::{Dec, Exp, ExpKind, Literal, Name};
use super::token::{Keyword, Lexeme, Token};
use super::tree::Kind;
use crate::bytecode::{Constant, SourceId, Span};
use crate::symbol::{Field, Symbol};
use chumsky::error::{Error, LabelError};
use chumsky::input::InputRef;
use chumsky::prelude::*;
use chumsky::util::MaybeRef;
use marks::State;
use std::sync::Arc;

pub use marks::Mark;

type Tokens<'a> = &'a [Lexeme];
/// The context is the depth of nesting.
type Extra = extra::Full<Failure, State, usize>;
type Phrase<'a, T> = Boxed<'a, 'a, Tokens<'a>, T, Extra>;

trait Parses<'a, T>: Parser<'a, Tokens<'a>, T, Extra> + Clone + 'a {}
impl<'a, T, P: Parser<'a, Tokens<'a>, T, Extra> + Clone + 'a> Parses<'a, T> for P {}

/// What the parser may look for, besides a keyword.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expected {
    Expression,
    Pattern,
    Type,
    Declaration,
    Specification,
    Label,
    Name,
    Shallower,
    /// A token that could go on with the phrase, and is not worth a mention.
    More,
}

impl Expected {
    /// The most telling first.
    pub const KINDS: &[(Expected, &str)] = &[
        (Expected::Type, "a type"),
        (Expected::Declaration, "a declaration"),
        (Expected::Specification, "a specification"),
        (Expected::Expression, "an expression"),
        (Expected::Pattern, "a pattern"),
        (Expected::Label, "a label"),
        (Expected::Name, "a name"),
    ];

    /// Whether its absence says more than that of a closing keyword.
    pub fn is_essential(self) -> bool {
        matches!(self, Expected::Type)
    }

    fn bit(self) -> u128 {
        1 << (Keyword::ALL.len() + self as usize)
    }
}

/// The furthest token reached, and the set of what could have stood there.
#[derive(Clone, Copy, Debug)]
pub struct Failure {
    pub at: usize,
    expected: u128,
}

impl Failure {
    pub fn wants(self, kind: Expected) -> bool {
        self.expected & kind.bit() != 0
    }

    pub fn wants_keyword(self, keyword: Keyword) -> bool {
        self.expected & 1 << keyword as u32 != 0
    }

    pub fn is_too_deep(self) -> bool {
        self.wants(Expected::Shallower)
    }
}

impl<'a> Error<'a, Tokens<'a>> for Failure {
    fn merge(self, other: Failure) -> Failure {
        Failure { at: self.at, expected: self.expected | other.expected }
    }
}

impl<'a, L> LabelError<'a, Tokens<'a>, L> for Failure {
    fn expected_found<E: IntoIterator<Item = L>>(
        _: E,
        _: Option<MaybeRef<'a, Lexeme>>,
        span: SimpleSpan,
    ) -> Self {
        Failure { at: span.start, expected: 0 }
    }
}

pub fn parse(lexemes: &[Lexeme], literals: &[Arc<Constant>], source: SourceId) -> Result<Vec<Dec>, Failure> {
    let grammar = Grammar { lexemes, literals, source, is_marking: false };
    let mut state = State::default();
    let result = grammar.program().parse_with_state(lexemes, &mut state).into_result();
    state.too_deep.map_or(result.map_err(|failures| failures[0]), Err)
}

/// The phrases of a program that parses. Marking blurs failures, so those come from [`parse`].
pub fn marks(lexemes: &[Lexeme], literals: &[Arc<Constant>]) -> Option<Vec<Mark>> {
    let grammar = Grammar { lexemes, literals, source: 0, is_marking: true };
    let mut state = State::default();
    let is_parsed = grammar.program().parse_with_state(lexemes, &mut state).has_output();
    (is_parsed && state.too_deep.is_none()).then_some(state.marks)
}

/// What the parsers need to turn tokens into trees.
#[derive(Clone, Copy)]
struct Grammar<'a> {
    lexemes: &'a [Lexeme],
    literals: &'a [Arc<Constant>],
    source: SourceId,
    is_marking: bool,
}

fn fail_here<'a>(input: &InputRef<'a, '_, Tokens<'a>, Extra>, expected: u128) -> Failure {
    Failure { at: *input.cursor().inner(), expected }
}

/// One token that `accept` takes.
fn token<'a, T>(expected: u128, accept: impl Fn(Lexeme) -> Option<T> + Clone + 'a) -> impl Parses<'a, T>
where
    T: 'a,
{
    custom(move |input| {
        let value = input.peek().and_then(&accept).ok_or_else(|| fail_here(input, expected))?;
        input.skip();
        Ok(value)
    })
}

fn key<'a>(keyword: Keyword) -> impl Parses<'a, ()> {
    token(1 << keyword as u32, move |lexeme| (lexeme.token == Token::Keyword(keyword)).then_some(()))
}

/// Looks ahead, so that a choice among many forms fails in one step.
fn starting<'a, T: 'a>(
    expected: Expected,
    starts: fn(Token) -> bool,
    phrase: Phrase<'a, T>,
) -> Phrase<'a, T> {
    let look = custom(move |input: &mut InputRef<'a, '_, Tokens<'a>, Extra>| match input.peek() {
        Some(lexeme) if starts(lexeme.token) => Ok(()),
        _ => Err(fail_here(input, expected.bit())),
    });
    look.ignore_then(phrase).boxed()
}

/// Counts one level of nesting. Passing the limit is final, or the phrase might be read another way.
fn nested<'a, T: 'a>(phrase: Phrase<'a, T>) -> Phrase<'a, T> {
    let within_limit = custom(|input: &mut InputRef<'a, '_, Tokens<'a>, Extra>| {
        if *input.ctx() > MAX_NESTING && input.state().too_deep.is_none() {
            input.state().too_deep = Some(fail_here(input, Expected::Shallower.bit()));
        }
        input.state().too_deep.map_or(Ok(()), Err)
    });
    map_ctx::<_, _, _, Extra, Extra, _>(|depth: &usize| depth + 1, within_limit.ignore_then(phrase)).boxed()
}

fn many<'a, T: 'a>(item: impl Parses<'a, T>) -> Phrase<'a, Vec<T>> {
    item.repeated().collect().boxed()
}

/// One or more items.
fn separated<'a, T: 'a>(item: Phrase<'a, T>, separator: Keyword) -> Phrase<'a, Vec<T>> {
    item.separated_by(key(separator)).at_least(1).collect().boxed()
}

fn commas<'a, T: 'a>(item: Phrase<'a, T>) -> Phrase<'a, Vec<T>> {
    item.separated_by(key(Keyword::Comma)).collect().boxed()
}

fn after<'a, T: 'a>(keyword: Keyword, phrase: &Phrase<'a, T>) -> Phrase<'a, T> {
    key(keyword).ignore_then(phrase.clone()).boxed()
}

fn between<'a, T: 'a>(open: Keyword, phrase: Phrase<'a, T>, close: Keyword) -> Phrase<'a, T> {
    phrase.delimited_by(key(open), key(close)).boxed()
}

fn prepend<T>(first: T, mut rest: Vec<T>) -> Vec<T> {
    rest.insert(0, first);
    rest
}

impl<'a> Grammar<'a> {
    /// `a and b and c`.
    fn joined<T: 'a>(self, binding: impl Parses<'a, T>) -> Phrase<'a, Vec<T>> {
        separated(self.node(Kind::Binding, binding), Keyword::And)
    }

    /// `keyword a and b and c`.
    fn bindings<T: 'a>(
        self,
        kind: Kind,
        keyword: Keyword,
        binding: impl Parses<'a, T>,
    ) -> Phrase<'a, Vec<T>> {
        self.node(kind, after(keyword, &self.joined(binding)))
    }

    /// The bytes of a range of tokens, which is not empty.
    fn span(self, tokens: SimpleSpan) -> Span {
        let (start, end) = (self.lexemes[tokens.start].start, self.lexemes[tokens.end - 1].end);
        Span { source: self.source, start, end }
    }

    fn span_of(self, lexeme: Lexeme) -> Span {
        Span { source: self.source, start: lexeme.start, end: lexeme.end }
    }

    fn literal(self, token: Token) -> Option<Literal> {
        match token {
            Token::Int(value) => Some(Literal::Int(value)),
            Token::Literal(index) => Some(Literal::Other(self.literals[index as usize].clone())),
            _ => None,
        }
    }

    /// Notes the type of a literal, if the two tokens before `end` are a colon and a qualified name.
    fn typed(self, exp: Exp, end: usize) -> Exp {
        match (exp.kind, &self.lexemes[..end]) {
            (ExpKind::Literal(literal), [.., colon, Lexeme { token: Token::Path(name), .. }])
                if colon.token == Token::Keyword(Keyword::Colon) =>
            {
                Exp { kind: ExpKind::Typed(literal, *name), span: exp.span }
            }
            (kind, _) => Exp { kind, span: exp.span },
        }
    }

    fn name_where(self, expected: Expected, accept: fn(Token) -> Option<Symbol>) -> Phrase<'a, Name> {
        let name =
            move |lexeme: Lexeme| Some(Name { symbol: accept(lexeme.token)?, span: self.span_of(lexeme) });
        self.node(Kind::Name, token(expected.bit(), name))
    }

    fn name(self) -> Phrase<'a, Name> {
        self.name_where(Expected::Name, |token| if let Token::Name(name) = token { Some(name) } else { None })
    }

    fn path(self) -> Phrase<'a, Name> {
        self.name_where(Expected::Name, |token| match token {
            Token::Name(symbol) | Token::Path(symbol) => Some(symbol),
            _ => None,
        })
    }

    /// What may follow `op`, or be declared infix.
    fn operator(self) -> Phrase<'a, Name> {
        self.name_where(Expected::Name, |token| match token {
            Token::Name(symbol) | Token::Path(symbol) => Some(symbol),
            Token::Keyword(Keyword::Equals) => Some(Keyword::Equals.symbol()),
            _ => None,
        })
    }

    /// A name, and the `op` that may stand before it.
    fn after_any_op(self, name: Phrase<'a, Name>) -> Phrase<'a, Name> {
        self.compound(Kind::Name, key(Keyword::Op).or_not().ignore_then(name))
    }

    /// An expression, a pattern or a type of one token, which tells what kind of node it is.
    fn word<T: 'a>(self, word: impl Parses<'a, T>) -> Phrase<'a, T> {
        if !self.is_marking {
            return word.boxed();
        }
        let word = word.boxed();
        let when = |kind, starts| self.node(kind, starting(Expected::More, starts, word.clone()));
        choice([
            when(Kind::Literal, |token| matches!(token, Token::Int(_) | Token::Literal(_))),
            when(Kind::Wildcard, |token| token == Token::Keyword(Keyword::Underscore)),
            when(Kind::TypeVariable, |token| token == Token::TypeVariable),
            self.node(Kind::Name, word.clone()),
        ])
        .boxed()
    }

    fn label(self) -> Phrase<'a, Field> {
        let label = |lexeme: Lexeme| match lexeme.token {
            Token::Name(name) => Some(Field::Name(name)),
            Token::Keyword(keyword) if keyword.is_dml() => Some(Field::Name(keyword.symbol())),
            Token::Int(number @ 1..) => Some(Field::Number(number as u32)),
            _ => None,
        };
        self.node(Kind::Label, token(Expected::Label.bit(), label))
    }
}
