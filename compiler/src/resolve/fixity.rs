//! Ordering a flat phrase by the fixity of its operators.

use super::Resolver;
use crate::Diagnostic;
use crate::bytecode::Span;
use crate::symbol::Symbol;
use crate::syntax::ast::{Exp, ExpKind, Fixity, Pat, PatKind};
use smallvec::SmallVec;

/// An item of a flat expression or pattern.
pub trait Item {
    fn span(&self) -> Span;
    /// Its name, if it may be infix.
    fn bare_name(&self) -> Option<Symbol>;
}

impl Item for Exp {
    fn span(&self) -> Span {
        self.span
    }

    fn bare_name(&self) -> Option<Symbol> {
        if let ExpKind::Name { symbol, may_be_infix: true } = self.kind { Some(symbol) } else { None }
    }
}

impl Item for Pat {
    fn span(&self) -> Span {
        self.span
    }

    fn bare_name(&self) -> Option<Symbol> {
        if let PatKind::Name { symbol, may_be_infix: true } = self.kind { Some(symbol) } else { None }
    }
}

pub enum Piece<'a, T> {
    /// One item, applied to any others.
    Operand(&'a [T]),
    Operator(&'a T),
}

impl Resolver<'_, '_> {
    /// The level of an infix item, and whether it groups to the right.
    pub(super) fn infix(&self, item: &impl Item) -> Option<(u8, bool)> {
        match self.fixity(item.bare_name()?) {
            Fixity::Nonfix => None,
            Fixity::Left(level) => Some((level, false)),
            Fixity::Right(level) => Some((level, true)),
        }
    }

    /// The phrase in postfix order, which needs no recursion however long the phrase is.
    pub(super) fn postfix<'a, T: Item>(&mut self, items: &'a [T]) -> Option<SmallVec<[Piece<'a, T>; 8]>> {
        let mut pieces = SmallVec::new();
        let mut waiting: SmallVec<[(&T, u8); 4]> = SmallVec::new();
        let mut start = 0;
        for (index, item) in items.iter().enumerate() {
            let Some((level, groups_right)) = self.infix(item) else { continue };
            if index == start || index + 1 == items.len() {
                self.report_missing_operand(item, index == start);
                return None;
            }
            pieces.push(Piece::Operand(&items[start..index]));
            while let Some(&(earlier, earlier_level)) = waiting.last()
                && (earlier_level > level || earlier_level == level && !groups_right)
            {
                pieces.push(Piece::Operator(earlier));
                waiting.pop();
            }
            waiting.push((item, level));
            start = index + 1;
        }
        pieces.push(Piece::Operand(&items[start..]));
        pieces.extend(waiting.into_iter().rev().map(|(operator, _)| Piece::Operator(operator)));
        Some(pieces)
    }

    fn report_missing_operand(&mut self, operator: &impl Item, is_left: bool) {
        let Some(name) = operator.bare_name() else { return };
        let text = self.text(name);
        let help = match name {
            Symbol::MINUS if is_left => {
                "a negative number is written with `~`, as in `~1` or `~x`".to_owned()
            }
            _ => format!("`op {text}` is the operator as an ordinary name"),
        };
        let side = if is_left { "left" } else { "right" };
        let error = Diagnostic::error(format!("`{text}` has no operand on its {side}"));
        self.report(error.with_label(operator.span(), "this is an infix operator").with_help(help));
    }
}
