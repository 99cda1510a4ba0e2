//! Structures are namespaces that exist only while compiling, and functors are expanded in place.

use super::Resolver;
use super::advice::nearest;
use super::declaration::{Declared, abstract_types};
use super::scope::{Entity, Functor, Kind, Namespace, Scope, Value};
use crate::Diagnostic;
use crate::bytecode::Span;
use crate::ir::Atom;
use crate::symbol::Symbol;
use crate::syntax::ast::{self, Name, SigExp, Spec, StrExp};
use std::sync::Arc;

impl Resolver<'_, '_> {
    pub(super) fn named_structure(&mut self, name: Name) -> Arc<Namespace> {
        if let Some(Entity::Structure(namespace)) = self.require(Kind::Structure, name) {
            namespace
        } else {
            Namespace::unknown()
        }
    }

    /// What `body` binds, which is then no longer in scope.
    fn namespace(&mut self, body: impl FnOnce(&mut Self)) -> Arc<Namespace> {
        let mark = self.scope.mark();
        body(self);
        let mut entries = self.scope.take_since(mark);
        entries.retain(|(_, entity)| entity.kind() != Kind::Fixity);
        Arc::new(entries.into_iter().collect())
    }

    pub(super) fn structure(&mut self, structure: &StrExp) -> Arc<Namespace> {
        match structure {
            StrExp::Struct(declarations) => self.namespace(|this| this.declarations(declarations)),
            StrExp::Name(name) => self.named_structure(*name),
            StrExp::Ascribed(body, signatures) => {
                let body = self.structure(body);
                signatures.iter().fold(body, |body, (signature, span)| {
                    let signature = self.signature(signature);
                    self.ascribe(&body, &signature, *span)
                })
            }
            StrExp::Let(declarations, body) => self.scoped(|this| {
                this.declarations(declarations);
                this.structure(body)
            }),
            StrExp::Apply(name, argument) => {
                let argument = self.structure(argument);
                let Some(Entity::Functor(functor)) = self.require(Kind::Functor, *name) else {
                    return Namespace::unknown();
                };
                self.unapplied_functors.retain(|other| !Arc::ptr_eq(other, &functor));
                let argument = self.ascribe(&argument, &functor.parameter, name.span);
                self.instantiate(&functor, argument, name.span)
            }
        }
    }

    pub(super) fn signature(&mut self, signature: &SigExp) -> Arc<Namespace> {
        match signature {
            SigExp::Sig(specifications) => {
                self.namespace(|this| specifications.iter().for_each(|it| this.specify(it)))
            }
            SigExp::Name(name) => match self.require(Kind::Signature, *name) {
                Some(Entity::Signature(namespace)) => namespace,
                _ => Namespace::unknown(),
            },
        }
    }

    fn specify(&mut self, specification: &Spec) {
        let declared: Declared = match specification {
            Spec::Val(names) => names.iter().map(|&name| (name, self.variable(Atom::UNIT))).collect(),
            Spec::Type(names) => abstract_types(names),
            Spec::Datatype(datatypes) => self.datatypes(datatypes, true),
            Spec::Exception(variants) => variants
                .iter()
                .map(|&it| (it.name, Entity::Value(self.static_constructor(it, true))))
                .collect(),
            Spec::Structure(bindings) => bindings
                .iter()
                .map(|(name, signature)| (*name, Entity::Structure(self.signature(signature))))
                .collect(),
            Spec::Include(signatures) => {
                let signatures: Vec<_> =
                    signatures.iter().map(|signature| self.signature(signature)).collect();
                return self.scope.bind_all(signatures.iter().flat_map(|it| it.entries().iter().cloned()));
            }
            Spec::Sharing => return,
        };
        self.declare(declared);
    }

    /// Keeps of a structure what the signature names. What is missing is reported, and made up.
    fn ascribe(&mut self, structure: &Namespace, signature: &Namespace, span: Span) -> Arc<Namespace> {
        if structure.is_unknown || signature.is_unknown {
            return Arc::new(if signature.is_unknown { structure } else { signature }.clone());
        }
        let member = |(name, wanted): &(Symbol, Entity)| {
            let entity = match (wanted, structure.get(wanted.kind(), *name)) {
                // The constructors are the structure's values, whatever it calls their type.
                (Entity::Type(variants), found) => {
                    let actual = |(variant, placeholder): &(Symbol, Value)| {
                        let in_type = found.and_then(|found| match found {
                            Entity::Type(variants) => {
                                variants.iter().find(|it| it.0 == *variant).map(|it| &it.1)
                            }
                            _ => None,
                        });
                        let value = match structure.get(Kind::Value, *variant) {
                            Some(Entity::Value(value)) => value,
                            _ => placeholder,
                        };
                        (*variant, in_type.unwrap_or(value).clone())
                    };
                    Entity::Type(variants.iter().map(actual).collect())
                }
                (Entity::Structure(wanted), Some(Entity::Structure(found))) => {
                    Entity::Structure(self.ascribe(found, wanted, span))
                }
                (
                    Entity::Value(Value::Variable(..)),
                    Some(Entity::Value(Value::Constructor(constructor))),
                ) => Entity::Value(Value::Concealed(*constructor)),
                (Entity::Value(Value::Variable(..)), Some(found))
                | (_, Some(found @ Entity::Value(Value::Constructor(_)))) => found.clone(),
                (_, found) => {
                    self.report_missing(structure, *name, wanted.kind(), found.is_some(), span);
                    wanted.clone()
                }
            };
            (*name, entity)
        };
        Arc::new(signature.entries().iter().map(member).collect())
    }

    fn report_missing(
        &mut self,
        structure: &Namespace,
        name: Symbol,
        kind: Kind,
        is_plain_value: bool,
        span: Span,
    ) {
        if self.shared.error_count >= crate::syntax::MOST_ERRORS {
            return;
        }
        let text = self.text(name);
        let message = match is_plain_value {
            true => format!("`{text}` is not a constructor in the structure"),
            false => format!("the structure has no `{text}`"),
        };
        let mut error = Diagnostic::error(message).with_label(span, "the signature asks for it");
        let members = structure.entries().iter().filter(|(_, entity)| entity.kind() == kind);
        let members = members.map(|(member, _)| self.text(*member).to_string()).collect();
        error.help = nearest(&text, members).map(|member| format!("it has `{member}`"));
        self.report(error);
    }

    pub(super) fn functor(&mut self, syntax: &Arc<ast::Functor>) -> Entity {
        let mut roots: Vec<_> =
            syntax.mentions.iter().map(|&name| self.shared.program.symbols.root(name)).collect();
        roots.sort_unstable();
        roots.dedup();
        let keys = roots.into_iter().flat_map(|name| Kind::ALL.map(|kind| (kind, name)));
        let mut keys: Vec<_> = keys.filter(|&(kind, name)| self.scope.get(kind, name).is_some()).collect();
        keys.sort_by_key(|&(kind, name)| self.scope.position(kind, name));
        let surroundings =
            keys.into_iter().filter_map(|(kind, name)| Some((name, self.scope.get(kind, name)?.clone())));
        let surroundings: Vec<_> = surroundings.collect();
        let height = surroundings.iter().map(|(_, entity)| entity.height()).max().unwrap_or(0);
        let parameter = self.signature(&syntax.signature);
        let functor = Arc::new(Functor {
            syntax: syntax.clone(),
            parameter,
            surroundings,
            origin: self.origin,
            height,
        });
        if !self.origin.is_library {
            self.unapplied_functors.push(functor.clone());
        }
        Entity::Functor(functor)
    }

    fn instantiate(&mut self, functor: &Functor, argument: Arc<Namespace>, span: Span) -> Arc<Namespace> {
        let mut scope = Scope::default();
        scope.bind_all(functor.surroundings.iter().cloned());
        match functor.syntax.parameter {
            Some(name) => scope.bind(name.symbol, Entity::Structure(argument)),
            None => scope.bind_all(argument.entries().iter().cloned()),
        }
        std::mem::swap(self.scope, &mut scope);
        let result = self.expanded(span, |this| {
            this.origin = functor.origin;
            this.structure(&functor.syntax.body)
        });
        std::mem::swap(self.scope, &mut scope);
        result
    }

    /// A functor that is never applied should still have its errors reported.
    pub(super) fn check_unapplied_functors(&mut self) {
        while let Some(functor) = self.unapplied_functors.pop() {
            self.discarded(|this| {
                drop(this.instantiate(&functor, functor.parameter.clone(), functor.syntax.name.span))
            });
        }
    }
}
