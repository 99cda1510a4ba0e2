//! Notes for an editor: where names are used, and all about the one at the cursor.

use super::{Checker, Role};
use crate::scope::{Binding, Entity, Namespace, Status};
use crate::store::{Printer, Term, Ty, Variable};
use crate::{Analysis, Description, Occurrence, Sort, Wanted};
use dml_compiler::bytecode::Span;
use dml_compiler::tree::{Field, Node, Symbol};
use rustc_hash::FxHashSet;

/// A structure's description lists this many of its members.
const MOST_MEMBERS_SHOWN: usize = 40;

/// Types are put into words only at the end, when inference has done with them.
pub struct Index {
    wanted: Wanted,
    occurrences: Vec<Occurrence>,
    implementations: Vec<(Span, Span)>,
    labels: FxHashSet<(u32, u32)>,
    subject: Option<Binding>,
    candidates: Vec<Binding>,
    /// The library's names are candidates too.
    offers_library: bool,
    /// The record whose field is being named.
    record: Option<Ty>,
}

impl Index {
    pub fn new(wanted: Wanted) -> Index {
        let (occurrences, implementations, labels, candidates) = Default::default();
        Index {
            wanted,
            occurrences,
            implementations,
            labels,
            candidates,
            subject: None,
            offers_library: false,
            record: None,
        }
    }
}

impl Checker<'_> {
    fn is_indexing(&self) -> bool {
        self.index.wanted != Wanted::Errors && self.origin.role == Role::Program
    }

    fn is_at_cursor(&self, place: Span) -> bool {
        let Wanted::NameAt(cursor) = self.index.wanted else { return false };
        place.source == 0 && (place.start as usize..=place.end as usize).contains(&cursor)
    }

    pub(super) fn note(&mut self, place: Span, binding: &Binding) {
        if !self.is_indexing() {
            return;
        }
        self.index.occurrences.push(Occurrence { place, definition: binding.place, is_label_too: false });
        // Of two names that touch, the cursor is on the second.
        let is_past = self.index.wanted == Wanted::NameAt(place.end as usize);
        if self.is_at_cursor(place) && !(is_past && self.index.subject.is_some()) {
            self.index.subject = Some(binding.clone());
        }
    }

    pub(super) fn note_declaration(&mut self, binding: &Binding) {
        if binding.place.start < binding.place.end && binding.place.source == self.origin.source {
            self.note(binding.place, binding);
        }
    }

    pub(super) fn note_label(&mut self, place: Span) {
        if self.is_indexing() {
            self.index.labels.insert((place.source, place.start));
        }
    }

    pub(super) fn note_implementation(&mut self, specified: &Binding, found: &Binding) {
        if self.index.wanted != Wanted::Errors && specified.place != found.place {
            self.index.implementations.push((specified.place, found.place));
        }
    }

    pub(super) fn note_field(&mut self, place: Span, record: Ty) {
        if self.is_at_cursor(place) {
            self.index.record = Some(record);
        }
    }

    /// Notes each part of a name that may be qualified.
    pub(super) fn note_name(&mut self, namespace: Namespace, name: Node, binding: Option<&Binding>) {
        if self.is_indexing() {
            self.note_path(namespace, name.symbol(), self.token_span(name, name.tokens().end - 1), binding);
        }
    }

    fn note_path(&mut self, namespace: Namespace, name: Symbol, whole: Span, binding: Option<&Binding>) {
        let mut place = whole;
        let mut structure = None;
        if let Some((path, last)) = self.parsed.symbols.split(name) {
            place.start = whole.end - self.text(last).len() as u32;
            structure = self.find(Namespace::Structure, path);
            self.note_path(
                Namespace::Structure,
                path,
                Span { end: place.start - 1, ..whole },
                structure.as_ref(),
            );
        }
        if let Some(binding) = binding {
            self.note(place, binding);
        }
        if self.is_at_cursor(place) {
            let fits = |it: &&Binding| it.namespace() == namespace || it.namespace() == Namespace::Structure;
            self.index.offers_library = place == whole;
            self.index.candidates = match structure.as_ref().and_then(Binding::members) {
                Some(members) => members.bindings().iter().filter(fits).cloned().collect(),
                None if place != whole => Vec::new(),
                None => self
                    .locals
                    .scope
                    .bindings()
                    .chain(self.library.bindings())
                    .filter(fits)
                    .cloned()
                    .collect(),
            };
        }
    }

    pub(super) fn finish_index(&mut self) -> Analysis {
        let index = std::mem::replace(&mut self.index, Index::new(Wanted::Errors));
        let mut occurrences = index.occurrences;
        occurrences.sort_by_key(|it| (it.place.source, it.place.start));
        occurrences.dedup_by_key(|it| it.place);
        for occurrence in &mut occurrences {
            occurrence.is_label_too =
                index.labels.contains(&(occurrence.place.source, occurrence.place.start));
        }
        let mut candidates: Vec<_> = index.candidates.iter().map(|it| self.describe(it)).collect();
        if index.offers_library {
            candidates.extend(self.host.library_names().into_iter().map(|name| {
                let sort = if name.starts_with(char::is_uppercase) { Sort::Structure } else { Sort::Value };
                Description { name, sort, specification: String::new() }
            }));
        }
        candidates.extend(index.record.map(|record| self.describe_fields(record)).unwrap_or_default());
        let mut seen = FxHashSet::default();
        candidates.retain(|candidate| seen.insert(candidate.name.clone()));
        let subject = index.subject.map(|subject| self.describe_in_full(&subject));
        Analysis {
            occurrences,
            implementations: index.implementations,
            subject,
            candidates,
            ..Analysis::default()
        }
    }

    fn describe(&mut self, binding: &Binding) -> Description {
        let name = self.text(binding.name).to_string();
        let meaning = binding.value().map(|value| self.store.meaning(value.ty));
        let definition = match binding.entity {
            Entity::Type(con, _) => self.store[con].definition.filter(|_| self.store[con].is_abbreviation),
            _ => None,
        };
        let mut printer = Printer::new(&mut self.store, &self.parsed.symbols);
        let (sort, specification) = match (&binding.entity, meaning) {
            (Entity::Value(value), meaning) => match (value.status, meaning) {
                (Status::Exception, Some(Term::Arrow(argument, _))) => {
                    (Sort::Constructor, format!("exception {name} of {}", printer.show(argument)))
                }
                (Status::Exception, _) => (Sort::Constructor, format!("exception {name}")),
                (Status::Constructor, _) => {
                    (Sort::Constructor, format!("{name} : {}", printer.show(value.ty)))
                }
                (_, Some(Term::Arrow(..))) => {
                    (Sort::Function, format!("val {name} : {}", printer.show(value.ty)))
                }
                _ => (Sort::Value, format!("val {name} : {}", printer.show(value.ty))),
            },
            (Entity::Type(con, constructors), _) if constructors.is_empty() => {
                let head = printer.show_head(*con, &name);
                let meaning = definition.map_or(String::new(), |ty| format!(" = {}", printer.show(ty)));
                (Sort::Type, format!("type {head}{meaning}"))
            }
            (Entity::Type(con, constructors), _) => {
                let names: Vec<_> =
                    constructors.iter().map(|it| self.parsed.symbols.text(it.name).to_string()).collect();
                (Sort::Type, format!("datatype {} = {}", printer.show_head(*con, &name), names.join(" | ")))
            }
            (Entity::Signature(_), _) => (Sort::Signature, format!("signature {name}")),
            (Entity::Functor(_), _) => (Sort::Functor, format!("functor {name}")),
            (Entity::Structure(_) | Entity::Fixity(_), _) => (Sort::Structure, format!("structure {name}")),
        };
        Description { name, sort, specification }
    }

    /// With the members of a structure or a signature.
    fn describe_in_full(&mut self, binding: &Binding) -> Description {
        let mut description = self.describe(binding);
        let (members, opening) = match &binding.entity {
            Entity::Structure(members) => (members, " :\nsig\n"),
            Entity::Signature(signature) => (&signature.members, " =\nsig\n"),
            _ => return description,
        };
        let is_listed = |it: &&Binding| it.value().is_none_or(|value| value.status != Status::Constructor);
        description.specification.push_str(opening);
        for (count, member) in
            members.bindings().iter().filter(is_listed).take(MOST_MEMBERS_SHOWN + 1).enumerate()
        {
            let line = if count < MOST_MEMBERS_SHOWN {
                self.describe(member).specification
            } else {
                "...".to_owned()
            };
            description.specification.push_str(&format!("  {line}\n"));
        }
        description.specification.push_str("end");
        description
    }

    fn describe_fields(&mut self, record: Ty) -> Vec<Description> {
        let (Term::Record(fields) | Term::Variable(Variable { fields: Some(fields), .. })) =
            self.store.meaning(record)
        else {
            return Vec::new();
        };
        let describe = |&(label, ty): &(Field, Ty)| {
            let name = self.parsed.symbols.field_text(label).to_string();
            let specification =
                format!("{name} : {}", Printer::new(&mut self.store, &self.parsed.symbols).show(ty));
            Description { name, sort: Sort::Field, specification }
        };
        fields.iter().map(describe).collect()
    }
}
