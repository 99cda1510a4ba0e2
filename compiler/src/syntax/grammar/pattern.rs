//! Patterns.

use super::Keyword::*;
use super::types::Types;
use super::{
    Expected, Grammar, Kind, Phrase, after, between, commas, key, many, nested, prepend, starting, token,
};
use crate::symbol::Field;
use crate::syntax::ast::{Pat, PatKind};
use crate::syntax::token::Token;
use chumsky::prelude::*;

impl<'a> Grammar<'a> {
    pub(super) fn pattern(self, types: &Types<'a>) -> Phrase<'a, Pat> {
        recursive(|pattern| {
            let pattern: Phrase<Pat> = pattern.boxed();
            let (first, next) = self.atomic_patterns(types, &pattern);
            let flat = self.compound(Kind::Flat, first.then(many(next)));
            let typed = self.compound(Kind::Typed, flat.then_ignore(types.annotations.clone()));
            let layered = self.compound(Kind::Layered, typed.then(after(As, &pattern).or_not()));
            nested(layered.map(|((first, rest), layer)| flat_pattern(first, rest, layer)).boxed())
        })
        .boxed()
    }

    /// An atomic pattern where one is required, and where one is optional.
    pub(super) fn atomic_patterns(
        self,
        types: &Types<'a>,
        pattern: &Phrase<'a, Pat>,
    ) -> (Phrase<'a, Pat>, Phrase<'a, Pat>) {
        let simple = token(0, move |lexeme| match lexeme.token {
            Token::Name(symbol) => Some(PatKind::Name { symbol, may_be_infix: true }),
            Token::Path(symbol) => Some(PatKind::Name { symbol, may_be_infix: false }),
            Token::Keyword(Underscore) => Some(PatKind::Wildcard),
            token => self.literal(token).map(PatKind::Literal),
        });
        let tuple = self
            .node(Kind::Parentheses, between(OpenParen, commas(pattern.clone()), CloseParen))
            .map(|mut items| if items.len() == 1 { items.remove(0).kind } else { PatKind::Tuple(items) });
        let list = self
            .node(Kind::List, between(OpenBracket, commas(pattern.clone()), CloseBracket))
            .map(PatKind::List);
        let prefixed = self
            .node(Kind::Name, after(Op, &self.operator()))
            .map(|it| PatKind::Name { symbol: it.symbol, may_be_infix: false });
        let atom = choice((self.word(simple), tuple, list, prefixed, self.record_pattern(types, pattern)))
            .map_with(move |kind, extra| Pat { kind, span: self.span(extra.span()) })
            .boxed();
        let starts = |token| match token {
            Token::Keyword(keyword) => {
                matches!(keyword, Underscore | OpenParen | OpenBracket | OpenBrace | Op)
            }
            _ => !matches!(token, Token::TypeVariable | Token::Use),
        };
        (starting(Expected::Pattern, starts, atom.clone()), starting(Expected::More, starts, atom))
    }

    fn record_pattern(self, types: &Types<'a>, pattern: &Phrase<'a, Pat>) -> Phrase<'a, PatKind> {
        let explicit = self.label().then(after(Equals, pattern));
        let punned = self.compound(Kind::Typed, self.name().then_ignore(types.annotations.clone()));
        let punned = self.compound(Kind::Layered, punned.then(after(As, pattern).or_not()));
        let punned = punned.map(|(name, layer)| {
            let variable =
                Pat { kind: PatKind::Name { symbol: name.symbol, may_be_infix: false }, span: name.span };
            (Field::Name(name.symbol), flat_pattern(variable, Vec::new(), layer))
        });
        let rest = key(Comma).or_not().then(key(Ellipsis)).or_not();
        let body = commas(self.node(Kind::Field, explicit.or(punned))).then(rest);
        let body = body.map(|(fields, rest)| PatKind::Record { fields, flexible: rest.is_some() });
        self.node(Kind::Record, between(OpenBrace, body.boxed(), CloseBrace))
    }
}

/// `as` takes just the last item on its left.
fn flat_pattern(mut first: Pat, mut rest: Vec<Pat>, layer: Option<Pat>) -> Pat {
    if let Some(inner) = layer {
        let last = rest.last_mut().unwrap_or(&mut first);
        let span = last.span.to(inner.span);
        let name = std::mem::replace(last, Pat { kind: PatKind::Wildcard, span });
        last.kind = PatKind::Layered(Box::new([name, inner]));
    }
    let Some(last) = rest.last() else {
        if let PatKind::Name { may_be_infix, .. } = &mut first.kind {
            *may_be_infix = false;
        }
        return first;
    };
    Pat { span: first.span.to(last.span), kind: PatKind::Flat(prepend(first, rest)) }
}
