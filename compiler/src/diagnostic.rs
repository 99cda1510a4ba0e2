//! Messages that point into source text, for the compiler and the machine alike.

use crate::bytecode::{Source, SourceId, Span};
use ariadne::{Color, Config, IndexType, Label, Report, ReportKind};
use std::ops::Range;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    /// The first is the place of the message.
    pub labels: Vec<(Span, String)>,
    pub help: Option<String>,
}

/// A label shows at most this many bytes, so that a long expression does not bury the message.
const LONGEST_LABEL: usize = 400;
/// Of a longer line, as in minified JSON, only this much on each side of the place is shown.
const LONGEST_LINE: usize = 1000;
const EXCERPT_REACH: usize = 40;

impl Diagnostic {
    pub fn error(message: impl Into<String>) -> Diagnostic {
        Diagnostic { severity: Severity::Error, message: message.into(), labels: Vec::new(), help: None }
    }

    pub fn warning(message: impl Into<String>) -> Diagnostic {
        Diagnostic { severity: Severity::Warning, ..Diagnostic::error(message) }
    }

    pub fn with_label(mut self, span: Span, text: impl Into<String>) -> Diagnostic {
        self.labels.push((span, text.into()));
        self
    }

    pub fn with_help(mut self, help: impl Into<String>) -> Diagnostic {
        self.help = Some(help.into());
        self
    }

    /// The message with the lines it points at. `sources` are all the program's, by id.
    pub fn render(&self, sources: &[Source], colour: bool) -> String {
        let (kind, tint) = match self.severity {
            Severity::Error => (ReportKind::Error, Color::Red),
            Severity::Warning => (ReportKind::Warning, Color::Yellow),
        };
        let labels: Vec<_> =
            self.labels.iter().filter_map(|(span, text)| Some((place(*span, sources)?, text))).collect();
        let has_long_line = |(source, range): &(SourceId, Range<usize>)| {
            let text = &sources[*source as usize].text;
            [range.start, range.end].into_iter().any(|at| line_around(text, at).len() > LONGEST_LINE)
        };
        let Some((first, _)) = labels.first().filter(|_| !labels.iter().any(|label| has_long_line(&label.0)))
        else {
            let excerpts = labels
                .iter()
                .map(|((source, range), text)| excerpt(&sources[*source as usize], range.start, text));
            let help = self.help.as_ref().map_or(String::new(), |help| format!("Help: {help}\n"));
            return format!("{kind}: {}\n{}{help}", self.message, excerpts.collect::<String>());
        };
        let config = Config::default().with_color(colour).with_index_type(IndexType::Byte);
        let mut report = Report::build(kind, first.clone()).with_config(config).with_message(&self.message);
        for (index, (place, text)) in labels.into_iter().enumerate() {
            let tint = if index == 0 { tint } else { Color::Blue };
            report.add_label(Label::new(place).with_message(text).with_color(tint));
        }
        if let Some(help) = &self.help {
            report.set_help(help);
        }
        let mut out = Vec::new();
        // Writing to a vector cannot fail.
        let _ = report.finish().write(Lines { sources, split: Vec::new() }, &mut out);
        String::from_utf8_lossy(&out).lines().flat_map(|line| [line.trim_end(), "\n"]).collect()
    }
}

/// The range that shows a span: never empty, on character boundaries, and not too long.
fn place(span: Span, sources: &[Source]) -> Option<(SourceId, Range<usize>)> {
    let text = sources.get(span.source as usize)?.text.trim_end();
    let start = text.floor_char_boundary((span.start as usize).min(text.len().checked_sub(1)?));
    let mut end = text.ceil_char_boundary((span.end as usize).max(start + 1));
    if end - start > LONGEST_LABEL {
        end = text.floor_char_boundary(start + LONGEST_LABEL);
        end = text[start..end].find('\n').map_or(end, |length| start + length.max(1));
    }
    Some((span.source, start..end))
}

fn line_around(text: &str, at: usize) -> Range<usize> {
    text[..at].rfind('\n').map_or(0, |newline| newline + 1)
        ..text[at..].find('\n').map_or(text.len(), |length| at + length)
}

fn excerpt(source: &Source, at: usize, label: &str) -> String {
    let (text, line) = (&*source.text, line_around(&source.text, at));
    let start = text.floor_char_boundary(at.saturating_sub(EXCERPT_REACH).max(line.start));
    let end = text.ceil_char_boundary((at + EXCERPT_REACH).min(line.end));
    let indent = " ".repeat(text[start..at].chars().count());
    format!("  {}\n    {}\n    {indent}^ {label}\n", source.position(at), &text[start..end])
}

impl Source {
    /// `name:line:column` of a byte.
    pub fn position(&self, at: usize) -> String {
        let before = &self.text[..self.text.floor_char_boundary(at)];
        let column = before.rsplit('\n').next().map_or(0, |line| line.chars().count()) + 1;
        format!("{}:{}:{column}", self.name, before.matches('\n').count() + 1)
    }
}

/// Splits into lines just the sources that a message shows.
struct Lines<'a> {
    sources: &'a [Source],
    split: Vec<(SourceId, ariadne::Source<Arc<str>>)>,
}

impl ariadne::Cache<SourceId> for Lines<'_> {
    type Storage = Arc<str>;

    fn fetch(&mut self, id: &SourceId) -> Result<&ariadne::Source<Arc<str>>, impl std::fmt::Debug> {
        let index = self.split.iter().position(|(known, _)| known == id).unwrap_or_else(|| {
            self.split.push((*id, ariadne::Source::from(self.sources[*id as usize].text.clone())));
            self.split.len() - 1
        });
        Ok::<_, ()>(&self.split[index].1)
    }

    fn display<'a>(&self, id: &'a SourceId) -> Option<impl std::fmt::Display + 'a> {
        Some(self.sources[*id as usize].name.clone())
    }
}

/// The messages of one compilation, with the sources that they point into.
#[derive(Clone, Debug, Default)]
pub struct Diagnostics {
    pub messages: Vec<Diagnostic>,
    pub sources: Vec<Source>,
}

impl Diagnostics {
    pub fn is_empty(&self) -> bool {
        self.messages.is_empty()
    }

    pub fn render(&self, colour: bool) -> String {
        self.messages.iter().map(|message| message.render(&self.sources, colour)).collect()
    }
}
