//! The errors and warnings of a document.

use crate::text::Text;
use crate::workspace::{Document, Reading, Workspace};
use dml_compiler::bytecode::Source;
use dml_compiler::tree::Mended;
use dml_compiler::{Diagnostic, Diagnostics, Severity};
use dml_types::Wanted;
use lsp_types::{DiagnosticRelatedInformation, DiagnosticSeverity};
use std::path::Path;

impl Workspace<'_> {
    pub fn diagnostics(&mut self, name: &str, document: &Document) -> Vec<lsp_types::Diagnostic> {
        let (text, content) = (&document.text, document.text.for_compiler());
        let verbatim =
            Reading { name: name.to_owned(), mended: Mended::default(), syntax_errors: Vec::new() };
        if Path::new(name).starts_with(&self.surroundings.library_folder) {
            return Vec::new();
        }
        if document.is_configuration {
            let found = (self.surroundings.check_configuration)(name, &content);
            return self.convert_all(&verbatim, text, &found);
        }
        let reading = Reading::new(name, &content);
        let sources = vec![Source { name: name.to_owned(), text: text.content.clone(), is_library: false }];
        let mut all = self.convert_all(
            &verbatim,
            text,
            &Diagnostics { messages: reading.syntax_errors.clone(), sources },
        );
        let compiled = self.compile(&reading);
        all.extend(self.convert_all(&reading, text, &compiled));
        if self.checks_types {
            let snapshot = self.analyse(reading, Wanted::Errors);
            let mut type_errors = self.convert_all(&snapshot.reading, text, &snapshot.analysis.diagnostics);
            // Where the two find the same mistake, the compiler's words stand.
            let is_error = |it: &&lsp_types::Diagnostic| it.severity == Some(DiagnosticSeverity::ERROR);
            type_errors.retain(|error| all.iter().filter(is_error).all(|known| known.range != error.range));
            all.append(&mut type_errors);
        }
        all
    }

    fn convert_all(&self, reading: &Reading, text: &Text, found: &Diagnostics) -> Vec<lsp_types::Diagnostic> {
        let sound = found.messages.iter().filter(|message| !is_echo(reading, text, message));
        sound.map(|message| self.convert(reading, text, message, &found.sources)).collect()
    }

    /// A message about another file stands at the start of this one, and leads there.
    fn convert(
        &self,
        reading: &Reading,
        text: &Text,
        message: &Diagnostic,
        sources: &[Source],
    ) -> lsp_types::Diagnostic {
        let mut words = message.message.clone();
        let (mut range, mut related) = (lsp_types::Range::default(), &message.labels[..]);
        match message.labels.first() {
            Some((span, label)) if span.source == 0 => {
                range = text.range(reading.original(span.start as usize..span.end as usize));
                related = &related[1..];
                words.extend((label != "here").then(|| format!("\n{label}")));
            }
            Some((span, _)) => words
                .insert_str(0, &format!("{}: ", sources[span.source as usize].position(span.start as usize))),
            None => {}
        }
        words.extend(message.help.as_ref().map(|help| format!("\nhelp: {help}")));
        let related = related.iter().filter_map(|(span, label)| {
            let location = self.location(&reading.place(*span, sources), sources)?;
            Some(DiagnosticRelatedInformation { location, message: label.clone() })
        });
        let severity = match message.severity {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
        };
        let related = Some(related.collect::<Vec<_>>()).filter(|related| !related.is_empty());
        lsp_types::Diagnostic::new(
            range,
            Some(severity),
            None,
            Some(String::from("dml")),
            words,
            related,
            None,
        )
    }
}

/// Whether the message points at a line that had to be mended, and so may be about the mending.
fn is_echo(reading: &Reading, text: &Text, message: &Diagnostic) -> bool {
    let line = |offset| text.position(offset).line;
    message.labels.iter().filter(|(span, _)| span.source == 0).any(|(span, _)| {
        let bytes = reading.original(span.start as usize..span.end as usize);
        reading
            .mended
            .damage
            .iter()
            .any(|it| line(it.start) <= line(bytes.end) && line(bytes.start) <= line(it.end))
    })
}
