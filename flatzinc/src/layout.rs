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
    pub format: Format,
    /// For an array, its length and its index ranges.
    pub shape: Option<(usize, Vec<(i64, i64)>)>,
}

#[derive(Clone, Debug)]
pub(crate) enum Format {
    Integers,
    Booleans,
    Floats,
    /// The values that each set may hold. A solution has a Boolean for each.
    Sets(Vec<Box<[i64]>>),
}

impl Format {
    pub fn scalar(is_bool: bool) -> Format {
        if is_bool { Format::Booleans } else { Format::Integers }
    }
}

impl Layout {
    /// The assignments of a solution, given the values of [`Posted::outputs`](crate::Posted::outputs).
    pub fn show(&self, values: impl IntoIterator<Item = i64>) -> String {
        self.show_with_floats(values, [])
    }

    /// The same, given also the values of [`Posted::real_outputs`](crate::Posted::real_outputs).
    pub fn show_with_floats(
        &self,
        values: impl IntoIterator<Item = i64>,
        floats: impl IntoIterator<Item = f64>,
    ) -> String {
        let (mut text, mut values, mut floats) = (String::new(), values.into_iter(), floats.into_iter());
        // Writing to a string cannot fail.
        let _ = self.outputs.iter().try_for_each(|output| output.write(&mut text, &mut values, &mut floats));
        text
    }
}

impl Output {
    fn write(
        &self,
        text: &mut String,
        values: &mut impl Iterator<Item = i64>,
        floats: &mut impl Iterator<Item = f64>,
    ) -> std::fmt::Result {
        write!(text, "{} = ", self.name)?;
        if let Some((_, ranges)) = &self.shape {
            write!(text, "array{}d(", ranges.len())?;
            ranges.iter().try_for_each(|(low, high)| write!(text, "{low}..{high}, "))?;
            text.push('[');
        }
        for position in 0..self.shape.as_ref().map_or(1, |shape| shape.0) {
            text.push_str(if position == 0 { "" } else { ", " });
            let mut next = || values.next().unwrap_or_default();
            match &self.format {
                Format::Integers => write!(text, "{}", next())?,
                Format::Booleans => write!(text, "{}", next() == 1)?,
                Format::Floats => write!(text, "{:?}", floats.next().unwrap_or_default() + 0.0)?,
                Format::Sets(sets) => {
                    let held = sets[position].iter().filter(|_| next() == 1).map(i64::to_string);
                    write!(text, "{{{}}}", Vec::from_iter(held).join(", "))?;
                }
            }
        }
        text.write_str(if self.shape.is_some() { "]);\n" } else { ";\n" })
    }
}
