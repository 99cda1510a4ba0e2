//! Text with possible line breaks, after Wadler's printer. Each part knows its width, so printing is linear.

use std::rc::Rc;

/// The width of what cannot stand on one line.
const UNBOUNDED: usize = usize::MAX;

#[derive(Clone)]
pub struct Doc<'t>(Rc<Measured<'t>>);

struct Measured<'t> {
    shape: Shape<'t>,
    /// On one line.
    width: usize,
    /// Up to the first possible break, if there is one.
    first_break: Option<usize>,
}

pub enum Shape<'t> {
    Text(&'t str),
    /// A comment of several lines, which keep their places relative to its first column.
    Comment {
        text: &'t str,
        column: usize,
    },
    /// A string with gaps, whose lines all start under its quote.
    Gapped(&'t str),
    /// A comment that ends its line, and does not count towards the line's width.
    Remark(Doc<'t>),
    Space,
    /// A space, or a new line if the group around it is broken.
    Line,
    /// Always a new line: 1, or 2 to leave an empty one. Several in a row count as the largest.
    Newlines(usize),
    Sequence(Vec<Doc<'t>>),
    /// On one line if that fits; otherwise each `Line` directly in it breaks.
    Group(Doc<'t>),
    /// As many items on each line as fit.
    Fill(Vec<Doc<'t>>),
    Indent(usize, Doc<'t>),
    /// Indented to the column where it starts.
    Align(Doc<'t>),
    /// The first if that many columns are left, and otherwise the second.
    Either(usize, Doc<'t>, Doc<'t>),
    /// The first on one line if that fits, and otherwise the second.
    Fallback(Doc<'t>, Doc<'t>),
}

/// The parts, one after the other.
macro_rules! docs {
    ($($part:expr),* $(,)?) => { $crate::document::Doc::sequence(vec![$($part),*]) };
}
pub(crate) use docs;

impl<'t> Doc<'t> {
    pub fn new(shape: Shape<'t>) -> Doc<'t> {
        let first_line = |text: &str| text.lines().next().map_or(0, |line| line.chars().count());
        let (width, first_break) = match &shape {
            Shape::Text(text) => (text.chars().count(), None),
            Shape::Comment { text, .. } | Shape::Gapped(text) => (UNBOUNDED, Some(first_line(text))),
            Shape::Remark(_) | Shape::Newlines(_) => (UNBOUNDED, Some(0)),
            Shape::Space => (1, None),
            Shape::Line => (1, Some(0)),
            Shape::Sequence(parts) => {
                parts.iter().fold((0, None), |(width, first_break): (usize, _), part| {
                    let next_break = part.0.first_break.map(|before| width.saturating_add(before));
                    (width.saturating_add(part.width()), first_break.or(next_break))
                })
            }
            Shape::Fill(items) => {
                let width =
                    items.iter().map(Doc::width).fold(items.len().saturating_sub(1), usize::saturating_add);
                let first_break = match &items[..] {
                    [] => None,
                    [only] => only.0.first_break,
                    [first, ..] => Some(first.head(0)),
                };
                (width, first_break)
            }
            Shape::Group(inner) | Shape::Indent(_, inner) | Shape::Align(inner) => {
                (inner.width(), inner.0.first_break)
            }
            Shape::Either(_, first, _) | Shape::Fallback(first, _) => (first.width(), first.0.first_break),
        };
        Doc(Rc::new(Measured { shape, width, first_break }))
    }

    pub fn shape(&self) -> &Shape<'t> {
        &self.0.shape
    }

    pub fn width(&self) -> usize {
        self.0.width
    }

    pub fn is_multiline(&self) -> bool {
        self.width() == UNBOUNDED
    }

    /// The width on one line of what ends with a remark, without that.
    pub fn width_before_remark(&self) -> Option<usize> {
        match self.shape() {
            Shape::Remark(_) => Some(0),
            Shape::Sequence(parts) => {
                let (last, others) = parts.split_last()?;
                Some(others.iter().map(Doc::width).fold(last.width_before_remark()?, usize::saturating_add))
            }
            _ => None,
        }
    }

    /// The columns that must stay on the line where this starts, given those that must follow it.
    pub fn head(&self, following: usize) -> usize {
        self.0.first_break.unwrap_or(self.width().saturating_add(following))
    }

    pub fn sequence(parts: Vec<Doc<'t>>) -> Doc<'t> {
        Doc::new(Shape::Sequence(parts))
    }

    pub fn fill(items: Vec<Doc<'t>>) -> Doc<'t> {
        Doc::new(Shape::Fill(items))
    }

    pub fn join(items: Vec<Doc<'t>>, separator: &Doc<'t>) -> Doc<'t> {
        Doc::sequence(items.into_iter().flat_map(|item| [separator.clone(), item]).skip(1).collect())
    }

    pub fn either(columns: usize, first: Doc<'t>, second: Doc<'t>) -> Doc<'t> {
        Doc::new(Shape::Either(columns, first, second))
    }

    pub fn group(self) -> Doc<'t> {
        Doc::new(Shape::Group(self))
    }

    pub fn indent(self, columns: usize) -> Doc<'t> {
        Doc::new(Shape::Indent(columns, self))
    }

    pub fn align(self) -> Doc<'t> {
        Doc::new(Shape::Align(self))
    }
}

pub fn nothing<'t>() -> Doc<'t> {
    docs![]
}

pub fn space<'t>() -> Doc<'t> {
    Doc::new(Shape::Space)
}

pub fn line<'t>() -> Doc<'t> {
    Doc::new(Shape::Line)
}

pub fn newline<'t>() -> Doc<'t> {
    Doc::new(Shape::Newlines(1))
}

pub fn empty_line<'t>() -> Doc<'t> {
    Doc::new(Shape::Newlines(2))
}
