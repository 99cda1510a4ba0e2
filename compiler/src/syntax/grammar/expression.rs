//! Expressions.

use super::Keyword::{self, *};
use super::types::Types;
use super::{Expected, Grammar, Kind, Phrase};
use super::{after, between, commas, key, many, nested, prepend, separated, starting, token};
use crate::syntax::ast::{Dec, Exp, ExpKind, Pat, Rule};
use crate::syntax::token::Token;
use chumsky::prelude::*;

impl<'a> Grammar<'a> {
    pub(super) fn expression(
        self,
        types: &Types<'a>,
        pattern: &Phrase<'a, Pat>,
        declarations: &Phrase<'a, Vec<Dec>>,
    ) -> Phrase<'a, Exp> {
        recursive(|expression| {
            let expression: Phrase<Exp> = expression.boxed();
            let rule = self.node(Kind::Rule, pattern.clone().then(after(DoubleArrow, &expression)));
            let rules = separated(rule.map(|(pattern, body)| Rule { pattern, body }).boxed(), Bar);
            let rules = self.node(Kind::Rules, rules);
            let atom = self.atomic_expression(&expression, declarations);
            let first = starting(Expected::Expression, starts_atom, atom.clone());
            let open_form = self.open_form(&expression, &first, &rules);
            let trailing = open_form
                .clone()
                .map(|form| Exp { span: form.span, kind: ExpKind::Trailing(Box::new(form)) });
            let rest = many(starting(Expected::More, starts_atom, atom)).then(trailing.or_not());
            let flat = self.compound(Kind::Flat, first.then(rest)).then_ignore(types.annotations.clone());
            let flat =
                self.compound(Kind::Typed, flat).map_with(move |(mut first, (mut rest, last)), extra| {
                    rest.extend(last);
                    if let (ExpKind::Name { may_be_infix, .. }, []) = (&mut first.kind, &rest[..]) {
                        *may_be_infix = false;
                    }
                    let tokens: SimpleSpan = extra.span();
                    self.typed(join(first, rest, ExpKind::Flat), tokens.end)
                });
            let conjunction = chain(flat.or(open_form).boxed(), Andalso, ExpKind::Andalso);
            let disjunction = chain(self.compound(Kind::Andalso, conjunction), Orelse, ExpKind::Orelse);
            let handled = self.compound(Kind::Orelse, disjunction).then(after(Handle, &rules).or_not());
            let handled = handled.map_with(move |(body, rules), extra| match rules {
                Some(rules) => {
                    Exp { kind: ExpKind::Handle(Box::new(body), rules), span: self.span(extra.span()) }
                }
                None => body,
            });
            nested(self.compound(Kind::Handle, handled))
        })
        .boxed()
    }

    fn spanned(self, kind: Phrase<'a, ExpKind>) -> Phrase<'a, Exp> {
        kind.map_with(move |kind, extra| Exp { kind, span: self.span(extra.span()) }).boxed()
    }

    fn atomic_expression(
        self,
        expression: &Phrase<'a, Exp>,
        declarations: &Phrase<'a, Vec<Dec>>,
    ) -> Phrase<'a, Exp> {
        let simple = token(0, move |lexeme| {
            let kind = match lexeme.token {
                Token::Name(symbol) => ExpKind::Name { symbol, may_be_infix: true },
                Token::Path(symbol) => ExpKind::Name { symbol, may_be_infix: false },
                Token::Keyword(Equals) => ExpKind::Name { symbol: Equals.symbol(), may_be_infix: true },
                token => ExpKind::Literal(self.literal(token)?),
            };
            Some(Exp { kind, span: self.span_of(lexeme) })
        });
        let sequence = self.compound(Kind::Sequence, chain(expression.clone(), Semicolon, ExpKind::Sequence));
        let contents =
            sequence.clone().then(many(after(Comma, expression))).or_not().map(|contents| match contents {
                Some((only, rest)) if rest.is_empty() => only.kind,
                Some((first, rest)) => ExpKind::Tuple(prepend(first, rest)),
                None => ExpKind::Tuple(Vec::new()),
            });
        let field = self.node(Kind::Field, self.label().then(after(Equals, expression)));
        let scope = self.node(Kind::Let, after(Let, declarations).then(between(In, sequence, End)));
        let primitive = token(Expected::Name.bit(), move |lexeme| self.literal(lexeme.token)).boxed();
        let selector = self.node(Kind::Selector, after(Hash, &self.label()));
        let compound = choice([
            self.node(Kind::Parentheses, between(OpenParen, contents.boxed(), CloseParen)),
            self.node(Kind::List, between(OpenBracket, commas(expression.clone()), CloseBracket))
                .map(ExpKind::List)
                .boxed(),
            scope.map(|(declarations, body)| ExpKind::Let(declarations, Box::new(body))).boxed(),
            self.node(Kind::Record, between(OpenBrace, commas(field), CloseBrace))
                .map(ExpKind::Record)
                .boxed(),
            selector.clone().map(ExpKind::Selector).boxed(),
            self.node(Kind::Name, after(Op, &self.operator()))
                .map(|it| ExpKind::Name { symbol: it.symbol, may_be_infix: false })
                .boxed(),
            self.node(Kind::Primitive, after(Primitive, &primitive)).map(ExpKind::Primitive).boxed(),
            self.node(Kind::Tellfeature, after(Tellfeature, &selector)).map(ExpKind::Tellfeature).boxed(),
        ]);
        self.word(simple).or(self.spanned(compound.boxed())).boxed()
    }

    /// The forms that extend as far right as they can.
    fn open_form(
        self,
        expression: &Phrase<'a, Exp>,
        atom: &Phrase<'a, Exp>,
        rules: &Phrase<'a, Vec<Rule>>,
    ) -> Phrase<'a, Exp> {
        let part = |keyword| after(keyword, expression);
        let delayed = |keyword: Keyword| {
            part(keyword).map(move |body| ExpKind::Delayed(keyword.symbol(), Box::new(body))).boxed()
        };
        let preference = |function| {
            let parts = after(Prefer, atom).then(expression.clone());
            parts
                .map(move |(strength, body)| {
                    ExpKind::Wish(function, Some(Box::new(strength)), Box::new(body))
                })
                .boxed()
        };
        let conditional = group((part(If), part(Then), part(Else)));
        let case = part(Case).then(after(Of, rules));
        let invariant = expression.clone().map(|body| match body.kind {
            ExpKind::Wish("Hierarchy.prefer", strength, body) => {
                ExpKind::Wish("Live.alwaysPrefer", strength, body)
            }
            _ => ExpKind::Wish("Live.always", None, Box::new(body)),
        });
        let form = choice([
            self.node(Kind::If, conditional.map(|parts| ExpKind::If(Box::new(parts.into())))),
            self.node(Kind::Fn, after(Fn, rules).map(ExpKind::Fn)),
            self.node(Kind::Case, case.map(|(subject, rules)| ExpKind::Case(Box::new(subject), rules))),
            self.node(Kind::Raise, part(Raise).map(|packet| ExpKind::Raise(Box::new(packet)))),
            self.node(
                Kind::While,
                part(While).then(part(Do)).map(|parts| ExpKind::While(Box::new(parts.into()))),
            ),
            self.node(Kind::Tell, delayed(Tell)),
            self.node(Kind::Spawn, delayed(Spawn)),
            self.node(Kind::Thread, delayed(Thread)),
            self.node(Kind::Choice, after(Choice, &separated(expression.clone(), Bar)).map(ExpKind::Choice)),
            self.node(Kind::Prefer, preference("Hierarchy.prefer")),
            self.node(Kind::Always, after(Always, &invariant.boxed())),
        ]);
        starting(Expected::More, starts_open_form, self.spanned(form.boxed()))
    }
}

fn starts_atom(token: Token) -> bool {
    match token {
        Token::Keyword(keyword) => {
            matches!(
                keyword,
                OpenParen | OpenBracket | OpenBrace | Let | Hash | Op | Equals | Primitive | Tellfeature
            )
        }
        _ => !matches!(token, Token::TypeVariable | Token::Use),
    }
}

fn starts_open_form(token: Token) -> bool {
    matches!(
        token,
        Token::Keyword(If | Fn | Case | Raise | While | Tell | Spawn | Thread | Choice | Prefer | Always)
    )
}

fn chain<'a>(item: Phrase<'a, Exp>, separator: Keyword, kind: fn(Vec<Exp>) -> ExpKind) -> Phrase<'a, Exp> {
    let rest = key(separator).ignore_then(item.clone()).repeated().collect();
    item.then(rest).map(move |(first, rest)| join(first, rest, kind)).boxed()
}

fn join(first: Exp, rest: Vec<Exp>, kind: fn(Vec<Exp>) -> ExpKind) -> Exp {
    match rest.last() {
        Some(last) => Exp { span: first.span.to(last.span), kind: kind(prepend(first, rest)) },
        None => first,
    }
}
