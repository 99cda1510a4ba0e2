//! Types, and the declarations made of them. All that the compiler keeps of a type is its number of fields.

use super::Keyword::*;
use super::{
    Expected, Grammar, Kind, Phrase, after, between, commas, key, nested, separated, starting, token,
};
use crate::symbol::Symbol;
use crate::syntax::ast::{self, Name, Variant};
use crate::syntax::token::Token;
use chumsky::prelude::*;

/// A constructor with more fields than this holds them as one tuple.
const MOST_FIELDS: usize = 255;

/// The parsers that the rest of the grammar shares.
#[derive(Clone)]
pub struct Types<'a> {
    /// Gives n for an n-tuple, and otherwise 1.
    pub any: Phrase<'a, u16>,
    /// Any number of `: type`.
    pub annotations: Phrase<'a, ()>,
    /// `'a`, `('a, 'b)` or nothing.
    pub variables: Phrase<'a, ()>,
    /// `'a t = type`; in a signature the definition is optional.
    pub abbreviation: Phrase<'a, Name>,
    pub variant: Phrase<'a, Variant>,
    /// The bindings after `datatype`, with their `withtype`.
    pub datatypes: Phrase<'a, Vec<ast::Datatype>>,
}

impl<'a> Grammar<'a> {
    pub(super) fn types(self) -> Types<'a> {
        let any = self.any_type();
        let annotations = self.node(Kind::Annotation, after(Colon, &any)).repeated().boxed();
        let variable =
            self.word(token(Expected::More.bit(), |it| (it.token == Token::TypeVariable).then_some(())));
        let several = between(OpenParen, separated(variable.clone(), Comma), CloseParen).ignored();
        let variables = self.node(Kind::Parameters, variable.or(several)).or_not().ignored().boxed();
        let head = variables.clone().ignore_then(self.name()).boxed();
        let abbreviation = head.clone().then_ignore(after(Equals, &any).or_not()).boxed();
        let variant = self
            .node(Kind::Variant, self.after_any_op(self.name()).then(after(Of, &any).or_not()))
            .map(|(name, fields)| Variant { name, fields: fields.unwrap_or(0) })
            .boxed();
        let definition = after(Datatype, &self.path()).map(Err).or(separated(variant.clone(), Bar).map(Ok));
        let datatype =
            head.then_ignore(key(Equals)).then(definition).map(|(name, definition)| match definition {
                Ok(variants) => ast::Datatype::New(name, variants),
                Err(original) => ast::Datatype::Replica(name, original),
            });
        let withtype = self.bindings(Kind::Type, Withtype, abbreviation.clone());
        let datatypes = self.joined(datatype).then_ignore(withtype.or_not()).boxed();
        Types { any, annotations, variables, abbreviation, variant, datatypes }
    }

    fn any_type(self) -> Phrase<'a, u16> {
        let constructor = self.name_where(Expected::More, |token| match token {
            Token::Name(symbol) | Token::Path(symbol) if symbol != Symbol::STAR => Some(symbol),
            _ => None,
        });
        let is_simple = |token| matches!(token, Token::TypeVariable | Token::Keyword(Underscore));
        let simple = token(Expected::Type.bit(), move |it| is_simple(it.token).then_some(1));
        let star = token(Expected::More.bit(), |it| (it.token == Token::Name(Symbol::STAR)).then_some(()));
        recursive(|any| {
            let any: Phrase<u16> = any.boxed();
            let field = self.node(Kind::Field, self.label().then(after(Colon, &any)));
            let record = self.node(Kind::Record, between(OpenBrace, commas(field), CloseBrace));
            let parenthesised =
                self.node(Kind::Parentheses, between(OpenParen, separated(any, Comma), CloseParen));
            let bracketed = record.to(1).or(parenthesised.map(|types| types[0])).boxed();
            let opens = |token| matches!(token, Token::Keyword(OpenParen | OpenBrace));
            let atom = choice((
                constructor.clone().to(1),
                self.word(simple),
                starting(Expected::Type, opens, bracketed),
            ));
            let applied = self.compound(Kind::Applied, atom.foldl(constructor.repeated(), |_, _| 1));
            let factors = star.ignore_then(applied.clone()).repeated().count();
            let product = applied.then(factors).map(|(first, more)| match more {
                0 => first,
                1..MOST_FIELDS => more as u16 + 1,
                _ => 1,
            });
            let product = self.compound(Kind::Product, product);
            let function = product.clone().foldl(after(Arrow, &product).repeated(), |_, _| 1);
            nested(self.compound(Kind::Arrow, function))
        })
        .boxed()
    }
}
