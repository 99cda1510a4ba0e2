//! Structures and functors. A functor's body is checked once, and each application renews its types.

use super::{Checker, Role};
use crate::scope::{Binding, Entity, Functor, Members, Namespace, Signature};
use crate::store::Renewal;
use dml_compiler::tree::{Keyword, Kind, Node};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// A copied structure takes about as much memory as this many parts of a type, besides its members.
const MODULE_PARTS: usize = 10;

/// A renewal of whole structures, which copies each only once however often it occurs.
pub struct Copier {
    renewal: Renewal,
    copies: FxHashMap<*const Members, Rc<Members>>,
}

impl Copier {
    pub fn new(renewal: Renewal) -> Copier {
        Copier { renewal, copies: FxHashMap::default() }
    }
}

impl Checker<'_> {
    pub(super) fn module_declaration(&mut self, node: Node) {
        let bindings = node.children().map(|binding| {
            let (name, first) = (binding.child(0), self.store.next_constructor());
            let entity = match node.kind() {
                Kind::Structure => {
                    let members = self.ascribed(binding.last(), binding);
                    self.store.qualify(first, name.text());
                    Entity::Structure(members)
                }
                Kind::Signature => {
                    let members = self.signature(binding.last());
                    Entity::Signature(Rc::new(Signature { members, era: self.store.era_since(first) }))
                }
                _ => Entity::Functor(Rc::new(self.functor(binding))),
            };
            self.binding(name, entity)
        });
        let bindings = bindings.collect();
        self.declare(bindings);
    }

    /// What `body` binds, as a structure.
    pub(super) fn members(&mut self, body: impl FnOnce(&mut Self)) -> Rc<Members> {
        let bindings = self.bound_by(body).into_iter();
        Rc::new(bindings.filter(|binding| binding.namespace() != Namespace::Fixity).collect())
    }

    fn structure(&mut self, node: Node) -> Rc<Members> {
        match node.kind() {
            Kind::Name => self.named_structure(node),
            Kind::Declarations => self.members(|this| this.declarations(node)),
            Kind::Ascribed => self.ascribed(node.child(0), node),
            Kind::Let => self.scoped(|this| {
                this.declarations(node.child(0));
                this.structure(node.last())
            }),
            Kind::Instance => self.instance_of_functor(node),
            _ => self.structure(node.child(0)),
        }
    }

    /// A structure, seen through the `Ascription`s of its owner.
    fn ascribed(&mut self, body: Node, owner: Node) -> Rc<Members> {
        let outer = self.locals.skips_values;
        self.locals.skips_values |=
            self.origin.role == Role::Library && owner.find(Kind::Ascription).is_some();
        let mut members = self.structure(body);
        self.locals.skips_values = outer;
        for ascription in owner.children_of(Kind::Ascription) {
            let first = self.store.next_constructor();
            let wanted = self.signature(ascription.child(0));
            let era = self.store.era_since(first);
            let sealed = ascription
                .starts_with(Keyword::Seal)
                .then(|| self.copy(&wanted, &mut Copier::new(Renewal::of(&era))));
            self.match_structure(&members, &wanted, &era, self.span(ascription.child(0)));
            if !wanted.is_unknown {
                members = sealed.unwrap_or(wanted);
            }
        }
        members
    }

    fn functor(&mut self, binding: Node) -> Functor {
        let (first, argument) = (self.store.next_constructor(), binding.child(1));
        self.scoped(|this| {
            let parameter = this.signature(argument.last());
            match argument.find(Kind::Name) {
                Some(name) => {
                    this.store.qualify(first, name.text());
                    this.declare(vec![this.binding(name, Entity::Structure(parameter.clone()))]);
                }
                None => this.locals.scope.bind_all(parameter.bindings().iter().cloned()),
            }
            let result = this.ascribed(binding.last(), binding);
            Functor { parameter, result, era: this.store.era_since(first) }
        })
    }

    fn instance_of_functor(&mut self, node: Node) -> Rc<Members> {
        let before_argument = self.store.next_constructor();
        let argument = self.structure(node.last());
        self.store.hide_abbreviations(before_argument);
        let Some(Binding { entity: Entity::Functor(functor), .. }) =
            self.mention(Namespace::Functor, node.child(0))
        else {
            return Members::unknown();
        };
        let first = self.store.next_constructor();
        let mut copier = Copier::new(Renewal::of(&functor.era));
        let wanted = self.copy(&functor.parameter, &mut copier);
        self.match_structure(&argument, &wanted, &self.store.era_since(first), self.span(node.child(0)));
        self.copy(&functor.result, &mut copier)
    }

    pub(super) fn copy(&mut self, members: &Rc<Members>, copier: &mut Copier) -> Rc<Members> {
        if members.is_unknown || self.store.is_exhausted() {
            return Members::unknown();
        }
        if let Some(copy) = copier.copies.get(&Rc::as_ptr(members)) {
            return copy.clone();
        }
        self.store.charge(MODULE_PARTS + members.bindings().len());
        let copy: Rc<Members> =
            Rc::new(members.bindings().iter().map(|it| self.copy_binding(it, copier)).collect());
        copier.copies.insert(Rc::as_ptr(members), copy.clone());
        copy
    }

    fn copy_binding(&mut self, binding: &Binding, copier: &mut Copier) -> Binding {
        let mut copy = binding.clone();
        match &mut copy.entity {
            Entity::Value(value) => value.ty = self.store.renew(value.ty, &mut copier.renewal),
            Entity::Type(con, constructors) => {
                *con = self.store.renew_constructor(*con, &mut copier.renewal);
                self.store.charge(constructors.len());
                *constructors = constructors.iter().map(|it| self.copy_binding(it, copier)).collect();
            }
            Entity::Structure(members) => *members = self.copy(members, copier),
            _ => {}
        }
        copy
    }
}
