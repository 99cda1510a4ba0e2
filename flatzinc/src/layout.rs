//! Printing solutions.

use std::fmt::Write;

/// The names and shapes of what a solution shows.
#[derive(Clone, Debug, Default)]
pub struct Layout {
    pub(crate) outputs: Vec<Output>,
}

#[derive(Clone, Debug)]
pub(crate) struct Output {
    pub name: String,
    pub is_bool: bool,
    /// For an array, its length and its index ranges.
    pub shape: Option<(usize, Vec<(i64, i64)>)>,
}

impl Layout {
    /// The assignments of a solution, given the values of [`Posted::outputs`](crate::Posted::outputs).
    pub fn show(&self, values: impl IntoIterator<Item = i64>) -> String {
        let (mut text, mut values) = (String::new(), values.into_iter());
        // Writing to a string cannot fail.
        let _ = self.outputs.iter().try_for_each(|output| output.write(&mut text, &mut values));
        text
    }
}

impl Output {
    fn write(&self, text: &mut String, values: &mut impl Iterator<Item = i64>) -> std::fmt::Result {
        write!(text, "{} = ", self.name)?;
        if let Some((_, ranges)) = &self.shape {
            write!(text, "array{}d(", ranges.len())?;
            ranges.iter().try_for_each(|(low, high)| write!(text, "{low}..{high}, "))?;
            text.push('[');
        }
        for (position, value) in values.take(self.shape.as_ref().map_or(1, |shape| shape.0)).enumerate() {
            text.push_str(if position == 0 { "" } else { ", " });
            if self.is_bool { write!(text, "{}", value == 1) } else { write!(text, "{value}") }?;
        }
        text.write_str(if self.shape.is_some() { "]);\n" } else { ";\n" })
    }
}
