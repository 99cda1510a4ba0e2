//! The full syntax tree, for tools. Unlike the compiler's own tree it keeps every token, type and comment.
//!
//! One grammar builds both trees, so a tool reads exactly the language that the compiler does.

use super::grammar::{self, Mark};
use super::{Input, lexer};
use crate::bytecode::SourceId;
use crate::{Diagnostic, Dialect};
use std::ops::Range;
use std::sync::Arc;

pub use super::ast::Fixity;
pub use super::mend::{Mended, mend};
pub use super::token::{Keyword, Lexeme, Token};
pub use crate::resolve::standard_fixity;
pub use crate::stack::on_large_stack;
pub use crate::symbol::{Field, Symbol, Symbols};

/// What a node is. Each comment lists the nodes inside it; keywords and punctuation are not nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// `Declarations`, and between them the expressions that stand at top level.
    Program,
    /// Any number of declarations, or of specifications.
    Declarations,

    /// An identifier, which may be qualified or follow `op`.
    Name,
    /// A record's label.
    Label,
    Literal,
    /// `_`, as a pattern or a type.
    Wildcard,
    /// Expressions, patterns or types in parentheses. A tuple has commas between them.
    Parentheses,
    List,
    /// The `Field`s of an expression, a pattern or a type.
    Record,
    /// A `Label` and its content; or a pattern alone, whose name is also the label.
    Field,
    /// Two or more expressions or patterns: applications and infix operators, not yet grouped.
    Flat,
    /// An expression or a pattern, and its `Annotation`s.
    Typed,
    /// `: type`.
    Annotation,
    /// The patterns on each side of `as`.
    Layered,

    /// The `Label` after `#`.
    Selector,
    /// A `Selector`.
    Tellfeature,
    Primitive,
    /// Expressions with `;` between them.
    Sequence,
    /// `Declarations` and a body, which is an expression or a structure.
    Let,
    Andalso,
    Orelse,
    /// An expression and `Rules`.
    Handle,
    If,
    /// `Rules`.
    Fn,
    /// An expression and `Rules`.
    Case,
    Raise,
    While,
    Tell,
    Spawn,
    Thread,
    Choice,
    /// A strength and an expression.
    Prefer,
    Always,
    /// One or more of `Rule`.
    Rules,
    /// A pattern and an expression.
    Rule,

    TypeVariable,
    /// An argument, or several in `Parentheses`, and the `Name`s applied to it in turn.
    Applied,
    /// Types with `*` between them.
    Product,
    /// Types with `->` between them.
    Arrow,
    /// The `TypeVariable`s that a declaration binds.
    Parameters,

    /// `Parameters` if any; then each `Binding` has a pattern and an expression, or in a signature a `Name`
    /// and an `Annotation`.
    Val,
    /// `Parameters` if any; then each `Binding` has `Clause`s.
    Fun,
    /// Patterns, any `Annotation`s, and an expression.
    Clause,
    /// Each `Binding` has `Parameters` if any, a `Name`, and a type if any. Also `eqtype` and `withtype`.
    Type,
    /// Each `Binding` has `Parameters` if any, a `Name`, and `Variant`s or the original's `Name`.
    /// A `Type` for `withtype` may follow.
    Datatype,
    /// A `Name`, and a type if any.
    Variant,
    /// What a `Datatype` has, and then `Declarations`.
    Abstype,
    /// Each `Binding` has a `Variant`, and the original's `Name` if any.
    Exception,
    /// Two `Declarations`.
    Local,
    Open,
    Fixity,
    /// Each `Binding` has a `Name`, any `Ascription`s and, except in a signature, a structure.
    Structure,
    /// Each `Binding` has a `Name` and a signature.
    Signature,
    /// Each `Binding` has a `Name`, an `Argument`, any `Ascription`s and a structure.
    Functor,
    /// One of the parts that `and` joins.
    Binding,

    /// `Declarations`.
    Struct,
    /// A functor's `Name` and its `Argument`.
    Instance,
    /// In parentheses: `Declarations`, a structure, or a `Name` and an `Ascription`.
    Argument,
    /// A structure and its `Ascription`s.
    Ascribed,
    /// `: signature` or `:> signature`.
    Ascription,
    /// `Declarations`.
    Sig,
    /// A signature and its `Realisation`s.
    Refined,
    /// After `where` or `and`: `Parameters` if any, a `Name` and a type.
    Realisation,
    Include,
    Sharing,
}

/// A parsed file.
#[derive(Debug)]
pub struct Tree {
    pub text: Arc<str>,
    pub lexemes: Vec<Lexeme>,
    /// The bytes of each comment, and of a first line that starts with `#!`.
    pub comments: Vec<Range<usize>>,
    nodes: Vec<Entry>,
    children: Vec<u32>,
}

#[derive(Debug)]
struct Entry {
    kind: Kind,
    tokens: Range<u32>,
    children: Range<u32>,
}

impl Tree {
    /// A text whose first line is `(* provides: ... *)` is read as part of the library.
    pub fn parse(
        text: Arc<str>,
        source: SourceId,
        dialect: Dialect,
        symbols: &mut Symbols,
    ) -> Result<Tree, Vec<Diagnostic>> {
        let input = Input::for_tools(&text, source, dialect);
        let lexed = lexer::lex(&input, symbols);
        let marks = on_large_stack(|| match grammar::marks(&lexed.lexemes, &lexed.literals) {
            Some(marks) if lexed.errors.is_empty() => Ok(marks),
            _ => Err(super::parse(&input, symbols).err().unwrap_or_default()),
        })?;
        let (lexemes, comments) = (lexed.lexemes, lexed.comments);
        let mut tree = Tree { text, lexemes, comments, nodes: Vec::new(), children: Vec::new() };
        tree.link(&marks);
        Ok(tree)
    }

    fn link(&mut self, marks: &[Mark]) {
        let mut orphans: Vec<u32> = Vec::new();
        for (index, mark) in (0..).zip(marks) {
            let start = self.children.len() as u32;
            let first_child = orphans.partition_point(|&orphan| orphan < mark.first_inside);
            self.children.extend(orphans.drain(first_child..));
            let children = start..self.children.len() as u32;
            self.nodes.push(Entry { kind: mark.kind, tokens: mark.tokens.clone(), children });
            orphans.push(index);
        }
    }

    pub fn root(&self) -> Node<'_> {
        Node { tree: self, index: self.nodes.len() as u32 - 1 }
    }

    /// Every node, each after those inside it.
    pub fn nodes(&self) -> impl Iterator<Item = Node<'_>> {
        (0..self.nodes.len() as u32).map(|index| Node { tree: self, index })
    }

    pub fn token_text(&self, token: usize) -> &str {
        let lexeme = self.lexemes[token];
        &self.text[lexeme.start as usize..lexeme.end as usize]
    }

    pub fn keyword(&self, token: usize) -> Option<Keyword> {
        if let Token::Keyword(keyword) = self.lexemes.get(token)?.token { Some(keyword) } else { None }
    }
}

#[derive(Clone, Copy)]
pub struct Node<'t> {
    tree: &'t Tree,
    index: u32,
}

/// A direct part of a node.
#[derive(Clone, Copy)]
pub enum Element<'t> {
    /// An index into [`Tree::lexemes`].
    Token(usize),
    Node(Node<'t>),
}

impl<'t> Node<'t> {
    fn entry(self) -> &'t Entry {
        &self.tree.nodes[self.index as usize]
    }

    pub fn tree(self) -> &'t Tree {
        self.tree
    }

    pub fn kind(self) -> Kind {
        self.entry().kind
    }

    /// Indices into [`Tree::lexemes`]. Only `Program` and `Declarations` may have none.
    pub fn tokens(self) -> Range<usize> {
        let tokens = &self.entry().tokens;
        tokens.start as usize..tokens.end as usize
    }

    pub fn bytes(self) -> Range<usize> {
        let lexemes = &self.tree.lexemes[self.tokens()];
        lexemes
            .first()
            .zip(lexemes.last())
            .map_or(0..0, |(first, last)| first.start as usize..last.end as usize)
    }

    pub fn text(self) -> &'t str {
        &self.tree.text[self.bytes()]
    }

    pub fn children(self) -> impl DoubleEndedIterator<Item = Node<'t>> + ExactSizeIterator + Clone + use<'t> {
        let (tree, range) = (self.tree, &self.entry().children);
        tree.children[range.start as usize..range.end as usize].iter().map(move |&index| Node { tree, index })
    }

    pub fn children_of(self, kind: Kind) -> impl Iterator<Item = Node<'t>> + Clone + use<'t> {
        self.children().filter(move |child| child.kind() == kind)
    }

    pub fn find(self, kind: Kind) -> Option<Node<'t>> {
        self.children_of(kind).next()
    }

    /// A child that the grammar guarantees.
    pub fn child(self, position: usize) -> Node<'t> {
        let index = self.tree.children[self.entry().children.start as usize + position];
        Node { tree: self.tree, index }
    }

    /// The last child, where the grammar guarantees one.
    pub fn last(self) -> Node<'t> {
        self.child(self.children().len() - 1)
    }

    /// The children, and the tokens between them, in order.
    pub fn elements(self) -> Vec<Element<'t>> {
        let mut elements = Vec::new();
        let mut next = self.tokens().start;
        for child in self.children() {
            elements.extend((next..child.tokens().start).map(Element::Token));
            elements.push(Element::Node(child));
            next = child.tokens().end;
        }
        elements.extend((next..self.tokens().end).map(Element::Token));
        elements
    }

    pub fn starts_with(self, keyword: Keyword) -> bool {
        !self.tokens().is_empty() && self.tree.keyword(self.tokens().start) == Some(keyword)
    }

    /// What a `Name` says.
    pub fn symbol(self) -> Symbol {
        match self.tree.lexemes[self.tokens().end - 1].token {
            Token::Name(symbol) | Token::Path(symbol) => symbol,
            Token::Keyword(keyword) => keyword.symbol(),
            _ => Symbol::USE,
        }
    }

    /// What a `Label` says.
    pub fn label(self) -> Field {
        match self.tree.lexemes[self.tokens().start].token {
            Token::Int(number) => Field::Number(number as u32),
            _ => Field::Name(self.symbol()),
        }
    }

    /// The name of an item of a `Flat` phrase that may be infix: it is not qualified, and has no `op`.
    pub fn bare_name(self) -> Option<Symbol> {
        match (self.kind(), &self.tree.lexemes[self.tokens()]) {
            (Kind::Name, [only]) if !matches!(only.token, Token::Path(_)) => Some(self.symbol()),
            _ => None,
        }
    }

    /// What a `Fixity` declaration gives its names.
    pub fn fixity(self) -> Fixity {
        let level = match self.tree.lexemes[self.tokens().start + 1].token {
            Token::Int(level) => level as u8,
            _ => 0,
        };
        match self.tree.keyword(self.tokens().start) {
            Some(Keyword::Infix) => Fixity::Left(level),
            Some(Keyword::Infixr) => Fixity::Right(level),
            _ => Fixity::Nonfix,
        }
    }
}
