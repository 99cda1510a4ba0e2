//! Finding what a name stands for: in scope, among the built-in names, or in the library.

use super::Resolver;
use super::scope::{Constructor, Entity, Kind, Namespace, Value};
use crate::Dialect;
use crate::bytecode::Outline;
use crate::symbol::Symbol;
use crate::syntax::ast::{Fixity, Name};
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// The part of the library that has been compiled.
#[derive(Clone, Default)]
pub struct Library {
    pub names: Namespace,
    /// The names that need no more looking for.
    pub asked: FxHashSet<Symbol>,
}

impl Resolver<'_, '_> {
    /// Looks up an unqualified name, without the library.
    pub(super) fn declared(&self, kind: Kind, name: Symbol) -> Option<&Entity> {
        let initial = self.shared.initial;
        let in_dml = || initial.dml.get(kind, name).filter(|_| self.origin.dialect == Dialect::Dml);
        self.scope.get(kind, name).or_else(|| initial.common.get(kind, name)).or_else(in_dml)
    }

    pub(super) fn fixity(&self, name: Symbol) -> Fixity {
        match self.declared(Kind::Fixity, name) {
            Some(Entity::Fixity(fixity)) => *fixity,
            _ => Fixity::Nonfix,
        }
    }

    pub(super) fn in_library(&mut self, kind: Kind, name: Symbol) -> Option<Entity> {
        if self.outlined.insert(name) {
            self.outline.push(Outline::Names(self.text(name)));
        }
        if !self.shared.program.library.asked.contains(&name) {
            match self.shared.host.library_file(self.shared.program.symbols.text(name)) {
                // If the name is needed, its being unbound is reported as a cycle.
                Some(file) if self.shared.open_files.contains(&file.name) => return None,
                Some(file) => self.shared.library_file(&file),
                None => {}
            }
            self.shared.program.library.asked.insert(name);
        }
        self.shared.program.library.names.get(kind, name).cloned()
    }

    pub(super) fn find(&mut self, kind: Kind, name: Symbol) -> Option<Entity> {
        match self.shared.program.symbols.split(name) {
            Some((path, last)) => self.find_structure(path)?.get(kind, last).cloned(),
            None => self.declared(kind, name).cloned().or_else(|| self.in_library(kind, name)),
        }
    }

    pub(super) fn find_structure(&mut self, name: Symbol) -> Option<Arc<Namespace>> {
        if let Entity::Structure(namespace) = self.find(Kind::Structure, name)? {
            Some(namespace)
        } else {
            None
        }
    }

    pub(super) fn find_value(&mut self, name: Symbol) -> Option<Value> {
        if let Entity::Value(value) = self.find(Kind::Value, name)? { Some(value) } else { None }
    }

    /// As `find`, with an error if there is no such thing.
    pub(super) fn require(&mut self, kind: Kind, name: Name) -> Option<Entity> {
        let entity = self.find(kind, name.symbol);
        if entity.is_none() {
            self.report_unbound(kind, name);
        }
        entity
    }

    /// The constructor that a name in a pattern stands for. Only a capital can bring in the library.
    pub(super) fn find_constructor(&mut self, name: Symbol) -> Option<Constructor> {
        let symbols = &self.shared.program.symbols;
        let is_far = symbols.split(name).is_some() || symbols.text(name).starts_with(char::is_uppercase);
        let entity =
            if is_far { self.find(Kind::Value, name) } else { self.declared(Kind::Value, name).cloned() };
        if let Entity::Value(Value::Constructor(constructor)) = entity? { Some(constructor) } else { None }
    }

    /// Whether the qualified name starts with a variable, which DML then takes for a record.
    pub(super) fn starts_with_record(&self, name: Symbol) -> bool {
        let root = self.shared.program.symbols.root(name);
        self.origin.dialect == Dialect::Dml
            && root != name
            && matches!(self.scope.get(Kind::Value, root), Some(Entity::Value(Value::Variable(..))))
            && self.scope.position(Kind::Value, root) > self.scope.position(Kind::Structure, root)
    }
}
