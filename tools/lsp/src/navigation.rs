//! Hover, definitions and references.

use crate::workspace::{Place, Snapshot, Workspace};
use dml_compiler::bytecode::Span;
use dml_types::Wanted;
use lsp_types::{Hover, HoverContents, Location, MarkupContent, MarkupKind, TextDocumentPositionParams};
use std::collections::{BTreeMap, BTreeSet};

/// Every place where one thing is named, in all the open programs and the files that they use.
pub struct Uses {
    pub snapshots: Vec<Snapshot>,
    /// Its declaration, and those that signatures tie to it.
    pub definitions: BTreeSet<Place>,
    /// With whether the name is also a record's label there.
    pub places: BTreeMap<Place, bool>,
}

impl Workspace<'_> {
    pub fn hover(&mut self, at: &TextDocumentPositionParams) -> Option<Hover> {
        let (name, text) = self.program(&at.text_document.uri)?;
        let offset = text.offset(at.position);
        let snapshot = self.snapshot(&name, &text, Wanted::NameAt(offset));
        let (occurrence, subject) = (snapshot.occurrence_at(offset)?, snapshot.analysis.subject.as_ref()?);
        let links = &snapshot.analysis.implementations;
        let specification = links.iter().find(|link| link.1 == occurrence.definition).map(|link| link.0);
        let declarations = [
            Some(occurrence.definition),
            Some(implementation(&snapshot, occurrence.definition)),
            specification,
        ];
        let comment = declarations
            .into_iter()
            .flatten()
            .find_map(|span| comment_on(&snapshot.sources()[span.source as usize].text, span.start as usize));
        let words =
            [subject.specification.clone()].into_iter().chain(comment.map(|it| format!("(* {it} *)")));
        // The comment is inside the fence too, so that none of it is read as markup.
        let code = words.rev().collect::<Vec<_>>().join("\n");
        let longest_run = code.split(|it| it != '`').map(str::len).max().unwrap_or(0);
        let fence = "`".repeat(3.max(longest_run + 1));
        let contents =
            MarkupContent { kind: MarkupKind::Markdown, value: format!("{fence}dml\n{code}\n{fence}") };
        let place = snapshot.place(occurrence.place);
        Some(Hover {
            contents: HoverContents::Markup(contents),
            range: Some(text.range(place.start..place.end)),
        })
    }

    pub fn definition(&mut self, at: &TextDocumentPositionParams) -> Option<Location> {
        let (name, text) = self.program(&at.text_document.uri)?;
        let snapshot = self.snapshot(&name, &text, Wanted::Names);
        let definition =
            implementation(&snapshot, snapshot.occurrence_at(text.offset(at.position))?.definition);
        self.location(&snapshot.place(definition), snapshot.sources())
    }

    pub fn references(
        &mut self,
        at: &TextDocumentPositionParams,
        with_declaration: bool,
    ) -> Option<Vec<Location>> {
        let uses = self.uses(at)?;
        let sources: Vec<_> = uses.snapshots.iter().flat_map(Snapshot::sources).cloned().collect();
        let wanted = uses.places.keys().filter(|place| with_declaration || !uses.definitions.contains(place));
        Some(wanted.filter_map(|place| self.location(place, &sources)).collect())
    }

    pub fn uses(&mut self, at: &TextDocumentPositionParams) -> Option<Uses> {
        let (name, text) = self.program(&at.text_document.uri)?;
        let mut snapshots = vec![self.snapshot(&name, &text, Wanted::Names)];
        let occurrence = snapshots[0].occurrence_at(text.offset(at.position))?;
        let mut definitions = BTreeSet::from([snapshots[0].place(occurrence.definition)]);
        for (other, document) in self.documents.clone() {
            if other != name && !document.is_configuration {
                snapshots.push(self.snapshot(&other, &document.text, Wanted::Names));
            }
        }
        let links_of = |it: &Snapshot| -> Vec<_> {
            it.analysis.implementations.iter().map(|link| [it.place(link.0), it.place(link.1)]).collect()
        };
        let mut links: Vec<_> = snapshots.iter().flat_map(links_of).collect();
        while let Some(position) =
            links.iter().position(|link| link.iter().any(|it| definitions.contains(it)))
        {
            definitions.extend(links.swap_remove(position));
        }
        let mut places = BTreeMap::new();
        for snapshot in &snapshots {
            let occurrences = snapshot.analysis.occurrences.iter();
            let same = occurrences.filter(|it| definitions.contains(&snapshot.place(it.definition)));
            places.extend(same.map(|it| (snapshot.place(it.place), it.is_label_too)));
        }
        Some(Uses { snapshots, definitions, places })
    }
}

/// Leads from a specification to the definition behind it, as long as there is just one.
fn implementation(snapshot: &Snapshot, mut definition: Span) -> Span {
    let links = &snapshot.analysis.implementations;
    // A signature that is ascribed twice makes a cycle.
    for _ in 0..links.len() {
        let mut found = links.iter().filter(|link| link.0 == definition).map(|link| link.1);
        match found.next() {
            Some(first) if found.all(|other| other == first) => definition = first,
            _ => break,
        }
    }
    definition
}

/// The comment above the declaration of the name at this byte, or else at the end of its line.
fn comment_on(text: &str, name: usize) -> Option<String> {
    let (above, opening) = text[..name].rsplit_once('\n').unwrap_or(("", &text[..name]));
    let declares = |word: &str| {
        matches!(
            word,
            "val" | "fun" | "and" | "rec" | "op" | "type" | "eqtype" | "datatype" | "exception" | "|"
        ) || matches!(word, "structure" | "signature" | "functor")
            || word.starts_with(['\'', '(']) && word.contains('\'')
    };
    if !opening.split_whitespace().all(declares) {
        return None;
    }
    let line = text[name..].lines().next().unwrap_or_default();
    let heading = last_comment(above)
        .filter(|&(start, _)| above[..start].rsplit('\n').next().is_none_or(|it| it.trim().is_empty()));
    let comments = [heading, last_comment(line)].into_iter().flatten().map(|(_, comment)| comment);
    let comment = comments.into_iter().find(|it| !it.starts_with("provides:") && !it.starts_with("=>"))?;
    Some(comment.lines().map(str::trim).collect::<Vec<_>>().join("\n   "))
}

/// The start and the content of the comment that ends the last line of the text.
fn last_comment(text: &str) -> Option<(usize, &str)> {
    let inside = text.trim_end_matches([' ', '\t']).strip_suffix("*)")?;
    let mut depth = 1;
    let start = inside.as_bytes().windows(2).rposition(|pair| {
        depth += i32::from(pair == b"*)") - i32::from(pair == b"(*");
        depth == 0
    })?;
    Some((start, inside[start + 2..].trim_matches('*').trim()))
}
