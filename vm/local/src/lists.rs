//! A list for each variable, all in one allocation.

use dml_model::Var;

pub struct Lists<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy + Default> Lists<T> {
    /// Each list keeps the order that its entries have here.
    pub fn new(var_count: usize, entries: Vec<(Var, T)>) -> Lists<T> {
        let mut starts = vec![0u32; var_count + 1];
        for (var, _) in &entries {
            starts[var.index()] += 1;
        }
        for at in 1..=var_count {
            starts[at] += starts[at - 1];
        }
        let mut items = vec![T::default(); entries.len()];
        for (var, item) in entries.into_iter().rev() {
            starts[var.index()] -= 1;
            items[starts[var.index()] as usize] = item;
        }
        Lists { starts, items }
    }

    pub fn sorted_by(mut self, key: impl Fn(&T) -> i64) -> Lists<T> {
        for ends in self.starts.windows(2) {
            self.items[ends[0] as usize..ends[1] as usize].sort_by_key(&key);
        }
        self
    }

    #[inline]
    pub fn of(&self, var: Var) -> &[T] {
        &self.items[self.starts[var.index()] as usize..self.starts[var.index() + 1] as usize]
    }
}
