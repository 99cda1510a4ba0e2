//! Chooses a document's line breaks, and writes it.

use crate::WIDTH;
use crate::comments::columns;
use crate::document::{Doc, Shape};

/// Deeper phrases are not indented further, so that the text stays in proportion to its source.
const DEEPEST_INDENT: usize = 72;

#[derive(Clone, Copy)]
struct Setting {
    indent: usize,
    is_flat: bool,
    /// The columns that must follow on the same line.
    following: usize,
}

#[derive(Default)]
struct Printer {
    finished: Vec<Row>,
    row: Row,
    /// Where the next text will start.
    column: usize,
    /// White space is written only once text follows it.
    pending_newlines: usize,
    has_pending_space: bool,
}

#[derive(Default)]
struct Row {
    text: String,
    /// The byte at which a remark starts.
    remark: Option<usize>,
}

pub fn print(doc: &Doc) -> String {
    let mut printer = Printer::default();
    printer.doc(doc, Setting { indent: 0, is_flat: false, following: 0 });
    let mut rows = printer.finished;
    rows.extend(Some(printer.row).filter(|row| !row.text.is_empty()));
    rows.chunk_by_mut(|one, next| one.remark.is_some() && next.remark.is_some()).for_each(align_remarks);
    rows.iter().flat_map(|row| [row.text.as_str(), "\n"]).collect()
}

/// Remarks on neighbouring lines start in one column, if they all fit then.
fn align_remarks(rows: &mut [Row]) {
    let code = |row: &Row| row.text[..row.remark.unwrap_or(0)].chars().count();
    let column = rows.iter().map(code).max().unwrap_or(0);
    if rows.iter().all(|row| row.text.chars().count() + column - code(row) <= WIDTH) {
        for row in rows {
            row.text.insert_str(row.remark.unwrap_or(0), &" ".repeat(column - code(row)));
        }
    }
}

/// Whether the two would read as another token, or as a comment's bracket, with no space between them.
fn would_merge(before: &str, text: &str) -> bool {
    let is_symbolic = |character| "!%&$#+-/:<=>?@\\~`^|*".contains(character);
    let (Some(last), Some(first)) = (before.chars().next_back(), text.chars().next()) else { return false };
    matches!((last, first), ('(', '*') | ('*', ')')) || is_symbolic(last) && is_symbolic(first)
}

impl Printer {
    fn doc(&mut self, doc: &Doc, setting: Setting) {
        match doc.shape() {
            Shape::Text(text) => self.text(text),
            Shape::Comment { text, column } => self.comment(text, *column),
            Shape::Gapped(text) => self.lines(text, indented),
            Shape::Remark(comment) => {
                let (rows, start) = (self.finished.len(), self.row.text.len());
                self.space();
                self.doc(comment, setting);
                self.row.remark = (self.finished.len() == rows).then_some(start);
                self.newlines(1, setting);
            }
            Shape::Space => self.space(),
            Shape::Line if setting.is_flat => self.space(),
            Shape::Line => self.newlines(1, setting),
            Shape::Newlines(count) => self.newlines(*count, setting),
            Shape::Sequence(parts) => {
                let mut following = vec![setting.following; parts.len()];
                for index in (1..parts.len()).rev().filter(|_| !setting.is_flat) {
                    following[index - 1] = parts[index].head(following[index]);
                }
                parts
                    .iter()
                    .zip(following)
                    .for_each(|(part, following)| self.doc(part, Setting { following, ..setting }));
            }
            Shape::Group(inner) | Shape::Fallback(inner, _) if self.fits(inner, setting) => {
                self.doc(inner, Setting { is_flat: true, ..setting });
            }
            Shape::Group(inner) | Shape::Fallback(_, inner) => self.doc(inner, setting),
            Shape::Fill(items) => self.fill(items, setting),
            Shape::Indent(columns, inner) => {
                self.doc(inner, Setting { indent: setting.indent + columns, ..setting })
            }
            Shape::Align(inner) => self.doc(inner, Setting { indent: self.column, ..setting }),
            Shape::Either(columns, first, second) => {
                self.doc(if setting.is_flat || self.has_room(*columns) { first } else { second }, setting);
            }
        }
    }

    fn fits(&self, doc: &Doc, setting: Setting) -> bool {
        setting.is_flat || self.has_room(doc.width().saturating_add(setting.following))
    }

    fn has_room(&self, columns: usize) -> bool {
        self.column.saturating_add(columns) <= WIDTH
    }

    /// An item that takes several lines shares none of them with another.
    fn fill(&mut self, items: &[Doc], setting: Setting) {
        let mut is_after_break = false;
        for (index, item) in items.iter().enumerate() {
            let following = if index + 1 == items.len() { setting.following } else { 0 };
            let needed = item.width_before_remark().unwrap_or(item.width().saturating_add(following));
            if index > 0 && (setting.is_flat || !is_after_break && self.has_room(needed.saturating_add(1))) {
                self.space();
            } else if index > 0 {
                self.newlines(1, setting);
            }
            is_after_break = !self.has_room(needed);
            self.doc(item, Setting { following, ..setting });
        }
    }

    fn space(&mut self) {
        if self.pending_newlines == 0 && !self.has_pending_space {
            self.has_pending_space = true;
            self.column += 1;
        }
    }

    fn newlines(&mut self, count: usize, setting: Setting) {
        self.pending_newlines = self.pending_newlines.max(count);
        self.has_pending_space = false;
        self.column = setting.indent.min(DEEPEST_INDENT);
    }

    fn text(&mut self, text: &str) {
        if self.pending_newlines > 0 {
            let is_at_top = self.finished.is_empty() && self.row.text.is_empty();
            for _ in (0..std::mem::take(&mut self.pending_newlines)).filter(|_| !is_at_top) {
                self.finished.push(std::mem::take(&mut self.row));
            }
            self.row.text = " ".repeat(self.column);
        } else if would_merge(&self.row.text, text) {
            self.space();
        }
        self.row.text.extend(std::mem::take(&mut self.has_pending_space).then_some(' '));
        self.row.text.push_str(text);
        self.column += text.chars().count();
    }

    /// Its later lines move with the first, unless some of them stood to the left of it.
    fn comment(&mut self, text: &str, old_start: usize) {
        let margin = |line: &str| columns(&line[..line.len() - line.trim_start_matches([' ', '\t']).len()]);
        let is_block = text.lines().skip(1).all(|line| line.trim().is_empty() || margin(line) >= old_start);
        self.lines(text, |line, start| match is_block && start != old_start && !line.trim().is_empty() {
            true => indented(line, margin(line) - old_start + start),
            false => line.to_owned(),
        });
    }

    /// `place` gives each line after the first, from the column where the text starts.
    fn lines(&mut self, text: &str, place: impl Fn(&str, usize) -> String) {
        let mut lines = text.split('\n');
        let first = lines.next().unwrap_or_default();
        self.text(first);
        let start = self.column - first.chars().count();
        for line in lines {
            let text = place(line, start);
            self.column = text.chars().count();
            self.finished.push(std::mem::replace(&mut self.row, Row { text, remark: None }));
        }
    }
}

fn indented(line: &str, columns: usize) -> String {
    match line.trim_start_matches([' ', '\t']) {
        "" => String::new(),
        content => format!("{}{content}", " ".repeat(columns)),
    }
}
