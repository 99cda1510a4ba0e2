//! Numbering values in the order met, for a walk over a great many of them.

use crate::value::Value;
use rustc_hash::FxHashMap;

const PAGE: usize = 64;

const ABSENT: u32 = u32::MAX;

/// Neighbouring addresses and indices are met together, so they share a page, and most lookups hash nothing.
#[derive(Default)]
pub(super) struct Numbers {
    pages: Vec<[u32; PAGE]>,
    directory: FxHashMap<u64, usize>,
    /// The page last written of each kind of value: an object, or an entry in a table.
    latest: [Option<(u64, usize)>; 2],
    pub values: Vec<Value>,
}

/// The key of a value's page, and its place there. Objects with fields are at least two words apart.
fn position(value: Value) -> (u64, usize) {
    let (family, index) = if value.is_pointer() { (0, value.0 >> 4) } else { (value.0 as u8, value.0 >> 32) };
    ((index / PAGE as u64) << 8 | u64::from(family), index as usize % PAGE)
}

impl Numbers {
    #[inline]
    fn page(&self, value: Value, key: u64) -> Option<usize> {
        match self.latest[usize::from(value.is_pointer())] {
            Some((latest, page)) if latest == key => Some(page),
            _ => self.directory.get(&key).copied(),
        }
    }

    #[inline]
    pub fn of(&self, value: Value) -> Option<usize> {
        let (key, place) = position(value);
        let number = self.pages[self.page(value, key)?][place] as usize;
        (self.values.get(number) == Some(&value)).then_some(number)
    }

    /// The number of an object with fields, or of an entry in one space's tables, and whether it is new.
    #[inline]
    pub fn add(&mut self, value: Value) -> (usize, bool) {
        let (key, place) = position(value);
        let page = self.page(value, key).unwrap_or_else(|| {
            self.pages.push([ABSENT; PAGE]);
            *self.directory.entry(key).or_insert(self.pages.len() - 1)
        });
        self.latest[usize::from(value.is_pointer())] = Some((key, page));
        let number = &mut self.pages[page][place];
        let is_new = *number == ABSENT;
        if is_new {
            *number =
                u32::try_from(self.values.len()).unwrap_or_else(|_| crate::ration::exit_out_of_memory());
            self.values.push(value);
        }
        (*number as usize, is_new)
    }
}
