//! Declarations, and whole programs.

use super::Keyword::*;
use super::types::Types;
use super::{Expected, Grammar, Kind, Phrase};
use super::{after, between, key, many, nested, prepend, separated, starting, token};
use crate::symbol::Symbol;
use crate::syntax::ast::{self, Clause, Dec, Exp, ExpKind, Fixity, Name, Pat, PatKind, ValueBinding};
use crate::syntax::token::Token;
use chumsky::prelude::*;

impl<'a> Grammar<'a> {
    pub(super) fn program(self) -> Phrase<'a, Vec<Dec>> {
        let types = self.types();
        let pattern = self.pattern(&types);
        let mut expression = None;
        let declarations = recursive(|declarations| {
            let declarations = declarations.boxed();
            let expression = expression.insert(self.expression(&types, &pattern, &declarations));
            let core = self.core_declaration(&types, &pattern, expression, &declarations);
            let declaration = core.or(self.module_declaration(&types, &declarations)).boxed();
            let starts = |token| matches!(token, Token::Keyword(keyword) if keyword.starts_declaration());
            let semicolons = key(Semicolon).repeated();
            let declaration = starting(Expected::Declaration, starts, nested(declaration));
            let run = semicolons.clone().ignore_then(many(declaration.then_ignore(semicolons)));
            self.node(Kind::Declarations, run)
        });
        let command =
            expression.into_iter().fold(self.use_line(), |line, expression| line.or(expression).boxed());
        let rest = command.map(bind_it).then(declarations.clone()).repeated();
        let program = declarations.foldl(rest, |mut program, (command, more)| {
            program.push(command);
            program.extend(more);
            program
        });
        self.node(Kind::Program, program)
    }

    fn use_line(self) -> Phrase<'a, Exp> {
        let word = token(Expected::More.bit(), move |lexeme| {
            let kind = match lexeme.token {
                Token::Use => ExpKind::Name { symbol: Symbol::USE, may_be_infix: false },
                _ => return None,
            };
            Some(Exp { kind, span: self.span_of(lexeme) })
        });
        let path = token(Expected::More.bit(), move |lexeme| {
            Some(Exp { kind: ExpKind::Literal(self.literal(lexeme.token)?), span: self.span_of(lexeme) })
        });
        let line = self.node(Kind::Flat, self.word(word).then(self.word(path)));
        line.map(|(word, path)| Exp { span: word.span.to(path.span), kind: ExpKind::Flat(vec![word, path]) })
            .boxed()
    }

    fn core_declaration(
        self,
        types: &Types<'a>,
        pattern: &Phrase<'a, Pat>,
        expression: &Phrase<'a, Exp>,
        declarations: &Phrase<'a, Vec<Dec>>,
    ) -> Phrase<'a, Dec> {
        let definition = after(Equals, expression);
        let typed_definition = definition.clone().map_with(move |value, extra| {
            let tokens: SimpleSpan = extra.span();
            self.typed(value, tokens.start)
        });
        let value = group((key(Rec).repeated().count(), pattern.clone(), typed_definition))
            .map(|(recs, pattern, value)| ValueBinding { is_recursive: recs > 0, pattern, value });
        let values = types.variables.clone().ignore_then(self.joined(value)).boxed();
        let (first, next) = self.atomic_patterns(types, pattern);
        let clause = group((first, many(next), types.annotations.clone(), definition))
            .map(|(first, rest, (), body)| Clause { head: prepend(first, rest), body });
        let functions = types
            .variables
            .clone()
            .ignore_then(self.joined(separated(self.node(Kind::Clause, clause), Bar)))
            .boxed();
        let original = after(Equals, &self.after_any_op(self.path()));
        let exception =
            types.variant.clone().then(original.or_not()).map(|(variant, original)| match original {
                Some(original) => ast::Exception::Replica(variant.name, original),
                None => ast::Exception::New(variant),
            });
        let abstraction = after(Abstype, &types.datatypes).then(between(With, declarations.clone(), End));
        let local = after(Local, declarations).then(between(In, declarations.clone(), End));
        choice([
            self.node(Kind::Val, after(Val, &values)).map(Dec::Val).boxed(),
            self.node(Kind::Fun, after(Fun, &functions)).map(Dec::Fun).boxed(),
            self.bindings(Kind::Type, Type, types.abbreviation.clone()).map(Dec::Type).boxed(),
            self.node(Kind::Datatype, after(Datatype, &types.datatypes)).map(Dec::Datatype).boxed(),
            self.bindings(Kind::Exception, Exception, exception).map(Dec::Exception).boxed(),
            self.node(Kind::Local, local).map(|(hidden, shown)| Dec::Local(hidden, shown)).boxed(),
            self.node(Kind::Open, after(Open, &at_least_one(self.path()))).map(Dec::Open).boxed(),
            self.node(Kind::Abstype, abstraction)
                .map(|(datatypes, body)| Dec::Abstype(datatypes, body))
                .boxed(),
            self.node(Kind::Fixity, self.fixity_declaration()),
        ])
        .boxed()
    }

    fn fixity_declaration(self) -> Phrase<'a, Dec> {
        let digit = token(Expected::More.bit(), |lexeme| match lexeme.token {
            Token::Int(level @ 0..=9) => Some(level as u8),
            _ => None,
        });
        let level = digit.or_not().map(Option::unwrap_or_default).boxed();
        let fixity = choice((
            after(Infix, &level).map(Fixity::Left),
            after(Infixr, &level).map(Fixity::Right),
            key(Nonfix).to(Fixity::Nonfix),
        ));
        fixity.then(at_least_one(self.operator())).map(|(fixity, names)| Dec::Fixity(fixity, names)).boxed()
    }
}

fn at_least_one<'a>(name: Phrase<'a, Name>) -> Phrase<'a, Vec<Name>> {
    name.repeated().at_least(1).collect().boxed()
}

fn bind_it(value: Exp) -> Dec {
    let pattern = Pat { kind: PatKind::Name { symbol: Symbol::IT, may_be_infix: false }, span: value.span };
    Dec::Val(vec![ValueBinding { is_recursive: false, pattern, value }])
}
