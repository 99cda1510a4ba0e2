//! Structures, signatures and functors.

use super::Keyword::*;
use super::types::Types;
use super::{Expected, Grammar, Phrase, after, between, bindings, key, many, nested, prepend, starting};
use crate::bytecode::Span;
use crate::symbol::Symbol;
use crate::syntax::ast::{self, Dec, SigExp, Spec, StrExp};
use crate::syntax::token::Token;
use chumsky::prelude::*;
use std::sync::Arc;

impl<'a> Grammar<'a> {
    pub(super) fn module_declaration(
        self,
        types: &Types<'a>,
        declarations: &Phrase<'a, Vec<Dec>>,
    ) -> Phrase<'a, Dec> {
        let specifications = recursive(|all| self.specifications(types, &all.boxed())).boxed();
        let signature = self.signature(types, &specifications);
        let ascription = key(Colon).or(key(Seal)).ignore_then(signature.clone());
        let ascriptions =
            many(ascription.map_with(move |signature, extra| (signature, self.span(extra.span()))));
        let structure = self.structure(declarations, &ascriptions);
        let definition = ascriptions.then(after(Equals, &structure));
        let definition = definition.map(|(signatures, body)| ascribe(body, signatures)).boxed();
        let named = self.name().map(Some).then(after(Colon, &signature));
        let opened = specifications.map(|specifications| (None, SigExp::Sig(specifications)));
        let parameter = between(OpenParen, named.or(opened).boxed(), CloseParen);
        let functor = group((self.name(), parameter, definition.clone()));
        let functor = functor.map_with(move |(name, (parameter, signature), body), extra| {
            Arc::new(ast::Functor { name, parameter, signature, body, mentions: self.mentions(extra.span()) })
        });
        choice((
            bindings(Structure, self.name().then(definition).boxed()).map(Dec::Structure),
            bindings(Signature, self.name().then(after(Equals, &signature)).boxed()).map(Dec::Signature),
            bindings(Functor, functor.boxed()).map(Dec::Functor),
        ))
        .boxed()
    }

    fn mentions(self, tokens: SimpleSpan) -> Vec<Symbol> {
        let names = self.lexemes[tokens.into_range()].iter().filter_map(|lexeme| match lexeme.token {
            Token::Name(symbol) | Token::Path(symbol) => Some(symbol),
            _ => None,
        });
        let mut names: Vec<_> = names.chain([Equals.symbol()]).collect();
        names.sort_unstable();
        names.dedup();
        names
    }

    fn structure(
        self,
        declarations: &Phrase<'a, Vec<Dec>>,
        ascriptions: &Phrase<'a, Vec<(SigExp, Span)>>,
    ) -> Phrase<'a, StrExp> {
        recursive(|structure| {
            let structure: Phrase<StrExp> = structure.boxed();
            let argument = structure.clone().or(declarations.clone().map(StrExp::Struct)).boxed();
            let named = self.path().then(between(OpenParen, argument, CloseParen).or_not());
            let scope = after(Let, declarations).then(between(In, structure, End));
            let atom = choice((
                between(Struct, declarations.clone(), End).map(StrExp::Struct),
                named.map(|(name, argument)| match argument {
                    Some(argument) => StrExp::Apply(name, Box::new(argument)),
                    None => StrExp::Name(name),
                }),
                scope.map(|(declarations, body)| StrExp::Let(declarations, Box::new(body))),
            ));
            nested(atom.then(ascriptions.clone()).map(|(body, signatures)| ascribe(body, signatures)).boxed())
        })
        .boxed()
    }

    fn signature(self, types: &Types<'a>, specifications: &Phrase<'a, Vec<Spec>>) -> Phrase<'a, SigExp> {
        let realisation = group((key(Type), types.variables.clone(), self.path(), after(Equals, &types.any)));
        let realisation = realisation.ignored().boxed();
        let refinement = after(Where, &realisation).then(after(And, &realisation).repeated());
        let body =
            between(Sig, specifications.clone(), End).map(SigExp::Sig).or(self.name().map(SigExp::Name));
        nested(body.then_ignore(refinement.repeated()).boxed())
    }

    fn specifications(self, types: &Types<'a>, all: &Phrase<'a, Vec<Spec>>) -> Phrase<'a, Vec<Spec>> {
        let signature = self.signature(types, all);
        let value = key(Op).or_not().ignore_then(self.operator()).then_ignore(after(Colon, &types.any));
        let included = signature.clone().then(many(self.name().map(SigExp::Name)));
        let shared = key(Type).or_not().then(self.path().separated_by(key(Equals)).at_least(2));
        let specification = choice([
            bindings(Val, value.boxed()).map(Spec::Val).boxed(),
            bindings(Type, types.abbreviation.clone()).map(Spec::Type).boxed(),
            bindings(Eqtype, types.abbreviation.clone()).map(Spec::Type).boxed(),
            after(Datatype, &types.datatypes).map(Spec::Datatype).boxed(),
            bindings(Exception, types.variant.clone()).map(Spec::Exception).boxed(),
            bindings(Structure, self.name().then(after(Colon, &signature)).boxed())
                .map(Spec::Structure)
                .boxed(),
            after(Include, &included.boxed())
                .map(|(first, rest)| Spec::Include(prepend(first, rest)))
                .boxed(),
            after(Sharing, &shared.boxed()).map(|_| Spec::Sharing).boxed(),
        ]);
        let starts = |token| {
            matches!(
                token,
                Token::Keyword(Val | Type | Eqtype | Datatype | Exception | Structure | Include | Sharing)
            )
        };
        let semicolons = key(Semicolon).repeated();
        let specification = starting(Expected::Specification, starts, specification.boxed());
        semicolons.clone().ignore_then(many(specification.then_ignore(semicolons))).boxed()
    }
}

fn ascribe(body: StrExp, signatures: Vec<(SigExp, Span)>) -> StrExp {
    if signatures.is_empty() { body } else { StrExp::Ascribed(Box::new(body), signatures) }
}
