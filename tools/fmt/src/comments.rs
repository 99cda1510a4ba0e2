//! Gives each comment to a token: the one before it on its line, or else the next.

use crate::document::{Doc, Shape, docs, empty_line, newline, space};
use dml_compiler::tree::{Keyword, Tree};
use std::ops::Range;

const TAB_STOP: usize = 8;

/// Comments with no line break between them, which are laid out as one.
struct Comment {
    bytes: Range<usize>,
    newlines_after: usize,
}

/// What stands between a token and the one before it.
#[derive(Default)]
struct Gap {
    /// It ends the line of the token before.
    remark: Option<Comment>,
    /// Before the first of the leading comments, or else before the token.
    has_empty_line: bool,
    leading: Vec<Comment>,
}

/// One gap for each token, and one for the end of the text.
pub struct Comments<'t> {
    text: &'t str,
    gaps: Vec<Gap>,
}

/// How far the start of a line reaches.
pub fn columns(text: &str) -> usize {
    text.chars()
        .fold(0, |column, it| if it == '\t' { (column / TAB_STOP + 1) * TAB_STOP } else { column + 1 })
}

impl<'t> Comments<'t> {
    pub fn new(tree: &'t Tree) -> Comments<'t> {
        let mut comments = Comments { text: &tree.text, gaps: Vec::with_capacity(tree.lexemes.len() + 1) };
        let (mut rest, mut start) = (&tree.comments[..], 0);
        let ends = tree.lexemes.iter().map(|it| (it.start as usize, it.end as usize));
        for (end, next_start) in ends.chain([(tree.text.len(), 0)]) {
            let inside;
            (inside, rest) = rest.split_at(rest.iter().take_while(|comment| comment.start < end).count());
            let gap = comments.gap(start..end, inside);
            comments.gaps.push(gap);
            start = next_start;
        }
        for token in 0..tree.lexemes.len() {
            if matches!(tree.keyword(token), Some(Keyword::Comma | Keyword::Semicolon)) {
                comments.move_past(token);
            }
        }
        comments
    }

    fn gap(&self, bytes: Range<usize>, inside: &[Range<usize>]) -> Gap {
        let newlines = |start, end| self.text[start..end].matches('\n').count();
        let mut leading: Vec<Comment> = Vec::new();
        for (index, comment) in inside.iter().enumerate() {
            let next = inside.get(index + 1).map_or(bytes.end, |next| next.start);
            let newlines_after = newlines(comment.end, next).max(usize::from(next == self.text.len()));
            let start = leading
                .pop_if(|last| last.newlines_after == 0)
                .map_or(comment.start, |last| last.bytes.start);
            leading.push(Comment { bytes: start..comment.end, newlines_after });
        }
        let newlines_before = newlines(bytes.start, inside.first().map_or(bytes.end, |first| first.start));
        let follows_token = bytes.start > 0 && newlines_before == 0;
        let ends_line = leading.first().is_some_and(|first| first.newlines_after > 0);
        let remark = (follows_token && ends_line).then(|| leading.remove(0));
        let has_empty_line = remark.as_ref().map_or(newlines_before, |remark| remark.newlines_after) > 1;
        Gap { remark, has_empty_line, leading }
    }

    /// A separator stays with what it follows, so comments that would part the two go after it.
    fn move_past(&mut self, separator: usize) {
        let gap = &self.gaps[separator];
        if separator == 0 || gap.remark.is_none() && gap.leading.iter().all(|it| it.newlines_after == 0) {
            return;
        }
        let (before, after) = (std::mem::take(&mut self.gaps[separator]), &mut self.gaps[separator + 1]);
        let mut leading = before.leading;
        leading.extend(std::mem::replace(&mut after.remark, before.remark));
        leading.iter_mut().for_each(|comment| comment.newlines_after = comment.newlines_after.max(1));
        after.leading.splice(0..0, leading);
    }

    fn doc(&self, comment: &Comment) -> Doc<'t> {
        let text = &self.text[comment.bytes.clone()];
        if !text.contains('\n') {
            return Doc::new(Shape::Text(text));
        }
        let before = &self.text[..comment.bytes.start];
        Doc::new(Shape::Comment { text, column: columns(before.rsplit('\n').next().unwrap_or_default()) })
    }

    pub fn has_empty_line_before(&self, token: usize) -> bool {
        self.gaps[token].has_empty_line
    }

    pub fn has_leading(&self, token: usize) -> bool {
        !self.gaps[token].leading.is_empty()
    }

    /// Whether any comment touches these tokens from outside.
    pub fn surround(&self, tokens: Range<usize>) -> bool {
        self.has_leading(tokens.start) || self.gaps[tokens.end].remark.is_some()
    }

    /// The comments before a token that have lines of their own.
    pub fn heading(&self, token: usize) -> Option<Doc<'t>> {
        let own_lines = self.gaps[token].leading.iter().filter(|comment| comment.newlines_after > 0);
        let parts = own_lines.map(|comment| {
            docs![
                newline(),
                self.doc(comment),
                if comment.newlines_after > 1 { empty_line() } else { newline() }
            ]
        });
        let parts: Vec<_> = parts.collect();
        (!parts.is_empty()).then(|| Doc::sequence(parts))
    }

    /// The comment before a token on its line.
    pub fn inline(&self, token: usize) -> Option<Doc<'t>> {
        let comment = self.gaps[token].leading.last().filter(|comment| comment.newlines_after == 0)?;
        Some(docs![self.doc(comment), space()])
    }

    /// The comment after a token that ends its line.
    pub fn remark(&self, token: usize) -> Option<Doc<'t>> {
        self.gaps[token + 1].remark.as_ref().map(|remark| Doc::new(Shape::Remark(self.doc(remark))))
    }
}
