//! The literals of one integer variable.

use crate::terms::Lit;

/// A literal that says that the variable is at least `threshold`.
#[derive(Clone, Copy)]
pub(crate) struct Rung {
    pub threshold: i64,
    pub lit: Lit,
}

/// Rungs in rising order. Those before `open_from` are true, and those from `open_to` on are false.
#[derive(Default)]
pub(crate) struct Ladder {
    pub rungs: Vec<Rung>,
    pub open_from: usize,
    pub open_to: usize,
}

impl Ladder {
    /// The rung's literal, or else the place where it would go.
    #[inline]
    pub fn find(&self, threshold: i64) -> Result<Lit, usize> {
        let place = self.rungs.binary_search_by_key(&threshold, |rung| rung.threshold)?;
        Ok(self.rungs[place].lit)
    }

    /// Sets the cursors for a variable with these bounds.
    pub fn locate(&mut self, low: i64, high: i64) {
        self.open_from = self.rungs.partition_point(|rung| rung.threshold <= low);
        self.open_to = self.rungs.partition_point(|rung| rung.threshold <= high);
    }
}
