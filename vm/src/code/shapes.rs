//! The sets of labels that records have.

use rustc_hash::FxHashMap;

/// Numbers shapes in the order met, whether in code or at run time.
#[derive(Default)]
pub(crate) struct Shapes {
    labels: Vec<Vec<String>>,
    numbers: FxHashMap<Vec<String>, u32>,
}

impl Shapes {
    pub fn intern(&mut self, labels: Vec<String>) -> u32 {
        *self.numbers.entry(labels).or_insert_with_key(|labels| {
            self.labels.push(labels.clone());
            self.labels.len() as u32 - 1
        })
    }

    pub fn labels(&self, shape: u32) -> &[String] {
        &self.labels[shape as usize]
    }
}
