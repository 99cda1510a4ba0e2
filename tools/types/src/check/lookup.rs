//! Finding what a name stands for: in scope, or else in the library.

use super::Checker;
use crate::scope::{Binding, Entity, Members, Namespace, Status, Value};
use crate::store::Ty;
use dml_compiler::Dialect;
use dml_compiler::bytecode::Span;
use dml_compiler::tree::{Fixity, Node, Symbol, standard_fixity};
use std::rc::Rc;

impl Checker<'_> {
    pub(super) fn find(&mut self, namespace: Namespace, name: Symbol) -> Option<Binding> {
        if let Some((path, last)) = self.parsed.symbols.split(name) {
            return self.find(Namespace::Structure, path)?.members()?.get(namespace, last).cloned();
        }
        if let Some(binding) = self.declared(namespace, name) {
            return Some(binding.clone());
        }
        // No library file provides a type by itself.
        if namespace != Namespace::Type {
            self.read_library(name);
        }
        self.library.get(namespace, name).cloned()
    }

    fn declared(&self, namespace: Namespace, name: Symbol) -> Option<&Binding> {
        self.locals.scope.get(namespace, name).or_else(|| self.library.get(namespace, name))
    }

    /// As `find`, for a `Name` node, which is noted for the editor.
    pub(super) fn mention(&mut self, namespace: Namespace, name: Node) -> Option<Binding> {
        let binding = self.find(namespace, name.symbol());
        self.note_name(namespace, name, binding.as_ref());
        binding
    }

    pub(super) fn named_structure(&mut self, name: Node) -> Rc<Members> {
        let binding = self.mention(Namespace::Structure, name);
        binding.and_then(|binding| binding.members().cloned()).unwrap_or_else(Members::unknown)
    }

    /// The constructor that a name in a pattern stands for. Only a capital can bring in the library.
    pub(super) fn find_constructor(&mut self, name: Symbol) -> Option<Binding> {
        let symbols = &self.parsed.symbols;
        let is_far = symbols.split(name).is_some() || symbols.text(name).starts_with(char::is_uppercase);
        let binding = match is_far {
            true => self.find(Namespace::Value, name)?,
            false => self.declared(Namespace::Value, name)?.clone(),
        };
        (binding.value()?.status != Status::Variable).then_some(binding)
    }

    /// The variable that a qualified name starts with, if DML takes that for a record.
    pub(super) fn record_at_root(&self, name: Symbol) -> Option<&Binding> {
        let (scope, root) = (&self.locals.scope, self.parsed.symbols.root(name));
        let is_record = self.origin.dialect == Dialect::Dml
            && root != name
            && scope.position(Namespace::Value, root) > scope.position(Namespace::Structure, root);
        let is_variable = |it: &&Binding| it.value().is_some_and(|value| value.status == Status::Variable);
        is_record.then(|| scope.get(Namespace::Value, root)).flatten().filter(is_variable)
    }

    pub(super) fn fixity(&self, item: Node) -> Fixity {
        let Some(name) = item.bare_name() else { return Fixity::Nonfix };
        match self.locals.scope.get(Namespace::Fixity, name) {
            Some(Binding { entity: Entity::Fixity(fixity), .. }) => *fixity,
            _ => standard_fixity(self.parsed.symbols.text(name), self.origin.dialect),
        }
    }

    pub(super) fn is_infix(&self, item: Node) -> bool {
        self.fixity(item) != Fixity::Nonfix
    }

    /// The type that a value has where it is used.
    pub(super) fn instance(&mut self, value: Value, place: Span) -> Ty {
        if !value.may_be_generic {
            return value.ty;
        }
        self.at(place);
        let instance = self.store.instantiate(value.ty);
        self.or_dynamic(instance, place)
    }
}
