//! Expressions. The expected type is handed down, so that an error is found at the smallest phrase.

use super::Checker;
use super::infix::Piece;
use super::mismatch::{Expected, Reason};
use crate::scope::Namespace;
use crate::store::{Class, Term, Ty, find_field, is_tuple};
use dml_compiler::Diagnostic;
use dml_compiler::bytecode::Span;
use dml_compiler::tree::{Field, Kind, Node};

/// A phrase whose type has been inferred.
#[derive(Clone, Copy)]
pub struct Operand {
    pub ty: Ty,
    pub place: Span,
}

impl Checker<'_> {
    pub(super) fn anything(&mut self) -> Expected {
        Expected { ty: self.store.fresh(), reason: Reason::None }
    }

    pub(super) fn infer(&mut self, node: Node) -> Ty {
        match node.kind() {
            Kind::Name => self.variable(node),
            Kind::Literal => self.literal(node),
            Kind::Flat => self.flat(node),
            _ => {
                let expected = self.anything();
                self.expression(node, expected);
                expected.ty
            }
        }
    }

    pub(super) fn expression(&mut self, node: Node, expected: Expected) {
        let place = self.span(node);
        let keyword = Reason::Takes(self.keyword_span(node));
        let condition = Expected { ty: self.basics.bool, reason: keyword };
        let found = match node.kind() {
            Kind::Name | Kind::Literal | Kind::Flat => self.infer(node),
            Kind::Parentheses if node.children().len() == 1 => {
                return self.expression(node.child(0), expected);
            }
            Kind::Parentheses => {
                return self.record(node, (1..).map(Field::Number).zip(node.children()).collect(), expected);
            }
            Kind::Record => {
                return self.record(
                    node,
                    node.children().map(|it| (it.child(0).label(), it.last())).collect(),
                    expected,
                );
            }
            Kind::List => return self.list(node, expected),
            Kind::Typed => self.annotated(node),
            Kind::Selector => {
                let (record, field) = self.selection(node);
                self.store.arrow(record, field)
            }
            Kind::Tellfeature => {
                let (record, field) = self.selection(node.child(0));
                let pair = self.store.tuple(&[record, field]);
                self.store.arrow(pair, Ty::UNIT)
            }
            Kind::Sequence => {
                node.children().take(node.children().len() - 1).for_each(|step| _ = self.infer(step));
                return self.expression(node.last(), expected);
            }
            Kind::Let => {
                return self.scoped(|this| {
                    this.declarations(node.child(0));
                    this.expression(node.last(), expected);
                });
            }
            Kind::Andalso | Kind::Orelse => {
                let reason = Reason::Takes(self.token_span(node, node.child(0).tokens().end));
                node.children()
                    .for_each(|operand| self.expression(operand, Expected { reason, ..condition }));
                condition.ty
            }
            Kind::If => {
                self.expression(node.child(0), condition);
                return self.alternatives(node.children().skip(1), expected);
            }
            Kind::Choice => return self.alternatives(node.children(), expected),
            Kind::While => {
                self.expression(node.child(0), condition);
                self.infer(node.last());
                Ty::UNIT
            }
            Kind::Case => {
                let subject = Expected {
                    ty: self.infer(node.child(0)),
                    reason: Reason::Like(self.span(node.child(0))),
                };
                return self.rules(node.last(), subject, expected);
            }
            Kind::Handle => {
                let later = self.after(node.child(0), expected);
                self.expression(node.child(0), expected);
                let reason = Reason::Takes(self.token_span(node, node.child(0).tokens().end));
                return self.rules(node.last(), Expected { ty: self.basics.exn, reason }, later);
            }
            Kind::Fn => return self.function(node, expected),
            Kind::Raise => {
                return self.expression(node.child(0), Expected { ty: self.basics.exn, reason: keyword });
            }
            Kind::Tell => {
                self.expression(node.child(0), condition);
                Ty::UNIT
            }
            Kind::Spawn => {
                self.infer(node.child(0));
                Ty::UNIT
            }
            Kind::Thread => return self.expression(node.child(0), expected),
            Kind::Prefer => self.wish("Hierarchy.prefer", node),
            Kind::Always => {
                let mut body = node.child(0);
                while body.kind() == Kind::Parentheses && body.children().len() == 1 {
                    body = body.child(0);
                }
                if body.kind() == Kind::Prefer {
                    self.wish("Live.alwaysPrefer", body)
                } else {
                    self.wish("Live.always", node)
                }
            }
            _ => Ty::DYNAMIC,
        };
        self.expect(expected, found, place);
    }

    pub(super) fn literal(&mut self, node: Node) -> Ty {
        let text = node.text();
        if text.starts_with('"') {
            self.basics.string
        } else if text.starts_with('#') {
            self.basics.char
        } else if text.starts_with("0w") {
            self.at(self.span(node));
            self.store.of_class(Class::WORD)
        } else if text.contains(['.', 'e', 'E']) && !text.contains('x') {
            self.basics.real
        } else {
            self.basics.int
        }
    }

    fn variable(&mut self, name: Node) -> Ty {
        let place = self.span(name);
        if let Some(record) = self.record_at_root(name.symbol()).cloned() {
            let mut end = place.start + self.text(record.name).len() as u32;
            self.note(Span { end, ..place }, &record);
            let mut ty = record.value().map_or(Ty::DYNAMIC, |value| self.instance(value, place));
            for label in name.text().split('.').skip(1) {
                let label_place = Span { start: end + 1, end: end + 1 + label.len() as u32, ..place };
                ty = self.field_of(Operand { ty, place: Span { end, ..place } }, label, label_place);
                end = label_place.end;
            }
            return ty;
        }
        // A structure as a value is dynamic, and so is what is unbound.
        let is_structure = self.find(Namespace::Value, name.symbol()).is_none()
            && self.find(Namespace::Structure, name.symbol()).is_some();
        let binding = self.mention(if is_structure { Namespace::Structure } else { Namespace::Value }, name);
        binding.and_then(|binding| binding.value()).map_or(Ty::DYNAMIC, |value| self.instance(value, place))
    }

    fn field_of(&mut self, record: Operand, label: &str, place: Span) -> Ty {
        self.note_field(place, record.ty);
        self.at(place);
        let field = self.store.fresh();
        let wanted = self.store.record_with(vec![(Field::Name(self.parsed.symbols.intern(label)), field)]);
        self.expect(Expected { ty: wanted, reason: Reason::Takes(place) }, record.ty, record.place);
        field
    }

    /// The record and the field of `#label`.
    fn selection(&mut self, selector: Node) -> (Ty, Ty) {
        self.at(self.span(selector));
        let field = self.store.fresh();
        (self.store.record_with(vec![(selector.child(0).label(), field)]), field)
    }

    fn annotated(&mut self, node: Node) -> Ty {
        let (inner, first) = (node.child(0), node.child(1));
        let mut ty = self.written_type(first);
        self.expression(inner, Expected { ty, reason: Reason::Annotation(self.span(first.child(0))) });
        for annotation in node.children().skip(2) {
            let next = self.written_type(annotation);
            self.expect(
                Expected { ty: next, reason: Reason::Annotation(self.span(annotation)) },
                ty,
                self.span(inner),
            );
            ty = next;
        }
        ty
    }

    fn record(&mut self, node: Node, fields: Vec<(Field, Node)>, expected: Expected) {
        if let Term::Record(wanted) = self.store.meaning(expected.ty)
            && wanted.len() == fields.len()
            && let Some(types) =
                fields.iter().map(|(label, _)| find_field(&wanted, *label)).collect::<Option<Vec<_>>>()
        {
            return fields
                .iter()
                .zip(types)
                .for_each(|((_, item), ty)| self.expression(*item, expected.part(ty)));
        }
        let fields = fields.into_iter().map(|(label, item)| (label, self.infer(item))).collect();
        self.at(self.span(node));
        let found = self.store.record(fields);
        self.expect(expected, found, self.span(node));
    }

    pub(super) fn list_of(&mut self, item: Ty, place: Span) -> Ty {
        self.at(place);
        self.basics.list.map_or(Ty::DYNAMIC, |list| self.store.applied(list, &[item]))
    }

    fn list(&mut self, node: Node, expected: Expected) {
        let item = match self.store.meaning(expected.ty) {
            Term::Applied(con, item) if Some(con) == self.basics.list => {
                return self.alternatives(node.children(), expected.part(item[0]));
            }
            Term::Dynamic => return self.alternatives(node.children(), expected),
            _ => self.anything(),
        };
        self.alternatives(node.children(), item);
        let found = self.list_of(item.ty, self.span(node));
        self.expect(expected, found, self.span(node));
    }

    /// What is expected of the phrases that follow `first`, which is yet to be checked and may decide it.
    pub(super) fn after(&mut self, first: Node, expected: Expected) -> Expected {
        match self.store.meaning(expected.ty) {
            Term::Variable(_) => Expected { reason: Reason::Like(self.span(first)), ..expected },
            _ => expected,
        }
    }

    /// Expressions that have one type.
    fn alternatives<'t>(&mut self, nodes: impl Iterator<Item = Node<'t>>, mut expected: Expected) {
        for node in nodes {
            let later = self.after(node, expected);
            self.expression(node, expected);
            expected = later;
        }
    }

    fn rules(&mut self, rules: Node, mut subject: Expected, mut result: Expected) {
        for rule in rules.children() {
            let (pattern, body) = (rule.child(0), rule.last());
            let later = (self.after(pattern, subject), self.after(body, result));
            self.scoped(|this| {
                let mut bindings = Vec::new();
                this.pattern(pattern, subject, &mut bindings);
                this.declare(bindings);
                this.expression(body, result);
            });
            (subject, result) = later;
        }
    }

    fn function(&mut self, node: Node, expected: Expected) {
        if let Term::Arrow(parameter, result) = self.store.meaning(expected.ty) {
            return self.rules(node.child(0), expected.part(parameter), expected.part(result));
        }
        let (parameter, result) = (self.anything(), self.anything());
        self.rules(node.child(0), parameter, result);
        self.at(self.span(node));
        let found = self.store.arrow(parameter.ty, result.ty);
        self.expect(expected, found, self.span(node));
    }

    /// `prefer` and `always` call the library with any strength, and their constraint as a function.
    fn wish(&mut self, function: &str, node: Node) -> Ty {
        let keyword = self.keyword_span(node);
        let callee = Operand { ty: self.library_value(function, keyword), place: keyword };
        let (parameter, result) = self.as_function(callee, keyword);
        if node.children().len() == 2 {
            let [strength, _] = self.pair(parameter).unwrap_or([Ty::DYNAMIC; 2]);
            self.expression(node.child(0), Expected { ty: strength, reason: Reason::Takes(keyword) });
        }
        self.expression(node.last(), Expected { ty: self.basics.bool, reason: Reason::Takes(keyword) });
        result
    }

    fn flat(&mut self, node: Node) -> Ty {
        let items: Vec<_> = node.children().collect();
        let Some(pieces) = self.postfix(&items) else {
            items.into_iter().for_each(|item| _ = self.infer(item));
            return Ty::DYNAMIC;
        };
        let mut operands: Vec<Operand> = Vec::new();
        for piece in pieces {
            let operand = match piece {
                Piece::Operand(range) => self.application(&items[range]),
                Piece::Operator(index) => {
                    let pair = operands.split_off(operands.len() - 2);
                    let operator =
                        Operand { ty: self.variable(items[index]), place: self.span(items[index]) };
                    self.operation(operator, [pair[0], pair[1]], Checker::expect)
                }
            };
            operands.push(operand);
        }
        operands[0].ty
    }

    fn application(&mut self, items: &[Node]) -> Operand {
        let head = self.span(items[0]);
        let mut callee = Operand { ty: self.infer(items[0]), place: head };
        for &argument in &items[1..] {
            let place = self.span(argument);
            let (parameter, result) = self.as_function(callee, place);
            self.expression(argument, Expected { ty: parameter, reason: Reason::Takes(callee.place) });
            callee = Operand { ty: result, place: Span { end: place.end, ..head } };
        }
        callee
    }

    /// Applies an infix function or constructor. `expect` is for expressions or for patterns.
    pub(super) fn operation(
        &mut self,
        operator: Operand,
        [left, right]: [Operand; 2],
        expect: fn(&mut Self, Expected, Ty, Span),
    ) -> Operand {
        let place = Span { end: right.place.end, ..left.place };
        let (parameter, result) = self.as_function(operator, place);
        let reason = Reason::Takes(operator.place);
        if let Some([first, second]) = self.pair(parameter) {
            let are_alike = first == second && matches!(self.store.meaning(first), Term::Variable(_));
            let failures = self.locals.failures;
            expect(self, Expected { ty: first, reason }, left.ty, left.place);
            if self.locals.failures > failures {
                return Operand { ty: Ty::DYNAMIC, place };
            }
            let reason = if are_alike { Reason::Like(left.place) } else { reason };
            expect(self, Expected { ty: second, reason }, right.ty, right.place);
        } else {
            self.at(place);
            let pair = self.store.tuple(&[left.ty, right.ty]);
            expect(self, Expected { ty: parameter, reason }, pair, place);
        }
        Operand { ty: result, place }
    }

    fn pair(&mut self, ty: Ty) -> Option<[Ty; 2]> {
        let Term::Record(fields) = self.store.meaning(ty) else { return None };
        (is_tuple(&fields) && fields.len() == 2).then(|| [fields[0].1, fields[1].1])
    }

    /// The parameter and the result of what is applied to the argument at this place.
    pub(super) fn as_function(&mut self, callee: Operand, argument: Span) -> (Ty, Ty) {
        match self.store.meaning(callee.ty) {
            Term::Arrow(parameter, result) => return (parameter, result),
            Term::Dynamic => return (Ty::DYNAMIC, Ty::DYNAMIC),
            _ => self.at(callee.place),
        }
        let (parameter, result) = (self.store.fresh(), self.store.fresh());
        let function = self.store.arrow(parameter, result);
        let Err(clash) = self.store.unify(function, callee.ty) else { return (parameter, result) };
        let (subject, found) = (self.quotation(callee.place), self.show(callee.ty));
        let mut error = Diagnostic::error(format!("{subject} is not a function"))
            .with_label(callee.place, format!("it has type `{found}`"))
            .with_label(argument, "but it is applied to this");
        if let [_, Some((origin, _))] = clash.origins
            && (origin.source != argument.source || origin.end <= callee.place.start)
        {
            error = error.with_label(origin, format!("`{found}` comes from here"));
        }
        self.report(error);
        (Ty::DYNAMIC, Ty::DYNAMIC)
    }
}
