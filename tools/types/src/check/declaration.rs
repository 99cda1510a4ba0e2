//! Runs of declarations.

use super::Checker;
use super::value::Bound;
use crate::scope::{Binding, Entity, Status, Value};
use crate::store::Equality;
use dml_compiler::bytecode::Span;
use dml_compiler::tree::{Keyword, Kind, Node, Symbol};
use std::rc::Rc;

impl Checker<'_> {
    /// In Standard ML, a `;` at top level decides what is overloaded or partly known before it.
    pub(super) fn top_level(&mut self, program: Node) {
        for part in program.children() {
            let is_run = part.kind() == Kind::Declarations;
            for phrase in
                is_run.then(|| part.children()).into_iter().flatten().chain((!is_run).then_some(part))
            {
                if is_run {
                    self.declaration(phrase)
                } else {
                    self.command(phrase)
                }
                let is_closed = phrase.tree().keyword(phrase.tokens().end) == Some(Keyword::Semicolon);
                if is_closed && self.store.context.is_strict && self.open_files.len() == 1 {
                    self.settle();
                }
            }
        }
    }

    fn command(&mut self, expression: Node) {
        if self.store.is_exhausted() || self.try_use(expression) {
            return;
        }
        self.value_declaration(expression, |this| {
            let value = Value { ty: this.infer(expression), may_be_generic: false, status: Status::Variable };
            let place = this.keyword_span(expression);
            // It has no name in the text, so it has no extent there.
            let it = Binding {
                name: Symbol::IT,
                place: Span { end: place.start, ..place },
                entity: Entity::Value(value),
            };
            Bound { general: Vec::new(), restricted: vec![it] }
        });
    }

    pub(super) fn declarations(&mut self, run: Node) {
        run.children().for_each(|declaration| self.declaration(declaration));
    }

    pub(super) fn declaration(&mut self, node: Node) {
        if self.store.is_exhausted() {
            return self.report_too_large(self.keyword_span(node));
        }
        match node.kind() {
            Kind::Val => self.values(node),
            Kind::Fun => self.functions(node),
            Kind::Type => self.abbreviations(node, false),
            Kind::Datatype => self.datatypes(node),
            Kind::Exception => self.exceptions(node),
            Kind::Abstype => self.abstract_types(node),
            Kind::Local => {
                let shown = self.scoped(|this| {
                    this.declarations(node.child(0));
                    this.bound_by(|this| this.declarations(node.last()))
                });
                self.locals.scope.bind_all(shown);
            }
            Kind::Open => {
                let structures: Vec<_> = node.children().map(|name| self.named_structure(name)).collect();
                for members in structures {
                    self.store.charge(members.bindings().len());
                    self.locals.scope.bind_all(members.bindings().iter().cloned());
                }
            }
            Kind::Fixity => {
                for name in node.children() {
                    self.locals.scope.bind(self.binding(name, Entity::Fixity(node.fixity())));
                }
            }
            _ => self.module_declaration(node),
        }
    }

    /// After `abstype`, its types have no constructors and no equality.
    fn abstract_types(&mut self, node: Node) {
        let (mark, first) = (self.locals.scope.mark(), self.store.next_constructor());
        self.datatypes(node);
        let shown = self.bound_by(|this| this.declarations(node.last()));
        for binding in self.locals.scope.take_since(mark) {
            let Entity::Type(con, constructors) = binding.entity else { continue };
            if !constructors.is_empty() && con >= first {
                self.store[con].equality = Equality::None;
            }
            self.locals.scope.bind(Binding { entity: Entity::Type(con, Rc::new([])), ..binding });
        }
        self.locals.scope.bind_all(shown);
    }
}
