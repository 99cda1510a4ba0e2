//! Ordering a flat phrase by the fixity of its operators.

use super::Checker;
use dml_compiler::tree::{Fixity, Node};
use std::ops::Range;

pub enum Piece {
    /// These items: the first, applied to any others.
    Operand(Range<usize>),
    /// This item.
    Operator(usize),
}

impl Checker<'_> {
    /// The phrase in postfix order, which needs no recursion however long the phrase is.
    /// None if an operator lacks an operand, which the compiler reports.
    pub(super) fn postfix(&self, items: &[Node]) -> Option<Vec<Piece>> {
        let mut pieces = Vec::new();
        let mut waiting: Vec<(usize, u8)> = Vec::new();
        let mut start = 0;
        for (index, &item) in items.iter().enumerate() {
            let (level, groups_left) = match self.fixity(item) {
                Fixity::Nonfix => continue,
                Fixity::Left(level) => (level, true),
                Fixity::Right(level) => (level, false),
            };
            if index == start || index + 1 == items.len() {
                return None;
            }
            pieces.push(Piece::Operand(start..index));
            let goes_first =
                |(_, earlier): &mut (usize, u8)| *earlier > level || *earlier == level && groups_left;
            while let Some((operator, _)) = waiting.pop_if(goes_first) {
                pieces.push(Piece::Operator(operator));
            }
            waiting.push((index, level));
            start = index + 1;
        }
        pieces.push(Piece::Operand(start..items.len()));
        pieces.extend(waiting.into_iter().rev().map(|(operator, _)| Piece::Operator(operator)));
        Some(pieces)
    }
}
