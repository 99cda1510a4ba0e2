//! Matching a structure against a signature.

use super::mismatch::{Expected, Reason};
use super::{Checker, Role};
use crate::scope::{Binding, Entity, Members, Namespace, Status, Value};
use crate::store::{Cause, Con, Equality, Era, Ty};
use dml_compiler::Diagnostic;
use dml_compiler::bytecode::Span;

impl Checker<'_> {
    /// Gives the signature's abstract types, which are those of the era, the structure's meanings.
    /// Then each member must be at least as general as its specification.
    pub(super) fn match_structure(&mut self, found: &Members, wanted: &Members, era: &Era, place: Span) {
        self.realise_types(found, wanted, era, place);
        self.compare_members(found, wanted, place);
    }

    fn realise_types(&mut self, found: &Members, wanted: &Members, era: &Era, place: Span) {
        self.store.charge(wanted.bindings().len());
        for specified in wanted.bindings() {
            let member = found.get(specified.namespace(), specified.name);
            match &specified.entity {
                Entity::Structure(inner) if !self.store.is_exhausted() => {
                    let member = member.and_then(Binding::members).cloned().unwrap_or_else(Members::unknown);
                    self.realise_types(&member, inner, era, place);
                }
                &Entity::Type(con, _) => {
                    if member.is_none() && !found.is_unknown {
                        let message = format!("the structure has no type `{}`", self.text(specified.name));
                        self.report_unmatched(message, place, "this asks for it", specified);
                    }
                    if self.store.is_of(con, era) && self.store[con].definition.is_none() {
                        self.realise_type(con, specified, member, place);
                    }
                }
                _ => {}
            }
        }
    }

    fn realise_type(&mut self, con: Con, specified: &Binding, member: Option<&Binding>, place: Span) {
        // A structure of the library need not repeat a type that is in scope, or declare one for its primitives.
        let is_trusted = self.origin.role == Role::Library;
        let outer = is_trusted.then(|| self.find(Namespace::Type, specified.name)).flatten();
        let Some(member @ &Binding { entity: Entity::Type(actual, _), .. }) = member.or(outer.as_ref())
        else {
            self.store[con].definition = (!is_trusted).then_some(Ty::DYNAMIC);
            return;
        };
        let (count, place) = (self.store[actual].parameters.len(), self.place_of(member, place));
        if self.store[con].parameters.len() != count {
            self.store[con].definition = Some(Ty::DYNAMIC);
            return self.report_arity(con, count, place);
        }
        self.store.identify(con, actual);
        if self.store[con].definition.is_some_and(|meaning| !self.store.has_equality_for(meaning, con)) {
            let message = format!("the type `{}` must admit equality", self.text(specified.name));
            self.report_unmatched(message, place, "this does not", specified);
        }
    }

    /// The compiler reports the values and the structures that are missing.
    fn compare_members(&mut self, found: &Members, wanted: &Members, whole: Span) {
        self.store.charge(wanted.bindings().len());
        for specified in wanted.bindings() {
            let Some(member) = found.get(specified.namespace(), specified.name) else { continue };
            self.note_implementation(specified, member);
            let place = self.place_of(member, whole);
            match (&specified.entity, &member.entity) {
                _ if self.store.is_exhausted() => return self.report_too_large(whole),
                (Entity::Structure(wanted), Entity::Structure(found)) => {
                    self.compare_members(found, wanted, whole)
                }
                _ if self.origin.role == Role::Library => {}
                (&Entity::Value(wanted), &Entity::Value(found)) => {
                    self.compare_values(found, wanted, specified, place)
                }
                (Entity::Type(wanted, listed), Entity::Type(found, constructors)) => {
                    self.compare_types(*found, *wanted, specified, place);
                    let is_listed = |it: &Binding| listed.iter().any(|other| other.name == it.name);
                    if !listed.is_empty()
                        && (constructors.len() != listed.len() || !constructors.iter().all(is_listed))
                    {
                        let message = format!("the constructors of `{}` differ", self.text(specified.name));
                        self.report_unmatched(message, place, "these are not the signature's", specified);
                    }
                }
                _ => {}
            }
        }
    }

    fn compare_types(&mut self, found: Con, wanted: Con, specified: &Binding, place: Span) {
        let count = self.store[found].parameters.len();
        if self.store[wanted].parameters.len() != count {
            return self.report_arity(wanted, count, place);
        }
        let arguments: Vec<_> = (0..count).map(|_| self.store.rigid(None, Equality::None, None)).collect();
        let [wanted, found] = [wanted, found].map(|con| self.store.applied(con, &arguments));
        if self.store.unify(wanted, found).is_err() {
            let [wanted, found] =
                [wanted, found].map(|ty| self.store.without_abbreviation(ty)).map(|ty| self.show(ty));
            let message = format!("the type `{}` should be `{wanted}`", self.text(specified.name));
            self.report_unmatched(message, place, &format!("it is `{found}`"), specified);
        }
    }

    fn compare_values(&mut self, found: Value, wanted: Value, specified: &Binding, place: Span) {
        if wanted.status != Status::Variable
            && found.status != Status::Variable
            && wanted.status != found.status
        {
            let message =
                format!("`{}` is another kind of constructor in the signature", self.text(specified.name));
            return self.report_unmatched(message, place, "only one of them is an exception", specified);
        }
        self.store.context.level += 1;
        self.at(specified.place);
        let rigid = self.store.instantiate_rigidly(wanted.ty);
        let expected =
            Expected { ty: self.or_dynamic(rigid, place), reason: Reason::Specification(specified.place) };
        let instance = self.instance(found, place);
        if let Err(mut clash) = self.store.unify(expected.ty, instance) {
            if !matches!(clash.cause, Cause::Differ(..)) {
                clash.origins = [None, None];
            }
            // The instance is partly unified by now, and the declared type says more.
            self.report_clash(expected, found.ty, place, clash);
        }
        self.store.context.level -= 1;
    }

    /// A message points into the library only as a last resort.
    fn place_of(&self, member: &Binding, otherwise: Span) -> Span {
        if self.sources[member.place.source as usize].is_library { otherwise } else { member.place }
    }

    fn report_unmatched(&mut self, message: String, place: Span, label: &str, specified: &Binding) {
        self.report(
            Diagnostic::error(message)
                .with_label(place, label)
                .with_label(specified.place, "it is specified here"),
        );
    }
}
