//! Text with positions as the protocol counts them: in lines, and in UTF-16 units within a line.

use lsp_types::{Position, Range};
use std::sync::Arc;

/// Every line ends in a plain `\n`.
#[derive(Clone)]
pub struct Text {
    pub content: Arc<str>,
    line_starts: Arc<[usize]>,
}

impl Text {
    pub fn new(content: &str) -> Text {
        let content = content.replace("\r\n", "\n").replace('\r', "\n");
        let later_starts = content.match_indices('\n').map(|(newline, _)| newline + 1);
        Text { line_starts: [0].into_iter().chain(later_starts).collect(), content: content.into() }
    }

    /// A position past the end of its line, or of the text, is that end.
    pub fn offset(&self, position: Position) -> usize {
        let Some(&start) = self.line_starts.get(position.line as usize) else { return self.content.len() };
        let line = self.content[start..].split('\n').next().unwrap_or_default();
        let mut units = 0;
        let is_past = |(_, character): &(usize, char)| {
            units += character.len_utf16();
            units > position.character as usize
        };
        start + line.char_indices().find(is_past).map_or(line.len(), |(offset, _)| offset)
    }

    pub fn position(&self, offset: usize) -> Position {
        let offset = self.content.floor_char_boundary(offset);
        let line = self.line_starts.partition_point(|&start| start <= offset) - 1;
        let before = &self.content[self.line_starts[line]..offset];
        let units = if before.is_ascii() { before.len() } else { before.encode_utf16().count() };
        Position::new(line as u32, units as u32)
    }

    pub fn range(&self, bytes: std::ops::Range<usize>) -> Range {
        Range::new(self.position(bytes.start), self.position(bytes.end))
    }

    pub fn edited(&self, range: Range, replacement: &str) -> Text {
        let (start, end) = (self.offset(range.start), self.offset(range.end));
        Text::new(&[&self.content[..start], replacement, &self.content[end.max(start)..]].concat())
    }

    /// The content with the same offsets, but without what would make the compiler guess at its encoding.
    pub fn for_compiler(&self) -> String {
        const SPACE_AS_LONG_AS_A_MARK: &str = "\u{2003}";
        self.content.replace('\0', "\u{1}").replace('\u{feff}', SPACE_AS_LONG_AS_A_MARK)
    }
}
