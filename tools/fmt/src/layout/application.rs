//! Applications and infix operators, in expressions and in patterns.

use super::{Layout, STEP, hanging};
use crate::document::{Doc, Shape, docs, line, newline, space};
use dml_compiler::tree::{Fixity, Kind, Node, standard_fixity};

/// After a name this short, such as `SOME`, a broken argument starts on the same line.
const SHORT_FUNCTION: usize = 6;
/// Operators that read as definitions, and so end their line.
const ASSIGNMENTS: [&str; 3] = [":=", "<-", "=="];

impl<'t> Layout<'t> {
    pub(super) fn flat(&mut self, node: Node<'t>) -> Doc<'t> {
        let items: Vec<_> = node.children().collect();
        self.operation(&items)
    }

    fn level(&self, item: Node) -> Option<u8> {
        let name = item.bare_name()?;
        let declared = self.fixities.iter().rfind(|(known, _)| *known == name).map(|(_, fixity)| *fixity);
        match declared.unwrap_or_else(|| standard_fixity(item.text(), self.dialect)) {
            Fixity::Nonfix => None,
            Fixity::Left(level) | Fixity::Right(level) => Some(level),
        }
    }

    /// Lines break before the loosest operators first.
    fn operation(&mut self, items: &[Node<'t>]) -> Doc<'t> {
        let inner = 1..items.len().saturating_sub(1);
        let Some(loosest) = inner.clone().filter_map(|index| self.level(items[index])).min() else {
            return self.application(items);
        };
        let mut operators: Vec<usize> = Vec::new();
        for index in inner.filter(|&index| self.level(items[index]) == Some(loosest)) {
            if operators.last().is_none_or(|last| last + 1 < index) {
                operators.push(index);
            }
        }
        let first = self.operation(&items[..operators[0]]);
        if let [only] = operators[..]
            && ASSIGNMENTS.contains(&items[only].text())
        {
            let head = docs![first, space(), self.node(items[only])];
            return hanging(head, self.operation(&items[only + 1..]), STEP).align();
        }
        let mut parts = vec![first];
        for (&operator, &end) in operators.iter().zip(operators[1..].iter().chain([&items.len()])) {
            parts.push(docs![self.node(items[operator]), space(), self.operation(&items[operator + 1..end])]);
        }
        Doc::fill(parts).align().group()
    }

    /// If it does not fit, each argument after the first plain ones has a line of its own.
    fn application(&mut self, items: &[Node<'t>]) -> Doc<'t> {
        let mut parts: Vec<_> = items.iter().map(|&item| self.node(item)).collect();
        match items {
            [_] => return parts.remove(0),
            [prefix, operand] if is_prefix(*prefix, *operand) => return Doc::sequence(parts),
            _ => {}
        }
        let embrace = self.embrace(&parts[..parts.len() - 1], items[items.len() - 1]);
        let broken = if items.len() == 2 && parts[0].width() <= SHORT_FUNCTION {
            Doc::join(parts, &space())
        } else {
            let plain = 1 + items[1..].iter().take_while(|item| is_plain(**item)).count();
            let others = parts.split_off(plain).into_iter().map(|argument| docs![line(), argument]).collect();
            docs![Doc::fill(parts), Doc::sequence(others)].indent(STEP).group()
        };
        match embrace {
            Some((opening, body)) => {
                let embraced = docs![opening.clone(), docs![newline(), body].indent(STEP)];
                let otherwise = Doc::either(opening.width(), embraced, broken.clone());
                Doc::new(Shape::Fallback(broken, otherwise)).align()
            }
            None => broken.align(),
        }
    }

    /// An application that ends with `fn pattern => body)`, up to the arrow and from the body on.
    fn embrace(&mut self, earlier: &[Doc<'t>], last: Node<'t>) -> Option<(Doc<'t>, Doc<'t>)> {
        let function = last
            .children()
            .next_back()
            .filter(|it| last.kind() == Kind::Parentheses && it.kind() == Kind::Fn)?;
        let rule = Some(function.child(0)).filter(|rules| rules.children().len() == 1)?.child(0);
        if [last, function, rule].iter().any(|node| self.comments.surround(node.tokens())) {
            return None;
        }
        let mut opening = vec![Doc::join(earlier.to_vec(), &space()), space(), self.first_token(last)];
        for item in last.children().take(last.children().len() - 1) {
            opening.extend([self.node(item), self.token_after(item), space()]);
        }
        opening.extend([self.first_token(function), space(), self.spaced(&rule.elements()[..2])]);
        Some((Doc::sequence(opening), docs![self.node(rule.last()), self.token_after(function)]))
    }
}

fn is_plain(argument: Node) -> bool {
    matches!(argument.kind(), Kind::Name | Kind::Literal | Kind::Selector | Kind::Wildcard)
}

/// `!cell` and `~x` have no space. `~ 1` keeps its own, or it would be another token.
fn is_prefix(function: Node, operand: Node) -> bool {
    matches!(function.text(), "!" | "~")
        && operand.text().starts_with(|it: char| it.is_ascii_alphabetic() || it == '(')
}
