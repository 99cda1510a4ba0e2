//! Constraints on the order of items.

use super::Builder;
use crate::{Lit, Relation, View};

impl Builder {
    /// `left` is lexicographically less than `right`, or equal unless `strict`.
    pub fn lex(&mut self, left: &[View], right: &[View], strict: bool) {
        let mut is_tied = Lit::TRUE;
        for (&x, &y) in left.iter().zip(right) {
            let at_most = self.compare(&[(1, x), (-1, y)], Relation::Le, 0);
            self.require_any(vec![!is_tied, at_most]);
            let at_least = self.compare(&[(1, x), (-1, y)], Relation::Ge, 0);
            is_tied = self.all(vec![is_tied, at_least]);
        }
        if left.len() + usize::from(strict) > right.len() {
            self.require_any(vec![!is_tied]);
        }
    }

    /// Wherever `second` occurs, `first` has occurred before.
    pub fn precede(&mut self, first: i64, second: i64, items: &[View]) {
        let mut has_occurred = Lit::FALSE;
        for item in items {
            self.require_any(vec![has_occurred, item.is(Relation::Ne, second)]);
            has_occurred = self.any(vec![has_occurred, item.is(Relation::Eq, first)]);
        }
    }
}
