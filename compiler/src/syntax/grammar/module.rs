//! Structures, signatures and functors.

use super::Keyword::*;
use super::types::Types;
use super::{Expected, Grammar, Kind, Phrase, after, between, key, many, nested, prepend, starting};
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
        let ascription = self.node(Kind::Ascription, key(Colon).or(key(Seal)).ignore_then(signature.clone()));
        let ascriptions =
            many(ascription.map_with(move |signature, extra| (signature, self.span(extra.span()))));
        let structure = self.structure(declarations, &ascriptions);
        let definition = ascriptions.then(after(Equals, &structure));
        let definition = definition.map(|(signatures, body)| ascribe(body, signatures)).boxed();
        let named = self.name().map(Some).then(self.node(Kind::Ascription, after(Colon, &signature)));
        let opened = specifications.map(|specifications| (None, SigExp::Sig(specifications)));
        let parameter = self.node(Kind::Argument, between(OpenParen, named.or(opened).boxed(), CloseParen));
        let functor = group((self.name(), parameter, definition.clone()));
        let functor = functor.map_with(move |(name, (parameter, signature), body), extra| {
            Arc::new(ast::Functor { name, parameter, signature, body, mentions: self.mentions(extra.span()) })
        });
        choice((
            self.bindings(Kind::Structure, Structure, self.name().then(definition)).map(Dec::Structure),
            self.bindings(Kind::Signature, Signature, self.name().then(after(Equals, &signature)))
                .map(Dec::Signature),
            self.bindings(Kind::Functor, Functor, functor).map(Dec::Functor),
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
            let argument = self.node(Kind::Argument, between(OpenParen, argument, CloseParen));
            let named = self.compound(Kind::Instance, self.path().then(argument.or_not()));
            let scope = self.node(Kind::Let, after(Let, declarations).then(between(In, structure, End)));
            let atom = choice((
                self.node(Kind::Struct, between(Struct, declarations.clone(), End)).map(StrExp::Struct),
                named.map(|(name, argument)| match argument {
                    Some(argument) => StrExp::Apply(name, Box::new(argument)),
                    None => StrExp::Name(name),
                }),
                scope.map(|(declarations, body)| StrExp::Let(declarations, Box::new(body))),
            ));
            let ascribed = self.compound(Kind::Ascribed, atom.then(ascriptions.clone()));
            nested(ascribed.map(|(body, signatures)| ascribe(body, signatures)).boxed())
        })
        .boxed()
    }

    fn signature(self, types: &Types<'a>, specifications: &Phrase<'a, Vec<Spec>>) -> Phrase<'a, SigExp> {
        let realisation = group((key(Type), types.variables.clone(), self.path(), after(Equals, &types.any)));
        let realisation = realisation.ignored().boxed();
        let clause = |keyword| self.node(Kind::Realisation, after(keyword, &realisation));
        let refinement = clause(Where).then(clause(And).repeated());
        let body = self
            .node(Kind::Sig, between(Sig, specifications.clone(), End))
            .map(SigExp::Sig)
            .or(self.name().map(SigExp::Name));
        nested(self.compound(Kind::Refined, body.then_ignore(refinement.repeated())))
    }

    fn specifications(self, types: &Types<'a>, all: &Phrase<'a, Vec<Spec>>) -> Phrase<'a, Vec<Spec>> {
        let signature = self.signature(types, all);
        let annotation = self.node(Kind::Annotation, after(Colon, &types.any));
        let value = self.after_any_op(self.operator()).then_ignore(annotation);
        let structure = self.name().then(self.node(Kind::Ascription, after(Colon, &signature)));
        let included = signature.clone().then(many(self.name().map(SigExp::Name)));
        let shared = key(Type).or_not().then(self.path().separated_by(key(Equals)).at_least(2));
        let specification = choice([
            self.bindings(Kind::Val, Val, value).map(Spec::Val).boxed(),
            self.bindings(Kind::Type, Type, types.abbreviation.clone()).map(Spec::Type).boxed(),
            self.bindings(Kind::Type, Eqtype, types.abbreviation.clone()).map(Spec::Type).boxed(),
            self.node(Kind::Datatype, after(Datatype, &types.datatypes)).map(Spec::Datatype).boxed(),
            self.bindings(Kind::Exception, Exception, types.variant.clone()).map(Spec::Exception).boxed(),
            self.bindings(Kind::Structure, Structure, structure).map(Spec::Structure).boxed(),
            self.node(Kind::Include, after(Include, &included.boxed()))
                .map(|(first, rest)| Spec::Include(prepend(first, rest)))
                .boxed(),
            self.node(Kind::Sharing, after(Sharing, &shared.boxed())).map(|_| Spec::Sharing).boxed(),
        ]);
        let starts = |token| {
            matches!(
                token,
                Token::Keyword(Val | Type | Eqtype | Datatype | Exception | Structure | Include | Sharing)
            )
        };
        let semicolons = key(Semicolon).repeated();
        let specification = starting(Expected::Specification, starts, specification.boxed());
        let run = semicolons.clone().ignore_then(many(specification.then_ignore(semicolons)));
        self.node(Kind::Declarations, run)
    }
}

fn ascribe(body: StrExp, signatures: Vec<(SigExp, Span)>) -> StrExp {
    if signatures.is_empty() { body } else { StrExp::Ascribed(Box::new(body), signatures) }
}
