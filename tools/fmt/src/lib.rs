//! The formatter: one style, within 100 columns.
//!
//! `layout` turns the full syntax tree into a `document` of text and possible line breaks, and `printer`
//! chooses among those. Only white space changes, and each result is parsed again to make sure.

#![forbid(unsafe_code)]

mod comments;
mod document;
mod layout;
mod printer;

use dml_compiler::bytecode::Source;
use dml_compiler::tree::{Symbols, Tree, on_large_stack};
use dml_compiler::{Diagnostic, Diagnostics, Dialect, Encoding, File, decode_text};
use std::sync::Arc;

pub const WIDTH: usize = 100;

/// Formats decoded text. The name gives the dialect, and is shown in messages.
pub fn format(name: &str, text: &str) -> Result<String, Diagnostics> {
    let text: Arc<str> = text.into();
    let refusal = |messages| Diagnostics {
        messages,
        sources: vec![Source { name: name.to_owned(), text: text.clone(), is_library: false }],
    };
    let (dialect, mut symbols) = (Dialect::of_file(name), Symbols::default());
    let tree = Tree::parse(text.clone(), 0, dialect, &mut symbols).map_err(refusal)?;
    let formatted = on_large_stack(|| printer::print(&layout::program(&tree, dialect)));
    let is_faithful = formatted == *text
        || Tree::parse(formatted.as_str().into(), 0, dialect, &mut symbols)
            .is_ok_and(|new| are_alike(&tree, &new));
    match is_faithful {
        true => Ok(formatted),
        false => Err(refusal(vec![Diagnostic::error(format!(
            "formatting {name} would change more than its layout"
        ))])),
    }
}

/// Formats a file's contents, and keeps their encoding and line ends.
pub fn format_file(file: &File) -> Result<Vec<u8>, Diagnostics> {
    let formatted = format(&file.name, &decode_text(&file.bytes))?;
    let encoding = Encoding::of(&file.bytes).ok_or_else(|| Diagnostics {
        messages: vec![Diagnostic::error(format!(
            "{} is not valid UTF-16, and cannot be saved again",
            file.name
        ))],
        sources: Vec::new(),
    })?;
    Ok(encoding.encode(&formatted))
}

/// Whether the trees have the same shape, tokens and comments, but for the indentation of their lines.
fn are_alike(old: &Tree, new: &Tree) -> bool {
    fn words(tree: &Tree) -> impl Iterator<Item = &str> {
        let tokens = (0..tree.lexemes.len()).map(|token| tree.token_text(token));
        let comments = tree.comments.iter().map(|bytes| &tree.text[bytes.clone()]);
        tokens.chain(comments).flat_map(str::lines).map(str::trim_start)
    }
    let shape = |tree| Tree::nodes(tree).map(|node| (node.kind(), node.tokens()));
    shape(old).eq(shape(new)) && words(old).eq(words(new))
}
