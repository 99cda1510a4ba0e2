//! Signatures. Each use of one makes its abstract types anew; `where` and `sharing` then define them in place.

use super::Checker;
use super::datatype::name_and_rest;
use super::module::Copier;
use crate::scope::{Binding, Entity, Members, Namespace, Status, Value};
use crate::store::{Con, Renewal};
use dml_compiler::bytecode::Span;
use dml_compiler::tree::{Keyword, Kind, Node, Symbol};
use std::rc::Rc;

impl Checker<'_> {
    pub(super) fn signature(&mut self, node: Node) -> Rc<Members> {
        let first = self.store.next_constructor();
        match node.kind() {
            Kind::Name => match self.mention(Namespace::Signature, node) {
                Some(Binding { entity: Entity::Signature(signature), .. }) => {
                    self.copy(&signature.members, &mut Copier::new(Renewal::of(&signature.era)))
                }
                _ => Members::unknown(),
            },
            Kind::Refined => {
                let members = self.signature(node.child(0));
                node.children().skip(1).for_each(|realisation| self.realise(&members, realisation, first));
                members
            }
            Kind::Declarations => {
                let bindings =
                    self.bound_by(|this| node.children().for_each(|it| this.specification(it, first)));
                if self.store.context.is_strict {
                    self.check_distinct(&bindings);
                }
                Rc::new(bindings.into_iter().collect())
            }
            _ => self.signature(node.child(0)),
        }
    }

    /// The signature's own types are those from `first` on.
    pub(super) fn specification(&mut self, node: Node, first: Con) {
        if self.store.is_exhausted() {
            return self.report_too_large(self.keyword_span(node));
        }
        match node.kind() {
            Kind::Val => {
                let bindings = node.children().map(|binding| self.value_specification(binding)).collect();
                self.declare(bindings);
            }
            Kind::Type => self.abbreviations(node, true),
            Kind::Datatype => self.datatypes(node),
            Kind::Exception => self.exceptions(node),
            Kind::Structure => {
                let specify = |binding: Node| {
                    let (name, first) = (binding.child(0), self.store.next_constructor());
                    let members = self.signature(binding.last());
                    self.store.qualify(first, name.text());
                    self.binding(name, Entity::Structure(members))
                };
                let bindings = node.children().map(specify).collect();
                self.declare(bindings);
            }
            Kind::Include => {
                for signature in node.children() {
                    let members = self.signature(signature);
                    self.locals.scope.bind_all(members.bindings().iter().cloned());
                }
            }
            _ => self.sharing(node, first),
        }
    }

    fn value_specification(&mut self, binding: Node) -> Binding {
        self.check_bindable(binding.child(0), Status::Variable);
        let outer = std::mem::take(&mut self.locals.type_variables);
        self.bind_unguarded(binding, true);
        let ty = self.written_type(binding.last());
        let may_be_generic = !std::mem::replace(&mut self.locals.type_variables, outer).is_empty();
        self.binding(binding.child(0), Entity::Value(Value { ty, may_be_generic, status: Status::Variable }))
    }

    pub(super) fn member(&self, members: &Members, namespace: Namespace, name: Symbol) -> Option<Binding> {
        match self.parsed.symbols.split(name) {
            Some((path, last)) => {
                self.member(members, Namespace::Structure, path)?.members()?.get(namespace, last).cloned()
            }
            None => members.get(namespace, name).cloned(),
        }
    }

    /// The abstract type of the signature that `con` names, if it names one.
    fn flexible(&mut self, con: Con, first: Con, place: Span) -> Option<Con> {
        let original = self.store.original(con);
        if self.store.is_of(original, &self.store.era_since(first))
            && self.store[original].definition.is_none()
        {
            return Some(original);
        }
        let message = format!("the type `{}` is not abstract in this signature", self.store[con].name);
        self.error(place, message, "so it cannot be given a meaning here");
        None
    }

    /// `where type`.
    fn realise(&mut self, members: &Members, realisation: Node, first: Con) {
        let (name, _) = name_and_rest(realisation);
        let place = self.span(name);
        let (parameters, definition) = self.with_type_variables(|this| {
            (this.bind_parameters(realisation, true), this.written_type(realisation.last()))
        });
        let Some(binding @ Binding { entity: Entity::Type(..), .. }) =
            self.member(members, Namespace::Type, name.symbol())
        else {
            if !members.is_unknown {
                self.error(place, format!("the signature has no type `{}`", name.text()), "it is named here");
            }
            return;
        };
        self.note(Span { start: place.end - self.text(binding.name).len() as u32, ..place }, &binding);
        let Entity::Type(con, constructors) = binding.entity else { return };
        let Some(con) = self.flexible(con, first, place) else { return };
        if self.store[con].parameters.len() != parameters.len() {
            return self.report_arity(con, parameters.len(), place);
        }
        if !self.store.has_equality_for(definition, con) {
            let message = format!("the type `{}` must admit equality", name.text());
            self.error(self.span(realisation.last()), message, "this does not");
        }
        self.store[con].parameters = parameters;
        self.store[con].definition = Some(definition);
        if !constructors.is_empty() && self.store[self.store.original(con)].definition.is_some() {
            let message = format!("`{}` is a datatype", name.text());
            self.error(self.span(realisation.last()), message, "this is not the name of one");
        }
    }

    pub(super) fn report_arity(&mut self, con: Con, count: usize, place: Span) {
        let (name, wanted) = (&self.store[con].name, self.store[con].parameters.len());
        let plural = if wanted == 1 { "" } else { "s" };
        self.error(
            place,
            format!("the type `{name}` takes {wanted} argument{plural}"),
            format!("here it takes {count}"),
        );
    }

    fn sharing(&mut self, node: Node, first: Con) {
        let place = self.span(node);
        let is_of_types = node.tree().keyword(node.tokens().start + 1) == Some(Keyword::Type);
        let namespace = if is_of_types { Namespace::Type } else { Namespace::Structure };
        let mut earlier: Vec<Binding> = Vec::new();
        for name in node.children() {
            let Some(binding) = self.mention(namespace, name) else {
                self.error(
                    self.span(name),
                    format!("the signature has no `{}`", name.text()),
                    "it is named here",
                );
                continue;
            };
            earlier.iter().for_each(|other| self.share(other, &binding, first, place));
            earlier.push(binding);
        }
    }

    /// Makes two types the same, or all the types that two structures both have.
    fn share(&mut self, one: &Binding, other: &Binding, first: Con, place: Span) {
        self.store.charge(1);
        match (&one.entity, &other.entity) {
            (Entity::Structure(these), Entity::Structure(those)) if !self.store.is_exhausted() => {
                for this in these.bindings() {
                    if let Some(that) = those.get(this.namespace(), this.name) {
                        self.share(this, that, first, place);
                    }
                }
            }
            (&Entity::Type(one, _), &Entity::Type(other, _)) => {
                let Some(one) = self.flexible(one, first, place) else { return };
                let Some(other) = self.flexible(other, first, place).filter(|&other| other != one) else {
                    return;
                };
                let (older, younger) = (one.min(other), one.max(other));
                let count = self.store[younger].parameters.len();
                if self.store[older].parameters.len() != count {
                    return self.report_arity(older, count, place);
                }
                self.store[older].equality = self.store[older].equality.max(self.store[younger].equality);
                self.store.identify(younger, older);
            }
            _ => {}
        }
    }
}
