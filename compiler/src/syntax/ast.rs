//! The syntax tree. Types are gone from it, and infix phrases are still flat, since fixity is scoped.

use crate::bytecode::{Constant, Span};
use crate::symbol::{Field, Symbol};
use std::sync::Arc;

/// A name, possibly qualified.
#[derive(Clone, Copy, Debug)]
pub struct Name {
    pub symbol: Symbol,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Literal {
    Int(i32),
    Other(Arc<Constant>),
}

#[derive(Debug)]
pub struct Exp {
    pub kind: ExpKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExpKind {
    Literal(Literal),
    /// It may be infix unless it is qualified, follows `op`, or stands alone.
    Name {
        symbol: Symbol,
        may_be_infix: bool,
    },
    /// A literal that is annotated with a qualified type, which may give a word its width.
    Typed(Literal, Symbol),
    Selector(Field),
    Tuple(Vec<Exp>),
    Record(Vec<(Field, Exp)>),
    List(Vec<Exp>),
    Sequence(Vec<Exp>),
    Let(Vec<Dec>, Box<Exp>),
    /// Two or more items: applications and infix operators.
    Flat(Vec<Exp>),
    /// A form such as `if` or `fn` that ends a flat phrase, without parentheses.
    Trailing(Box<Exp>),
    Andalso(Vec<Exp>),
    Orelse(Vec<Exp>),
    Handle(Box<Exp>, Vec<Rule>),
    Raise(Box<Exp>),
    If(Box<[Exp; 3]>),
    While(Box<[Exp; 2]>),
    Case(Box<Exp>, Vec<Rule>),
    Fn(Vec<Rule>),
    Primitive(Literal),
    /// `spawn`, `thread` or `tell`, by the symbol of the keyword.
    Delayed(Symbol, Box<Exp>),
    Choice(Vec<Exp>),
    Tellfeature(Field),
    /// `prefer`, `always` or both: the library's function, the strength if any, and the constraint.
    Wish(&'static str, Option<Box<Exp>>, Box<Exp>),
}

#[derive(Debug)]
pub struct Rule {
    pub pattern: Pat,
    pub body: Exp,
}

#[derive(Debug)]
pub struct Pat {
    pub kind: PatKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum PatKind {
    Wildcard,
    Literal(Literal),
    Name { symbol: Symbol, may_be_infix: bool },
    Tuple(Vec<Pat>),
    Record { fields: Vec<(Field, Pat)>, flexible: bool },
    List(Vec<Pat>),
    Flat(Vec<Pat>),
    Layered(Box<[Pat; 2]>),
}

/// One clause of a `fun`; the function's name is somewhere in `head`.
#[derive(Debug)]
pub struct Clause {
    pub head: Vec<Pat>,
    pub body: Exp,
}

#[derive(Debug)]
pub struct ValueBinding {
    pub is_recursive: bool,
    pub pattern: Pat,
    pub value: Exp,
}

/// A constructor, with as many fields as [`Constructor`](crate::bytecode::Constructor) says.
#[derive(Clone, Copy, Debug)]
pub struct Variant {
    pub name: Name,
    pub fields: u16,
}

#[derive(Debug)]
pub enum Datatype {
    New(Name, Vec<Variant>),
    Replica(Name, Name),
}

#[derive(Debug)]
pub enum Exception {
    New(Variant),
    Replica(Name, Name),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fixity {
    Nonfix,
    Left(u8),
    Right(u8),
}

#[derive(Debug)]
pub enum Dec {
    Val(Vec<ValueBinding>),
    Fun(Vec<Vec<Clause>>),
    Type(Vec<Name>),
    Datatype(Vec<Datatype>),
    Abstype(Vec<Datatype>, Vec<Dec>),
    Exception(Vec<Exception>),
    Local(Vec<Dec>, Vec<Dec>),
    Open(Vec<Name>),
    Fixity(Fixity, Vec<Name>),
    Structure(Vec<(Name, StrExp)>),
    Signature(Vec<(Name, SigExp)>),
    Functor(Vec<Arc<Functor>>),
}

#[derive(Debug)]
pub struct Functor {
    pub name: Name,
    /// Without a name, the argument is opened.
    pub parameter: Option<Name>,
    pub signature: SigExp,
    pub body: StrExp,
    /// Every name in the functor's text: all that it can need from its surroundings.
    pub mentions: Vec<Symbol>,
}

#[derive(Debug)]
pub enum StrExp {
    Struct(Vec<Dec>),
    Name(Name),
    /// The span is the signatures', of which there is at least one.
    Ascribed(Box<StrExp>, Vec<(SigExp, Span)>),
    Apply(Name, Box<StrExp>),
    Let(Vec<Dec>, Box<StrExp>),
}

#[derive(Debug)]
pub enum SigExp {
    Sig(Vec<Spec>),
    Name(Name),
}

#[derive(Debug)]
pub enum Spec {
    Val(Vec<Name>),
    Type(Vec<Name>),
    Datatype(Vec<Datatype>),
    Exception(Vec<Variant>),
    Structure(Vec<(Name, SigExp)>),
    Include(Vec<SigExp>),
    Sharing,
}

impl Span {
    /// From the start of this span to the end of a later one.
    pub(crate) fn to(self, last: Span) -> Span {
        Span { end: last.end, ..self }
    }
}

impl Literal {
    pub fn as_text(&self) -> Option<String> {
        let Literal::Other(constant) = self else { return None };
        let Constant::String(bytes) = &**constant else { return None };
        Some(String::from_utf8_lossy(bytes).into_owned())
    }
}
