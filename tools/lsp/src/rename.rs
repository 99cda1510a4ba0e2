//! Renaming. The result is checked again, and refused if any name would then stand for something else.

use crate::navigation::Uses;
use crate::text::Text;
use crate::workspace::{Document, Place, Snapshot, Workspace};
use dml_compiler::bytecode::Span;
use dml_compiler::tree::{Lexeme, Symbols, Token, Tree};
use dml_compiler::{Dialect, Severity};
use dml_types::Wanted;
use lsp_types::{Range, TextDocumentPositionParams, TextEdit, WorkspaceEdit};
use std::collections::BTreeMap;

/// What an occurrence refers to: another occurrence, by its position among them, or else a place.
type Referent = Result<usize, Place>;

impl Workspace<'_> {
    pub fn prepare_rename(&mut self, at: &TextDocumentPositionParams) -> Result<Range, String> {
        let uses = self.renamable(at)?;
        let range = self.program(&at.text_document.uri).and_then(|(_, text)| {
            let place =
                uses.snapshots[0].place(uses.snapshots[0].occurrence_at(text.offset(at.position))?.place);
            Some(text.range(place.start..place.end))
        });
        Ok(range.unwrap_or_default())
    }

    fn renamable(&mut self, at: &TextDocumentPositionParams) -> Result<Uses, String> {
        let uses = self.uses(at).ok_or("there is no name here that can be renamed")?;
        if uses.definitions.iter().any(|place| place.is_library) {
            return Err(String::from("this name belongs to the library"));
        }
        if uses.definitions.iter().any(|place| place.start == place.end) {
            return Err(String::from("this name has no declaration in the text"));
        }
        let is_concerned = |it: &&Snapshot| uses.places.keys().any(|place| place.file == it.reading.name);
        match uses.snapshots.iter().filter(is_concerned).find(|it| !it.reading.syntax_errors.is_empty()) {
            Some(broken) => {
                Err(format!("{} does not parse, so some uses might be missed", broken.reading.name))
            }
            None => Ok(uses),
        }
    }

    pub fn rename(
        &mut self,
        at: &TextDocumentPositionParams,
        new_name: &str,
    ) -> Result<WorkspaceEdit, String> {
        let uses = self.renamable(at)?;
        let sources: Vec<_> = uses.snapshots.iter().flat_map(Snapshot::sources).cloned().collect();
        let (mut changes, mut renamed) = (Vec::new(), self.documents.clone());
        let places: Vec<_> = uses.places.iter().collect();
        for places in places.chunk_by(|one, next| one.0.file == next.0.file) {
            let file = &places[0].0.file;
            if !is_name(new_name, Dialect::of_file(file)) {
                return Err(format!("`{new_name}` is not a name"));
            }
            let (text, uri) = self.text_of(file, &sources).zip(self.uri_of(file)).ok_or("a file has gone")?;
            let (edits, text) = replace(&text, places, new_name);
            renamed.insert(
                file.clone(),
                Document { uri: uri.clone(), version: None, text, line_end: "\n", is_configuration: false },
            );
            changes.push((uri, edits));
        }
        let errors: Vec<_> = uses.snapshots.iter().map(|before| self.error_count(before)).collect();
        let originals = std::mem::replace(&mut self.documents, renamed);
        let is_safe = uses.snapshots.iter().zip(errors).all(|(before, errors)| {
            let name = &before.reading.name;
            let after = self.snapshot(name, &self.documents[name].text.clone(), Wanted::Names);
            self.error_count(&after) <= errors && referents(&after) == referents(before)
        });
        self.documents = originals;
        match is_safe {
            true => Ok(WorkspaceEdit::new(changes.into_iter().collect())),
            false => Err(format!("renaming this to `{new_name}` would change what the program means")),
        }
    }

    fn error_count(&mut self, snapshot: &Snapshot) -> usize {
        let compiled = self.compile(&snapshot.reading).messages;
        let all = [&snapshot.reading.syntax_errors, &compiled, &snapshot.analysis.diagnostics.messages];
        all.into_iter().flatten().filter(|message| message.severity == Severity::Error).count()
    }
}

fn is_name(text: &str, dialect: Dialect) -> bool {
    let tree = Tree::parse(format!("open {text}").into(), 0, dialect, &mut Symbols::default());
    tree.is_ok_and(|it| {
        matches!(it.lexemes[..], [_, Lexeme { token: Token::Name(_), .. }]) && it.token_text(1) == text
    })
}

/// The edits, and the text after them. A label keeps its name, so `{x}` becomes `{x = y}`.
fn replace(text: &Text, places: &[(&Place, &bool)], new_name: &str) -> (Vec<TextEdit>, Text) {
    let (mut edits, mut result, mut copied) = (Vec::new(), String::new(), 0);
    for &(place, &is_label_too) in places {
        let old_name = &text.content[place.start..place.end];
        let replacement = if is_label_too { format!("{old_name} = {new_name}") } else { new_name.to_owned() };
        result.extend([&text.content[copied..place.start], &replacement]);
        copied = place.end;
        edits.push(TextEdit::new(text.range(place.start..place.end), replacement));
    }
    result.push_str(&text.content[copied..]);
    (edits, Text::new(&result))
}

fn referents(snapshot: &Snapshot) -> Vec<Referent> {
    let occurrences = &snapshot.analysis.occurrences;
    let positions: BTreeMap<_, _> =
        occurrences.iter().map(|it| (it.place.source, it.place.start)).zip(0..).collect();
    let referent = |definition: Span| {
        let position = positions.get(&(definition.source, definition.start)).copied();
        position.ok_or_else(|| snapshot.place(definition))
    };
    let declared = occurrences.iter().filter(|it| it.definition.start < it.definition.end);
    declared.map(|it| referent(it.definition)).collect()
}
