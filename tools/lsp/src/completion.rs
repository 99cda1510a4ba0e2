//! Completion. A letter is put at the cursor, so that there is a name there for the checker to look up.

use crate::workspace::{Reading, Workspace};
use dml_compiler::Dialect;
use dml_compiler::tree::Keyword;
use dml_types::{Description, Sort, Wanted};
use lsp_types::{CompletionItem, CompletionItemKind, TextDocumentPositionParams};

impl Workspace<'_> {
    pub fn completions(&mut self, at: &TextDocumentPositionParams) -> Option<Vec<CompletionItem>> {
        let (name, text) = self.program(&at.text_document.uri)?;
        let (mut content, cursor) = (text.for_compiler(), text.offset(at.position));
        let is_qualified = content[..cursor].trim_end_matches(is_name_character).ends_with('.');
        content.insert(cursor, 'x');
        let snapshot = self.analyse(Reading::new(&name, &content), Wanted::NameAt(cursor + 1));
        let candidates = snapshot.analysis.candidates.into_iter();
        let mut items: Vec<_> =
            candidates.filter(|it| it.name.starts_with(char::is_alphabetic)).map(item).collect();
        if !is_qualified && !items.is_empty() {
            let is_dml = Dialect::of_file(&name) == Dialect::Dml;
            let words = Keyword::ALL.iter().filter(|it| is_dml || !it.is_dml()).map(|it| it.text());
            items.extend(words.filter(|word| word.starts_with(char::is_alphabetic)).map(|word| {
                CompletionItem {
                    label: word.to_owned(),
                    kind: Some(CompletionItemKind::KEYWORD),
                    ..CompletionItem::default()
                }
            }));
        }
        Some(items)
    }
}

fn is_name_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || matches!(character, '_' | '\'')
}

fn item(description: Description) -> CompletionItem {
    let kind = match description.sort {
        Sort::Value => CompletionItemKind::VARIABLE,
        Sort::Function => CompletionItemKind::FUNCTION,
        Sort::Constructor => CompletionItemKind::CONSTRUCTOR,
        Sort::Field => CompletionItemKind::FIELD,
        Sort::Type => CompletionItemKind::CLASS,
        Sort::Signature => CompletionItemKind::INTERFACE,
        Sort::Structure | Sort::Functor => CompletionItemKind::MODULE,
    };
    let detail = Some(description.specification).filter(|it| !it.is_empty());
    CompletionItem { label: description.name, kind: Some(kind), detail, ..CompletionItem::default() }
}
