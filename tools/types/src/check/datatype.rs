//! Declarations of types, datatypes and exceptions. A signature specifies them in the same words.

use super::Checker;
use crate::scope::{Binding, Entity, Namespace, Status, Value};
use crate::store::{Con, Equality, Ty};
use dml_compiler::tree::{Keyword, Kind, Node, Symbol};
use std::rc::Rc;

/// A datatype whose constructors are yet to be read.
struct Pending<'t> {
    node: Node<'t>,
    con: Con,
    parameters: Vec<(Symbol, Ty)>,
}

/// The `Name` of a binding that may start with `Parameters`, and the nodes after it.
pub fn name_and_rest(binding: Node<'_>) -> (Node<'_>, impl Iterator<Item = Node<'_>>) {
    let position = usize::from(binding.child(0).kind() == Kind::Parameters);
    (binding.child(position), binding.children().skip(position + 1))
}

impl Checker<'_> {
    pub(super) fn abbreviations(&mut self, node: Node, is_specification: bool) {
        let equality = if node.starts_with(Keyword::Eqtype) { Equality::Full } else { Equality::None };
        let mut bindings = Vec::new();
        for binding in node.children() {
            let (name, mut rest) = name_and_rest(binding);
            let (parameters, definition) = self.with_type_variables(|this| {
                (this.bind_parameters(binding, true), rest.next().map(|ty| this.written_type(ty)))
            });
            // In DML it declares a type whose values only primitives make.
            if definition.is_none() && !is_specification && self.store.context.is_strict {
                self.error(self.span(name), "this type has no definition", "`=` and a type should follow");
            }
            let con = self.store.declare(name.text(), parameters, equality);
            self.store[con].definition = definition;
            self.store[con].is_abbreviation = definition.is_some();
            bindings.push(self.binding(name, Entity::Type(con, Rc::new([]))));
        }
        self.declare(bindings);
    }

    /// For `datatype` and `abstype`.
    pub(super) fn datatypes(&mut self, node: Node) {
        let mut pending = Vec::new();
        let mut declared = Vec::new();
        let mark = self.locals.scope.mark();
        for binding in node.children_of(Kind::Binding) {
            let (name, _) = name_and_rest(binding);
            if binding.last().kind() == Kind::Name {
                self.replicate(name, binding.last());
                continue;
            }
            let outer = self.locals.type_variables.len();
            let parameters = self.bind_parameters(binding, true);
            let con = self.store.declare(name.text(), parameters, Equality::Full);
            pending.push(Pending {
                node: binding,
                con,
                parameters: self.locals.type_variables.split_off(outer),
            });
            self.locals.scope.bind(self.binding(name, Entity::Type(con, Rc::new([]))));
        }
        if let Some(abbreviations) = node.find(Kind::Type) {
            self.abbreviations(abbreviations, false);
        }
        let mut arguments = Vec::new();
        for datatype in &pending {
            let constructors = self.constructors(datatype, &mut arguments);
            let entity = Entity::Type(datatype.con, constructors.iter().cloned().collect());
            declared.push(self.binding(name_and_rest(datatype.node).0, entity));
            declared.extend(constructors);
        }
        self.settle_equality(&arguments);
        let is_provisional = |it: &Binding| matches!(it.entity, Entity::Type(con, _) if pending.iter().any(|it| it.con == con));
        let mut others = self.locals.scope.take_since(mark);
        others.retain(|binding| !is_provisional(binding));
        self.check_distinct(&[&declared[..], &others].concat());
        self.locals.scope.bind_all(others);
        self.declare(declared);
    }

    /// Adds the type of each constructor's argument to `arguments`.
    fn constructors(&mut self, datatype: &Pending, arguments: &mut Vec<(Con, Ty)>) -> Vec<Binding> {
        self.with_type_variables(|this| {
            this.locals.type_variables.extend(&datatype.parameters);
            let parameters = this.store[datatype.con].parameters.clone();
            this.store.context.here = None;
            let result = this.store.applied(datatype.con, &parameters);
            let constructor = |variant: Node| {
                let (binding, argument) = this.variant(variant, result, Status::Constructor);
                arguments.extend(argument.map(|argument| (datatype.con, argument)));
                binding
            };
            datatype.node.children_of(Kind::Variant).map(constructor).collect()
        })
    }

    /// A constructor, and the type of its argument.
    fn variant(&mut self, variant: Node, result: Ty, status: Status) -> (Binding, Option<Ty>) {
        self.check_bindable(variant.child(0), status);
        let argument = variant.children().nth(1).map(|ty| self.written_type(ty));
        self.at(self.span(variant));
        let ty = argument.map_or(result, |argument| self.store.arrow(argument, result));
        let value = Value { ty, may_be_generic: status == Status::Constructor, status };
        (self.binding(variant.child(0), Entity::Value(value)), argument)
    }

    /// Each datatype admits as much equality as its constructors' arguments allow.
    fn settle_equality(&mut self, arguments: &[(Con, Ty)]) {
        let mut is_changed = true;
        while std::mem::take(&mut is_changed) {
            for &(con, argument) in arguments {
                let equality = self.store.equality(argument);
                if equality < self.store[con].equality {
                    self.store[con].equality = equality;
                    is_changed = true;
                }
            }
        }
    }

    fn replicate(&mut self, name: Node, original: Node) {
        let Some(Binding { entity: Entity::Type(con, constructors), .. }) =
            self.mention(Namespace::Type, original)
        else {
            return self.report_unbound_type(original);
        };
        self.locals.scope.bind_all(constructors.iter().cloned());
        self.declare(vec![self.binding(name, Entity::Type(con, constructors))]);
    }

    pub(super) fn exceptions(&mut self, node: Node) {
        let mut bindings = Vec::new();
        for binding in node.children() {
            let (mut exception, _) = self.variant(binding.child(0), self.basics.exn, Status::Exception);
            if let Some(original) = binding.children().nth(1) {
                let value = self.mention(Namespace::Value, original).and_then(|binding| binding.value());
                if value.is_some_and(|value| value.status == Status::Constructor) {
                    let message = format!("`{}` is not an exception", original.text());
                    self.error(self.span(original), message, "it is a datatype's constructor");
                }
                let dynamic = Value { ty: Ty::DYNAMIC, may_be_generic: false, status: Status::Exception };
                exception.entity =
                    Entity::Value(value.filter(|it| it.status == Status::Exception).unwrap_or(dynamic));
            }
            bindings.push(exception);
        }
        self.declare(bindings);
    }
}
