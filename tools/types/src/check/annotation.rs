//! Types as the program writes them.

use super::{Checker, Role};
use crate::scope::{Binding, Entity, Namespace};
use crate::store::{Class, Equality, LARGEST_TYPE, Ty};
use dml_compiler::Dialect;
use dml_compiler::tree::{Field, Kind, Node, Symbol};
use rustc_hash::FxHashSet;
use std::rc::Rc;

impl Checker<'_> {
    pub(super) fn written_type(&mut self, node: Node) -> Ty {
        // Long chains are flat in the tree, and so are not bounded by its depth.
        if node.children().len() > LARGEST_TYPE {
            self.report_too_large(self.span(node));
            return Ty::DYNAMIC;
        }
        match node.kind() {
            Kind::Annotation => self.written_type(node.child(0)),
            Kind::Parentheses if node.children().len() == 1 => self.written_type(node.child(0)),
            Kind::Parentheses => {
                self.error(
                    self.span(node),
                    "these arguments have no type after them",
                    "a tuple's type is `a * b`",
                );
                Ty::DYNAMIC
            }
            Kind::TypeVariable => self.type_variable(node),
            Kind::Name => self.named_type(node, Vec::new(), node),
            Kind::Applied => {
                let first = node.child(0);
                let mut arguments = match first.kind() {
                    Kind::Parentheses => self.written_types(first),
                    _ => vec![self.written_type(first)],
                };
                for name in node.children().skip(1) {
                    arguments = vec![self.named_type(name, arguments, node)];
                }
                arguments[0]
            }
            Kind::Product => {
                let items = self.written_types(node);
                self.at(self.span(node));
                self.store.tuple(&items)
            }
            Kind::Arrow => {
                let types = self.written_types(node).into_iter().rev();
                self.at(self.span(node));
                types.reduce(|result, parameter| self.store.arrow(parameter, result)).unwrap_or(Ty::DYNAMIC)
            }
            Kind::Record => self.record_type(node),
            _ => Ty::DYNAMIC,
        }
    }

    fn written_types(&mut self, node: Node) -> Vec<Ty> {
        node.children().map(|child| self.written_type(child)).collect()
    }

    fn record_type(&mut self, node: Node) -> Ty {
        let mut labels: FxHashSet<Field> = FxHashSet::default();
        let mut fields = Vec::new();
        for field in node.children() {
            let label = field.child(0);
            if !labels.insert(label.label()) {
                self.error(
                    self.span(label),
                    format!("the label `{}` occurs twice", label.text()),
                    "in this type",
                );
            }
            fields.push((label.label(), self.written_type(field.last())));
        }
        self.at(self.span(node));
        self.store.record(fields)
    }

    fn named_type(&mut self, name: Node, mut arguments: Vec<Ty>, whole: Node) -> Ty {
        let Some(Binding { entity: Entity::Type(con, _), .. }) = self.mention(Namespace::Type, name) else {
            self.report_unbound_type(name);
            return Ty::DYNAMIC;
        };
        let count = self.store[con].parameters.len();
        // One `_` stands for all the arguments.
        if arguments == [Ty::DYNAMIC] && count > 1 {
            arguments.resize(count, Ty::DYNAMIC);
        }
        if arguments.len() != count {
            let plural = if count == 1 { "" } else { "s" };
            let message = format!("the type `{}` takes {count} argument{plural}", name.text());
            self.error(self.span(name), message, format!("here it has {}", arguments.len()));
            return Ty::DYNAMIC;
        }
        self.at(self.span(whole));
        let ty = self.store.applied(con, &arguments);
        if self.store[con].definition == Some(Ty::DYNAMIC) { Ty::DYNAMIC } else { ty }
    }

    /// In the library such a type is dynamic, and the rest of the declaration still counts.
    pub(super) fn report_unbound_type(&mut self, name: Node) {
        let structure = self
            .parsed
            .symbols
            .split(name.symbol())
            .and_then(|(path, _)| self.find(Namespace::Structure, path));
        let is_unknown = structure.as_ref().and_then(Binding::members).is_some_and(|it| it.is_unknown);
        if self.origin.role != Role::Library && !is_unknown {
            self.error(self.span(name), format!("there is no type `{}`", name.text()), "it is not declared");
        }
    }

    fn variable_name(&mut self, variable: Node) -> Symbol {
        self.parsed.symbols.intern(variable.text())
    }

    fn written_equality(&self, variable: Node) -> Equality {
        match variable.text().starts_with("''") {
            true if self.origin.role == Role::Program => self.store.demanded_equality(),
            true => Equality::Full,
            false => Equality::None,
        }
    }

    fn variable_in_scope(&mut self, variable: Node) -> Option<Ty> {
        let name = self.variable_name(variable);
        self.locals.type_variables.iter().rfind(|(known, _)| *known == name).map(|(_, ty)| *ty)
    }

    fn type_variable(&mut self, variable: Node) -> Ty {
        self.variable_in_scope(variable).unwrap_or_else(|| {
            let message = format!("the type variable `{}` is not bound", variable.text());
            self.error(self.span(variable), message, "it is not a parameter of this declaration");
            Ty::DYNAMIC
        })
    }

    /// Brings into scope a new variable, which is generic from the start or else rigid.
    fn bind_type_variable(&mut self, variable: Node, is_generic: bool) -> Ty {
        let (name, equality) = (self.variable_name(variable), self.written_equality(variable));
        let stem = variable.text().trim_end_matches(|it: char| it.is_ascii_digit());
        let named = Class::NAMES.iter().find(|(_, name)| *name == stem).map(|(class, _)| *class);
        let class =
            named.filter(|_| self.origin.dialect == Dialect::Dml || self.origin.role != Role::Program);
        self.at(self.span(variable));
        let ty = match is_generic {
            true => self.store.generic(name, equality, class),
            false => self.store.rigid(Some(name), equality, class),
        };
        self.locals.type_variables.push((name, ty));
        ty
    }

    /// Brings into scope the `Parameters` of a binding or a declaration.
    pub(super) fn bind_parameters(&mut self, owner: Node, is_generic: bool) -> Rc<[Ty]> {
        let mut seen = FxHashSet::default();
        let mut parameters = Vec::new();
        for variable in owner.find(Kind::Parameters).into_iter().flat_map(Node::children) {
            if !seen.insert(variable.text()) {
                let message = format!("the type variable `{}` is bound twice", variable.text());
                self.error(self.span(variable), message, "this is the second time");
            }
            parameters.push(self.bind_type_variable(variable, is_generic));
        }
        parameters.into()
    }

    /// Brings into scope the new type variables of a phrase, but for those of declarations inside it.
    pub(super) fn bind_unguarded(&mut self, node: Node, is_generic: bool) {
        for child in node.children() {
            match child.kind() {
                Kind::TypeVariable if self.variable_in_scope(child).is_none() => {
                    self.bind_type_variable(child, is_generic);
                }
                Kind::Val | Kind::Fun | Kind::Type | Kind::Datatype | Kind::Parameters => {}
                Kind::Structure | Kind::Signature | Kind::Functor => {}
                Kind::Abstype => self.bind_unguarded(child.last(), is_generic),
                _ => self.bind_unguarded(child, is_generic),
            }
        }
    }

    /// Runs `body`, and forgets the type variables that it binds.
    pub(super) fn with_type_variables<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.locals.type_variables.len();
        let result = body(self);
        self.locals.type_variables.truncate(mark);
        result
    }
}
