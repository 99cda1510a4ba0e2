//! Patterns, with their constructors told from their variables.

use super::Resolver;
use super::advice::nearest;
use super::fixity::Piece;
use super::scope::{Constructor, Entity, Kind, Value};
use crate::Diagnostic;
use crate::bytecode::{self, ConId, Constant, Span, con};
use crate::ir::{Atom, Shape};
use crate::program::Program;
use crate::symbol::{Field, Symbol, is_tuple};
use crate::syntax::MAX_NESTING;
use crate::syntax::ast::{Name, Pat, PatKind};

/// The machine frees its match tables on an ordinary stack, so they stop at this depth.
const DEEPEST_IN_TABLE: usize = 1000;

pub enum Pattern {
    Any,
    /// A variable, by its position in the clause.
    Variable(usize),
    Layered(usize, Box<Pattern>),
    /// A constructor has one part if it takes an argument.
    Node(Head, Vec<Pattern>),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Head {
    Literal(Atom),
    Con { id: ConId, fields: u16 },
    Exception(Atom),
    Ref,
    Tuple(u16),
    Record { shape: Shape, flexible: bool },
}

/// What the patterns of one clause bind.
#[derive(Default)]
pub struct Binders {
    pub names: Vec<Name>,
    /// How many nodes the patterns have. Each is one level of nesting for the match compiler.
    size: usize,
}

impl Resolver<'_, '_> {
    pub(super) fn pattern(&mut self, pat: &Pat, binders: &mut Binders) -> Pattern {
        let span = pat.span;
        match &pat.kind {
            PatKind::Wildcard => Pattern::Any,
            PatKind::Literal(literal) => {
                let atom = self.literal(literal);
                if let Some(Constant::Real(_)) = self.shared.program.constants.as_scalar(atom) {
                    self.error(
                        span,
                        "a real cannot be a pattern",
                        "compare it with `Real.==` or `<` instead",
                    );
                }
                self.node(Head::Literal(atom), Vec::new(), span, binders)
            }
            PatKind::Name { symbol, .. } => self.name_pattern(Name { symbol: *symbol, span }, binders),
            PatKind::Tuple(items) => {
                let items = items.iter().map(|item| self.pattern(item, binders)).collect();
                self.tuple_pattern(items, span, binders)
            }
            PatKind::Record { fields, flexible } => {
                let mut fields: Vec<_> =
                    fields.iter().map(|(field, it)| (*field, self.pattern(it, binders))).collect();
                self.sort_fields(&mut fields, span);
                let (shape, parts): (Vec<Field>, _) = fields.into_iter().unzip();
                match is_tuple(shape.iter().copied()) && !flexible {
                    true => self.tuple_pattern(parts, span, binders),
                    false if shape.is_empty() => Pattern::Any,
                    false => self.node(
                        Head::Record { shape: shape.into(), flexible: *flexible },
                        parts,
                        span,
                        binders,
                    ),
                }
            }
            PatKind::List(items) => {
                let items: Vec<_> = items.iter().map(|item| self.pattern(item, binders)).collect();
                let nil = Pattern::Node(Head::Con { id: con::NIL, fields: 0 }, Vec::new());
                items.into_iter().rev().fold(nil, |tail, head| {
                    let cell = Pattern::Node(Head::Tuple(2), vec![head, tail]);
                    self.node(Head::Con { id: con::CONS, fields: 2 }, vec![cell], span, binders)
                })
            }
            PatKind::Flat(items) => self.flat_pattern(items, binders),
            PatKind::Layered(parts) => {
                let Pattern::Variable(slot) = self.pattern(&parts[0], binders) else {
                    self.error(parts[0].span, "only a variable can stand before `as`", "this is not one");
                    return self.pattern(&parts[1], binders);
                };
                Pattern::Layered(slot, Box::new(self.pattern(&parts[1], binders)))
            }
        }
    }

    fn node(&mut self, head: Head, parts: Vec<Pattern>, span: Span, binders: &mut Binders) -> Pattern {
        binders.size += 1;
        if binders.size <= MAX_NESTING && parts.len() <= MAX_NESTING {
            return Pattern::Node(head, parts);
        }
        if binders.size <= MAX_NESTING + 1 {
            self.error(span, format!("a pattern may have at most {MAX_NESTING} parts"), "this one has more");
        }
        Pattern::Any
    }

    pub(super) fn tuple_pattern(
        &mut self,
        items: Vec<Pattern>,
        span: Span,
        binders: &mut Binders,
    ) -> Pattern {
        self.node(Head::Tuple(items.len() as u16), items, span, binders)
    }

    fn name_pattern(&mut self, name: Name, binders: &mut Binders) -> Pattern {
        if let Some(constructor) = self.find_constructor(name.symbol) {
            return self.constructor_pattern(constructor, name, None, binders);
        }
        if self.shared.program.symbols.split(name.symbol).is_some() {
            self.report_not_constructor(name);
            return Pattern::Any;
        }
        binders.names.push(name);
        Pattern::Variable(binders.names.len() - 1)
    }

    fn flat_pattern(&mut self, items: &[Pat], binders: &mut Binders) -> Pattern {
        let mut stack = Vec::new();
        for piece in self.postfix(items).unwrap_or_default() {
            let pattern = match piece {
                Piece::Operand([only]) => self.pattern(only, binders),
                Piece::Operand(run) => {
                    let arguments: Vec<_> = run[1..].iter().map(|item| self.pattern(item, binders)).collect();
                    let pattern = self.applied_pattern(&run[0], arguments.into_iter().next(), binders);
                    if let (Some(extra), Pattern::Node(..)) = (run.get(2), &pattern) {
                        self.error(extra.span, "a constructor takes one argument", "put several in a tuple");
                    }
                    pattern
                }
                Piece::Operator(operator) => {
                    let pair = Pattern::Node(Head::Tuple(2), stack.split_off(stack.len() - 2));
                    self.applied_pattern(operator, Some(pair), binders)
                }
            };
            stack.push(pattern);
        }
        stack.pop().unwrap_or(Pattern::Any)
    }

    fn applied_pattern(&mut self, head: &Pat, argument: Option<Pattern>, binders: &mut Binders) -> Pattern {
        let PatKind::Name { symbol, .. } = head.kind else {
            self.error(head.span, "only a constructor can be applied in a pattern", "this is not one");
            return Pattern::Any;
        };
        let name = Name { symbol, span: head.span };
        let Some(constructor) = self.find_constructor(symbol) else {
            self.report_not_constructor(name);
            return Pattern::Any;
        };
        self.constructor_pattern(constructor, name, argument, binders)
    }

    fn constructor_pattern(
        &mut self,
        constructor: Constructor,
        name: Name,
        argument: Option<Pattern>,
        binders: &mut Binders,
    ) -> Pattern {
        if constructor.has_argument() != argument.is_some() {
            let text = self.text(name.symbol);
            let (takes, label) = match argument {
                None => ("an", format!("write `({text} _)`")),
                Some(_) => ("no", "it is given one".to_owned()),
            };
            self.error(name.span, format!("the constructor `{text}` takes {takes} argument"), label);
            return Pattern::Node(Head::Tuple(0), Vec::new());
        }
        let head = match constructor {
            Constructor::Static { id, fields } => Head::Con { id, fields },
            Constructor::Generative { exception, .. } => Head::Exception(self.read(exception)),
            Constructor::Ref => Head::Ref,
        };
        self.node(head, argument.into_iter().collect(), name.span, binders)
    }

    pub(super) fn report_not_constructor(&mut self, name: Name) {
        if self.shared.program.symbols.split(name.symbol).is_some() && self.find_value(name.symbol).is_none()
        {
            return self.report_unbound(Kind::Value, name);
        }
        let mut error = Diagnostic::error(format!("`{}` is not a constructor", self.text(name.symbol)))
            .with_label(name.span, "a constructor is needed here");
        error.help = self.similar_constructor(name.symbol);
        self.report(error);
    }

    pub(super) fn similar_constructor(&self, name: Symbol) -> Option<String> {
        if self.shared.messages.len() >= crate::syntax::MOST_ERRORS {
            return None;
        }
        let initial = self.shared.initial.common.entries().iter().map(|(name, entity)| (*name, entity));
        let visible = initial.chain(self.scope.visible_since(0));
        let constructors =
            visible.filter(|(_, entity)| matches!(entity, Entity::Value(Value::Constructor(_))));
        let names = constructors.map(|(name, _)| self.text(name).to_string()).collect();
        nearest(&self.text(name), names).map(|name| format!("did you mean `{name}`?"))
    }

    /// Reports a name that one pattern or declaration binds twice.
    pub(super) fn check_distinct(&mut self, names: &[Name]) {
        if names.len() < 2 {
            return;
        }
        let mut sorted = smallvec::SmallVec::<[Name; 8]>::from_slice(names);
        sorted.sort_by_key(|name| name.symbol);
        if let Some(pair) = sorted.windows(2).find(|pair| pair[0].symbol == pair[1].symbol) {
            let error = Diagnostic::error(format!("`{}` is bound twice", self.text(pair[0].symbol)));
            self.report(error.with_label(pair[1].span, "again here").with_label(pair[0].span, "first here"));
        }
    }
}

impl Head {
    /// No value has two different tags.
    pub fn is_tag(&self) -> bool {
        matches!(self, Head::Literal(_) | Head::Con { .. } | Head::Exception(_))
    }

    /// Whether there is a tag here or among the parts.
    pub fn can_refute(&self, parts: &[Pattern]) -> bool {
        self.is_tag()
            || parts
                .iter()
                .any(|part| matches!(part.core(), Pattern::Node(head, parts) if head.can_refute(parts)))
    }
}

impl Pattern {
    /// The pattern under any `as`.
    pub fn core(&self) -> &Pattern {
        let mut pattern = self;
        while let Pattern::Layered(_, inner) = pattern {
            pattern = inner;
        }
        pattern
    }

    /// As the machine reads it in a match table.
    pub fn for_table(&self, program: &Program, depth: usize) -> bytecode::Pattern {
        let Pattern::Node(head, parts) = self.core() else { return bytecode::Pattern::Any };
        if depth == DEEPEST_IN_TABLE {
            return bytecode::Pattern::Opaque;
        }
        let mut parts = parts.iter().map(|part| part.for_table(program, depth + 1));
        match head {
            Head::Literal(atom) => bytecode::Pattern::Literal(program.constants.expand(*atom)),
            Head::Con { id, .. } => bytecode::Pattern::Con(*id, parts.next().map(Box::new)),
            Head::Tuple(_) => bytecode::Pattern::Tuple(parts.collect()),
            Head::Record { shape, flexible } => {
                let labels = shape.iter().map(|&field| program.symbols.field_text(field).to_string());
                bytecode::Pattern::Record(labels.zip(parts).collect(), *flexible)
            }
            Head::Exception(_) | Head::Ref => bytecode::Pattern::Opaque,
        }
    }
}
