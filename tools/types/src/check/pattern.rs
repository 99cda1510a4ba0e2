//! Patterns.

use super::Checker;
use super::expression::Operand;
use super::infix::Piece;
use super::mismatch::{Expected, Reason};
use crate::scope::{Binding, Entity, Namespace, Status, Value};
use crate::store::{Term, Ty};
use dml_compiler::bytecode::Span;
use dml_compiler::tree::{Field, Keyword, Kind, Node};

impl Checker<'_> {
    /// Adds the pattern's variables to `bindings`.
    pub(super) fn pattern(&mut self, node: Node, expected: Expected, bindings: &mut Vec<Binding>) {
        let place = self.span(node);
        match node.kind() {
            Kind::Literal => {
                let found = self.literal(node);
                self.expect_pattern(expected, found, place);
            }
            Kind::Name => self.name_pattern(node, expected, bindings),
            Kind::Parentheses if node.children().len() == 1 => {
                self.pattern(node.child(0), expected, bindings)
            }
            Kind::Parentheses => {
                self.record_pattern(
                    node,
                    (1..).map(Field::Number).zip(node.children()).collect(),
                    expected,
                    bindings,
                );
            }
            Kind::Record => {
                let fields = node.children().map(|field| (self.field_label(field), field.last())).collect();
                self.record_pattern(node, fields, expected, bindings);
            }
            Kind::List => {
                let item = self.store.fresh();
                let found = self.list_of(item, place);
                self.expect_pattern(expected, found, place);
                node.children().for_each(|child| self.pattern(child, expected.part(item), bindings));
            }
            Kind::Typed => {
                let expected = self.pattern_annotations(node, expected);
                self.pattern(node.child(0), expected, bindings);
            }
            Kind::Layered => self.layered(node.child(0), node.last(), expected, bindings),
            Kind::Flat => self.flat_pattern(node, None, expected, bindings),
            _ => {}
        }
    }

    pub(super) fn variable_binding(&self, name: Node, ty: Ty) -> Binding {
        self.binding(name, Entity::Value(Value { ty, may_be_generic: false, status: Status::Variable }))
    }

    fn name_pattern(&mut self, name: Node, expected: Expected, bindings: &mut Vec<Binding>) {
        let place = self.span(name);
        if self.find_constructor(name.symbol()).is_some()
            || self.parsed.symbols.split(name.symbol()).is_some()
        {
            let found = self.constructor(name);
            // The compiler says it better if an argument is missing.
            if !matches!(self.store.term(found), Term::Arrow(..)) {
                self.expect_pattern(expected, found, place);
            }
        } else {
            self.check_bindable(name, Status::Variable);
            bindings.push(self.variable_binding(name, expected.ty));
        }
    }

    /// The type of a name that must be a constructor. The compiler reports one that is not.
    fn constructor(&mut self, name: Node) -> Ty {
        let binding = (name.kind() == Kind::Name).then(|| self.mention(Namespace::Value, name)).flatten();
        let value =
            binding.and_then(|binding| binding.value()).filter(|value| value.status != Status::Variable);
        value.map_or(Ty::DYNAMIC, |value| self.instance(value, self.span(name)))
    }

    /// What the `Annotation`s of a node leave to be expected of the pattern before them.
    fn pattern_annotations(&mut self, node: Node, mut expected: Expected) -> Expected {
        for annotation in node.children_of(Kind::Annotation) {
            let ty = self.written_type(annotation);
            if ty == Ty::DYNAMIC {
                self.store.loosen(expected.ty);
            }
            let place = self.span(annotation.child(0));
            self.expect_pattern(expected, ty, place);
            expected = Expected { ty, reason: Reason::Annotation(place) };
        }
        expected
    }

    fn field_label(&mut self, field: Node) -> Field {
        let mut first = field.child(0);
        if first.kind() == Kind::Label {
            return first.label();
        }
        while first.kind() != Kind::Name {
            first = first.child(0);
        }
        self.note_label(self.span(first));
        Field::Name(first.symbol())
    }

    fn record_pattern(
        &mut self,
        node: Node,
        fields: Vec<(Field, Node)>,
        expected: Expected,
        bindings: &mut Vec<Binding>,
    ) {
        let types: Vec<_> = fields.iter().map(|(label, _)| (*label, self.store.fresh())).collect();
        let is_flexible = node.tree().keyword(node.tokens().end - 2) == Some(Keyword::Ellipsis);
        self.at(self.span(node));
        let found = if is_flexible {
            self.store.record_with(types.clone())
        } else {
            self.store.record(types.clone())
        };
        self.expect_pattern(expected, found, self.span(node));
        for ((_, item), (_, ty)) in fields.into_iter().zip(types) {
            self.pattern(item, expected.part(ty), bindings);
        }
    }

    /// `as` takes just the last item on its left.
    fn layered(&mut self, left: Node, right: Node, expected: Expected, bindings: &mut Vec<Binding>) {
        match left.kind() {
            Kind::Flat => self.flat_pattern(left, Some(right), expected, bindings),
            Kind::Typed if left.child(0).kind() == Kind::Flat => {
                self.flat_pattern(left.child(0), Some(right), expected, bindings);
            }
            _ => {
                self.pattern(left, expected, bindings);
                self.pattern(right, expected, bindings);
            }
        }
    }

    /// Constructors are applied from the inside out, and the items are checked once their types are known.
    fn flat_pattern(
        &mut self,
        node: Node,
        layer: Option<Node>,
        expected: Expected,
        bindings: &mut Vec<Binding>,
    ) {
        let items: Vec<_> = node.children().collect();
        let mut wanted = vec![Some(expected.part(Ty::DYNAMIC)); items.len()];
        let mut operands: Vec<Operand> = Vec::new();
        for piece in self.postfix(&items).unwrap_or_default() {
            let operand = match piece {
                Piece::Operand(range) => {
                    let (first, last) = (self.span(items[range.start]), self.span(items[range.end - 1]));
                    let place = Span { end: last.end, ..first };
                    if range.len() == 1 {
                        let ty = self.store.fresh();
                        wanted[range.start] = Some(expected.part(ty));
                        Operand { ty, place }
                    } else {
                        let constructor = Operand { ty: self.constructor(items[range.start]), place: first };
                        let (argument, ty) = self.as_function(constructor, last);
                        wanted[range.start] = None;
                        wanted[range.start + 1] =
                            Some(Expected { ty: argument, reason: Reason::Takes(first) });
                        Operand { ty, place }
                    }
                }
                Piece::Operator(index) => {
                    let pair = operands.split_off(operands.len() - 2);
                    let operator =
                        Operand { ty: self.constructor(items[index]), place: self.span(items[index]) };
                    wanted[index] = None;
                    self.operation(operator, [pair[0], pair[1]], Checker::expect_pattern)
                }
            };
            operands.push(operand);
        }
        if let Some(whole) = operands.pop() {
            self.expect_pattern(expected, whole.ty, whole.place);
        }
        let layer = layer.zip(wanted.last().copied().flatten());
        for (item, expected) in
            items.into_iter().zip(wanted).filter_map(|(item, it)| Some((item, it?))).chain(layer)
        {
            self.pattern(item, expected, bindings);
        }
    }
}
